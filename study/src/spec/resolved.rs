//! The spec of a finished run, with nothing left to a default or to tuning.

use proxnet_solvers::channel::Channel;
use std::path::{Path, PathBuf};

use proxnet_proofs::Counterexample;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::network::NetworkSpec;
use super::problem::{Column, ProblemSpec};
use super::{
    AlgorithmSpec, CompareSpec, FORMAT_VERSION, LossName, NodeOrderName, RunSpec, Setup, Spec,
    SplitSpec,
};
use crate::{Solved, Study};

pub(super) const HEADING: &str = "# `proxnet solve` repeats the run from this file, in any folder.";

const COMPARE_HEADING: &str =
    "# `proxnet compare` repeats the comparison from this file, in any folder.";

const DIVERGING_HEADING: &str = "# `proxnet solve` diverges on this spec, although the sum of its quadratics has one minimiser.";

fn without_nulls(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|_, value| !value.is_null());
            fields.values_mut().for_each(without_nulls);
        }
        Value::Array(items) => items.iter_mut().for_each(without_nulls),
        _ => {}
    }
}

#[derive(Serialize)]
struct Resolved {
    format_version: u32,
    seed: u64,
    problem: ProblemSpec,
    network: NetworkSpec,
    links: Option<Channel>,
    algorithms: Vec<toml::Value>,
    run: RunSpec,
    compare: Option<CompareSpec>,
}

/// A result's `parameters`, as a spec would give them.
pub fn parameter_table(parameters: &Map<String, Value>) -> Result<toml::Table, String> {
    let entry = |(key, value): (&String, &Value)| match toml::Value::try_from(value) {
        Ok(value) => Ok((key.clone(), value)),
        Err(cause) => Err(format!("`{key}`: {cause}")),
    };
    parameters.iter().filter(|(_, value)| !value.is_null()).map(entry).collect()
}

impl Spec {
    /// The TOML that repeats a run of `algorithm` to the bit, or why there is none.
    pub(crate) fn resolved(
        &self,
        setup: &Setup,
        Solved { algorithm, parameters, outcome, certified, .. }: &Solved,
        may_have_passed_stop: bool,
    ) -> Result<String, String> {
        let mut entry = toml::Table::from_iter([("name".into(), algorithm.as_str().into())]);
        entry.extend(certified.as_ref().map(|_| ("tuning".into(), "certified".into())));
        entry.extend(parameter_table(parameters)?);
        self.written(
            HEADING,
            setup,
            vec![entry.into()],
            self.run.resolved(outcome, may_have_passed_stop),
            None,
        )
    }

    /// The same for a comparison. Parameters that are tuned in each trial stay open.
    pub(crate) fn resolved_comparison(
        &self,
        setup: &Setup,
        algorithms: impl Iterator<Item = AlgorithmSpec>,
        compare: CompareSpec,
    ) -> Result<String, String> {
        let algorithms: Result<_, _> = algorithms.map(toml::Value::try_from).collect();
        let algorithms = algorithms.map_err(|cause| cause.to_string())?;
        self.written(COMPARE_HEADING, setup, algorithms, self.run.clone(), Some(compare))
    }

    /// The same for a sweep, whose cells settle what depends on their problems. It is absent if the
    /// data are in no file.
    pub(crate) fn resolved_sweep(
        &self,
        study: &Study<'_>,
        algorithms: impl Iterator<Item = AlgorithmSpec>,
        compare: CompareSpec,
    ) -> Option<Result<String, String>> {
        let (seed, run, _format_version) = (Some(study.seed), study.run.clone(), FORMAT_VERSION);
        let mut spec = Self {
            _format_version,
            seed,
            run,
            algorithms: algorithms.collect(),
            compare,
            ..self.clone()
        };
        let text = || {
            let data = spec.problem.data.iter_mut().flat_map(|data| data.as_mut_slice());
            for file in data.chain(&mut spec.problem.test).chain(&mut spec.network.file) {
                *file = self.absolute(file)?;
            }
            for (key, values) in self
                .sweep
                .keys()
                .iter()
                .filter(|it| ["problem.data", "problem.test", "network.file"].contains(&&*it.0))
            {
                let absolute = |value: &toml::Value| {
                    Some(self.absolute(value.as_str()?.as_ref()).ok()?.to_str()?.into())
                };
                spec.sweep.insert(
                    key,
                    values
                        .iter()
                        .map(|value| absolute(value).unwrap_or_else(|| value.clone()))
                        .collect(),
                );
            }
            toml::to_string(&spec)
                .map(|text| format!("{COMPARE_HEADING}\n{text}"))
                .map_err(|cause| cause.to_string())
        };
        self.problem.given.is_none().then(text)
    }

