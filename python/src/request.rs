//! A study that Python asks for.

use std::path::PathBuf;
use std::sync::Arc;

use proxnet_solvers::problem::JointFunction;
use proxnet_study::spec::Given;
use proxnet_study::{
    CompareOptions, Error, Kept, ProveOptions, Registry, SolveOptions, Spec, Study,
};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::answer::{Answer, figures};
use crate::generator::{Definition, registry};
use crate::values::{Table, bytes, failure, keys};
use crate::watch::Watch;

/// A spec, with the algorithms that it may name.
#[pyclass(module = "proxnet._native")]
pub struct Request {
    spec: Spec,
    registry: Registry,
    watch: Watch,
    threads: usize,
}

/// An answer, with any error that came after it.
type Ended = (Answer, Option<PyErr>);

#[pymethods]
impl Request {
    #[new]
    fn new(
        spec: &Bound<'_, PyDict>,
        methods: Vec<Definition>,
        watch: &Watch,
        threads: usize,
    ) -> PyResult<Self> {
        let spec = Spec::from_keys(keys(spec)?).map_err(failure)?;
        Ok(Self { spec, registry: registry(methods, watch)?, watch: watch.clone(), threads })
    }

    fn use_table(&mut self, rows: &Table, held_out: Option<&Table>) {
        self.spec.problem.given =
            Some(Given::Table(rows.0.clone(), held_out.map(|it| it.0.clone())));
    }

    /// `function` maps the points' bytes to the values and the gradients.
    fn use_function(&mut self, function: Py<PyAny>, shape: (usize, usize), bound: Option<f64>) {
        let watch = self.watch.clone();
        let joint: Arc<JointFunction> = Arc::new(move |points, values, gradients| {
            let called = watch.call(|py| {
                let given: (PyBuffer<f64>, PyBuffer<f64>) =
                    function.bind(py).call1((bytes(py, points)?,))?.extract()?;
                given.0.copy_to_slice(py, values)?;
                given.1.copy_to_slice(py, gradients)
            });
            if called.is_none() {
                values.fill(f64::NAN);
                gradients.fill(f64::NAN);
            }
        });
        self.spec.problem.given = Some(Given::Function(joint, shape, bound));
    }

    fn solve(
        &self,
        py: Python<'_>,
        certify: bool,
        out: Option<PathBuf>,
        pdf: bool,
        checkpoint: Option<PathBuf>,
        resume: bool,
    ) -> PyResult<Ended> {
        self.run(py, |study| {
            let mut options = SolveOptions::default();
            (options.certify, options.out, options.pdf) = (certify, out, pdf);
            (options.checkpoint, options.resume, options.trace) = (checkpoint, resume, true);
            study.solve(&options).map(|it| Kept::Solved(it.into()))
        })
    }

    fn compare(
        &self,
        py: Python<'_>,
        out: Option<PathBuf>,
        pdf: bool,
        width: Option<f64>,
        trusts_own_code: bool,
    ) -> PyResult<Ended> {
        self.run(py, |study| {
            let mut options = CompareOptions::default();
            (options.out, options.figures) = (out, figures(pdf, width));
            options.trusts_own_code = trusts_own_code;
            match study.has_sweep() {
                true => study.sweep(&options).map(|it| Kept::Swept(it.into())),
                false => study.compare(&options).map(|it| Kept::Compared(it.into())),
            }
        })
    }

    fn prove(&self, py: Python<'_>) -> PyResult<Ended> {
        self.run(py, |study| {
            study.prove(&ProveOptions::default()).map(|it| Kept::Proved(it.into()))
        })
    }
}

impl Request {
    fn run(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Study<'_>) -> Result<Kept, Error> + Send,
    ) -> PyResult<Ended> {
        let ended = self.watch.work(py, self.threads, || {
            let mut study = Study::from_spec(&self.registry, self.spec.clone());
            study.monitor = &self.watch;
            work(&study)
        });
        match ended? {
            Err(Error::AfterResult { cause, result, .. }) => {
                Ok((Answer(result), Some(failure(*cause))))
            }
            ended => Ok((Answer(ended.map_err(failure)?), None)),
        }
    }
}
