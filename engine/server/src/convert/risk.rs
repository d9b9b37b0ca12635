//! A plant's totals, on their own and in a live state.

use ninefold_core::live::{self, Cut, Ranked, Risk, RiskMonitor, SequenceShare};
use ninefold_core::model::{ElementId, Model};

use super::{LABEL_BYTES, label, shortened};
use crate::proto::{self, EstimateKind, InitiatorShare, Interval, LiveOutput, RiskStatus, TotalRisk};

/// The totals of a live state that name their shares and their priorities.
pub(crate) const MAX_DETAILED: usize = 50;
const LIVE_INITIATORS: usize = 10;
pub(crate) const LIVE_SEQUENCES: usize = 5;

fn share(part: f64, risk: &Risk) -> f64 {
    if part > 0.0 { (part / risk.frequency.value).min(1.0) } else { 0.0 }
}

fn interval(risk: &Risk) -> Option<Interval> {
    Some(Interval { low: risk.frequency.low, high: risk.frequency.high })
}

fn initiators(model: &Model, risk: &Risk, most: usize) -> Vec<InitiatorShare> {
    let one = |&(id, own, adds): &(ElementId, f64, f64)| InitiatorShare {
        initiator: model.name_of(id).into(),
        label: label(model, id),
        initiator_per_year: own,
        frequency_per_year: adds,
        share: share(adds, risk),
    };
    risk.initiators.iter().take(most).map(one).collect()
}

pub(crate) fn sequences(model: &Model, risk: &Risk, leaders: &[SequenceShare]) -> Vec<proto::SequenceShare> {
    let one = |it: &SequenceShare| proto::SequenceShare {
        sequence: model.name_of(it.sequence).into(),
        label: label(model, it.sequence),
        initiator: model.name_of(it.initiator).into(),
        frequency_per_year: it.frequency,
        share: share(it.frequency, risk),
    };
    leaders.iter().map(one).collect()
}

pub(crate) fn total_label(model: &Model, total: usize) -> String {
    shortened(&model.totals()[total].label, LABEL_BYTES)
}

/// With the `most` largest initiators, and no sequences.
pub(crate) fn total(
    model: &Model,
    monitor: &RiskMonitor,
    total: usize,
    risk: &Risk,
    most: usize,
) -> TotalRisk {
    TotalRisk {
        output: model.totals()[total].name.clone(),
        label: total_label(model, total),
        frequency_per_year: risk.frequency.value,
        interval: interval(risk),
        exact: risk.frequency.is_exact(),
        kind: EstimateKind::from(risk.frequency.kind).into(),
        nominal_frequency_per_year: monitor.nominal[total].frequency.value,
        risk_ratio: risk.ratio(&monitor.nominal[total]),
        initiators: initiators(model, risk, most),
        sequences: Vec::new(),
        method: risk.method.name().into(),
        seed: live::SEED,
        time_hours: monitor.hours,
    }
}

pub(crate) fn cut(model: &Model, it: &Cut) -> proto::MinimalSet {
    let mut failed: Vec<String> = it.failed.iter().map(|&id| model.name_of(id).into()).collect();
    failed.sort();
    proto::MinimalSet {
        failed,
        working: Vec::new(),
        probability: Some(it.probability),
        initiator: model.name_of(it.initiator).into(),
        frequency_per_year: Some(it.frequency),
    }
}

/// A live total while it has no value.
pub(crate) fn blank(model: &Model, monitor: &RiskMonitor, total: usize) -> LiveOutput {
    LiveOutput {
        output: model.totals()[total].name.clone(),
        label: total_label(model, total),
        is_total: true,
        kind: EstimateKind::Unreliable.into(),
        unavailability: f64::NAN,
        availability: f64::NAN,
        variance: f64::NAN,
        executor: "cpu".into(),
        seed: live::SEED,
        nominal_frequency_per_year: Some(monitor.nominal[total].frequency.value),
        thresholds: Some(model.totals()[total].thresholds.into()),
        ..LiveOutput::default()
    }
}

/// With neither priorities nor what has accumulated.
pub(crate) fn live(model: &Model, monitor: &RiskMonitor, total: usize, risk: &Risk) -> LiveOutput {
    let [best, worst] = risk.statuses(&monitor.nominal[total], &model.totals()[total].thresholds);
    LiveOutput {
        kind: EstimateKind::from(risk.frequency.kind).into(),
        method: risk.method.name().into(),
        exact: risk.frequency.is_exact(),
        risk_ratio: risk.ratio(&monitor.nominal[total]),
        status: RiskStatus::from(worst).into(),
        status_certain: best == worst,
        frequency_per_year: Some(risk.frequency.value),
        frequency_interval: interval(risk),
        initiators: initiators(model, risk, if total < MAX_DETAILED { LIVE_INITIATORS } else { 0 }),
        ..blank(model, monitor, total)
    }
}

pub(crate) fn add_priorities(model: &Model, ranked: &Ranked, output: &mut LiveOutput) {
    let priority = |&(id, frequency): &(ElementId, f64)| proto::Priority {
        component: model.name_of(id).into(),
        label: label(model, id),
        unavailability: f64::NAN,
        frequency_per_year: Some(frequency),
    };
    output.restore_first = ranked.restore.iter().map(priority).collect();
    output.protect_now = ranked.protect.iter().map(priority).collect();
    output.ranked = true;
}
