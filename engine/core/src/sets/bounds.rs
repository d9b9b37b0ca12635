//! Bounds on an event from sets in which each variable has only one state.
//!
//! Such sets are positively correlated (Harris's inequality): that one is absent makes the next no likelier.

use super::{Family, Limits, Member, Walk};
use crate::base::{Meter, Metered, Probability, Range};
use crate::circuit::Circuit;

/// The sets of an envelope that are tried for the lower bound. They fit one word.
const TRIED: usize = 64;
/// A longer set is not worth comparing with the others.
const MAX_MEMBERS: usize = 64;

impl Family {
    /// Of the only output of `circuit`, of which this is an envelope. From above it is the union of all the sets, and
    /// from below that of the likeliest which do make the output true.
    pub(crate) fn bounds(
        &self,
        circuit: &Circuit,
        probabilities: &[Probability],
        meter: &mut Meter,
    ) -> Metered<Range> {
        let sides = |it: Probability| [it.failed, it.working];
        let whole = |[failed, working]: [f64; 2]| Probability { failed, working };
        let high = self.fold(
            [Probability::WORKING, Probability::FAILED].map(sides),
            |member| sides(member.probability(probabilities)),
            |factor, high, low| sides(whole(factor).and(whole(high)).or(whole(low))),
        )?;
        let limits = Limits { order: Some(MAX_MEMBERS), probability: None };
        let (mut walk, mut sets) = (Walk::new(self, probabilities, limits, true)?, Vec::new());
        let mut known = vec![[0; 2]; probabilities.len()];
        while sets.len() < TRIED
            && let Some((members, _)) = walk.next(self, meter)?
        {
            members.iter().for_each(|it| known[it.variable()][usize::from(it.works())] |= 1 << sets.len());
            sets.push(members);
        }
        let enough = circuit.certainties(|variable| known[variable])[circuit.outputs[0].index()];
        let sets = sets.into_iter().enumerate().filter(|(index, _)| enough >> index & 1 == 1);
        let low = union_from_below(&sets.map(|it| it.1).collect::<Vec<_>>(), probabilities);
        Ok(Range { low, high: whole(high).rounded_up(4 * probabilities.len()) })
    }
}

/// Each set adds its probability, times the least chance that none of those before it is there too.
pub(crate) fn union_from_below(sets: &[Vec<Member>], probabilities: &[Probability]) -> Probability {
    let mut is_given = vec![false; probabilities.len()];
    let rest = |set: &[Member], is_given: &[bool]| {
        let others = set.iter().filter(|it| !is_given[it.variable()]);
        others.fold(Probability::FAILED, |all, it| all.and(it.probability(probabilities)))
    };
    let mut sum = 0.0;
    for (index, set) in sets.iter().enumerate() {
        let own = rest(set, &is_given).failed;
        set.iter().for_each(|it| is_given[it.variable()] = true);
        sum += sets[..index].iter().fold(own, |alone, earlier| alone * rest(earlier, &is_given).working);
        set.iter().for_each(|it| is_given[it.variable()] = false);
    }
    let steps = sets.iter().map(|set| set.len() + 1).sum::<usize>();
    // The sum is no surer than this, so its complement is not either.
    let failed = sum.min(1.0) * (1.0 - (4 * steps + 4) as f64 * f64::EPSILON);
    Probability { failed, working: 1.0 - failed }.rounded_down(0)
}
