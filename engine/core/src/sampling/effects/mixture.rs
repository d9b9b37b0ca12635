//! Weighted states of an outcome, in which each variable's rarer state turns up as often as it is wanted.
//!
//! A share a₀ of the trials are Karp and Luby's. A share aᵢ are the same with variable i held in its rarer state,
//! whose probability is rᵢ. If M and Mᵢ are the envelope's masses in those cases, a state x that holds α sets is
//! drawn with probability
//!
//! p(x) · α · (a₀/M + Σ aᵢ/(Mᵢ·rᵢ)),
//!
//! where the sum is over the variables that x has in their rarer state. Each trial is weighed by the whole mixture,
//! as in Veach and Guibas's balance heuristic (doi:10.1145/218380.218498), so every trial serves every variable, and
//! every weight has a known limit. A variable with rᵢ = 0 needs no special case but for the limit of the weight.

use std::sync::Arc;

use rand::Rng;
use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;

use super::critical::{Row, Search, WORDS, for_each_trial, row};
use super::{Enclosed, Outcome};
use crate::base::{Cancel, Metered, Probability, Result};
use crate::circuit::Literal;
use crate::executor::cpu::{BATCH, Batch, Nominal};
use crate::sets::{DrawnSet, Member, SetSampler};

/// A smaller mass counts as none, so that its inverse fits a double.
const MIN_MASS: f64 = 1e-300;

/// A sum of scores from 0 to 1, and that of their squares.
pub(super) type Moments = [f64; 2];

#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Sums {
    pub(crate) trials: u64,
    /// The scores for the outcome's probability.
    pub(crate) outcome: Moments,
    /// By variable, over the trials in which it is critical: those same scores where it is in its usual state, and
    /// where it is in its rarer one, and there its own scores too. Empty if they are not wanted.
    pub(super) critical: Vec<[Moments; 3]>,
}

impl Sums {
    pub(crate) fn with_variables(variables: usize) -> Self {
        Self { critical: vec![[[0.0; 2]; 3]; variables], ..Self::default() }
    }

    pub(crate) fn merge(&mut self, next: &Self) {
        self.trials += next.trials;
        self.critical.resize(next.critical.len(), [[0.0; 2]; 3]);
        let own = self.outcome.iter_mut().chain(self.critical.as_flattened_mut().as_flattened_mut());
        own.zip(next.outcome.iter().chain(next.critical.as_flattened().as_flattened()))
            .for_each(|(a, b)| *a += b);
    }
}

fn add(moments: &mut Moments, score: f64) {
    *moments = [moments[0] + score, moments[1] + score * score];
}

/// One thread's memory.
#[derive(Default)]
pub(crate) struct Space {
    batch: Batch,
    drawn: DrawnSet,
    search: Search,
}

/// How to hold one variable in its rarer state. Mᵢ is M plus (1 − rᵢ) times the mass's slope, so a trial either takes
/// any set and then holds the variable, or takes a set for the sake of that member.
struct Holding {
    /// By variable, then one for holding none, and one for a marked set.
    kinds: WeightedAliasIndex<f64>,
    marked: SetSampler,
}

pub(crate) struct Mixture {
    pub(crate) outcome: Arc<Outcome>,
    pub(super) probabilities: Vec<Probability>,
    nominal: Nominal,
    sets: SetSampler,
    holding: Option<Holding>,
    /// a₀/M, and by variable aᵢ/Mᵢ. Each is 0 where nothing is drawn.
    pub(super) usual: f64,
    pub(super) held: Vec<f64>,
    pub(super) is_impossible: bool,
}

fn rarer(variable: usize, own: Probability) -> Member {
    Member(2 * variable as u32 + u32::from(own.failed > 0.5))
}

impl Enclosed {
    /// Its mass, and by variable what that gains with the variable in its rarer state.
    pub(crate) fn masses(&self, probabilities: &[Probability]) -> Metered<(f64, Vec<f64>)> {
        let (mass, slopes) = self.family.sum_with_slopes(|it| it.probability(probabilities).failed)?;
        let gain = |(index, &own): (usize, &Probability)| {
            (1.0 - own.smaller()) * slopes[rarer(index, own).0 as usize]
        };
        Ok((mass, probabilities.iter().enumerate().map(gain).collect()))
    }
}

impl Mixture {
    /// Karp and Luby's trials alone.
    pub(crate) fn plain(envelope: &Enclosed, probabilities: Vec<Probability>) -> Self {
        let sets = SetSampler::new(&envelope.family, &probabilities);
        Self {
            outcome: envelope.outcome.clone(),
            nominal: Nominal::new(&envelope.outcome.circuit, &probabilities),
            holding: None,
            usual: if sets.mass() < MIN_MASS { 0.0 } else { 1.0 / sets.mass() },
            held: vec![0.0; probabilities.len()],
            is_impossible: sets.mass() == 0.0 && envelope.is_impossible(&probabilities),
            sets,
            probabilities,
        }
    }

