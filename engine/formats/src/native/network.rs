//! A network as a block.

use ninefold_core::model::{ElementId, Gate, Link, ModelBuilder, Network, Terminals};

use super::value::{Data, Fields, Value};
use crate::{Mistake, Parsed, mistake};

pub(super) const KEYS: &[&str] = &["one_way_links", "nodes", "terminals"];

/// `argument` reads what a link or a node fails with.
pub(super) fn gate(
    builder: &mut ModelBuilder,
    fields: &Fields,
    argument: fn(&mut ModelBuilder, &Value) -> Parsed<ElementId>,
) -> Parsed<Gate> {
    let mut network = Network::default();
    for (key, is_directed) in [("links", false), ("one_way_links", true)] {
        for link in fields.get(key).map(|it| it.list("a list of links")).transpose()?.unwrap_or_default() {
            let (from, to, element) = match link.list("a link such as [\"a\", \"b\", \"cable\"]")? {
                [from, to] => (from, to, None),
                [from, to, element] => (from, to, Some(argument(builder, element)?)),
                _ => {
                    return mistake(
                        link.at,
                        "a link has two nodes, and then what it fails with, if it can fail",
                    );
                }
            };
            let ends = [network.node(from.text("a node")?), network.node(to.text("a node")?)];
            network.links.push(Link { ends, is_directed, element });
        }
    }
    for entry in fields.get("nodes").map(|it| it.entries("a table of nodes")).transpose()?.unwrap_or_default()
    {
        let node =
            network.known(entry.key.trim(), "name").map_err(|cause| Mistake { at: entry.at, cause })?;
        if network.nodes[node].element.replace(argument(builder, &entry.value)?).is_some() {
            return mistake(entry.at, "this node is given twice");
        }
    }
    if let Some((_, cause)) = crate::network::lookalike(&network) {
        builder.warn(fields.at, cause);
    }
    let stated = fields.required("terminals")?;
    let terminals = match &stated.data {
        Data::Text(text) if text == "all" => Terminals::All,
        _ => {
            let names = stated
                .list("a list of nodes, or \"all\"")?
                .iter()
                .map(|it| Ok(it.text("a node")?.to_owned()));
            Terminals::Named(names.collect::<Parsed<_>>()?)
        }
    };
    network.into_gate(&terminals, builder, fields.at).map_err(|cause| Mistake { at: stated.at, cause })
}
