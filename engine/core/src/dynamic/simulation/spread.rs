//! The distribution of a period's downtime, in bins that are less than 1% wide.

use std::collections::BTreeMap;

use crate::base::stats::Confidence;
use crate::base::{EstimateKind, Figure};

/// A bin is the exponent and the first seven bits of a share of the period. Those below 2^-40 share the first.
const SHIFT: u32 = 45;
const BINS: u64 = 40 << 7;

/// Its ends are those that were seen, so that a fixed repair time comes out as it is.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
struct Bin {
    count: u64,
    least: f64,
    most: f64,
}

impl Bin {
    const EMPTY: Self = Self { count: 0, least: f64::INFINITY, most: 0.0 };

    #[inline]
    fn merge(&mut self, next: Self) {
        *self = Self {
            count: self.count + next.count,
            least: self.least.min(next.least),
            most: self.most.max(next.most),
        };
    }
}

/// For one block. It holds only the histories that have some downtime.
#[derive(Default)]
pub(super) struct Binning(Vec<Bin>);

impl Binning {
    #[inline]
    pub(super) fn add(&mut self, share: f64) {
        if self.0.is_empty() {
            self.0.resize(BINS as usize + 1, Bin::EMPTY);
        }
        let below_one = (1f64.to_bits() >> SHIFT).saturating_sub(share.to_bits() >> SHIFT);
        self.0[BINS.saturating_sub(below_one) as usize].merge(Bin { count: 1, least: share, most: share });
    }

    pub(super) fn finish(self) -> Spread {
        Spread((0..).zip(self.0).filter(|it| it.1.count > 0).collect())
    }
}

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Spread(BTreeMap<u16, Bin>);

impl Spread {
    pub(super) fn merge(&mut self, next: &Self) {
        next.0.iter().for_each(|(&place, &bin)| self.0.entry(place).or_insert(Bin::EMPTY).merge(bin));
    }

    /// The least, the likeliest and the greatest share that the history of this rank from the top may have.
    fn ranked(&self, mut rank: f64) -> [f64; 3] {
        for bin in self.0.values().rev() {
            if rank <= bin.count as f64 {
                return [
                    bin.least,
                    bin.most - (bin.most - bin.least) * (rank / bin.count as f64).max(0.0),
                    bin.most,
                ];
            }
            rank -= bin.count as f64;
        }
        [0.0; 3]
    }

    /// In hours. The interval lies between two order statistics, and so assumes no distribution.
    pub(super) fn quantile(&self, level: f64, histories: u64, hours: f64, confidence: Confidence) -> Figure {
        let rank = (1.0 - level) * histories as f64;
        let reach = confidence.z * (rank * level).sqrt() + confidence.z * confidence.z / 3.0 + 1.0;
        let high = if rank - reach >= 1.0 { self.ranked(rank - reach)[2] } else { 1.0 };
        let [low, value, high] =
            [self.ranked(rank + reach)[0], self.ranked(rank)[1], high].map(|it| it * hours);
        let variance = ((high - low) / 2.0 / confidence.z).powi(2);
        Figure { value, low, high, variance, kind: EstimateKind::Estimated }
    }
}
