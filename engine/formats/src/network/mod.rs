//! Network files. Each becomes one block, named after the file, with a component for each link and node that fails.

mod attributes;
mod column;
mod edge_list;
mod graphml;
mod matrix;

use foldhash::HashMap;
use ninefold_core::model::{Definition, ElementId, Law, Link, ModelBuilder, Network, Position, Terminals};
use ninefold_core::text::quote;
use ninefold_core::{Probability, Result};
use unicode_normalization::UnicodeNormalization;

use crate::numbering::Numbering;
use crate::sheet::Sheet;
use crate::source::Source;
use crate::{Format, Mistake, Options, Parsed, Purpose, mistake};
use attributes::Attributes;

/// What a network file may leave open.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NetworkOptions {
    /// None for those that the file marks.
    pub terminals: Option<Terminals>,
    /// For the links, and the nodes, that have no law of their own.
    pub link_probability: Option<Probability>,
    pub node_probability: Option<Probability>,
    /// For a table's links. None to tell from the table.
    pub is_directed: Option<bool>,
}

/// A network as its file has it. The attributes are in the order of the nodes and of the links.
#[derive(Default)]
struct Drawing {
    network: Network,
    nodes: Vec<Attributes>,
    links: Vec<Attributes>,
    /// The columns that say nothing, for a message.
    unread: String,
}

impl Drawing {
    fn node(&mut self, name: &str, at: Position) -> usize {
        let node = self.network.node(name);
        if node == self.nodes.len() {
            self.nodes.push(Attributes::new(at));
        }
        node
    }

    fn link(&mut self, ends: [usize; 2], is_directed: bool, attributes: Attributes) {
        self.network.links.push(Link { ends, is_directed, element: None });
        self.links.push(attributes);
    }
}

/// Where links alone declare the nodes, a slip in a name makes a new one. This finds the later of two names that
/// differ only in letter case, spaces, a closing full stop or their Unicode form, with a message about it.
pub(crate) fn lookalike(network: &Network) -> Option<(usize, String)> {
    let mut seen = HashMap::default();
    network.nodes.iter().enumerate().find_map(|(index, node)| {
        let plain = node.name.nfkc().flat_map(char::to_lowercase).filter(|it| !it.is_whitespace());
        let earlier = seen.insert(plain.collect::<String>().trim_end_matches('.').to_owned(), &node.name)?;
        let names = format!("{} and {}", quote(earlier), quote(&node.name));
        Some((
            index,
            format!("the nodes {names} look like one; write them alike, or tell them further apart"),
        ))
    })
}

/// Whether the sheet is an edge list or a matrix.
pub(crate) fn is_in(sheet: &Sheet) -> bool {
    matrix::is_in(sheet) || edge_list::header(sheet).is_some()
}

fn table(sheet: &Sheet, options: &Options, builder: &mut ModelBuilder) -> Parsed<Drawing> {
    // The nodes of a matrix may have names such as `start` and `end`.
    let is_matrix = options.purpose != Purpose::RestoreWithoutSynonyms && matrix::is_in(sheet);
    match edge_list::header(sheet).filter(|_| !is_matrix) {
        Some(header) => edge_list::read(sheet, header, options, builder),
        None => matrix::read(sheet, &options.network),
    }
}

pub(crate) fn read(source: &Source, options: &Options, builder: &mut ModelBuilder) -> Result<()> {
    let drawing = match source.format {
        Format::GraphMl => graphml::read(source, options, builder),
        _ => Sheet::parse(source).and_then(|sheet| table(&sheet, options, builder)),
    };
    drawing
        .and_then(|it| define(it, source, &options.network, builder))
        .unwrap_or_else(|mistake| mistake.report(builder));
    builder.proceed()
}

fn laws(all: &[Attributes], builder: &mut ModelBuilder) -> Parsed<Vec<Option<Law>>> {
    let laws = all.iter().map(Attributes::law).collect::<Parsed<Vec<_>>>()?;
    if let Some(first) = laws.iter().position(|(_, has_unused)| *has_unused) {
        let warning = "a value here is not used: `unavailability`, `failure_rate` and the other keys go before \
                       their synonyms, and a repair time counts only beside a failure rate";
        builder.warn(all[first].at, warning);
    }
    Ok(laws.into_iter().map(|(law, _)| law).collect())
}

fn define(
    drawing: Drawing,
    source: &Source,
    options: &NetworkOptions,
    builder: &mut ModelBuilder,
) -> Parsed<()> {
    let Drawing { mut network, nodes, links, unread } = drawing;
    let (node_laws, laws) = (laws(&nodes, builder)?, laws(&links, builder)?);
    let file = source.file_name();
    let (name, start) =
        (file.rsplit_once('.').map_or("network", |(stem, _)| stem.trim()), source.position(0));
    let block = builder.declare(name, start);
    if builder.name.is_empty() {
        name.clone_into(&mut builder.name);
    }
    let mut names = Numbering::default();
    let mut component = |own: String, label: &str, law: Law, at: Position| -> ElementId {
        let id = builder.declare(&names.next(format!("{name}.{own}")), at);
        builder.define(id, Definition::Component(law));
        builder.set_label(id, label);
        id
    };
    for ((node, attributes), law) in network.nodes.iter_mut().zip(&nodes).zip(node_laws) {
        node.label.clone_from(&attributes.label);
        let law = law.or(options.node_probability.map(Law::Fixed));
        node.element = law.map(|law| component(node.name.clone(), &node.label, law, attributes.at));
    }
    let only_nodes_fail =
        laws.iter().all(Option::is_none) && network.nodes.iter().any(|node| node.element.is_some());
    for ((link, attributes), law) in network.links.iter_mut().zip(&links).zip(laws) {
        let [from, to] = link.ends.map(|end| &network.nodes[end]);
        let own = format!("{}{}{}", from.name, if link.is_directed { '>' } else { '-' }, to.name);
        let label = match (&attributes.label, &from.label, &to.label) {
            (own, from, to) if own.is_empty() && !from.is_empty() && !to.is_empty() => {
                format!("{from} to {to}")
            }
            (own, ..) => own.clone(),
        };
        match law.or(options.link_probability.map(Law::Fixed)) {
            _ if link.ends[0] == link.ends[1] => {}
            Some(law) => link.element = Some(component(own, &label, law, attributes.at)),
            None if only_nodes_fail => {}
            None => {
                let cause = "has no probability; give it an `unavailability`, or pass --link-unavailability";
                let unread = if unread.is_empty() { unread } else { format!(" (not read: {unread})") };
                return mistake(attributes.at, format!("the link {} {cause}{unread}", quote(&own)));
            }
        }
    }
    let marked = network.nodes.iter().zip(&nodes).filter(|(_, attributes)| attributes.is_terminal);
    let marked: Vec<String> = marked.map(|(node, _)| node.name.clone()).collect();
    let Some(terminals) =
        options.terminals.clone().or((!marked.is_empty()).then_some(Terminals::Named(marked)))
    else {
        return mistake(
            start,
            "say which nodes must stay connected, with --terminals A,B or --terminals all",
        );
    };
    let whole_file = Position { column: 0, ..start };
    let gate = network
        .into_gate(&terminals, builder, whole_file)
        .map_err(|cause| Mistake { at: whole_file, cause })?;
    builder.define(block, Definition::Gate(gate));
    Ok(())
}
