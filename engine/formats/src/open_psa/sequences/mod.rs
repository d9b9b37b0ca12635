//! Walks the event trees, and defines each sequence as the union of the paths that end in it.

mod review;
mod settings;
mod weights;

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use ninefold_core::model::{Definition, ElementId, Gate, Logic, TermId};
use ninefold_core::text::quote;

use super::Reader;
use super::event_tree::Situation;
use super::expression::operator;
use super::instruction::Direction;
use super::scope::Container;
use super::totals::Reached;
use crate::Parsed;
use crate::numbering::Numbering;
use crate::xml::Element;
pub(super) use settings::Variants;
use settings::{Collected, Versions};

/// Named branches can make the paths exponential in the file's length.
const MAX_STEPS: usize = 5_000_000;
const INSTRUCTIONS: [&str; 13] = [
    "collect-formula",
    "collect-expression",
    "set-house-event",
    "set-gate",
    "set-basic-event",
    "set-parameter",
    "if",
    "block",
    "rule",
    "event-tree",
    "fork",
    "sequence",
    "branch",
];
const MODEL: Container = Container::MODEL;

#[derive(Clone, Default)]
struct Path<'a> {
    situation: Situation<'a>,
    /// All that is collected, if anything is.
    formula: Option<ElementId>,
    /// Its parts, in a model that has a use for them.
    collected: Vec<Collected<'a>>,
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
    /// The gates that a path collects as they are, or negated.
    functions: HashSet<ElementId>,
    versions: Versions,
    /// Whether an instruction may apply backward.
    looks_back: bool,
    names: Numbering,
    ends: Vec<Paths<'a>>,
}

/// Those from one start to one sequence.
struct Paths<'a> {
    /// The name of the initiating event, or of a tree that has none.
    start: &'a str,
    initiator: Option<usize>,
    sequence: usize,
    formulas: Vec<ElementId>,
}

impl<'r, 'a, 'b> Walker<'r, 'a, 'b> {
    /// `trees` are by initiating event.
    pub(super) fn define_sequences(
        reader: &'r mut Reader<'a, 'b>,
        trees: &[Option<usize>],
    ) -> Parsed<Vec<Reached>> {
        let sets = INSTRUCTIONS.into_iter().filter(|it| it.starts_with("set-"));
        let looks_back =
            sets.flat_map(|it| reader.elements(it)).any(|it| it.direction().ok() != Some(Direction::Forward));
        let mut walker = Self {
            looks_back,
            reader,
            steps: 0,
            entered: HashSet::default(),
            reached: HashSet::default(),
            functions: HashSet::default(),
            versions: Versions::default(),
            names: Numbering::default(),
            ends: Vec::new(),
        };
        for (index, tree) in trees.iter().enumerate() {
            if let Some(tree) = *tree {
                walker.walk(walker.reader.trees.initiators.all[index], Some(index), tree)?;
            }
        }
        for (index, tree) in walker.reader.trees.trees.all.clone().into_iter().enumerate() {
            if !walker.entered.contains(&index) {
                if walker.reader.has_frequencies() {
                    let name = quote(tree.required("name")?);
                    let text =
                        format!("no initiating event leads to the event tree {name}, so it is in no total");
                    walker.reader.builder.warn(tree.at(), text);
                }
                walker.walk(tree, None, index)?;
            }
        }
        walker.review();
        walker.reader.warn_of_variants();
        walker.name_sequences()
    }

    /// A name that would not be unique gets its initiating event's in front.
    fn name_sequences(self) -> Parsed<Vec<Reached>> {
        let Reader { builder, trees, .. } = self.reader;
        let mut counts: HashMap<&str, usize> = HashMap::default();
        for &Paths { sequence, .. } in &self.ends {
            *counts.entry(trees.sequences.all[sequence].required("name")?).or_default() += 1;
        }
        let mut reached = Vec::new();
        for Paths { start, initiator, sequence, formulas } in self.ends {
            let definition = trees.sequences.all[sequence];
            let name = definition.required("name")?;
            let is_unique = counts[name] == 1 && !builder.is_declared(name);
            let id = builder.declare(
                &if is_unique { name.to_owned() } else { format!("{start}.{name}") },
                definition.at(),
            );
            builder.set_label(id, &definition.label().unwrap_or_default());
            builder.define(id, Definition::Gate(Gate::new(Logic::Or, formulas)));
            builder.add_sequence(id);
            reached.push(Reached { initiator, sequence, output: id });
        }
        Ok(reached)
    }

