//! Bounds on an event from sets in which each variable has only one state.
//!
//! Such sets are positively correlated (Harris's inequality): that one is absent makes the next no likelier.

use super::{Family, Limits, Member, Walk, spare};
use crate::base::{Meter, Metered, Probability, Range};
use crate::circuit::Circuit;

/// A longer set is not worth comparing with the others.
const MAX_MEMBERS: usize = 64;
/// Comparing this many members takes as long as one step of a diagram, and so does evaluating as many gates.
const PER_STEP: usize = 16;

impl Family {
    /// Of the only output of `circuit`, of which this is an envelope. From above it is the union of all the sets, and
    /// from below that of the likeliest which do make the output true, as far as `steps` allow.
    pub(crate) fn bounds(
        &self,
        circuit: &Circuit,
        probabilities: &[Probability],
        steps: u64,
        meter: &mut Meter,
    ) -> Metered<Range> {
        let sides = |it: Probability| [it.failed, it.working];
        let whole = |[failed, working]: [f64; 2]| Probability { failed, working };
        let high = self.fold(
            [Probability::WORKING, Probability::FAILED].map(sides),
            |member| sides(member.probability(probabilities)),
            |factor, high, low| sides(whole(factor).and(whole(high)).or(whole(low))),
        )?;
        let mut sets = Vec::new();
        meter.pause_after(steps / 2 + self.size() as u64);
        spare(self.sufficient(circuit, probabilities, &mut sets, meter))?;
        meter.allow(steps / 2);
        meter.pause_after(steps / 2);
        let low = union_from_below(&sets, probabilities, meter)?;
        Ok(Range { low, high: whole(high).rounded_up(4 * probabilities.len()) })
    }

    /// Adds the sets that make the output true whatever the rest do, from the likeliest, until the meter halts.
    fn sufficient(
        &self,
        circuit: &Circuit,
        probabilities: &[Probability],
        sets: &mut Vec<Vec<Member>>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let limits = Limits { order: Some(MAX_MEMBERS), probability: None };
        let mut walk = Walk::new(self, probabilities, limits, true)?;
        loop {
            let (mut batch, mut known, mut outcome) = (Vec::new(), vec![[0; 2]; probabilities.len()], Ok(()));
            while batch.len() < 64
                && let Ok(Some((members, _))) =
                    walk.next(self, meter).inspect_err(|&halt| outcome = Err(halt))
            {
                members
                    .iter()
                    .for_each(|it| known[it.variable()][usize::from(it.works())] |= 1 << batch.len());
                batch.push(members);
            }
            let (enough, is_last) =
                (circuit.certainties(|it| known[it])[circuit.outputs[0].index()], batch.len() < 64);
            sets.extend(
                batch.into_iter().enumerate().filter(|(lane, _)| enough >> lane & 1 == 1).map(|it| it.1),
            );
            if is_last {
                return outcome;
            }
            meter.spend(circuit.size() / if circuit.has_graph() { 1 } else { PER_STEP / 4 })?;
        }
    }
}

/// Each set adds its probability, times the least chance that none of those before it is there too. The sets that the
/// meter has no steps for are left out.
pub(crate) fn union_from_below(
    sets: &[Vec<Member>],
    probabilities: &[Probability],
    meter: &mut Meter,
) -> Metered<Probability> {
    let (mut is_given, mut holders) =
        (vec![false; probabilities.len()], vec![Vec::<usize>::new(); probabilities.len()]);
    let rest = |set: &[Member], is_given: &[bool]| {
        let others = set.iter().filter(|it| !is_given[it.variable()]);
        others.fold(Probability::FAILED, |all, it| all.and(it.probability(probabilities)))
    };
    // By set: the chance of its absence, and the last set that it was compared with.
    let mut earlier: Vec<(f64, usize)> = Vec::new();
    let (mut sum, mut none, mut roundings) = (0.0, 1.0, 1);
    spare(sets.iter().enumerate().try_for_each(|(index, set)| {
        let own = rest(set, &is_given);
        set.iter().for_each(|it| is_given[it.variable()] = true);
        // Only a set that shares a member is likelier for this one's being there.
        let (mut alone, mut compared) = (own.failed * none, 0);
        for &other in set.iter().flat_map(|it| &holders[it.variable()]) {
            let (absent, last): &mut (f64, usize) = &mut earlier[other];
            compared += 1;
            if std::mem::replace(last, index) != index && alone > 0.0 {
                alone *= rest(&sets[other], &is_given).working / *absent;
                compared += sets[other].len();
            }
        }
        for member in set {
            is_given[member.variable()] = false;
            holders[member.variable()].push(index);
        }
        earlier.push((own.working, index));
        (sum, none, roundings) = (sum + alone, none * own.working, roundings + set.len() + 1);
        meter.spend(compared / PER_STEP)
    }))?;
    // The sum is no surer than this, so its complement is not either.
    let failed = f64::min(sum, 1.0) * (1.0 - (8 * roundings) as f64 * f64::EPSILON);
    Ok(Probability { failed, working: 1.0 - failed }.rounded_down(0))
}
