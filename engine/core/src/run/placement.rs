//! Which executor runs each block of a run. Under `auto` the first blocks are the CPU's, by counted work, so a short
//! run waits for no device and a seed still fixes the answer.

use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use parking_lot::Mutex;

use crate::base::{Cancel, Error, Result, catch_panic};
use crate::executor::{Accelerator, Executor, Offload, Resident};

/// About a third of a second of one core.
const HEAD_WORK: f64 = 3e8;
/// Long enough to hide the locking, and short enough that calls share the cores smoothly.
const TURN: Duration = Duration::from_millis(2);
/// Long enough to hide a launch, and short enough to stream and to cancel.
const DEVICE_TURN: Duration = Duration::from_millis(20);
const NO_KERNEL: &str = "this method has no CUDA kernel";

type Loaded = std::result::Result<Box<dyn Resident>, String>;

pub(super) struct Placement {
    /// None if every block is the CPU's.
    accelerator: Option<Arc<dyn Accelerator>>,
    is_required: bool,
    /// The blocks before this one are the CPU's.
    head: u64,
    loading: OnceLock<Arc<OnceLock<Loaded>>>,
    record: Mutex<Record>,
}

struct Record {
    /// The first block that the CPU has run, and the first that a device has.
    first: [u64; 2],
    /// Why no device is used, or no longer.
    refusal: Option<String>,
}

fn refusal(cause: &str) -> Error {
    Error::Inapplicable(format!("CUDA cannot be used: {cause}"))
}

/// Refuses at once what can be known to fail.
pub(crate) fn check(
    executor: Executor,
    accelerator: Option<&Arc<dyn Accelerator>>,
    has_kernel: bool,
) -> Result<()> {
    if executor == Executor::Cuda {
        usable(accelerator, has_kernel).map(drop).map_err(|cause| refusal(&cause))
    } else {
        Ok(())
    }
}

fn usable(
    accelerator: Option<&Arc<dyn Accelerator>>,
    has_kernel: bool,
) -> std::result::Result<Arc<dyn Accelerator>, String> {
    let accelerator = accelerator.ok_or("this engine has no CUDA executor")?;
    accelerator.probe()?;
    if has_kernel { Ok(accelerator.clone()) } else { Err(NO_KERNEL.into()) }
}

impl Placement {
    /// `block_work` is none for a method that has no kernel.
    pub(super) fn new(
        executor: Executor,
        accelerator: Option<&Arc<dyn Accelerator>>,
        block_work: Option<f64>,
    ) -> Result<Self> {
        check(executor, accelerator, block_work.is_some())?;
        let usable = (executor != Executor::Cpu).then(|| usable(accelerator, block_work.is_some()));
        Ok(Self {
            record: Mutex::new(Record {
                first: [u64::MAX; 2],
                refusal: usable.clone().and_then(|it| it.err()),
            }),
            accelerator: usable.and_then(|it| it.ok()),
            is_required: executor == Executor::Cuda,
            head: block_work
                .filter(|_| executor == Executor::Auto)
                .map_or(0, |work| (HEAD_WORK / work).ceil() as u64),
            loading: OnceLock::new(),
        })
    }

    fn give_up(&self, cause: String) -> Result<()> {
        if self.is_required {
            return Err(refusal(&cause));
        }
        self.record.lock().refusal.get_or_insert(cause);
        Ok(())
    }

    fn resident(&self, first: u64) -> Option<&dyn Resident> {
        let resident = self.loading.get()?.get()?.as_deref().ok();
        resident.filter(|_| first >= self.head && self.record.lock().refusal.is_none())
    }

    /// How many blocks a turn from `first` takes, given how many are `wanted`. None while the kernel is being loaded.
    pub(super) fn blocks<T>(
        &self,
        first: u64,
        wanted: u64,
        offload: Option<&dyn Offload<T>>,
    ) -> Result<Option<u64>> {
        let Some((accelerator, offload)) = self.accelerator.as_ref().zip(offload) else {
            return Ok(Some(wanted));
        };
        if first < self.head {
            return Ok(Some(wanted.min(self.head - first)));
        }
        // On a thread of its own, since a compilation cannot be cancelled.
        let loading = self.loading.get_or_init(|| {
            let (loading, kernel, accelerator) =
                (Arc::new(OnceLock::new()), offload.kernel(), accelerator.clone());
            let outcome = loading.clone();
            let load = move || {
                catch_panic(|| Ok(accelerator.load(&kernel?))).unwrap_or_else(|it| Err(it.to_string()))
            };
            std::thread::spawn(move || outcome.set(load()).is_ok());
            loading
        });
        match loading.get() {
            None => return Ok(None),
            Some(Err(cause)) => self.give_up(cause.clone())?,
            Some(Ok(_)) => {}
        }
        Ok(Some(wanted.max(self.resident(first).map_or(1, Resident::least_blocks))))
    }

    /// The tallies, unless the blocks are left to the CPU.
    pub(super) fn run<T>(
        &self,
        seed: u64,
        blocks: Range<u64>,
        offload: Option<&dyn Offload<T>>,
        cancel: &Cancel,
    ) -> Result<Option<Vec<T>>> {
        let mut tallies = None;
        if let Some((resident, offload)) = self.resident(blocks.start).zip(offload) {
            match resident.run(seed, blocks.clone(), cancel) {
                Ok(sums) => tallies = Some(sums.into_iter().map(|it| offload.tally(it)).collect()),
                Err(cause) => cancel
                    .check()
                    .and_then(|()| self.give_up(format!("the device failed in mid-run: {cause}")))?,
            }
        }
        let first = &mut self.record.lock().first[usize::from(tallies.is_some())];
        *first = blocks.start.min(*first);
        Ok(tallies)
    }

    pub(super) fn turn(is_on_device: bool) -> Duration {
        if is_on_device { DEVICE_TURN } else { TURN }
    }

    /// What ran the first `blocks`, and why that was not all a device.
    pub(super) fn report(&self, blocks: u64) -> (&'static str, String) {
        let record = self.record.lock();
        let (name, usual) = match record.first.map(|first| first < blocks) {
            [true, true] => ("cpu+cuda", ""),
            [false, true] => ("cuda", ""),
            _ if self.accelerator.is_none() => ("cpu", ""),
            _ if self.loading.get().is_some() => ("cpu", "the kernel was not ready yet"),
            _ => ("cpu", "the run is too short to repay a device"),
        };
        (name, record.refusal.clone().unwrap_or_else(|| usual.into()))
    }
}
