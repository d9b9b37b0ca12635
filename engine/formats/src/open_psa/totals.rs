//! End states and totals: one for each name of a sequence, each consequence and each group of consequences.

use foldhash::{HashMap, HashSet};
use ninefold_core::model::{ElementId, MAX_TOTALS, Response};
use ninefold_core::text::quote;

use super::Reader;
use crate::Parsed;
use crate::xml::Element;

const MEMBERS: [&str; 2] = ["consequence", "consequence-group"];

/// A sequence as one initiating event reaches it.
#[derive(Clone, Copy)]
pub(super) struct Reached {
    /// None for a tree that nothing leads to.
    pub(super) initiator: Option<usize>,
    pub(super) sequence: usize,
    pub(super) output: ElementId,
}

/// Consequences and their groups are numbered together, with the consequences first.
struct Consequences<'a> {
    definitions: Vec<Element<'a>>,
    /// By consequence.
    ends: Vec<Reached>,
    /// By group.
    members: Vec<Vec<usize>>,
}

impl<'a> Reader<'a, '_> {
    /// `trees` and `items` are by initiating event.
    pub(super) fn define_totals(
        &mut self,
        reached: &[Reached],
        trees: &[Option<usize>],
        items: &[Option<ElementId>],
    ) -> Parsed<()> {
        let consequences = self.consequences(reached, trees)?;
        if !self.has_frequencies() {
            if let Some(first) = consequences.definitions.first() {
                self.builder.warn(
                    first.at(),
                    "no initiating event has a frequency, so the consequences have no result",
                );
            }
            return Ok(());
        }
        let counted = || reached.iter().filter(|it| it.initiator.is_some());
        let names: HashSet<_> =
            counted().map(|it| self.trees.sequences.all[it.sequence].optional("name")).collect();
        if names.len() + consequences.definitions.len() > MAX_TOTALS && !consequences.members.is_empty() {
            return self.define_groups_alone(&consequences, items);
        }
        for &end in counted() {
            let definition = self.trees.sequences.all[end.sequence];
            self.add_end(definition.required("name")?, definition, end, items);
        }
        let mut names = Vec::new();
        for (&definition, &end) in consequences.definitions.iter().zip(&consequences.ends) {
            names.push(self.free_name("consequence", definition)?);
            self.add_end(&names[names.len() - 1], definition, end, items);
        }
        let groups = &consequences.definitions[names.len()..];
        for &group in groups {
            names.push(self.free_name("consequence-group", group)?);
        }
        for ((group, members), name) in
            groups.iter().zip(&consequences.members).zip(&names[consequences.ends.len()..])
        {
            self.builder.add_total(name, members.iter().map(|&it| names[it].clone()).collect(), group.at());
            self.builder.set_total_label(name, &group.label().unwrap_or_default());
        }
        Ok(())
    }

    /// A plant may have thousands of sequences, and then its groups are what people watch.
    fn define_groups_alone(&mut self, all: &Consequences<'a>, items: &[Option<ElementId>]) -> Parsed<()> {
        let first = all.ends.len();
        let text =
            format!("a model may have {MAX_TOTALS} totals, so only the groups of consequences have one");
        self.builder.warn(all.definitions[first].at(), text);
        for (index, &group) in all.definitions.iter().enumerate().skip(first) {
            let (mut waiting, mut seen) = (vec![index], HashSet::default());
            while let Some(next) = waiting.pop() {
                self.spend(10, group)?;
                match all.ends.get(next) {
                    _ if !seen.insert(next) => {}
                    Some(&end) => self.add_end(group.required("name")?, group, end, items),
                    None => waiting.extend(&all.members[next - first]),
                }
            }
        }
        Ok(())
    }

    fn add_end(&mut self, name: &str, definition: Element, end: Reached, items: &[Option<ElementId>]) {
        let Some(initiator) = end.initiator.and_then(|it| items[it]) else { return };
        self.builder.add_end(name, Response { initiator, part: 0 }, end.output, definition.at());
        if let Some(label) = definition.label() {
            self.builder.set_total_label(name, &label);
        }
    }

    fn free_name(&self, prefix: &str, definition: Element) -> Parsed<String> {
        let name = definition.required("name")?;
        Ok(if self.builder.has_total(name) { format!("{prefix}.{name}") } else { name.to_owned() })
    }

    fn consequences(&self, reached: &[Reached], trees: &[Option<usize>]) -> Parsed<Consequences<'a>> {
        let (singles, groups) = (&self.trees.consequences, &self.trees.consequence_groups);
        let by_pair: HashMap<_, _> = reached.iter().map(|it| ((it.initiator, it.sequence), *it)).collect();
        let end = |consequence: &Element<'a>| match consequence.children()?[..] {
            [event, end] if (event.tag(), end.tag()) == ("initiating-event", "sequence") => {
                let initiator =
                    self.trees.initiators.find(None, event.leaf(&["name"])?, "name", "initiating event")?;
                let sequence =
                    self.trees.sequences.find(trees[initiator], end.leaf(&["name"])?, "name", "sequence")?;
                let (from, to) = (quote(event.required("name")?), quote(end.required("name")?));
                by_pair.get(&(Some(initiator), sequence)).copied().map_or_else(
                    || {
                        end.wrong(format!(
                            "no path from {from} ends in {to}; a sequence that links to a tree is no end"
                        ))
                    },
                    Ok,
                )
            }
            _ => consequence.wrong("a consequence holds <initiating-event> and then <sequence>"),
        };
        let member = |it: Element<'a>| match it.tag() {
            "consequence" => singles.find(None, it.leaf(&["name"])?, "name", "consequence"),
            "consequence-group" => {
                Ok(singles.all.len() + groups.find(None, it.leaf(&["name"])?, "name", "group")?)
            }
            _ => it.out_of_place("in a group of consequences", &MEMBERS),
        };
        let members = |group: &Element<'a>| group.children()?.into_iter().map(member).collect();
        Ok(Consequences {
            definitions: [singles.all.as_slice(), &groups.all].concat(),
            ends: singles.all.iter().map(end).collect::<Parsed<_>>()?,
            members: groups.all.iter().map(members).collect::<Parsed<_>>()?,
        })
    }
}
