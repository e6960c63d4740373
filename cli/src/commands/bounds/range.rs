//! What is proved and what is measured of one algorithm's main parameter.

use proxnet_theory::MeasuredRange;
use serde::Serialize;
use serde_json::Value;

use crate::algorithms::{self, Algorithm, Knob, Limit};
use crate::spec::{AlgorithmSpec, Setup, Tuning};

/// Tuned parameters that stay at their automatic values while the main one varies.
const HELD: [&str; 3] = ["tau", "rho", "damping_mass"];

#[derive(Serialize)]
pub struct Range {
    pub algorithm: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    pub parameter: &'static str,
    /// `above` or `below`: the side of each limit on which the method works.
    pub works: &'static str,
    proved: Option<f64>,
    proved_log10: Option<f64>,
    printed: Option<f64>,
    printed_log10: Option<f64>,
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
    pub remark: Option<String>,
    /// The entry's own parameters.
    #[serde(skip)]
    pub given: toml::Table,
}

/// The entry with its main parameter left to automatic tuning.
pub fn without_knob(entry: &AlgorithmSpec, knob: &Knob) -> AlgorithmSpec {
    let mut entry = AlgorithmSpec { tuning: Tuning::Auto, ..entry.clone() };
    Knob::keys_fixing(knob.parameter).into_iter().for_each(|key| _ = entry.parameters.remove(key));
    entry
}

impl Range {
    pub fn of(
        algorithm: &Algorithm,
        knob: &Knob,
        entry: &AlgorithmSpec,
        setup: &Setup,
        measure: bool,
    ) -> Result<Self, String> {
        let mut trial = entry.clone();
        // A biased run never settles, and so has no edge to measure.
        let gamma = trial.parameters.remove("gamma");
        let tuned = algorithms::prepare(&trial, setup)?.parameters;
        let number = |key: &str| tuned.get(key).and_then(Value::as_f64);
        let auto = number(knob.parameter)
            .ok_or_else(|| format!("`{}` is not a constant", knob.parameter))?;
        for key in HELD.into_iter().filter(|&key| key != knob.parameter) {
            trial.parameters.extend(number(key).map(|value| (key.into(), value.into())));
        }
        let held = trial.parameters.clone();
        let mut analysed = trial.clone();
        analysed.parameters.extend(gamma.map(|gamma| ("gamma".into(), gamma)));
        let proved = (knob.proved)(&analysed, setup);

        let bolder =
            |factor: f64| if knob.larger_is_bolder { auto * factor } else { auto / factor };
        let measured = measure.then(|| {
            MeasuredRange::of(|factor| {
                trial.parameters.insert(knob.parameter.into(), bolder(factor).into());
                Ok(algorithm.start(&trial, setup)?.solver)
            })
        });
        let measured = measured.transpose().map_err(|cause| cause.to_string())?;
        let best = measured.and_then(|measured| measured.best);

        let reason = proved.as_ref().err().map(ToString::to_string);
        let proved = proved.ok();
        let [printed, limit] =
            proved.as_ref().map_or([None; 2], |range| [range.printed, Some(range.limit)]);
        let (constants, remark) = proved.map(|range| (range.constants, range.remark)).unzip();
        Ok(Self {
            algorithm: algorithm.name,
            label: entry.label.clone(),
            parameter: knob.parameter,
            works: if knob.larger_is_bolder { "below" } else { "above" },
            proved: limit.and_then(Limit::number),
            proved_log10: limit.map(Limit::log10),
            printed: printed.and_then(Limit::number),
            printed_log10: printed.map(Limit::log10),
            auto,
            measured_edge: measured.and_then(|measured| measured.edge).map(bolder),
            best: best.map(|best| bolder(best.factor)),
            best_iterations: best.and_then(|best| best.iterations),
            best_residual: best.map(|best| best.residual),
            held,
            constants,
            reason,
            limits: [printed, limit],
            remark: remark.flatten(),
            given: entry.parameters.clone(),
        })
    }
}
