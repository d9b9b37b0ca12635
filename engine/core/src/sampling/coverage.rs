//! Kumamoto's coverage method: Q = D1 − D2·E[2/α].
//!
//! D1 and D2 are the first two sums of inclusion-exclusion, and α counts the minimal cuts that have occurred,
//! given a pair of them. Where the pairs are too many, it is Karp and Luby's first-order form, Q = D1·E[1/α].

use std::sync::Arc;

use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;
use rand_pcg::Pcg64Dxsm;

use super::envelope::{KarpLuby, STEP_WORK, StateSampler};
use super::scored::{Event, Prepared, Scale, Trials, explain};
use crate::base::stats::Scores;
use crate::base::{Budget, Cancel, Error, Halt, Meter, Metered, Method, Probability, Result};
use crate::exact::{Goal, Solution};
use crate::executor::cpu::{BATCH, Batch, Nominal};
use crate::sets::{DrawnSet, Envelope, Family, Kind, Limits, Member, Walk};

const METHOD: Method = Method::Coverage;
/// About a million pairs.
const MAX_PAIRED: usize = 1448;
/// The most members in all the pairs together.
const MAX_PAIR_MEMBERS: usize = 1 << 26;
/// Cuts that defeat a diagram are found gate by gate quickly, or not at all.
const FEW_NODES: usize = 1 << 21;
const PAIR_WORK: f64 = 40.0;

pub(crate) fn prepare(event: &Arc<Event>, work: Option<f64>, budget: &Budget) -> Result<Prepared> {
    event.require_coherent(METHOD)?;
    let budget = &budget.quick();
    let explain = |halt| explain(halt, budget, "finding all the minimal cuts for the method coverage");
    let mut meter = budget.meter();
    let family = match work {
        // A method that the engine chooses solves nothing exactly, so its cuts come gate by gate.
        Some(work) => {
            // An envelope lifts any pause, so the limit must be the budget's own. A node allows two steps.
            meter = budget.at_most((work / STEP_WORK / 2.0) as usize).meter();
            gate_by_gate(event, &mut meter)
        }
        None => from_diagram(event, &mut meter)
            .or_else(|halt| gate_by_gate(event, &mut budget.at_most(FEW_NODES).meter()).map_err(|_| halt)),
    };
    let family = family.map_err(explain)?;
    let most = work.map_or(MAX_PAIRED, |work| MAX_PAIRED.min((2.0 * work / PAIR_WORK).sqrt() as usize));
    let cuts = list(&family, event, most, budget).map_err(explain)?;
    let sampler = StateSampler::new(event, &family, Nominal::new(&event.circuit, &event.probabilities));
    let (first, work) = (sampler.sets.mass(), meter.steps as f64 * STEP_WORK);
    let Some(cuts) = cuts else {
        let note = format!("first order, as the cuts are too many to pair; D1 is {first:.6e}");
        let scorer = Box::new(KarpLuby::new(sampler, false));
        return Ok(Prepared {
            method: METHOD,
            scale: Scale::up_to(first),
            scorer,
            note,
            work,
            is_settled: true,
        });
    };

    let failed = |member: &Member| event.probabilities[member.variable()].failed;
    let (mut weights, mut given) =
        (Vec::new(), event.probabilities.iter().map(|it| it.failed).collect::<Vec<_>>());
    for (index, later) in cuts.iter().enumerate() {
        budget.cancel.check()?;
        let own: f64 = later.iter().map(failed).product();
        later.iter().for_each(|member| given[member.variable()] = 1.0);
        weights.extend(
            cuts[..index].iter().map(|cut| cut.iter().fold(own, |all, it| all * given[it.variable()])),
        );
        later.iter().for_each(|member| given[member.variable()] = failed(member));
    }
    let second: f64 = weights.iter().sum();
    let least = Probability { failed: first - second, working: one_minus_first_sum(&cuts, event) };
    // With no pair to draw, the span is zero and no trial is run.
    let shares =
        if second < f64::MIN_POSITIVE { vec![1.0] } else { weights.iter().map(|it| it / second).collect() };
    let pairs = WeightedAliasIndex::new(shares).map_err(|cause| Error::Internal(cause.to_string()))?;
    Ok(Prepared {
        method: METHOD,
        scale: Scale { least, span: second },
        note: format!("{} minimal cuts; D1 is {first:.6e} and D2 is {second:.6e}", cuts.len()),
        scorer: Box::new(Pairs {
            shared: Arc::new((sampler, cuts, pairs)),
            batch: Batch::default(),
            drawn: DrawnSet::default(),
        }),
        work: work + PAIR_WORK * weights.len() as f64,
        is_settled: true,
    })
}

