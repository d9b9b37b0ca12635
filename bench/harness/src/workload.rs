//! The calls of each scenario, and what their answers must be.

use std::time::{Duration, Instant, SystemTime};

use ninefold_server::client::{Link, read_file};
use ninefold_server::proto::engine_service_client::EngineServiceClient;
use ninefold_server::proto::live_service_client::LiveServiceClient;
use ninefold_server::proto::*;
use tonic::{Request, Streaming};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

use crate::Outcome;
use crate::measures::{Measures, Miss};
use crate::options::{Options, Scenario};

const EXAMPLE: &str = include_str!("../../../examples/cooling-plant.toml");
/// The names that new versions are loaded under, in turn.
const SLOTS: u64 = 8;
/// A change carries its time, so that any watcher can tell its age. This keeps that well before the time at which
/// every change is said to be observed, so that none is passed over for coming out of turn.
const BACKDATING: Duration = Duration::from_secs(365 * 86_400);
/// This keeps the time of observation clear of the engine's future.
const CLOCK_MARGIN: Duration = Duration::from_secs(3600);
/// Standard errors. A right estimate is further off about once in 1e11.
const TOLERANCE: f64 = 7.0;

pub(crate) struct Workload {
    pub(crate) name: String,
    files: Vec<File>,
    model: ModelInfo,
    /// The first output, worked out by other calls than those under load.
    reference: Estimate,
    /// An output is linear in each component's probability, with Birnbaum's measure as its slope.
    components: Vec<ComponentImportance>,
    trials: u64,
    timeout: Duration,
    origin: (Instant, SystemTime),
}

fn source(files: Vec<File>) -> Option<ModelSource> {
    Some(ModelSource { source: Some(model_source::Source::Files(Files { files, ..Files::default() })) })
}

fn check(is_right: bool, cause: impl FnOnce() -> String) -> Result<(), Miss> {
    if is_right { Ok(()) } else { Err(Miss::Wrong(cause())) }
}

impl Workload {
    pub(crate) async fn new(options: &Options, link: Link) -> Outcome<Self> {
        let file = |name: String, content: Vec<u8>| File { name, content: content.into(), ..File::default() };
        let mut files = options
            .model
            .iter()
            .map(|it| Ok(file(it.display().to_string(), read_file(it)?)))
            .collect::<Outcome<Vec<_>>>()?;
        if files.is_empty() {
            files.push(file("cooling-plant.toml".into(), EXAMPLE.into()));
        }
        let name = format!("load-test-{:08x}", rand::random::<u32>());
        let request = LoadModelRequest { source: source(files.clone()), name: name.clone() };
        let loaded =
            EngineServiceClient::new(link).load_model(request).await.map_err(|it| it.message().to_owned())?;
        let (model, timeout) =
            (loaded.into_inner().model.unwrap_or_default(), Duration::from_secs_f64(options.timeout));
        let (reference, components, origin) =
            (Estimate::default(), Vec::new(), (Instant::now(), SystemTime::now()));
        Ok(Self { name, files, model, reference, components, trials: options.trials, timeout, origin })
    }

    /// Works out what the answers must be, and has the engine prepare the live state.
    pub(crate) async fn calibrate(&mut self, link: Link, is_live: bool) -> Result<(), tonic::Status> {
        let outputs = self.model.outputs.iter().take(1).map(|it| it.name.clone()).collect();
        let stopping = Some(Stopping { relative_error: Some(0.01), max_seconds: Some(30.0), trials: None });
        let request = ImportanceRequest { model: self.choice(), outputs, stopping, ..Default::default() };
        let mut replies = EngineServiceClient::new(link.clone()).importance(request).await?.into_inner();
        while let Some(reply) = replies.message().await? {
            if reply.offset == 0 {
                (self.reference, self.components) = (reply.estimate.unwrap_or_default(), reply.components);
            }
        }
        // The sets of a common-cause group and the undefined measures are left alone.
        self.components.retain(|it| it.birnbaum.is_finite() && !it.component.ends_with(']'));
        self.components.sort_by(|a, b| a.component.cmp(&b.component));
        if is_live && self.components.is_empty() {
            return Err(tonic::Status::failed_precondition("the model has no component to change"));
        }
        if is_live {
            self.watch(link).await?.message().await?;
        }
        Ok(())
    }

