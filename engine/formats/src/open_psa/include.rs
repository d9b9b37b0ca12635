//! Includes, and the files that a project lists. They resolve among the files that the caller supplied, and nothing is ever opened.

use ninefold_core::text::quote;

use super::project;
use crate::Parsed;
use crate::source::Source;
use crate::xml::{Document, Element};

/// The only pointer that is supported: everything in the file.
const WHOLE: &str = "xpointer(/opsa-mef/*)";

/// With `.` and `..` worked out, and either kind of slash.
pub(crate) fn normal(path: &str) -> String {
    let mut parts = vec![];
    for (index, part) in path.split(['/', '\\']).enumerate() {
        match part {
            ".." if parts.last().is_some_and(|last| !matches!(*last, ".." | "")) => drop(parts.pop()),
            "." => {}
            "" if index > 0 => {}
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

fn target<'a>(include: Element<'a>) -> Parsed<&'a str> {
    if include.tag() == "file" {
        return include.allow(&[])?.content();
    }
    include.leaf(&["file", "href", "xpointer", "parse"])?;
    if include.optional("xpointer").is_some_and(|it| it.replace("open-psa", "opsa-mef") != WHOLE)
        || include.optional("parse").is_some_and(|it| it != "xml")
    {
        return include.wrong(format!("an include takes a whole XML file, so its only pointer is {WHOLE}"));
    }
    include.optional("href").map_or_else(|| include.required("file"), Ok)
}

fn is_relative(target: &str) -> bool {
    !target.starts_with(['/', '\\']) && !target.contains(':')
}

fn path(from: &Source, target: &str) -> String {
    normal(&if is_relative(target) { format!("{}/../{target}", from.name) } else { target.to_owned() })
}

/// The elements that name another file.
pub(super) fn all<'a>(document: &'a Document<'a>) -> impl Iterator<Item = Element<'a>> {
    document.all("include").chain(project::files(document))
}

/// The paths of the files that a document includes by a relative name.
pub(super) fn wanted(document: &Document) -> Vec<String> {
    let targets = all(document).filter_map(|include| target(include).ok());
    targets.filter(|target| is_relative(target)).map(|target| path(document.source, target)).collect()
}

/// The source that an include means: the one at its path, or else the only one of its name. It may be gzipped.
pub(super) fn resolve(include: Element, sources: &[Source]) -> Parsed<usize> {
    let target = target(include)?;
    let path = path(include.document.source, target);
    let last = |path: &str| path.rsplit(['/', '\\']).next().map(str::to_owned);
    let names = |index: usize| [sources[index].name.as_str(), sources[index].plain_name()];
    let mut namesakes =
        (0..sources.len()).filter(|&index| names(index).iter().any(|it| last(it) == last(target)));
    let at_path = (0..2).find_map(|form| namesakes.clone().find(|&index| normal(names(index)[form]) == path));
    let only = namesakes
        .next()
        .filter(|&it| namesakes.next().is_none() && !std::ptr::eq(&sources[it], include.document.source));
    at_path.or(only).map_or_else(
        || {
            include.wrong(format!(
                "the included file {} is not among those supplied; give it with the others",
                quote(target)
            ))
        },
        Ok,
    )
}
