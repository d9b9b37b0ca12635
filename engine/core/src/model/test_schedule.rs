//! Steps a tested component through a calendar that does not simply repeat: the staggered tests of a common cause,
//! and overhauls.
//!
//! An overhaul takes no time and finds every failure. One that falls within a test takes effect at the test's end.

use super::PeriodicTest;
use super::periodic_test::{STAY, State, Step, after, power, then};

/// An overhaul all but erases the past, so only the last few are stepped through, unless repair takes far longer.
const MAX_OVERHAULS: usize = 1000;
const OVERHAUL: Step = [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 1.0]];

/// How many of `first`, `first + interval` and so on lie before `hours`, by more than a rounding.
pub(super) fn count_before(first: f64, interval: f64, hours: f64) -> f64 {
    ((hours - first - 8.0 * f64::EPSILON * hours) / interval).ceil().max(0.0)
}

/// A place in the calendar.
struct Walk<'a> {
    law: &'a PeriodicTest,
    /// For each series of tests, its first time and how many of it are done.
    series: Vec<(f64, f64)>,
    now: f64,
}

impl<'a> Walk<'a> {
    /// `now` lies within no test.
    fn new(law: &'a PeriodicTest, now: f64) -> Self {
        let series = law.first_tests().map(|first| (first, count_before(first, law.interval, now)));
        Self { law, series: series.collect(), now }
    }

    /// The series whose test is next, and its start.
    fn next(&self) -> (usize, f64) {
        let starts = self.series.iter().map(|(first, done)| first + done * self.law.interval);
        starts.enumerate().fold((0, f64::INFINITY), |best, it| if it.1 < best.1 { it } else { best })
    }

    fn wait(&mut self, until: f64) -> Step {
        let step = self.law.standby((until - self.now).max(0.0));
        self.now = until;
        step
    }

    /// Up to the end of the next test.
    fn test(&mut self) -> Step {
        let (series, start) = self.next();
        let step = then(self.wait(start), self.law.test(self.law.duration));
        self.series[series].1 += 1.0;
        self.now += self.law.duration;
        step
    }

    /// Through every test that starts before `end`.
    fn tests_before(&mut self, end: f64) -> Step {
        let (interval, mut step) = (self.law.interval, STAY);
        let is_due = |walk: &Self| {
            let (first, done) = walk.series[walk.next().0];
            done < count_before(first, interval, end)
        };
        while is_due(self) {
            step = then(step, self.test());
            // Until another series starts, each interval is like the last.
            let unstarted = self.series.iter().filter(|it| it.1 == 0.0).map(|it| it.0);
            let periods = ((unstarted.fold(end, f64::min) - self.now) / interval).floor() - 1.0;
            if periods >= 2.0 {
                let running = self.series.iter().filter(|it| it.1 > 0.0).count();
                let period = (0..running).fold(STAY, |period, _| then(period, self.test()));
                step = then(step, STAY.map(|state| power(state, period, periods)));
                self.series.iter_mut().filter(|it| it.1 > 0.0).for_each(|it| it.1 += periods - 1.0);
                self.now += (periods - 1.0) * interval;
            }
        }
        step
    }
}

impl PeriodicTest {
    pub(super) fn first_tests(&self) -> impl Iterator<Item = f64> {
        [self.first_test].into_iter().chain(self.other_first_tests.iter().copied())
    }

    /// The start of the test that is under way, if one is.
    fn running_test(&self, hours: f64) -> Option<f64> {
        let begun = count_before(self.first_test, self.interval, hours * (1.0 + 16.0 * f64::EPSILON));
        let start = self.first_test + (begun - 1.0) * self.interval;
        (self.duration > 0.0 && begun > 0.0 && hours - start <= self.duration).then_some(start)
    }

    /// From a time that lies within no test, to another.
    fn between(&self, from: f64, to: f64) -> Step {
        let mut walk = Walk::new(self, from);
        then(walk.tests_before(to), walk.wait(to))
    }

    /// The state as the test under way began and the hours since, or else the state at `hours`.
    pub(super) fn by_calendar(&self, hours: f64) -> Result<(State, Option<f64>), String> {
        if hours / self.interval.min(self.overhaul) > 1e14 {
            return Err("that is more than 1e14 tests away".into());
        }
        // As with no overhaul, the first test has not begun at its very instant.
        let running = self.running_test(hours).filter(|_| hours > self.first_test);
        let (mut end, mut step) = (running.unwrap_or(hours), STAY);
        let since = running.map(|start| (hours - start).max(0.0));
        let last =
            if self.overhaul.is_finite() { count_before(self.overhaul, self.overhaul, end) } else { 0.0 };
        for index in (0..MAX_OVERHAULS).map(|back| last - back as f64) {
            if index == 0.0 {
                return Ok((after(self.between(0.0, end)[0], step), since));
            }
            let due = index * self.overhaul;
            let start = self.running_test(due).map_or(due, |start| start + self.duration);
            (step, end) = (then(then(OVERHAUL, self.between(start, end)), step), start);
            let agree = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-15 * a.max(*b);
            if step[0].iter().zip(&step[2]).all(agree) {
                return Ok((step[0], since));
            }
        }
        Err(format!("its repair outlasts {MAX_OVERHAULS} overhauls"))
    }
}
