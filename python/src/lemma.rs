//! The search for a small problem on which a user's lemma fails.

use proxnet_solvers::network::Network;
use proxnet_solvers::{Error, Instance};
use proxnet_study::{Monitor, Spec};
use proxnet_theory::instances::{Setting, bounded_settings};
use proxnet_theory::{Claim, Evidence, Property, Rounded};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use crate::generator::{Definition, registry};
use crate::values::{bad_input, bytes, failure, keys};
use crate::watch::Watch;

/// One generated problem, with its graph and its start.
#[pyclass(frozen, module = "proxnet._native")]
pub struct Case(Instance);

impl Case {
    fn of(setting: &Setting) -> Result<Self, Error> {
        Instance::new(setting.problem()?, Network::new(setting.graph()?)?, setting.start()?)
            .map(Self)
    }
}

#[pymethods]
impl Case {
    /// The `instance` of a counterexample, as JSON.
    #[new]
    fn new(instance: &str) -> PyResult<Self> {
        Self::of(&serde_json::from_str(instance).map_err(bad_input)?).map_err(bad_input)
    }

    /// The number of variables, L, and the mixing matrix.
    fn describe(&self) -> (usize, f64, Vec<Vec<f64>>) {
        let (agents, problem) = (self.0.problem.agents(), &self.0.problem);
        let mut mixing = vec![vec![0.0; agents]; agents];
        self.0.network.mixing(1).iter().for_each(|(&weight, (i, j))| mixing[i][j] = weight);
        (problem.dimension(), problem.lipschitz(), mixing)
    }

    /// For each point, the value and then the gradient. The points belong to the agents in turn.
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        points: PyBuffer<f64>,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let (problem, points) = (&self.0.problem, points.to_vec(py)?);
        let d = problem.dimension();
        let mut results = vec![0.0; points.len() / d * (d + 1)];
        let pairs = points.chunks_exact(d).zip(results.chunks_exact_mut(d + 1));
        for ((x, result), agent) in pairs.zip((0..problem.agents()).cycle()) {
            result[0] = problem.local_value(agent, x);
            problem.local_gradient(agent, x, &mut result[1..]);
        }
        bytes(py, &results)
    }

    /// The start and so many iterates of a spec's algorithm, and its parameters as JSON.
    fn run<'py>(
        &self,
        spec: &Bound<'py, PyDict>,
        methods: Vec<Definition>,
        iterations: usize,
    ) -> PyResult<(Bound<'py, PyByteArray>, String)> {
        let watch = Watch::default();
        let (py, registry) = (spec.py(), registry(methods, &watch)?);
        let listed = Spec::from_keys(keys(spec)?).map_err(failure)?.algorithms;
        let entry = listed.first().ok_or_else(|| bad_input("no algorithm is named"))?;
        let ran = registry.start(entry, &self.0).map_err(failure).and_then(|mut started| {
            let mut points = Vec::from(self.0.start.as_slice());
            for _ in 0..iterations {
                started.solver.step().map_err(bad_input)?;
                points.extend(started.solver.points().as_slice());
            }
            Ok((bytes(py, &points)?, serde_json::json!(started.parameters).to_string()))
        });
        watch.unless_raised(ran)
    }
}

/// An iteration, a part's name, two sides, and the excess that rounding may explain.
type Sides = (u64, String, f64, f64, f64);

/// The report, as JSON, on a `lemma` that maps a [`Case`] to a list of [`Sides`].
#[pyfunction]
pub fn search(
    py: Python<'_>,
    watch: &Watch,
    lemma: Py<PyAny>,
    cases: u32,
    seed: u64,
) -> PyResult<String> {
    let own = watch.clone();
    let check = move |setting: &Setting, evidence: &mut Evidence| {
        if own.interrupt().is_some_and(|flag| flag.load(std::sync::atomic::Ordering::Relaxed)) {
            return Ok(());
        }
        let case = Case::of(setting)?;
        let sides: Option<Vec<Sides>> = own.call(|py| lemma.bind(py).call1((case,))?.extract());
        for (iteration, part, left, right, excess) in sides.into_iter().flatten() {
            let error = excess / Rounded::from(0.0).with_error(1.0).tolerance();
            evidence.at(iteration).at_most(&part, Rounded::from(left).with_error(error), right);
        }
        Ok(())
    };
    watch.work(py, 1, || {
        watch.begin("searching", None);
        let claim = Claim::new("lemma", "", Property::new(bounded_settings, check));
        serde_json::json!(claim.check(cases, seed)).to_string()
    })
}
