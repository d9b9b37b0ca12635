//! What failed members of common-cause groups do to a model's variables.
//!
//! Where they share only one cause with others, as in a beta group, that cause just has another probability, and the
//! model's own tape serves. Several shared causes become dependent, since one explains the others away. They are then
//! replaced in the circuit by functions of new, independent variables, which every method can read. The work adds up
//! over the groups, and does not multiply.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::Monitor;
use super::conditions::{Overrides, Probabilities};
use super::explanations::{Explanations, Member};
use crate::base::text::quote;
use crate::base::{Cancel, Error, Probability, Result};
use crate::circuit::{CircuitBuilder, Literal, Node};
use crate::exact::Solution;
use crate::model::ElementId;
use crate::plan::{CompiledModel, Structure};

/// For all groups together.
const MAX_STEPS: usize = 100_000;

/// It holds for one set of failed members, whatever the probabilities.
#[derive(Default)]
pub(super) struct Conditioning {
    /// The set that it was made for.
    pub(super) failed: BTreeSet<ElementId>,
    pub(super) groups: Vec<Explanations>,
    /// Of every cause of those groups' failed members.
    nominal: Probabilities,
    /// The causes that are replaced.
    pub(super) dependent: BTreeSet<ElementId>,
    /// The new variables are numbered from here, after the model's elements.
    first_choice: u32,
    /// The last structure in which they were replaced, and the result.
    replaced: Mutex<Option<[Arc<Structure>; 2]>>,
    /// The tape that then serves every state, once it has been found.
    pub(super) solution: OnceLock<Arc<Solution>>,
}

fn causes_of(compiled: &CompiledModel, member: ElementId) -> &[ElementId] {
    compiled.model().element(member).definition.arguments()
}

/// The members that shared causes link, each set with all its causes.
fn linked(compiled: &CompiledModel, failed: &BTreeSet<ElementId>) -> Vec<(Vec<ElementId>, Vec<ElementId>)> {
    let mut users: BTreeMap<ElementId, Vec<ElementId>> = BTreeMap::new();
    for &member in failed {
        causes_of(compiled, member).iter().for_each(|&cause| users.entry(cause).or_default().push(member));
    }
    let (mut left, mut groups) = (failed.clone(), Vec::new());
    while let Some(first) = left.pop_first() {
        let (mut members, mut causes, mut done) = (vec![first], Vec::new(), 0);
        while let Some(&member) = members.get(done) {
            for (cause, others) in causes_of(compiled, member).iter().filter_map(|it| users.remove_entry(it))
            {
                causes.push(cause);
                members.extend(others.into_iter().filter(|it| left.remove(it)));
            }
            done += 1;
        }
        groups.push((members, causes));
    }
    groups
}

impl Conditioning {
    /// For the groups that have a cause that `matters`.
    pub(super) fn new(
        monitor: &Monitor,
        compiled: &CompiledModel,
        failed: &BTreeSet<ElementId>,
        matters: impl Fn(&ElementId) -> bool,
    ) -> Result<Self> {
        let first_choice = compiled.model().id_count() as u32;
        let (mut whole, mut room) =
            (Self { failed: failed.clone(), first_choice, ..Self::default() }, MAX_STEPS);
        for (ids, causes) in linked(compiled, failed).into_iter().filter(|it| it.1.iter().any(&matters)) {
            for cause in causes {
                whole.nominal.insert(cause, monitor.nominal_of(compiled, cause)?);
            }
            let (mut members, mut shared) = (Vec::new(), BTreeMap::<ElementId, Vec<usize>>::new());
            for (place, &id) in ids.iter().enumerate() {
                let own = causes_of(compiled, id).iter().copied().find(|it| monitor.owners.of(*it) == id);
                let others = causes_of(compiled, id).iter().filter(|it| Some(**it) != own);
                others.for_each(|&cause| shared.entry(cause).or_default().push(place));
                members.push(Member { id, own });
            }
            let mut shared: Vec<_> = shared.into_iter().collect();
            // Those that explain most come first, as that leaves the fewest sets of members to tell apart.
            shared.sort_by_key(|it| std::cmp::Reverse(it.1.len()));
            let group = Explanations::new(members, &shared, room).ok_or_else(|| {
                Error::OverBudget(format!(
                    "the causes of {} and the other failed members combine in more than {MAX_STEPS} ways; \
                     report some of them as down",
                    quote(compiled.model().name_of(ids[0]))
                ))
            })?;
            room -= group.causes().len();
            whole.dependent.extend(group.causes().filter(|_| shared.len() > 1));
            whole.groups.push(group);
        }
        Ok(whole)
    }

    pub(super) fn members(&self) -> impl Iterator<Item = ElementId> {
        self.groups.iter().flat_map(|it| &it.members).map(|it| it.id)
    }

    /// Whether it is a new variable, and no element of the model.
    pub(super) fn is_choice(&self, id: ElementId) -> bool {
        !self.dependent.is_empty() && id.0 >= self.first_choice
    }

    /// Whether the evidence changes its probability.
    pub(super) fn affects(&self, id: ElementId) -> bool {
        self.is_choice(id) || self.nominal.contains_key(&id)
    }

