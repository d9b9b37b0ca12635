//! What is recorded while the load runs.

use std::collections::BTreeMap;
use std::time::Duration;

use hdrhistogram::Histogram;
use parking_lot::Mutex;

/// Why a call gave no right answer.
pub(crate) enum Miss {
    Status(&'static str),
    Wrong(String),
}

impl From<tonic::Status> for Miss {
    fn from(status: tonic::Status) -> Self {
        Self::Status(ninefold_server::code_name(status.code()))
    }
}

/// Latencies are in microseconds.
pub(crate) struct Measure {
    pub(crate) latencies: Histogram<u64>,
    /// Since the last sample of the timeline.
    pub(crate) recent: Histogram<u64>,
    pub(crate) errors: BTreeMap<&'static str, u64>,
    pub(crate) wrong: u64,
}

#[derive(Default)]
pub(crate) struct Measures {
    pub(crate) by_name: Mutex<BTreeMap<&'static str, Measure>>,
    pub(crate) first_wrong: Mutex<Option<String>>,
    pub(crate) skipped_revisions: Mutex<u64>,
}

impl Measures {
    pub(crate) fn record(&self, name: &'static str, outcome: Result<Duration, Miss>) {
        let histogram = || Histogram::new_with_max(7_200_000_000, 3).expect("the bounds are fixed");
        let mut all = self.by_name.lock();
        let measure = all.entry(name).or_insert_with(|| Measure {
            latencies: histogram(),
            recent: histogram(),
            errors: BTreeMap::new(),
            wrong: 0,
        });
        match outcome {
            Ok(latency) => [&mut measure.latencies, &mut measure.recent]
                .into_iter()
                .for_each(|it| it.saturating_record(latency.as_micros() as u64)),
            Err(Miss::Status(code)) => *measure.errors.entry(code).or_default() += 1,
            Err(Miss::Wrong(cause)) => {
                measure.wrong += 1;
                self.first_wrong.lock().get_or_insert(format!("{name}: {cause}"));
            }
        }
    }
}
