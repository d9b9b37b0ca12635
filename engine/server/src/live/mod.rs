//! The live states, one for each name.

mod backdating;
mod batch;
mod feed;
mod ledger;
mod records;
mod revision;
mod state;
mod view;

use std::sync::Arc;

use dashmap::DashMap;
use ninefold_core::live::{Bench, Monitor};
use ninefold_core::{Cancel, Nodes, Pool, catch_panic};

pub(crate) use ledger::Ledger;
pub(crate) use state::{Inner, LiveState};
pub(crate) use view::View;

use crate::failure::{Failure, Result};
use crate::proto::{Change, WatchResponse};
use crate::registry::Loaded;
use crate::store::{KeptState, Store, Writer};

/// What every state works with.
pub(crate) struct Means {
    pub(crate) store: Store,
    /// Apart from the pool of batch estimates, so that it waits for none of them.
    pub(crate) pool: Pool,
    pub(crate) nodes: Nodes,
}

impl Means {
    pub(crate) fn bench<'a>(&'a self, model: &'a Loaded, cancel: &'a Cancel) -> Bench<'a> {
        Bench { compiled: &model.compiled, pool: &self.pool, nodes: self.nodes, cancel }
    }

    /// The first call for a model may take seconds.
    pub(crate) fn monitor<'a>(&self, model: &'a Loaded) -> Result<&'a Monitor> {
        let solve = || {
            let cancel = Cancel::default();
            model.is_plant().then(|| model.solve_totals(self.bench(model, &cancel))).transpose()?;
            Monitor::new(self.bench(model, &cancel))
        };
        let monitor = model.monitor.get_or_init(|| catch_panic(solve));
        Ok(monitor.as_ref().map_err(Clone::clone)?)
    }
}

pub(crate) struct States {
    pub(crate) means: Arc<Means>,
    by_name: DashMap<String, Arc<LiveState>>,
}

impl States {
    pub(crate) fn new(means: Means) -> Self {
        Self { means: Arc::new(means), by_name: DashMap::new() }
    }

    pub(crate) fn get(&self, name: &str) -> Option<Arc<LiveState>> {
        self.by_name.get(name).map(|it| it.clone())
    }

    pub(crate) fn all(&self) -> Vec<Arc<LiveState>> {
        self.by_name.iter().map(|it| it.clone()).collect()
    }

    /// Of the states that are in use.
    pub(crate) fn newest(&self) -> Vec<(String, Arc<WatchResponse>)> {
        self.all().iter().filter_map(|it| Some((it.name.clone(), it.newest()?))).collect()
    }

    /// For each of those, whether its values cannot be worked out.
    pub(crate) fn problems(&self) -> Vec<(String, bool)> {
        self.all().iter().filter_map(|it| Some((it.name.clone(), it.feed.borrow().has_problem()?))).collect()
    }

    pub(crate) fn restore(&self, kept: KeptState, model: Arc<Loaded>) -> Result<()> {
        let state = LiveState::restore(self.means.clone(), kept, model)?;
        self.by_name.insert(state.name.clone(), Arc::new(state));
        Ok(())
    }

    /// Gives a name its model, in one transaction with `also`, and returns the states that this drops. It blocks,
    /// and the caller keeps other loads out.
    pub(crate) fn bind(
        &self,
        name: &str,
        model: &Arc<Loaded>,
        also: impl FnOnce(&Writer) -> rusqlite::Result<()>,
    ) -> Result<Vec<Change>> {
        if let Some(state) = self.get(name) {
            return state.replace_model(model, also);
        }
        self.by_name.insert(name.into(), LiveState::create(self.means.clone(), name, model, also)?);
        Ok(Vec::new())
    }

    /// The same for forgetting names.
    pub(crate) fn remove(
        &self,
        names: &[String],
        also: impl FnOnce(&Writer) -> rusqlite::Result<()>,
    ) -> Result<()> {
        let states: Vec<_> = names.iter().filter_map(|name| self.get(name)).collect();
        let mut held: Vec<_> = states.iter().map(|it| it.inner.blocking_lock()).collect();
        self.means.store.write(|writer| {
            names.iter().try_for_each(|name| writer.remove_name(name)).and_then(|()| also(writer))
        })?;
        for (state, inner) in states.iter().zip(&mut held) {
            self.by_name.remove(&state.name);
            state.retire(inner);
        }
        Ok(())
    }

    pub(crate) fn end_watches(&self) {
        self.all().iter().for_each(|state| state.end_watches(Some(Failure::ShuttingDown)));
    }
}
