//! Chooses a sampling method for each output: the one whose variance times counted work is the least.
//!
//! Methods are prepared and piloted with ever more work, until the best would take less to finish than the next
//! round would take. Pilots count in no estimate.

use std::sync::Arc;

use super::pilot::{self, Tried};
use crate::base::stats::{Confidence, Scores};
use crate::base::{Budget, Cancel, Error, Estimate, Method, Probability, Result};
use crate::executor::cpu::{Counts, Workspace};
use crate::run::{Answer, Estimator, Start};
use crate::sampling::direct::Direct;
use crate::sampling::scored::{Event, MAX_SIZE, PILOT_BLOCK, Portfolio, Prepare, Share};
use crate::sampling::{
    annealing, bound, coverage, destruction, envelope, less_information, partition, tilting,
};

/// Each with the round in which it joins.
pub(super) const CANDIDATES: [(Method, Prepare, i32); 8] = [
    (Method::Tilting, tilting::prepare, 0),
    (Method::Partition, partition::prepare, 1),
    (Method::Annealing, annealing::prepare, 2),
    (Method::Envelope, envelope::prepare, 0),
    (Method::Bound, bound::prepare, 1),
    (Method::Coverage, coverage::prepare, 2),
    (Method::Destruction, destruction::prepare, 2),
    (Method::LessInformation, less_information::prepare, 2),
];
/// The rounds end when the best method needs less than this many times a round's work.
const ROUND_COST: f64 = 4.0;
/// The same where that method is one for hard models, which needs no less for waiting and is seldom overtaken.
const HARD_ROUND_COST: f64 = 32.0;
/// While it needs less than the first of these times a round's work, a method that needs the second times more than it
/// is not prepared again.
const FAR_BEHIND: (f64, f64) = (1024.0, 100.0);
/// Above this Q, direct sampling does better than annealing.
const MAX_ANNEALED: f64 = 1e-4;
/// A run of replicates takes at least this many times the work of preparing them.
const REPLICATES_PER_PILOT: f64 = 50.0;
/// The first round's work, and what it gains for each gate and argument.
const FIRST_WORK: (f64, f64) = (5e5, 500.0);
const GROWTH: f64 = 4.0;
/// No round takes more, for all the outputs together.
pub(super) const MAX_WORK: f64 = 6e8;
pub(super) const HASTY_WORK: f64 = 2e7;
/// The precision to prepare for, when the run aims for none.
const USUAL_ERROR: f64 = 0.003;
/// A need that passes this is as good as endless, and gets no larger a share.
pub(super) const MAX_NEED: f64 = 1e11;

/// For updates in the meantime.
pub(super) fn hastily(start: Start<'_>) -> Result<()> {
    choose(start, None, HASTY_WORK)
}

/// With `only`, the choice is how much work to put into that method. No round's is above `max_work`.
pub(super) fn choose(start: Start<'_>, only: Option<Prepare>, max_work: f64) -> Result<()> {
    let direct = Direct::new(&start)?;
    let shares = shares(&start, &direct, only, max_work, &mut |_| Ok(false))?;
    run(direct, shares, start)
}

/// By output of the circuit. `rival` is told each round's work, and ends the rounds if it has found a better way.
pub(super) fn shares(
    start: &Start<'_>,
    direct: &Direct,
    only: Option<Prepare>,
    max_work: f64,
    rival: &mut dyn FnMut(f64) -> Result<bool>,
) -> Result<Vec<Option<Share>>> {
    let sampled = start.sampled();
    let mut chooser = Chooser {
        pilot: DirectPilot {
            counts: vec![Counts::default(); start.circuit.outputs.len()],
            blocks: 0,
            space: None,
        },
        direct,
        confidence: Confidence::new(start.settings.stopping.confidence()),
        error: start.settings.stopping.relative_error().unwrap_or(USUAL_ERROR),
        answers: &start.answers,
        max_work: max_work / sampled.len() as f64,
        budget: start.budget(),
        only,
        size: 0,
    };
    let mut shares: Vec<Option<Share>> = start.circuit.outputs.iter().map(|_| None).collect();
    for &output in &sampled {
        shares[output] = Some(chooser.share(start, output, &mut |work| rival(work * sampled.len() as f64))?);
    }
    Ok(shares)
}

