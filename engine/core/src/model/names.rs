//! The names of a model's elements, packed so that a million of them stay small.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use unicode_normalization::UnicodeNormalization;

use super::ElementId;

/// An unnamed element has the empty name, and cannot be found by it.
#[derive(Debug, Default)]
pub(super) struct Names {
    text: String,
    spans: Vec<(u32, u32)>,
    index: HashTable<ElementId>,
    hasher: RandomState,
}

impl Names {
    pub(super) fn get(&self, element: ElementId) -> &str {
        slice(&self.text, self.spans[element.index()])
    }

    /// An accent is one character or two, as the system that saved it prefers. Either form finds the other.
    pub(super) fn find(&self, name: &str) -> Option<ElementId> {
        match self.find_as_written(name) {
            None if !name.is_ascii() => [name.nfc().collect::<String>(), name.nfd().collect()]
                .iter()
                .find_map(|it| self.find_as_written(it)),
            found => found,
        }
    }

    fn find_as_written(&self, name: &str) -> Option<ElementId> {
        self.index.find(self.hasher.hash_one(name), |&element| self.get(element) == name).copied()
    }

    /// Adds a name that cannot be found.
    pub(super) fn push_hidden(&mut self, name: &str) -> ElementId {
        self.spans.push((self.text.len() as u32, (self.text.len() + name.len()) as u32));
        self.text.push_str(name);
        ElementId(self.spans.len() as u32 - 1)
    }

    /// Adds a name that is not yet there.
    pub(super) fn push(&mut self, name: &str) -> ElementId {
        let element = self.push_hidden(name);
        if !name.is_empty() {
            let Self { text, spans, index, hasher } = self;
            index.insert_unique(hasher.hash_one(name), element, |other| {
                hasher.hash_one(slice(text, spans[other.index()]))
            });
        }
        element
    }

    /// `order` lists the old ids in their new order, and `new_ids` is its inverse.
    pub(super) fn renumber(&mut self, order: &[ElementId], new_ids: &[ElementId]) {
        self.spans = order.iter().map(|old| self.spans[old.index()]).collect();
        for element in self.index.iter_mut() {
            *element = new_ids[element.index()];
        }
    }
}

fn slice(text: &str, (start, end): (u32, u32)) -> &str {
    &text[start as usize..end as usize]
}
