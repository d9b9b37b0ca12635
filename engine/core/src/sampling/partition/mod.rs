//! Samples a network's cuts, as partitions of its nodes.
//!
//! In a failed state, take the first terminal that the source does not reach, and the nodes that still reach that
//! terminal. Every arc into them has failed. So Q is the sum, over the terminals and such sets of nodes, of the
//! probability of that cut times the chance that the rest of the state confirms the set. A replicate estimates the sum
//! of the cuts' probabilities, draws cuts by their weights, and counts those that are confirmed.

mod diagram;
mod network;
mod sweep;

use std::sync::Arc;

use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

use super::annealing;
use super::replicated::{self, MIN_PROBABILITY, Part, Piloted, Spend, copies, too_rare};
use super::scored::{Event, PILOT_BLOCK, Prepared, generator, replicates};
use crate::base::stats::Scores;
use crate::base::{Budget, Error, Method, Result};
use network::Network;
use sweep::{Found, Sweep};

const METHOD: Method = Method::Partition;
/// How many flows to take the mean of, and how many partitions to keep at each step. The first that serves is taken.
const EFFORTS: [(usize, &[usize]); 2] = [(1, &[128]), (32, &[128, 512, 2048, 8192])];
const PILOT_REPLICATES: usize = 4;
const MAX_RELATIVE_VARIANCE: f64 = 0.25;
/// Steady replicates may all lack the same cut, so no cut with this share of Q may ever be dropped.
const MAX_DROPPED_SHARE: f64 = 0.05;
/// The most terminals times arcs. It limits the memory.
const MAX_SIZE: usize = 1 << 23;

struct Partition {
    network: Network,
    sweeps: Vec<Sweep>,
    width: usize,
}

/// Other parts of the output, beside its networks, are annealed.
pub(crate) fn prepare(event: &Arc<Event>, work: Option<f64>, budget: &Budget) -> Result<Prepared> {
    let unfit =
        || refusal("needs a network or a meshed block diagram, in which each component has one place");
    event.require_coherent(METHOD)?;
    if !event.circuit.has_graph() && diagram::from_gates(&event.circuit).is_none() {
        return Err(unfit());
    }
    replicated::prepare(METHOD, event, work, budget, |parts, spend| {
        let networks: Vec<Option<Network>> = parts.iter().map(diagram::network).collect();
        if networks.iter().all(Option::is_none) {
            return Err(unfit());
        }
        let each = parts.into_iter().zip(networks).map(|(part, network)| match network {
            Some(network) => pilot(network, spend),
            None => annealing::pilot(part, spend),
        });
        each.collect()
    })
}

fn refusal(reason: &str) -> Error {
    Error::Inapplicable(format!("the method {METHOD} {reason}; use --method annealing, envelope or sample"))
}

fn pilot(network: Network, spend: Spend) -> Result<Piloted> {
    if network.terminals.len() * network.arcs.len() > MAX_SIZE {
        return Err(refusal("cannot take so many terminals in so large a network"));
    }
    let mut partition = Partition { network, sweeps: Vec::new(), width: 0 };
    for (flows, widths) in EFFORTS {
        partition.sweeps.clear();
        for terminal in 0..partition.network.terminals.len() {
            partition.sweeps.extend(Sweep::new(&partition.network, terminal, flows, spend)?);
        }
        for &width in widths {
            partition.width = width;
            if let Some(guess) = partition.guess(spend)? {
                return Ok((Box::new(partition), guess));
            }
        }
    }
    Err(refusal("gets no steady estimate, as this network's cuts overlap too much"))
}

impl Partition {
    /// A rough value of Q, if the replicates can be trusted at this width.
    fn guess(&self, spend: Spend) -> Result<Option<f64>> {
        let likeliest = self.sweeps.iter().map(|it| it.likeliest).fold(0.0, f64::max);
        if likeliest < MIN_PROBABILITY {
            return Err(too_rare(METHOD));
        }
        let (mut scores, mut max_threshold, rng) =
            (Scores::default(), 0.0f64, &mut generator(0, PILOT_BLOCK, 1));
        for _ in 0..PILOT_REPLICATES {
            let (value, threshold) = self.run(rng, spend)?;
            scores.add(value / likeliest, 1.0 - value / likeliest);
            max_threshold = max_threshold.max(threshold);
        }
        let mean = scores.means()[0] * likeliest;
        let is_steady = replicates::relative_variance(&scores) < MAX_RELATIVE_VARIANCE;
        Ok((is_steady && max_threshold < MAX_DROPPED_SHARE * mean).then_some(mean))
    }

    /// A replicate, and the probability above which it dropped no cut.
    fn run(&self, rng: &mut Pcg64Dxsm, spend: Spend) -> Result<(f64, f64)> {
        let mut found = Found::default();
        for sweep in &self.sweeps {
            sweep.run(self.width, &mut found, rng, spend)?;
        }
        let mut confirmed = 0;
        for (index, count) in
            copies(&found.weights, self.width, rng.random()).enumerate().filter(|it| it.1 > 0)
        {
            let (terminal, side) = found.get(index);
            for _ in 0..count {
                confirmed += usize::from(self.network.confirms(terminal, &side, rng));
                spend(4.0 * self.network.arcs.len() as f64 + 200.0)?;
            }
        }
        Ok((found.weights.iter().sum::<f64>() * confirmed as f64 / self.width as f64, found.max_threshold))
    }
}

impl Part for Partition {
    fn replicate(&self, rng: &mut Pcg64Dxsm, spend: Spend) -> Result<f64> {
        Ok(self.run(rng, spend)?.0)
    }

    fn population(&self) -> usize {
        self.width
    }
}
