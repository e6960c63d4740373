//! Keeping the pool's threads awake between the steps of a run.
//!
//! An idle rayon thread sleeps after some microseconds. Waking it can take longer than a step, above
//! all in a virtual machine, and by then the driver has done both halves itself.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rayon::Yield;

/// A thread that finds no work for this long stops looking, since such a pause dwarfs its waking.
const PATIENCE: Duration = Duration::from_millis(50);

thread_local! {
    /// A thread that drives a run must not get caught in looking for jobs, its own or another run's.
    static IS_DRIVING: Cell<bool> = const { Cell::new(false) };
}

/// Ends the looking when it is dropped, and so also after a panic.
struct Driving {
    finished: Arc<AtomicBool>,
    was_driving: bool,
}

impl Drop for Driving {
    fn drop(&mut self) {
        self.finished.store(true, Relaxed);
        IS_DRIVING.set(self.was_driving);
    }
}

/// Does `work` inside the pool, while this many `helpers` keep looking for the jobs that it makes.
/// It does not wait for them, since one may have picked up some other long job.
pub(super) fn in_pool<T: Send>(helpers: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::scope(|_| {
        let driving = Driving { finished: Arc::default(), was_driving: IS_DRIVING.replace(true) };
        for _ in 0..helpers.min(rayon::current_num_threads() - 1) {
            let finished = driving.finished.clone();
            rayon::spawn(move || {
                if !IS_DRIVING.get() {
                    look_for_jobs(&finished);
                }
            });
        }
        work()
    })
}

fn look_for_jobs(finished: &AtomicBool) {
    let mut busy = Instant::now();
    while !finished.load(Relaxed) && busy.elapsed() < PATIENCE {
        if (0..64).any(|_| rayon::yield_now() == Some(Yield::Executed)) {
            busy = Instant::now();
        } else {
            // Any other thread that needs the core gets it.
            std::thread::yield_now();
        }
    }
}
