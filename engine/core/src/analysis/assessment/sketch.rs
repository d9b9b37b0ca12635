//! The distribution of the trials' results, in fixed memory.
//!
//! A result's place is ln(−ln R), which keeps the digits of a tiny Q and of a tiny R alike. A pilot centres the
//! bins, which are finest there and widen outward by a hyperbolic sine.

use crate::base::Probability;

const BINS: usize = 8192;
/// In the hyperbolic sine's argument, to each side. That is some 11,000 times the pilot's spread.
const REACH: f64 = 10.0;

pub(super) fn place(result: Probability) -> f64 {
    libm::log(
        if result.failed < 0.5 { -libm::log1p(-result.failed) } else { -libm::log(result.working) }.abs(),
    )
}

pub(super) fn result(place: f64) -> Probability {
    Probability::from_hazard(libm::exp(place))
}

#[derive(Clone, Copy)]
pub(super) struct Grid {
    centre: f64,
    spread: f64,
}

impl Grid {
    pub(super) fn new(mut pilot: Vec<f64>) -> Self {
        pilot.retain(|it| it.is_finite());
        pilot.sort_by(f64::total_cmp);
        let at =
            |share: f64| pilot.get((share * (pilot.len() as f64 - 1.0)) as usize).copied().unwrap_or(0.0);
        let spread = [at(0.75) - at(0.25), (at(1.0) - at(0.0)) / 4.0, 0.1].into_iter().find(|&it| it > 0.0);
        Self { centre: at(0.5), spread: spread.unwrap_or(1.0) }
    }

    /// The first and the last bin have no outer end.
    #[inline]
    pub(super) fn bin(self, place: f64) -> u16 {
        let offset = (place - self.centre) / self.spread;
        let angle = libm::log(offset.abs() + (offset * offset + 1.0).sqrt()).copysign(offset);
        ((angle / REACH + 1.0) * (BINS / 2) as f64).min((BINS - 1) as f64) as u16
    }

    /// Of a position among the bins.
    fn place(self, position: f64) -> f64 {
        self.centre + self.spread * libm::sinh((position / (BINS / 2) as f64 - 1.0) * REACH)
    }
}

pub(super) struct Sketch {
    grid: Grid,
    /// By bin: the trials in it and before it.
    totals: Vec<u64>,
    /// The least and the greatest place.
    range: [f64; 2],
}

pub(super) fn count(counts: &mut Vec<u64>, bins: &[u16]) {
    counts.resize(BINS, 0);
    bins.iter().for_each(|&bin| counts[usize::from(bin)] += 1);
}

impl Sketch {
    pub(super) fn new(grid: Grid, counts: &[u64], range: [f64; 2]) -> Self {
        let totals = counts.iter().scan(0, |total, count| Some(*total + count).inspect(|&it| *total = it));
        Self { grid, totals: totals.collect(), range }
    }

    fn before(&self, bin: usize) -> f64 {
        bin.checked_sub(1).map_or(0.0, |it| self.totals[it] as f64)
    }

    /// The place that `rank` trials lie below. `within` takes how far into its bin that is, and gives how far to go.
    fn at(&self, rank: f64, within: fn(f64) -> f64) -> f64 {
        let bin = self.totals.partition_point(|&total| (total as f64) < rank.max(0.5)).min(BINS - 1);
        let share = within((rank - self.before(bin)) / (self.totals[bin] as f64 - self.before(bin)).max(1.0));
        match bin {
            0 if share < 1.0 => self.range[0],
            _ if bin == BINS - 1 && share > 0.0 => self.range[1],
            _ => self.grid.place(bin as f64 + share.clamp(0.0, 1.0)).clamp(self.range[0], self.range[1]),
        }
    }

    pub(super) fn quantile(&self, level: f64) -> f64 {
        self.at(level * self.before(BINS), |share| share)
    }

    /// Between the order statistics that are `z` standard errors to each side. It has no end where no trial does.
    pub(super) fn interval(&self, level: f64, z: f64) -> [f64; 2] {
        let trials = self.before(BINS);
        let (rank, reach) = (level * trials, z * (trials * level * (1.0 - level)).sqrt() + 1.0);
        // Within a bin the trials are taken as even. That is only safe while the interval spans several.
        let is_coarse = self.at(rank + reach, |_| 0.0) <= self.at(rank - reach, |_| 1.0);
        let [down, up]: [fn(f64) -> f64; 2] = if is_coarse { [|_| 0.0, |_| 1.0] } else { [|it| it; 2] };
        [
            if rank - reach < 0.0 { f64::NEG_INFINITY } else { self.at(rank - reach, down) },
            if rank + reach > trials { f64::INFINITY } else { self.at(rank + reach, up) },
        ]
    }

    /// About `count` bars of equal width in the place, with their ends and shares. The outer two take the tails.
    pub(super) fn histogram(&self, count: usize) -> Vec<([f64; 2], f64)> {
        let ends = [0.001, 0.999]
            .map(|it| self.quantile(it).clamp(self.grid.place(1.0), self.grid.place((BINS - 1) as f64)));
        let edge = |index: usize| {
            usize::from(self.grid.bin(ends[0] + (ends[1] - ends[0]) * index as f64 / count as f64))
        };
        let mut edges: Vec<usize> = [0].into_iter().chain((0..=count).map(edge)).chain([BINS]).collect();
        edges.dedup();
        let place = |edge: usize| match edge {
            0 => self.range[0],
            BINS => self.range[1],
            _ => self.grid.place(edge as f64).clamp(self.range[0], self.range[1]),
        };
        let bar = |pair: &[usize]| {
            (
                [place(pair[0]), place(pair[1])],
                (self.before(pair[1]) - self.before(pair[0])) / self.before(BINS),
            )
        };
        edges.windows(2).map(bar).filter(|(ends, share)| *share > 0.0 || ends[0] < ends[1]).collect()
    }
}
