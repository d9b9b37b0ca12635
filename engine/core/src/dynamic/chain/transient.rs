//! A chain at a given time, by uniformisation: π(t) = Σ Poisson(n; Λt)·π(0)·Pⁿ with P = I + Q/Λ.
//!
//! That takes Λt steps, which is too many where repairs take hours and the period is centuries. A small chain keeps the
//! matrices for 1, 2, 4, ... steps' time instead. Either way every term is positive.

use super::{Chain, too_large};
use crate::base::{Cancel, Result};

/// A chain up to the first size always uses matrices, and one up to the second does where steps are too many.
const MATRIX_STATES: [usize; 2] = [40, 400];
/// The most means that are kept for the steps.
const MAX_KEPT: f64 = 2e7;
const NEGLIGIBLE: f64 = 1e-17;
/// Doubling the time more often than this leaves a matrix as it is, unless the rates span 60 decades.
const MAX_DOUBLINGS: i32 = 250;

/// What has been worked out so far. It has no bearing on the results.
#[derive(Default)]
pub(super) struct Transient {
    steps: Option<Steps>,
    /// After each step.
    means: Vec<Vec<f64>>,
    last: Vec<f64>,
    /// Row by row, for 2^i/Λ hours.
    matrices: Vec<Vec<f64>>,
}

/// The matrix P.
pub(super) struct Steps {
    /// Λ, which is a little above every exit rate so that no chance of staying is a difference of near equals.
    pub(super) rate: f64,
    stays: Vec<f64>,
}

impl Steps {
    pub(super) fn new(chain: &Chain) -> Self {
        let exits: Vec<f64> = (0..chain.states()).map(|it| chain.exit_rate(it)).collect();
        let rate = 1.02 * exits.iter().fold(f64::MIN_POSITIVE, |a, &b| a.max(b));
        Self { rate, stays: exits.into_iter().map(|it| 1.0 - it / rate).collect() }
    }

    pub(super) fn take(&self, chain: &Chain, from: &[f64], to: &mut [f64]) {
        to.iter_mut().zip(from).zip(&self.stays).for_each(|((to, from), stays)| *to = from * stays);
        // Subnormal numbers are slow, and hold no digits.
        for (state, mass) in from.iter().enumerate().filter(|it| *it.1 > f64::MIN_POSITIVE) {
            let mass = mass / self.rate;
            chain.rates.row(state).iter().for_each(|&(target, rate)| to[target as usize] += mass * rate);
        }
    }

    /// For at most one step's time. It goes on until every state has its digits.
    fn briefly(&self, chain: &Chain, mut term: Vec<f64>, steps: f64) -> Vec<f64> {
        let (mut sums, mut next) = (term.clone(), term.clone());
        for count in (1..).take_while(|_| steps > 0.0) {
            self.take(chain, &term, &mut next);
            let mut matters = false;
            for ((term, next), sum) in term.iter_mut().zip(&next).zip(&mut sums) {
                *term = next * (steps / f64::from(count));
                *sum += *term;
                matters |= *term > NEGLIGIBLE * *sum && *term > f64::MIN_POSITIVE;
            }
            if !matters {
                break;
            }
        }
        let scale = libm::exp(-steps);
        sums.iter().map(|it| it * scale).collect()
    }
}

/// The Poisson probabilities from the first that is above `floor` up to the mode, scaled to make that 1.
pub(super) fn rising_weights(mean: f64, floor: f64) -> (usize, Vec<f64>) {
    let (mut first, mut weights) = (mean as usize, vec![1.0]);
    while first > 0 && weights[weights.len() - 1] > floor {
        weights.push(weights[weights.len() - 1] * first as f64 / mean);
        first -= 1;
    }
    weights.reverse();
    (first, weights)
}

fn times(vector: &[f64], matrix: &[f64], product: &mut [f64]) {
    product.fill(0.0);
    for (mass, row) in
        vector.iter().zip(matrix.chunks_exact(vector.len())).filter(|it| *it.0 > f64::MIN_POSITIVE)
    {
        product.iter_mut().zip(row).for_each(|(sum, it)| *sum += mass * it);
    }
}

/// An error in a row's sum would double with every squaring.
fn normalise(row: &mut [f64]) {
    let sum: f64 = row.iter().sum();
    row.iter_mut().for_each(|it| *it = if *it < f64::MIN_POSITIVE { 0.0 } else { *it / sum });
}

