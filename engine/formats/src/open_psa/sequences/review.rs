//! Warnings about event trees that can be walked, and are likely not what was meant.

use foldhash::HashMap;
use ninefold_core::text::{list, quote};

use super::Walker;

impl Walker<'_, '_, '_> {
    pub(super) fn review(&mut self) {
        let (reader, reached) = (&mut *self.reader, &self.reached);
        let sequences = reader.trees.sequences.all.iter().enumerate();
        let unreached: Vec<_> = sequences.filter(|it| !reached.contains(&it.0)).map(|it| *it.1).collect();
        if let Some(first) = unreached.first() {
            let names = list(unreached.iter().filter_map(|it| it.optional("name")));
            let (noun, subject) =
                if unreached.len() == 1 { ("sequence", "it has") } else { ("sequences", "they have") };
            reader
                .builder
                .warn(first.at(), format!("no path reaches the {noun} {names}, so {subject} no result"));
        }
        if reader.trees.trees.all.is_empty() {
            return;
        }
        // The walk has refused the very same state twice, in the forks that it came to.
        for fork in reader.documents.iter().flatten().flat_map(|it| it.all("fork")) {
            let mut states = HashMap::default();
            for path in fork.children().unwrap_or_default() {
                let Some(state) = path.optional("state") else { continue };
                if let Some(earlier) = states.insert(state.to_lowercase(), state) {
                    let event = quote(fork.optional("functional-event").unwrap_or_default());
                    let states = format!("{} and {}", quote(earlier), quote(state));
                    reader
                        .builder
                        .warn(path.at(), format!("the fork on {event} lists a state twice, as {states}"));
                }
            }
        }
    }
}
