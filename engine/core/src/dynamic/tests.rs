//! Each reduction against the plain chain, and each kind of simulation against the chain.

use std::sync::Arc;

use super::System;
use super::chain::{Chain, Limit, Measure, Options};
use super::random::random_system;
use super::simulation::{Course, Simulation};
use crate::base::stats::Confidence;
use crate::base::{Cancel, EstimateKind, Figure};
use crate::sampling::scored::generator;

const HOURS: f64 = 3.0;

/// The chain's states, and its unavailability, frequency, unreliability, long run and mean time to failure.
fn solve(system: &System, options: Options) -> Option<(usize, [f64; 5])> {
    let cancel = &Cancel::default();
    let chain = Chain::new(system, options, cancel).ok()?;
    let first = Chain::new(system, Options { stops_at_failure: true, ..options }, cancel).ok()?;
    let mean = |chain: &Chain, hours, measure| {
        let means = chain.at(hours, cancel).ok()?;
        Some(chain.measures.iter().position(|it| *it == measure).map_or(0.0, |it| means[it]))
    };
    let down = Measure::Pattern(1);
    let values = [
        mean(&chain, HOURS, down)?,
        mean(&chain, HOURS, Measure::Flow([0, 1]))?,
        mean(&first, HOURS, down)?,
        mean(&chain, f64::INFINITY, down)?,
        first.time_to_failure(cancel).ok()?,
    ];
    Some((chain.states() + first.states(), values))
}

const LIMIT: Limit = Limit(1 << 21);

#[test]
fn each_reduction_gives_what_the_plain_chain_does() {
    let mut reduced = [0; 3];
    for seed in 0..700 {
        let Some(system) = random_system(seed, 0.3) else { continue };
        let Some((states, plain)) = solve(&system, Options::plain(LIMIT)) else { continue };
        for (count, (uses_symmetry, uses_dont_care)) in
            reduced.iter_mut().zip([(true, false), (false, true), (true, true)])
        {
            let (own, values) =
                solve(&system, Options { uses_symmetry, uses_dont_care, ..Options::plain(Limit::USUAL) })
                    .unwrap();
            *count += usize::from(own < states);
            for (value, plain) in values.into_iter().zip(plain) {
                let is_close = value == plain || (value / plain - 1.0).abs() < 1e-9;
                assert!(
                    is_close,
                    "seed {seed}, symmetry {uses_symmetry}, don't-care {uses_dont_care}: {values:?}, {plain}"
                );
            }
        }
    }
    assert!(reduced.iter().all(|&it| it > 40), "{reduced:?}");
}

/// Counts the figures that are precise, and those whose intervals miss the truth.
#[derive(Debug, Default)]
struct Record {
    precise: usize,
    missed: Vec<String>,
}

impl Record {
    fn check(&mut self, figure: Figure, truth: f64, context: &str) {
        self.precise += usize::from(figure.kind == EstimateKind::Estimated && figure.relative_error() < 0.5);
        if !(figure.low * (1.0 - 1e-9) <= truth && truth <= figure.high * (1.0 + 1e-9)) {
            self.missed.push(format!("{context}: {figure:?} for {truth:e}"));
        }
    }
}

#[test]
fn histories_agree_with_the_chain_as_they_come_and_biased() {
    let confidence = Confidence::new(0.999_999);
    for (rate, is_biased) in [(0.3, false), (0.3, true), (1e-4, true)] {
        let mut record = Record::default();
        for seed in 0..250 {
            let Some(system) = random_system(seed, rate).map(Arc::new) else { continue };
            let Some((_, [down, _, failed, steady, life])) = solve(&system, Options::plain(LIMIT)) else {
                continue;
            };
            let run = |course| {
                let simulation = Simulation::new(system.clone(), course, &[], is_biased);
                let tally = simulation.run(4000, generator(seed, 0, 0), 100_000_000, &Cancel::default());
                tally.ok().map(|it| (simulation, it))
            };
            let (context, (period, tally)) = (
                format!("seed {seed} at {rate}, biased {is_biased}"),
                run(Course::Window([0.0, HOURS])).unwrap(),
            );
            record.check(period.unavailability(&tally, confidence), down, &format!("{context}, at the end"));
            record.check(
                period.unreliability(&tally, confidence),
                failed,
                &format!("{context}, unreliability"),
            );
            if let Some((cycles, tally)) = system.has_cycles().then(|| run(Course::Cycle)).flatten() {
                record.check(
                    cycles.mean_unavailability(&tally, confidence),
                    steady,
                    &format!("{context}, cycles"),
                );
                record.check(
                    cycles.time_to_failure(&tally, confidence),
                    life,
                    &format!("{context}, time to failure"),
                );
            }
        }
        assert!(record.missed.is_empty() && record.precise > 250, "{record:#?}");
    }
}
