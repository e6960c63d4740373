//! Refuses work that memory cannot hold, where a failed allocation would abort the process.

mod large;

use std::fmt::Display;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) use self::large::{each_chunk, extend_in_runs, is_large, with_room, zeros};
use crate::Error;
use crate::ranks::Ranks;

/// Requests are granted unasked until they add up to this many bytes.
const STEP: u64 = 16 << 20;
/// Bytes that must remain, for the requests up to the next check and for small allocations.
const MARGIN: f64 = 2.0 * STEP as f64;

static UNCHECKED: AtomicU64 = AtomicU64::new(0);

/// Checks that this many more `bytes` can be allocated now. Call it just before allocating.
///
/// It reserves the address space and releases it untouched, so it is quick at any size. It sees
/// what the allocator sees: a cap such as `ulimit -v`, and usually the size of the machine's
/// memory, but not a container's limit. `bytes` is a float so that products cannot overflow.
///
/// ```
/// use proxnet_solvers::memory;
///
/// assert!(memory::require("a vector", 8.0 * 1000.0).is_ok());
/// let error = memory::require("the state of 1e9 agents", 8.0 * 1e9 * 1e9).unwrap_err();
/// assert!(error.to_string().starts_with("there is not enough memory for the state"));
/// ```
///
/// # Errors
/// [`Error::Memory`], which names `what` and the size.
pub fn require(what: impl Display, bytes: f64) -> Result<(), Error> {
    let counted = (bytes as u64).min(STEP);
    if UNCHECKED.fetch_add(counted, Ordering::Relaxed) + counted < STEP {
        return Ok(());
    }
    let mut probe = Vec::<u8>::new();
    if probe.try_reserve_exact((bytes + MARGIN) as usize).is_err() {
        let megabytes = (bytes / 1e6).ceil();
        return Err(Error::Memory(format!(
            "there is not enough memory for {what}: it takes {megabytes} MB more, which is above the limit that the system sets for this process"
        )));
    }
    // An unused allocation may be optimised away.
    std::hint::black_box(&mut probe);
    UNCHECKED.store(0, Ordering::Relaxed);
    Ok(())
}

/// The vectors that a step, the measures and the test of the result need beside the state.
const WORKING_VECTORS: f64 = 64.0;

/// Checks that every rank can hold its `numbers` of a method's state. Collective.
pub(crate) fn require_state(ranks: &Ranks, numbers: f64, dimension: usize) -> Result<(), Error> {
    let bytes = 8.0 * (numbers + WORKING_VECTORS * dimension as f64);
    let fits = ranks.agree(require("the agents' state", bytes));
    fits.map_err(|cause| Error::Memory(format!("{cause}; use fewer agents, or more ranks")))
}

/// Makes room in a growing `vector` for `more` entries.
#[inline]
pub(crate) fn grow<T>(what: &str, vector: &mut Vec<T>, more: usize) -> Result<(), Error> {
    if vector.capacity() - vector.len() < more {
        // Doubling would ask for up to twice what is needed.
        let more = more.max(vector.len() / 4);
        require(what, (vector.len() + more) as f64 * size_of::<T>() as f64)?;
        vector.reserve_exact(more);
    }
    Ok(())
}
