//! A Python generator as an algorithm.

use std::sync::{Arc, Mutex};

use proxnet_solvers::algorithms::{Algorithm, Info};
use proxnet_solvers::channel::{Channel, Compressor};
use proxnet_solvers::exchange::{Batches, Ensemble, Inbox};
use proxnet_solvers::run::{Cost, Solver};
use proxnet_solvers::{Error, Instance};
use proxnet_study::{Registry, toml};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::values::{bad_input, bytes};
use crate::watch::{Watch, locked};

// A Python object cannot borrow, so a step lends its instance to the thread.
scoped_tls::scoped_thread_local!(static LENT: Instance);

/// A method's name, its keys, those that are tuned, whether larger is safer, and the function that
/// gives its generator from a [`Net`], the starting points and the parameters as JSON.
pub type Definition = (String, Vec<String>, Vec<String>, bool, Py<PyAny>);

/// The built-in algorithms, and these.
pub fn registry(methods: Vec<Definition>, watch: &Watch) -> PyResult<Registry> {
    methods.into_iter().try_fold(Registry::builtin(), |registry, definition| {
        let (name, keys, tuned, larger_is_safer, begin) = definition;
        let (keys, tuned) =
            (keys.iter().map(|it| &**it), Vec::from_iter(tuned.iter().map(|it| &**it)));
        let info = Info::of_own_method(&name, keys, &tuned, larger_is_safer).map_err(bad_input)?;
        let (begin, watch) = (Arc::new(begin), watch.clone());
        let build = move |keys: &toml::Table, on: &Instance| {
            let (parameters, batches) = (serde_json::json!(keys), Batches::of_keys(keys, on)?);
            Ok(Method {
                begin: begin.clone(),
                parameters: parameters.to_string(),
                batches,
                watch: watch.clone(),
            })
        };
        Ok(registry.with(Algorithm::with_open_keys(info, build, Method::start)))
    })
}

struct Method {
    begin: Arc<Py<PyAny>>,
    parameters: String,
    batches: Batches,
    watch: Watch,
}

fn stopped() -> Error {
    Error::Data("the method raised an exception".into())
}

impl Method {
    fn start<'a>(&self, on: &'a Instance) -> Result<Box<dyn Solver + 'a>, Error> {
        let ensemble = Arc::new(Mutex::new(Ensemble::new(on, self.batches.clone())));
        let (dimension, agents) = on.start.shape();
        let generator = self.watch.call(|py| {
            let net = Net { ensemble: ensemble.clone(), shape: (agents, dimension) };
            self.begin.call1(py, (net, bytes(py, on.start.as_slice())?, &self.parameters))
        });
        let (generator, points) = (generator.ok_or_else(stopped)?, on.start.as_slice().into());
        Ok(Box::new(Running { on, ensemble, generator, points, watch: self.watch.clone() }))
    }
}

struct Running<'a> {
    on: &'a Instance,
    ensemble: Arc<Mutex<Ensemble>>,
    generator: Py<PyAny>,
    points: Vec<f64>,
    watch: Watch,
}

impl Solver for Running<'_> {
    fn step(&mut self) -> Result<(), Error> {
        locked(&self.ensemble).begin_iteration();
        let stepped = self.watch.call(|py| {
            let next = LENT.set(self.on, || self.generator.bind(py).call_method0("__next__"))?;
            PyBuffer::<f64>::get(&next)?.copy_to_slice(py, &mut self.points)
        });
        locked(&self.ensemble).end_iteration(self.on);
        stepped.ok_or_else(stopped)
    }

    fn iteration(&self) -> u64 {
        locked(&self.ensemble).iteration()
    }

    fn agents(&self) -> usize {
        self.on.problem.agents()
    }

    fn point(&self, agent: usize) -> &[f64] {
        let d = self.on.problem.dimension();
        &self.points[agent * d..][..d]
    }

    fn objective(&self) -> f64 {
        self.on.problem.objective(self.solution().as_slice())
    }

    fn stationarity(&self) -> f64 {
        self.on.problem.stationarity(self.solution().as_slice())
    }

    fn cost(&self) -> Cost {
        locked(&self.ensemble).cost()
    }

    fn connect(
        &mut self,
        channel: &Channel,
        compressor: Option<&Compressor>,
        seed: u64,
    ) -> Result<(), Error> {
        locked(&self.ensemble).connect(self.on, (channel, compressor, seed))
    }
}

/// The counted operations. Each takes the agents' vectors one after another, and gives the same.
#[pyclass(frozen, module = "proxnet._native")]
pub struct Net {
    ensemble: Arc<Mutex<Ensemble>>,
    /// The agents, and the variables of each.
    #[pyo3(get)]
    shape: (usize, usize),
}

impl Net {
    fn lent<T>(&self, work: impl FnOnce(&Instance) -> PyResult<T>) -> PyResult<T> {
        match LENT.is_set() && LENT.with(|on| on.start.shape() == (self.shape.1, self.shape.0)) {
            true => LENT.with(work),
            false => Err(bad_input("`net` works only inside the method to which it was given")),
        }
    }

    fn apply<'py>(
        &self,
        py: Python<'py>,
        given: &PyBuffer<f64>,
        work: impl FnOnce(&mut Ensemble, &Instance, &[f64], &mut [f64]) -> Result<(), Error> + Send,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let given = given.to_vec(py)?;
        let mut out = given.clone();
        self.lent(|on| {
            py.detach(|| work(&mut locked(&self.ensemble), on, &given, &mut out)).map_err(bad_input)
        })?;
        bytes(py, &out)
    }
}

#[pymethods]
impl Net {
    fn gradient<'py>(
        &self,
        py: Python<'py>,
        x: PyBuffer<f64>,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        self.apply(py, &x, |ensemble, on, x, out| {
            ensemble.gradient(on, x, out);
            Ok(())
        })
    }

    /// With the mixing matrix, or else the Laplacian.
    fn exchange<'py>(
        &self,
        py: Python<'py>,
        x: PyBuffer<f64>,
        mixes: bool,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let receive: fn(&Inbox<'_>, &mut [f64]) =
            if mixes { |inbox, out| inbox.mix(out) } else { |inbox, out| inbox.disagreement(out) };
        self.apply(py, &x, |ensemble, on, x, out| ensemble.exchange(on, x, out, receive))
    }

    /// `steps` has one for each agent.
    fn prox<'py>(
        &self,
        py: Python<'py>,
        x: PyBuffer<f64>,
        steps: Vec<f64>,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        self.apply(py, &x, |_, on, _, out| {
            let mut scratch = vec![0.0; self.shape.1];
            for (agent, (x, step)) in out.chunks_exact_mut(self.shape.1).zip(steps).enumerate() {
                on.problem.local_prox(agent).apply(step, x, &mut scratch);
            }
            Ok(())
        })
    }

    fn lipschitz(&self, py: Python<'_>) -> PyResult<f64> {
        self.lent(|on| Ok(py.detach(|| on.problem.lipschitz())))
    }

    /// How many others each agent hears in this iteration.
    fn degrees(&self) -> PyResult<Vec<usize>> {
        let iteration = locked(&self.ensemble).iteration();
        self.lent(|on| {
            let mixing = on.network.mixing(iteration);
            let rows = mixing.outer_iterator().enumerate();
            Ok(rows
                .map(|(own, row)| row.indices().iter().filter(|&&it| it != own).count())
                .collect())
        })
    }
}
