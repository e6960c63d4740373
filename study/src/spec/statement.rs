//! What was solved, in words and as JSON.

use proxnet_solvers::channel::Channel;
use std::path::Path;

use proxnet_pages::format_number;
use serde::Serialize;
use serde_json::{Value, json};

use super::Setup;

/// A larger graph is not listed.
const MAX_LISTED_EDGES: usize = 100_000;

/// The problem and the network of a trial.
pub struct Statement {
    /// Terms and their meanings.
    pub parts: Vec<(&'static str, String)>,
    pub problem: Value,
    pub network: Value,
    /// The edge list of a fixed, undirected graph.
    pub edges: Option<String>,
    pub is_preconditioned: bool,
}

/// A value as a spec would give it.
fn as_key(value: impl Serialize) -> String {
    toml::Value::try_from(value)
        .map_or_else(|_| String::new(), |it| it.to_string().replace('"', ""))
}

/// Without the user's folders.
fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().display().to_string()
}

impl Setup {
    pub fn statement(&self) -> Statement {
        let (problem, network) = (&self.instance.problem, &self.instance.network);
        let (agents, dimension) = (problem.agents(), problem.dimension());
        let (mut parts, mut shape) = (Vec::new(), Vec::new());
        let (mut of_problem, mut of_network) = (json!({}), json!({}));
        if let Some(spec) = self.spec() {
            let (keys, files) = (&spec.problem, spec.data_files());
            let files: Vec<_> = files.iter().map(|file| file_name(file)).collect();
            let graph = spec.network.file.as_deref().map(file_name);
            (of_problem, of_network) =
                (json!(spec.problem.without_files()), json!({ "file": graph }));
            if keys.has_table() {
                let split = keys.split.clone().unwrap_or_default();
                let done =
                    [(keys.standardize, ", standardised"), (keys.intercept, ", with an intercept")];
                let done: String = done.iter().filter(|it| it.0).map(|it| it.1).collect();
                let (names, rows, features) = (
                    if files.is_empty() { "In memory".into() } else { super::some_of(&files) },
                    self.variables.rows,
                    self.variables.features.len(),
                );
                parts.push((
                    "Data",
                    format!(
                        "{names}: {rows} rows of {features} features{done}. The split is {}.",
                        as_key(&split)
                    ),
                ));
                (of_problem["data"], of_problem["split"]) = (json!(files), json!(split));
            }
            let sizes = keys
                .delta
                .map(|it| format!(", delta = {it}"))
                .or(keys.hidden.map(|it| format!(", {it} hidden units")));
            if keys.has_function() {
                of_problem["loss"] = json!("function");
            }
            parts.push(("Loss", as_key(&of_problem["loss"]) + &sizes.unwrap_or_default()));
            of_problem["test"] = json!(keys.test.as_deref().map(file_name));
            parts.push(("Regulariser", keys.penalty.map_or("none".into(), as_key)));
            parts.extend(keys.constraint.map(|set| ("Constraint", as_key(set))));
            parts.extend(keys.partial_consensus.map(|form| ("Partial consensus", as_key(form))));
            parts.extend(keys.subspace.map(|form| ("Subspace", as_key(form))));
            let filled = spec.network.with_topology_filled(agents);
            of_network["topology"] = json!(filled.topology.filter(|_| !spec.network.is_listed()));
            shape.extend(graph.or(of_network["topology"].as_str().map(Into::into)));
            shape.extend(spec.network.directed.then(|| "directed".into()));
            shape.extend(
                filled.link_failure.map(|chance| format!("links fail with probability {chance}")),
            );
        }
        let (graph, spectrum) = (network.fixed_undirected(), network.mixing_spectrum());
        let counted =
            |count: usize, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        shape.push(counted(agents, "agent"));
        shape.extend(graph.map(|graph| counted(graph.edges().len(), "edge")));
        shape.extend(spectrum.map(|it| {
            format!(
                "a spectral gap of {}{}",
                if it.exact { "" } else { "at least " },
                format_number(it.gap)
            )
        }));
        parts.push(("Network", shape.join(", ")));
        if self.instance.channel != Channel::default() {
            parts.push(("Links", as_key(&self.instance.channel)));
            of_network["links"] = json!(self.instance.channel);
        }
        parts.push(("Variables", format!("{dimension}. {}", self.treatment())));

        let edges =
            graph.map(|graph| graph.edges()).filter(|edges| edges.len() <= MAX_LISTED_EDGES);
        (of_network["agents"], of_network["edges"]) = (json!(agents), json!(edges));
        of_network["spectral_gap"] = json!(spectrum.map(|spectrum| spectrum.gap));
        of_problem["variables"] = json!(dimension);
        Statement {
            parts,
            problem: of_problem,
            network: of_network,
            edges: edges.map(|edges| edges.iter().map(|(i, j)| format!("{i} {j}\n")).collect()),
            is_preconditioned: problem.is_preconditioned(),
        }
    }

    fn treatment(&self) -> &'static str {
        let problem = &self.instance.problem;
        if !problem.is_preconditioned() {
            "Every algorithm works on them as they are stated, with no preconditioning."
        } else if !problem.has_scaled_curvature() {
            "Every algorithm has the same preconditioning, which here leaves the meaning of its parameters as it is."
        } else {
            "Every algorithm has the same preconditioning: it works on centred and scaled variables, to which its parameters refer. The problem is unchanged, and all results are in the data's own units."
        }
    }
}
