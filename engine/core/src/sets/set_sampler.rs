//! Draws a family's sets by their probability, and counts those that a state holds. Neither lists them.

use rand::{Rng, RngExt};

use super::{EMPTY_SET, FIRST_MEMBER, Family, Member, NO_SET, Term};
use crate::base::Probability;

/// States that are counted side by side.
const LANES: usize = 16;
/// Counts stop here, where their products still fit. A state with so many sets is given as having no end of them.
const MAX_COUNT: f32 = 1e18;

#[derive(Clone, Copy)]
struct Part {
    mass: f64,
    term: Term,
    /// A part further along the low edges, by Myers's skew-binary rule.
    jump: u32,
}

pub(crate) struct SetSampler {
    parts: Vec<Part>,
    first_term: u32,
    root: u32,
}

/// One thread's memory.
#[derive(Clone, Default)]
pub(crate) struct DrawnSet {
    waiting: Vec<u32>,
    /// By part: the states for which its count matters.
    wanted: Vec<u64>,
    listed: Vec<u32>,
    counts: Vec<[f32; LANES]>,
}

impl SetSampler {
    pub(crate) fn new(family: &Family, probabilities: &[Probability]) -> Self {
        let end =
            |mass| Part { mass, term: Term { factor: NO_SET, high: NO_SET, low: NO_SET }, jump: NO_SET };
        let mut parts = vec![end(0.0), end(1.0)];
        parts.extend(
            (0..family.first_term - FIRST_MEMBER).map(|it| end(Member(it).probability(probabilities).failed)),
        );
        let mut depths = vec![1u32; parts.len()];
        depths[NO_SET as usize] = 0;
        for &term in family.terms.iter() {
            let [factor, high, low] = [term.factor, term.high, term.low].map(|it| parts[it as usize]);
            let further = parts[low.jump as usize].jump;
            let [near, middle, far] = [term.low, low.jump, further].map(|it| depths[it as usize]);
            let jump = if near - middle == middle - far { further } else { term.low };
            parts.push(Part { mass: (factor.mass * high.mass + low.mass).min(f64::MAX), term, jump });
            depths.push(near + 1);
        }
        Self { parts, first_term: family.first_term, root: family.root }
    }

    /// The sum of the sets' probabilities.
    pub(crate) fn mass(&self) -> f64 {
        self.parts[self.root as usize].mass
    }

    /// Gives each member of one set to `take`, and returns its steps. The mass must be above zero.
    #[inline]
    pub(crate) fn draw(
        &self,
        drawn: &mut DrawnSet,
        rng: &mut impl Rng,
        mut take: impl FnMut(Member),
    ) -> usize {
        let (mass, mut steps) = (|part: u32| self.parts[part as usize].mass, 0);
        drawn.waiting.push(self.root);
        while let Some(mut part) = drawn.waiting.pop() {
            while part >= self.first_term {
                let mut own = &self.parts[part as usize];
                if own.term.low != NO_SET {
                    let point = rng.random::<f64>() * own.mass;
                    while mass(own.term.low) > point {
                        part = if mass(own.jump) > point { own.jump } else { own.term.low };
                        own = &self.parts[part as usize];
                        steps += 1;
                    }
                }
                steps += 1;
                if part >= self.first_term {
                    if own.term.high != EMPTY_SET {
                        drawn.waiting.push(own.term.high);
                    }
                    part = own.term.factor;
                }
            }
            if part >= FIRST_MEMBER {
                take(Member(part - FIRST_MEMBER));
            }
        }
        steps
    }

    /// Gives `take` the number of sets in each of up to 64 `states`, and returns its steps. `holds` says which
    /// states hold a member.
    pub(crate) fn count(
        &self,
        drawn: &mut DrawnSet,
        states: u64,
        holds: impl Fn(Member) -> u64,
        mut take: impl FnMut(f64),
    ) -> usize {
        let DrawnSet { wanted, listed, counts, .. } = drawn;
        wanted.resize(self.parts.len(), 0);
        counts.resize(self.parts.len(), [0.0; LANES]);
        counts[EMPTY_SET as usize] = [1.0; LANES];
        listed.clear();
        wanted[self.root as usize] = states;
        for part in (FIRST_MEMBER..=self.root).rev() {
            let own = std::mem::take(&mut wanted[part as usize]);
            if own != 0 {
                listed.push(part);
                let Term { factor, high, low } = self.parts[part as usize].term;
                let is_member = (FIRST_MEMBER..self.first_term).contains(&factor);
                wanted[high as usize] |=
                    if is_member { own & holds(Member(factor - FIRST_MEMBER)) } else { own };
                wanted[factor as usize] |= own;
                wanted[low as usize] |= own;
            }
        }
        let mut steps = self.root as usize / 4 + 2 * listed.len();
        for shift in (0..64).step_by(LANES).filter(|shift| (states >> shift) as u16 != 0) {
            steps += listed.len();
            for &part in listed.iter().rev() {
                counts[part as usize] = if part < self.first_term {
                    let bits = (holds(Member(part - FIRST_MEMBER)) >> shift) as u32;
                    std::array::from_fn(|lane| if bits & (1 << lane) != 0 { 1.0 } else { 0.0 })
                } else {
                    let Term { factor, high, low } = self.parts[part as usize].term;
                    let [factor, high, low] = [factor, high, low].map(|it| &counts[it as usize]);
                    // A count that was not wanted is stale, and meets a factor of zero.
                    std::array::from_fn(|lane| {
                        let count = factor[lane] * high[lane] + low[lane];
                        if count < MAX_COUNT { count } else { MAX_COUNT }
                    })
                };
            }
            let asked = (0..LANES).filter(|lane| states >> (shift + lane) & 1 == 1);
            for count in asked.map(|lane| counts[self.root as usize][lane]) {
                take(if count < MAX_COUNT { f64::from(count) } else { f64::INFINITY });
            }
        }
        steps
    }
}
