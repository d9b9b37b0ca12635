//! Substitutions that have a source, as logic.
//!
//! The logic `f` becomes `(f and R) or (target and ∃source. (f and not R))`, where `R` says that `f` would hold with
//! the hypothesis undone. The least failed states of that are those of a coherent `f`, with the source exchanged for
//! the target in each that meets the hypothesis.

use foldhash::HashMap;
use ninefold_core::model::{Definition, ElementId, Gate, Logic};

use super::Reader;
use super::rewrite::Images;
use crate::Parsed;
use crate::xml::Element;

/// Its lists of events are in order.
pub(super) struct Exchange<'a> {
    pub(super) element: Element<'a>,
    pub(super) hypothesis: Vec<ElementId>,
    /// Whether the hypothesis takes all of its events, and not just one.
    pub(super) needs_all: bool,
    pub(super) source: Vec<ElementId>,
    pub(super) target: ElementId,
}

/// By the events that are fixed and their state, so that the sequences share their copies.
type Cofactors = HashMap<(Vec<ElementId>, bool), Images>;

impl Reader<'_, '_> {
    pub(super) fn exchange(&mut self, exchange: &Exchange, logics: &mut [ElementId]) -> Parsed<()> {
        let Exchange { element, hypothesis, source, target, .. } = exchange;
        // One event for another needs no negation, and adds nothing to the size of the logic.
        if source.len() == 1 && source == hypothesis {
            let (target, mut images) = (self.gate(Logic::Or, &[*target], *element), Images::default());
            for logic in logics {
                let replace = |_: &mut Self, id| Ok(if id == source[0] { target } else { id });
                *logic = self.rewrite(*logic, &mut images, *element, replace)?;
            }
            return Ok(());
        }
        let mut events = [hypothesis.as_slice(), source].concat();
        events.sort_unstable();
        let (mut cofactors, mut traces) = (Cofactors::default(), Images::default());
        for logic in logics {
            // Only the gates that depend on the events get an image other than themselves.
            let mark = |reader: &mut Self, id| Ok(reader.fixed(id, &events, false, *element));
            if self.rewrite(*logic, &mut traces, *element, mark)? == *logic {
                continue;
            }
            let (above, part) = self.least_part(*logic, |it| traces[&it] != it, *element);
            *logic = self.exchanged(exchange, part, &mut cofactors)?;
            for (gate, part) in above.into_iter().rev() {
                let copy = gate.map_arguments(|it| if it == part { *logic } else { it });
                *logic = self.unnamed(Definition::Gate(copy), *element);
            }
        }
        Ok(())
    }

    /// The smallest part of the logic that holds every use of some events, and the gates above it, each with its
    /// argument on the way there. None of them negates, so exchanging in the part gives the same function as exchanging
    /// in the whole. That keeps the copies of one substitution out of the way of the next.
    fn least_part(
        &mut self,
        mut part: ElementId,
        depends: impl Fn(ElementId) -> bool,
        place: Element,
    ) -> (Vec<(Gate, ElementId)>, ElementId) {
        let mut above = Vec::new();
        while let Some(Definition::Gate(gate)) = self.builder.definition_of(part).cloned() {
            self.work += gate.arguments().len();
            let (inside, mut others): (Vec<_>, Vec<_>) =
                gate.arguments().iter().partition(|&&it| depends(it));
            match (gate.logic(), &inside[..]) {
                (Logic::And | Logic::Or | Logic::AtLeast(_), &[only]) => {
                    above.push((gate, only));
                    part = only;
                }
                (logic @ (Logic::And | Logic::Or), _) if !others.is_empty() => {
                    part = self.gate(logic.clone(), &inside, place);
                    others.push(part);
                    above.push((Gate::new(logic.clone(), others), part));
                    break;
                }
                _ => break,
            }
        }
        (above, part)
    }

    fn exchanged(
        &mut self,
        exchange: &Exchange,
        logic: ElementId,
        known: &mut Cofactors,
    ) -> Parsed<ElementId> {
        let &Exchange { element, ref hypothesis, needs_all, ref source, target } = exchange;
        let mut undone = Vec::new();
        for events in hypothesis.chunks(if needs_all { 1 } else { hypothesis.len() }) {
            undone.push(self.cofactor(logic, events, false, known, element)?);
            if undone.last() == Some(&logic) {
                return Ok(logic);
            }
        }
        let regardless = self.gate(Logic::Or, &undone, element);
        let kept = self.gate(Logic::And, &[logic, regardless], element);
        let only_so = self.gate(Logic::Not, &[regardless], element);
        let needed = self.gate(Logic::And, &[logic, only_so], element);
        // Where the hypothesis is needed, the events that it takes have failed. Any other may be in either state.
        let (failed, free): (Vec<_>, Vec<_>) =
            source.iter().partition(|it| needs_all && hypothesis.binary_search(it).is_ok());
        let mut rest = self.cofactor(needed, &failed, true, known, element)?;
        for event in free {
            let down = self.cofactor(rest, &[event], true, known, element)?;
            if down != rest {
                let up = self.cofactor(rest, &[event], false, known, element)?;
                rest = self.gate(Logic::Or, &[down, up], element);
            }
        }
        let exchanged = self.gate(Logic::And, &[target, rest], element);
        Ok(self.gate(Logic::Or, &[kept, exchanged], element))
    }

    /// The logic with these events, which are in order, fixed in one state.
    fn cofactor(
        &mut self,
        logic: ElementId,
        events: &[ElementId],
        is_failed: bool,
        known: &mut Cofactors,
        place: Element,
    ) -> Parsed<ElementId> {
        let images = known.entry((events.to_vec(), is_failed)).or_default();
        self.rewrite(logic, images, place, |reader, id| Ok(reader.fixed(id, events, is_failed, place)))
    }

    fn fixed(&mut self, id: ElementId, events: &[ElementId], is_failed: bool, place: Element) -> ElementId {
        events.binary_search(&id).map_or(id, |_| self.gate(Logic::Constant(is_failed), &[], place))
    }
}
