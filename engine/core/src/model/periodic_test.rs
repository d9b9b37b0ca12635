//! A standby component whose failures stay hidden until a test: a Markov chain over working, failed and in
//! repair. Every step multiplies and adds non-negative numbers, so a tiny probability keeps its digits.

use super::law::{not_negative, positive, probability};
use crate::Probability;

#[derive(Clone, Debug, PartialEq)]
pub struct PeriodicTest {
    pub failure_rate: f64,
    pub interval: f64,
    pub first_test: f64,
    /// Infinite when a failure that is found is mended at once.
    pub repair_rate: f64,
    pub duration: f64,
    pub failure_rate_in_test: f64,
    /// That starting a test fails the component.
    pub failure_at_start: f64,
    pub available_in_test: bool,
    /// That a test finds a failure.
    pub coverage: f64,
    /// That a repair leaves the component failed.
    pub bad_restart: f64,
}

/// The probabilities of working, of a hidden failure, and of being in repair.
type State = [f64; 3];
/// Row i is what becomes of state i.
type Step = [State; 3];

const STAY: Step = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

fn after(state: State, step: Step) -> State {
    let next: State = std::array::from_fn(|to| (0..3).map(|from| state[from] * step[from][to]).sum());
    // Squaring would otherwise double the rounding error each time.
    let total: f64 = next.iter().sum();
    next.map(|it| it / total)
}

fn then(first: Step, second: Step) -> Step {
    first.map(|row| after(row, second))
}

/// e^x − 1 − x, for |x| ≤ 1.
fn exponential_tail(x: f64) -> f64 {
    (3..=20).rev().fold(1.0, |tail, k| 1.0 + tail * x / f64::from(k)) * x * x / 2.0
}

impl PeriodicTest {
    /// A perfect test that takes no time, with instant repair.
    pub fn new(failure_rate: f64, interval: f64, first_test: f64) -> Self {
        Self {
            failure_rate,
            interval,
            first_test,
            repair_rate: f64::INFINITY,
            duration: 0.0,
            failure_rate_in_test: failure_rate,
            failure_at_start: 0.0,
            available_in_test: true,
            coverage: 1.0,
            bad_restart: 0.0,
        }
    }

    pub(super) fn check(&self) -> Result<(), String> {
        not_negative("failure rate", self.failure_rate)?;
        positive("test interval", self.interval)?;
        not_negative("time of the first test", self.first_test)?;
        if self.repair_rate != f64::INFINITY {
            not_negative("repair rate", self.repair_rate)?;
        }
        not_negative("test duration", self.duration)?;
        not_negative("failure rate in a test", self.failure_rate_in_test)?;
        probability("failure at a test's start", self.failure_at_start)?;
        probability("test coverage", self.coverage)?;
        probability("bad restart", self.bad_restart)?;
        if self.duration > self.interval {
            return Err(format!(
                "a test of {} h is longer than its interval of {} h",
                self.duration, self.interval
            ));
        }
        Ok(())
    }

    pub(super) fn numbers(&self) -> [f64; 10] {
        [
            self.failure_rate,
            self.interval,
            self.first_test,
            self.repair_rate,
            self.duration,
            self.failure_rate_in_test,
            self.failure_at_start,
            f64::from(u8::from(self.available_in_test)),
            self.coverage,
            self.bad_restart,
        ]
    }

    /// What becomes of a component in repair: it is mended, and may then fail again.
    fn repair(&self, hours: f64) -> State {
        if hours == 0.0 {
            return STAY[2];
        }
        let (failing, mending) = (self.failure_rate * hours, self.repair_rate * hours);
        let (slow, gap) = (failing.min(mending), (failing - mending).abs());
        let (works, fails) = if gap.is_finite() {
            let spread = if gap == 0.0 { 1.0 } else { -libm::expm1(-gap) / gap };
            let shortfall = if gap > 0.0 && gap < 1.0 { exponential_tail(-gap) / gap } else { 1.0 - spread };
            let decay = libm::exp(-slow);
            let twice = if slow < 1.0 { decay * exponential_tail(slow) } else { 1.0 - decay * (1.0 + slow) };
            (mending * decay * spread, twice + slow * decay * shortfall)
        } else {
            (libm::exp(-failing), -libm::expm1(-slow))
        };
        let (good, bad) = (1.0 - self.bad_restart, self.bad_restart);
        [good * works, good * fails - bad * libm::expm1(-mending), libm::exp(-mending)]
    }

