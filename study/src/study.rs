//! A problem, the algorithms to try on it, and the limits of their runs.

use std::path::PathBuf;

use proxnet_solvers::Instance;
use proxnet_solvers::ranks::Ranks;

use crate::spec::{RunSpec, Setup};
use crate::{AlgorithmSpec, Error, Monitor, Registry, Spec};

type Draw<'a> = dyn Fn(u64) -> Result<Instance, proxnet_solvers::Error> + Sync + 'a;

enum Source<'a> {
    Spec(Box<Spec>),
    Function(Box<Draw<'a>>),
}

/// What [`solve`](Self::solve), [`compare`](Self::compare) and [`bounds`](Self::bounds) work on.
pub struct Study<'a> {
    /// The seed of the first trial.
    pub seed: u64,
    /// The algorithms, with any parameters that are not to be tuned.
    pub algorithms: Vec<AlgorithmSpec>,
    /// When a run stops.
    pub run: RunSpec,
    /// Where notes and progress go.
    pub monitor: &'a dyn Monitor,
    pub(crate) registry: &'a Registry,
    source: Source<'a>,
}

impl<'a> Study<'a> {
    /// A study of the `instance` that each trial's seed gives. The seed also drives the methods' draws.
    pub fn new(
        registry: &'a Registry,
        instance: impl Fn(u64) -> Result<Instance, proxnet_solvers::Error> + Sync + 'a,
    ) -> Self {
        let (source, (algorithms, run)) =
            (Source::Function(Box::new(instance)), Default::default());
        Self { seed: 1, algorithms, run, monitor: &(), registry, source }
    }

    /// The study that `spec` describes.
    pub fn from_spec(registry: &'a Registry, spec: Spec) -> Self {
        let (seed, algorithms, run) = (spec.seed(), spec.algorithms.clone(), spec.run.clone());
        Self { seed, algorithms, run, monitor: &(), registry, source: Source::Spec(Box::new(spec)) }
    }

    pub(crate) fn spec(&self) -> Option<&Spec> {
        if let Source::Spec(spec) = &self.source { Some(spec) } else { None }
    }

    /// The files that it reads.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.spec().map(Spec::inputs).unwrap_or_default()
    }

    /// Where `key` stands, for a message.
    pub(crate) fn place(&self, key: &str) -> String {
        self.spec().map_or_else(|| key.into(), |spec| spec.place(key))
    }

    /// The first trial in the stated variables. A spec that gives only constants gets functions with those.
    pub(crate) fn class_setup(&self) -> Result<Setup, Error> {
        let Some(spec) = self.spec() else {
            return self.setup(self.seed, &Ranks::default(), false);
        };
        let mut spec = spec.clone();
        spec.problem.stand_in_if_empty();
        let study = Self {
            seed: self.seed,
            run: self.run.clone(),
            monitor: self.monitor,
            ..Self::from_spec(self.registry, spec)
        };
        study.setup(self.seed, &Ranks::default(), false)
    }

    /// The trial with this `seed`. A given parameter is for the stated variables, so the caller says
    /// whether a spec that is silent `may_precondition`. Collective.
    pub(crate) fn setup(
        &self,
        seed: u64,
        ranks: &Ranks,
        may_precondition: bool,
    ) -> Result<Setup, Error> {
        self.setup_to_save(seed, ranks, may_precondition, false)
    }

    /// The same, with the hash of the data if it `has_checkpoints`. Nothing else needs that.
    pub(crate) fn setup_to_save(
        &self,
        seed: u64,
        ranks: &Ranks,
        may_precondition: bool,
        has_checkpoints: bool,
    ) -> Result<Setup, Error> {
        match &self.source {
            Source::Spec(spec) => {
                let mut spec = Spec::clone(spec);
                spec.problem.skips_fingerprint = !has_checkpoints;
                if self.has_sweep() {
                    self.monitor
                        .note("only `compare` runs a [sweep], so this takes the spec's own keys");
                }
                (spec.seed, spec.run) = (Some(seed), self.run.clone());
                spec.problem.settle_preconditioning(may_precondition && !spec.links.is_noisy());
                spec.setup(ranks, self.monitor)
            }
            Source::Function(draw) => Ok(Setup::of(
                draw(seed).map_err(Error::input)?,
                seed,
                self.run.criterion.unwrap_or_default(),
            )),
        }
    }
}
