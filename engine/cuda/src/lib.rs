//! The CUDA executor's host side. The driver and NVRTC are loaded when they are first wanted, so a machine needs neither.

mod cache;
mod check;
mod device;
pub mod doctor;
mod driver;
mod nvrtc;
mod source;

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use ninefold_core::Cancel;
use ninefold_core::executor::{Accelerator, Kernel, Resident};

use device::{Device, Model};
use source::Source;

/// Every device that passes its self-check.
#[derive(Default)]
pub struct Cuda {
    devices: OnceLock<Result<Vec<Arc<Device>>, String>>,
}

/// Those that are not errors, or if there are none the first error.
fn any<T>(outcomes: impl Iterator<Item = Result<T, String>>) -> Result<Vec<T>, String> {
    let (good, bad): (Vec<_>, Vec<_>) = outcomes.partition(Result::is_ok);
    if good.is_empty() { bad } else { good }.into_iter().collect()
}

fn sound_devices() -> Result<Vec<Arc<Device>>, String> {
    let count = driver::device_count()?;
    nvrtc::Nvrtc::get()?;
    any((0..count).map(|ordinal| {
        let device =
            Device::open(ordinal).map_err(|cause| format!("device {ordinal} cannot be opened: {cause}"))?;
        check::self_check(&device)
            .map_err(|cause| format!("device {ordinal} failed its self-check: {cause}"))?;
        Ok(device)
    }))
}

impl Accelerator for Cuda {
    fn probe(&self) -> Result<(), String> {
        self.devices.get().map_or_else(driver::presence, |it| it.as_ref().map(drop).map_err(Clone::clone))
    }

    fn load(&self, kernel: &Kernel) -> Result<Box<dyn Resident>, String> {
        let (devices, source) = (self.devices.get_or_init(sound_devices).clone()?, Source::new(kernel)?);
        Ok(Box::new(Copies {
            models: any(devices.iter().map(|it| it.load(kernel, &source)))?,
            turn: AtomicUsize::new(0),
        }))
    }
}

/// One model on each device. A block's numbers are the same on any of them.
struct Copies {
    models: Vec<Model>,
    turn: AtomicUsize,
}

impl Resident for Copies {
    fn least_blocks(&self) -> u64 {
        self.models.iter().map(Model::least_blocks).max().unwrap_or(1)
    }

    fn run(&self, seed: u64, blocks: Range<u64>, cancel: &Cancel) -> Result<Vec<[u64; 2]>, String> {
        let mut order: Vec<&Model> = self.models.iter().collect();
        order.rotate_left(self.turn.fetch_add(1, Ordering::Relaxed) % self.models.len());
        order.sort_by_cached_key(|it| !it.device.is_idle());
        let mut outcome = Err(String::new());
        for model in order {
            outcome = outcome.or_else(|_| model.run(seed, blocks.clone(), cancel));
        }
        outcome
    }
}
