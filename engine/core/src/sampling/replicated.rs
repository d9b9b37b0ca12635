//! What the methods share that estimate Q by replicates.
//!
//! The output is split where it is an `and` or an `or` of independent parts, and each part is sampled apart, so that
//! no part's ways to fail can hide behind another's. Q is linear in each part's probability, so it stays unbiased.

use std::sync::Arc;

use rand_pcg::Pcg64Dxsm;

use super::envelope::STEP_WORK;
use super::scored::{Event, Prepared, Scale, Trials, explain};
use crate::base::stats::Scores;
use crate::base::{Budget, Cancel, Error, Method, Result};
use crate::circuit::{Circuit, Literal, Node, find_modules};

/// An output with more parts is sampled whole.
const MAX_PARTS: usize = 256;
/// Below this, the weights of a population would lose their digits.
pub(super) const MIN_PROBABILITY: f64 = 1e-280;

/// Counts work, and fails once it should stop.
pub(super) type Spend<'a> = &'a mut dyn FnMut(f64) -> Result<()>;

pub(super) trait Part: Send + Sync {
    /// An unbiased estimate of the part's probability.
    fn replicate(&self, rng: &mut Pcg64Dxsm, spend: Spend) -> Result<f64>;
    /// The trials in one replicate.
    fn population(&self) -> usize;
}

/// A part that is ready, and a rough value of its probability.
pub(super) type Piloted = (Box<dyn Part>, f64);

/// A formula over the parts, in prefix order.
enum Term {
    Component(f64),
    /// The next part.
    Part,
    /// Of this many terms.
    All(usize),
    Any(usize),
}

/// Each part is a gate with some of its arguments, or else a whole node.
type Parts = Vec<(Literal, Option<Vec<Literal>>)>;

fn split(event: &Event) -> (Vec<Term>, Parts) {
    let (circuit, root) = (&event.circuit, event.circuit.outputs[0]);
    let (is_module, uses) = (find_modules(circuit), circuit.uses(&circuit.outputs));
    let is_input = |it: &Literal| matches!(circuit.node(it.node()), Node::Input(_));
    let is_apart = |it: &Literal| uses[it.node()] == 1 && (is_module[it.node()] || is_input(it));
    let (mut terms, mut parts, mut waiting) = (Vec::new(), Vec::new(), vec![root]);
    while let Some(literal) = waiting.pop() {
        let arguments = circuit.arguments(literal.node());
        match circuit.node(literal.node()) {
            Node::Input(variable) => {
                terms.push(Term::Component(event.probabilities[variable as usize].failed))
            }
            Node::Or if arguments.iter().any(is_apart) => {
                let (apart, rest): (Vec<Literal>, Vec<Literal>) =
                    arguments.iter().partition(|it| is_apart(it));
                let count = apart.len() + usize::from(!rest.is_empty());
                terms.push(if literal.is_negated() { Term::All(count) } else { Term::Any(count) });
                if !rest.is_empty() {
                    terms.push(Term::Part);
                    parts.push((literal, Some(rest)));
                }
                waiting.extend(apart.into_iter().map(|it| it ^ literal.is_negated()));
            }
            _ => {
                terms.push(Term::Part);
                parts.push((literal, None));
            }
        }
    }
    // A sampler works out no exact value, so a plain tree is one part.
    if (1..=MAX_PARTS).contains(&parts.len()) {
        (terms, parts)
    } else {
        (vec![Term::Part], vec![(root, None)])
    }
}

fn value(terms: &[Term], mut parts: Vec<f64>) -> f64 {
    let mut values: Vec<f64> = Vec::new();
    for term in terms.iter().rev() {
        let value = match *term {
            Term::Component(failed) => failed,
            Term::Part => parts.pop().unwrap_or_default(),
            Term::All(count) => values.drain(values.len() - count..).product(),
            Term::Any(count) => values.drain(values.len() - count..).fold(0.0, |a, b| a + b * (1.0 - a)),
        };
        values.push(value);
    }
    values[0]
}

/// Readies the parts by `pilot`, within `work` if that is given.
pub(super) fn prepare(
    method: Method,
    event: &Event,
    work: Option<f64>,
    budget: &Budget,
    pilot: impl FnOnce(Vec<Event>, Spend) -> Result<Vec<Piloted>>,
) -> Result<Prepared> {
    event.require_coherent(method)?;
    let (mut meter, mut spent) = (budget.meter(), 0.0);
    meter.pause_after(work.map_or(u64::MAX, |it| (it / STEP_WORK) as u64));
    let mut spend = |work: f64| {
        spent += work;
        meter.spend((work / STEP_WORK) as usize).map_err(|halt| explain(halt, budget, "the pilot run"))
    };
    let ((terms, parts), mut events) = (split(event), Vec::new());
    for (literal, arguments) in parts {
        spend(10.0 * event.circuit.size() as f64)?;
        let whole: Circuit = event.circuit.extended(|builder| {
            vec![arguments.map_or(literal, |arguments| builder.or(arguments) ^ literal.is_negated())]
        });
        let mut circuit = whole.specialise(&whole.outputs, |_| None, &budget.cancel)?;
        let probabilities = circuit.renumber_inputs().into_iter().map(|it| event.probabilities[it as usize]);
        events.push(Event { probabilities: probabilities.collect(), circuit, is_coherent: true });
    }
    let (parts, guesses): (Vec<_>, Vec<f64>) = pilot(events, &mut spend)?.into_iter().unzip();
    let span = value(&terms, guesses.into_iter().map(|it| it.min(1.0)).collect());
    if span < MIN_PROBABILITY {
        return Err(too_rare(method));
    }
    let replicates = Replicates { terms: terms.into(), parts: parts.into(), span };
    Ok(Prepared {
        method,
        scale: Scale::up_to(span),
        note: format!(
            "the interval rests on independent replicates of {} trials each",
            replicates.population()
        ),
        scorer: Box::new(replicates),
        work: spent,
        is_settled: true,
    })
}

pub(super) fn too_rare(method: Method) -> Error {
    Error::Inapplicable(format!(
        "the method {method} cannot weigh a probability below {MIN_PROBABILITY:e}; use --method envelope or sample"
    ))
}

#[derive(Clone)]
struct Replicates {
    terms: Arc<[Term]>,
    parts: Arc<[Box<dyn Part>]>,
    span: f64,
}

impl Trials for Replicates {
    fn run(&mut self, rng: &mut Pcg64Dxsm, scores: &mut Scores, cancel: &Cancel) -> Result<f64> {
        let Self { terms, parts, span } = &*self;
        let mut spent = terms.len() as f64;
        let mut spend = |work: f64| {
            spent += work;
            cancel.check()
        };
        let values = parts.iter().map(|part| part.replicate(rng, &mut spend)).collect::<Result<_>>()?;
        let score = value(terms, values) / span;
        scores.add(score, 1.0 - score);
        Ok(spent)
    }

    fn population(&self) -> u64 {
        self.parts.iter().map(|it| it.population() as u64).max().unwrap_or(1)
    }
}

/// Systematic resampling: how many of `count` evenly spaced points fall on each weight. `offset` is uniform.
pub(super) fn copies(weights: &[f64], count: usize, offset: f64) -> impl Iterator<Item = usize> {
    let (total, mut sum, mut given) = (weights.iter().sum::<f64>(), 0.0, 0);
    weights.iter().map(move |weight| {
        sum += weight;
        let due = ((sum / total * count as f64 + offset) as usize).min(count);
        due - std::mem::replace(&mut given, due)
    })
}
