//! Names for the components that a reader makes up.

use foldhash::HashMap;

/// Gives `name`, and then `name#2` and so on.
#[derive(Default)]
pub(crate) struct Numbering(HashMap<String, usize>);

impl Numbering {
    pub(crate) fn next(&mut self, name: String) -> String {
        match *self.0.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
            1 => name,
            count => format!("{name}#{count}"),
        }
    }
}
