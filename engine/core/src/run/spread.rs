//! Exact work that comes in many independent pieces.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::Pool;
use crate::base::{Result, catch_panic};

impl Pool {
    /// `work` on each item, on the calling thread and on as many more as make the pool's number. They are threads of
    /// their own, since a piece may itself wait for the pool. The error is that of the first item that has one.
    pub(crate) fn map<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let next = AtomicUsize::new(0);
        let take = || {
            let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let own =
                places.take_while(|&it| it < items.len()).map(|it| (it, catch_panic(|| work(&items[it]))));
            own.inspect(|it| _ = it.1.as_ref().inspect_err(|_| next.store(items.len(), Ordering::Relaxed)))
                .collect::<Vec<_>>()
        };
        let mut results = std::thread::scope(|scope| {
            // If the system has no thread to give, this one does it all.
            let spawn = |_| std::thread::Builder::new().name("exact".into()).spawn_scoped(scope, take).ok();
            let others: Vec<_> = (1..self.threads().min(items.len())).filter_map(spawn).collect();
            let mut results = take();
            results.extend(others.into_iter().flat_map(|it| it.join().unwrap_or_default()));
            results
        });
        results.sort_unstable_by_key(|it| it.0);
        results.into_iter().map(|it| it.1).collect()
    }
}
