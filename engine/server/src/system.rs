//! What the engine asks of the operating system. Beyond Linux it does without.

/// The entries in a folder of this process.
pub(crate) fn count(folder: &str) -> u32 {
    std::fs::read_dir(format!("/proc/self/{folder}")).map_or(0, |it| it.count() as u32)
}

#[cfg(target_os = "linux")]
mod own {
    use std::fs::read_to_string;

    /// Enough that a live update takes a core at once, and that other programs do not starve an estimate.
    const BATCH_NICENESS: i32 = 10;

    pub(crate) fn yield_to_live_work() {
        let thread = Some(rustix::thread::gettid());
        // It is only a hint, and a sandbox may refuse it.
        let _ = rustix::process::getpriority_process(thread)
            .and_then(|now| rustix::process::setpriority_process(thread, now + BATCH_NICENESS));
    }

    /// Each connection takes a descriptor, and the usual soft limit is 1,024.
    pub fn prepare_process() {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let limit = getrlimit(Resource::Nofile);
        let _ = setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit });
    }

    pub(crate) fn resident_bytes() -> Option<usize> {
        Some(
            read_to_string("/proc/self/statm").ok()?.split(' ').nth(1)?.parse::<usize>().ok()?
                * rustix::param::page_size(),
        )
    }

    /// The machine's, or the container's if that is less.
    pub fn total_memory() -> Option<usize> {
        let kib: usize = read_to_string("/proc/meminfo").ok()?.split_whitespace().nth(1)?.parse().ok()?;
        let limits = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
        limits
            .iter()
            .filter_map(|path| read_to_string(path).ok()?.trim().parse().ok())
            .chain([kib << 10])
            .min()
    }
}

#[cfg(not(target_os = "linux"))]
mod own {
    pub(crate) fn yield_to_live_work() {}

    pub fn prepare_process() {}

    pub(crate) fn resident_bytes() -> Option<usize> {
        None
    }

    pub fn total_memory() -> Option<usize> {
        None
    }
}

pub use own::{prepare_process, total_memory};
pub(crate) use own::{resident_bytes, yield_to_live_work};
