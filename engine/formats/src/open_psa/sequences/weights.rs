//! Turns the product of a path's expressions, from one fork to the next, into a component. Those of one fork
//! exclude each other, so that the paths' probabilities add up.

use ninefold_core::model::{Definition, ElementId, Logic, Operator, TermId};

use super::{Leg, Walker};
use crate::Parsed;
use crate::open_psa::expression::operator;
use crate::xml::Element;

impl<'a> Walker<'_, 'a, '_> {
    /// Collects each leg's weight. Weights that add up to more than 1 cannot exclude each other, and need not
    /// if formulas tell their paths apart. `before` is what was collected up to the fork.
    pub(super) fn weigh(
        &mut self,
        legs: &mut [Leg<'a>],
        event: &str,
        before: Option<ElementId>,
    ) -> Parsed<()> {
        let value = |term| self.reader.terms.value(term).and_then(Result::ok).map_or(0.0, |it| it.value);
        let mut weighted: Vec<_> =
            legs.iter_mut().filter_map(|leg| Some((leg.weight.map(value)?, leg.weight?, leg))).collect();
        // The small ones first, since they keep their digits there.
        weighted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let are_exclusive = weighted.iter().map(|it| it.0).sum::<f64>() <= 1.0 + Operator::ROUNDING;
        let bare: Vec<_> =
            weighted.iter().filter(|it| it.2.path.formula == before).map(|it| it.2.start).collect();
        if !are_exclusive && bare.len() > 1 {
            return bare[0].wrong("the probabilities of this fork's paths add up to more than 1");
        }
        // The weights that are taken, and the formula that none of their paths is.
        let mut earlier: Option<(TermId, ElementId)> = None;
        let mut left = weighted.len();
        for (_, weight, leg) in weighted {
            let (terms, at) = (&mut self.reader.terms, leg.start.at());
            let share = earlier
                .map_or(Ok(weight), |(taken, _)| terms.apply(operator("share of"), &[weight, taken], at))?;
            let law = terms
                .law(share, at)
                .map_err(|(at, cause)| (at, format!("<collect-expression>: {cause}").into()))?;
            let chance = self.name_path(event, leg.start);
            self.reader.builder.define(chance, Definition::Component(law));
            for formula in earlier.map(|it| it.1).into_iter().chain([chance]) {
                self.collect_chance(&mut leg.path, formula, leg.start);
            }
            left -= 1;
            if are_exclusive && left > 0 {
                let taken = earlier
                    .map_or(Ok(weight), |it| self.reader.terms.apply(operator("add"), &[it.0, weight], at))?;
                let other = self.reader.gate(Logic::Not, &[chance], leg.start);
                earlier = Some((
                    taken,
                    earlier.map_or(other, |it| self.reader.gate(Logic::And, &[it.1, other], leg.start)),
                ));
            }
        }
        Ok(())
    }

    /// `pump=failure`, and then `pump=failure#2` and so on.
    fn name_path(&mut self, event: &str, start: Element) -> ElementId {
        let name = format!("{event}={}", start.optional("state").unwrap_or("start"));
        self.reader.builder.declare(&self.names.next(name), start.at())
    }
}
