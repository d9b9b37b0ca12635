//! A state as a short string of bytes, with each node's own bytes together so that like parts can be swapped.

use std::ops::Range;

use crate::dynamic::System;
use crate::dynamic::state::{Mode, NodeState, State};
use crate::dynamic::system::Rule;

pub(super) const FAILED: u8 = 1;
pub(super) const FROZEN: u8 = 2;
const MODES: [Mode; 6] =
    [Mode::Working, Mode::AwaitsSpare, Mode::AwaitsCrew, Mode::InRepair, Mode::InReplacement, Mode::Out];

/// A node has a byte of flags. A unit adds its phase or its place in a queue, and a dynamic gate what it remembers.
pub(super) struct Layout {
    starts: Vec<usize>,
    pub(super) length: usize,
}

impl Layout {
    pub(super) fn new(system: &System) -> Self {
        let mut starts = vec![0];
        for (node, own) in system.nodes.iter().enumerate() {
            let more = match own.rule {
                Rule::Unit(_) => 1,
                Rule::Standby { .. } | Rule::InOrder | Rule::FailedFirst => system.edges(node).len(),
                Rule::Count { .. } | Rule::Parity { .. } | Rule::Other(_) => 0,
            };
            starts.push(starts[node] + 1 + more);
        }
        Self {
            length: starts[system.nodes.len()] + 4 * system.shelves.len() + system.inspections.len(),
            starts,
        }
    }

    pub(super) fn cells(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    pub(super) fn encode(&self, system: &System, state: &State, key: &mut Vec<u8>) {
        key.clear();
        for (node, own) in state.nodes.iter().enumerate() {
            key.push(
                (u8::from(own.is_failed) * FAILED)
                    | (u8::from(own.is_frozen) * FROZEN)
                    | (own.mode as u8) << 2,
            );
            match system.unit(node) {
                Some(_) => key.push(own.phase),
                None if self.cells(node).len() > 1 => key.extend(&state.memory[system.edges(node)]),
                None => {}
            }
        }
        for (place, &unit) in state.queues.iter().flat_map(|it| it.iter().enumerate()) {
            key[self.starts[system.unit_nodes[unit]] + 1] = place as u8;
        }
        key.extend(state.orders.iter().flat_map(|it| it.to_le_bytes()));
        key.extend(&state.stages);
    }

    pub(super) fn decode(&self, system: &System, key: &[u8], state: &mut State) {
        state.triggered.clear();
        state.busy.fill(0);
        state.queues.iter_mut().for_each(Vec::clear);
        for node in 0..system.nodes.len() {
            let cells = &key[self.cells(node)];
            let mode = MODES[usize::from(cells[0] >> 2)];
            state.nodes[node] = NodeState {
                is_failed: cells[0] & FAILED != 0,
                is_frozen: cells[0] & FROZEN != 0,
                mode,
                phase: if system.unit(node).is_some() && mode == Mode::Working { cells[1] } else { 0 },
                failed_children: system.children(node).filter(|&it| state.nodes[it].is_failed).count() as u32,
                activity: u32::from(!system.nodes[node].is_governed),
            };
            match system.unit(node).map(|it| (it, mode, system.units[it].crew, system.units[it].shelf)) {
                Some((_, Mode::InRepair, Some(crew), _)) => state.busy[crew] += 1,
                Some((unit, Mode::AwaitsCrew, Some(crew), _)) => state.queues[crew].push(unit),
                Some((unit, Mode::AwaitsSpare, _, Some(shelf))) => {
                    state.queues[system.crews.len() + shelf].push(unit)
                }
                None if cells.len() > 1 => state.memory[system.edges(node)].copy_from_slice(&cells[1..]),
                _ => {}
            }
        }
        for queue in &mut state.queues {
            queue.sort_unstable_by_key(|&it| key[self.starts[system.unit_nodes[it]] + 1]);
        }
        for node in (0..system.nodes.len()).rev() {
            for edge in system.edges(node) {
                let passes = state.nodes[node].activity > 0 && state.keeps_active(system, node, edge);
                state.nodes[system.children[edge] as usize].activity += u32::from(passes);
            }
        }
        let (orders, stages) = key[self.starts[system.nodes.len()]..].split_at(4 * system.shelves.len());
        for (own, bytes) in state.orders.iter_mut().zip(orders.chunks_exact(4)) {
            *own = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
        }
        state.stages.copy_from_slice(stages);
    }
}
