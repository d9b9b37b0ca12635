//! XML elements that know their place, and refuse what a reader would otherwise skip.

use ninefold_core::model::Position;
use ninefold_core::text::{quote, suggest};
use roxmltree::{Node, ParsingOptions};

use crate::source::Source;
use crate::{Mistake, Parsed, mistake};

pub(crate) struct Document<'a> {
    pub(crate) source: &'a Source<'a>,
    tree: roxmltree::Document<'a>,
    /// Blank lines above the declaration, which XML forbids and people leave.
    skipped: usize,
}

impl<'a> Document<'a> {
    pub(crate) fn parse(source: &'a Source) -> Parsed<Self> {
        let text = source.text.trim_start();
        let skipped = source.text.len() - text.len();
        // Either would let the text mean something other than what a reviewer reads.
        for declaration in ["<!ENTITY", "<!ATTLIST"].into_iter().filter(|_| text.contains("<!DOCTYPE")) {
            if let Some(offset) = source.text.find(declaration) {
                return mistake(
                    source.position(offset),
                    format!("{declaration}> declarations are not accepted"),
                );
            }
        }
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let tree = roxmltree::Document::parse_with_options(text, options).map_err(|error| {
            let (place, lines_above) = (error.pos(), source.position(skipped).line - 1);
            let at = match error {
                roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
                    source.position(source.text.trim_end().len())
                }
                _ => source.position_of_character(place.row + lines_above, place.col),
            };
            let cause = error.to_string().replace(&format!(" at {place}"), "");
            Mistake { at, cause: format!("this is not valid XML: {cause}") }
        })?;
        Ok(Self { source, tree, skipped })
    }

    pub(crate) fn root(&'a self) -> Element<'a> {
        Element { document: self, node: self.tree.root_element() }
    }

    pub(crate) fn all(&'a self, tag: &str) -> impl Iterator<Item = Element<'a>> {
        self.root().all(tag)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub(crate) document: &'a Document<'a>,
    node: Node<'a, 'a>,
}

impl<'a> Element<'a> {
    pub(crate) fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub(crate) fn at(self) -> Position {
        self.document.source.position(self.node.range().start + self.document.skipped)
    }

    /// The elements of this tag at any depth, from this one down.
    pub(crate) fn all(self, tag: &str) -> impl Iterator<Item = Self> {
        let nodes =
            self.node.descendants().filter(move |node| node.is_element() && node.tag_name().name() == tag);
        nodes.map(move |node| Self { node, ..self })
    }

    pub(crate) fn wrong<T>(self, cause: impl Into<String>) -> Parsed<T> {
        mistake(self.at(), cause)
    }

    /// For an element that has no place among those `expected`.
    pub(crate) fn out_of_place<T>(self, place: &str, expected: &[&str]) -> Parsed<T> {
        let hint = suggest(self.tag(), expected.iter().copied());
        self.wrong(format!("the element {} is not supported {place}{hint}", quote(self.tag())))
    }

    /// Refuses any attribute but these. Those of other namespaces, such as a schema's location, say nothing.
    pub(crate) fn allow(self, names: &[&str]) -> Parsed<Self> {
        match self.node.attributes().find(|it| it.namespace().is_none() && !names.contains(&it.name())) {
            Some(stray) => {
                let (name, hint) = (quote(stray.name()), suggest(stray.name(), names.iter().copied()));
                self.wrong(format!("<{}> has no attribute {name}{hint}", self.tag()))
            }
            None => Ok(self),
        }
    }

    pub(crate) fn optional(self, name: &str) -> Option<&'a str> {
        self.node.attribute(name).map(str::trim)
    }

    pub(crate) fn required(self, name: &str) -> Parsed<&'a str> {
        self.optional(name)
            .map_or_else(|| self.wrong(format!("<{}> needs the attribute `{name}`", self.tag())), Ok)
    }

    pub(crate) fn count(self, name: &str) -> Parsed<u32> {
        let text = self.required(name)?;
        text.parse().or_else(|_| self.wrong(format!("`{name}` must be a whole number, not {}", quote(text))))
    }

    pub(crate) fn flag(self, name: &str) -> Parsed<bool> {
        match self.required(name)?.to_ascii_lowercase().as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            other => self.wrong(format!("`{name}` must be true or false, not {}", quote(other))),
        }
    }

    /// The elements inside, without the label and the free-form attributes.
    pub(crate) fn children(self) -> Parsed<Vec<Self>> {
        let mut children = Vec::new();
        for node in self.node.children() {
            let child = Self { node, ..self };
            if node.is_element() && !matches!(child.tag(), "label" | "attributes") {
                children.push(child);
            } else if let Some(text) =
                node.text().map(str::trim).filter(|it| node.is_text() && !it.is_empty())
            {
                return self.wrong(format!("<{}> cannot hold the text {}", self.tag(), quote(text)));
            }
        }
        Ok(children)
    }

    /// For an element that takes these attributes and holds nothing.
    pub(crate) fn leaf(self, names: &[&str]) -> Parsed<Self> {
        match self.children()?.first() {
            Some(child) => child.out_of_place(&format!("inside <{}>", self.tag()), &[]),
            None => self.allow(names),
        }
    }

    pub(crate) fn optional_child(self, what: &str) -> Parsed<Option<Self>> {
        match self.children()?[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            [_, second, ..] => {
                second.wrong(format!("<{}> takes one {what}, and this is a second", self.tag()))
            }
        }
    }

    pub(crate) fn only_child(self, what: &str) -> Parsed<Self> {
        self.optional_child(what)?.map_or_else(|| self.wrong(format!("<{}> has no {what}", self.tag())), Ok)
    }

    /// The value of a free-form attribute, on the nearest definition around this element that has it.
    pub(crate) fn inherited_attribute(self, name: &str) -> Option<&'a str> {
        // Attributes come first in a definition, after its label if it has one.
        let heads = self.node.ancestors().flat_map(|node| node.children().filter(Node::is_element).take(2));
        let mut attributes =
            heads.filter(|node| node.has_tag_name("attributes")).flat_map(|node| node.children());
        attributes.find(|node| node.attribute("name") == Some(name))?.attribute("value")
    }

    pub(crate) fn label(self) -> Option<String> {
        let label =
            self.node.children().find(|node| node.is_element() && node.tag_name().name() == "label")?;
        Some(Self { node: label, ..self }.text())
    }

    /// For an element that holds one text and nothing else.
    pub(crate) fn content(self) -> Parsed<&'a str> {
        let text = |node: Node<'a, 'a>| node.text().filter(|_| node.is_text()).map(str::trim);
        let mut parts =
            self.node.children().filter(|it| !it.is_comment()).map(text).filter(|it| *it != Some(""));
        match (parts.next(), parts.next()) {
            (Some(Some(text)), None) => Ok(text),
            _ => self.wrong(format!("<{}> holds one text, and nothing else", self.tag())),
        }
    }

    pub(crate) fn text(self) -> String {
        self.node.descendants().filter(Node::is_text).filter_map(|node| node.text()).collect()
    }
}