    /// `shares` is by variable, and then a₀. Only their proportions matter.
    pub(crate) fn new(envelope: &Enclosed, probabilities: &[Probability], shares: &[f64]) -> Metered<Self> {
        let (mass, gains) = envelope.masses(probabilities)?;
        let masses = || gains.iter().chain(&[0.0]).map(|gain| mass + gain).zip(shares);
        let is_drawn = |mass: f64| (MIN_MASS..f64::MAX).contains(&mass);
        let total: f64 = masses().filter(|it| is_drawn(it.0)).map(|it| it.1).sum();
        let rate = |(mass, &share)| if is_drawn(mass) && share > 0.0 { share / total / mass } else { 0.0 };
        let mut held: Vec<f64> = masses().map(rate).collect();

        let marks = probabilities.iter().zip(&held).map(|(&own, held)| match own {
            Probability { failed: ..=0.5, working } => Probability { failed: held * working, working: 0.0 },
            Probability { failed, .. } => Probability { failed: 0.0, working: held * failed },
        });
        let weights: Vec<_> = probabilities.iter().copied().chain(marks).collect();
        let marked = SetSampler::new(&envelope.family.marked()?, &weights);
        let kinds = WeightedAliasIndex::new(held.iter().map(|it| it * mass).chain([marked.mass()]).collect());
        let (usual, holding) = (held.pop().unwrap_or(0.0), kinds.ok().map(|kinds| Holding { kinds, marked }));
        Ok(Self { holding, usual, held, ..Self::plain(envelope, probabilities.to_vec()) })
    }

    /// The outcome's probability is this times the mean of its scores.
    pub(crate) fn span(&self) -> f64 {
        if self.usual > 0.0 { 1.0 / self.usual } else { 0.0 }
    }

    pub(crate) fn mass(&self) -> f64 {
        self.sets.mass()
    }

    /// Puts a set into each of the first `count` trials. Returns those that count, and the work.
    fn draw_sets(&self, space: &mut Space, count: usize, rng: &mut impl Rng) -> (Row, f64) {
        let (Space { batch, drawn, .. }, variables) = (space, self.probabilities.len());
        let (mut valid, mut work) = ([0; WORDS], 0.0);
        if self.holding.is_none() && self.usual == 0.0 {
            return (valid, work);
        }
        for trial in 0..count {
            let (sets, kind) = match self.holding.as_ref().map(|it| (it, it.kinds.sample(rng))) {
                Some((holding, kind)) if kind > variables => (&holding.marked, kind),
                other => (&self.sets, other.map_or(variables, |it| it.1)),
            };
            let held = self.probabilities.get(kind).map(|&own| rarer(kind, own));
            let mut set = |it: Member| {
                let variable = it.variable().checked_sub(variables).unwrap_or(it.variable());
                batch.set(self.nominal.node(variable), trial, !it.works());
            };
            let mut is_contrary = false;
            let steps = sets.draw(drawn, rng, |it| {
                is_contrary |= held == Some(Member(it.0 ^ 1));
                set(it);
            });
            held.into_iter().for_each(set);
            valid[trial / 64] |= u64::from(!is_contrary) << (trial % 64);
            work += 5.0 * (3 + steps) as f64;
        }
        (valid, work)
    }

    /// aᵢ/(Mᵢ·rᵢ).
    fn boost(&self, variable: usize) -> f64 {
        if self.held[variable] > 0.0 {
            self.held[variable] / self.probabilities[variable].smaller()
        } else {
            0.0
        }
    }

    /// Adds `count` trials to the sums, up to a batch, and returns their work. It refuses to pass `max_work` in
    /// looking for critical variables.
    pub(crate) fn run(
        &self,
        space: &mut Space,
        (count, max_work): (usize, f64),
        rng: &mut impl Rng,
        sums: &mut Sums,
        cancel: &Cancel,
    ) -> Result<f64> {
        let circuit = &self.outcome.circuit;
        let drawing = space.batch.draw(circuit, &self.nominal, rng);
        let (valid, drawing_sets) = self.draw_sets(space, count, rng);
        let Space { batch, drawn, search } = space;
        let (occurs, evaluation) = batch.evaluate(circuit, cancel)?;
        let hits: Row = std::array::from_fn(|word| occurs[word] & valid[word]);
        let mut work = drawing + drawing_sets + evaluation;
        sums.trials += count as u64;
        if hits == [0; WORDS] {
            return Ok(work);
        }

        let literal = |it: Member| Literal::of(self.nominal.node(it.variable())) ^ it.works();
        let (mut sets, mut densities) = ([f64::INFINITY; BATCH], [self.usual; BATCH]);
        for (word, hits) in hits.into_iter().enumerate().filter(|it| it.1 != 0) {
            cancel.check()?;
            let mut left = hits;
            let take = |count| {
                sets[64 * word + left.trailing_zeros() as usize] = count;
                left &= left - 1;
            };
            work += 3.0 * self.sets.count(drawn, hits, |it| batch.word(literal(it), word), take) as f64;
        }
        if self.holding.is_some() {
            for (variable, &own) in self.probabilities.iter().enumerate() {
                let (boost, is_rarer) = (self.boost(variable), row(batch, literal(rarer(variable, own))));
                for_each_trial(is_rarer, |trial| densities[trial] += boost);
            }
            work += drawing + 10.0 * self.probabilities.len() as f64;
        }
        // An infinite density is that of an impossible state, which counts only for the variable that was held.
        let score = |trial: usize, own: f64| match own {
            0.0 => 0.0,
            f64::INFINITY => 1.0 / sets[trial],
            _ => own / densities[trial] / sets[trial],
        };
        for_each_trial(hits, |trial| add(&mut sums.outcome, score(trial, self.usual)));
        if sums.critical.is_empty() {
            return Ok(work);
        }
        let take = |trial: usize, variable: usize, failed: bool| {
            let [in_usual, in_rarer, own] = &mut sums.critical[variable];
            if failed == rarer(variable, self.probabilities[variable]).works() {
                add(in_usual, score(trial, self.usual));
            } else {
                add(in_rarer, score(trial, self.usual));
                add(own, score(trial, self.usual + self.boost(variable)));
            }
        };
        Ok(work + search.run((circuit, batch), hits, max_work, cancel, take)?)
    }
}
