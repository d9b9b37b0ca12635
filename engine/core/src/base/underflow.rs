//! Tells a probability that is 0 from one that is only too small for a double.

/// Below this, products on the way to a result may have underflowed.
pub(crate) const MIN_EXACT: f64 = 5e-291;
/// The truth is certainly below this if the result is below [`MIN_EXACT`].
pub(crate) const UNDERFLOW_BOUND: f64 = 2.0 * MIN_EXACT;
/// The least double above 0. It stands for a probability that is smaller still, and is not 0.
pub(crate) const MIN_POSSIBLE: f64 = f64::from_bits(1);
