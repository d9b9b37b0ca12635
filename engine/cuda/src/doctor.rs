//! What this machine has of CUDA, for people who want to know whether to trust it.

use std::num::NonZeroUsize;

use ninefold_core::Stopping;
use ninefold_core::executor::{Executor, Kernel};

use crate::check::{Trial, self_check};
use crate::device::Device;
use crate::driver::{self, Properties};
use crate::nvrtc::Nvrtc;
use crate::source::Source;

const SECONDS: f64 = 1.0;

/// An error is why there is none.
pub struct Findings {
    pub driver: Result<String, String>,
    pub nvrtc: Result<String, String>,
    pub devices: Result<Vec<Result<Examined, String>>, String>,
}

pub struct Examined {
    pub properties: Properties,
    /// If every result was right: each method, with the trials a second of the device and of the CPU.
    pub speeds: Result<Vec<(&'static str, [f64; 2])>, String>,
}

pub fn examine(threads: NonZeroUsize) -> Findings {
    let examine = |ordinal| {
        let device = Device::open(ordinal)?;
        let speeds = self_check(&device).and_then(|()| {
            let prepare =
                || Ok((Trial::new(&device, threads)?, Stopping::new(None, None, Some(SECONDS), None)?));
            let (trial, stopping) = prepare().map_err(|it: ninefold_core::Error| it.to_string())?;
            let speed = |method, executor| {
                trial.run(method, executor, stopping).map(|it| it.trials as f64 / it.elapsed.as_secs_f64())
            };
            ["direct", "dagger"]
                .into_iter()
                .map(|it| Ok((it, [speed(it, Executor::Cuda)?, speed(it, Executor::Cpu)?])))
                .collect()
        });
        Ok(Examined { properties: device.properties.clone(), speeds })
    };
    Findings {
        driver: driver::version(),
        nvrtc: Nvrtc::get().map(|it| it.version.clone()),
        devices: driver::device_count().map(|count| (0..count).map(examine).collect()),
    }
}

/// What ptxas reports of the kernel that runs the trials.
pub struct Resources {
    pub registers: u32,
    pub stack_bytes: u32,
    pub spill_store_bytes: u32,
    pub spill_load_bytes: u32,
}

/// Compiles a kernel, which needs no device.
pub fn resources(kernel: &Kernel, architecture: i32) -> Result<Resources, String> {
    let log = Nvrtc::get()?.compile(&Source::new(kernel)?.text, architecture)?.log;
    let own = log.split_once("entry function 'run'").map_or("", |it| it.1);
    let number = |unit: &str| own.split_once(unit)?.0.split_whitespace().next_back()?.parse().ok();
    let read = || {
        Some(Resources {
            registers: number("registers")?,
            stack_bytes: number("bytes stack frame")?,
            spill_store_bytes: number("bytes spill stores")?,
            spill_load_bytes: number("bytes spill loads")?,
        })
    };
    read().ok_or_else(|| format!("this NVRTC makes no machine code for sm_{architecture}"))
}