pub(super) fn run(direct: Direct, mut shares: Vec<Option<Share>>, mut start: Start<'_>) -> Result<()> {
    for (output, share) in shares.iter_mut().enumerate() {
        if let Some(estimate) = share.as_ref().and_then(|it| it.prepared.as_ref()?.certain()) {
            start.settle(output, estimate);
            *share = None;
        }
    }
    match start.known() {
        Some(estimates) => start.finish(estimates, Vec::new()),
        None => start.run(Portfolio::new(direct, shares)),
    }
}

/// One pilot serves every output.
struct DirectPilot {
    counts: Vec<Counts>,
    blocks: u64,
    space: Option<Workspace>,
}

struct Chooser<'a> {
    direct: &'a Direct,
    pilot: DirectPilot,
    confidence: Confidence,
    error: f64,
    answers: &'a [Answer],
    max_work: f64,
    budget: Budget,
    only: Option<Prepare>,
    /// Of the events so far.
    size: usize,
}

impl Chooser<'_> {
    fn direct(&mut self, output: usize, work: f64, cancel: &Cancel) -> Result<Tried> {
        let (DirectPilot { counts, blocks, space }, direct) = (&mut self.pilot, self.direct);
        let batch = (direct.trials_per_block(), direct.trials_per_block() as f64 * direct.work());
        while *blocks == 0 || (*blocks as f64) * batch.1 < work {
            let space = space.get_or_insert_with(|| direct.workspace());
            direct.run_block(space, 0, PILOT_BLOCK - *blocks, counts, cancel)?;
            *blocks += 1;
        }
        let mut scores = Scores::default();
        scores.add_ends(counts[output].failures, *blocks * batch.0 - counts[output].failures);
        Ok(Tried { prepared: None, scores, batch })
    }

    /// Sorts the best first, and gives each one's need, and whether the pilots have seen enough to tell.
    fn rank(&self, tried: &mut [Tried]) -> (Vec<f64>, bool) {
        let seen = pilot::seen(tried);
        let (truth, is_seen) =
            (seen.map_or_else(|| pilot::unseen(tried), Probability::smaller), seen.is_some());
        // A module needs only the precision that the solved logic above it passes on.
        let above = seen.filter(|_| self.answers.iter().any(|it| matches!(it, Answer::Conditional(_))));
        let leverage =
            above.map_or(1.0, |it| self.answers.iter().map(|answer| answer.leverage(it)).fold(0.0, f64::max));
        let error = (self.error / leverage).min(1.0);
        let need = |it: &Tried| it.need(truth, error, self.confidence.z);
        let is_barred = |it: &Tried| self.only.is_some() && it.prepared.is_none();
        tried.sort_by(|a, b| is_barred(a).cmp(&is_barred(b)).then(need(a).total_cmp(&need(b))));
        (tried.iter().map(need).collect(), is_seen)
    }

    fn share(
        &mut self,
        start: &Start<'_>,
        output: usize,
        rival: &mut dyn FnMut(f64) -> Result<bool>,
    ) -> Result<Share> {
        let mut work = FIRST_WORK.0 + FIRST_WORK.1 * start.whole_size as f64;
        let mut open = self.only.map_or(CANDIDATES.to_vec(), |only| vec![(Method::Sample, only, 0)]);
        let (mut tried, mut event): (Vec<Tried>, Option<Arc<Event>>) = (Vec::new(), None);
        for round in 0.. {
            tried.retain(|it| it.prepared.is_some());
            tried.push(self.direct(output, work / 8.0, &start.cancel)?);
            let mut index = 0;
            while let Some(&(method, prepare, first_round)) = open.get(index) {
                if first_round > round {
                    index += 1;
                    continue;
                }
                let must_try = self.only.is_some() && round == 0;
                let needs = self.rank(&mut tried).0;
                let (need, is_replicated) = (needs[0], tried[0].method().is_replicated());
                let cost = if is_replicated || tried[0].method() == Method::Tilting {
                    HARD_ROUND_COST
                } else {
                    ROUND_COST
                };
                if !must_try && (need < cost * work || (event.is_none() && self.size > MAX_SIZE)) {
                    open.clear();
                    break;
                }
                let own = tried.iter().position(|it| it.method() == method).map(|it| needs[it]);
                let is_far_behind = is_replicated
                    && need < FAR_BEHIND.0 * work
                    && own.is_some_and(|it| it > FAR_BEHIND.1 * need);
                let is_common = pilot::seen(&tried).is_some_and(|it| it.failed > MAX_ANNEALED);
                if is_far_behind || (method == Method::Annealing && is_common) {
                    open.remove(index);
                    continue;
                }
                if event.is_none() {
                    event = Some(Event::new(start, output, &self.budget, &mut self.size)?);
                }
                let allowed =
                    if method.is_replicated() { work.min(need / REPLICATES_PER_PILOT) } else { work };
                let attempt = event.iter().map(|event| prepare(event, Some(allowed), &self.budget)).next();
                let is_over = match attempt {
                    Some(Ok(prepared))
                        if prepared.certain().is_none()
                            || matches!(prepared.method, Method::Envelope | Method::Tilting) =>
                    {
                        let is_settled = prepared.is_settled;
                        let new = Tried::new(prepared, work / 4.0, &start.cancel)?;
                        if new.scores.trials == 0 {
                            return Ok(Share {
                                prepared: new.prepared,
                                batch: new.batch,
                                need: 0.0,
                                note: String::new(),
                            });
                        }
                        tried.push(new);
                        is_settled
                    }
                    Some(Err(error @ (Error::Cancelled | Error::Internal(_)))) => return Err(error),
                    Some(Err(error)) if must_try || self.budget.meter().heed().is_err() => return Err(error),
                    // The next round's work may be enough for these.
                    Some(Err(Error::OverBudget(_))) if method.is_replicated() => allowed < work,
                    Some(Err(Error::OverBudget(_))) if method == Method::Coverage => false,
                    _ => true,
                };
                if is_over {
                    open.remove(index);
                } else {
                    index += 1;
                }
            }
            // Only the best of each method's attempts is worth its memory.
            self.rank(&mut tried);
            let mut methods = Vec::new();
            tried.retain(|it| !methods.contains(&it.method()) && (methods.push(it.method()), true).1);
            work *= GROWTH;
            if open.is_empty() || work > self.max_work || rival(work)? {
                break;
            }
        }
        let (needs, is_seen) = self.rank(&mut tried);
        let reason = if self.only.is_some() { String::new() } else { reason(&tried, &needs, is_seen) };
        let need = (needs[0] / tried[0].handicap()).min(MAX_NEED);
        let Tried { prepared, batch, .. } = tried.swap_remove(0);
        let notes = [reason, prepared.as_ref().map(|it| it.note.clone()).unwrap_or_default()];
        let note = notes.into_iter().filter(|it| !it.is_empty()).collect::<Vec<_>>().join("; ");
        Ok(Share { prepared, batch, need, note })
    }
}

