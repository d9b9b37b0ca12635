//! Test data, and assessments.

use ninefold_core::Probability;
use ninefold_core::analysis::{Assessment, AssessmentQuestion, Limit, Target};
use ninefold_core::model::{Evidence, History, Model, Prior};

use crate::proto::{self, AssessRequest, AssessResponse, Interval, assess_request, prior, test_record};

const LEADING_CONTRIBUTORS: usize = 20;
/// With the longest names and labels, these fit the 4 MiB that clients take by default.
const MAX_CONTRIBUTORS: usize = 2000;

fn history(record: &proto::TestRecord) -> Result<History, String> {
    match record.exposure.ok_or("a record of tests has failures, but no test time and no number of passes")? {
        test_record::Exposure::Passed(passed) => Ok(History::PassFail { passed, failed: record.failures }),
        test_record::Exposure::TimeHours(hours) => Ok(History::Timed { failures: record.failures, hours }),
    }
}

fn prior(prior: &proto::Prior) -> Result<Prior, String> {
    match &prior.choice {
        Some(prior::Choice::Uniform(true)) => Ok(Prior::Uniform),
        Some(prior::Choice::Jeffreys(true)) => Ok(Prior::Jeffreys),
        Some(prior::Choice::Parameters(record)) => history(record).map(Prior::Explicit),
        _ => Err("the prior is neither uniform, Jeffreys's, nor given by its parameters".into()),
    }
}

pub(super) fn evidence(name: &str, tests: &proto::Tests) -> Result<Evidence, String> {
    let records = tests.records.iter().map(|record| history(record)?.check());
    let history = records.reduce(|total, next| total?.plus(next?)).ok_or("the list of tests is empty")??;
    Ok(Evidence { name: name.into(), history, prior: tests.prior.as_ref().map(prior).transpose()? })
}

pub(crate) fn question(request: &AssessRequest) -> Result<AssessmentQuestion, String> {
    let target = request.target.map(|target| match target {
        assess_request::Target::TargetReliability(it) => {
            Probability::of_failure(it).map(|it| Target::Reliability(it.complement()))
        }
        assess_request::Target::TargetUnreliability(it) => {
            Probability::of_failure(it).map(Target::Reliability)
        }
        assess_request::Target::TargetMtbfHours(hours) => Ok(Target::Mtbf(hours)),
    });
    Ok(AssessmentQuestion {
        hours: request.time_hours,
        levels: request.levels.clone(),
        prior: request.prior.as_ref().map_or(Ok(Prior::Uniform), |it| prior(it)?.check())?,
        target: target.transpose().map_err(|cause| format!("the target: {cause}"))?,
    })
}

/// Of unreliability and of reliability, from the more reliable end and the less.
fn intervals([best, worst]: [Probability; 2]) -> [Option<Interval>; 2] {
    [Interval { low: best.failed, high: worst.failed }, Interval { low: worst.working, high: best.working }]
        .map(Some)
}

fn level(limit: &Limit) -> proto::ConfidenceLevel {
    let [unreliability_interval, reliability_interval] = intervals(limit.ends);
    proto::ConfidenceLevel {
        confidence: limit.confidence,
        reliability: limit.limit.working,
        unreliability: limit.limit.failed,
        mtbf_hours: limit.mtbf.map(|it| it[0]),
        standard_error: limit.standard_error,
        reliability_interval,
        unreliability_interval,
        mtbf_interval: limit.mtbf.map(|[_, high, low]| Interval { low, high }),
    }
}

/// `mean` is the report of the assessment's update.
pub(crate) fn reply(
    model: &Model,
    assessment: &Assessment,
    mut mean: proto::EstimateResponse,
) -> AssessResponse {
    let is_final = assessment.update.stop.is_some();
    let shown =
        assessment.contributors.iter().take(if is_final { MAX_CONTRIBUTORS } else { LEADING_CONTRIBUTORS });
    let contributors = shown.map(|it| proto::UncertaintyShare {
        component: model.name_of(it.component).into(),
        label: super::label(model, it.component),
        test_data: it.data.clone(),
        share: it.share,
        group_share: it.group_share,
        stray_draws: it.strays,
    });
    let histogram = assessment.histogram.iter().map(|bar| {
        let [unreliability, reliability] = intervals(bar.ends);
        proto::HistogramBar { unreliability, reliability, share: bar.share }
    });
    let estimate = mean.estimates.remove(0);
    AssessResponse {
        output: estimate.output.clone(),
        levels: assessment.limits.iter().map(level).collect(),
        mean: Some(estimate),
        standard_deviation: assessment.deviation,
        histogram: histogram.collect(),
        target: assessment.target.map(|it| proto::TargetConfidence {
            reliability: it.target.working,
            unreliability: it.target.failed,
            confidence: it.confidence,
            interval: Some(it.interval.into()),
        }),
        contributors: contributors.collect(),
        contributor_count: assessment.contributors.len() as u32,
        stray_draws: assessment.contributors.iter().map(|it| it.strays).sum(),
        r#final: is_final,
        warnings: Vec::new(),
        model_id: mean.model_id,
    }
}
