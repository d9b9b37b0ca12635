//! Substitutions: delete terms, recovery rules and exchange events, as logic on the top events and the sequences.
//! One with no source is the constraint "hypothesis implies target".

use foldhash::{HashMap, HashSet};
use ninefold_core::model::{Definition, ElementId, Gate, Kind, Logic};
use ninefold_core::text::quote;

use super::exchange::Exchange;
use super::scope::Container;
use super::{EventKind, Reader, state};
use crate::Parsed;
use crate::xml::Element;

const TYPES: [&str; 3] = ["delete-terms", "recovery-rule", "exchange-event"];

enum Substitution<'a> {
    Constraint { gate: ElementId, target: ElementId },
    Exchange(Exchange<'a>),
}

/// Its hypothesis, its source if it has one, and its target.
fn parts(substitution: Element) -> Parsed<(Element, Option<Element>, Element)> {
    if let Some(kind) =
        substitution.allow(&["name", "type"])?.optional("type").filter(|it| !TYPES.contains(it))
    {
        return substitution.wrong(format!(
            "the type is delete-terms, recovery-rule or exchange-event, not {}",
            quote(kind)
        ));
    }
    let children = substitution.children()?;
    children.iter().try_for_each(|it| it.allow(&[]).map(drop))?;
    let source = match children.iter().map(|it| it.tag()).collect::<Vec<_>>()[..] {
        ["hypothesis", "target"] => None,
        ["hypothesis", "source", "target"] => Some(children[1]),
        _ => return substitution.wrong("a substitution holds <hypothesis>, perhaps <source>, and <target>"),
    };
    Ok((children[0].only_child("formula")?, source, children[children.len() - 1].only_child("event")?))
}

