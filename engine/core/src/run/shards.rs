//! A run in pieces, for many machines. A shard holds each block's own tallies, and those merge in the order of the
//! blocks, as they do within one engine. So the split changes no digit, and no decision to stop.

use std::ops::Range;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use parking_lot::Mutex;

use super::ordered_merge::OrderedMerge;
use super::sampling::Sampling;
use super::{Observer, Settings, Start};
use crate::base::{Cancel, Error, Result};
use crate::run::{Estimator, Pool, StopReason, Update};

/// Where a run that is being planned puts its estimator, in place of starting it.
pub(super) type Capture = Arc<Mutex<Option<Box<dyn Blocks>>>>;

/// The tallies of some blocks in a row, or the total of all the blocks before some point.
#[derive(Clone, Debug, Default)]
pub struct Shard {
    pub blocks: Range<u64>,
    pub tallies: Vec<u8>,
    pub executor: String,
}

/// `Report` is what the run publishes.
pub enum Sharded<Report> {
    /// Nothing needs sampling.
    Known(Box<Report>),
    Sampled(ShardedRun<Report>),
}

pub struct ShardedRun<Report> {
    blocks: Box<dyn Blocks>,
    /// What the estimator publishes. It is held through a merge.
    reports: Mutex<mpsc::Receiver<Result<Report>>>,
}

pub(super) trait Blocks: Send + Sync {
    /// The most blocks, and the trials in each.
    fn extent(&self) -> [u64; 2];

    /// The tallies of the first block, from the CPU.
    fn sample(&self, cancel: &Cancel) -> Result<Vec<u8>>;

    fn run(
        &self,
        pool: &Pool,
        blocks: Range<u64>,
        cancel: &Cancel,
        done: Box<dyn FnOnce(Result<Shard>) + Send>,
    ) -> Result<()>;

    /// Publishes the new total's report.
    fn merge(&self, total: &Shard, shards: &[Shard], elapsed: Duration, is_last: bool) -> Result<Shard>;
}

pub(super) struct Prepared<E: Estimator> {
    estimator: Arc<E>,
    blank: OrderedMerge<E>,
    settings: Settings,
    observer: Observer,
}

impl<E: Estimator> Prepared<E> {
    pub(super) fn new(estimator: E, start: Start<'_>) -> Self {
        Self {
            blank: OrderedMerge::new(&estimator, &start),
            estimator: Arc::new(estimator),
            settings: start.settings,
            observer: start.observer,
        }
    }

    fn decode(&self, mut bytes: &[u8], blocks: u64) -> Result<Vec<E::Tally>> {
        let (mut tallies, damaged) =
            (Vec::new(), || Error::InvalidRequest("a shard's tallies are damaged".into()));
        while !bytes.is_empty() {
            let tally;
            (tally, bytes) = postcard::take_from_bytes(bytes).map_err(|_| damaged())?;
            tallies.push(tally);
        }
        if Some(tallies.len() as u64) == blocks.checked_mul(self.blank.totals.len() as u64) {
            Ok(tallies)
        } else {
            Err(damaged())
        }
    }
}

pub(super) fn encode<T: serde::Serialize>(tallies: &[T], bytes: Vec<u8>) -> Vec<u8> {
    tallies.iter().fold(bytes, |bytes, it| postcard::to_extend(it, bytes).expect("a vector takes any tally"))
}

impl<E: Estimator> Blocks for Prepared<E> {
    fn extent(&self) -> [u64; 2] {
        [self.blank.max_blocks, self.estimator.trials_per_block()]
    }

    fn sample(&self, cancel: &Cancel) -> Result<Vec<u8>> {
        let mut tallies = self.blank.totals.clone();
        self.estimator.run_block(
            &mut self.estimator.workspace(),
            self.settings.seed,
            0,
            &mut tallies,
            cancel,
        )?;
        Ok(encode(&tallies, Vec::new()))
    }

    fn run(
        &self,
        pool: &Pool,
        blocks: Range<u64>,
        cancel: &Cancel,
        done: Box<dyn FnOnce(Result<Shard>) + Send>,
    ) -> Result<()> {
        let (recording, done) = (
            Arc::new(Mutex::new(Shard { blocks: blocks.start..blocks.start, ..Shard::default() })),
            Mutex::new(Some(done)),
        );
        let merge = self.blank.recording(blocks, recording.clone());
        let observer = Arc::new(move |update: Result<Update>| {
            let shard = update
                .map(|it| Shard { executor: it.executor.0.into(), ..std::mem::take(&mut recording.lock()) });
            done.lock().take().into_iter().for_each(|done| done(shard.clone()));
        });
        Sampling::start(
            self.estimator.clone(),
            merge,
            pool,
            self.settings,
            std::time::Instant::now(),
            cancel,
            observer,
        )
    }

