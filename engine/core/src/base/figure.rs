//! A quantity that need not be a probability, with what is known of its error.

use super::EstimateKind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figure {
    pub value: f64,
    pub low: f64,
    /// Infinite if nothing limits it.
    pub high: f64,
    /// Of the value, not of one trial.
    pub variance: f64,
    pub kind: EstimateKind,
}

impl Figure {
    pub(crate) fn exact(value: f64) -> Self {
        Self { value, low: value, high: value, variance: 0.0, kind: EstimateKind::Exact }
    }

    /// Of what is above 0, and too small for a double to hold its digits.
    pub(crate) fn underflow() -> Self {
        Self {
            value: 0.0,
            low: 0.0,
            high: super::UNDERFLOW_BOUND,
            variance: 0.0,
            kind: EstimateKind::Bounded,
        }
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        let [value, low, high] = [self.value, self.low, self.high].map(|it| it * factor);
        Self { value, low, high, variance: self.variance * factor * factor, ..self }
    }

    pub fn is_exact(&self) -> bool {
        self.kind == EstimateKind::Exact
    }

    /// The interval's half-width over the value. Infinite until the sample can be judged.
    pub fn relative_error(&self) -> f64 {
        match self.kind {
            EstimateKind::Exact => 0.0,
            EstimateKind::Estimated | EstimateKind::LowerBound if self.value > 0.0 => {
                (self.high - self.low) / 2.0 / self.value
            }
            _ => f64::INFINITY,
        }
    }
}
