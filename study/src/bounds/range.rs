//! One algorithm's main parameter.

use proxnet_solvers::algorithms::MainParameter;
use proxnet_solvers::run::Run;
use proxnet_solvers::tuning::MeasuredRange;
use proxnet_solvers::{Error as Refusal, Instance};
use proxnet_theory::Limit;
use serde::Serialize;
use serde_json::Value;

use crate::error::{At, Error};
use crate::registry::certified::certificate;
use crate::spec::Setup;
use crate::{AlgorithmSpec, Registry};

/// On a larger graph the spectrum can take a minute, which is left to `prove`.
const MAX_CERTIFIED_AGENTS: usize = 2000;

/// What is proved and what is measured of a main parameter.
#[allow(missing_docs, reason = "the fields are those of the JSON")]
#[derive(Serialize)]
pub struct Range {
    pub algorithm: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    pub parameter: &'static str,
    /// `above` or `below`: the side of each limit on which the method works.
    pub works: &'static str,
    proved: Option<f64>,
    proved_log10: Option<f64>,
    printed: Option<f64>,
    printed_log10: Option<f64>,
    /// The boldest value that has a [certificate](crate::Study::prove).
    pub certified: Option<f64>,
    /// The values that the spec gives.
    pub yours: Vec<Yours>,
    pub auto: f64,
    pub measured_edge: Option<f64>,
    pub best: Option<f64>,
    /// Absent if no value converged within a measuring run.
    pub best_iterations: Option<u64>,
    pub best_residual: Option<f64>,
    /// The other parameters of the measuring runs.
    held: toml::Table,
    constants: Option<Value>,
    /// Why nothing is proved.
    pub reason: Option<String>,
    /// The printed limit and the proved one.
    #[serde(skip)]
    pub limits: [Option<Limit>; 2],
    #[serde(skip)]
    pub(super) remark: Option<String>,
    /// The entry's own parameters.
    #[serde(skip)]
    pub(super) given: toml::Table,
}

/// A value that the user gave, and whether a theorem covers a run with it.
#[allow(missing_docs, reason = "the fields are those of the JSON")]
#[derive(Serialize)]
#[non_exhaustive]
pub struct Yours {
    pub value: Value,
    pub covered: bool,
    /// Whether it has a certificate, which `tuning = "certified"` would make its guarantee.
    pub certified: bool,
    pub reason: String,
}

fn certified_value(registry: &Registry, entry: &AlgorithmSpec, on: &Instance) -> Option<f64> {
    let info = registry.info(entry).ok().filter(|_| on.problem.agents() <= MAX_CERTIFIED_AGENTS)?;
    certificate(info, entry, on).ok()?.value
}

impl Yours {
    pub(super) fn of(
        registry: &Registry,
        main: MainParameter,
        entry: &AlgorithmSpec,
        on: &Instance,
    ) -> Option<Self> {
        let value = serde_json::json!(main.keys().find_map(|key| entry.parameters.get(key))?);
        let (covered, reason) = match registry.start(entry, on) {
            Ok(started) => (started.guarantee.covered, started.guarantee.reason),
            Err(refusal) => (false, Refusal::from(refusal).to_string()),
        };
        Some(Self {
            value,
            covered,
            certified: certified_value(registry, entry, on).is_some(),
            reason,
        })
    }
}

impl Range {
    /// Its label, or else its algorithm.
    pub fn name(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.algorithm)
    }

    pub(super) fn of(
        registry: &Registry,
        main: MainParameter,
        entry: AlgorithmSpec,
        setup: &Setup,
        measure: bool,
    ) -> Result<Self, Error> {
        let (on, mut unbiased) = (&setup.instance, entry.clone());
        main.bias.into_iter().for_each(|key| _ = unbiased.parameters.remove(key));
        let tuned = registry.start(&unbiased, on)?.parameters;
        let auto = tuned.get(main.name).and_then(Value::as_f64);
        let auto = auto.ok_or(format!("`{}` is not a constant", main.name)).at(&entry.place)?;
        // Where the automatic value of a held key allows no proof, the theory may choose its own.
        let proved = registry
            .proved_range(&entry.clone().holding(main.held, &tuned), on)
            .or_else(|_| registry.proved_range(&entry, on))
            .map_err(Refusal::from);
        let (held, bolder) =
            (unbiased.holding(main.held, &tuned), |factor| main.bolder(auto, factor));
        let solver =
            |factor| Ok(registry.start(&held.clone().with(main.name, bolder(factor)), on)?.solver);
        let measured = measure
            .then(|| MeasuredRange::under(setup.measuring(Run::default()), solver))
            .transpose()
            .at(&entry.place)?;
        let best = measured.and_then(|measured| measured.best);

        // Like the measured values, it is for the automatic values of the held keys.
        let certified = certified_value(registry, &held, on);
        let reason = proved.as_ref().err().map(ToString::to_string);
        let proved = proved.ok();
        let [printed, limit] =
            proved.as_ref().map_or([None; 2], |range| [range.printed, Some(range.limit)]);
        let (constants, remark) = proved.map(|range| (range.constants, range.remark)).unzip();
        Ok(Self {
            algorithm: entry.name,
            label: entry.label,
            parameter: main.name,
            works: if main.larger_is_bolder { "below" } else { "above" },
            proved: limit.and_then(Limit::number),
            proved_log10: limit.map(Limit::log10),
            printed: printed.and_then(Limit::number),
            printed_log10: printed.map(Limit::log10),
            certified,
            yours: Vec::new(),
            auto,
            measured_edge: measured.and_then(|measured| measured.edge).map(bolder),
            best: best.map(|best| bolder(best.factor)),
            best_iterations: best.and_then(|best| best.iterations),
            best_residual: best.map(|best| best.residual),
            held: held.parameters,
            constants,
            reason,
            limits: [printed, limit],
            // The limit holds for exactly this number, so it is given in full.
            remark: remark
                .flatten()
                .map(|(text, number)| text.replace("{}", &format!("{number:?}"))),
            given: entry.parameters,
        })
    }
}
