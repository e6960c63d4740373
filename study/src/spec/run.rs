//! The `[run]` table.

use std::num::NonZeroU64;
use std::time::Duration;

use nalgebra::DMatrix;
use proxnet_solvers::random::normal_start;
use proxnet_solvers::run::{Criterion, MAX_RECORDS, Outcome, Recording, Run, Status};
use proxnet_solvers::{memory, unknown_name};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::fingerprint::hash_numbers;
use super::values::{Count, matrix};

#[derive(Clone, Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "expected \"zeros\", \"random\", one vector, or one vector for each agent"
)]
enum Start {
    Named(String),
    Common(Vec<f64>),
    Each(Vec<Vec<f64>>),
}

/// The gap between recorded iterates.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", try_from = "toml::Value")]
enum Gap {
    Auto,
    #[serde(untagged)]
    Every(Count),
}

impl TryFrom<toml::Value> for Gap {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        if value.as_str() == Some("auto") {
            return Ok(Self::Auto);
        }
        value
            .try_into()
            .map(Self::Every)
            .or(Err("expected a whole number of at least 0, or \"auto\""))
    }
}

/// The driver allows every method at least this many iterations.
const USUAL_ITERATIONS: u64 = 1_000_000;

/// A record: in the trace, in its table and in its plot.
const RECORD_BYTES: f64 = 400.0;

/// The `[run]` table.
#[derive(Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table under [run]")]
pub struct RunSpec {
    /// If absent, the driver chooses by the size of a step.
    iterations: Option<Count>,
    #[serde(skip)]
    passes: Option<u64>,
    /// The gap at which a run stops; 0 runs all the iterations.
    pub tolerance: f64,
    /// What the tolerance bounds.
    pub criterion: Option<Criterion>,
    /// In seconds.
    time_limit: Option<f64>,
    record_every: Gap,
    start: Start,
}

impl Default for RunSpec {
    fn default() -> Self {
        Self {
            iterations: None,
            passes: None,
            tolerance: 1e-8,
            criterion: None,
            time_limit: None,
            record_every: Gap::Auto,
            start: Start::Named("random".into()),
        }
    }
}

impl RunSpec {
    /// Sets the most iterations of a run.
    pub fn set_iterations(&mut self, iterations: u64) {
        self.iterations = Some(Count(iterations));
    }

    /// Sets the budget of each run of a comparison, in gradients for each agent, whatever its iterations.
    pub fn set_passes(&mut self, passes: u64) {
        (self.iterations, self.passes) = (None, Some(passes));
    }

    /// The driver. `record_every` overrides the `usual` recording, unless that keeps no trace. Earlier
    /// attempts have `spent` some of the time allowed.
    pub(crate) fn driver<'a>(&self, usual: Recording, spent: Duration) -> Result<Run<'a>, String> {
        let saved = usual != Recording::Last;
        let recording = match self.record_every {
            _ if !saved => Recording::Last,
            Gap::Auto => usual,
            Gap::Every(Count(gap)) => {
                NonZeroU64::new(gap).map_or(Recording::Last, Recording::Every)
            }
        };
        if saved && self.certain_records() > MAX_RECORDS as u64 {
            return Err(format!(
                "the trace would have {} records, which is above the limit of {MAX_RECORDS}; raise `record_every`, or make it \"auto\"",
                self.certain_records()
            ));
        }
        let bytes = if saved { RECORD_BYTES * self.certain_records() as f64 } else { 0.0 };
        memory::require("the trace", bytes).map_err(|cause| cause.to_string())?;
        let time_limit = self.time_limit.map_or(Ok(Duration::MAX), Duration::try_from_secs_f64);
        let time_limit = time_limit
            .map_err(|_| "`time_limit` must be a finite number of seconds, at least 0")?;
        let run =
            Run::default().tolerance(self.tolerance).time_limit(time_limit.saturating_sub(spent));
        Ok(self.iterations.map_or(run, |count| run.iterations(count.0)).recording(recording))
    }

    /// The passes over the data that a comparison allows each algorithm, and whether the spec says so.
    pub(crate) fn passes(&self) -> (u64, bool) {
        let usual = self.passes.unwrap_or(USUAL_ITERATIONS);
        (self.iterations.map_or(usual, |count| count.0), self.iterations.is_some())
    }

    pub(super) fn starts_at_random(&self) -> bool {
        matches!(&self.start, Start::Named(name) if name == "random")
    }

    /// The records that `record_every` asks for, if only the count of iterations ends a run; else 0.
    pub(crate) fn certain_records(&self) -> u64 {
        match (self.record_every, self.time_limit) {
            (Gap::Every(Count(gap)), None) if self.tolerance == 0.0 => self
                .iterations
                .map_or(USUAL_ITERATIONS, |count| count.0)
                .checked_div(gap)
                .unwrap_or(0),
            _ => 0,
        }
    }

    /// The limits under which a run ends where `outcome` did, whatever the clock says. A resumed run
    /// may have passed the point at which these limits would stop it.
    pub(super) fn resolved(&self, outcome: &Outcome, may_have_passed_stop: bool) -> Self {
        let reached = outcome.last.iteration;
        if may_have_passed_stop || self.iterations.is_some_and(|count| count.0 < reached) {
            let iterations = Some(Count(reached));
            return Self { iterations, tolerance: 0.0, time_limit: None, ..self.clone() };
        }
        let iterations = match outcome.status {
            Status::Interrupted | Status::TimeLimit => reached,
            _ => self.iterations.map_or(USUAL_ITERATIONS.max(reached), |count| count.0),
        };
        Self { iterations: Some(Count(iterations)), time_limit: None, ..self.clone() }
    }

    /// What identifies the `start` that was built. A random one goes by its name, since its last
    /// bits may depend on the system's mathematics library.
    pub(super) fn describe_start(&self, start: &DMatrix<f64>) -> Value {
        match &self.start {
            Start::Named(name) if name == "random" => json!(name),
            _ => json!(hash_numbers(start.as_slice())),
        }
    }

    /// One column for each agent. PCA needs a `common_draw`: separate ones average to a short
    /// vector, which an l1 term then pulls to 0.
    pub(super) fn start(
        &self,
        dimension: usize,
        agents: usize,
        seed: u64,
        common_draw: bool,
    ) -> Result<DMatrix<f64>, String> {
        let misfit = || format!("expected one vector, or {agents}, of {dimension} finite numbers");
        let start = match &self.start {
            Start::Named(name) if name == "random" && common_draw => {
                normal_start(dimension, 1, seed) * DMatrix::from_element(1, agents, 1.0)
            }
            Start::Named(name) if name == "random" => normal_start(dimension, agents, seed),
            Start::Named(name) if name == "zeros" => DMatrix::zeros(dimension, agents),
            Start::Named(name) => return Err(unknown_name("start", name, &["random", "zeros"])),
            Start::Common(point) if point.len() != dimension => return Err(misfit()),
            Start::Common(point) => DMatrix::from_fn(point.len(), agents, |entry, _| point[entry]),
            Start::Each(points) => matrix(points)?,
        };
        if start.shape() != (dimension, agents) || !start.iter().all(|entry| entry.is_finite()) {
            return Err(misfit());
        }
        Ok(start)
    }
}
