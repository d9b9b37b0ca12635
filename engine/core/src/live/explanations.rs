//! The causes of one common-cause group, given that some of its members have failed.
//!
//! The causes are gone through in turn, and a step remembers only which failed members no cause has explained so far.
//! With W(step) the probability that the later causes explain those, a cause of prior p has occurred at a step with
//! probability p·W(next, if it has)/W(step). These choices are independent of each other, and together have exactly the
//! conditional distribution. Nothing is subtracted, and W is held as a logarithm, so that it cannot underflow.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::conditions::Probabilities;
use crate::base::Probability;
use crate::circuit::{CircuitBuilder, Literal};
use crate::model::ElementId;

pub(super) struct Member {
    pub(super) id: ElementId,
    /// The cause that fails it alone. It needs no step, as it must have occurred if no other has.
    pub(super) own: Option<ElementId>,
}

struct Step {
    cause: ElementId,
    /// If the cause has not occurred, and if it has. The ends are numbered after the steps.
    next: [usize; 2],
}

pub(super) struct Explanations {
    pub(super) members: Vec<Member>,
    /// Those of one cause are together, and each comes before its next.
    steps: Vec<Step>,
    /// For each end, the members that are left to their own causes.
    ends: Vec<Vec<usize>>,
}

fn ln_sum([a, b]: [f64; 2]) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    if low == f64::NEG_INFINITY { high } else { high + libm::log1p(libm::exp(low - high)) }
}

impl Explanations {
    /// `causes` has the places among `members` of those that each fails, in order. None past `max_steps`.
    pub(super) fn new(
        members: Vec<Member>,
        causes: &[(ElementId, Vec<usize>)],
        max_steps: usize,
    ) -> Option<Self> {
        let (mut steps, mut open) = (Vec::new(), vec![(0..members.len()).collect::<Vec<_>>()]);
        for (cause, explained) in causes {
            let first = steps.len() + open.len();
            if first > max_steps {
                return None;
            }
            let (mut following, mut places) = (Vec::new(), HashMap::default());
            for before in open {
                let after =
                    before.iter().copied().filter(|it| explained.binary_search(it).is_err()).collect();
                let next = [before, after].map(|left| {
                    *places.entry(left).or_insert_with_key(|left| {
                        following.push(left.clone());
                        first + following.len() - 1
                    })
                });
                steps.push(Step { cause: *cause, next });
            }
            open = following;
        }
        Some(Self { members, steps, ends: open })
    }

    /// The cause of each step.
    pub(super) fn causes(&self) -> impl ExactSizeIterator<Item = ElementId> {
        self.steps.iter().map(|it| it.cause)
    }

    /// For each step, the probability that its cause has occurred. A member that is not in `failed` is no evidence.
    pub(super) fn choices(&self, priors: &Probabilities, failed: &BTreeSet<ElementId>) -> Vec<Probability> {
        let alone = |member: &Member| match failed.contains(&member.id) {
            true => libm::log(member.own.map_or(0.0, |own| priors[&own].failed)),
            false => 0.0,
        };
        let alone: Vec<f64> = self.members.iter().map(alone).collect();
        let mut weights = vec![0.0; self.steps.len()];
        weights.extend(self.ends.iter().map(|left| left.iter().map(|&it| alone[it]).sum::<f64>()));
        let mut choices = vec![Probability::WORKING; self.steps.len()];
        for (index, step) in self.steps.iter().enumerate().rev() {
            let (prior, [without, with]) = (priors[&step.cause], step.next.map(|it| weights[it]));
            let sides = [libm::log(prior.working) + without, libm::log(prior.failed) + with];
            if without == with {
                (weights[index], choices[index]) = (with, prior);
                continue;
            }
            weights[index] = ln_sum(sides);
            // A step of no weight is never reached.
            if weights[index] > f64::NEG_INFINITY {
                let [working, failed] = sides.map(|side| libm::exp(side - weights[index]));
                choices[index] = Probability { failed, working };
            }
        }
        choices
    }

    /// The probability that one of the group's causes among `causes` has occurred.
    pub(super) fn any(
        &self,
        causes: &BTreeSet<ElementId>,
        priors: &Probabilities,
        choices: &[Probability],
    ) -> f64 {
        let owns = self.members.iter().enumerate().filter_map(|(place, it)| Some((place, it.own?)));
        let owns: Vec<_> = owns.filter(|it| causes.contains(&it.1)).collect();
        let at_end = |left: &Vec<usize>| {
            owns.iter().fold(0.0, |any, (place, own)| match left.contains(place) {
                true => 1.0,
                false => priors[own].failed + priors[own].working * any,
            })
        };
        let mut chances = vec![0.0; self.steps.len()];
        chances.extend(self.ends.iter().map(at_end));
        for (index, (step, choice)) in self.steps.iter().zip(choices).enumerate().rev() {
            let with = if causes.contains(&step.cause) { 1.0 } else { chances[step.next[1]] };
            chances[index] = choice.failed * with + choice.working * chances[step.next[0]];
        }
        chances[0].min(1.0)
    }

    /// Each cause as a function of `choices`, which has an input for each step.
    pub(super) fn lower(
        &self,
        builder: &mut CircuitBuilder,
        choices: &[Literal],
    ) -> Vec<(ElementId, Literal)> {
        let mut ways_in = vec![Vec::new(); self.steps.len() + self.ends.len()];
        ways_in[0].push(Literal::TRUE);
        let mut occurred = Vec::new();
        for (index, (step, &choice)) in self.steps.iter().zip(choices).enumerate() {
            let reached = builder.or(std::mem::take(&mut ways_in[index]));
            let with = builder.and(vec![reached, choice]);
            if step.next[0] == step.next[1] {
                ways_in[step.next[0]].push(reached);
            } else {
                ways_in[step.next[0]].push(builder.and(vec![reached, !choice]));
                ways_in[step.next[1]].push(with);
            }
            occurred.push((step.cause, with));
        }
        let causes = occurred.chunk_by(|a, b| a.0 == b.0);
        causes.map(|steps| (steps[0].0, builder.or(steps.iter().map(|it| it.1).collect()))).collect()
    }
}
