//! A kernel as CUDA C++ and a table. The probabilities are in the table alone, so another time compiles nothing anew.

use std::collections::HashMap;

use ninefold_core::executor::{Kernel, Operand, Operation, Task};

const HEADERS: [&str; 4] = [
    include_str!("../../../kernels/philox.cuh"),
    include_str!("../../../kernels/draws.cuh"),
    include_str!("../../../kernels/gates.cuh"),
    include_str!("../../../kernels/ends.cuh"),
];
const ENTRIES: &str = include_str!("../../../kernels/entries.cu");
/// Of 8 bytes, for each thread. The driver sets as much aside for every thread that a device can hold.
const MAX_LOCAL_WORDS: usize = 4096;
const LAW_WORDS: usize = 3;
/// A chance is scaled up to about this. One thread in so many then looks at the zero bits.
const SCALED_CHANCE: i32 = -12;

pub(crate) struct Source {
    pub(crate) text: String,
    pub(crate) table: Vec<u64>,
}

fn operand(it: &Operand) -> String {
    format!("{}r{}", if it.is_negated { "~" } else { "" }, it.row)
}

fn joined(arguments: &[Operand], operator: &str) -> String {
    arguments.iter().map(operand).collect::<Vec<_>>().join(operator)
}

impl Source {
    pub(crate) fn new(kernel: &Kernel) -> Result<Self, String> {
        let Kernel { task, rows, outputs, words, tiles, leaves, .. } = kernel;
        let mut table = vec![0; LAW_WORDS * leaves.len()];
        if *task == Task::Enumerate {
            table.extend(byte_masses(leaves).map(f64::to_bits));
        }
        let (body, vertices) = body(&kernel.operations, &mut table);
        if rows + 2 * vertices > MAX_LOCAL_WORDS {
            return Err(format!(
                "the model keeps {} rows at once, and a thread may have {MAX_LOCAL_WORDS}",
                rows + 2 * vertices
            ));
        }
        let mut tails = HashMap::new();
        for (leaf, &probability) in leaves.iter().enumerate() {
            let law = match task {
                Task::Direct => {
                    *tails.entry(probability.to_bits()).or_insert_with(|| direct(probability, &mut table))
                }
                Task::Dagger => dagger(probability, 64 * words),
                Task::Enumerate => [probability.to_bits(), 0, 0],
            };
            table[LAW_WORDS * leaf..][..LAW_WORDS].copy_from_slice(&law);
        }
        let (task, leaves, headers) = (format!("{task:?}").to_uppercase(), leaves.len(), HEADERS.concat());
        let rows: Vec<String> = (0..*rows).map(|row| format!("r{row} = 0")).collect();
        let arrays = if vertices > 0 {
            format!("u64 open[{vertices}], reached[{vertices}];\n")
        } else {
            String::new()
        };
        let text = format!(
            "enum {{ DIRECT, DAGGER, ENUMERATE }};\n#define TASK {task}\n#define LEAVES {leaves}\n#define OUTPUTS {outputs}\n\
             #define WORDS {words}\n#define TILES {tiles}\n{headers}\n__device__ __forceinline__ void evaluate(const Ends& ends) {{\n\
             [[maybe_unused]] u64 carry, {};\n{arrays}{body}}}\n\n{ENTRIES}",
            rows.join(", ")
        );
        Ok(Self { text, table })
    }
}

