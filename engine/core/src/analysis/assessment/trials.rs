//! Runs trials: draws the probabilities, and evaluates the tape on them.

use std::sync::Arc;

use super::draws::{Draws, LANES, Lanes};
use super::sketch::{self, Grid};
use crate::base::stats::Scores;
use crate::base::{Cancel, Metered, Probability};
use crate::circuit::Literal;
use crate::exact::{Solution, Values};
use crate::executor::VectorPath;
use crate::sampling::scored::generator;

/// A larger tape is evaluated one trial at a time, since lanes would take eight times the memory.
const MAX_SLOTS_IN_LANES: usize = 1 << 20;
/// One pair of groups of trials in this many also says where the uncertainty comes from.
pub(super) const ROUND: usize = 16;
const BLOCK_WORK: usize = 400_000;

pub(super) struct Trials {
    pub(super) solution: Arc<Solution>,
    pub(super) root: Literal,
    pub(super) means: Vec<Probability>,
    pub(super) draws: Draws,
    pub(super) path: VectorPath,
}

enum Slots {
    Wide(Values<LANES>),
    Narrow(Values<1>),
}

pub(crate) struct Workspace {
    slots: Slots,
    registers: Vec<Lanes>,
    /// By target: this group's draws, and the last one's.
    drawn: [Vec<[Probability; LANES]>; 2],
}

/// A block's results, or the sum of many.
#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Tally {
    pub(super) results: Scores,
    /// A block has its trials' bins, and a sum has the bins' counts.
    bins: Vec<u16>,
    pub(super) counts: Vec<u64>,
    pub(super) range: Option<[f64; 2]>,
    pub(super) meeting_target: u64,
    /// By target.
    pub(super) strays: Vec<u64>,
    pub(super) variances: Vec<f64>,
    /// The results of each half of the states, where a trial is itself sampled.
    pub(super) halves: Option<Box<Tally>>,
}

pub(super) fn halfway(a: Probability, b: Probability) -> Probability {
    Probability { failed: a.failed.midpoint(b.failed), working: a.working.midpoint(b.working) }
}

pub(super) fn change(a: Probability, b: Probability) -> f64 {
    if a.failed < 0.5 { a.failed - b.failed } else { b.working - a.working }
}

impl Tally {
    pub(super) fn add(&mut self, result: Probability, grid: Grid, target: Option<f64>) {
        let place = sketch::place(result);
        self.results.add(result.failed, result.working);
        self.bins.push(grid.bin(place));
        self.widen([place; 2]);
        self.meeting_target += u64::from(target.is_some_and(|it| place <= it));
    }

    fn widen(&mut self, [low, high]: [f64; 2]) {
        self.range = Some(self.range.map_or([low, high], |own| [own[0].min(low), own[1].max(high)]));
    }

    pub(super) fn merge(&mut self, block: &Self) {
        self.results.merge(&block.results);
        sketch::count(&mut self.counts, &block.bins);
        block.range.into_iter().for_each(|range| self.widen(range));
        self.meeting_target += block.meeting_target;
        block.halves.iter().for_each(|it| self.halves.get_or_insert_default().merge(it));
        self.strays.resize(block.strays.len(), 0);
        self.variances.resize(block.variances.len(), 0.0);
        self.strays.iter_mut().zip(&block.strays).for_each(|(own, more)| *own += more);
        self.variances.iter_mut().zip(&block.variances).for_each(|(own, more)| *own += more);
    }
}

impl Trials {
    /// Of one trial, in about nanoseconds.
    pub(super) fn work(&self) -> usize {
        60 + self.draws.work() + self.solution.tape.slots()
    }

    pub(super) fn per_block(&self) -> usize {
        (BLOCK_WORK / self.work() / LANES / 2).clamp(1, 256) * 2 * LANES
    }

    pub(super) fn workspace(&self) -> Metered<Workspace> {
        let slots = match self.solution.tape.slots() {
            ..=MAX_SLOTS_IN_LANES => Slots::Wide(self.values()?),
            _ => Slots::Narrow(self.values()?),
        };
        let drawn = [(); 2].map(|()| vec![[Probability::WORKING; LANES]; self.draws.targets.len()]);
        Ok(Workspace { slots, registers: self.draws.registers(), drawn })
    }

    fn values<const N: usize>(&self) -> Metered<Values<N>> {
        let mut values = self.solution.tape.values()?;
        for (variable, &mean) in self.means.iter().enumerate() {
            (0..N).for_each(|lane| values.set(variable, lane, mean));
        }
        Ok(values)
    }

