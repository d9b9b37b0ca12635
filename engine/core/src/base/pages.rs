//! Zeroed arrays whose memory goes back to the system when they are dropped, which `malloc` does not promise.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::{MmapMut, MmapOptions};

use crate::base::{Halt, Metered};

/// A mapping costs two system calls, which a small array does not repay.
const MIN_MAPPED_BYTES: usize = 256 << 10;
const HUGE_PAGE_BYTES: usize = 2 << 20;

#[derive(Debug)]
pub(crate) enum Pages<T> {
    Heap(Vec<T>),
    Mapped(MmapMut),
}

impl<T: Pod> Pages<T> {
    pub(crate) fn zeroed(length: usize) -> Metered<Self> {
        let bytes = length * size_of::<T>();
        if bytes < MIN_MAPPED_BYTES {
            return Ok(Self::Heap(vec![T::zeroed(); length]));
        }
        let mut options = MmapOptions::new();
        if bytes < HUGE_PAGE_BYTES {
            // One call in place of a fault for each page.
            options.populate();
        }
        let map = options.len(bytes).map_anon().map_err(|_| Halt::Memory)?;
        // Hash tables are read at random, so small pages would miss the TLB on nearly every step.
        #[cfg(target_os = "linux")]
        if bytes >= HUGE_PAGE_BYTES {
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        Ok(Self::Mapped(map))
    }

    /// Moves to an array of `length`, and keeps the first `kept` entries.
    pub(crate) fn resize(&mut self, kept: usize, length: usize) -> Metered<()> {
        let mut resized = Self::zeroed(length)?;
        resized[..kept].copy_from_slice(&self[..kept]);
        *self = resized;
        Ok(())
    }
}

impl<T> Default for Pages<T> {
    fn default() -> Self {
        Self::Heap(Vec::new())
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(entries) => entries,
            Self::Mapped(map) => bytemuck::cast_slice(map),
        }
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Heap(entries) => entries,
            Self::Mapped(map) => bytemuck::cast_slice_mut(map),
        }
    }
}

/// A growing array in [`Pages`].
#[derive(Debug)]
pub(crate) struct List<T> {
    pages: Pages<T>,
    len: usize,
}

impl<T: Pod> List<T> {
    /// The new entries hold anything.
    #[inline(always)]
    pub(crate) fn extend_by(&mut self, count: usize) -> Metered<()> {
        if self.len + count > self.pages.len() {
            self.pages.resize(self.len, (self.len + count).max(2 * self.len))?;
        }
        self.len += count;
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, entry: T) -> Metered<()> {
        self.extend_by(1)?;
        self.pages[self.len - 1] = entry;
        Ok(())
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self { pages: Pages::default(), len: 0 }
    }
}

impl<T: Pod> Deref for List<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.pages[..self.len]
    }
}

impl<T: Pod> DerefMut for List<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.pages[..self.len]
    }
}
