//! The mean of independent scores from 0 to 1, and an interval that allows for scores not yet seen.

use super::{Confidence, Interval, anytime};

/// Each pair is of the score and of its complement, so that whichever is small keeps its digits.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Scores {
    pub(crate) trials: u64,
    sums: [f64; 2],
    squares: [f64; 2],
}

impl Scores {
    #[inline]
    pub(crate) fn add(&mut self, score: f64, complement: f64) {
        self.merge(&Self {
            trials: 1,
            sums: [score, complement],
            squares: [score * score, complement * complement],
        });
    }

    /// From the sum of the scores and that of their squares.
    pub(crate) fn from_sums(trials: u64, [sum, squares]: [f64; 2]) -> Self {
        let rest = (trials as f64 - sum).max(0.0);
        Self { trials, sums: [sum, rest], squares: [squares, (rest - sum + squares).max(0.0)] }
    }

    pub(crate) fn complement(mut self) -> Self {
        self.sums.reverse();
        self.squares.reverse();
        self
    }

    /// Scores of 1 and of 0.
    pub(crate) fn add_ends(&mut self, ones: u64, zeros: u64) {
        let sums = [ones as f64, zeros as f64];
        self.merge(&Self { trials: ones + zeros, sums, squares: sums });
    }

    #[inline]
    pub(crate) fn merge(&mut self, next: &Self) {
        self.trials += next.trials;
        for side in 0..2 {
            self.sums[side] += next.sums[side];
            self.squares[side] += next.squares[side];
        }
    }

    pub(crate) fn means(&self) -> [f64; 2] {
        self.sums.map(|sum| sum / self.trials as f64)
    }

    /// Of one score.
    pub(crate) fn variance(&self) -> f64 {
        let side = usize::from(self.sums[1] < self.sums[0]);
        let deviations = self.squares[side] - self.sums[side] * self.means()[side];
        deviations.max(0.0) / (self.trials.max(2) - 1) as f64
    }

    /// The same as `intervals`, but for every number of trials at once.
    pub(crate) fn anytime(&self, confidence: Confidence) -> [Interval; 2] {
        let reach =
            anytime::reach(self.variance() * (self.trials.max(2) - 1) as f64, self.trials as f64, confidence);
        self.means().map(|mean| Interval { low: (mean - reach).max(0.0), high: (mean + reach).min(1.0) })
    }

    /// For the mean of the score, and of its complement.
    ///
    /// Each end is Wilson's, for the worst case: that the truth differs from the sample by a share of scores at
    /// that very end. Half a trial is added for continuity. So no sample, however calm, gives a narrow interval
    /// before a rare large score has had its chance to turn up.
    pub(crate) fn intervals(&self, confidence: Confidence) -> [Interval; 2] {
        let ([mean, rest], trials, variance) = (self.means(), self.trials as f64, self.variance());
        let reach = |room: f64| {
            if room <= 0.0 {
                return 0.0;
            }
            // The share d solves d²·trials = z²·(1 − d)·(spread + d).
            let (spread, k) = (variance / room / room, confidence.z * confidence.z / trials);
            let half = k * (1.0 - spread) / 2.0;
            let share = (half + (half * half + (1.0 + k) * k * spread).sqrt()) / (1.0 + k);
            room * (share + 0.5 / trials).min(1.0)
        };
        let (down, up) = (reach(mean), reach(rest));
        [Interval { low: mean - down, high: mean + up }, Interval { low: rest - up, high: rest + down }]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_cover_a_rare_large_score_at_every_rarity() {
        // Scores are 1 with probability p and otherwise 0.001, so the coverage is a binomial sum.
        let (trials, confidence) = (2000, Confidence::new(0.95));
        for p in (1..400).map(|step| f64::from(step) * 5e-5) {
            let (truth, mut chance, mut covered) = (p + (1.0 - p) * 0.001, (1.0 - p).powi(trials), 0.0);
            for ones in 0..120 {
                let mut scores = Scores::default();
                scores.add_ends(ones as u64, 0);
                (ones..trials).for_each(|_| scores.add(0.001, 0.999));
                let [interval, _] = scores.intervals(confidence);
                covered += if (interval.low..=interval.high).contains(&truth) { chance } else { 0.0 };
                chance *= f64::from(trials - ones) / f64::from(ones + 1) * p / (1.0 - p);
            }
            assert!(covered > 0.9, "{covered} at {p}");
        }
    }
}
