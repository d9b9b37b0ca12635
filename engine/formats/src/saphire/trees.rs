//! The fault trees of solver files. A gate's id holds only within its tree, where SAPHIRE may have pruned it.

use foldhash::HashMap;
use ninefold_core::model::{Definition, ElementId, Gate, Logic, ModelBuilder, Position};
use ninefold_core::text::quote;

use super::events::Events;
use super::{check_count, keys, list};
use crate::native::value::{Fields, Value};
use crate::{Parsed, mistake};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Formula {
    Constant(bool),
    Element(ElementId),
}

/// The gates of all files, by how many of which arguments they need. A negation needs none.
#[derive(Default)]
pub(super) struct Gates(HashMap<(usize, Vec<ElementId>), ElementId>);

enum Visit {
    Pending,
    Open,
    Done(Formula),
}

/// How many of its inputs must have occurred.
fn need(gate: &Fields, inputs: usize) -> Parsed<usize> {
    let kind = gate.required("gatetype")?;
    let text = kind.text("a type of gate")?.to_lowercase();
    match text.split_once('/').map(|(k, n)| (k.trim().parse::<usize>(), n.trim().parse::<usize>())) {
        _ if inputs == 0 => mistake(gate.at, "this gate has no input"),
        None if text == "or" => Ok(1),
        None if text == "and" => Ok(inputs),
        Some((Ok(k @ 1..), Ok(n))) if k <= n && n == inputs => Ok(k),
        Some((Ok(_), Ok(_))) => {
            mistake(kind.at, format!("a gate of type {} has {inputs} inputs", quote(&text)))
        }
        _ => mistake(kind.at, format!("the type of gate {} is not understood", quote(&text))),
    }
}

impl Gates {
    fn gate(
        &mut self,
        need: usize,
        arguments: Vec<ElementId>,
        at: Position,
        builder: &mut ModelBuilder,
    ) -> Formula {
        let mut key = arguments.clone();
        key.sort_unstable();
        Formula::Element(*self.0.entry((need, key)).or_insert_with(|| {
            let logic = match need {
                0 => Logic::Not,
                1 => Logic::Or,
                _ if need == arguments.len() => Logic::And,
                _ => Logic::AtLeast(need as u32),
            };
            // Two inputs of a vote may have come out the same, and both count.
            let own = |(place, &id): (usize, &ElementId)| match arguments[..place].contains(&id) {
                true => inner(Logic::Or, vec![id], at, builder),
                false => id,
            };
            let arguments = if matches!(logic, Logic::AtLeast(_)) {
                arguments.iter().enumerate().map(own).collect()
            } else {
                arguments.clone()
            };
            inner(logic, arguments, at, builder)
        }))
    }

    pub(super) fn not(&mut self, formula: Formula, at: Position, builder: &mut ModelBuilder) -> Formula {
        match formula {
            Formula::Constant(state) => Formula::Constant(!state),
            Formula::Element(id) => self.gate(0, vec![id], at, builder),
        }
    }

    pub(super) fn at_least(
        &mut self,
        need: usize,
        inputs: Vec<Formula>,
        at: Position,
        builder: &mut ModelBuilder,
    ) -> Formula {
        let mut need =
            need.saturating_sub(inputs.iter().filter(|it| **it == Formula::Constant(true)).count());
        let mut arguments: Vec<ElementId> = inputs
            .iter()
            .filter_map(|it| if let Formula::Element(id) = it { Some(*id) } else { None })
            .collect();
        if need == 0 || need > arguments.len() {
            return Formula::Constant(need == 0);
        } else if need == 1 || need == arguments.len() {
            let mut seen = foldhash::HashSet::default();
            arguments.retain(|&it| seen.insert(it));
            need = need.min(arguments.len());
        }
        if let [only] = arguments[..] {
            Formula::Element(only)
        } else {
            self.gate(need, arguments, at, builder)
        }
    }

    /// Its id, its top, and whether it has gates.
    pub(super) fn tree(
        &mut self,
        value: &Value,
        events: &mut Events,
        builder: &mut ModelBuilder,
    ) -> Parsed<(u32, Formula, bool)> {
        let tree = keys::known(value, keys::TREE)?;
        let (header, listed) =
            (keys::known(tree.required("ftheader")?, keys::TREE_HEADER)?, list(&tree, "gatelist")?);
        let id = header.required("ftid")?.count()?;
        if listed.is_empty() {
            return Ok((id, events.formula(header.required("evid")?, builder)?, false));
        }
        check_count(&header, "numgates", listed.len())?;
        let (mut gates, mut places) = (Vec::new(), HashMap::default());
        for value in listed {
            let gate = keys::known(value, keys::GATE)?;
            let number = gate.required("gateid")?.count()?;
            if places.insert(number, gates.len()).is_some() {
                return mistake(value.at, format!("the fault tree {id} has two gates with the id {number}"));
            }
            gates.push((gate, Visit::Pending));
        }
        let place = |of: &Value| {
            let number = of.count()?;
            places.get(&number).map_or_else(
                || mistake(of.at, format!("the fault tree {id} has no gate {number}")),
                |it| Ok(*it),
            )
        };
        // Each with the formulas of its first inputs.
        let mut path = vec![(place(header.required("gtid")?)?, Vec::new())];
        loop {
            let last = path.len() - 1;
            let (own, inputs) = &mut path[last];
            gates[*own].1 = Visit::Open;
            let gate = &gates[*own].0;
            if let Some(next) = list(gate, "gateinput")?.get(inputs.len()) {
                match gates[place(next)?].1 {
                    Visit::Done(formula) => inputs.push(formula),
                    Visit::Open => {
                        return mistake(next.at, format!("the gate {} is on a cycle", next.count()?));
                    }
                    Visit::Pending => path.push((place(next)?, Vec::new())),
                }
                continue;
            }
            for (key, is_negated) in [("eventinput", false), ("compeventinput", true)] {
                for event in list(gate, key)? {
                    let formula = events.formula(event, builder)?;
                    inputs.push(if is_negated { self.not(formula, gate.at, builder) } else { formula });
                }
            }
            check_count(gate, "numinputs", inputs.len())?;
            let formula = self.at_least(need(gate, inputs.len())?, std::mem::take(inputs), gate.at, builder);
            gates[*own].1 = Visit::Done(formula);
            path.pop();
            if path.is_empty() {
                return Ok((id, formula, true));
            }
        }
    }
}

fn inner(logic: Logic, arguments: Vec<ElementId>, at: Position, builder: &mut ModelBuilder) -> ElementId {
    let id = builder.unnamed(at);
    builder.define(id, Definition::Gate(Gate::new(logic, arguments)));
    id
}
