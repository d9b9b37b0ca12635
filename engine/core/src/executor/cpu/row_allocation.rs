//! Orders a circuit's gates and gives them rows, so that few rows are live at once and they stay in cache.

use std::cmp::Reverse;
use std::ops::Range;

use super::leaves::Leaves;
use crate::base::{Cancel, Result};
use crate::circuit::{Circuit, Literal, Node};

/// A wide gate is combined this many arguments at a time, which frees their rows.
const WIDEST_STEP: usize = 8;

/// Literals in a step name rows, and ranges index [`RowAllocation::operands`].
#[derive(Clone, Debug)]
pub(super) enum Step {
    Fill {
        row: u32,
        value: bool,
    },
    /// Sets the bits of the next leaf, on top of those that the row has if `keep`.
    Draw {
        row: u32,
        keep: bool,
    },
    Or {
        row: u32,
        arguments: Range<u32>,
    },
    Xor {
        row: u32,
        arguments: Range<u32>,
    },
    Increment {
        digits: Range<u32>,
        overflow: u32,
        argument: Literal,
    },
    Disconnected {
        row: u32,
        graph: u32,
        arguments: Range<u32>,
    },
    /// Counts the failures of the next output.
    Count(Literal),
}

#[derive(Default)]
pub(super) struct RowAllocation {
    pub(super) steps: Vec<Step>,
    operands: Vec<Literal>,
    /// The probability of each leaf, in the order of their draws.
    pub(super) leaves: Vec<f64>,
    pub(super) rows: usize,
    /// Rows read or written in one tile.
    pub(super) passes: usize,
}

impl RowAllocation {
    pub(super) fn new(circuit: &Circuit, leaves: &Leaves, cancel: &Cancel) -> Result<Self> {
        let mut planner = Planner {
            circuit,
            leaves,
            allocation: Self { rows: 1, ..Self::default() },
            uses: circuit.uses(&circuit.outputs),
            places: vec![None; circuit.len()],
            needs: needs(circuit),
            free: Vec::new(),
        };
        planner.places[0] = Some(Literal::FALSE);
        for &output in &circuit.outputs {
            planner.evaluate(output.node(), cancel)?;
            let place = planner.consume(output);
            planner.emit(Step::Count(place));
        }
        Ok(planner.allocation)
    }

    #[inline(always)]
    pub(super) fn operands(&self, range: &Range<u32>) -> &[Literal] {
        &self.operands[range.start as usize..range.end as usize]
    }
}

/// Roughly how many rows each node takes to evaluate: its Strahler number.
fn needs(circuit: &Circuit) -> Vec<u8> {
    let mut needs: Vec<u8> = Vec::with_capacity(circuit.len());
    for node in 0..circuit.len() {
        let of_arguments = circuit.arguments(node).iter().map(|argument| needs[argument.node()]);
        needs.push(
            of_arguments
                .fold(0, |most, need| if need == most { most.saturating_add(1) } else { most.max(need) }),
        );
    }
    needs
}

struct Planner<'a> {
    circuit: &'a Circuit,
    leaves: &'a Leaves,
    allocation: RowAllocation,
    /// The uses of each node that are still to come.
    uses: Vec<u32>,
    /// Where each node's value is, once it has one.
    places: Vec<Option<Literal>>,
    needs: Vec<u8>,
    free: Vec<u32>,
}

/// A gate whose arguments are being evaluated.
struct Frame {
    node: usize,
    /// The next is the last.
    waiting: Vec<Literal>,
    /// Evaluated, and not yet combined.
    ready: Vec<Literal>,
    /// Leaves that only this `or` gate uses. They are drawn straight into its row.
    private: Vec<Literal>,
    /// The row with the result so far.
    row: Option<u32>,
    /// An at-least gate's counter.
    digits: Range<u32>,
}

