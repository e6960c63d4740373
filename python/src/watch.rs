//! What the working thread and Python's main thread share.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use proxnet_solvers::run::with_threads;
use proxnet_study::Monitor;
use pyo3::prelude::*;

use crate::values::bad_input;

/// A stage's label and total, the units that are done, and the gap.
type Stage = (String, Option<u64>, u64, Option<f64>);

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct Shared {
    interrupt: AtomicBool,
    notes: Mutex<Vec<String>>,
    stage: Mutex<Stage>,
    /// The first exception of the user's code, which is not called again after it.
    raised: Mutex<Option<PyErr>>,
    /// The calls of that code that are under way.
    calls: AtomicUsize,
}

/// The progress of one call, and the means to stop it.
#[pyclass(frozen, module = "proxnet._native")]
#[derive(Clone, Default)]
pub struct Watch(Arc<Shared>);

#[pymethods]
impl Watch {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// Ends the work, which keeps its results so far.
    fn stop(&self) {
        self.0.interrupt.store(true, Ordering::Relaxed);
    }

    /// The same, for work whose result nobody waits for.
    fn abandon(&self) {
        self.fail(bad_input("interrupted"));
    }

    /// Whether the user's code is running.
    fn is_calling(&self) -> bool {
        self.0.calls.load(Ordering::SeqCst) > 0
    }

    /// The notes since the last call, and the present stage.
    fn poll(&self) -> (Vec<String>, Stage) {
        (std::mem::take(&mut locked(&self.0.notes)), locked(&self.0.stage).clone())
    }
}

impl Watch {
    fn fail(&self, error: PyErr) {
        locked(&self.0.raised).get_or_insert(error);
        self.stop();
    }

    /// Runs the user's code. An exception stops the work, and is raised when that has ended.
    pub fn call<T>(&self, code: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        self.0.calls.fetch_add(1, Ordering::SeqCst);
        let may_call = locked(&self.0.raised).is_none();
        let called =
            may_call.then(|| Python::attach(|py| code(py).map_err(|error| self.fail(error))));
        self.0.calls.fetch_sub(1, Ordering::SeqCst);
        called?.ok()
    }

    /// Does `work` without the GIL, on this many `threads`.
    pub fn work<T: Send>(
        &self,
        py: Python<'_>,
        threads: usize,
        work: impl FnOnce() -> T + Send,
    ) -> PyResult<T> {
        // Attaching once keeps the thread's Python state, which each callback would otherwise rebuild.
        let done = py.detach(|| with_threads(threads, || Python::attach(|py| py.detach(work))));
        self.unless_raised(done.map_err(bad_input))
    }

    /// The user's exception if there was one, since it is the cause of any other.
    pub fn unless_raised<T>(&self, ended: PyResult<T>) -> PyResult<T> {
        locked(&self.0.raised).take().map_or(ended, Err)
    }
}

impl Monitor for Watch {
    fn note(&self, note: &str) {
        locked(&self.0.notes).push(note.into());
    }

    fn begin(&self, label: &str, total: Option<u64>) {
        *locked(&self.0.stage) = (label.into(), total, 0, None);
    }

    fn advance(&self, done: u64, gap: Option<f64>) {
        let stage = &mut *locked(&self.0.stage);
        (stage.2, stage.3) = (done, gap);
    }

    fn interrupt(&self) -> Option<&AtomicBool> {
        Some(&self.0.interrupt)
    }
}
