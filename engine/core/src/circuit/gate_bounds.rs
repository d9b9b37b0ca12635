//! Bounds on every gate from those on its arguments, in one pass.
//!
//! Arguments that share nothing are independent. Those that all rise with a failure, or all fall, are positively
//! correlated (Harris's inequality). Of any others, only Boole's and Markov's inequalities hold.

use super::{Circuit, Literal, Node, find_modules};
use crate::base::{Probability, Range};

/// The shared nodes under a gate, hashed to bits. Gates with no bit in common are independent.
type Shared = [u64; 4];

#[derive(Clone, Copy)]
struct Argument {
    /// No more than its probability of being true.
    low: Probability,
    shared: Shared,
    /// An input or a module that the gate lists once. Such arguments are independent whatever their bits.
    is_whole: bool,
}

fn join(a: Shared, b: Shared) -> Shared {
    std::array::from_fn(|word| a[word] | b[word])
}

impl Circuit {
    /// By node. `input` is by variable. Counting a vote may take `steps` for each argument.
    pub(crate) fn gate_bounds(&self, input: impl Fn(usize) -> Range, steps: usize) -> Vec<Range> {
        let (uses, is_module, monotony) = (self.uses(&self.outputs), find_modules(self), self.monotony());
        let (mut ranges, mut shared) = (Vec::<Range>::with_capacity(self.len()), Vec::<Shared>::new());
        let (mut sides, mut bit) = (Vec::new(), 0);
        for node in 0..self.len() {
            let arguments = self.arguments(node);
            let range = |it: &Literal| ranges[it.node()].negated_if(it.is_negated());
            let moves = |way: bool| {
                arguments.iter().all(|it| monotony[it.node()][usize::from(way ^ it.is_negated())])
            };
            let mut vote = |k: usize| {
                let is_associated = moves(false) || moves(true);
                // Fewer than k are true when more than n − k are false.
                let [low, high] = [(k, false), (arguments.len() + 1 - k, true)].map(|(k, negate)| {
                    sides.clear();
                    for same in arguments.chunk_by(|a, b| a.node() == b.node()) {
                        let own = same[0].node();
                        let is_whole = same.len() == 1 && (is_module[own] || self.arguments(own).is_empty());
                        let side = |it| Argument {
                            low: range(it).negated_if(negate).low,
                            shared: shared[own],
                            is_whole,
                        };
                        sides.extend(same.iter().map(side));
                    }
                    at_least(k, &mut sides, is_associated, steps)
                });
                Range { low, high: high.complement() }.rounded(arguments.len())
            };
            ranges.push(match self.node(node) {
                Node::False => Range::point(Probability::WORKING),
                Node::Input(variable) => input(variable as usize),
                Node::Or => vote(1),
                Node::AtLeast(k) => vote(k as usize),
                Node::Xor => Range { high: vote(1).high, ..Range::UNKNOWN },
                Node::Disconnected(_) => Range::UNKNOWN,
            });
            let below = arguments.iter().filter(|_| !is_module[node]);
            let mut own = below.fold([0; 4], |all, it| join(all, shared[it.node()]));
            if uses[node] > 1 && node > 0 {
                own[bit / 64 % 4] |= 1 << (bit % 64);
                bit += 1;
            }
            shared.push(own);
        }
        ranges
    }
}

/// No more than the probability that `k` of the arguments are true.
fn at_least(k: usize, arguments: &mut [Argument], is_associated: bool, steps: usize) -> Probability {
    let n = arguments.len();
    if k < n {
        arguments.sort_by(|a, b| b.low.failed.total_cmp(&a.low.failed));
    }
    // The bits of all that are taken, and of those of them that are not whole.
    let (mut taken, mut independent, mut others) = ([[0; 4]; 2], Vec::with_capacity(n), 0.0);
    for it in arguments.iter() {
        if it.shared.iter().zip(taken[usize::from(it.is_whole)]).all(|(own, taken)| own & taken == 0) {
            taken =
                [join(taken[0], it.shared), if it.is_whole { taken[1] } else { join(taken[1], it.shared) }];
            independent.push(it.low);
        } else {
            others += it.low.working;
        }
    }
    let misses: f64 = arguments.iter().map(|it| it.low.working).sum();
    let slack = 1.0 + (n + 2) as f64 * f64::EPSILON;
    let mut best = Probability::FAILED.less(slack * misses / (n + 1 - k) as f64);
    if is_associated {
        best = best.max(arguments[..k].iter().fold(Probability::FAILED, |all, it| all.and(it.low)));
    }
    if k == n && independent.len() < n {
        best.max(count(independent.len(), &independent).rounded_down(n).less(slack * others))
    } else if k > independent.len() {
        best
    } else if k.min(independent.len() + 1 - k) <= steps.max(1) {
        best.max(count(k, &independent))
    } else {
        best.max(chernoff(k, &independent))
    }
}

/// That `k` of some independent events occur.
fn count(k: usize, events: &[Probability]) -> Probability {
    // Entry j: at least j of those so far.
    let mut counts = vec![Probability::WORKING; k + 1];
    counts[0] = Probability::FAILED;
    for (index, event) in events.iter().enumerate() {
        for j in ((k + index + 1).saturating_sub(events.len()).max(1)..=k.min(index + 1)).rev() {
            counts[j] = event.blend(counts[j], counts[j - 1]);
        }
    }
    counts[k]
}

/// The same from below, by Chernoff's bound on the number that do not occur.
fn chernoff(k: usize, events: &[Probability]) -> Probability {
    let (needed, mean) = ((events.len() + 1 - k) as f64, events.iter().map(|it| it.working).sum::<f64>());
    if mean >= needed {
        return Probability::WORKING;
    }
    // The margin is far above the rounding of the exponent.
    let exponent = needed - mean + needed * libm::log(mean / needed) + 1e-6 * needed;
    Probability::FAILED.less(libm::exp(exponent))
}
