//! Keeping the pool's threads awake between the steps of a run.
//!
//! An idle rayon thread sleeps after some microseconds. Waking it can take longer than a step, above
//! all in a virtual machine, and by then the driver has done both halves itself.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rayon::Yield;

use crate::Error;

/// A thread that finds no work for this long stops looking, since such a pause dwarfs its waking.
const PATIENCE: Duration = Duration::from_millis(50);

thread_local! {
    /// A thread that drives a run must not get caught in looking for jobs, its own or another run's.
    static IS_DRIVING: Cell<bool> = const { Cell::new(false) };

    /// Whether this thread does the one job that its pool was made for.
    static OWNS_POOL: Cell<bool> = const { Cell::new(false) };
}

/// Does `work` on a pool of its own with this many `threads`, or with 0, one for each core. Runs in it
/// are as fast as those outside any pool.
pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20).build();
    let pool = pool.map_err(|cause| Error::Memory(format!("cannot start the threads: {cause}")))?;
    Ok(pool.install(|| {
        OWNS_POOL.set(true);
        work()
    }))
}

/// False on a thread that may share its pool with other runs.
pub(super) fn has_the_pool() -> bool {
    rayon::current_thread_index().is_none() || OWNS_POOL.get()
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