    pub(crate) async fn clean_up(&self, link: Link) {
        for model in (0..SLOTS).map(|slot| format!("{}-{slot}", self.name)).chain([self.name.clone()]) {
            // Not every slot has been used.
            let _ = EngineServiceClient::new(link.clone())
                .delete_model(self.timed(DeleteModelRequest { model }))
                .await;
        }
    }

    fn choice(&self) -> Option<ModelChoice> {
        Some(ModelChoice { choice: Some(model_choice::Choice::Loaded(self.name.clone())) })
    }

    fn timed<T>(&self, message: T) -> Request<T> {
        let mut request = Request::new(message);
        request.set_timeout(self.timeout);
        request
    }

    pub(crate) async fn call(
        &self,
        scenario: Scenario,
        link: Link,
        number: u64,
        due: Instant,
        measures: &Measures,
    ) {
        let call = async {
            match scenario {
                Scenario::Estimate => self.estimate(link, number, due, measures).await,
                Scenario::Live => self.change(link, number, due).await,
                Scenario::Load => self.load(link, number).await,
                _ => Ok(HealthClient::new(link).check(HealthCheckRequest::default()).await.map(drop)?),
            }
        };
        let outcome =
            tokio::time::timeout(self.timeout, call).await.unwrap_or(Err(Miss::Status("DEADLINE_EXCEEDED")));
        if matches!(outcome, Err(Miss::Status("RESOURCE_EXHAUSTED"))) {
            measures.record("refusal", Ok(due.elapsed()));
        }
        measures.record(scenario.measure(), outcome.map(|()| due.elapsed()));
    }

    pub(crate) fn question(&self, seed: u64) -> EstimateRequest {
        EstimateRequest {
            model: self.choice(),
            outputs: vec![self.reference.output.clone()],
            method: "direct".into(),
            stopping: Some(Stopping { trials: Some(self.trials), ..Stopping::default() }),
            seed: Some(seed),
            ..EstimateRequest::default()
        }
    }

    async fn estimate(&self, link: Link, seed: u64, due: Instant, measures: &Measures) -> Result<(), Miss> {
        let (mut updates, mut last) = (
            EngineServiceClient::new(link).estimate(self.timed(self.question(seed))).await?.into_inner(),
            None,
        );
        while let Some(mut update) = updates.message().await? {
            if std::mem::replace(&mut last, update.estimates.pop()).is_none() {
                measures.record("estimate's first update", Ok(due.elapsed()));
            }
        }
        check_estimate(&last.unwrap_or_default(), &self.reference, self.trials)
    }

    /// Each batch sets one component, and returns the others to nominal.
    async fn change(&self, link: Link, number: u64, due: Instant) -> Result<(), Miss> {
        let change = Change {
            component: self.components[number as usize % self.components.len()].component.clone(),
            state: Some(change::State::Unavailability([1.0, 0.5, 0.0, 1.0, 0.01][(number % 5) as usize])),
            since: Some((self.origin.1 + (due - self.origin.0) - BACKDATING).into()),
            ..Change::default()
        };
        let request_id = number.to_string();
        let request = ApplyChangesRequest {
            name: self.name.clone(),
            changes: vec![change],
            request_id,
            replace: true,
            observed: Some((self.origin.1 - CLOCK_MARGIN).into()),
            ..Default::default()
        };
        let reply = LiveServiceClient::new(link).apply_changes(self.timed(request)).await?.into_inner();
        check(reply.revision > 0 && !reply.duplicate, || format!("a new batch was answered with {reply:?}"))
    }

