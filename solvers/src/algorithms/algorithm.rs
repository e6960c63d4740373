//! An algorithm as a value: from the keys of a spec to a solver at its start.

use serde::{Deserialize, Serialize};

use super::Info;
use crate::error::positive;
use crate::exchange::{LocalSolver, Method};
use crate::network::Network;
use crate::problem::Problem;
use crate::run::{Cost, Solver};
use crate::tuning::Curvatures;
use crate::tuning::rules::or_unit;
use crate::{Error, Instance, Schedule, number_or_rule};

type Started<'a> = Result<Box<dyn Solver + 'a>, Error>;
pub(super) type Start<M> = for<'a> fn(&M, &'a Instance) -> Started<'a>;
type Tune<K, M> = dyn Fn(&mut K, &Instance, &Curvatures<'_>) -> Result<M, Error> + Send + Sync;

/// From this many variables over all agents, tuning takes seconds.
const LARGE_START: usize = 10_000_000;

/// How to tune and start a method `M`. `K` is a struct of its keys in a spec, each an `Option`.
pub struct Algorithm<K, M> {
    /// Its name and needs.
    pub info: Info,
    tune: Box<Tune<K, M>>,
    start: Start<M>,
}

/// A method with every parameter settled.
#[non_exhaustive]
pub struct Tuned<'a, K, M> {
    /// What it was tuned for.
    pub on: &'a Instance,
    /// The keys that give the same method again, with no tuning.
    pub keys: K,
    /// The method.
    pub method: M,
    /// The work of the centralised pilot and the test runs that chose its parameters.
    pub setup_cost: Cost,
}

/// The key of a method that has only a step.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Step {
    /// The step α.
    #[serde(with = "number_or_rule")]
    pub step: Option<Schedule>,
}

/// The value of `key`, which is first filled in if it is absent.
pub(super) fn or_tuned<T: Clone>(
    key: &mut Option<T>,
    tuned: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    let value = key.take().map_or_else(tuned, Ok)?;
    Ok(key.insert(value).clone())
}

/// Declares a method whose one parameter is `step`.
macro_rules! method_with_a_step {
    ($(#[$documentation:meta])* $name:ident) => {
        $(#[$documentation])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct $name {
            step: Schedule,
        }

        impl $name {
            /// The method with a positive step, a number or a [`Schedule`].
            pub fn new(step: impl Into<Schedule>) -> Result<Self, Error> {
                Ok(Self { step: step.into().validate("step")? })
            }

            /// The step.
            pub fn step(&self) -> Schedule {
                self.step
            }
        }
    };
}
pub(super) use method_with_a_step;

impl<K: Clone, M> Algorithm<K, M> {
    /// `tune` fills in the keys that are absent and builds the method, and `start` makes its solver.
    pub fn new(
        info: Info,
        tune: impl Fn(&mut K, &Instance, &Curvatures<'_>) -> Result<M, Error> + Send + Sync + 'static,
        start: Start<M>,
    ) -> Self {
        Self { info, tune: Box::new(tune), start }
    }

    fn tune<'a>(
        &self,
        given: &K,
        on: &'a Instance,
        from: &Curvatures<'_>,
    ) -> Result<Tuned<'a, K, M>, Error> {
        self.info.check_form(on)?;
        let mut keys = given.clone();
        (self.tune)(&mut keys, on, from).map(|method| Tuned {
            on,
            keys,
            method,
            setup_cost: Cost::default(),
        })
    }

    /// Completes the `given` keys from the constants that hold everywhere, with no test run.
    pub fn for_worst_case<'a>(
        &self,
        given: &K,
        on: &'a Instance,
    ) -> Result<Tuned<'a, K, M>, Error> {
        self.tune(given, on, &Curvatures::new(&on.problem, None))
    }

    /// Completes them with the boldest constants that a test run bears out, and starts the solver.
    #[allow(clippy::type_complexity, reason = "a pair reads better than a name for it")]
    pub fn prepare<'a>(
        &self,
        given: &K,
        on: &'a Instance,
    ) -> Result<(Tuned<'a, K, M>, Box<dyn Solver + 'a>), Error> {
        self.require_room(given, on)?;
        let curvatures = Curvatures::new(&on.problem, on.is_consensus().then_some(&on.start));
        let mut latest = None;
        let unused = curvatures.settle(&mut || {
            on.problem.gathering((self.start)(
                &latest.insert(self.tune(given, on, &curvatures)?).method,
                on,
            ))
        });
        let (unused, tuned) = (unused.transpose()?, latest.expect("a solver has started"));
        let solver =
            unused.map_or_else(|| on.problem.gathering((self.start)(&tuned.method, on)), Ok)?;
        Ok((Tuned { setup_cost: curvatures.cost(), ..tuned }, solver))
    }

    /// Starts a large solver once with no pilot, so that a lack of memory shows before the tuning.
    fn require_room(&self, given: &K, on: &Instance) -> Result<(), Error> {
        if on.start.len() < LARGE_START {
            return Ok(());
        }
        match self.for_worst_case(given, on).and_then(|tuned| (self.start)(&tuned.method, on)) {
            Err(error @ Error::Memory(_)) => Err(error),
            _ => Ok(()),
        }
    }
}

impl<K: Clone, M: Method + Clone + 'static> Algorithm<K, M> {
    /// As [`new`](Self::new), for a [`Method`]. It runs on threads and ranks, and has checkpoints.
    pub fn on_network(
        info: Info,
        tune: impl Fn(&mut K, &Instance, &Curvatures<'_>) -> Result<M, Error> + Send + Sync + 'static,
    ) -> Self {
        Self::new(info, tune, |method, on| {
            Ok(Box::new(LocalSolver::new(method.clone(), &on.problem, &on.network, &on.start)?))
        })
    }
}

impl<M: Method + Clone + 'static> Algorithm<Step, M> {
    /// A [`Method`] whose one parameter is a constant step. Its automatic step is 1/(2L), for the
    /// boldest L that works.
    pub fn with_constant_step(
        info: Info,
        method: impl Fn(f64) -> M + Send + Sync + 'static,
    ) -> Self {
        let method = move |step: Schedule| {
            let step = step.constant().ok_or_else(|| Error::Data("`step` must be a number".into()));
            Ok(method(positive("step", step?)?))
        };
        Self::with_step(info, method, |model, _| Ok((0.5 / or_unit(model.lipschitz())).into()))
    }

    /// A [`Method`] whose one parameter is a step or a schedule of them. `auto` is its rule, which
    /// reads measured constants unless the step [diminishes](Info::diminishing).
    pub fn with_step(
        info: Info,
        method: impl Fn(Schedule) -> Result<M, Error> + Send + Sync + 'static,
        auto: fn(&Problem, &Network) -> Result<Schedule, Error>,
    ) -> Self {
        Self::on_network(info, move |keys, on, curvatures| {
            let is_constant = info.main.is_some_and(|step| step.is_constant);
            let model = || if is_constant { curvatures.model() } else { &on.problem };
            method(or_tuned(&mut keys.step, || auto(model(), &on.network))?)
        })
    }
}
