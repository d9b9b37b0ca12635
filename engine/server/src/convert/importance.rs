//! Importance measures.

use ninefold_core::analysis::{Importance, Measure};
use ninefold_core::model::Model;

use crate::proto::{ComponentImportance, ImportanceIntervals};

pub(crate) fn component(model: &Model, it: &Importance) -> ComponentImportance {
    let interval = |measure: Measure| measure.interval.map(Into::into);
    ComponentImportance {
        component: model.name_of(it.component).into(),
        label: super::label(model, it.component),
        unavailability: it.unavailability,
        birnbaum: it.birnbaum.value,
        criticality: it.criticality.value,
        fussell_vesely: it.criticality.value,
        diagnostic: it.diagnostic.value,
        risk_achievement_worth: it.achievement.value,
        risk_reduction_worth: it.reduction.value,
        fussell_vesely_by_cuts: it.by_cuts,
        within_noise: it.is_within_noise(),
        intervals: it.birnbaum.interval.map(|_| ImportanceIntervals {
            birnbaum: interval(it.birnbaum),
            criticality: interval(it.criticality),
            diagnostic: interval(it.diagnostic),
            risk_achievement_worth: interval(it.achievement),
            risk_reduction_worth: interval(it.reduction),
        }),
    }
}
