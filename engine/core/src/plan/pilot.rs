//! A sampling method after its pilot run, and the work that it would need.

use crate::base::stats::Scores;
use crate::base::{Cancel, Method, Probability, Result};
use crate::sampling::scored::{PILOT_BLOCK, Prepared, generator, replicates};

/// A pilot with fewer full scores says nothing about Q.
const MIN_HITS: f64 = 3.0;
/// The fewest replicates from which a pilot judges their variance.
const MIN_REPLICATES: u64 = 4;
/// An interval from known limits is the surer, so a method with none must be this many times quicker.
const REPLICATE_HANDICAP: f64 = 2.0;

pub(super) struct Tried {
    /// None for direct sampling.
    pub(super) prepared: Option<Prepared>,
    pub(super) scores: Scores,
    /// The trials of one call of the scorer, and their work.
    pub(super) batch: (u64, f64),
}

impl Tried {
    /// With no `work`, it only counts what a batch takes.
    pub(super) fn new(mut prepared: Prepared, work: f64, cancel: &Cancel) -> Result<Self> {
        let (mut rng, mut scores) = (generator(0, PILOT_BLOCK, 0), Scores::default());
        let (mut spent, mut batches) = (0.0, 0);
        let min_batches = if prepared.method.is_replicated() && work > 0.0 { MIN_REPLICATES } else { 1 };
        // A fork keeps the pilot's scratch memory from being copied to every thread.
        let mut scorer = prepared.scorer.fork();
        while prepared.certain().is_none() && (batches < min_batches || spent < work) {
            (spent, batches) = (spent + scorer.score(&mut rng, &mut scores, cancel)?, batches + 1);
        }
        prepared.work += spent;
        let trials = scores.trials * scorer.trials_per_score();
        Ok(Self {
            prepared: Some(prepared),
            scores,
            batch: (trials / batches.max(1), spent / batches as f64),
        })
    }

    pub(super) fn method(&self) -> Method {
        self.prepared.as_ref().map_or(Method::Direct, |it| it.method)
    }

    /// By how much its need is overstated.
    pub(super) fn handicap(&self) -> f64 {
        if self.method().is_replicated() { REPLICATE_HANDICAP } else { 1.0 }
    }

    fn span(&self) -> f64 {
        self.prepared.as_ref().map_or(1.0, |it| it.scale.span)
    }

    fn mean(&self) -> Probability {
        let [failed, working] = self.scores.means();
        self.prepared.as_ref().map_or(Probability { failed, working }, |it| it.scale.mean(&self.scores))
    }

    /// How many full scores its estimate rests on.
    fn hits(&self) -> f64 {
        self.mean().smaller() / self.span() * self.scores.trials as f64
    }

    /// The work to a relative `error`, if the smaller probability is `truth`.
    pub(super) fn need(&self, truth: f64, error: f64, z: f64) -> f64 {
        let (range, trials) = (self.span() / truth, self.scores.trials as f64);
        if self.method().is_replicated() {
            // Replicates far below what another pilot saw have missed the mass, and none can tell a rare success.
            let mean = self.mean().failed;
            if !(truth / 3.0..0.5).contains(&mean) {
                return f64::INFINITY;
            }
            // A few replicates mostly understate a skewed variance.
            let spread = replicates::relative_variance(&self.scores);
            let spread = spread * (1.0 + 8.0 * (1.0 + spread) / trials);
            return self.handicap() * replicates::needed(spread, error, z) * self.batch.1;
        }
        // One more full score guards against a calm pilot, and no scores vary more than those at the two ends.
        let variance = (range * range * (self.scores.variance() + 1.0 / trials)).min(range);
        z * z * (variance / error + range / 2.0) / error * self.batch.1 / self.batch.0 as f64
    }
}

/// Q, if the pilots have seen enough to tell.
pub(super) fn seen(tried: &[Tried]) -> Option<Probability> {
    let of_kind =
        |is_replicated: bool| tried.iter().filter(move |it| it.method().is_replicated() == is_replicated);
    let surest =
        of_kind(false).filter(|it| it.hits() >= MIN_HITS).max_by(|a, b| a.hits().total_cmp(&b.hits()));
    // Replicates err on the low side, so the greatest is the best guess.
    let replicated = of_kind(true).map(Tried::mean).filter(|it| it.failed > 0.0 && it.failed < 0.5);
    surest.map(Tried::mean).or_else(|| replicated.max_by(|a, b| a.failed.total_cmp(&b.failed)))
}

/// A probability far below what any pilot could have seen.
pub(super) fn unseen(tried: &[Tried]) -> f64 {
    tried.iter().map(|it| it.span() / it.scores.trials as f64).fold(1.0, f64::min) * 1e-6
}
