//! Initiating events: the tree that each one leads to, alone or through its groups, and its frequency.

use ninefold_core::model::{ElementId, Item};
use ninefold_core::text::{quote, suggest};

use super::Reader;
use super::event_tree::EventTrees;
use super::scope::Container;
use crate::Parsed;
use crate::xml::Element;

const MEMBERS: [&str; 2] = ["initiating-event", "initiating-event-group"];

#[derive(Clone, Copy)]
enum Member {
    Event(usize),
    Group(usize),
}

impl<'a> EventTrees<'a> {
    fn tree_of(&self, definition: Element<'a>) -> Parsed<Option<usize>> {
        let find = |_| self.trees.find(None, definition, "event-tree", "event tree");
        definition.optional("event-tree").map(find).transpose()
    }

    fn members(&self, group: Element<'a>) -> Parsed<Vec<(Member, Element<'a>)>> {
        let member = |it: Element<'a>| match it.tag() {
            "initiating-event" => {
                self.initiators.find(None, it.leaf(&["name"])?, "name", "initiating event").map(Member::Event)
            }
            "initiating-event-group" => {
                self.initiator_groups.find(None, it.leaf(&["name"])?, "name", "group").map(Member::Group)
            }
            _ => it.out_of_place("in a group of initiating events", &MEMBERS),
        };
        group.children()?.into_iter().map(|it| Ok((member(it)?, it))).collect()
    }

    /// By initiating event.
    pub(super) fn trees_of_initiators(&self) -> Parsed<Vec<Option<usize>>> {
        let groups = &self.initiator_groups.all;
        let own = |all: &[Element<'a>]| all.iter().map(|&it| self.tree_of(it)).collect::<Parsed<Vec<_>>>();
        let (mut of_events, mut of_groups) = (own(&self.initiators.all)?, own(groups)?);
        let members = groups.iter().map(|&it| self.members(it)).collect::<Parsed<Vec<_>>>()?;
        let mut waiting: Vec<_> =
            of_groups.iter().enumerate().filter_map(|(it, tree)| Some((it, (*tree)?))).collect();
        while let Some((group, tree)) = waiting.pop() {
            for &(member, mention) in &members[group] {
                let earlier = match member {
                    Member::Event(index) => of_events[index].replace(tree),
                    Member::Group(index) => of_groups[index].replace(tree),
                };
                match (earlier, member) {
                    (None, Member::Group(inner)) => waiting.push((inner, tree)),
                    (Some(other), _) if other != tree => {
                        let name = quote(mention.required("name")?);
                        return mention
                            .wrong(format!("{name} leads to two event trees, and may lead to only one"));
                    }
                    _ => {}
                }
            }
        }
        Ok(of_events)
    }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn has_frequencies(&self) -> bool {
        self.trees.has_frequencies
    }

    pub(super) fn declare_initiator(&mut self, initiator: Element<'a>) -> Parsed<()> {
        self.trees.has_frequencies |= initiator.optional_child("frequency")?.is_some();
        self.trees.initiators.add(None, initiator.allow(&["name", "event-tree"])?).map(drop)
    }

    /// A basic event that is a frequency may be above 1, so it must be known for one before it is declared.
    pub(super) fn find_frequency_events(&mut self) {
        let inner = self.elements("define-initiating-event").flat_map(|it| it.children()).flatten();
        let names = inner.filter(|it| it.tag() == "basic-event").filter_map(|it| it.optional("name"));
        self.frequency_events = names.map(|name| (name, None)).collect();
    }

    /// By initiating event, its item if it has a frequency and a tree. `trees` are by initiating event too.
    pub(super) fn define_initiators(&mut self, trees: &[Option<usize>]) -> Parsed<Vec<Option<ElementId>>> {
        let mut items = Vec::new();
        for (initiator, tree) in self.trees.initiators.all.clone().into_iter().zip(trees) {
            let name = quote(initiator.required("name")?);
            let per_year = initiator.optional_child("frequency")?.map(|it| self.frequency(it)).transpose()?;
            items.push(match (per_year, tree) {
                (Some(per_year), Some(_)) => {
                    let id = self.declare_item("initiator", initiator)?;
                    self.builder.define(id, Item::Initiator { per_year }.into());
                    Some(id)
                }
                (None, Some(_)) if self.has_frequencies() => {
                    return initiator.wrong(format!(
                        "the initiating event {name} has no frequency while others have, so the totals would be too \
                         low; give it one, which may be 0"
                    ));
                }
                (Some(_), None) => {
                    let text = format!("the initiating event {name} leads to no event tree, so it is in no total");
                    self.builder.warn(initiator.at(), text);
                    None
                }
                (None, _) => None,
            });
        }
        Ok(items)
    }

    fn frequency(&mut self, item: Element<'a>) -> Parsed<f64> {
        match item.tag() {
            "basic-event" => {
                let name = item.leaf(&["name"])?.required("name")?;
                let Some(&Some((definition, scope))) = self.frequency_events.get(name) else {
                    let hint = suggest(name, self.events.names(|_| true));
                    return item.wrong(format!("no public basic event is named {}{hint}", quote(name)));
                };
                self.per_year(definition.only_child("frequency")?, scope)
            }
            "gate" | "consequence" | "consequence-group" => {
                item.out_of_place("as a frequency; give a number, a parameter or a basic event", &[])
            }
            _ => self.per_year(item, Container::MODEL),
        }
    }

    /// The format gives these a namespace of their own, so one whose name is taken gets `prefix` in front.
    pub(super) fn declare_item(&mut self, prefix: &str, definition: Element) -> Parsed<ElementId> {
        let name = definition.required("name")?;
        let name = if self.builder.is_declared(name) { format!("{prefix}.{name}") } else { name.to_owned() };
        let id = self.builder.declare(&name, definition.at());
        self.builder.set_label(id, &definition.label().unwrap_or_default());
        Ok(id)
    }
}