impl<'a> Reader<'a, '_> {
    /// `roots` are the sequences and the top events.
    pub(super) fn apply_substitutions(&mut self, roots: &[ElementId]) -> Parsed<()> {
        let (mut constraints, mut exchanges, mut recoveries) = (Vec::new(), Vec::new(), HashSet::default());
        for (element, scope) in self.substitutions.clone() {
            match self.substitution(element, scope)? {
                Substitution::Constraint { gate, target } => {
                    constraints.push(gate);
                    recoveries.insert(target);
                }
                Substitution::Exchange(exchange) => exchanges.push(exchange),
            }
        }
        self.check_interference(&exchanges, &recoveries)?;
        let Some(&(first, _)) = self.substitutions.first() else { return Ok(()) };
        let mut logics: Vec<ElementId> = roots.iter().map(|&it| self.body(it, first)).collect();
        if !constraints.is_empty() {
            let all = self.gate(Logic::And, &constraints, first);
            logics.iter_mut().for_each(|it| *it = self.gate(Logic::And, &[*it, all], first));
        }
        for exchange in &exchanges {
            self.exchange(exchange, &mut logics)?;
        }
        for (&root, logic) in roots.iter().zip(logics) {
            self.builder.define(root, Definition::Gate(Gate::new(Logic::Or, [logic])));
        }
        Ok(())
    }

    fn substitution(&mut self, element: Element<'a>, scope: Container) -> Parsed<Substitution<'a>> {
        let (hypothesis, source, target) = parts(element)?;
        let constant =
            Some(target).filter(|it| matches!(it.tag(), "constant" | "bool")).map(state).transpose()?;
        let target_id = match constant {
            Some(value) => self.gate(Logic::Constant(value), &[], target),
            None => self.basic_event(target, scope)?,
        };
        if let Some(source) = source {
            let events = match hypothesis.tag() {
                "and" | "or" => hypothesis.allow(&[])?.children()?,
                "basic-event" | "event" => vec![hypothesis],
                _ => {
                    return hypothesis.out_of_place("as the hypothesis of a substitution with a source", &[]);
                }
            };
            return Ok(Substitution::Exchange(Exchange {
                element,
                needs_all: hypothesis.tag() != "or" || events.len() == 1,
                hypothesis: self.independent_events(&events, hypothesis, scope)?,
                source: self.independent_events(&source.children()?, source, scope)?,
                target: target_id,
            }));
        }
        match constant {
            Some(true) => return target.wrong("a substitution with no source and the target true does nothing"),
            Some(false) if self.has_frequencies() => self.builder.warn(
                element.at(),
                "this substitution deletes the states that meet its hypothesis, so a configuration that meets it \
                 has the frequency 0",
            ),
            _ => {}
        }
        let mut waiting = vec![hypothesis];
        while let Some(next) = waiting.pop() {
            match next.optional("name") {
                Some(_) => _ = self.basic_event(next, scope)?,
                None => waiting.extend(next.children()?),
            }
        }
        let id = self.builder.unnamed(hypothesis.at());
        self.define_formula(id, hypothesis, scope)?;
        Ok(Substitution::Constraint {
            gate: self.gate(Logic::Imply, &[id, target_id], element),
            target: target_id,
        })
    }

    fn basic_event(&mut self, reference: Element<'a>, scope: Container) -> Parsed<ElementId> {
        if !matches!(reference.tag(), "basic-event" | "event") {
            return reference
                .out_of_place("here, where a substitution takes a basic event", &["basic-event"]);
        }
        let id = self.event(reference, scope)?;
        let name = reference.required("name")?;
        if self.variants.contains_key(&id) {
            let name = quote(name);
            return reference
                .wrong(format!("a substitution cannot name {name}, whose probability a path sets"));
        }
        match self.events.find(&self.containers, scope, name).filter(|it| it.kind != EventKind::Basic) {
            Some(other) => {
                reference.wrong(format!("{} is a {}, not a basic event", quote(name), other.kind.tag()))
            }
            // A file of another format may have defined it.
            None if self.builder.definition_of(id).is_some_and(|it| it.kind() != Kind::Component) => {
                reference.wrong(format!("{} is not a basic event", quote(name)))
            }
            None => Ok(id),
        }
    }

    /// A cut set holds a member's causes and never the member, so there is nothing to exchange.
    fn independent_events(
        &mut self,
        references: &[Element<'a>],
        list: Element,
        scope: Container,
    ) -> Parsed<Vec<ElementId>> {
        let mut events = Vec::new();
        for &reference in references {
            events.push(self.basic_event(reference, scope)?);
            if self.members.contains_key(&events[events.len() - 1]) {
                let name = quote(reference.required("name")?);
                return reference.wrong(format!(
                    "a substitution with a source cannot name {name}, which is in a common-cause group"
                ));
            }
        }
        events.sort_unstable();
        events.dedup();
        if events.is_empty() {
            list.wrong(format!("<{}> has no basic event", list.tag()))
        } else {
            Ok(events)
        }
    }

    /// The format gives substitutions no order, so none may make or undo what another looks for.
    fn check_interference(&self, exchanges: &[Exchange], recoveries: &HashSet<ElementId>) -> Parsed<()> {
        let (mut readers, mut sources) = (HashMap::<ElementId, Vec<usize>>::default(), HashMap::default());
        for (index, it) in exchanges.iter().enumerate() {
            it.hypothesis.iter().for_each(|&event| readers.entry(event).or_default().push(index));
            sources.extend(it.source.iter().map(|&event| (event, index)));
        }
        for (index, it) in exchanges.iter().enumerate() {
            let name = |event| quote(self.builder.name_of(event));
            if let Some(&event) = it.hypothesis.iter().find(|it| recoveries.contains(it)) {
                return it.element.wrong(format!(
                    "the hypothesis has {}, which is the target of another substitution, so the result would depend on \
                     their order",
                    name(event)
                ));
            }
            if sources.contains_key(&it.target) {
                return it
                    .element
                    .wrong(format!("the target {} is also the source of a substitution", name(it.target)));
            }
            let is_read = |event: &&ElementId| readers.get(event).is_some_and(|all| all[..] != [index]);
            if let Some(&event) = it.source.iter().chain([&it.target]).find(is_read) {
                return it.element.wrong(format!(
                    "this substitution exchanges {}, which is in the hypothesis of another, so the result would depend \
                     on their order",
                    name(event)
                ));
            }
        }
        Ok(())
    }
}
