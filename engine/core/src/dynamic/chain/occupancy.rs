//! The distribution of a period's downtime D.
//!
//! After uniformisation, n steps cut the period T into n + 1 exchangeable pieces. If K of those are spent down, then
//! D > d exactly when fewer than K steps fall within d of its T hours. So
//! Pr{D > d} = Σ Poisson(j; Λd)·Poisson(m; Λ(T − d))·Pr{K > j after j + m steps}.

use super::transient::{Steps, rising_weights};
use super::{Chain, too_large};
use crate::base::stats::bisect;
use crate::base::{Cancel, Result};

const NEGLIGIBLE: f64 = 1e-13;
const MAX_TABLE: f64 = 1e7;

/// The first count that matters, and the probabilities from there on.
fn poisson(mean: f64) -> (usize, Vec<f64>) {
    let (first, mut weights) = rising_weights(mean, NEGLIGIBLE);
    while weights[weights.len() - 1] > NEGLIGIBLE {
        weights.push(weights[weights.len() - 1] * mean / (first + weights.len()) as f64);
    }
    let total: f64 = weights.iter().sum();
    (first, weights.into_iter().map(|it| it / total).collect())
}

/// A count that a Poisson variable of this mean stays below.
fn reach(mean: f64) -> f64 {
    mean + 8.0 * mean.sqrt() + 16.0
}

impl Chain {
    /// For each j below `width` and each number of steps n below `length`, Pr{K > j}.
    fn tails(&self, steps: &Steps, [length, width]: [usize; 2], cancel: &Cancel) -> Result<Vec<Vec<f64>>> {
        // By K, and the last for all that are greater.
        let mut masses = vec![vec![0.0; self.states()]; width + 1];
        masses[0].clone_from(&self.initial);
        let down: Vec<usize> = (0..self.states()).filter(|&it| self.patterns[it] != 0).collect();
        let (mut tails, mut next) = (vec![Vec::with_capacity(length); width], self.initial.clone());
        for _ in 0..length {
            cancel.check()?;
            let mut tail = 0.0;
            for count in (0..width).rev() {
                for &state in &down {
                    masses[count + 1][state] += std::mem::take(&mut masses[count][state]);
                }
                tail += masses[count + 1].iter().sum::<f64>();
                tails[count].push(tail);
            }
            for own in &mut masses {
                steps.take(self, own, &mut next);
                std::mem::swap(own, &mut next);
            }
        }
        Ok(tails)
    }

    /// The hours of downtime of the only signal that the period stays within, at each of some rising levels.
    pub(crate) fn downtime_quantiles(&self, hours: f64, levels: &[f64], cancel: &Cancel) -> Result<Vec<f64>> {
        let steps = Steps::new(self);
        let (length, size) =
            (reach(steps.rate * hours), (self.rates.entries.len() + 3 * self.states()) as f64);
        let mut longest = hours.min(16.0 / steps.rate);
        loop {
            let width = reach(steps.rate * longest);
            if !self.is_complete
                || length * width * size > self.limit.operations()
                || length * width > MAX_TABLE
            {
                return Err(too_large("the spread of the downtime"));
            }
            let tails = self.tails(&steps, [length as usize, width as usize], cancel)?;
            let exceeds = |downtime: f64| {
                let ((first, within), (others, beyond)) =
                    (poisson(steps.rate * downtime), poisson(steps.rate * (hours - downtime)));
                let given = |count: usize| {
                    let tails = tails.get(count).and_then(|it| it.get(count + others..)).unwrap_or_default();
                    beyond.iter().zip(tails).map(|(weight, tail)| weight * tail).sum::<f64>()
                };
                (first..).zip(within).map(|(count, weight)| weight * given(count)).sum::<f64>()
            };
            if longest == hours || levels.iter().all(|level| exceeds(longest) <= 1.0 - level) {
                let quantile = |level: &f64| match exceeds(0.0) <= 1.0 - level {
                    true => 0.0,
                    false => bisect(0.0, longest, |it| exceeds(it) <= 1.0 - level),
                };
                return Ok(levels.iter().map(quantile).collect());
            }
            longest = hours.min(3.0 * longest);
        }
    }
}