impl Transient {
    /// The mean number of steps, and whether matrices serve.
    fn choose(&mut self, chain: &Chain, hours: f64) -> Result<(f64, bool)> {
        let steps = self.steps.get_or_insert_with(|| Steps::new(chain)).rate * hours;
        let count = steps + 10.0 * steps.sqrt() + chain.depth as f64;
        let size = (chain.rates.entries.len() + chain.rewards.entries.len() + chain.states()) as f64;
        let is_affordable =
            count * size <= chain.limit.operations() && count * (chain.measures.len() + 4) as f64 <= MAX_KEPT;
        match chain.states() {
            states if states <= MATRIX_STATES[usize::from(!is_affordable)] && steps.is_finite() => {
                Ok((steps, true))
            }
            _ if is_affordable => Ok((steps, false)),
            _ => Err(too_large("so long a time")),
        }
    }

    pub(super) fn means(&mut self, chain: &Chain, hours: f64, cancel: &Cancel) -> Result<Vec<f64>> {
        let (count, by_matrices) = self.choose(chain, hours)?;
        if by_matrices {
            return Ok(chain.measure(&self.by_matrices(chain, count, cancel)?));
        }
        let Self { steps: Some(steps), means, last, .. } = self else {
            unreachable!("choosing makes the steps")
        };
        if means.is_empty() {
            last.clone_from(&chain.initial);
            means.push(chain.measure(last));
        }
        let mut next = Vec::new();
        weigh(chain, count, chain.measures.len(), |step, weight, sums| {
            while means.len() <= step {
                cancel.check()?;
                next.resize(last.len(), 0.0);
                steps.take(chain, last, &mut next);
                std::mem::swap(last, &mut next);
                means.push(chain.measure(last));
            }
            sums.iter_mut().zip(&means[step]).for_each(|(sum, it)| *sum += weight * it);
            Ok(())
        })
    }

    /// By state.
    pub(super) fn distribution(&mut self, chain: &Chain, hours: f64, cancel: &Cancel) -> Result<Vec<f64>> {
        let (count, by_matrices) = self.choose(chain, hours)?;
        if by_matrices {
            return self.by_matrices(chain, count, cancel);
        }
        let (steps, mut taken) = (Steps::new(chain), 0);
        let (mut last, mut next) = (chain.initial.clone(), chain.initial.clone());
        weigh(chain, count, chain.states(), |step, weight, sums| {
            while taken < step {
                cancel.check()?;
                steps.take(chain, &last, &mut next);
                std::mem::swap(&mut last, &mut next);
                taken += 1;
            }
            sums.iter_mut().zip(&last).for_each(|(sum, it)| *sum += weight * it);
            Ok(())
        })
    }

    fn by_matrices(&mut self, chain: &Chain, count: f64, cancel: &Cancel) -> Result<Vec<f64>> {
        let Self { steps: Some(steps), matrices, .. } = self else {
            unreachable!("choosing makes the steps")
        };
        let (states, mut left) = (chain.states(), count.min(2f64.powi(MAX_DOUBLINGS)));
        let (mut vector, mut product) =
            (steps.briefly(chain, chain.initial.clone(), left.fract()), vec![0.0; states]);
        left = left.floor();
        for power in 0.. {
            if left == 0.0 {
                break;
            }
            if matrices.len() == power {
                let mut matrix = vec![0.0; states * states];
                for (state, row) in matrix.chunks_exact_mut(states).enumerate() {
                    cancel.check()?;
                    if let Some(half) = matrices.last() {
                        times(&half[state * states..][..states], half, row);
                    } else {
                        row[state] = 1.0;
                        row.copy_from_slice(&steps.briefly(chain, row.to_vec(), 1.0));
                    }
                    normalise(row);
                }
                matrices.push(matrix);
            }
            let half = (left / 2.0).floor();
            if left > 2.0 * half {
                times(&vector, &matrices[power], &mut product);
                std::mem::swap(&mut vector, &mut product);
            }
            left = half;
        }
        Ok(vector)
    }
}

/// A Poisson mixture of vectors. `add` is given each step in turn with its weight, until none could change a digit.
fn weigh(
    chain: &Chain,
    mean: f64,
    length: usize,
    mut add: impl FnMut(usize, f64, &mut [f64]) -> Result<()>,
) -> Result<Vec<f64>> {
    let (first, weights) = rising_weights(mean, f64::MIN_POSITIVE);
    let (mut sums, mut total, mut weight) = (vec![0.0; length], 0.0, 1.0);
    for step in first.. {
        weight = weights.get(step - first).copied().unwrap_or(weight * mean / step as f64);
        if step - first >= weights.len() {
            let matters =
                || step <= chain.depth || sums.iter().any(|&it| it > 0.0 && weight > NEGLIGIBLE * it);
            if weight < f64::MIN_POSITIVE || weight < NEGLIGIBLE && !matters() {
                break;
            }
        }
        add(step, weight, &mut sums)?;
        total += weight;
    }
    Ok(sums.into_iter().map(|it| it / total).collect())
}
