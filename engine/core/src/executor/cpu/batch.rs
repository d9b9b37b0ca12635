//! A batch of 512 trials whose states a method sets itself. Every node keeps its row, so they can be read after.

use rand::{Rng, RngExt};
use rand_distr::weighted::WeightedAliasIndex;
use rand_distr::{Distribution, Poisson};

use super::connectivity::{Flood, WORDS};
use super::rows::flip;
use crate::base::{Cancel, Probability, Result};
use crate::circuit::{Circuit, Literal, Node};

pub(crate) const BATCH: usize = 64 * WORDS;
type Row = [u64; WORDS];

/// Draws every input as usual, by scattering a Poisson number of its rarer state.
pub(crate) struct Nominal {
    /// By variable: its node, negated if it more often has failed.
    rarer: Vec<Literal>,
    scatter: Option<(Poisson<f64>, WeightedAliasIndex<f64>)>,
    /// Bits that are scattered in a batch, on average.
    bits: f64,
}

impl Nominal {
    pub(crate) fn new(circuit: &Circuit, probabilities: &[Probability]) -> Self {
        let is_likely = |variable: u32| probabilities[variable as usize].failed > 0.5;
        let hazards: Vec<f64> = probabilities.iter().map(|it| -libm::log1p(-it.smaller())).collect();
        let total: f64 = hazards.iter().sum();
        let shares = WeightedAliasIndex::new(hazards.iter().map(|it| it / total).collect());
        Self {
            rarer: circuit.inputs().map(|(node, variable)| Literal::of(node) ^ is_likely(variable)).collect(),
            scatter: Poisson::new(total * BATCH as f64).ok().zip(shares.ok()),
            bits: total * BATCH as f64,
        }
    }

    pub(crate) fn node(&self, variable: usize) -> usize {
        self.rarer[variable].node()
    }
}

#[derive(Clone, Default)]
pub(crate) struct Batch {
    rows: Vec<Row>,
    flood: Flood,
}

impl Batch {
    /// Returns its work.
    pub(crate) fn draw(&mut self, circuit: &Circuit, nominal: &Nominal, rng: &mut impl Rng) -> f64 {
        self.rows.resize(circuit.len(), [0; WORDS]);
        nominal.rarer.iter().for_each(|it| self.rows[it.node()] = [0; WORDS]);
        if let Some((count, variables)) = &nominal.scatter {
            let mut places = 0;
            for index in 0..count.sample(rng) as u64 {
                places = if index % 7 == 0 { rng.random::<u64>() } else { places / BATCH as u64 };
                let trial = places as usize % BATCH;
                self.rows[nominal.node(variables.sample(rng))][trial / 64] |= 1 << (trial % 64);
            }
        }
        for &likely in nominal.rarer.iter().filter(|it| it.is_negated()) {
            self.rows[likely.node()] = self.row(likely);
        }
        6.0 * nominal.bits + nominal.rarer.len() as f64
    }

    #[inline]
    pub(crate) fn set(&mut self, node: usize, trial: usize, failed: bool) {
        let word = &mut self.rows[node][trial / 64];
        *word = *word & !(1 << (trial % 64)) | u64::from(failed) << (trial % 64);
    }

    #[inline]
    pub(crate) fn word(&self, literal: Literal, word: usize) -> u64 {
        self.rows[literal.node()][word] ^ flip(literal)
    }

    #[inline]
    fn row(&self, literal: Literal) -> Row {
        self.rows[literal.node()].map(|word| word ^ flip(literal))
    }

    /// The trials in which the only output is true, and the work.
    pub(crate) fn evaluate(&mut self, circuit: &Circuit, cancel: &Cancel) -> Result<([u64; WORDS], f64)> {
        cancel.check()?;
        let mut steps = circuit.size();
        for node in 1..circuit.len() {
            let arguments = circuit.arguments(node);
            let fold = |join: fn(u64, u64) -> u64| {
                let rows = arguments.iter().map(|&it| self.row(it));
                rows.fold([0; WORDS], |all: Row, row| std::array::from_fn(|word| join(all[word], row[word])))
            };
            self.rows[node] = match circuit.node(node) {
                Node::False | Node::Input(_) => continue,
                Node::Or => fold(|a, b| a | b),
                Node::Xor => fold(|a, b| a ^ b),
                Node::AtLeast(k) => {
                    steps += arguments.len() * k.ilog2() as usize;
                    self.at_least(k, arguments)
                }
                Node::Disconnected(graph) => {
                    let working =
                        arguments.iter().map(|&it| self.rows[it.node()].map(|word| word ^ flip(!it)));
                    let (apart, visits) = self.flood.apart(circuit.graph(graph), working, cancel)?;
                    steps += 4 * visits;
                    apart
                }
            };
        }
        Ok((self.row(circuit.outputs[0]), 3.0 * steps as f64))
    }

    /// Counts in binary from 2^digits − k, so that the k-th overflows.
    fn at_least(&self, k: u32, arguments: &[Literal]) -> Row {
        let width = k.next_power_of_two().ilog2();
        let start = |digit| [u64::from(((1 << width) - k) >> digit & 1).wrapping_neg(); WORDS];
        let (mut digits, mut enough): (Vec<Row>, Row) = ((0..width).map(start).collect(), [0; WORDS]);
        for &argument in arguments {
            let mut carry = self.row(argument);
            for digit in &mut digits {
                for (sum, carry) in digit.iter_mut().zip(&mut carry) {
                    (*sum, *carry) = (*sum ^ *carry, *sum & *carry);
                }
            }
            enough.iter_mut().zip(carry).for_each(|(enough, carry)| *enough |= carry);
        }
        enough
    }
}
