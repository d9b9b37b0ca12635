//! Solves a circuit's modules from the bottom up, and works around those that are too hard.

use super::race::race;
use super::record::{ModuleRecord, Records};
use super::{Goal, Rest, Tape, WideSteps, width};
use crate::base::{Halt, Meter, Metered};
use crate::circuit::{Circuit, Cutter, Literal, Node, find_modules, simplify};

/// Every module may take this many steps for each of its arguments, so that easy ones are solved even after
/// a hard one has spent the budget.
const MIN_STEPS_PER_ARGUMENT: u64 = 64;

/// The short try of a module that is predicted to be too large: so many steps, and so many for each argument.
const SHORT_TRY: (u64, u64) = (10_000, 10);

pub(super) struct Solver {
    pub(super) tape: Tape,
    pub(super) meter: Meter,
    pub(super) goal: Goal,
    pub(super) records: Records,
    pub(super) wide: WideSteps,
}

/// The unsolved modules under a node.
#[derive(Clone, Copy, PartialEq)]
enum Unsolved {
    None,
    /// All are this module or lie within it.
    Within(usize),
    Several,
}

impl Unsolved {
    fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, only) | (only, Self::None) => only,
            _ if self == other => self,
            _ => Self::Several,
        }
    }
}

/// A simplified circuit, and how far its solution has come. All but the outputs are by node.
#[derive(Clone)]
struct Progress<'a> {
    circuit: &'a Circuit,
    is_module: Vec<bool>,
    places: Vec<Option<Literal>>,
    unsolved: Vec<Unsolved>,
    outputs: Vec<Option<Literal>>,
    halt: Option<Halt>,
}

impl<'a> Progress<'a> {
    fn new(circuit: &'a Circuit) -> Self {
        let place = |node| match circuit.node(node) {
            Node::False => Some(Literal::FALSE),
            Node::Input(variable) => Some(Tape::variable(variable as usize)),
            _ => None,
        };
        Self {
            circuit,
            is_module: find_modules(circuit),
            places: (0..circuit.len()).map(place).collect(),
            unsolved: vec![Unsolved::None; circuit.len()],
            outputs: vec![None; circuit.outputs.len()],
            halt: None,
        }
    }

    fn unsolved_under(&self, literals: &[Literal]) -> Unsolved {
        literals.iter().fold(Unsolved::None, |all, it| all.with(self.unsolved[it.node()]))
    }

    /// The unsolved outputs that wait for no module, by their index.
    fn ready(&self) -> Vec<usize> {
        let is_ready = |&index: &usize| {
            self.outputs[index].is_none()
                && self.unsolved[self.circuit.outputs[index].node()] == Unsolved::None
        };
        (0..self.outputs.len()).filter(is_ready).collect()
    }
}

impl Solver {
    pub(super) fn solve(&mut self, circuit: &Circuit) -> Metered<(Vec<Option<Literal>>, Option<Rest>)> {
        let simplified = simplify(circuit, &self.meter)?;
        let mut progress = Progress::new(&simplified);
        self.advance(&mut progress)?;
        let stuck = progress.ready();
        // An order that suits one output may not suit the next, and one alone has more modules.
        for &index in stuck.iter().filter(|_| stuck.len() > 1) {
            let share = self.meter.budget.steps() / stuck.len() as u64;
            if share < simplified.size() as u64 {
                break;
            }
            self.meter.allow(share);
            let alone =
                simplified.specialise(&[simplified.outputs[index]], |_| None, &self.meter.budget.cancel);
            let alone = simplify(&alone.map_err(|_| Halt::Cancelled)?, &self.meter)?;
            let mut own = Progress::new(&alone);
            self.advance(&mut own)?;
            progress.outputs[index] = own.outputs[0];
            if own.outputs[0].is_none() && !matches!(self.goal, Goal::Parts { .. }) {
                break;
            }
        }
        match progress.halt.filter(|_| progress.outputs.contains(&None)) {
            None => Ok((progress.outputs, None)),
            Some(halt) if matches!(self.goal, Goal::Parts { .. }) => {
                Ok((progress.outputs.clone(), Some(self.rest(&progress, halt)?)))
            }
            Some(halt) => Err(halt),
        }
    }