    fn standby(&self, hours: f64) -> Step {
        let Probability { failed, working } = Probability::from_hazard(self.failure_rate * hours);
        [[working, failed, 0.0], STAY[1], self.repair(hours)]
    }

    /// A component that is in repair misses the test. What the test finds is repaired from its end.
    fn test(&self, hours: f64) -> Step {
        let (running, starts) =
            (Probability::from_hazard(self.failure_rate_in_test * hours), 1.0 - self.failure_at_start);
        let fails = self.failure_at_start + starts * running.failed;
        let (found, missed) = (self.coverage, 1.0 - self.coverage);
        [[starts * running.working, fails * missed, fails * found], [0.0, missed, found], self.repair(hours)]
    }

    /// The state as the last test began, and the hours since. None before the first.
    fn last_test(&self, hours: f64) -> Option<(State, f64)> {
        let (elapsed, slack) = (hours - self.first_test, 4.0 * f64::EPSILON * hours);
        if elapsed <= slack {
            return None;
        }
        // At its very instant a test that takes no time has not happened, and one that takes time has begun.
        let nearest = (elapsed / self.interval).round();
        let (mut periods, since) = match (elapsed - nearest * self.interval).abs() <= slack {
            true if self.duration == 0.0 => (nearest - 1.0, self.interval),
            true => (nearest, 0.0),
            false => ((elapsed / self.interval).floor(), elapsed % self.interval),
        };
        let mut state = self.standby(self.first_test)[0];
        let mut step = then(self.test(self.duration), self.standby(self.interval - self.duration));
        while (1.0..f64::INFINITY).contains(&periods) {
            if periods % 2.0 == 1.0 {
                state = after(state, step);
            }
            (step, periods) = (then(step, step), (periods / 2.0).floor());
        }
        Some((state, since))
    }

    /// The probability, and the rate at which a working component fails. `hours` is finite.
    pub(super) fn at(&self, hours: f64) -> (Probability, f64) {
        let plain = |[working, hidden, in_repair]: State| {
            (Probability { failed: (hidden + in_repair).min(1.0), working }, working * self.failure_rate)
        };
        match self.last_test(hours) {
            None => plain(self.standby(hours)[0]),
            Some((state, since)) if since > self.duration => {
                plain(after(after(state, self.test(self.duration)), self.standby(since - self.duration)))
            }
            Some((state, since)) => {
                let test = self.test(since);
                let (tested, mended) = (state[0] * test[0][0], state[2] * test[2][0]);
                let [_, hidden, in_repair] = after(state, test);
                let (up, down) = if self.available_in_test { (tested, 0.0) } else { (0.0, tested) };
                let probability =
                    Probability { failed: (hidden + in_repair + down).min(1.0), working: up + mended };
                (probability, up * self.failure_rate_in_test + mended * self.failure_rate)
            }
        }
    }

    /// Whether it can go down at a set instant, which no rate describes.
    pub(super) fn fails_at_instants(&self) -> bool {
        self.failure_at_start > 0.0 || (!self.available_in_test && self.duration > 0.0)
    }

    /// The starts and ends of the tests, from the last before `hours`.
    pub(super) fn instants(&self, hours: f64) -> impl Iterator<Item = f64> {
        let first = ((hours - self.first_test) / self.interval).floor().max(0.0);
        let starts = (0..).map(move |index: u64| self.first_test + (first + index as f64) * self.interval);
        starts.flat_map(|start| [start, start + self.duration])
    }
}