/// 1 − D1. The likeliest cut may be so near 1 that only its complement has the digits.
fn one_minus_first_sum(cuts: &[Vec<Member>], event: &Event) -> f64 {
    let of_cut = |cut: &Vec<Member>| {
        let members = cut.iter().map(|it| event.probabilities[it.variable()]);
        members.fold(Probability::FAILED, |all, it| Probability {
            failed: all.failed * it.failed,
            working: all.working + all.failed * it.working,
        })
    };
    let mut all: Vec<Probability> = cuts.iter().map(of_cut).collect();
    all.sort_by(|a, b| b.working.total_cmp(&a.working));
    all.pop().map_or(1.0, |likeliest| likeliest.working - all.iter().map(|it| it.failed).sum::<f64>())
}

fn from_diagram(event: &Event, meter: &mut Meter) -> Metered<Family> {
    let solution = Solution::new(&event.circuit, Goal::Whole, &meter.budget)?;
    Family::new(&solution.tape, solution.roots()?[0], Kind::Failures, true, None, meter)
}

fn gate_by_gate(event: &Event, meter: &mut Meter) -> Metered<Family> {
    if event.circuit.has_graph() {
        return Err(Halt::Nodes);
    }
    let envelope = Envelope::new(&event.circuit, &event.probabilities, None, meter)?;
    envelope.is_settled.then_some(envelope.family).ok_or(Halt::Steps)
}

/// None if they are too many to pair.
fn list(family: &Family, event: &Event, most: usize, budget: &Budget) -> Metered<Option<Vec<Vec<Member>>>> {
    if family.count()?.is_none_or(|count| count > most as u64) {
        return Ok(None);
    }
    let mut walk = Walk::new(family, &event.probabilities, Limits::default(), false)?;
    let cuts = walk.rest(family, most, &mut budget.meter())?;
    Ok(cuts.filter(|cuts| cuts.len() * cuts.iter().map(Vec::len).sum::<usize>() <= MAX_PAIR_MEMBERS))
}

#[derive(Clone)]
struct Pairs {
    shared: Arc<(StateSampler, Vec<Vec<Member>>, WeightedAliasIndex<f64>)>,
    batch: Batch,
    drawn: DrawnSet,
}

impl Trials for Pairs {
    fn run(&mut self, rng: &mut Pcg64Dxsm, scores: &mut Scores, cancel: &Cancel) -> Result<f64> {
        let (sampler, cuts, pairs) = &*self.shared;
        let mut work = self.batch.draw(&sampler.event.circuit, &sampler.nominal, rng);
        for trial in 0..BATCH {
            // The pairs with a later cut of k start at k(k − 1)/2.
            let pair = pairs.sample(rng);
            let later = (8 * pair + 1).isqrt().div_ceil(2);
            for member in cuts[later].iter().chain(&cuts[pair - later * (later - 1) / 2]) {
                self.batch.set(sampler.nominal.node(member.variable()), trial, true);
                work += 2.0;
            }
        }
        for word in 0..BATCH / 64 {
            cancel.check()?;
            let take = |cuts: f64| scores.add(1.0 - 2.0 / cuts, 2.0 / cuts);
            work += sampler.count(&self.batch, &mut self.drawn, word, u64::MAX, take);
        }
        Ok(work + 25.0 * BATCH as f64)
    }
}
