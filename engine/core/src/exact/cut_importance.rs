//! The probability that a minimal cut with a given member has occurred.

use crate::base::{Meter, Metered, Probability};
use crate::circuit::Literal;
use crate::diagram::Store;
use crate::exact::Tape;
use crate::sets::Family;

impl Family {
    /// By variable. `order` lists the variables that are in a cut, in an order that suits their function.
    pub(crate) fn through_each(
        &self,
        order: &[usize],
        probabilities: &[Probability],
        meter: &mut Meter,
    ) -> Metered<Vec<f64>> {
        let mut store = Store::new(false, meter)?;
        let mut failed = vec![Literal::FALSE; probabilities.len()];
        for (level, &variable) in order.iter().enumerate() {
            failed[variable] = store.branch(level as u32, Literal::FALSE, Literal::TRUE, meter)?;
        }
        // For each part, that one of its sets has occurred.
        let mut any = vec![Literal::FALSE, Literal::TRUE];
        any.extend(failed.into_iter().flat_map(|failed| [failed, !failed]));
        for term in self.terms.iter() {
            let joined = store.and(any[term.factor as usize], any[term.high as usize], meter)?;
            any.push(store.or(joined, any[term.low as usize], meter)?);
        }
        let conditions: Vec<Literal> = order.iter().map(|&variable| Tape::variable(variable)).collect();
        let (mut through, mut live) = (vec![0.0; probabilities.len()], store.len());
        for &variable in order {
            // For each part, that one of its sets with the variable has.
            let (mut with, own) =
                (vec![Literal::FALSE; self.first_term as usize], Tape::variable(variable).index());
            with[own] = any[own];
            for term in self.terms.iter() {
                let [factor, high, low] = [term.factor, term.high, term.low].map(|part| part as usize);
                // No variable is in both a factor and the part that it is joined to.
                let [a, b] = if with[factor] == Literal::FALSE {
                    [any[factor], with[high]]
                } else {
                    [with[factor], any[high]]
                };
                let joined = store.and(a, b, meter)?;
                with.push(store.or(joined, with[low], meter)?);
            }
            meter.spend((self.size() + store.len()) / 16)?;
            let mut tape = Tape::new(probabilities.len());
            let root = tape.append(&store, &conditions, &[with[self.root as usize]])?[0];
            through[variable] = tape.evaluate(probabilities)?.get(root, 0).failed;
            if store.len() > 2 * live {
                store.collect(&mut any, meter)?;
                live = store.len();
            }
        }
        Ok(through)
    }
}
