//! Walks the event trees, and defines each sequence as the union of the paths that end in it.

mod review;
mod weights;

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use ninefold_core::model::{Definition, ElementId, Gate, Logic, Position, TermId};
use ninefold_core::text::{quote, suggest};

use super::event_tree::Situation;
use super::expression::operator;
use super::scope::Container;
use super::{EventKind, Reader, state};
use crate::Parsed;
use crate::numbering::Numbering;
use crate::xml::Element;

/// Named branches can make the paths exponential in the file's length.
const MAX_STEPS: usize = 5_000_000;
const INSTRUCTIONS: [&str; 10] = [
    "collect-formula",
    "collect-expression",
    "set-house-event",
    "if",
    "block",
    "rule",
    "event-tree",
    "fork",
    "sequence",
    "branch",
];
const MODEL: Container = Container::MODEL;

type Houses = BTreeMap<ElementId, bool>;

#[derive(Clone, Default)]
struct Path<'a> {
    situation: Situation<'a>,
    houses: Houses,
    /// All that is collected, if anything is.
    formula: Option<ElementId>,
    /// The named branches and links that it has taken.
    jumps: usize,
}

/// A path from one fork to the next, or to its end.
struct Leg<'a> {
    path: Path<'a>,
    start: Element<'a>,
    /// The product of its expressions.
    weight: Option<TermId>,
    end: End<'a>,
}

#[derive(Clone, Copy)]
enum End<'a> {
    Fork(Element<'a>),
    Sequence(usize),
}

pub(super) struct Walker<'r, 'a, 'b> {
    reader: &'r mut Reader<'a, 'b>,
    steps: usize,
    entered: HashSet<usize>,
    /// The sequences that a path has come to, including those that lead on to another tree.
    reached: HashSet<usize>,
    formulas: HashMap<Position, ElementId>,
    /// For each setting of house events, the copies of the gates under it.
    copies: HashMap<Houses, HashMap<ElementId, ElementId>>,
    names: Numbering,
    /// Each initiating event with a sequence that it reaches, and the paths' formulas.
    ends: Vec<(&'a str, usize, Vec<ElementId>)>,
}

impl<'r, 'a, 'b> Walker<'r, 'a, 'b> {
    pub(super) fn define_sequences(reader: &'r mut Reader<'a, 'b>) -> Parsed<()> {
        let mut walker = Self {
            reader,
            steps: 0,
            entered: HashSet::default(),
            reached: HashSet::default(),
            formulas: HashMap::default(),
            copies: HashMap::default(),
            names: Numbering::default(),
            ends: Vec::new(),
        };
        for initiator in walker.reader.trees.initiators.all.clone() {
            if initiator.optional("event-tree").is_some() {
                walker.walk(
                    initiator,
                    walker.reader.trees.trees.find(None, initiator, "event-tree", "event tree")?,
                )?;
            }
        }
        for (index, tree) in walker.reader.trees.trees.all.clone().into_iter().enumerate() {
            if !walker.entered.contains(&index) {
                walker.walk(tree, index)?;
            }
        }
        walker.review();
        walker.name_sequences()
    }

    /// A name that would not be unique gets its initiating event's in front.
    fn name_sequences(self) -> Parsed<()> {
        let Reader { builder, trees, .. } = self.reader;
        let mut counts: HashMap<&str, usize> = HashMap::default();
        for &(_, sequence, _) in &self.ends {
            *counts.entry(trees.sequences.all[sequence].required("name")?).or_default() += 1;
        }
        for (initiator, sequence, paths) in self.ends {
            let definition = trees.sequences.all[sequence];
            let name = definition.required("name")?;
            let is_unique = counts[name] == 1 && !builder.is_declared(name);
            let id = builder.declare(
                &if is_unique { name.to_owned() } else { format!("{initiator}.{name}") },
                definition.at(),
            );
            builder.set_label(id, &definition.label().unwrap_or_default());
            builder.define(id, Definition::Gate(Gate::new(Logic::Or, paths)));
            builder.add_sequence(id);
        }
        Ok(())
    }

