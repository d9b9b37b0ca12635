//! Levels, demands, and what a capacity comes to.

use ninefold_core::analysis::{Bounded, Capacity};
use ninefold_core::model::{Degradation, ElementId, Profile};
use ninefold_core::{EstimateKind as CoreKind, Probability, Settings};

use crate::proto::degradation::Pace;
use crate::proto::{self, CapacityResponse, EstimateKind, Interval, Level};
use crate::registry::Loaded;

pub(crate) fn profile(profile: &proto::Profile) -> Result<Profile, String> {
    Profile::new(profile.levels.iter().map(|it| (it.level, it.probability)).collect())
}

pub(super) fn degradation(degradation: &proto::Degradation) -> Result<Degradation, String> {
    match degradation.pace.ok_or("the degradation has neither a scale nor a point")? {
        Pace::ScaleHours(scale) => Degradation::new(scale, degradation.shape),
        Pace::Point(it) => {
            Degradation::through(it.time_hours, Probability::of_failure(it.fraction)?, degradation.shape)
        }
    }
}

fn levels(levels: &[(f64, f64)]) -> Vec<Level> {
    levels.iter().map(|&(level, probability)| Level { level, probability }).collect()
}

pub(crate) fn reply(
    loaded: &Loaded,
    output: ElementId,
    settings: &Settings,
    capacity: Capacity,
) -> CapacityResponse {
    let (model, unmet, is_solved) = (loaded.compiled.model(), capacity.unmet, capacity.trials == 0);
    let interval = |Bounded { ends: [low, high], .. }| Interval { low, high };
    let kind = unmet.map_or(if is_solved { CoreKind::Exact } else { CoreKind::Estimated }, |it| it.kind);
    CapacityResponse {
        output: model.name_of(output).into(),
        label: super::label(model, output),
        time_hours: capacity.hours,
        demand: capacity.demand.map(|it| proto::Profile { levels: levels(it.levels()) }),
        availability: unmet.map(|it| it.probability.working),
        unavailability: unmet.map(|it| it.probability.failed),
        kind: EstimateKind::from(kind).into(),
        variance: unmet.map(|it| it.variance),
        interval: unmet.map(|it| it.unavailability.into()),
        availability_interval: unmet.map(|it| it.availability.into()),
        mean_performance: capacity.performance.value,
        mean_performance_interval: Some(interval(capacity.performance)),
        expected_shortfall: capacity.shortfall.map(|it| it.value),
        expected_shortfall_interval: capacity.shortfall.map(interval),
        distribution: levels(&capacity.distribution),
        binned: capacity.is_binned,
        exact: kind == CoreKind::Exact,
        method: if is_solved { "ugf" } else { "direct" }.into(),
        executor: "cpu".into(),
        trials: capacity.trials,
        elapsed_seconds: capacity.elapsed.as_secs_f64(),
        seed: settings.seed,
        confidence: settings.stopping.confidence(),
        r#final: capacity.stop.is_some(),
        stop_reason: capacity.stop.map(proto::StopReason::from).unwrap_or_default().into(),
        precision_reached: capacity.is_precise,
        note: capacity.note,
        warnings: Vec::new(),
        model_id: loaded.id.clone(),
    }
}
