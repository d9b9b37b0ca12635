//! How a law runs over a range of time: where it jumps or bends, and between which values it stays.

use super::enclosure::Enclosure;
use super::{Expression, Law};
use crate::base::{Cancel, Probability};

/// A Weibull shape above this, or a lognormal's σ below its inverse, is nearly a step.
const STEEP: f64 = 5.0;
/// The most ranges, at the resolution of a double, in which one jump may seem to lie.
const MAX_DOUBT: usize = 4096;

/// A search for the times at which laws jump or bend.
pub(crate) struct InstantSearch<'a> {
    pub(crate) instants: Vec<f64>,
    /// The most to find in one law.
    pub(crate) max: usize,
    /// The terms of expressions that may still be evaluated.
    pub(crate) steps: usize,
    pub(crate) cancel: &'a Cancel,
}

impl Law {
    /// Adds those strictly between two times. False if some could not be found, or they are too many.
    pub(crate) fn instants(&self, from: f64, to: f64, search: &mut InstantSearch<'_>) -> bool {
        match self.point() {
            Self::Share { of, .. } => of.instants(from, to, search),
            Self::Expression(expression) => expression.instants(from, to, search),
            law => {
                let before = search.instants.len();
                law.own_instants(from, to, search.max + 1, &mut search.instants);
                search.instants.len() - before <= search.max
            }
        }
    }

    /// For a built-in law: at least `enough` of them, if it has as many.
    fn own_instants(&self, from: f64, to: f64, enough: usize, instants: &mut Vec<f64>) {
        let is_inside = |hours: &f64| from < *hours && *hours < to;
        match *self {
            Self::Weibull { scale, shape, location } => {
                let step = (shape > STEEP).then_some(location + scale);
                instants.extend([location].into_iter().chain(step).filter(is_inside));
            }
            Self::Lognormal(life) if life.sigma * STEEP < 1.0 => {
                instants.extend(Some(life.median).filter(is_inside));
            }
            Self::Tested(ref test) => {
                for [first, interval] in test.series() {
                    let passed = ((from - first) / interval).floor().max(0.0);
                    let times = (0..enough + 2).map(|index| first + (passed + index as f64) * interval);
                    instants.extend(times.take_while(|&it| it < to).filter(is_inside));
                }
            }
            _ => {}
        }
    }

    /// For a built-in law, which takes a time within a few roundings of a test as that of the test.
    pub(super) fn is_smooth(&self, from: f64, to: f64) -> bool {
        let (margin, mut instants) = (16.0 * f64::EPSILON, Vec::new());
        self.own_instants((from * (1.0 - margin)).next_down(), to * (1.0 + margin), 1, &mut instants);
        instants.is_empty()
    }

    /// How many times longer it takes to evaluate than a plain law.
    pub(crate) fn terms(&self) -> usize {
        match self.point() {
            Self::Share { of, .. } => of.terms(),
            Self::Expression(expression) => expression.terms.len(),
            _ => 1,
        }
    }

    pub(crate) fn never_falls(&self) -> bool {
        match self.point() {
            Self::Share { of, .. } => of.never_falls(),
            Self::Repairable { on_demand: 0.0, .. } => true,
            law => law.is_lifetime(),
        }
    }

    /// Whether it follows a calendar of tests.
    pub(crate) fn is_tested(&self) -> bool {
        match self.point() {
            Self::Share { of, .. } => of.is_tested(),
            Self::Expression(expression) => expression.follows_calendar(),
            law => matches!(law, Self::Tested(_)),
        }
    }

    /// A value that it is never below from one time to another, and one that it is never above.
    pub(crate) fn extremes(&self, from: f64, to: f64) -> [Probability; 2] {
        let widened = |low: f64, high: f64| {
            // Either end may have lost its digits in a subtraction from 1.
            [low - f64::EPSILON, high + f64::EPSILON]
                .map(|it| it.clamp(0.0, 1.0))
                .map(|failed| Probability { failed, working: 1.0 - failed })
        };
        match self.point() {
            Self::Share { share, of } => of.extremes(from, to).map(|whole| Self::share(*share, whole)),
            Self::Expression(expression) => {
                let Enclosure { low, high, .. } = expression.enclosure(from, to);
                widened(low, high)
            }
            Self::Tested(test) => {
                let [low, high] = test.extremes(from, to, self.point().is_smooth(from, to));
                [
                    Probability { failed: low, ..widened(low, high)[0] },
                    Probability { failed: high, working: 1.0 - high },
                ]
            }
            Self::Group(_) if !self.is_lifetime() => [Probability::WORKING, Probability::FAILED],
            // Every other law only rises or only falls.
            law => match [from, to].map(|hours| law.at(hours)) {
                [Ok(a), Ok(b)] if a.failed < b.failed || a.working > b.working => [a, b],
                [Ok(a), Ok(b)] => [b, a],
                _ => [Probability::WORKING, Probability::FAILED],
            },
        }
    }
}

impl Expression {
    /// Halves every range on which it may be rough, down to the resolution of a double.
    fn instants(&self, from: f64, to: f64, search: &mut InstantSearch<'_>) -> bool {
        let resolution = |hours: f64| (4.0 * f64::EPSILON * hours).max(1e-21 * to).max(f64::MIN_POSITIVE);
        let is_near = |a: f64, b: f64| b - a <= MAX_DOUBT as f64 * resolution(b);
        let (mut waiting, mut last, mut found, mut doubts) = (vec![[from, to]], from, 0, 0);
        while let Some([start, end]) = waiting.pop() {
            let Some(steps) = search.steps.checked_sub(self.terms.len()) else { return false };
            search.steps = steps;
            if self.enclosure(start, end).is_smooth {
                continue;
            }
            if end - start > resolution(end) {
                let middle = start.midpoint(end);
                waiting.extend([[middle, end], [start, middle]]);
            } else if is_near(last, end) || is_near(end, to) {
                doubts += 1;
            } else {
                // The file most likely gave the time with few digits.
                let round = format!("{end:.11e}").parse().unwrap_or(end);
                last = if (round - end).abs() <= 8.0 * resolution(end) { round } else { end };
                search.instants.push(last);
                (found, doubts) = (found + 1, 0);
            }
            if doubts >= MAX_DOUBT / 2 || found > search.max || search.cancel.is_cancelled() {
                return false;
            }
        }
        true
    }
}
