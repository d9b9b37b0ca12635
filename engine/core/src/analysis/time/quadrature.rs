//! Integrals by the tanh-sinh rule. Its points crowd towards both ends of a piece, so a repair that settles in an
//! hour at the start of a year is not stepped over. The pieces on which it does not converge are halved, a limited
//! number of times.
//!
//! The relative error is about 1e-10. Takahasi and Mori (1974), doi:10.2977/prims/1195192451.

use std::f64::consts::FRAC_PI_2;

use super::interior;
use crate::base::Result;
use crate::model::Time;

const TOLERANCE: f64 = 1e-10;
/// An integral whose error may be above this is not given.
const MAX_ERROR: f64 = 1e-8;
/// The step is halved this often before the piece is.
const MAX_LEVEL: i32 = 6;
/// Two coarser levels can agree by chance.
const MIN_LEVEL: i32 = 3;
const MAX_ROUNDS: usize = 45;
/// Rounding noise never converges, and would double the pieces in every round.
const SPARE_HALVINGS: usize = 300;
/// The first point lies about 1e-101 of the piece from its start, for integrands that are infinite there.
const REACH: f64 = 5.0;
/// The last lies a rounding from its end.
const END_REACH: f64 = 3.25;

struct Piece {
    range: [f64; 2],
    sums: Vec<f64>,
    errors: Vec<f64>,
}

/// The integrals of `count` non-negative functions that are smooth between `edges`, or none for one that does not
/// converge. `evaluate` gives all their values at one time after another, and is where the work is limited.
pub(crate) fn integrate(
    edges: &[f64],
    count: usize,
    evaluate: &mut impl FnMut(&[Time]) -> Result<Vec<f64>>,
) -> Result<Vec<Option<f64>>> {
    let rules: Vec<Vec<(f64, f64)>> = (0..=MAX_LEVEL).map(rule).collect();
    let (mut settled, mut open) = (vec![0.0; count], Vec::<Piece>::new());
    let mut waiting: Vec<[f64; 2]> = edges.windows(2).map(|it| [it[0], it[1]]).collect();
    let (mut halvings, mut rounds) = (SPARE_HALVINGS + 2 * waiting.len(), 0..MAX_ROUNDS);
    loop {
        for range in waiting.drain(..) {
            match Piece::new(range, &rules, &settled, evaluate)? {
                (piece, true) => settled.iter_mut().zip(piece.sums).for_each(|(total, sum)| *total += sum),
                (piece, false) => open.push(piece),
            }
        }
        let totals: Vec<f64> =
            (0..count).map(|it| settled[it] + open.iter().map(|piece| piece.sums[it]).sum::<f64>()).collect();
        let share = TOLERANCE / open.len() as f64;
        let is_poor =
            |piece: &Piece| piece.errors.iter().zip(&totals).any(|(error, total)| *error > share * total);
        let poor = open.iter().filter(|it| is_poor(it)).count();
        if poor == 0 || poor > halvings || rounds.next().is_none() {
            let error = |it: usize| open.iter().map(|piece| piece.errors[it]).sum::<f64>();
            let is_sound =
                |it: usize| totals[it].is_finite() && error(it) <= MAX_ERROR * totals[it].max(1e-300);
            return Ok((0..count).map(|it| is_sound(it).then_some(totals[it])).collect());
        }
        halvings -= poor;
        for Piece { range: [from, to], .. } in open.extract_if(.., |it| is_poor(it)) {
            waiting.extend([[from, from.midpoint(to)], [from.midpoint(to), to]]);
        }
    }
}

impl Piece {
    /// With whether it has converged, for its own size or beside what is `settled`.
    fn new(
        range @ [from, to]: [f64; 2],
        rules: &[Vec<(f64, f64)>],
        settled: &[f64],
        evaluate: &mut impl FnMut(&[Time]) -> Result<Vec<f64>>,
    ) -> Result<(Self, bool)> {
        let ([first, last], length) = (interior(range), to - from);
        let mut piece = Self { range, sums: vec![0.0; settled.len()], errors: vec![0.0; settled.len()] };
        for (level, rule) in (0..).zip(rules).filter(|_| length > 0.0) {
            let time = |&(place, _): &(f64, f64)| {
                let offset = (length * place).max(f64::MIN_POSITIVE).min(length.next_down());
                Time { hours: (from + offset).clamp(first, last), origin: from, offset }
            };
            let values = evaluate(&rule.iter().map(time).collect::<Vec<_>>())?;
            for (index, (sum, error)) in piece.sums.iter_mut().zip(&mut piece.errors).enumerate() {
                let own = values.iter().skip(index).step_by(settled.len());
                let added = length * own.zip(rule).map(|(value, (_, weight))| value * weight).sum::<f64>();
                (*sum, *error) = (*sum / 2.0 + added, (added - *sum / 2.0).abs());
            }
            let is_far = |it: usize| piece.errors[it] > TOLERANCE * piece.sums[it].max(settled[it] * 1e-6);
            if level >= MIN_LEVEL && !(0..settled.len()).any(is_far) {
                return Ok((piece, true));
            }
        }
        Ok((piece, length <= 0.0))
    }
}

/// The points from 0 to 1 that a level adds, with their weights.
fn rule(level: i32) -> Vec<(f64, f64)> {
    let step = 0.5f64.powi(level);
    let indices = (-(REACH / step) as i32..=(END_REACH / step) as i32).filter(|it| level == 0 || it % 2 != 0);
    let point = |index: i32| {
        let x = f64::from(index) * step;
        let near = 1.0 / (1.0 + libm::exp(2.0 * FRAC_PI_2 * libm::sinh(x.abs())));
        (
            if x < 0.0 { near } else { 1.0 - near },
            step * 2.0 * FRAC_PI_2 * libm::cosh(x) * near * (1.0 - near),
        )
    };
    indices.map(point).collect()
}