/// A statement for each operation, and the most vertices of any graph. The graphs go into the table.
fn body(operations: &[Operation], table: &mut Vec<u64>) -> (String, usize) {
    let (mut leaves, mut outputs, mut most_vertices) = (0.., 0.., 0);
    let statement = |operation: &Operation| match operation {
        Operation::Fill { row, value } => format!("r{row} = {}0ull;\n", if *value { "~" } else { "" }),
        Operation::Draw { row, keep } => {
            format!("r{row} {}= draw(ends, {});\n", if *keep { "|" } else { "" }, leaves.next().unwrap_or(0))
        }
        Operation::Or { row, arguments } => format!("r{row} = {};\n", joined(arguments, " | ")),
        Operation::Xor { row, arguments } => format!("r{row} = {};\n", joined(arguments, " ^ ")),
        Operation::Increment { digits, overflow, argument } => {
            let additions: String = digits.iter().map(|digit| format!("add(r{digit}, carry); ")).collect();
            format!("carry = {}; {additions}r{overflow} |= carry;\n", operand(argument))
        }
        Operation::Disconnected { row, edges, terminals, failed } => {
            let (start, vertices) = (table.len(), 2 + failed.len());
            table.extend([edges.len() as u64, terminals.len() as u64]);
            table.extend(edges.iter().map(|&(from, to)| u64::from(from) << 32 | u64::from(to)));
            table.extend(terminals.iter().copied().map(u64::from));
            most_vertices = vertices.max(most_vertices);
            let opened: String = failed
                .iter()
                .zip(2..)
                .map(|(it, vertex)| format!("open[{vertex}] = ~{};\n", operand(it)))
                .collect();
            format!(
                "open[0] = open[1] = ~0ull;\n{opened}r{row} = disconnected(ends.table + {start}, open, reached, {vertices});\n"
            )
        }
        Operation::Count(failed) => {
            format!("count(ends, {}, {});\n", outputs.next().unwrap_or(0), operand(failed))
        }
    };
    (operations.iter().map(statement).collect(), most_vertices)
}

fn zero_bits(chance: f64) -> i32 {
    (SCALED_CHANCE - libm::frexp(chance).1).max(0)
}

fn threshold(chance: f64, zero_bits: i32) -> u64 {
    libm::scalbn(chance, 64 + zero_bits) as u64
}

/// Adds to the table the chances of at least 1, 2, ... hits on a word.
fn direct(probability: f64, table: &mut Vec<u64>) -> [u64; LAW_WORDS] {
    // At most 44.4, so the chances beyond 160 hits are below 1e-38.
    let mean = -64.0 * libm::log1p(-probability);
    let mut tails: Vec<f64> = (1..=160)
        .scan(libm::exp(-mean), |chance, hits| {
            *chance *= mean / f64::from(hits);
            Some(*chance)
        })
        .collect();
    // From the far end, so that nothing is subtracted.
    (1..tails.len()).rev().for_each(|hits| tails[hits - 1] += tails[hits]);
    let (zeros, start) = (zero_bits(tails[0]), table.len());
    table.extend(tails.iter().map(|&tail| threshold(tail, zeros)).take_while(|&it| it > 0).chain([0]));
    [zeros as u64, start as u64, 0]
}

fn dagger(probability: f64, trials: usize) -> [u64; LAW_WORDS] {
    let chance = probability * trials as f64;
    if chance < 1.0 {
        return [zero_bits(chance) as u64, threshold(chance, zero_bits(chance)), 0];
    }
    let scale = (2f64.powi(48) / probability) as u64;
    [0, scale, scale >> 48]
}

/// For each byte of a word and each value of it, the probability of the states whose bits are set.
fn byte_masses(leaves: &[f64]) -> impl Iterator<Item = f64> {
    let set = |leaf: usize| leaves.get(leaf).copied().unwrap_or(0.0);
    let states: [f64; 64] = std::array::from_fn(|state| {
        (0..6).map(|leaf| if state >> leaf & 1 == 1 { set(leaf) } else { 1.0 - set(leaf) }).product()
    });
    (0..8 * 256).map(move |entry| {
        (0..8).filter(|bit| entry >> bit & 1 == 1).map(|bit| states[entry / 256 * 8 + bit]).sum()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No number of trials could show this.
    #[test]
    fn the_tables_give_each_bit_its_probability_however_small() {
        for probability in [0.5, 0.1, 1e-3, 1e-9, 1e-18, 1e-100, 1e-300] {
            let mut table = Vec::new();
            let chance = |threshold: u64, zeros: u64| libm::scalbn(threshold as f64, -64 - zeros as i32);
            let [zeros, ..] = direct(probability, &mut table);
            // Hit k is the first on a given bit.
            let set: f64 = table
                .iter()
                .zip(0..)
                .map(|(&it, earlier)| chance(it, zeros) * (63f64 / 64.0).powi(earlier) / 64.0)
                .sum();
            assert!((set / probability - 1.0).abs() < 1e-13, "{set:e} is not {probability:e}");
            let [zeros, scale, length] = dagger(probability, 4096);
            let set = if length == 0 { chance(scale, zeros) / 4096.0 } else { 2f64.powi(48) / scale as f64 };
            assert!((set / probability - 1.0).abs() < 1e-13, "{set:e} is not {probability:e}");
        }
    }
}