    /// The spec that runs `entry` on the quadratics of a counterexample, over this one's network.
    pub(crate) fn of_quadratics(
        &self,
        setup: &Setup,
        found: &Counterexample,
        entry: AlgorithmSpec,
    ) -> Result<String, String> {
        let agents = found.hessians.iter().map(|q| {
            let rows: Vec<Vec<f64>> =
                q.row_iter().map(|row| row.iter().copied().collect()).collect();
            json!({ "q": rows, "c": vec![0.0; q.nrows()] })
        });
        // The edges are listed, so that the spec needs no other file.
        let mut network = self.resolved_network(found.hessians.len())?;
        if let Some(graph) =
            setup.instance.network.fixed_undirected().filter(|_| network.file.is_some())
        {
            network = NetworkSpec {
                matrix: network.matrix,
                weights: network.weights,
                ..serde_json::from_value(json!({ "edges": graph.edges() }))
                    .map_err(|cause| cause.to_string())?
            };
        }
        let mut keys = json!({
            "format_version": FORMAT_VERSION,
            "seed": self.seed(),
            "run": { "iterations": found.iterations },
            "algorithms": [entry],
            "network": network,
            "problem": { "loss": "quadratic", "agents": Vec::from_iter(agents) },
        });
        without_nulls(&mut keys);
        toml::to_string(&keys)
            .map(|text| format!("{DIVERGING_HEADING}\n{text}"))
            .map_err(|cause| cause.to_string())
    }

    fn written(
        &self,
        heading: &str,
        setup: &Setup,
        algorithms: Vec<toml::Value>,
        mut run: RunSpec,
        compare: Option<CompareSpec>,
    ) -> Result<String, String> {
        run.criterion = Some(setup.criterion);
        let resolved = Resolved {
            format_version: FORMAT_VERSION,
            seed: self.seed(),
            problem: self.resolved_problem(setup)?,
            network: self.resolved_network(setup.instance.problem.agents())?,
            links: Some(self.links.clone()).filter(|links| *links != Channel::default()),
            algorithms,
            run,
            compare,
        };
        let text = toml::to_string(&resolved).map_err(|cause| cause.to_string())?;
        Ok(format!("{heading}\n{text}"))
    }

    fn resolved_problem(&self, setup: &Setup) -> Result<ProblemSpec, String> {
        let (mut problem, variables) = (self.problem.clone(), &setup.variables);
        for file in
            problem.data.iter_mut().flat_map(|data| data.as_mut_slice()).chain(&mut problem.test)
        {
            *file = self.absolute(file)?;
        }
        if problem.loss != LossName::Quadratic {
            problem.split.get_or_insert(SplitSpec::InOrder);
        }
        // A name that a feature shares would not find the target again.
        let target = variables.target.clone().filter(|name| !variables.features.contains(name));
        problem.target = problem.target.or(target.map(Column::Name));
        problem.index_base = variables.zero_based.map(|zero_based| u8::from(!zero_based));
        Ok(problem)
    }

    fn resolved_network(&self, agents: usize) -> Result<NetworkSpec, String> {
        let given = &self.network;
        let mut network =
            if given.is_listed() { given.clone() } else { given.with_topology_filled(agents) };
        (network.agents, network.weights) = (Some(agents), given.rule(agents));
        if let Some(file) = &mut network.file {
            *file = self.absolute(file)?;
            network.node_order.get_or_insert(NodeOrderName::Sorted);
        }
        Ok(network)
    }

    /// A pipe has no lasting name, and keeps the one that it was given.
    fn absolute(&self, file: &Path) -> Result<PathBuf, String> {
        let file = self.resolve(file);
        let absolute = file.canonicalize().or_else(|_| std::path::absolute(&file));
        absolute.map_err(|cause| format!("{}: {cause}", file.display()))
    }
}