fn reason(ranked: &[Tried], needs: &[f64], is_seen: bool) -> String {
    let others =
        ranked.iter().zip(needs).skip(1).map(|(it, need)| format!("{} {:.1e}", it.method(), need / needs[0]));
    let (best, others) = (ranked[0].method(), others.collect::<Vec<_>>().join(", "));
    match (others.is_empty(), is_seen) {
        (true, _) => format!("chose {best}, as it needs less work than preparing another method"),
        (_, true) => format!("chose {best} by variance × work, which is greater for {others} times"),
        (_, false) => format!("chose {best}, as no pilot saw enough and its bound will fall the fastest"),
    }
}

/// A method that the user has named, and that needs no pilot but to count its work.
pub(super) fn named(mut start: Start<'_>, prepare: Prepare) -> Result<()> {
    let (budget, direct) = (start.budget(), Direct::new(&start)?);
    let mut shares: Vec<Option<Share>> = start.circuit.outputs.iter().map(|_| None).collect();
    let mut size = 0;
    for output in start.sampled() {
        let event = Event::new(&start, output, &budget, &mut size)?;
        if let Some(failed) = event.circuit.outputs[0].as_constant() {
            start.settle(output, Estimate::exact(Probability::certain(failed)));
            continue;
        }
        let prepared = prepare(&event, None, &budget)?;
        if let Some(estimate) = prepared.certain() {
            start.settle(output, estimate);
            continue;
        }
        let note = prepared.note.clone();
        let Tried { prepared, batch, .. } = Tried::new(prepared, 0.0, &start.cancel)?;
        shares[output] = Some(Share { prepared, batch, need: batch.1 / batch.0 as f64, note });
    }
    match start.known() {
        Some(estimates) => start.finish(estimates, Vec::new()),
        None => start.run(Portfolio::new(direct, shares)),
    }
}
