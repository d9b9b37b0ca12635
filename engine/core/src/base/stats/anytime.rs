//! Confidence sequences: intervals that hold at their level for all the updates of a run at once, so that a reader may
//! stop at any update and for any reason.
//!
//! Each end comes from a bet on the trials that is fair if the mean is that end. By Ville's inequality a fair bet's
//! wealth ever passes 1/p with a probability of at most p. No one stake suits every length of run, so the level is
//! shared among stakes that halve, and the narrowest result is taken. The price is about twice the usual width.
//!
//! Howard, Ramdas, McAuliffe and Sekhon (2021), doi:10.1214/20-AOS1991.

use super::{Confidence, Interval};

/// The first so many stakes serve runs of up to about 1e10 events, and get most of the level.
const STAKES: (i32, i32) = (18, 36);
const FIRST_SHARE: f64 = 0.9;

/// Each stake, with the logarithm of the wealth that rejects.
fn stakes(largest: f64, confidence: Confidence) -> impl Iterator<Item = (f64, f64)> {
    // A run may begin with the updates of a stand-in, whose sequence takes the other half of the level.
    let threshold = |share: f64| -libm::log(confidence.tail / 2.0 * share / f64::from(STAKES.0));
    let thresholds = [threshold(FIRST_SHARE), threshold(1.0 - FIRST_SHARE)];
    (0..STAKES.1).map(move |index| (largest * 0.5f64.powi(index), thresholds[usize::from(index >= STAKES.0)]))
}

/// For the probability of an event, from trials that are independent or negatively associated.
pub(crate) fn of_events(events: f64, trials: f64, confidence: Confidence) -> Interval {
    let end =
        |stake: f64, threshold: f64| libm::expm1((stake * events - threshold) / trials) / libm::expm1(stake);
    stakes(4.0, confidence).fold(Interval::UNKNOWN, |all, (stake, threshold)| Interval {
        low: all.low.max(end(stake, threshold)),
        high: all.high.min(end(-stake, threshold)),
    })
}

/// How far the mean of independent scores from 0 to 1 may lie from the truth. `deviations` is the sum of their squared
/// distances from their own mean.
///
/// The bet's wealth is Π(1 + λ·(x − m)), whose logarithm is at least λ·Σ(x − m) − ψ·Σ(x − m)² for ψ = −ln(1 − λ) − λ.
pub(crate) fn reach(deviations: f64, trials: f64, confidence: Confidence) -> f64 {
    let reach = |(stake, threshold): (f64, f64)| {
        let psi = if stake < 1e-4 { stake * stake * (0.5 + stake) } else { -libm::log1p(-stake) - stake };
        let constant = (threshold + psi * deviations) / trials;
        // The smaller root of ψ·d² − λ·d + constant. With none it is NaN, which `min` passes over.
        2.0 * constant / (stake + (stake * stake - 4.0 * psi * constant).sqrt())
    };
    stakes(0.9, confidence).map(reach).fold(1.0, f64::min)
}
