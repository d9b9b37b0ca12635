//! Bonferroni's bounds: inclusion-exclusion, cut short after each sum.

use super::{Bounder, Direction, Rule};
use crate::base::{Meter, Metered};
use crate::sets::{Family, Limits, Member};

/// With no order asked for, it goes up to this as far as the second number of intersections allows.
const USUAL_BONFERRONI: (usize, f64) = (4, 2e7);
const MAX_INTERSECTIONS: f64 = 2e8;

impl Bounder<'_> {
    pub(super) fn bonferroni(
        &mut self,
        cuts: &Family,
        asked: Option<usize>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let (count, mut sums) = (cuts.sum(|_| 1.0)?, vec![cuts.sum(|member| self.weight(member))?]);
        self.found.cuts = Some(count);
        self.add(Rule::RareEvent, Direction::Upper, sums[0]);
        let (wanted, most) = asked.map_or(USUAL_BONFERRONI, |order| (order, MAX_INTERSECTIONS));
        let (mut order, mut ways, mut all) = (1, count, count);
        while order < wanted && (order as f64) < count {
            ways *= (count - order as f64) / (order + 1) as f64;
            all += ways;
            if all > most {
                let why = format!(
                    "Bonferroni's bounds stop at order {order}: {count} cuts have more than {most:e} intersections past it"
                );
                self.found.omissions.extend(asked.map(|_| why.clone()).or((order == 1).then_some(why)));
                break;
            }
            order += 1;
        }
        if order > 1 {
            let sets =
                self.walk(cuts, Limits::default(), false)?.rest(cuts, usize::MAX, meter)?.unwrap_or_default();
            let mut uses = vec![0; 2 * self.problem.probabilities.len()];
            sums = vec![0.0; order];
            self.intersect(&sets, 1.0, &mut uses, &mut sums, meter)?;
        }
        let mut partial = 0.0;
        for (index, sum) in sums.iter().enumerate() {
            let is_added = index % 2 == 0;
            partial += if is_added { *sum } else { -sum };
            self.add(
                Rule::Bonferroni(index + 1),
                if is_added { Direction::Upper } else { Direction::Lower },
                partial,
            );
        }
        self.found.sums = sums;
        Ok(())
    }

    /// Adds to `sums` each further choice among `sets`. `uses` counts the members of those chosen so far. It is
    /// as deep as the order.
    fn intersect(
        &self,
        sets: &[Vec<Member>],
        so_far: f64,
        uses: &mut [u32],
        sums: &mut [f64],
        meter: &Meter,
    ) -> Metered<()> {
        let Some((own, higher)) = sums.split_first_mut() else { return Ok(()) };
        meter.heed()?;
        let mut sum = 0.0;
        for (index, set) in sets.iter().enumerate() {
            let factor = |it: &Member| match (uses[it.0 as usize], uses[it.0 as usize ^ 1]) {
                (0, 0) => self.weight(*it),
                (_, contradictions) => f64::from(u8::from(contradictions == 0)),
            };
            let probability = so_far * set.iter().map(factor).product::<f64>();
            sum += probability;
            if probability > 0.0 && !higher.is_empty() {
                set.iter().for_each(|it| uses[it.0 as usize] += 1);
                self.intersect(&sets[index + 1..], probability, uses, higher, meter)?;
                set.iter().for_each(|it| uses[it.0 as usize] -= 1);
            }
        }
        *own += sum;
        Ok(())
    }
}