    async fn load(&self, link: Link, number: u64) -> Result<(), Miss> {
        // A description of its own makes it a new model.
        let version = File {
            name: "version.toml".into(),
            content: format!("description = '{number}'").into(),
            ..File::default()
        };
        let request = LoadModelRequest {
            source: source([&[version], &self.files[..]].concat()),
            name: format!("{}-{}", self.name, number % SLOTS),
        };
        let model = EngineServiceClient::new(link)
            .load_model(self.timed(request))
            .await?
            .into_inner()
            .model
            .unwrap_or_default();
        let is_right = model.description == number.to_string()
            && model.gate_count == self.model.gate_count
            && model.outputs == self.model.outputs;
        check(is_right, || format!("version {number} was loaded as {model:?}"))
    }

    pub(crate) async fn watch(&self, link: Link) -> Result<Streaming<WatchResponse>, tonic::Status> {
        Ok(LiveServiceClient::new(link)
            .watch(WatchRequest { name: self.name.clone(), ..Default::default() })
            .await?
            .into_inner())
    }

    /// How long ago the change that an update shows was due.
    pub(crate) fn age(&self, update: &WatchResponse) -> Result<Duration, Miss> {
        let (Some(change), Some(output)) = (update.changes.first(), update.outputs.first()) else {
            return Err(Miss::Wrong(format!("an update is empty: {update:?}")));
        };
        let due = change.since.and_then(|it| SystemTime::try_from(it).ok()).unwrap_or(SystemTime::UNIX_EPOCH)
            + BACKDATING;
        let age = (self.origin.1 + self.origin.0.elapsed()).duration_since(due).unwrap_or_default();
        let index = self.components.binary_search_by(|it| it.component.cmp(&change.component));
        if let (Ok(index), Some(change::State::Unavailability(q)), true) =
            (index, change.state.clone(), self.reference.exact && output.exact)
        {
            let (own, nominal) = (&self.components[index], self.reference.unavailability);
            let truth = nominal + (q - own.unavailability) * own.birnbaum;
            check((output.unavailability - truth).abs() <= 1e-9 * truth.max(nominal), || {
                format!("{change:?} gave {:e}, not {truth:e}", output.unavailability)
            })?;
        }
        Ok(age)
    }
}

/// The tolerance follows from the reference, and not from what the estimate says of itself.
fn check_estimate(estimate: &Estimate, reference: &Estimate, least_trials: u64) -> Result<(), Miss> {
    check(estimate.r#final && (estimate.exact || estimate.trials >= least_trials), || {
        format!("it ended with {estimate:?}")
    })?;
    let (truth, trials) = (reference.unavailability, estimate.trials.max(1) as f64);
    let allowed = TOLERANCE * (truth * (1.0 - truth) / trials + reference.variance).sqrt() + 20.0 / trials;
    check((estimate.unavailability - truth).abs() <= allowed, || {
        format!("seed {} gave {:e}, not {truth:e}", estimate.seed, estimate.unavailability)
    })
}

impl Scenario {
    pub(crate) fn measure(self) -> &'static str {
        match self {
            Self::Estimate => "estimate",
            Self::Live => "change",
            Self::Load => "load",
            _ => "health check",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_or_unfinished_estimate_is_caught() {
        let reference = Estimate { unavailability: 0.01, ..Estimate::default() };
        let passes = |unavailability, trials, r#final| {
            check_estimate(
                &Estimate { unavailability, trials, r#final, ..Estimate::default() },
                &reference,
                1_000_000,
            )
            .is_ok()
        };
        assert!(passes(0.0103, 1_000_000, true));
        assert!(
            ![
                passes(0.011, 1_000_000, true),
                passes(f64::NAN, 1_000_000, true),
                passes(0.01, 1000, true),
                passes(0.01, 1_000_000, false)
            ]
            .contains(&true)
        );
    }
}
