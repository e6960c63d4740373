//! Keys, arrays, tables and errors, between Python and Rust.

use std::fmt::Display;
use std::sync::Arc;

use proxnet_solvers::nalgebra::DMatrix;
use proxnet_solvers::problem::Features;
use proxnet_solvers::sprs::CsMat;
use proxnet_solvers::{input, memory};
use proxnet_study::{Error, toml};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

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
    /// `values` are those of one column after another, or with `compressed`, those of a CSR matrix
    /// that has these row starts and columns. `names` are those of the columns and of the labels.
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
        let copies = if compressed.is_some() { 2.0 } else { 1.0 };
        memory::require("the table", copies * values.len_bytes() as f64).map_err(bad_input)?;
        let values = values.to_vec(py)?;
        let features = match compressed {
            Some([starts, places]) => {
                let (starts, places) = (starts.to_vec(py)?, places.to_vec(py)?);
                let matrix = CsMat::try_new((rows, columns), starts, places, values);
                Features::Sparse(matrix.map_err(|refused| bad_input(refused.3))?)
            }
            None => Features::Dense(DMatrix::from_vec(rows, columns, values)),
        };
        let table = input::Table::new(features, targets.to_vec(py)?, names.0, names.1);
        Ok(Self(Arc::new(table.map_err(bad_input)?)))
    }
}