    /// Gives `take` the values of each `N` lanes, with the first of those.
    #[inline(always)]
    fn evaluate<const N: usize>(
        &self,
        values: &mut Values<N>,
        drawn: &[[Probability; LANES]],
        mut take: impl FnMut(&Values<N>, usize) -> Metered<()>,
    ) -> Metered<()> {
        for first in (0..LANES).step_by(N) {
            for (target, drawn) in self.draws.targets.iter().zip(drawn) {
                (0..N).for_each(|lane| values.set(target.variable, lane, drawn[first + lane]));
            }
            self.path.run(
                #[inline(always)]
                || self.solution.tape.forward(values, 0),
            );
            take(values, first)?;
        }
        Ok(())
    }

    /// Gives `take` each trial's result, and adds to the tally's counts by target.
    pub(super) fn run_block(
        &self,
        space: &mut Workspace,
        [seed, block]: [u64; 2],
        tally: &mut Tally,
        cancel: &Cancel,
        take: impl FnMut(&mut Tally, Probability),
    ) -> Metered<()> {
        let Workspace { slots, registers, drawn } = space;
        match slots {
            Slots::Wide(values) => self.run(values, registers, drawn, [seed, block], tally, cancel, take),
            Slots::Narrow(values) => self.run(values, registers, drawn, [seed, block], tally, cancel, take),
        }
    }

    #[expect(clippy::too_many_arguments, reason = "the workspace is taken apart to choose the lanes")]
    fn run<const N: usize>(
        &self,
        values: &mut Values<N>,
        registers: &mut [Lanes],
        drawn: &mut [Vec<[Probability; LANES]>; 2],
        [seed, block]: [u64; 2],
        tally: &mut Tally,
        cancel: &Cancel,
        mut take: impl FnMut(&mut Tally, Probability),
    ) -> Metered<()> {
        let (mut rng, groups) = (generator(seed, block, 0), self.per_block() / LANES);
        let heed = || if cancel.is_cancelled() { Err(crate::base::Halt::Cancelled) } else { Ok(()) };
        tally.strays.resize(self.draws.targets.len(), 0);
        tally.variances.resize(self.draws.targets.len(), 0.0);
        for group in 0..groups {
            self.draws.draw(registers, &mut rng, &mut drawn[group % 2], &mut tally.strays);
            self.evaluate(values, &drawn[group % 2], |values, _| {
                (0..N).for_each(|lane| take(tally, values.get(self.root, lane)));
                heed()
            })?;
            if (block.wrapping_mul(groups as u64).wrapping_add(group as u64)) % ROUND as u64 == 1 {
                self.attribute(values, drawn, &mut tally.variances, heed)?;
            }
        }
        Ok(())
    }

    /// The variance is half the mean squared difference of two trials. A component's part of that difference is
    /// its own change times the slope halfway, which splits an interaction of two equally. Parts that share no
    /// draw are uncorrelated, so only the products within a group are kept, and they bring no noise.
    fn attribute<const N: usize>(
        &self,
        values: &mut Values<N>,
        [first, second]: &[Vec<[Probability; LANES]>; 2],
        variances: &mut [f64],
        heed: impl Fn() -> Metered<()>,
    ) -> Metered<()> {
        let pairs = || first.iter().zip(second);
        let middle: Vec<_> =
            pairs().map(|(a, b)| std::array::from_fn(|lane| halfway(a[lane], b[lane]))).collect();
        self.evaluate(values, &middle, |values, offset| {
            let slopes = self.solution.tape.backward(values, self.root)?;
            let mut of_groups = vec![[0.0; N]; self.draws.steps()];
            let mut parts: Vec<[f64; N]> = Vec::with_capacity(first.len());
            for (target, (a, b)) in self.draws.targets.iter().zip(pairs()) {
                let part = std::array::from_fn(|lane| {
                    slopes[target.variable][lane] * change(a[offset + lane], b[offset + lane])
                });
                of_groups[target.group].iter_mut().zip(part).for_each(|(all, part)| *all += part);
                parts.push(part);
            }
            for ((target, part), variance) in self.draws.targets.iter().zip(parts).zip(&mut *variances) {
                *variance +=
                    part.iter().zip(of_groups[target.group]).map(|(own, all)| own * all).sum::<f64>();
            }
            heed()
        })
    }
}
