//! The files that SAPHIRE writes for its solver. Each has some sequences of one event tree, with their fault trees.
//!
//! All the files of a request are one model. An event is known by its name, and logic that comes out the same in
//! several files is one gate.

mod events;
mod keys;
mod trees;

use foldhash::HashMap;
use ninefold_core::Result;
use ninefold_core::model::{Definition, ElementId, Gate, Logic, ModelBuilder, Position, Response};
use ninefold_core::text::quote;

use crate::native::json;
use crate::native::value::{Fields, Value};
use crate::source::Source;
use crate::{Format, Parsed, mistake};
use events::{Events, Names};
use trees::{Formula, Gates};

/// The files name no end state, and every sequence that they list is damage.
const TOTAL: &str = "total";
/// A code has a tree's id in its low bits. The next says that it is a fault tree, and the top one that it succeeds.
const TREE_BITS: u32 = 18;
const SUCCEEDS: u32 = 1 << 31;

pub(crate) fn is_in(text: &str) -> bool {
    text.trim_start().starts_with('{')
        && text.chars().take(4096).collect::<String>().contains("\"saphiresolveinput\"")
}

#[derive(Default)]
struct Reader {
    names: Names,
    gates: Gates,
    /// By initiator and id, the file that has the sequence.
    sequences: HashMap<(ElementId, u32), String>,
    /// By name, each form that a fault tree has, with the number of files that give it that.
    functions: std::collections::BTreeMap<String, Vec<(Formula, usize, Position)>>,
}

pub(crate) fn read(sources: &[Source], builder: &mut ModelBuilder) -> Result<()> {
    let mut reader = Reader::default();
    // In the order of their names, so that the order of the arguments changes nothing.
    let mut own: Vec<&Source> = sources.iter().filter(|it| it.format == Format::Saphire).collect();
    own.sort_by_key(|it| it.file_name());
    for (part, source) in (0..).zip(own) {
        builder.proceed()?;
        if let Err(mistake) = json::parse(source).and_then(|root| reader.file(&root, (part, source), builder))
        {
            mistake.report(builder);
        }
    }
    for (name, forms) in reader.functions {
        let usual = forms.iter().rev().max_by_key(|it| it.1).filter(|_| !builder.is_declared(&name));
        if let Some(&(Formula::Element(gate), _, at)) = usual {
            let id = builder.declare(&name, at);
            builder.define(id, Definition::Gate(Gate::new(Logic::Or, [gate])));
            builder.add_safety_function(id);
        }
    }
    Ok(())
}

fn list<'v, 'a>(fields: &Fields<'v, 'a>, key: &str) -> Parsed<&'v [Value<'a>]> {
    fields.get(key).map_or(Ok(&[]), |it| it.list("a list"))
}

/// A count that disagrees with its list shows that something is missing, or is not understood.
fn check_count(fields: &Fields, key: &str, count: usize) -> Parsed<()> {
    match fields.get(key) {
        Some(stated) if stated.count()? as usize != count => {
            mistake(stated.at, format!("`{key}` is {}, but {count} are listed", stated.count()?))
        }
        _ => Ok(()),
    }
}

impl Reader {
    fn file(
        &mut self,
        root: &Value,
        (part, source): (u32, &Source),
        builder: &mut ModelBuilder,
    ) -> Parsed<()> {
        let input = keys::known(keys::known(root, keys::ROOT)?.required("saphiresolveinput")?, keys::INPUT)?;
        let header = keys::known(input.required("header")?, keys::HEADER)?;
        let tree = keys::known(header.required("eventtree")?, keys::EVENT_TREE)?;
        let mut events = Events::new(input.required("eventlist")?, &mut self.names, source)?;
        let (initiator_id, tree_name) = (tree.required("initevent")?, tree.required("name")?.text("a name")?);
        let initiator = events.initiator(initiator_id, builder)?;

        let mut names = HashMap::default();
        for entry in list(&input, "sysgatelist")? {
            let entry = keys::known(entry, keys::SYSTEM_GATE)?;
            names.insert(entry.required("id")?.count()?, entry.required("name")?.text("a name")?);
        }
        let mut trees = HashMap::default();
        for value in list(&input, "faulttreelist")? {
            let (id, top, has_gates) = self.gates.tree(value, &mut events, builder)?;
            if trees.insert(id, top).is_some() {
                return mistake(value.at, format!("the fault tree {id} is listed twice"));
            }
            if let Some(name) = names.get(&id).filter(|_| has_gates) {
                let forms = self.functions.entry((*name).to_owned()).or_default();
                match forms.iter_mut().find(|it| it.0 == top) {
                    Some(form) => form.1 += 1,
                    None => forms.push((top, 1, value.at)),
                }
            }
        }
        let sequences = list(&input, "sequencelist")?;
        check_count(&header, "ftcount", trees.len())?;
        check_count(&header, "sqcount", sequences.len())?;
        if sequences.is_empty() {
            return mistake(input.at, "the file has no sequence; only an event tree's can be read");
        }
        for value in sequences {
            let sequence = keys::known(value, keys::SEQUENCE)?;
            let (number, codes) = (
                sequence.required("seqid")?.count()?,
                sequence.required("logiclist")?.list("a list of codes")?,
            );
            check_count(&sequence, "numlogic", codes.len())?;
            if let Some(other) =
                sequence.get("initid").filter(|it| it.count().ok() != initiator_id.count().ok())
            {
                return mistake(other.at, "this sequence has another initiator than its event tree");
            }
            if let Some(first) = self.sequences.insert((initiator, number), source.name.clone()) {
                return mistake(
                    value.at,
                    format!(
                        "the sequence {number} of {} is in {first} too, and would count twice",
                        quote(tree_name)
                    ),
                );
            }
            let (mut formulas, mut path) = (Vec::new(), Vec::new());
            for code in codes {
                let (id, succeeds) = (code.count()? % (1 << TREE_BITS), code.count()? >= SUCCEEDS);
                let Some(&top) =
                    trees.get(&id).filter(|_| code.count().is_ok_and(|it| (it % SUCCEEDS) >> TREE_BITS == 1))
                else {
                    return mistake(
                        code.at,
                        format!("the code {} names no fault tree of this file", code.count()?),
                    );
                };
                formulas.push(if succeeds { self.gates.not(top, value.at, builder) } else { top });
                path.extend(
                    (!succeeds).then(|| names.get(&id).map_or(id.to_string(), |it| (*it).to_owned())),
                );
            }
            let gate = match self.gates.at_least(formulas.len(), formulas, value.at, builder) {
                Formula::Constant(state) => Gate::new(Logic::Constant(state), []),
                Formula::Element(id) => Gate::new(Logic::Or, [id]),
            };
            let id = builder.declare(&format!("{tree_name}:{number}"), value.at);
            builder.define(id, Definition::Gate(gate));
            builder.set_label(id, &path.join(", "));
            builder.add_sequence(id);
            builder.add_end(TOTAL, Response { initiator, part }, id, value.at);
        }
        Ok(())
    }
}
