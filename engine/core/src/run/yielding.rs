//! Lets live work in between two blocks. Even at a lower priority, a thread may keep its core for a slice of some
//! milliseconds after another has woken.

use std::cell::Cell;
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_micros(300);
/// A longer wait means that another program wants the core all the time. Yielding to that would starve the run, so
/// the next offer comes only after this many times the wait.
const LONGEST_WAIT: Duration = Duration::from_millis(2);
const BACK_OFF: u32 = 20;

thread_local! {
    static NEXT: Cell<Instant> = Cell::new(Instant::now());
}

pub(super) fn offer_core() {
    let now = Instant::now();
    if now >= NEXT.get() {
        std::thread::yield_now();
        let wait = now.elapsed();
        NEXT.set(
            now + wait + if wait > LONGEST_WAIT { BACK_OFF * wait.min(100 * LONGEST_WAIT) } else { PERIOD },
        );
    }
}