    /// About the nanoseconds that `posteriors` takes.
    pub(super) fn work(&self) -> usize {
        200 * (self.nominal.len() + self.groups.iter().map(|it| it.causes().len()).sum::<usize>())
    }

    /// Before the evidence. A failure that nothing could have caused is put down to the member's first cause.
    pub(super) fn priors(&self, compiled: &CompiledModel, overrides: &Overrides) -> Probabilities {
        let mut priors = self.nominal.clone();
        priors.extend(&overrides.probabilities);
        for member in self.members().filter(|it| overrides.failed.contains(it)) {
            let causes = causes_of(compiled, member);
            if causes.iter().all(|it| priors[it].failed == 0.0) {
                priors.insert(causes[0], Probability::FAILED);
            }
        }
        priors
    }

    /// After the evidence, for the variables of a structure from `replace`. `overrides` may have fewer failed members.
    pub(super) fn posteriors<'a>(
        &self,
        compiled: &CompiledModel,
        overrides: &'a Overrides,
    ) -> Cow<'a, Probabilities> {
        if self.groups.is_empty() {
            return Cow::Borrowed(&overrides.probabilities);
        }
        let (mut all, mut fresh) = (self.priors(compiled, overrides), (self.first_choice..).map(ElementId));
        for group in &self.groups {
            match group.choices(&all, &overrides.failed) {
                choices if choices.len() == 1 => all.extend(group.causes().zip(choices)),
                choices => all.extend(choices.into_iter().zip(&mut fresh).map(|(choice, id)| (id, choice))),
            }
            // The member has failed whether or not this cause has occurred, so it may as well have.
            let failed = group.members.iter().filter(|it| overrides.failed.contains(&it.id));
            all.extend(failed.filter_map(|it| Some((it.own?, Probability::FAILED))));
        }
        Cow::Owned(all)
    }

    /// With the causes that must have occurred, and those that fail a failed member alone. None if that leaves one working.
    pub(super) fn certainties<'a>(
        &self,
        monitor: &Monitor,
        compiled: &CompiledModel,
        overrides: &'a Overrides,
    ) -> Option<Cow<'a, Probabilities>> {
        if self.groups.is_empty() {
            return Some(Cow::Borrowed(&overrides.probabilities));
        }
        let priors = self.priors(compiled, overrides);
        let mut all = priors.clone();
        for member in self.members() {
            let causes = causes_of(compiled, member);
            let possible: Vec<_> = causes.iter().filter(|it| priors[it].failed > 0.0).collect();
            let certain = causes.iter().filter(|&it| possible == [it] || monitor.owners.of(*it) == member);
            all.extend(certain.map(|&it| (it, Probability::FAILED)));
        }
        let shows = |member| causes_of(compiled, member).iter().any(|it| all[it].working == 0.0);
        self.members().all(shows).then_some(Cow::Owned(all))
    }

    /// `replace` with nothing fixed. The result is kept, and so is its solution.
    pub(super) fn structure(&self, base: Arc<Structure>, cancel: &Cancel) -> Result<Arc<Structure>> {
        if self.dependent.is_empty() {
            return Ok(base);
        }
        if let Some([_, replaced]) = self.replaced.lock().as_ref().filter(|it| Arc::ptr_eq(&it[0], &base)) {
            return Ok(replaced.clone());
        }
        let replaced = self.replace(base.clone(), |_| None, cancel)?;
        *self.replaced.lock() = Some([base, replaced.clone()]);
        Ok(replaced)
    }

    /// `base` must have the dependent causes as variables. `fixed` speaks for the new ones.
    pub(super) fn replace(
        &self,
        base: Arc<Structure>,
        fixed: impl Fn(ElementId) -> Option<bool>,
        cancel: &Cancel,
    ) -> Result<Arc<Structure>> {
        if self.dependent.is_empty() {
            return Ok(base);
        }
        // Inputs are made in the order of their ids, which a structure's variables must have.
        let mut builder = CircuitBuilder::new();
        let mut inputs: BTreeMap<_, _> =
            base.components.iter().map(|&id| (id, builder.input(id.0))).collect();
        let mut fresh = self.first_choice..;
        for group in self.groups.iter().filter(|it| it.causes().len() > 1) {
            let choices: Vec<_> =
                (&mut fresh).take(group.causes().len()).map(|id| builder.input(id)).collect();
            inputs.extend(group.lower(&mut builder, &choices));
        }
        let (circuit, mut copies) = (&base.circuit, Vec::<Literal>::new());
        for node in 0..circuit.len() {
            let arguments = circuit.arguments(node).iter().map(|it| it.under(&copies)).collect();
            copies.push(match circuit.node(node) {
                Node::Input(variable) => inputs[&base.components[variable as usize]],
                _ => builder.copy(circuit, node, arguments),
            });
        }
        let whole = builder.finish(circuit.outputs.iter().map(|it| it.under(&copies)).collect());
        Ok(Arc::new(Structure::new(whole.specialise(&whole.outputs, |id| fixed(ElementId(id)), cancel)?)))
    }
}
