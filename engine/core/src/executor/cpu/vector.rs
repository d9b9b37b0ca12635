//! Which vector instructions the executor uses. Every path gives the same bits.

use std::fmt;
use std::str::FromStr;

use fearless_simd::Level;

use crate::base::text::quote;

/// A path that this processor supports.
#[derive(Clone, Copy, Debug)]
pub struct VectorPath {
    name: &'static str,
    pub(super) level: Level,
}

impl VectorPath {
    /// The widest first. The last is the portable path, which every processor has.
    pub fn available() -> Vec<Self> {
        let mut paths = Vec::new();
        #[cfg(target_arch = "x86_64")]
        {
            let detected = Level::new();
            paths.extend(
                detected.as_avx512().map(|token| Self { name: "avx512", level: Level::Avx512(token) }),
            );
            paths.extend(detected.as_avx2().map(|token| Self { name: "avx2", level: Level::Avx2(token) }));
        }
        paths.push(Self { name: "portable", level: Level::baseline() });
        paths
    }

    /// `work` must be inlined, with what it calls, to be compiled for this path.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        fearless_simd::dispatch!(self.level, _ => work())
    }

    pub fn widest() -> Self {
        Self::available()[0]
    }
}

impl FromStr for VectorPath {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let paths = Self::available();
        paths.iter().copied().find(|path| name == "auto" || name == path.name).ok_or_else(|| {
            let names: Vec<_> = paths.iter().map(|path| path.name).collect();
            format!("this processor has no vector path {}; it offers auto, {}", quote(name), names.join(", "))
        })
    }
}

impl fmt::Display for VectorPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
