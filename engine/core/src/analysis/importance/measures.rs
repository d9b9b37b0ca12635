//! The measures. With Q1 and Q0 the output's unavailability given that a component has failed and that it works,
//! all follow from those two.

use std::sync::Arc;

use crate::model::ElementId;
use crate::run::Update;
use crate::sampling::effects::{Measure, Measures};

#[derive(Clone, Copy, Debug)]
pub struct Importance {
    pub component: ElementId,
    pub unavailability: f64,
    /// Q1 − Q0.
    pub birnbaum: Measure,
    /// (Q1 − Q0)·q / Q, which is also (Q − Q0) / Q.
    pub criticality: Measure,
    /// q·Q1 / Q.
    pub diagnostic: Measure,
    /// Q1 / Q.
    pub achievement: Measure,
    /// Q / Q0.
    pub reduction: Measure,
    /// The probability that a minimal cut with the component has occurred, over Q.
    pub by_cuts: Option<f64>,
}

impl Importance {
    pub(super) fn sampled(component: ElementId, unavailability: f64, measures: Measures) -> Self {
        let [birnbaum, criticality, diagnostic, achievement, reduction] = measures;
        Self {
            component,
            unavailability,
            birnbaum,
            criticality,
            diagnostic,
            achievement,
            reduction,
            by_cuts: None,
        }
    }

    /// Whether the sample is too small to show what the component does.
    pub fn is_within_noise(&self) -> bool {
        self.birnbaum.is_within_noise()
    }
}

/// How a component bears on the output.
#[derive(Clone, Copy)]
pub(super) struct Influence {
    pub(super) slope: f64,
    pub(super) if_failed: f64,
    pub(super) if_working: f64,
}

impl Influence {
    pub(super) const UNKNOWN: Self = Self { slope: f64::NAN, if_failed: f64::NAN, if_working: f64::NAN };

    pub(super) fn none(total: f64) -> Self {
        Self { slope: 0.0, if_failed: total, if_working: total }
    }

    pub(super) fn measures(self, component: ElementId, q: f64, total: f64) -> Importance {
        Importance {
            component,
            unavailability: q,
            birnbaum: self.slope.into(),
            criticality: (self.slope * q / total).into(),
            diagnostic: (self.if_failed * q / total).min(if total > 0.0 { 1.0 } else { f64::NAN }).into(),
            achievement: (self.if_failed / total).into(),
            reduction: (total / self.if_working).into(),
            by_cuts: None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Ranking {
    /// Of the output alone.
    pub update: Update,
    pub hours: Option<f64>,
    /// By criticality, then by Birnbaum's measure.
    pub components: Arc<[Importance]>,
}

impl Ranking {
    pub(super) fn new(update: Update, hours: Option<f64>, components: &[Importance]) -> Self {
        // By the lower end, so that noise does not put a component first.
        let key = |it: Measure| it.interval.map_or(it.value, |interval| interval.low).max(f64::NEG_INFINITY);
        let mut order: Vec<_> =
            components.iter().map(|it| (key(it.criticality), key(it.birnbaum), it)).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)));
        Self { update, hours, components: order.into_iter().map(|it| *it.2).collect() }
    }
}
