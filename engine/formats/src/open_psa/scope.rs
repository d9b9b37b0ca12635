//! Containers and roles: which definition a name means, from where it is used.

use foldhash::HashMap;
use ninefold_core::model::MAX_NAME_BYTES;
use ninefold_core::text::quote;
use unicode_normalization::UnicodeNormalization;

use crate::Parsed;
use crate::xml::Element;

/// A fault tree or a component, or the model itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Container(u32);

impl Container {
    pub(super) const MODEL: Self = Self(0);
}

pub(super) struct Containers {
    /// Each one's dotted path, and whether what it holds is private by default.
    entries: Vec<(String, bool)>,
    by_path: HashMap<String, Container>,
}

impl Containers {
    pub(super) fn new() -> Self {
        Self { entries: vec![(String::new(), false)], by_path: HashMap::default() }
    }

    pub(super) fn open(&mut self, parent: Container, element: Element) -> Parsed<Container> {
        let (path, is_private) =
            (self.path(parent, element.required("name")?), self.is_private(parent, element)?);
        if path.len() > MAX_NAME_BYTES {
            return element.wrong(format!("the path {} is longer than {MAX_NAME_BYTES} bytes", quote(&path)));
        }
        let container = Container(self.entries.len() as u32);
        if self.by_path.insert(path.clone(), container).is_some() {
            return element.wrong(format!("the container {} is defined twice", quote(&path)));
        }
        self.entries.push((path, is_private));
        Ok(container)
    }

    pub(super) fn path(&self, container: Container, name: &str) -> String {
        match self.entries[container.0 as usize].0.as_str() {
            "" => name.to_owned(),
            path => format!("{path}.{name}"),
        }
    }

    pub(super) fn is_private(&self, container: Container, element: Element) -> Parsed<bool> {
        match element.optional("role") {
            None => Ok(self.entries[container.0 as usize].1),
            Some("private") => Ok(true),
            Some("public") => Ok(false),
            Some(other) => element.wrong(format!("a role is public or private, not {}", quote(other))),
        }
    }
}

/// One kind of thing, by name.
pub(super) struct Namespace<'a, T> {
    local: HashMap<(Container, &'a str), T>,
    public: HashMap<&'a str, T>,
}

impl<'a, T: Copy> Namespace<'a, T> {
    pub(super) fn new() -> Self {
        Self { local: HashMap::default(), public: HashMap::default() }
    }

    /// Returns an earlier definition that the name would clash with.
    pub(super) fn insert(
        &mut self,
        container: Container,
        name: &'a str,
        is_private: bool,
        value: T,
    ) -> Option<T> {
        let in_container = self.local.insert((container, name), value);
        if is_private { in_container } else { self.public.insert(name, value).or(in_container) }
    }

    pub(super) fn names(&self, accepts: impl Fn(T) -> bool) -> impl Iterator<Item = &'a str> {
        self.local.iter().filter(move |(_, value)| accepts(**value)).map(|(&(_, name), _)| name)
    }

    /// An accent is the same in either of its Unicode forms.
    pub(super) fn find(&self, containers: &Containers, from: Container, name: &str) -> Option<T> {
        self.find_as_written(containers, from, name).or_else(|| {
            let forms = [name.nfc().collect::<String>(), name.nfd().collect()];
            forms.iter().find_map(|it| self.find_as_written(containers, from, it))
        })
    }

    /// The nearest meaning: in the container, then a public name, then a path from here or from the top.
    fn find_as_written(&self, containers: &Containers, from: Container, name: &str) -> Option<T> {
        let by_path = || {
            let (path, last) = name.rsplit_once('.')?;
            let within = |path: &str| self.local.get(&(*containers.by_path.get(path)?, last));
            within(&containers.path(from, path)).or_else(|| within(path))
        };
        self.local.get(&(from, name)).or_else(|| self.public.get(name)).or_else(by_path).copied()
    }
}
