//! `proxnet._native`, the compiled part of the Python package. `proxnet/_native.pyi` has its types.
//!
//! Arrays cross as buffers, so it is bound to no version of numpy. Long calls release the GIL, and the
//! package makes them on a thread of their own, so that Python's main thread can take Ctrl-C.

mod answer;
mod generator;
mod lemma;
mod request;
mod values;
mod watch;

use std::ffi::OsString;
use std::sync::atomic::Ordering;

use pyo3::prelude::*;

use crate::values::failure;

/// Runs the command line, and gives its exit status.
#[pyfunction]
fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| proxnet::run(words))
}

/// What a command line prints with `--json`.
#[pyfunction]
fn json_of(py: Python<'_>, words: Vec<OsString>) -> PyResult<String> {
    py.detach(|| proxnet::json_of(words).map(|json| json.to_string()).map_err(failure))
}

/// Sets or clears the flag that stops [`json_of`].
#[pyfunction]
fn interrupt_commands(is_set: bool) {
    proxnet::interrupt().store(is_set, Ordering::Relaxed);
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<answer::Answer>()?;
    module.add_class::<generator::Net>()?;
    module.add_class::<lemma::Case>()?;
    module.add_class::<request::Request>()?;
    module.add_class::<values::Table>()?;
    module.add_class::<watch::Watch>()?;
    module.add_function(wrap_pyfunction!(lemma::search, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(json_of, module)?)?;
    module.add_function(wrap_pyfunction!(interrupt_commands, module)?)
}
