//! Integrals by the tanh-sinh rule. Its points crowd towards both ends, so a repair that settles in an hour at
//! the start of a year is not stepped over. A range on which it does not converge is halved.

use std::f64::consts::FRAC_PI_2;

use crate::Result;

const TOLERANCE: f64 = 1e-10;
/// The step is halved this often before the range is.
const MOST_LEVELS: i32 = 6;
/// Two coarser levels can agree by chance.
const LEAST_LEVELS: i32 = 3;
const MOST_HALVINGS: usize = 40;
/// The outermost points lie about 1e-101 of the range from its ends, for integrands that are infinite there.
const REACH: f64 = 5.0;

/// The integrals of `N` non-negative functions, to which `total` is added. `evaluate` takes many points at once,
/// and is where the work is limited.
pub(crate) fn integrate<const N: usize>(
    range: [f64; 2],
    mut total: [f64; N],
    evaluate: &mut impl FnMut(&[f64]) -> Result<Vec<[f64; N]>>,
) -> Result<[f64; N]> {
    let mut waiting = vec![(range, 0)];
    while let Some(([from, to], halvings)) = waiting.pop() {
        let (mut sums, mut has_converged) = ([0.0; N], false);
        for level in 0..=MOST_LEVELS {
            let (times, weights): (Vec<f64>, Vec<f64>) = points(from, to, level).unzip();
            let coarser = sums;
            sums = sums.map(|sum| sum / 2.0);
            for (values, weight) in evaluate(&times)?.into_iter().zip(weights) {
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
            }
            let is_far =
                |it: usize| (sums[it] - coarser[it]).abs() > TOLERANCE * sums[it].max(total[it] * 1e-3);
            has_converged = level >= LEAST_LEVELS && !(0..N).any(is_far);
            if has_converged {
                break;
            }
        }
        if has_converged || halvings == MOST_HALVINGS {
            total.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
        } else {
            let middle = from.midpoint(to);
            waiting.extend([([middle, to], halvings + 1), ([from, middle], halvings + 1)]);
        }
    }
    Ok(total)
}

/// The points that a level adds, with their weights. Those that round to an end are left out.
fn points(from: f64, to: f64, level: i32) -> impl Iterator<Item = (f64, f64)> {
    let (step, length) = (0.5f64.powi(level), to - from);
    let count = (REACH / step) as i32;
    (-count..=count).filter(move |index| level == 0 || index % 2 != 0).filter_map(move |index| {
        let x = f64::from(index) * step;
        let near = 1.0 / (1.0 + libm::exp(2.0 * FRAC_PI_2 * libm::sinh(x.abs())));
        let time = if x < 0.0 { from + length * near } else { to - length * near };
        let weight = step * length * 2.0 * FRAC_PI_2 * libm::cosh(x) * near * (1.0 - near);
        (from < time && time < to).then_some((time, weight))
    })
}
