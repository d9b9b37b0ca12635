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

    /// Of a unit that interacts with others, from the output with it out of service all along and with it never failing.
    pub(crate) fn of_unit(
        component: ElementId,
        unavailability: f64,
        [if_failed, if_working]: [f64; 2],
        total: f64,
    ) -> Self {
        // Two chains that should agree differ by their rounding.
        let rise = |from: f64, to: f64| if (to - from).abs() > 1e-12 * to { to - from } else { 0.0 };
        Self {
            criticality: (rise(if_working, total) / total).into(),
            diagnostic: f64::NAN.into(),
            ..Influence { slope: rise(if_working, if_failed), if_failed, if_working }.measures(
                component,
                unavailability,
                total,
            )
        }
    }

    /// By criticality, then by Birnbaum's measure. Each counts as its lower end, so that noise puts none first.
    pub(crate) fn sort(all: &mut [Self]) {
        let key = |it: Measure| it.ends().low.max(f64::NEG_INFINITY);
        all.sort_by(|a, b| {
            key(b.criticality)
                .total_cmp(&key(a.criticality))
                .then(key(b.birnbaum).total_cmp(&key(a.birnbaum)))
        });
    }

    /// Whether the sample is too small to show what the component does.
    pub fn is_within_noise(&self) -> bool {
        self.birnbaum.is_within_noise()
    }
}

/// How a component bears on the output.
#[derive(Clone, Copy)]
pub(crate) struct Influence {
    pub(crate) slope: f64,
    pub(crate) if_failed: f64,
    pub(crate) if_working: f64,
}

impl Influence {
    pub(super) const UNKNOWN: Self = Self { slope: f64::NAN, if_failed: f64::NAN, if_working: f64::NAN };

    pub(super) fn none(total: f64) -> Self {
        Self { slope: 0.0, if_failed: total, if_working: total }
    }

    pub(crate) fn measures(self, component: ElementId, q: f64, total: f64) -> Importance {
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
        let mut components = components.to_vec();
        Importance::sort(&mut components);
        Self { update, hours, components: components.into() }
    }
}
