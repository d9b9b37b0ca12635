//! The `set-` instructions, and the versions of formulas and basic events that they call for.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::HashMap;
use ninefold_core::model::{Definition, ElementId, Law, Logic, Position, TermId};
use ninefold_core::text::{list, quote};

use super::{MODEL, Path, Walker};
use crate::Parsed;
use crate::open_psa::event_tree::{Houses, Settings, Situation};
use crate::open_psa::instruction::Direction;
use crate::open_psa::rewrite::Images;
use crate::open_psa::{EventKind, Reader, common_cause, state};
use crate::xml::Element;

/// What a path has collected, for an instruction that applies backward.
#[derive(Clone)]
pub(super) enum Collected<'a> {
    Formula(Element<'a>, Rc<Settings>),
    Expression(Element<'a>),
    /// What stands for the weight of a path.
    Chance(ElementId),
}

#[derive(Clone, Copy)]
enum Change {
    House(ElementId, bool),
    /// With its new formula.
    Gate(ElementId, ElementId),
    /// With the component that takes its place.
    Event(ElementId, ElementId),
    Parameter(usize, TermId),
}

/// What has been made for the settings so far, so that all paths share it.
#[derive(Default)]
pub(super) struct Versions {
    formulas: HashMap<Position, ElementId>,
    /// For each setting of house events, the copies of the gates under it.
    copies: HashMap<Houses, Images>,
    /// Likewise for all other settings.
    images: HashMap<Settings, Images>,
    /// By a gate's new formula and the gate's earlier one, the new one with that in the place of the gate.
    redefinitions: HashMap<(ElementId, Option<ElementId>), ElementId>,
}

/// By basic event, the components that stand for it with other probabilities, and where the first was asked for.
pub(in crate::open_psa) type Variants = BTreeMap<ElementId, (Vec<ElementId>, Position)>;

impl<'a> Walker<'_, 'a, '_> {
    pub(super) fn set(&mut self, path: &mut Path<'a>, set: Element<'a>) -> Parsed<()> {
        let direction = set.allow(&["name", "direction"])?.direction()?;
        let change = self.change(set, &path.situation)?;
        if direction != Direction::Forward {
            self.revise(path, change, set)?;
        }
        if direction != Direction::Backward {
            self.apply(change, &mut path.situation.settings, set)?;
        }
        Ok(())
    }

    fn change(&mut self, set: Element<'a>, situation: &Situation) -> Parsed<Change> {
        let reader = &mut *self.reader;
        Ok(match set.tag() {
            "set-house-event" => {
                Change::House(reader.settable(set, EventKind::House)?, state(set.only_child("constant")?)?)
            }
            "set-gate" => Change::Gate(
                reader.settable(set, EventKind::Gate)?,
                self.written(set.only_child("formula")?)?,
            ),
            "set-basic-event" => {
                let event = reader.settable(set, EventKind::Basic)?;
                if reader.members.contains_key(&event) {
                    let name = quote(set.required("name")?);
                    return set.wrong(format!(
                        "<set-basic-event> cannot set {name}, which is in a common-cause group"
                    ));
                }
                let law = reader.law(set.only_child("expression")?, MODEL, Some(situation))?;
                Change::Event(event, reader.variant(event, law, set)?)
            }
            _ => {
                let index = reader.parameter(set, MODEL)?;
                Change::Parameter(index, reader.new_value(index, set.only_child("expression")?, situation)?)
            }
        })
    }

    fn apply(&mut self, change: Change, settings: &mut Rc<Settings>, set: Element) -> Parsed<()> {
        if Rc::strong_count(settings) > 1 {
            self.steps += settings.len() / 8;
        }
        let settings = Rc::make_mut(settings);
        match change {
            Change::House(house, state) => _ = settings.houses.insert(house, state),
            Change::Event(event, variant) => _ = settings.replaced.insert(event, variant),
            Change::Parameter(index, term) => _ = settings.parameters.insert(index, term),
            Change::Gate(gate, formula) => {
                // A formula that names its own gate, as one that negates it does, means the gate as it was.
                let key = (formula, settings.replaced.get(&gate).copied());
                if !self.versions.redefinitions.contains_key(&key) {
                    let earlier = key.1.unwrap_or_else(|| self.reader.body(gate, set));
                    let images = &mut Images::from_iter([(gate, earlier)]);
                    self.versions
                        .redefinitions
                        .insert(key, self.reader.rewrite(formula, images, set, |_, id| Ok(id))?);
                }
                settings.replaced.insert(gate, self.versions.redefinitions[&key]);
            }
        }
        Ok(())
    }

    /// Collects again what the path has collected, with the change.
    fn revise(&mut self, path: &mut Path<'a>, change: Change, set: Element<'a>) -> Parsed<()> {
        path.formula = None;
        for collected in std::mem::take(&mut path.collected) {
            self.step(set)?;
            match collected {
                Collected::Formula(formula, mut settings) => {
                    self.apply(change, &mut settings, set)?;
                    self.collect_formula(path, formula, settings, set)?;
                }
                Collected::Chance(chance) => self.collect_chance(path, chance, set),
                Collected::Expression(expression) => {
                    let mut changed = path.situation.clone();
                    self.apply(change, &mut changed.settings, set)?;
                    let mut term = |situation| self.reader.term(expression, MODEL, Some(situation));
                    // Its weight was shared out among the paths of its fork, and the others do not come here.
                    if matches!(change, Change::Parameter(..)) && term(&changed)? != term(&path.situation)? {
                        return set.wrong(
                            "<set-parameter> cannot apply backward to an expression that was collected",
                        );
                    }
                    path.collected.push(collected);
                }
            }
        }
        Ok(())
    }

    pub(super) fn collect_chance(&mut self, path: &mut Path<'a>, chance: ElementId, place: Element) {
        path.collected.extend(self.looks_back.then_some(Collected::Chance(chance)));
        self.collect(path, chance, place);
    }

    pub(super) fn collect_formula(
        &mut self,
        path: &mut Path<'a>,
        formula: Element<'a>,
        settings: Rc<Settings>,
        place: Element,
    ) -> Parsed<()> {
        let id = self.written(formula)?;
        let id = self.with_replacements(id, &settings, formula)?;
        let id = self.with_houses(id, &settings.houses, formula);
        path.collected.extend(self.looks_back.then_some(Collected::Formula(formula, settings)));
        self.collect(path, id, place);
        Ok(())
    }

    fn written(&mut self, formula: Element<'a>) -> Parsed<ElementId> {
        if !self.versions.formulas.contains_key(&formula.at()) {
            let id = self.reader.builder.unnamed(formula.at());
            self.reader.define_formula(id, formula, MODEL)?;
            self.versions.formulas.insert(formula.at(), id);
        }
        Ok(self.versions.formulas[&formula.at()])
    }

    fn with_replacements(&mut self, id: ElementId, settings: &Settings, place: Element) -> Parsed<ElementId> {
        if settings.replaced.is_empty() && settings.parameters.is_empty() {
            return Ok(id);
        }
        self.reader.spend(settings.len(), place)?;
        let settings = Settings { houses: Houses::new(), ..settings.clone() };
        let images = self.versions.images.entry(settings.clone()).or_default();
        let situation = Situation { settings: Rc::new(settings), ..Situation::default() };
        self.reader.rewrite(id, images, place, |reader, id| match situation.settings.replaced.get(&id) {
            Some(&other) => Ok(other),
            None if situation.settings.parameters.is_empty() => Ok(id),
            None => reader.under_parameters(id, &situation, place),
        })
    }

    fn with_houses(&mut self, id: ElementId, houses: &Houses, place: Element) -> ElementId {
        if houses.is_empty() {
            return id;
        }
        let mut copies = self.versions.copies.remove(houses).unwrap_or_else(|| {
            let constant = |(&house, &state)| (house, self.reader.gate(Logic::Constant(state), &[], place));
            houses.iter().map(constant).collect()
        });
        let (before, copy) = (copies.len(), self.reader.builder.substitute(id, &mut copies));
        self.steps += copies.len() - before;
        self.versions.copies.insert(houses.clone(), copies);
        copy
    }
}

impl<'a> Reader<'a, '_> {
    /// What stands for an element where some parameters are set.
    fn under_parameters(
        &mut self,
        id: ElementId,
        situation: &Situation,
        place: Element,
    ) -> Parsed<ElementId> {
        if let Some(&(group, scope)) = self.members.get(&id) {
            for expression in common_cause::expressions(group)? {
                if self.term(expression, scope, Some(situation))? != self.term(expression, scope, None)? {
                    let name = quote(group.required("name")?);
                    return place.wrong(format!(
                        "<set-parameter> cannot change the common-cause group {name}, as it does here"
                    ));
                }
            }
            return Ok(id);
        }
        let Some(&(expression, scope)) = self.expressions.get(&id) else { return Ok(id) };
        let term = self.term(expression, scope, Some(situation))?;
        let law = self.terms.law(term, expression.at())?;
        self.variant(id, law, place)
    }

    /// The event itself if this is its law, and else one component for each other law: `pump#2`, `pump#3` and so on.
    fn variant(&mut self, event: ElementId, law: Law, place: Element) -> Parsed<ElementId> {
        let definition = Definition::Component(law);
        let known = self.variants.get(&event).map_or(&[][..], |it| &it.0);
        let count = known.len();
        let same = [&[event], known]
            .concat()
            .into_iter()
            .find(|&it| self.builder.definition_of(it) == Some(&definition));
        self.spend(count, place)?;
        Ok(same.unwrap_or_else(|| {
            let (name, label) = (self.builder.name_of(event), self.builder.label_of(event).to_owned());
            let id = self.builder.declare(&format!("{name}#{}", count + 2), place.at());
            self.builder.set_label(id, &label);
            self.builder.define(id, definition);
            self.variants.entry(event).or_insert((Vec::new(), place.at())).0.push(id);
            id
        }))
    }

    pub(super) fn warn_of_variants(&mut self) {
        let Some((&first, &(ref variants, at))) = self.variants.first_key_value() else { return };
        let text = format!(
            "{}: where a path sets another probability, the event is a component of its own, such as {}, which a state \
             that is given to {} does not reach",
            list(self.variants.keys().map(|&it| self.builder.name_of(it))),
            quote(self.builder.name_of(variants[0])),
            quote(self.builder.name_of(first)),
        );
        self.builder.warn(at, text);
    }
}
