//! Finds the outputs, puts every element after its arguments, and reports cycles.

use super::{Definition, ElementId, Kind, ModelBuilder, Position, Total};
use crate::base::text::{list, quote};

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Pending,
    Open,
    Done,
}

impl ModelBuilder {
    pub(super) fn order(&mut self, totals: &[Total]) -> Vec<ElementId> {
        if !self.outputs.is_empty() || totals.is_empty() {
            self.safety_functions.clone_from(&self.outputs);
        }
        let mut seen = foldhash::HashSet::default();
        self.safety_functions.retain(|&it| seen.insert(it) && !totals.is_empty());
        self.settle_outputs();
        let outcomes: Vec<ElementId> = totals.iter().flat_map(|it| &it.outcomes).map(|it| it.gate).collect();
        let mut visits = vec![Visit::Pending; self.slots.len()];
        let mut order = Vec::with_capacity(self.slots.len());
        let mut path: Vec<(ElementId, usize)> = Vec::new();
        for root in [self.outputs.as_slice(), &self.declared, &outcomes].concat() {
            if visits[root.index()] == Visit::Pending {
                visits[root.index()] = Visit::Open;
                path.push((root, 0));
            }
            while let Some((id, next)) = path.last_mut() {
                let Some(&argument) = self.arguments(*id).get(*next) else {
                    visits[id.index()] = Visit::Done;
                    order.push(*id);
                    path.pop();
                    continue;
                };
                *next += 1;
                match visits[argument.index()] {
                    Visit::Pending => {
                        visits[argument.index()] = Visit::Open;
                        path.push((argument, 0));
                    }
                    Visit::Open => {
                        self.report_cycle(
                            path.iter().map(|step| step.0).skip_while(|&id| id != argument).collect(),
                        );
                        return order;
                    }
                    Visit::Done => {}
                }
            }
        }
        let is_capacity = |id: &ElementId| {
            self.slots[id.index()].definition.as_ref().is_some_and(|it| it.kind() == Kind::Capacity)
        };
        if self.outputs.is_empty() && !self.declared.iter().any(is_capacity) {
            let start = Position { file: 0, line: 1, column: 1 };
            let at = self.declared.first().map_or(start, |id| self.slots[id.index()].at);
            let cause =
                "the model has no gate, block or fault to report on; a file of data goes with one of logic";
            if self.may_be_data_alone && (self.has_parameters || !self.declared.is_empty()) {
                self.warn(at, cause)
            } else {
                self.error(at, cause)
            }
        }
        order
    }

    fn arguments(&self, id: ElementId) -> &[ElementId] {
        self.slots[id.index()].definition.as_ref().map_or(&[], Definition::arguments)
    }

    fn settle_outputs(&mut self) {
        let mut used = vec![false; self.slots.len()];
        self.outputs.retain(|id| !std::mem::replace(&mut used[id.index()], true));
        for index in 0..self.slots.len() {
            for argument in self.arguments(ElementId(index as u32)) {
                used[argument.index()] = true;
            }
        }
        // A component that only keeps a crew busy, or empties a shelf, still bears on the others.
        let competing =
            self.dynamics.behaviours.iter().filter(|it| it.1.crew.is_some() || it.1.spare.is_some());
        let coupled = self.dynamics.couplings.iter().flat_map(|it| &it.elements);
        coupled.chain(competing.map(|it| it.0)).for_each(|id| used[id.index()] = true);
        self.aligned.iter().for_each(|id| used[id.index()] = true);
        let unused = |kinds: &[Kind]| -> Vec<ElementId> {
            let is_kind = |id: &ElementId| {
                self.slots[id.index()].definition.as_ref().is_some_and(|it| kinds.contains(&it.kind()))
            };
            self.declared.iter().copied().filter(|id| !used[id.index()] && is_kind(id)).collect()
        };
        let (top_events, idle) =
            (unused(&[Kind::Block, Kind::Fault]), unused(&[Kind::Component, Kind::Member]));
        if self.outputs.is_empty() {
            self.outputs = if self.sequences.is_empty() { top_events } else { self.sequences.clone() };
        }
        if let Some(first) = idle.first().filter(|_| idle.len() < self.declared.len()) {
            let names = list(idle.iter().map(|&id| self.names.get(id)));
            self.warn(self.slots[first.index()].at, format!("nothing uses {names}"));
        }
    }

    fn report_cycle(&mut self, cycle: Vec<ElementId>) {
        let mut names: Vec<&str> =
            cycle.iter().map(|&id| self.names.get(id)).filter(|n| !n.is_empty()).collect();
        names.extend(names.first().copied());
        let mut steps: Vec<String> = names.iter().take(10).map(|name| quote(name)).collect();
        if names.len() > 10 {
            steps.push(format!("… ({} in all) → {}", names.len() - 1, quote(names[0])));
        }
        self.error(self.slots[cycle[0].index()].at, format!("the logic has a cycle: {}", steps.join(" → ")));
    }
}
