//! GraphML. Attributes that say nothing of failure, such as a drawing's, are passed over.

use foldhash::HashMap;
use ninefold_core::text::quote;

use super::attributes::{self, Attributes};
use super::{Drawing, NetworkOptions};
use crate::Parsed;
use crate::source::Source;
use crate::xml::{Document, Element};

/// By id: the attribute's name, what it is for, and its default. None if it means nothing here.
type Keys<'a> = HashMap<&'a str, Option<(String, &'a str, Option<Element<'a>>)>>;

pub(super) fn read(source: &Source, options: &NetworkOptions) -> Parsed<Drawing> {
    let document = Document::parse(source)?;
    let root = document.root();
    if root.tag() != "graphml" {
        return root.wrong(format!("a GraphML file starts with <graphml>, not with {}", quote(root.tag())));
    }
    let (mut keys, mut graphs) = (Keys::default(), Vec::new());
    for child in root.children()? {
        match child.tag() {
            "key" => {
                let (id, owner) = (child.required("id")?, child.optional("for").unwrap_or("all"));
                let name = crate::sheet::key(child.optional("attr.name").unwrap_or(id));
                let default = child.children()?.into_iter().find(|it| it.tag() == "default");
                let is_known =
                    matches!(owner, "node" | "edge" | "all") && attributes::is_known(&name, child.at())?;
                if keys.insert(id, is_known.then_some((name, owner, default))).is_some() {
                    return child.wrong(format!("the key {} is defined twice", quote(id)));
                }
            }
            "graph" => graphs.push(child),
            "desc" | "data" => {}
            _ => return child.out_of_place("in GraphML", &["key", "graph"]),
        }
    }
    match graphs[..] {
        [graph] => draw(graph, &keys, options),
        [] => root.wrong("the file has no <graph>"),
        [_, second, ..] => second.wrong("a file holds one network, and this is a second"),
    }
}

fn draw(graph: Element, keys: &Keys, options: &NetworkOptions) -> Parsed<Drawing> {
    let is_directed =
        match (options.is_directed, graph.optional("edgedefault").map(crate::sheet::key).as_deref()) {
            (Some(stated), _) => stated,
            (None, Some("directed")) => true,
            (None, Some("undirected")) => false,
            _ => return graph.wrong("<graph> needs an `edgedefault` of directed or undirected"),
        };
    let (mut drawing, mut edges) = (Drawing::default(), Vec::new());
    for child in graph.children()? {
        match child.tag() {
            "node" => {
                let id = child.required("id")?;
                if drawing.network.find(id).is_some() {
                    return child.wrong(format!("the node {} is defined twice", quote(id)));
                }
                let node = drawing.node(id, child.at());
                drawing.nodes[node] = described(child, keys)?;
            }
            "edge" => edges.push(child),
            "desc" | "data" => {}
            _ => return child.out_of_place("in a graph", &["node", "edge"]),
        }
    }
    for edge in edges {
        let end = |attribute| {
            let id = edge.required(attribute)?;
            drawing
                .network
                .find(id)
                .map_or_else(|| edge.wrong(format!("the {attribute} {} is no node", quote(id))), Ok)
        };
        let is_directed = edge.optional("directed").map_or(Ok(is_directed), |_| edge.flag("directed"))?;
        drawing.link([end("source")?, end("target")?], is_directed, described(edge, keys)?);
    }
    Ok(drawing)
}

fn described(element: Element, keys: &Keys) -> Parsed<Attributes> {
    let (mut attributes, mut given) = (Attributes::new(element.at()), Vec::new());
    for data in element.children()? {
        match data.tag() {
            "data" => {
                let id = data.required("key")?;
                let Some(key) = keys.get(id) else {
                    return data.wrong(format!("the key {} is not defined", quote(id)));
                };
                key.iter().try_for_each(|(name, ..)| attributes.set(name, &data.text(), data.at()))?;
                given.push(id);
            }
            "desc" | "port" => {}
            _ => return data.out_of_place(&format!("inside <{}>", element.tag()), &["data"]),
        }
    }
    for (name, owner, default) in
        keys.iter().filter(|(id, _)| !given.contains(id)).filter_map(|(_, key)| key.as_ref())
    {
        if let Some(default) = default.filter(|_| *owner == "all" || *owner == element.tag()) {
            attributes.set(name, &default.text(), default.at())?;
        }
    }
    Ok(attributes)
}
