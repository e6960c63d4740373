//! Keys, arrays, tables and errors, between Python and Rust.

use std::fmt::Display;
use std::sync::Arc;

use proxnet_solvers::nalgebra::DMatrix;
use proxnet_solvers::problem::Features;
use proxnet_solvers::run::with_threads;
use proxnet_solvers::sprs::CsMat;
use proxnet_solvers::{Error as Refusal, input, memory};
use proxnet_study::{Error, toml};
use pyo3::IntoPyObjectExt;
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use serde_json::Value;

pyo3::import_exception!(proxnet.errors, InputError);
pyo3::import_exception!(proxnet.errors, UnsuitableError);
pyo3::import_exception!(proxnet.errors, WriteError);

/// No key of a spec is nested half as deep.
const MAX_DEPTH: usize = 16;

pub fn bad_input(cause: impl Display) -> PyErr {
    InputError::new_err(cause.to_string())
}

pub fn failure(error: Error) -> PyErr {
    match error {
        Error::AfterResult { cause, .. } => failure(*cause),
        Error::Unsuitable { .. } => UnsuitableError::new_err(error.to_string()),
        Error::Write(_) => WriteError::new_err(error.to_string()),
        _ => bad_input(error),
    }
}

/// A dictionary as the keys of a spec. A key whose value is `None` is absent.
pub fn keys(given: &Bound<'_, PyDict>) -> PyResult<toml::Table> {
    table(given, 0)
}

fn table(given: &Bound<'_, PyDict>, depth: usize) -> PyResult<toml::Table> {
    let pair = |(key, given): (Bound<'_, PyAny>, Bound<'_, PyAny>)| {
        let key = key.to_string();
        value(&key, &given, depth + 1).map(|value| (key, value))
    };
    given.copy()?.iter().filter(|pair| !pair.1.is_none()).map(pair).collect()
}

fn value(key: &str, given: &Bound<'_, PyAny>, depth: usize) -> PyResult<toml::Value> {
    let refusal = |cause: &str| bad_input(format!("`{key}` {cause}"));
    if depth > MAX_DEPTH {
        Err(refusal("is nested too deeply"))
    } else if given.is_instance_of::<PyBool>() {
        given.extract::<bool>().map(Into::into)
    } else if given.is_instance_of::<PyInt>() {
        given.extract::<i64>().map(Into::into).map_err(|_| refusal("is too large"))
    } else if given.is_instance_of::<PyFloat>() {
        given.extract::<f64>().map(Into::into)
    } else if given.is_instance_of::<PyString>() {
        given.extract::<String>().map(Into::into).map_err(|_| refusal("is not Unicode text"))
    } else if let Ok(given) = given.cast::<PyDict>() {
        table(given, depth).map(Into::into)
    } else if given.is_instance_of::<PyList>() || given.is_instance_of::<PyTuple>() {
        let items = given.try_iter()?.map(|item| value(key, &item?, depth + 1));
        items.collect::<PyResult<_>>().map(toml::Value::Array)
    } else {
        // Arrays, numpy's scalars and paths give plain values.
        match ["tolist", "__fspath__"].iter().find_map(|name| given.call_method0(*name).ok()) {
            Some(plain) => value(key, &plain, depth + 1),
            None => Err(refusal(&format!("cannot hold a {}", given.get_type().name()?))),
        }
    }
}

/// What `json.loads` gives for the text of `value`, with `record` as its `object_hook`.
pub fn object_of<'py>(value: &Value, record: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let py = record.py();
    match value {
        Value::Null => py.None().into_bound_py_any(py),
        Value::Bool(truth) => truth.into_bound_py_any(py),
        Value::Number(number) => match number.as_i128() {
            Some(whole) => whole.into_bound_py_any(py),
            None => number.as_f64().into_bound_py_any(py),
        },
        Value::String(text) => text.into_bound_py_any(py),
        Value::Array(items) => {
            let items = items.iter().map(|item| object_of(item, record));
            items.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Object(fields) => {
            let object = PyDict::new(py);
            fields
                .iter()
                .try_for_each(|(key, field)| object.set_item(key, object_of(field, record)?))?;
            record.call1((object,))
        }
    }
}

/// The bytes of these `numbers`, for `numpy.frombuffer`.
pub fn bytes<'py>(py: Python<'py>, numbers: &[f64]) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, size_of_val(numbers), |bytes| {
        bytes.as_chunks_mut().0.iter_mut().zip(numbers).for_each(|(to, x)| *to = x.to_ne_bytes());
        Ok(())
    })
}

/// Rows of data, copied once.
#[pyclass(frozen, module = "proxnet._native")]
pub struct Table(pub Arc<input::Table>);

#[pymethods]
impl Table {
    /// `values` are a matrix in one piece, or with `compressed`, those of a CSR matrix that has these
    /// row starts and columns. `names` are those of the columns and of the labels.
    #[new]
    fn new(
        py: Python<'_>,
        rows: usize,
        columns: usize,
        values: PyBuffer<f64>,
        compressed: Option<[PyBuffer<usize>; 2]>,
        targets: PyBuffer<f64>,
        names: (Vec<String>, Vec<String>),
    ) -> PyResult<Self> {
        let targets = targets.to_vec(py)?;
        let table = |features| input::Table::new(features, targets, names.0, names.1);
        let table = if let Some([starts, places]) = compressed {
            memory::require("the table", 2.0 * values.len_bytes() as f64).map_err(bad_input)?;
            let (starts, places) = (starts.to_vec(py)?, places.to_vec(py)?);
            let matrix = CsMat::try_new((rows, columns), starts, places, values.to_vec(py)?);
            let features = Features::Sparse(matrix.map_err(|refused| bad_input(refused.3))?);
            on_threads(values.item_count(), || table(features))
        } else {
            let (by_rows, numbers) = (!values.is_fortran_contiguous(), numbers(py, &values)?);
            on_threads(numbers.len(), || match numbers.is_empty() {
                true => table(Features::Dense(DMatrix::zeros(rows, columns))),
                false => table(Features::dense_from(numbers, rows, by_rows)?),
            })
        };
        Ok(Self(Arc::new(table.map_err(bad_input)?)))
    }
}

/// A table of many `numbers` gets a pool of its own, since the global one would not survive a fork.
fn on_threads<T: Send>(
    numbers: usize,
    work: impl FnOnce() -> Result<T, Refusal> + Send,
) -> Result<T, Refusal> {
    if numbers < 1 << 18 { work() } else { with_threads(0, work)? }
}

/// The memory of an array that is in one piece, in either order.
#[allow(unsafe_code)]
fn numbers<'a>(_: Python<'a>, array: &'a PyBuffer<f64>) -> PyResult<&'a [f64]> {
    let memory = array.as_fortran_slice_ptr().or_else(|| array.as_slice_ptr());
    let memory = memory.ok_or_else(|| bad_input("the array must be in one piece"))?;
    // SAFETY: the buffer keeps this memory alive and aligned. The caller only copies it, and keeps the
    // GIL meanwhile, so no Python code can change it.
    Ok(unsafe { memory.as_ref() })
}
