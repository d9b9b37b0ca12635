//! A standby component whose failures stay hidden until a test: a Markov chain over working, failed and in
//! repair. Every step multiplies and adds non-negative numbers, so a tiny probability keeps its digits.

use super::law::{not_negative, positive, probability};
use crate::base::Probability;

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
    /// The share of the failure rate that tests can find at all. The rest stays hidden until an overhaul.
    pub proof_coverage: f64,
    /// The hours between overhauls. Infinite for none.
    pub overhaul: f64,
    /// For a common cause, whose tests take no time: the first tests of its other members, which are later.
    pub other_first_tests: Vec<f64>,
}

/// The probabilities of working, of a hidden failure, and of being in repair.
pub(super) type State = [f64; 3];
/// Row i is what becomes of state i.
pub(super) type Step = [State; 3];

pub(super) const STAY: Step = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

pub(super) fn after(state: State, step: Step) -> State {
    let next: State = std::array::from_fn(|to| (0..3).map(|from| state[from] * step[from][to]).sum());
    // Squaring would otherwise double the rounding error each time.
    let total: f64 = next.iter().sum();
    next.map(|it| it / total)
}

pub(super) fn then(first: Step, second: Step) -> Step {
    first.map(|row| after(row, second))
}

/// After a whole number of `steps`.
pub(super) fn power(mut state: State, mut step: Step, mut steps: f64) -> State {
    while (1.0..f64::INFINITY).contains(&steps) {
        if steps % 2.0 == 1.0 {
            state = after(state, step);
        }
        (step, steps) = (then(step, step), (steps / 2.0).floor());
    }
    state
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
            proof_coverage: 1.0,
            overhaul: f64::INFINITY,
            other_first_tests: Vec::new(),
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
        probability("proof-test coverage", self.proof_coverage)?;
        if self.overhaul.is_nan() || self.overhaul < self.interval {
            return Err(format!(
                "overhauls every {} h are more frequent than the tests, every {} h",
                self.overhaul, self.interval
            ));
        }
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

    pub(super) fn standby(&self, hours: f64) -> Step {
        let Probability { failed, working } = Probability::from_hazard(self.failure_rate * hours);
        [[working, failed, 0.0], STAY[1], self.repair(hours)]
    }

    /// A component that is in repair misses the test. What the test finds is repaired from its end.
    pub(super) fn test(&self, hours: f64) -> Step {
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
        let (periods, since) = match (elapsed - nearest * self.interval).abs() <= slack {
            true if self.duration == 0.0 => (nearest - 1.0, self.interval),
            true => (nearest, 0.0),
            false => ((elapsed / self.interval).floor(), elapsed % self.interval),
        };
        let step = then(self.test(self.duration), self.standby(self.interval - self.duration));
        Some((power(self.standby(self.first_test)[0], step, periods), since))
    }

    /// Whether one test after another is all that happens to it.
    pub(super) fn is_plain(&self) -> bool {
        self.proof_coverage == 1.0 && self.overhaul.is_infinite() && self.other_first_tests.is_empty()
    }

    /// The failures that tests can find, and the others. They are independent, and either fails the component.
    fn parts(&self) -> [Self; 2] {
        let part = |share: f64| Self {
            failure_rate: share * self.failure_rate,
            failure_rate_in_test: share * self.failure_rate_in_test,
            proof_coverage: 1.0,
            ..self.clone()
        };
        let unseen = part(1.0 - self.proof_coverage);
        [
            part(self.proof_coverage),
            Self { coverage: 0.0, failure_at_start: 0.0, available_in_test: true, ..unseen },
        ]
    }

    /// The probability, and the rate at which a working component fails. `hours` is finite.
    pub(super) fn at(&self, hours: f64) -> Result<(Probability, f64), String> {
        if self.proof_coverage < 1.0 {
            let [seen, unseen] = self.parts();
            let ((a, a_rate), (b, b_rate)) = (seen.at(hours)?, unseen.at(hours)?);
            let failed = (a.failed + a.working * b.failed).min(1.0);
            return Ok((
                Probability { failed, working: a.working * b.working },
                a_rate * b.working + b_rate * a.working,
            ));
        }
        let (state, in_test) = match self.is_plain().then(|| self.last_test(hours)) {
            None => self.by_calendar(hours)?,
            Some(None) => (self.standby(hours)[0], None),
            Some(Some((state, since))) if since > self.duration => {
                (after(after(state, self.test(self.duration)), self.standby(since - self.duration)), None)
            }
            Some(Some((state, since))) => (state, Some(since)),
        };
        let Some(since) = in_test else {
            let [working, hidden, in_repair] = state;
            return Ok((
                Probability { failed: (hidden + in_repair).min(1.0), working },
                working * self.failure_rate,
            ));
        };
        let test = self.test(since);
        let (tested, mended) = (state[0] * test[0][0], state[2] * test[2][0]);
        let [_, hidden, in_repair] = after(state, test);
        let (up, down) = if self.available_in_test { (tested, 0.0) } else { (0.0, tested) };
        let probability = Probability { failed: (hidden + in_repair + down).min(1.0), working: up + mended };
        Ok((probability, up * self.failure_rate_in_test + mended * self.failure_rate))
    }

    pub(super) fn is_down_in_test(&self) -> bool {
        !self.available_in_test && self.duration > 0.0
    }

    /// Whether it can go down at a set instant, which no rate describes.
    pub(super) fn fails_at_instants(&self) -> bool {
        self.failure_at_start > 0.0 || self.is_down_in_test()
    }

    /// The starts of tests, their ends and the overhauls, each as a first time and an interval.
    pub(super) fn series(&self) -> impl Iterator<Item = [f64; 2]> {
        let ends = (self.duration > 0.0).then_some(self.first_test + self.duration);
        let overhauls = self.overhaul.is_finite().then_some([self.overhaul; 2]);
        self.first_tests().chain(ends).map(|first| [first, self.interval]).chain(overhauls)
    }

    /// Limits on its unavailability over a range of time. It `is_smooth` if no test starts or ends there.
    pub(super) fn extremes(&self, from: f64, to: f64, is_smooth: bool) -> [f64; 2] {
        let rate = self.failure_rate.max(self.failure_rate_in_test);
        let (Ok((first, _)), Ok((last, _))) = (self.at(from), self.at(to)) else { return [0.0, 1.0] };
        // Between tests it rises no faster than it fails, and it falls only by repair.
        let rise = rate * (to - from);
        if is_smooth {
            return [(last.failed - rise).max(0.0), (first.failed + rise).min(1.0)];
        }
        if self.is_down_in_test() {
            return [0.0, 1.0];
        }
        let tests = |hours: f64| self.first_tests().count() as f64 * (hours / self.interval + 1.0);
        let since_start = first.failed + rise + self.failure_at_start * tests(to - from);
        // A failure lasts no longer, on average, than this.
        let lasting = |hidden: f64| {
            let found = hidden.min(self.overhaul) + self.duration + 1.0 / self.repair_rate;
            (self.first_test + found / (1.0 - self.bad_restart)).min(to)
        };
        let (seen, unseen) = (lasting(self.interval / self.coverage), lasting(f64::INFINITY));
        let ever = rate * (self.proof_coverage * seen + (1.0 - self.proof_coverage) * unseen);
        [0.0, since_start.min(ever + self.failure_at_start * tests(seen)).min(1.0)]
    }
}
