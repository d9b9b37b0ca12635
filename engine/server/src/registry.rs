//! The loaded models, by content, and the names that point to them.

use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use ninefold_core::live::{Bench, Monitor, RiskMonitor};
use ninefold_core::text::{quote, suggest};
use ninefold_core::{CompiledModel, Error};
use parking_lot::Mutex;

use crate::failure::{Failure, Result, invalid};

const MAX_NAMES: usize = 100;

pub(crate) struct Loaded {
    pub(crate) id: String,
    pub(crate) compiled: CompiledModel,
    /// Worked out once, since it takes a pass over the model. It has no names.
    pub(crate) info: crate::proto::ModelInfo,
    /// Made when a live state first needs it.
    pub(crate) monitor: OnceLock<ninefold_core::Result<Monitor>>,
    /// Of a plant, at its mission time. It is there whenever `monitor` is.
    pub(crate) totals: OnceLock<Arc<RiskMonitor>>,
}

impl Loaded {
    /// A failure is not kept, as it may be one caller's cancellation.
    pub(crate) fn solve_totals(&self, bench: Bench<'_>) -> ninefold_core::Result<&Arc<RiskMonitor>> {
        match self.totals.get() {
            Some(known) => Ok(known),
            None => RiskMonitor::new(bench, None).map(|it| self.totals.get_or_init(|| Arc::new(it))),
        }
    }

    pub(crate) fn is_plant(&self) -> bool {
        !self.compiled.model().totals().is_empty()
    }
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) model: Arc<Loaded>,
    /// In order.
    pub(crate) names: Vec<String>,
    /// Loaded without a name, so it outlives its names.
    pinned: bool,
}

pub(crate) struct Registry {
    by_id: DashMap<String, Entry>,
    /// Holds the model itself, so that a call never sees a name between two models.
    by_name: DashMap<String, Arc<Loaded>>,
    /// Readers take no part in this.
    writing: Mutex<()>,
    capacity: usize,
}

pub(crate) fn check_name(name: &str) -> ninefold_core::Result<()> {
    if name.len() == 32 && name.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return Err(invalid(format!("the name {} looks like a model's id", quote(name))));
    }
    ninefold_core::model::check_name(name).map_err(invalid)
}

impl Registry {
    pub(crate) fn new(capacity: usize) -> Self {
        Self { by_id: DashMap::new(), by_name: DashMap::new(), writing: Mutex::new(()), capacity }
    }

    pub(crate) fn len(&self) -> usize {
        self.by_id.len()
    }

    /// Returns the entry, and the id of another model that had the name. Nothing changes unless `commit` succeeds.
    pub(crate) fn insert(
        &self,
        model: Arc<Loaded>,
        name: Option<&str>,
        commit: impl FnOnce(&Arc<Loaded>) -> Result<()>,
    ) -> Result<(Entry, Option<String>)> {
        let _writing = self.writing.lock();
        let previous = name.and_then(|name| self.by_name.get(name)).map(|it| it.id.clone());
        self.check_room(&model.id, name.is_some(), previous.as_deref())?;
        commit(&model)?;
        let kept = self.add(model, name);
        let replaced = previous.filter(|id| *id != kept.model.id);
        if let Some((id, name)) = replaced.as_ref().zip(name) {
            self.release(id, name);
        }
        Ok((kept, replaced))
    }

    /// What was stored comes back whole, even past the limit.
    pub(crate) fn restore(&self, model: Arc<Loaded>, name: Option<&str>) {
        self.add(model, name);
    }

    fn add(&self, model: Arc<Loaded>, name: Option<&str>) -> Entry {
        let mut entry =
            self.by_id.entry(model.id.clone()).or_insert(Entry { model, names: Vec::new(), pinned: false });
        entry.pinned |= name.is_none();
        if let Some(name) = name {
            if let Err(place) = entry.names.binary_search_by(|other| other.as_str().cmp(name)) {
                entry.names.insert(place, name.to_owned());
            }
            self.by_name.insert(name.to_owned(), entry.model.clone());
        }
        entry.clone()
    }

    fn check_room(&self, id: &str, is_named: bool, previous: Option<&str>) -> ninefold_core::Result<()> {
        let frees_one =
            previous.and_then(|id| self.by_id.get(id)).is_some_and(|old| old.names.len() == 1 && !old.pinned);
        let cause = match self.by_id.get(id).map(|entry| entry.names.len()) {
            Some(MAX_NAMES..) if is_named && previous != Some(id) => {
                format!("a model may have at most {MAX_NAMES} names; delete one")
            }
            None if !frees_one && self.by_id.len() >= self.capacity => {
                format!(
                    "the engine holds its limit of {} models; delete one, or raise --max-models",
                    self.capacity
                )
            }
            _ => return Ok(()),
        };
        Err(Error::OverBudget(cause))
    }

    /// Returns whether the model stays.
    fn release(&self, id: &str, name: &str) -> bool {
        let unwanted = self.by_id.remove_if_mut(id, |_, entry| {
            entry.names.retain(|other| other != name);
            entry.names.is_empty() && !entry.pinned
        });
        unwanted.is_none()
    }

    pub(crate) fn get(&self, key: &str) -> Result<Entry> {
        let named = self.by_name.get(key).map(|model| model.clone());
        let entry = self.by_id.get(named.as_ref().map_or(key, |model| &model.id)).map(|entry| entry.clone());
        let just_replaced = || named.map(|model| Entry { model, names: vec![key.to_owned()], pinned: false });
        entry.or_else(just_replaced).ok_or_else(|| self.not_found(key))
    }

    /// Returns the model's id, and whether it stays. `commit` is given the names that go, and the id if that was asked for.
    pub(crate) fn remove(
        &self,
        key: &str,
        commit: impl FnOnce(&[String], Option<&str>) -> Result<()>,
    ) -> Result<(String, bool)> {
        let _writing = self.writing.lock();
        let entry = self.get(key)?;
        let id = entry.model.id.clone();
        if id != key {
            commit(&[key.to_owned()], None)?;
            self.by_name.remove(key);
            return Ok((id.clone(), self.release(&id, key)));
        }
        commit(&entry.names, Some(key))?;
        self.by_id.remove(key);
        for name in &entry.names {
            self.by_name.remove(name);
        }
        Ok((id, false))
    }

    /// The entries whose ids come after `id`, in order.
    pub(crate) fn after(&self, id: &str) -> Vec<Entry> {
        let later = self.by_id.iter().filter(|entry| entry.key().as_str() > id);
        let mut entries: Vec<Entry> = later.map(|entry| entry.clone()).collect();
        entries.sort_by(|a, b| a.model.id.cmp(&b.model.id));
        entries
    }

    fn not_found(&self, key: &str) -> Failure {
        if key.is_empty() {
            return invalid("the request names no model").into();
        }
        let names: Vec<String> = self.by_name.iter().map(|entry| entry.key().clone()).collect();
        let hint = suggest(key, names.iter().map(String::as_str));
        Failure::ModelNotFound(format!("no model is loaded as {}{hint}", quote(key)))
    }
}
