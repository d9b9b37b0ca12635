//! The two ways in which events wait: by their rates, and by their times.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::{Rng, RngExt};
use rand_distr::weighted::WeightedAliasIndex;

/// With fewer rates the tree alone is the quicker.
const MIN_TABLE: usize = 17;

/// The most that each rate can be.
pub(super) struct Ceilings {
    pub(super) rates: Vec<f64>,
    total: f64,
    table: Option<WeightedAliasIndex<f64>>,
}

impl Ceilings {
    pub(super) fn new(rates: Vec<f64>) -> Self {
        let table = (rates.len() >= MIN_TABLE).then(|| WeightedAliasIndex::new(rates.clone()).ok()).flatten();
        Self { total: rates.iter().sum(), rates, table }
    }
}

/// A tree of sums, so that a change and a draw each take a logarithmic time. No sum is ever a difference.
#[derive(Clone)]
pub(super) struct Rates(Vec<f64>);

impl Rates {
    pub(super) fn new(count: usize) -> Self {
        Self(vec![0.0; 2 * count.next_power_of_two()])
    }

    #[inline]
    pub(super) fn total(&self) -> f64 {
        self.0[1]
    }

    #[inline]
    pub(super) fn set(&mut self, index: usize, rate: f64) {
        let (mut node, mut sum) = (self.0.len() / 2 + index, rate);
        self.0[node] = sum;
        while node > 1 {
            sum += self.0[node ^ 1];
            node /= 2;
            self.0[node] = sum;
        }
    }

    /// In proportion to its rate. The total must be above 0.
    #[inline]
    pub(super) fn pick(&self, ceilings: &Ceilings, rng: &mut impl Rng) -> usize {
        // A walk down a deep tree waits for each level, and takes longer than a few refused draws.
        if let Some(table) = ceilings.table.as_ref().filter(|_| self.total() >= ceilings.total / 3.0) {
            loop {
                let index = rng.sample(table);
                if rng.random::<f64>() * ceilings.rates[index] < self.0[self.0.len() / 2 + index] {
                    return index;
                }
            }
        }
        let (mut node, mut left) = (1, rng.random::<f64>() * self.total());
        while 2 * node < self.0.len() {
            // Rounding must not lead into a side that is empty.
            let goes_right = (left >= self.0[2 * node]) & (self.0[2 * node + 1] > 0.0);
            left -= std::hint::select_unpredictable(goes_right, self.0[2 * node], 0.0);
            node = 2 * node + usize::from(goes_right);
        }
        node - self.0.len() / 2
    }

    #[inline]
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.0.copy_from_slice(&other.0);
    }
}

/// What happens at one instant is taken in this order, so that a unit is back before another is taken out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Alarm {
    Restore,
    Delivery,
    Inspection,
    Wear,
    Replace,
    Script,
}

const ALARMS: [Alarm; 8] = {
    use Alarm::*;
    [Restore, Delivery, Inspection, Wear, Replace, Script, Script, Script]
};

/// Alarms by time. One that is called off stays, and is known by a stamp that is no longer its unit's.
#[derive(Clone, Default)]
pub(super) struct Timers(BinaryHeap<Reverse<u128>>);

impl Timers {
    /// Times that are not negative are ordered like their bits.
    #[inline]
    pub(super) fn push(&mut self, time: f64, alarm: Alarm, index: usize, stamp: u32) {
        let rest = (alarm as u64) << 61 | (index as u64) << 32 | u64::from(stamp);
        self.0.push(Reverse(u128::from(time.to_bits()) << 64 | u128::from(rest)));
    }

    /// The time of the first that still holds. `stamp` gives a unit's.
    #[inline]
    pub(super) fn first(&mut self, stamp: impl Fn(usize) -> u32) -> f64 {
        while let Some(&Reverse(entry)) = self.0.peek() {
            match Self::read(entry) {
                (Alarm::Restore | Alarm::Wear | Alarm::Replace, unit) if stamp(unit) != entry as u32 => {
                    self.0.pop()
                }
                _ => return f64::from_bits((entry >> 64) as u64),
            };
        }
        f64::INFINITY
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<(Alarm, usize)> {
        self.0.pop().map(|it| Self::read(it.0))
    }

    #[inline]
    fn read(entry: u128) -> (Alarm, usize) {
        (ALARMS[(entry >> 61) as usize & 7], (entry >> 32) as usize & ((1 << 29) - 1))
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }
}