    fn advance(&mut self, progress: &mut Progress) -> Metered<()> {
        let circuit = progress.circuit;
        let mut cutter = Cutter::new(circuit);
        for node in 0..circuit.len() {
            // A module that was found too hard is not tried again.
            if progress.places[node].is_some() || progress.unsolved[node] == Unsolved::Within(node) {
                continue;
            }
            progress.unsolved[node] = match progress.unsolved_under(circuit.arguments(node)) {
                Unsolved::Several if progress.is_module[node] => Unsolved::Within(node),
                Unsolved::None if progress.is_module[node] => {
                    let module = cutter.cut(&[Literal::of(node)], &progress.places);
                    progress.places[node] =
                        self.attempt(&module, &mut progress.halt)?.map(|places| places[0]);
                    progress.places[node].map_or(Unsolved::Within(node), |_| Unsolved::None)
                }
                below => below,
            };
        }
        let ready = progress.ready();
        let roots: Vec<Literal> = ready.iter().map(|&index| circuit.outputs[index]).collect();
        let places = self.attempt(&cutter.cut(&roots, &progress.places), &mut progress.halt)?;
        for (index, place) in ready.into_iter().zip(places.unwrap_or_default()) {
            progress.outputs[index] = Some(place);
        }
        Ok(())
    }

    /// The places of a part's outputs, or nothing if it is too hard.
    fn attempt(&mut self, part: &Circuit, first_halt: &mut Option<Halt>) -> Metered<Option<Vec<Literal>>> {
        let slot = |node| match part.node(node) {
            Node::False => Some(Literal::FALSE),
            Node::Input(slot) => Some(Literal::of(slot as usize)),
            _ => None,
        };
        if let Some(places) = part.outputs.iter().map(|it| Some(slot(it.node())? ^ it.is_negated())).collect()
        {
            return Ok(Some(places));
        }
        self.meter.allow(MIN_STEPS_PER_ARGUMENT * part.size() as u64);
        let max_failures = if let Goal::FewFailures(most) = self.goal { Some(most) } else { None };
        let (excess_width, short_try) = (width::excess(part), SHORT_TRY.0 + SHORT_TRY.1 * part.size() as u64);
        let allowed = if excess_width.is_some() { self.wide.given.max(short_try) } else { u64::MAX };
        let (steps, slots) = (self.meter.steps, self.tape.slots());
        let (raced, is_held_back) = self.meter.within(allowed, |meter| race(part, max_failures, meter));
        let steps = self.meter.steps - steps;
        if excess_width.is_some() && (steps >= short_try || raced.is_err()) {
            self.wide.needed = self.wide.needed.max(steps + 1);
        }
        let places = match raced {
            Ok((build, roots)) => {
                let (store, order) = build.finish();
                let conditions: Vec<Literal> = order.into_iter().filter_map(slot).collect();
                Some(self.tape.append(&store, &conditions, &roots)?)
            }
            Err(halt @ (Halt::Nodes | Halt::Steps)) => {
                first_halt.get_or_insert(halt);
                self.wide.cut_short =
                    self.wide.cut_short.max((is_held_back && halt == Halt::Steps).then_some(allowed));
                None
            }
            Err(halt) => return Err(halt),
        };
        let (ends, variables) = self.records.span(part.inputs().map(|it| it.1), self.tape.variables());
        let record = ModuleRecord {
            ends,
            variables,
            gates: (part.len() - 1 - part.inputs().count()) as u32,
            steps,
            excess_width: excess_width.map(|it| it as u32),
            nodes: places.as_ref().map(|_| (self.tape.slots() - slots) as u32),
        };
        self.records.push(record, places.as_ref().map(|it| it[0]));
        Ok(places)
    }

    fn rest(&mut self, progress: &Progress, halt: Halt) -> Metered<Rest> {
        let circuit = progress.circuit;
        let mut cutter = Cutter::new(circuit);
        if let (Unsolved::Within(pivot), true) =
            (progress.unsolved_under(&circuit.outputs), progress.ready().is_empty())
        {
            // An `and` is stored negated. The samplers need the side that is false while nothing has failed.
            let mut circuit = cutter.cut(&[Literal::of(pivot)], &progress.places);
            let unfailed = circuit.specialise(&circuit.outputs, |_| Some(false), &self.meter.budget.cancel);
            let is_negated = unfailed.map_err(|_| Halt::Cancelled)?.outputs[0] == Literal::TRUE;
            let mut given = |value: Literal| -> Metered<Option<Vec<Literal>>> {
                let mut progress = progress.clone();
                (progress.places[pivot], progress.unsolved[pivot]) = (Some(value), Unsolved::None);
                self.meter.allow(self.meter.budget.steps() / 8);
                self.advance(&mut progress)?;
                Ok(progress.outputs.into_iter().collect())
            };
            if let Some(working) = given(Literal::FALSE ^ is_negated)?
                && let Some(failed) = given(Literal::TRUE ^ is_negated)?
            {
                circuit.outputs[0] = circuit.outputs[0] ^ is_negated;
                return Ok(Rest { halt, circuit, given_pivot: Some([working, failed]) });
            }
        }
        let outputs = circuit.outputs.iter().zip(&progress.outputs);
        let unsolved: Vec<Literal> =
            outputs.filter(|(_, place)| place.is_none()).map(|(&it, _)| it).collect();
        Ok(Rest { halt, circuit: cutter.cut(&unsolved, &progress.places), given_pivot: None })
    }
}
