//! A forecast's mean where a group is simulated, so that every value is dear and has an error of its own.

use rand::RngExt;

use super::Schedule;
use crate::analysis::time::edges;
use crate::base::stats::Confidence;
use crate::base::{Estimate, EstimateKind, Figure, Result};
use crate::live::SEED;
use crate::sampling::scored::generator;

/// They are narrowest at the start, where the repairs that are under way end.
const STRATA: u32 = 24;

impl Schedule<'_> {
    /// Two times are drawn in each stratum, and their difference shows the error of drawing. The values share one
    /// seed, so the ends of their intervals are added up.
    pub(super) fn drawn_means(&mut self) -> Result<Vec<Estimate>> {
        let (horizon, outputs, mut rng) =
            (self.question.hours, self.question.outputs, generator(SEED, 0, u64::MAX));
        let strata = (1..STRATA).map(|it| horizon * (f64::from(it) / f64::from(STRATA)).powi(3));
        // By output: the value, its two ends, its deviation, and the variance of drawing.
        let (mut sums, mut is_reliable) = (vec![[0.0; 5]; outputs.len()], vec![true; outputs.len()]);
        for stratum in edges(strata.chain(self.stages())).windows(2) {
            let share = (stratum[1] - stratum[0]) / horizon / 2.0;
            let mut draw =
                || self.at(stratum[0] + rng.random::<f64>() * (stratum[1] - stratum[0])).map(<[_]>::to_vec);
            let pair = [draw()?, draw()?];
            for ((sums, is_reliable), &output) in sums.iter_mut().zip(&mut is_reliable).zip(outputs) {
                let pair = [pair[0][output], pair[1][output]];
                for it in pair {
                    let own = [
                        it.probability.failed,
                        it.unavailability.low,
                        it.unavailability.high,
                        it.variance.sqrt(),
                    ];
                    sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += share * own);
                    *is_reliable &= it.kind != EstimateKind::Unreliable;
                }
                sums[4] += (share * (pair[0].probability.failed - pair[1].probability.failed)).powi(2);
            }
        }
        // A few strata hold most of the variance.
        let student = Confidence::new(0.95).student(7.0);
        let mean = |([value, low, high, deviation, drawing], is_reliable): ([f64; 5], bool)| {
            let kind = match value {
                _ if !is_reliable && high - low > value => EstimateKind::Unreliable,
                0.0 => EstimateKind::UpperBound,
                _ => EstimateKind::Estimated,
            };
            let (low, high) =
                ((low - student * drawing.sqrt()).max(0.0), (high + student * drawing.sqrt()).min(1.0));
            Figure { value: value.min(1.0), low, high, variance: deviation * deviation + drawing, kind }
                .into()
        };
        Ok(sums.into_iter().zip(is_reliable).map(mean).collect())
    }
}
