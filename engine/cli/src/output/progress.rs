//! The live line on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const TICK: Duration = Duration::from_millis(100);

/// Dropping it clears the line.
pub(crate) struct Progress(ProgressBar);

impl Progress {
    /// It shows nothing unless standard error is a terminal.
    pub(crate) fn start(is_hidden: bool) -> Self {
        let target = if is_hidden { ProgressDrawTarget::hidden() } else { ProgressDrawTarget::stderr() };
        let bar = ProgressBar::with_draw_target(None, target).with_message("working");
        if !bar.is_hidden() {
            bar.set_style(
                ProgressStyle::with_template("{spinner} {wide_msg}").expect("the template is fixed"),
            );
            bar.enable_steady_tick(TICK);
        }
        Self(bar)
    }

    pub(crate) fn show(&self, line: impl FnOnce() -> String) {
        if !self.0.is_hidden() {
            self.0.set_message(super::inert(&line()));
        }
    }

    /// Clears the line while `write` writes.
    pub(crate) fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        self.0.suspend(write)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
