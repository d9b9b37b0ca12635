//! Blocks and faults. The two have different words, so that "2 of 3" cannot be misread.

use ninefold_core::model::{Definition, ElementId, Gate, Logic, ModelBuilder, Vertex};

use super::value::{Data, Fields, Value};
use super::{capacity, network};
use crate::{Parsed, mistake};

const BLOCKS: &[&str] =
    &["series", "parallel", "need", "standby", "edges", "adjacency", "paths", "cuts", "links", "capacity"];
const FAULTS: &[&str] =
    &["any_failed", "all_failed", "at_least_failed", "not_failed", "odd_failed", "in_order_failed"];
const OTHERS: &[&str] = &["of", "vertices", "demand", "label"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sense {
    Success,
    Failure,
    /// A gate inside another may use the words of either.
    Either,
}

pub(super) fn define(builder: &mut ModelBuilder, id: ElementId, value: &Value, sense: Sense) -> Parsed<()> {
    let (own, foreign, example, home) = match sense {
        Sense::Failure => (FAULTS, BLOCKS, "a table such as { any_failed = [...] }", "blocks"),
        _ => (BLOCKS, FAULTS, "a table such as { series = [...] }", "faults"),
    };
    let keys = [own, foreign, OTHERS, network::KEYS].concat();
    let fields = value.fields(example, &keys)?;
    // Beside `standby`, `need` is no rule of its own.
    let is_standby = fields.get("standby").is_some();
    let rules = |keys: &[&'static str]| -> Vec<_> {
        keys.iter().copied().filter(|&key| !is_standby || key != "need").collect()
    };
    if let Some((key, value)) = fields.choice(&rules(foreign))?.filter(|_| sense != Sense::Either) {
        return mistake(value.at, format!("`{key}` belongs under [{home}]"));
    }
    let rules = rules(if sense == Sense::Either { &keys[..own.len() + foreign.len()] } else { own });
    let gate = gate(builder, id, &fields, fields.one_of(&rules)?)?;
    builder.define(id, Definition::Gate(gate));
    super::label(builder, id, &fields)
}

fn gate(
    builder: &mut ModelBuilder,
    id: ElementId,
    fields: &Fields,
    (key, value): (&str, &Value),
) -> Parsed<Gate> {
    let companions: &[&str] = match key {
        "need" | "at_least_failed" => &["of"],
        "standby" => &["need"],
        "adjacency" => &["vertices"],
        "links" => network::KEYS,
        "capacity" => &["demand"],
        _ => &[],
    };
    fields.only(key, companions)?;
    Ok(match key {
        "series" => Gate::new(Logic::Series, arguments(builder, value)?),
        "parallel" => Gate::new(Logic::Parallel, arguments(builder, value)?),
        "need" => Gate::new(Logic::KOfN(value.count()?), arguments(builder, fields.required("of")?)?),
        "standby" => {
            let need = fields.get("need").map_or(Ok(1), Value::count)?;
            Gate::new(Logic::Standby(need), arguments(builder, value)?)
        }
        "edges" => Gate::diagram(&edges(builder, value)?),
        "adjacency" => Gate::diagram(&adjacency(builder, fields.required("vertices")?, value)?),
        "links" => network::gate(builder, fields, argument)?,
        "capacity" => capacity::meets(builder, id, fields)?,
        "paths" => Gate::paths(&sets(builder, value)?),
        "cuts" => Gate::cuts(&sets(builder, value)?),
        "any_failed" => Gate::new(Logic::Or, arguments(builder, value)?),
        "all_failed" => Gate::new(Logic::And, arguments(builder, value)?),
        "at_least_failed" => {
            Gate::new(Logic::AtLeast(value.count()?), arguments(builder, fields.required("of")?)?)
        }
        "in_order_failed" => Gate::new(Logic::InOrder, arguments(builder, value)?),
        "odd_failed" => Gate::new(Logic::Xor, arguments(builder, value)?),
        _ if matches!(value.data, Data::List(_)) => Gate::new(Logic::Not, arguments(builder, value)?),
        _ => Gate::new(Logic::Not, [argument(builder, value)?]),
    })
}

fn argument(builder: &mut ModelBuilder, value: &Value) -> Parsed<ElementId> {
    if !matches!(value.data, Data::Table(_)) {
        return Ok(builder.mention(value.text("a name")?, value.at));
    }
    let id = builder.unnamed(value.at);
    define(builder, id, value, Sense::Either)?;
    Ok(id)
}

pub(super) fn arguments(builder: &mut ModelBuilder, value: &Value) -> Parsed<Vec<ElementId>> {
    value.list("a list of names")?.iter().map(|item| argument(builder, item)).collect()
}

fn sets(builder: &mut ModelBuilder, value: &Value) -> Parsed<Vec<Vec<ElementId>>> {
    value.list("a list of lists of names")?.iter().map(|set| arguments(builder, set)).collect()
}

/// Each item is a chain, with an edge from every name to the next.
fn edges(builder: &mut ModelBuilder, value: &Value) -> Parsed<Vec<(Vertex, Vertex)>> {
    let mut edges = Vec::new();
    for chain in value.list("a list of edges")? {
        let stops = chain.list("an edge such as [\"IN\", \"pump\"]")?;
        if stops.len() < 2 {
            return mistake(chain.at, "an edge needs two ends");
        }
        let vertices = stops.iter().map(|stop| Ok(builder.vertex(stop.text("a name")?, stop.at)));
        edges.extend(vertices.collect::<Parsed<Vec<_>>>()?.windows(2).map(|pair| (pair[0], pair[1])));
    }
    Ok(edges)
}

fn adjacency(builder: &mut ModelBuilder, names: &Value, matrix: &Value) -> Parsed<Vec<(Vertex, Vertex)>> {
    let elements = arguments(builder, names)?.into_iter().map(Vertex::Element);
    let vertices: Vec<Vertex> = [Vertex::In].into_iter().chain(elements).chain([Vertex::Out]).collect();
    let full = |value: &Value, what: &str| match value.list("a list")?.len() {
        found if found == vertices.len() => Ok(()),
        found => mistake(
            value.at,
            format!("found {found} {what}, but IN, the vertices and OUT make {}", vertices.len()),
        ),
    };
    full(matrix, "rows")?;
    let mut edges = Vec::new();
    for (row, &from) in matrix.list("a list")?.iter().zip(&vertices) {
        full(row, "columns")?;
        for (cell, &to) in row.list("a list")?.iter().zip(&vertices) {
            match cell.count() {
                Ok(0) => {}
                Ok(1) => edges.push((from, to)),
                _ => return cell.unexpected("0 or 1"),
            }
        }
    }
    Ok(edges)
}