    fn walk(&mut self, initiator: Element<'a>, tree: usize) -> Parsed<()> {
        let situation =
            Situation { initiator: initiator.required("name")?, tree: Some(tree), states: BTreeMap::new() };
        self.entered.insert(tree);
        let mut waiting =
            vec![self.follow(Path { situation, ..Path::default() }, self.reader.trees.initial_states[tree])?];
        self.weigh(&mut waiting, initiator.required("name")?, None)?;
        let mut ends: BTreeMap<usize, Vec<ElementId>> = BTreeMap::new();
        while let Some(Leg { path, start, end, .. }) = waiting.pop() {
            match end {
                End::Fork(fork) => waiting.extend(self.fork(fork, &path)?.into_iter().rev()),
                End::Sequence(sequence) => {
                    // A gate of its own, as two paths may have collected the very same.
                    let logic = if path.formula.is_some() { Logic::And } else { Logic::Constant(true) };
                    ends.entry(sequence).or_default().push(self.gate(logic, path.formula.as_slice(), start));
                }
            }
        }
        let initiator = initiator.required("name")?;
        self.ends.extend(ends.into_iter().map(|(sequence, paths)| (initiator, sequence, paths)));
        Ok(())
    }

    fn fork(&mut self, fork: Element<'a>, path: &Path<'a>) -> Parsed<Vec<Leg<'a>>> {
        let name = fork.allow(&["functional-event"])?.required("functional-event")?;
        let event = self.reader.trees.functional_events.find(
            path.situation.tree,
            fork,
            "functional-event",
            "functional event",
        )?;
        let (mut legs, mut states) = (Vec::new(), HashSet::default());
        for branch in fork.children()? {
            if branch.tag() != "path" {
                return branch.out_of_place("in a fork", &["path"]);
            }
            let state = branch.allow(&["state"])?.required("state")?;
            if !states.insert(state) {
                return branch.wrong(format!(
                    "the fork on {} lists the state {} twice",
                    quote(name),
                    quote(state)
                ));
            }
            let mut path = path.clone();
            self.steps += (path.houses.len() + path.situation.states.len()) / 8;
            path.situation.states.insert(event, state);
            legs.push(self.follow(path, branch)?);
        }
        if legs.is_empty() {
            return fork.wrong("the fork has no path");
        }
        self.weigh(&mut legs, name, path.formula)?;
        Ok(legs)
    }

    /// Runs the instructions in `start`, through named branches and links, up to a fork or the path's end.
    fn follow(&mut self, mut path: Path<'a>, start: Element<'a>) -> Parsed<Leg<'a>> {
        let inside = |element: Element<'a>, depth: usize| -> Parsed<Vec<(Element<'a>, usize)>> {
            Ok(element.children()?.into_iter().rev().map(|child| (child, depth)).collect())
        };
        // With each is the number of rules that it is inside.
        let (mut waiting, mut weight, mut end) = (inside(start, 0)?, None, None);
        while let Some((step, depth)) = waiting.pop() {
            let (trees, tree) = (&self.reader.trees, path.situation.tree);
            self.steps += 1;
            if self.steps > MAX_STEPS {
                return step.wrong(format!("walking the event trees takes more than {MAX_STEPS} steps"));
            }
            if depth > trees.rules.all.len() || path.jumps > trees.branches.all.len() + trees.trees.all.len()
            {
                return step.wrong("this is on a cycle of branches, rules or links");
            }
            let is_end = matches!(step.tag(), "fork" | "sequence" | "branch");
            if is_end && (end.is_some() || !waiting.is_empty()) {
                return step.wrong(format!("<{}> must be the last thing in its branch", step.tag()));
            }
            match step.tag() {
                "fork" => end = Some(End::Fork(step)),
                "sequence" => {
                    let sequence = trees.sequences.find(tree, step.leaf(&["name"])?, "name", "sequence")?;
                    self.reached.insert(sequence);
                    (end, waiting) =
                        (Some(End::Sequence(sequence)), inside(trees.sequences.all[sequence], 0)?);
                }
                "branch" => {
                    let branch = trees.branches.find(tree, step.leaf(&["name"])?, "name", "branch")?;
                    (path.jumps, waiting) = (path.jumps + 1, inside(trees.branches.all[branch], 0)?);
                }
                "event-tree" if end.is_some() && waiting.is_empty() => {
                    let linked = trees.trees.find(None, step.leaf(&["name"])?, "name", "event tree")?;
                    (path.jumps, path.situation.tree, end) = (path.jumps + 1, Some(linked), None);
                    waiting = inside(trees.initial_states[linked], 0)?;
                    self.entered.insert(linked);
                }
                "event-tree" => {
                    return step.wrong("a link to an event tree must be the last thing in a sequence");
                }
                "rule" => {
                    let rule = trees.rules.find(None, step.leaf(&["name"])?, "name", "rule")?;
                    waiting.extend(inside(trees.rules.all[rule], depth + 1)?);
                }
                "block" => waiting.extend(inside(step.allow(&[])?, depth)?),
                "if" => {
                    let parts = step.allow(&[])?.children()?;
                    if !(2..=3).contains(&parts.len()) {
                        return step.wrong("<if> holds a condition and one or two instructions");
                    }
                    let is_true = self.reader.number(parts[0], MODEL, Some(&path.situation))? != 0.0;
                    waiting.extend(parts.get(if is_true { 1 } else { 2 }).map(|&chosen| (chosen, depth)));
                }
                "set-house-event" => {
                    path.houses.insert(self.house(step)?, state(step.only_child("constant")?)?);
                }
                "collect-formula" => {
                    let formula = self.formula(step.allow(&[])?.only_child("formula")?, &path.houses)?;
                    self.collect(&mut path, formula, step);
                }
                "collect-expression" => {
                    let factor = self.reader.term(
                        step.allow(&[])?.only_child("expression")?,
                        MODEL,
                        Some(&path.situation),
                    )?;
                    weight = Some(weight.map_or(Ok(factor), |it| {
                        self.reader.terms.apply(operator("mul"), &[it, factor], step.at())
                    })?);
                }
                _ => return step.out_of_place("in an event tree", &INSTRUCTIONS),
            }
        }
        end.map_or_else(
            || start.wrong("this branch ends in no fork, sequence or branch"),
            |end| Ok(Leg { path, start, weight, end }),
        )
    }

    fn house(&self, set: Element<'a>) -> Parsed<ElementId> {
        let name = set.allow(&["name", "direction"])?.required("name")?;
        if let Some(direction) = set.optional("direction").filter(|&direction| direction != "forward") {
            return set.wrong(format!(
                "<set-house-event> is supported only forward, not with the direction {}",
                quote(direction)
            ));
        }
        let house = self
            .reader
            .events
            .find(&self.reader.containers, MODEL, name)
            .filter(|it| it.kind == EventKind::House);
        let hint = || suggest(name, self.reader.events.names(|event| event.kind == EventKind::House));
        house.map_or_else(
            || set.wrong(format!("{} is not a house event{}", quote(name), hint())),
            |house| Ok(house.id),
        )
    }

    fn gate(&mut self, logic: Logic, arguments: &[ElementId], place: Element) -> ElementId {
        let id = self.reader.builder.unnamed(place.at());
        self.reader.builder.define(id, Definition::Gate(Gate::new(logic, arguments)));
        id
    }

    fn collect(&mut self, path: &mut Path, formula: ElementId, place: Element) {
        let others = path.formula.filter(|&so_far| so_far != formula);
        path.formula =
            Some(others.map_or(formula, |so_far| self.gate(Logic::And, &[so_far, formula], place)));
    }

    fn formula(&mut self, formula: Element<'a>, houses: &Houses) -> Parsed<ElementId> {
        if !self.formulas.contains_key(&formula.at()) {
            let id = self.reader.builder.unnamed(formula.at());
            self.reader.define_formula(id, formula, MODEL)?;
            self.formulas.insert(formula.at(), id);
        }
        let id = self.formulas[&formula.at()];
        if houses.is_empty() {
            return Ok(id);
        }
        let mut copies = self.copies.remove(houses).unwrap_or_else(|| {
            houses
                .iter()
                .map(|(&house, &state)| (house, self.gate(Logic::Constant(state), &[], formula)))
                .collect()
        });
        let (before, copy) = (copies.len(), self.reader.builder.substitute(id, &mut copies));
        self.steps += copies.len() - before;
        self.copies.insert(houses.clone(), copies);
        Ok(copy)
    }
}