    fn merge(&self, total: &Shard, shards: &[Shard], elapsed: Duration, is_last: bool) -> Result<Shard> {
        let (mut merge, mut stop, mut executor) = (self.blank.clone(), None, total.executor.as_str());
        if total.blocks.end > 0 {
            (merge.totals, merge.merged) = (self.decode(&total.tallies, 1)?, total.blocks.end);
        }
        for shard in shards {
            if stop.is_none() {
                stop = merge.enter(
                    &self.estimator,
                    shard.blocks.start,
                    self.decode(&shard.tallies, shard.blocks.end - shard.blocks.start)?,
                );
                executor = if executor.is_empty() || executor == shard.executor {
                    &shard.executor
                } else {
                    "cpu+cuda"
                };
            }
        }
        let executor = ["cpu", "cuda"].into_iter().find(|it| *it == executor).unwrap_or("cpu+cuda");
        let update = merge.update(&self.estimator, elapsed, stop.or(is_last.then_some(StopReason::Time)));
        self.estimator.publish(
            &merge.totals,
            Update { executor: (executor, String::new()), ..update },
            &self.observer,
        );
        Ok(Shard {
            blocks: 0..merge.merged,
            tallies: encode(&merge.totals, Vec::new()),
            executor: executor.into(),
        })
    }
}

impl<Report> ShardedRun<Report> {
    /// Of what it does, so that two builds which sample otherwise are told apart even under one version number.
    pub fn fingerprint(&self, cancel: &Cancel) -> Result<String> {
        Ok(format!("{:?} {}", self.blocks.extent(), blake3::hash(&self.blocks.sample(cancel)?)))
    }

    /// The run ends at this block, if nothing ends it sooner.
    pub fn max_blocks(&self) -> u64 {
        self.blocks.extent()[0]
    }

    pub fn trials_per_block(&self) -> u64 {
        self.blocks.extent()[1]
    }

    /// `done` is given the first of the blocks, as many as fit a message.
    pub fn run(
        &self,
        pool: &Pool,
        blocks: Range<u64>,
        cancel: &Cancel,
        done: impl FnOnce(Result<Shard>) + Send + 'static,
    ) -> Result<()> {
        if blocks.is_empty() || blocks.end > self.max_blocks() {
            return Err(Error::InvalidRequest(format!(
                "ask for one block or more, of the plan's {}",
                self.max_blocks()
            )));
        }
        self.blocks.run(pool, blocks, cancel, Box::new(done))
    }

    /// The shards, in any order, must follow on from `total` with no gap and no overlap. `is_last` ends the run for time.
    pub fn merge(
        &self,
        total: &Shard,
        mut shards: Vec<Shard>,
        elapsed: Duration,
        is_last: bool,
    ) -> Result<(Shard, Report)> {
        shards.sort_by_key(|it| it.blocks.start);
        let end = shards.iter().try_fold(total.blocks.end, |next, Shard { blocks, .. }| {
            match blocks.start.cmp(&next) {
                std::cmp::Ordering::Equal => Ok(blocks.end),
                std::cmp::Ordering::Less => Err(format!("block {} would be counted twice", blocks.start)),
                std::cmp::Ordering::Greater => {
                    Err(format!("the blocks from {next} to {} are missing", blocks.start - 1))
                }
            }
        });
        if !(1..=self.max_blocks()).contains(&end.map_err(Error::InvalidRequest)?) {
            return Err(Error::InvalidRequest(
                "there are no blocks to merge, or more than the plan has".into(),
            ));
        }
        let reports = self.reports.lock();
        let total = self.blocks.merge(total, &shards, elapsed, is_last)?;
        Ok((total, reports.try_iter().last().unwrap_or(Err(Error::Cancelled))?))
    }
}

impl Pool {
    /// Whether its runs are only planned, and so outlive the call that starts them.
    pub(crate) fn is_sharding(&self) -> bool {
        self.capture.is_some()
    }

    /// The clock has no part in a plan.
    pub(crate) fn shard<Report>(
        &self,
        settings: Settings,
        start: impl FnOnce(&Self, Settings, mpsc::Sender<Result<Report>>) -> Result<()>,
    ) -> Result<Sharded<Report>> {
        let (capture, (sender, reports)) = (Capture::default(), mpsc::channel());
        let mut planner = self.clone();
        planner.capture = Some(capture.clone());
        start(&planner, Settings { stopping: settings.stopping.untimed(), ..settings }, sender)?;
        Ok(match capture.lock().take() {
            Some(blocks) => Sharded::Sampled(ShardedRun { blocks, reports: Mutex::new(reports) }),
            None => Sharded::Known(Box::new(reports.try_iter().last().unwrap_or(Err(Error::Cancelled))?)),
        })
    }
}