    fn walk(&mut self, origin: Element<'a>, initiator: Option<usize>, tree: usize) -> Parsed<()> {
        let name = origin.required("name")?;
        let situation = Situation { initiator: name, tree: Some(tree), ..Situation::default() };
        self.entered.insert(tree);
        let mut waiting =
            vec![self.follow(Path { situation, ..Path::default() }, self.reader.trees.initial_states[tree])?];
        self.weigh(&mut waiting, name, None)?;
        let mut ends: BTreeMap<usize, Vec<ElementId>> = BTreeMap::new();
        while let Some(Leg { path, start, end, .. }) = waiting.pop() {
            match end {
                End::Fork(fork) => waiting.extend(self.fork(fork, &path)?.into_iter().rev()),
                End::Sequence(sequence) => {
                    // A gate of its own, as two paths may have collected the very same.
                    let logic = if path.formula.is_some() { Logic::And } else { Logic::Constant(true) };
                    ends.entry(sequence).or_default().push(self.reader.gate(
                        logic,
                        path.formula.as_slice(),
                        start,
                    ));
                }
            }
        }
        self.ends.extend(ends.into_iter().map(|(sequence, formulas)| Paths {
            start: name,
            initiator,
            sequence,
            formulas,
        }));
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
            self.steps += (path.collected.len() + path.situation.states.len()) / 8;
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
        // With each is the number of rules that it is inside.
        let (mut waiting, mut weight, mut end) = (start.instructions(0)?, None, None);
        while let Some((step, depth)) = waiting.pop() {
            self.step(step)?;
            let (trees, tree) = (&self.reader.trees, path.situation.tree);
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
                        (Some(End::Sequence(sequence)), trees.sequences.all[sequence].instructions(0)?);
                }
                "branch" => {
                    let branch = trees.branches.find(tree, step.leaf(&["name"])?, "name", "branch")?;
                    (path.jumps, waiting) = (path.jumps + 1, trees.branches.all[branch].instructions(0)?);
                }
                "event-tree" if end.is_some() && waiting.is_empty() => {
                    let linked = trees.trees.find(None, step.leaf(&["name"])?, "name", "event tree")?;
                    (path.jumps, path.situation.tree, end) = (path.jumps + 1, Some(linked), None);
                    waiting = trees.initial_states[linked].instructions(0)?;
                    self.entered.insert(linked);
                }
                "event-tree" => {
                    return step.wrong("a link to an event tree must be the last thing in a sequence");
                }
                "rule" => {
                    let rule = trees.rules.find(None, step.leaf(&["name"])?, "name", "rule")?;
                    waiting.extend(trees.rules.all[rule].instructions(depth + 1)?);
                }
                "block" => waiting.extend(step.allow(&[])?.instructions(depth)?),
                "if" => {
                    let parts = step.allow(&[])?.children()?;
                    if !(2..=3).contains(&parts.len()) {
                        return step.wrong("<if> holds a condition and one or two instructions");
                    }
                    let is_true = self.reader.number(parts[0], MODEL, Some(&path.situation))? != 0.0;
                    waiting.extend(parts.get(if is_true { 1 } else { 2 }).map(|&chosen| (chosen, depth)));
                }
                "set-house-event" | "set-gate" | "set-basic-event" | "set-parameter" => {
                    self.set(&mut path, step)?
                }
                "collect-formula" => {
                    let (formula, settings) =
                        (step.allow(&[])?.only_child("formula")?, path.situation.settings.clone());
                    self.collect_formula(&mut path, formula, settings, step)?;
                    if let Some(function) =
                        self.reader.gate_of(formula, MODEL).filter(|&it| self.functions.insert(it))
                    {
                        self.reader.builder.add_safety_function(function);
                    }
                }
                "collect-expression" => {
                    let expression = step.allow(&[])?.only_child("expression")?;
                    let factor = self.reader.term(expression, MODEL, Some(&path.situation))?;
                    path.collected.extend(self.looks_back.then_some(Collected::Expression(expression)));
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

    fn step(&mut self, place: Element) -> Parsed<()> {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return place.wrong(format!("walking the event trees takes more than {MAX_STEPS} steps"));
        }
        Ok(())
    }

    fn collect(&mut self, path: &mut Path, formula: ElementId, place: Element) {
        let others = path.formula.filter(|&so_far| so_far != formula);
        path.formula =
            Some(others.map_or(formula, |so_far| self.reader.gate(Logic::And, &[so_far, formula], place)));
    }
}
