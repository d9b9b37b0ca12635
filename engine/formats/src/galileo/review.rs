//! What can be said of a Galileo file only once all of it is read, mostly where other tools would read it otherwise.

use foldhash::{HashMap, HashSet};
use ninefold_core::model::{ElementId, Law, ModelBuilder, Position};
use ninefold_core::text::{list, quote};

use super::event::Event;

struct Entry<'a> {
    id: ElementId,
    name: &'a str,
    at: Position,
    event: Event,
}

#[derive(Default)]
pub(super) struct Review<'a> {
    events: Vec<Entry<'a>>,
    children: HashMap<ElementId, Vec<ElementId>>,
    /// Each spare gate, with the dormancy that its word implies.
    spares: Vec<(ElementId, Option<f64>)>,
    inspected: HashSet<ElementId>,
}

impl<'a> Review<'a> {
    pub(super) fn add_event(&mut self, id: ElementId, name: &'a str, at: Position, event: Event) {
        self.events.push(Entry { id, name, at, event });
    }

    pub(super) fn add_gate(&mut self, id: ElementId, children: &[ElementId]) {
        self.children.insert(id, children.into());
    }

    pub(super) fn add_spare(&mut self, id: ElementId, dormancy: Option<f64>) {
        self.spares.push((id, dormancy));
    }

    pub(super) fn add_inspected(&mut self, events: &[ElementId]) {
        self.inspected.extend(events);
    }

    pub(super) fn has_gates(&self) -> bool {
        !self.children.is_empty()
    }

    pub(super) fn report(&self, builder: &mut ModelBuilder) {
        for it in self.events.iter().filter(|it| self.inspected.contains(&it.id)) {
            if let Some(cause) = inspection_error(&it.event) {
                builder.error(it.at, format!("{}: {cause}", quote(it.name)));
            }
        }
        let waiting = self.waiting(|_| true);
        let (cold, hot) = (self.waiting(|it| it == Some(0.0)), self.waiting(|it| it == Some(1.0)));
        let mut warn = |text: &str, applies: &dyn Fn(ElementId, &Event) -> bool| {
            let events: Vec<_> = self.events.iter().filter(|it| applies(it.id, &it.event)).collect();
            if let Some(first) = events.first() {
                builder.warn(first.at, format!("{}: {text}", list(events.iter().map(|it| it.name))));
            }
        };
        let dormancy = |event: &Event| event.behaviour.dormancy;
        warn(
            "`dorm` is not given and is taken as 1, so the event fails as fast while it waits as at work",
            &|id, it| waiting.contains(&id) && it.wears() && !it.states_dormancy,
        );
        warn(
            "`dorm` is above 0 in a spare of a `csp` gate; `dorm` decides, so the event can fail while it waits",
            &|id, it| cold.contains(&id) && it.wears() && dormancy(it) > 0.0,
        );
        warn(
            "`dorm` is below 1 in a spare of an `hsp` gate; `dorm` decides, so the event wears less while it waits",
            &|id, it| hot.contains(&id) && it.wears() && dormancy(it) < 1.0,
        );
        warn(
            "`prob` is the chance of being failed from the start, and `dorm` does not lower it",
            &|id, it| waiting.contains(&id) && it.is_drawn_once() && dormancy(it) < 1.0,
        );
        warn(
            "an inspection renews an event only for its own wear, and not for that of others; DFTCalc may renew them all",
            &|id, it| self.inspected.len() > 1 && self.inspected.contains(&id) && it.behaviour.threshold > 1,
        );
        warn("`rate` is read as the Weibull scale, which is a time, as Storm reads it", &|_, it| {
            matches!(it.law, Law::Weibull { .. })
        });
        warn(
            "`mean` and `stddev` are read as those of the lifetime's natural logarithm, as Storm reads them",
            &|_, it| matches!(it.law, Law::Lognormal(_)),
        );
    }

    /// Everything in or under a child, other than the first, of some of the spare gates.
    fn waiting(&self, is_chosen: impl Fn(Option<f64>) -> bool) -> HashSet<ElementId> {
        let children = |id: &ElementId| self.children.get(id).into_iter().flatten().copied();
        let chosen = self.spares.iter().filter(|it| is_chosen(it.1));
        let mut pending: Vec<_> = chosen.flat_map(|it| children(&it.0).skip(1)).collect();
        let mut found = HashSet::default();
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(children(&id));
            }
        }
        found
    }
}

fn inspection_error(event: &Event) -> Option<&'static str> {
    let behaviour = &event.behaviour;
    if matches!(event.law, Law::Repairable { .. }) || behaviour.repair_time.is_some() {
        // DFTCalc, which defines inspections, starts such a repair only when an inspection calls for it.
        Some(
            "`repair` on an inspected event is not supported; without it, an inspection renews the event at once",
        )
    } else if behaviour.phases > 1 && !event.states_interval {
        Some(
            "it is inspected and has phases, so it needs `interval`: the number of phases after which wear shows",
        )
    } else if behaviour.threshold > behaviour.phases {
        Some("`interval` is above the number of phases, so no inspection could find its wear")
    } else {
        None
    }
}
