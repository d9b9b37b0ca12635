//! The time v of the critical failure has a density in proportion to e^(−Λv)·∏(1 − e^(−λv)), over the rates λ that
//! failed before it, with Λ the sum of the rest. Expanding the product would lose every digit.
//!
//! In s = ln v the density is log-concave, so each side of any point beyond the peak falls at least
//! exponentially. The trapezoid rule then gives five digits at the worst, after a double-exponential map for
//! an integral that has an end.

use std::sync::LazyLock;

use crate::base::Probability;

pub(super) const WORK_PER_RATE: f64 = 600.0;
const STEP: f64 = 0.18;

/// Distances from the start, in the density's own scale, with their weights.
static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let node = |index: i32| {
        let y = f64::from(index) * STEP;
        let distance = libm::exp(y - libm::exp(-y));
        (distance, STEP * distance * (1.0 + libm::exp(-y)))
    };
    (-16..37).map(node).collect()
});

struct Density {
    /// Each rate, with the number of components that have it.
    failed: Vec<(f64, f64)>,
    rest: f64,
}

impl Density {
    fn log(&self, s: f64) -> f64 {
        let v = libm::exp(s);
        // One logarithm serves a run of single rates, until their product nears underflow.
        let (mut sum, mut product) = (s - self.rest * v, 1.0);
        for &(rate, count) in &self.failed {
            let chance = -libm::expm1(-rate * v);
            if count == 1.0 && chance > 1e-100 && product > 1e-200 {
                product *= chance;
            } else {
                sum += count * libm::log(chance);
                (sum, product) =
                    if product > 1e-200 { (sum, product) } else { (sum + libm::log(product), 1.0) };
            }
        }
        sum + libm::log(product)
    }

    /// The logarithm's slope, and minus its curvature.
    fn shape(&self, s: f64) -> (f64, f64) {
        let v = libm::exp(s);
        self.failed.iter().fold((1.0 - self.rest * v, self.rest * v), |(slope, bend), &(rate, count)| {
            let x = (rate * v).clamp(1e-300, 700.0);
            let own = x / libm::expm1(x);
            (slope + count * own, bend + count * own * (x + own - 1.0))
        })
    }

    /// By Newton's method, kept between where the slope is surely up and surely down.
    fn peak(&self) -> f64 {
        let failures: f64 = self.failed.iter().map(|it| it.1).sum();
        let (mut low, mut high) = (-libm::log(self.rest), libm::log((1.0 + failures) / self.rest));
        let mut s = high;
        for _ in 0..60 {
            let (slope, bend) = self.shape(s);
            if slope * slope < 1e-3 * bend {
                break;
            }
            *(if slope > 0.0 { &mut low } else { &mut high }) = s;
            s = Some(s + slope / bend)
                .filter(|next| (low..high).contains(next))
                .unwrap_or((low + high) / 2.0);
        }
        s
    }

    /// The integral of all of it, over e^`level`.
    fn whole(&self, peak: f64, level: f64) -> f64 {
        let step = (0.7 / self.shape(peak).1.sqrt()).min(0.35);
        let side = |direction: f64| {
            let height = |index: i32| libm::exp(self.log(peak + direction * step * f64::from(index)) - level);
            (1..200).map(height).take_while(|&height| height > 1e-9).sum::<f64>()
        };
        step * (1.0 + side(-1.0) + side(1.0))
    }

    /// The integral from `start` away from the peak, over e^`level`.
    fn side(&self, start: f64, direction: f64, level: f64) -> f64 {
        let ((slope, bend), own) = (self.shape(start), self.log(start));
        let (scale, mut sum) = (1.0 / (slope.abs() + bend.max(0.0).sqrt()), 0.0);
        for &(distance, weight) in RULE.iter() {
            let height = libm::exp(self.log(start + direction * scale * distance) - own);
            // Far out, the logarithm may be undefined.
            if height.is_nan() || height < 1e-10 {
                break;
            }
            sum += weight * height;
        }
        sum * scale * libm::exp(own - level)
    }
}

/// The probability that the time is at most 1. `failed` holds the bits of the rates, sorted.
pub(super) fn by_now(failed: &[u64], rest: f64) -> Probability {
    if failed.is_empty() {
        return Probability::from_hazard(rest);
    }
    let failed =
        failed.chunk_by(|a, b| a == b).map(|run| (f64::from_bits(run[0]), run.len() as f64)).collect();
    let density = Density { failed, rest: rest.max(1e-300) };
    let peak = density.peak();
    let level = density.log(peak);
    let all = density.whole(peak, level);
    let smaller = (density.side(0.0, if peak > 0.0 { -1.0 } else { 1.0 }, level) / all).min(1.0);
    let early = Probability { failed: smaller, working: 1.0 - smaller };
    if peak > 0.0 { early } else { early.complement() }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Simpson's rule in ln v, on a grid far finer than any feature.
    fn brute_force(rates: &[f64], rest: f64) -> Probability {
        let log = |s: f64| {
            s - rest * s.exp() + rates.iter().map(|it| (-(-it * s.exp()).exp_m1()).ln()).sum::<f64>()
        };
        let top = (-4000..4000).map(|step| log(f64::from(step) / 100.0)).fold(f64::MIN, f64::max);
        let [early, late] = [-1.0, 1.0].map(|direction: f64| {
            // The cube crowds the points near v = 1, where the density may be steep.
            let point = |t: f64| 120.0 * t * t * (log(direction * 40.0 * t * t * t) - top).exp();
            (1..20_000).map(|it| point(f64::from(it) / 20_000.0) * f64::from(2 + 2 * (it % 2))).sum::<f64>()
        });
        Probability { failed: early / (early + late), working: late / (early + late) }
    }

    #[test]
    fn the_integral_keeps_its_digits_for_any_mix_of_rates() {
        let mut rng = rand_pcg::Pcg64Dxsm::seed_from_u64(1);
        for case in 0..120 {
            let mut rate =
                || 10f64.powf(rng.random_range([-8.0..0.5, -2.0..0.5, -3.0..-2.9][case % 3].clone()));
            let mut rates: Vec<f64> = (0..[1, 2, 5, 30][case / 3 % 4]).map(|_| rate()).collect();
            rates.extend(vec![rates[0]; case % 5]);
            rates.sort_by(f64::total_cmp);
            let rest = rate() * (1 + case % 40) as f64;
            let got = by_now(&rates.iter().map(|it| it.to_bits()).collect::<Vec<_>>(), rest);
            let expected = brute_force(&rates, rest);
            assert!(
                (got.smaller() / expected.smaller() - 1.0).abs() < 1e-5,
                "{got:?} {expected:?} {rates:?} {rest}"
            );
        }
    }
}
