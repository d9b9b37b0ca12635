//! GraphML. Attributes that say nothing of failure, such as a drawing's, are passed over.

use foldhash::HashMap;
use ninefold_core::model::ModelBuilder;
use ninefold_core::text::quote;

use super::attributes::Attributes;
use super::column::Column;
use super::{Drawing, NetworkOptions};
use crate::source::Source;
use crate::xml::{Document, Element};
use crate::{Options, Parsed};

struct Key<'a> {
    name: &'a str,
    /// The kind of element that it is for, or `all`.
    owner: &'a str,
    column: Column,
    default: Option<Element<'a>>,
}

impl Key<'_> {
    fn is_for(&self, element: Element) -> bool {
        self.owner == "all" || self.owner == element.tag()
    }
}

/// networkx writes a key for each type that an attribute's values have, and may give them all one id.
#[derive(Default)]
struct Keys<'a> {
    by_id: HashMap<&'a str, Vec<Key<'a>>>,
    /// One of each name and owner, in the order of the file.
    defaults: Vec<Key<'a>>,
}

impl<'a> Keys<'a> {
    fn add(&mut self, element: Element<'a>, options: &Options, builder: &mut ModelBuilder) -> Parsed<()> {
        let (id, owner) = (element.required("id")?, element.optional("for").unwrap_or("all"));
        let name = element.optional("attr.name").unwrap_or(id);
        let column = match owner {
            "node" | "edge" | "all" => Column::named(name, options.purpose, element.at())?,
            _ => Column::Unread(None),
        };
        if let Column::Unread(Some(warning)) = &column {
            builder.warn(element.at(), warning);
        }
        let default = element.children()?.into_iter().find(|it| it.tag() == "default");
        if default.is_some() && !matches!(column, Column::Unread(_)) {
            let text = |default: Option<Element>| default.map(|it| it.text().trim().to_owned());
            if !self
                .defaults
                .iter()
                .any(|it| (it.name, it.owner, text(it.default)) == (name, owner, text(default)))
            {
                self.defaults.push(Key { name, owner, column: column.clone(), default });
            }
        }
        let namesakes = self.by_id.entry(id).or_default();
        match namesakes.iter().find(|it| it.owner == owner) {
            Some(other) if other.name != name => {
                return element.wrong(format!("the key {} is defined twice", quote(id)));
            }
            Some(_) => {}
            None => namesakes.push(Key { name, owner, column, default }),
        }
        Ok(())
    }
}

pub(super) fn read(source: &Source, options: &Options, builder: &mut ModelBuilder) -> Parsed<Drawing> {
    let document = Document::parse(source)?;
    let root = document.root();
    if root.tag() != "graphml" {
        return root.wrong(format!("a GraphML file starts with <graphml>, not with {}", quote(root.tag())));
    }
    let (mut keys, mut graphs) = (Keys::default(), Vec::new());
    for child in root.children()? {
        match child.tag() {
            "key" => keys.add(child, options, builder)?,
            "graph" => graphs.push(child),
            "desc" | "data" => {}
            _ => return child.out_of_place("in GraphML", &["key", "graph"]),
        }
    }
    match graphs[..] {
        [graph] => draw(graph, &keys, &options.network, builder),
        [] => root.wrong("the file has no <graph>"),
        [_, second, ..] => second.wrong("a file holds one network, and this is a second"),
    }
}

fn draw(
    graph: Element,
    keys: &Keys,
    options: &NetworkOptions,
    builder: &mut ModelBuilder,
) -> Parsed<Drawing> {
    let is_directed =
        match (options.is_directed, graph.optional("edgedefault").map(crate::sheet::key).as_deref()) {
            (Some(stated), _) => stated,
            (None, Some("directed")) => true,
            (None, Some("undirected")) => false,
            _ => return graph.wrong("<graph> needs an `edgedefault` of directed or undirected"),
        };
    let (mut drawing, mut edges) = (Drawing::default(), Vec::new());
    let mut missing = None;
    for child in graph.children()? {
        match child.tag() {
            "node" => {
                let id = child.required("id")?;
                if drawing.network.find(id).is_some() {
                    return child.wrong(format!("the node {} is defined twice", quote(id)));
                }
                let node = drawing.node(id, child.at());
                drawing.nodes[node] = described(child, keys, &mut missing)?;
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
                .find_in_either_form(id)
                .map_or_else(|| edge.wrong(format!("the {attribute} {} is no node", quote(id))), Ok)
        };
        let is_directed = edge.optional("directed").map_or(Ok(is_directed), |_| edge.flag("directed"))?;
        drawing.link([end("source")?, end("target")?], is_directed, described(edge, keys, &mut missing)?);
    }
    if let Some(data) = missing {
        builder.warn(data.at(), "NaN is taken as no value, here and wherever else it stands");
    }
    Ok(drawing)
}

/// `missing` gains the first NaN, which is how pandas and igraph write an empty cell.
fn described<'a>(element: Element<'a>, keys: &Keys, missing: &mut Option<Element<'a>>) -> Parsed<Attributes> {
    let (mut attributes, mut given) = (Attributes::new(element.at()), Vec::new());
    for data in element.children()? {
        match data.tag() {
            "data" => {
                let id = data.required("key")?;
                let Some(namesakes) = keys.by_id.get(id) else {
                    return data.wrong(format!("the key {} is not defined", quote(id)));
                };
                let key = namesakes.iter().find(|it| it.is_for(element)).unwrap_or(&namesakes[0]);
                let text = data.text();
                if matches!(key.column, Column::Law { .. } | Column::Terminal)
                    && text.trim().eq_ignore_ascii_case("nan")
                {
                    missing.get_or_insert(data);
                    continue;
                }
                attributes.set(&key.column, &text, false, data.at())?;
                given.push(key.name);
            }
            "desc" | "port" => {}
            _ => return data.out_of_place(&format!("inside <{}>", element.tag()), &["data"]),
        }
    }
    for key in keys.defaults.iter().filter(|key| key.is_for(element) && !given.contains(&key.name)) {
        key.default.iter().try_for_each(|it| attributes.set(&key.column, &it.text(), true, it.at()))?;
    }
    Ok(attributes)
}