impl Planner<'_> {
    fn evaluate(&mut self, root: usize, cancel: &Cancel) -> Result<()> {
        let mut frames: Vec<Frame> = self.open(root).into_iter().collect();
        while let Some(frame) = frames.last_mut() {
            cancel.check()?;
            match frame.waiting.last() {
                Some(argument) if self.places[argument.node()].is_none() => {
                    let node = argument.node();
                    frames.extend(self.open(node));
                }
                Some(&argument) => {
                    frame.waiting.pop();
                    self.accept(frame, argument);
                }
                None => {
                    self.close(frame);
                    frames.pop();
                }
            }
        }
        Ok(())
    }

    /// Draws an input, or starts on a gate.
    fn open(&mut self, node: usize) -> Option<Frame> {
        if self.places[node].is_some() {
            return None;
        }
        let mut waiting = self.circuit.arguments(node).to_vec();
        let mut private = Vec::new();
        match self.circuit.node(node) {
            Node::False | Node::Input(_) => {
                let row = self.draw(node, None);
                self.places[node] = Some(Literal::of(row as usize) ^ self.leaves.is_flipped(node));
                return None;
            }
            Node::Or => waiting.retain(|&argument| {
                let index = argument.node();
                let is_private =
                    self.leaves.is_drawn(argument) && self.uses[index] == 1 && self.places[index].is_none();
                private.extend(is_private.then_some(argument));
                let is_pooled = matches!(self.circuit.node(index), Node::Input(_))
                    && self.leaves.probability[index] == 0.0;
                !is_private && !is_pooled
            }),
            Node::Xor | Node::AtLeast(_) | Node::Disconnected(_) => {}
        }
        // The neediest argument goes first, while this gate holds no row.
        waiting.sort_by_key(|argument| (self.needs[argument.node()], Reverse(*argument)));
        Some(Frame { node, waiting, ready: Vec::new(), private, row: None, digits: 0..0 })
    }

    fn accept(&mut self, frame: &mut Frame, argument: Literal) {
        match self.circuit.node(frame.node) {
            Node::AtLeast(k) => {
                let (threshold, negated) = self.threshold(frame.node, k);
                let overflow = match frame.row {
                    Some(row) => row,
                    None => self.start_counter(frame, threshold),
                };
                let argument = self.consume(argument) ^ negated;
                self.emit(Step::Increment { digits: frame.digits.clone(), overflow, argument });
            }
            Node::Or | Node::Xor => {
                frame.ready.push(argument);
                if frame.ready.len() == WIDEST_STEP {
                    self.combine(frame);
                }
            }
            Node::False | Node::Input(_) | Node::Disconnected(_) => {}
        }
    }

    fn close(&mut self, frame: &mut Frame) {
        let mut negated = false;
        match self.circuit.node(frame.node) {
            Node::AtLeast(k) => {
                negated = self.threshold(frame.node, k).1;
                self.free
                    .extend(self.allocation.operands(&frame.digits).iter().map(|digit| digit.node() as u32));
            }
            Node::Disconnected(graph) => {
                let arguments = self.consume_all(self.circuit.arguments(frame.node), None);
                let row = *frame.row.insert(self.allocate());
                self.emit(Step::Disconnected { row, graph, arguments });
            }
            _ if frame.ready.is_empty() => {}
            _ => self.combine(frame),
        }
        for leaf in &frame.private {
            frame.row = Some(self.draw(leaf.node(), frame.row));
        }
        self.places[frame.node] = frame.row.map(|row| Literal::of(row as usize) ^ negated);
    }

    fn combine(&mut self, frame: &mut Frame) {
        let arguments = self.consume_all(&std::mem::take(&mut frame.ready), frame.row);
        let row = *frame.row.get_or_insert_with(|| self.allocate());
        let is_or = self.circuit.node(frame.node) == Node::Or;
        self.emit(if is_or { Step::Or { row, arguments } } else { Step::Xor { row, arguments } });
    }

    /// "At least k are true" is "not at least n − k + 1 are false". The smaller count needs fewer digits.
    fn threshold(&self, node: usize, k: u32) -> (u32, bool) {
        let opposite = self.circuit.arguments(node).len() as u32 - k + 1;
        (k.min(opposite), opposite < k)
    }

    /// Starts a counter at the value from which it overflows on reaching `threshold`.
    fn start_counter(&mut self, frame: &mut Frame, threshold: u32) -> u32 {
        let (limit, start) = (threshold.next_power_of_two(), self.allocation.operands.len() as u32);
        for digit in 0..limit.trailing_zeros() {
            let row = self.allocate();
            self.emit(Step::Fill { row, value: (limit - threshold) >> digit & 1 == 1 });
            self.allocation.operands.push(Literal::of(row as usize));
        }
        frame.digits = start..self.allocation.operands.len() as u32;
        let row = *frame.row.insert(self.allocate());
        self.emit(Step::Fill { row, value: false });
        row
    }

    fn draw(&mut self, input: usize, onto: Option<u32>) -> u32 {
        let row = onto.unwrap_or_else(|| self.allocate());
        self.allocation.leaves.push(self.leaves.probability[input]);
        self.emit(Step::Draw { row, keep: onto.is_some() });
        row
    }

    /// The row freed last is the likeliest to be in cache.
    fn allocate(&mut self) -> u32 {
        self.free.pop().unwrap_or_else(|| {
            self.allocation.rows += 1;
            self.allocation.rows as u32 - 1
        })
    }

    /// The place of an evaluated argument. After its last use, the step that reads the row may overwrite it.
    fn consume(&mut self, argument: Literal) -> Literal {
        let place = self.places[argument.node()].expect("arguments are evaluated before their gate");
        self.uses[argument.node()] -= 1;
        if self.uses[argument.node()] == 0 && place.node() != 0 {
            self.free.push(place.node() as u32);
        }
        place ^ argument.is_negated()
    }

    fn consume_all(&mut self, arguments: &[Literal], so_far: Option<u32>) -> Range<u32> {
        let start = self.allocation.operands.len() as u32;
        self.allocation.operands.extend(so_far.map(|row| Literal::of(row as usize)));
        for &argument in arguments {
            let place = self.consume(argument);
            self.allocation.operands.push(place);
        }
        start..self.allocation.operands.len() as u32
    }

    fn emit(&mut self, step: Step) {
        self.allocation.passes += match &step {
            Step::Fill { .. } | Step::Draw { .. } | Step::Count(_) => 1,
            Step::Or { arguments, .. } | Step::Xor { arguments, .. } => arguments.len() + 1,
            Step::Increment { digits, .. } => 2 * digits.len() + 3,
            Step::Disconnected { graph, .. } => 16 * self.circuit.graph(*graph).edges().count(),
        };
        self.allocation.steps.push(step);
    }
}
