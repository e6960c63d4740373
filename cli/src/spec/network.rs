//! The `[network]` table.

use std::path::PathBuf;

use clap::ValueEnum;
use proxnet_solvers::Error;
use proxnet_solvers::input::read_edges;
use proxnet_solvers::network::{Graph, Network, Weights};
use proxnet_solvers::random::stream;
use proxnet_solvers::sprs::{CsMat, TriMat};
use serde::Deserialize;

use super::Spec;
use super::values::{OneOrMany, matrix};
use crate::failure::{At, Failure};
use crate::terminal;

#[derive(Clone, Copy, PartialEq, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Topology {
    /// A cycle
    Ring,
    /// A line
    Path,
    /// Agent 0 joined to every other
    Star,
    /// Every pair joined
    Complete,
    /// A lattice with `rows` rows, by default as square as possible
    Grid,
    /// A grid that wraps around
    Torus,
    /// Random points of the unit square, joined within `radius`
    Geometric,
    /// Each pair joined with `probability`
    ErdosRenyi,
    /// A random graph in which every agent has `degree` neighbours
    Regular,
    /// A new digraph in every iteration: a random cycle, filled up to `degree` out-neighbours
    RandomDigraph,
}

/// A list, not a pair, because a pair would ignore a third number in silence.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Vec<usize>")]
pub(super) struct Edge(usize, usize);

impl TryFrom<Vec<usize>> for Edge {
    type Error = String;

    fn try_from(nodes: Vec<usize>) -> Result<Self, String> {
        match nodes[..] {
            [i, j] => Ok(Self(i, j)),
            _ => Err(format!("an edge is two node numbers, but found {nodes:?}")),
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct NetworkSpec {
    pub agents: Option<usize>,
    pub topology: Option<Topology>,
    pub file: Option<PathBuf>,
    pub edges: Option<Vec<Edge>>,
    pub sequence: Option<Vec<Vec<Edge>>>,
    #[serde(default)]
    pub directed: bool,
    pub weights: Option<Weights>,
    /// The user's own weights by rows, one matrix for each graph.
    pub matrix: Option<OneOrMany<Vec<Vec<f64>>>>,
    pub link_failure: Option<f64>,
    pub rows: Option<usize>,
    pub radius: Option<f64>,
    pub probability: Option<f64>,
    pub degree: Option<usize>,
}

impl Spec {
    /// The network if the spec gives its edges, which then fix the number of agents.
    pub(super) fn listed_network(&self) -> Result<Option<Network>, Failure> {
        let spec = &self.network;
        spec.check_keys().at(self.place("network"))?;
        if let Some(file) = &spec.file {
            let file = self.resolve(file);
            let list = read_edges(&file, spec.directed).map_err(Failure::input)?;
            terminal::note(&list.summary);
            if let Some(agents) = spec.agents.filter(|&agents| agents != list.nodes) {
                return Err(format!(
                    "the graph has {} nodes, but {agents} agents are asked for",
                    list.nodes
                ))
                .at(file.display());
            }
            let network = spec
                .graph(list.nodes, list.edges)
                .and_then(|graph| spec.weighted(vec![graph], self.seed()));
            let named = |error: Error| match error {
                Error::Disconnected { from, to, .. } => format!(
                    "the graph is not {}connected: no path leads from node {} to node {}",
                    if spec.directed { "strongly " } else { "" },
                    list.names[from],
                    list.names[to]
                ),
                other => other.to_string(),
            };
            return network.map(Some).map_err(named).at(file.display());
        }
        let (key, lists) = match (&spec.edges, &spec.sequence) {
            (Some(edges), _) => ("network.edges", std::slice::from_ref(edges)),
            (_, Some(sequence)) => ("network.sequence", &sequence[..]),
            _ => return Ok(None),
        };
        let largest = lists.iter().flatten().map(|&Edge(i, j)| i.max(j)).max().unwrap_or(0);
        let nodes = spec.agents.unwrap_or(largest.saturating_add(1));
        let graphs =
            lists.iter().map(|edges| spec.graph(nodes, edges.iter().map(|&Edge(i, j)| (i, j))));
        graphs
            .collect::<Result<_, _>>()
            .and_then(|graphs| spec.weighted(graphs, self.seed()))
            .map(Some)
            .at(self.place(key))
    }

    pub(super) fn generated_network(&self, agents: usize) -> Result<Network, Failure> {
        let spec = &self.network;
        let rng = &mut stream(self.seed(), 0, "graph");
        let rows = spec
            .rows
            .or_else(|| (1..=agents.isqrt()).rfind(|rows| agents.is_multiple_of(*rows)))
            .unwrap_or(1);
        if !agents.is_multiple_of(rows) {
            return Err(format!("{agents} agents do not fill {rows} rows"))
                .at(self.place("network.rows"));
        }
        // Random graphs become connected at a mean degree of ln N; the defaults are 2 to 3 times that.
        let density = (agents as f64).ln_1p() / agents as f64;
        let graph = match spec.topology.unwrap_or(Topology::Ring) {
            Topology::Ring if spec.directed && agents > 1 => {
                Graph::directed(agents, (0..agents).map(|i| (i, (i + 1) % agents)))
            }
            Topology::Ring => Graph::ring(agents),
            Topology::Path => Graph::path(agents),
            Topology::Star => Graph::star(agents),
            Topology::Complete => Graph::complete(agents),
            Topology::Grid => Graph::grid(rows, agents / rows),
            Topology::Torus => Graph::torus(rows, agents / rows),
            Topology::Geometric => {
                Graph::geometric(agents, spec.radius.unwrap_or(density.sqrt()), rng)
            }
            Topology::ErdosRenyi => Graph::erdos_renyi(
                agents,
                spec.probability.unwrap_or((2.0 * density).min(1.0)),
                rng,
            ),
            Topology::Regular => {
                Graph::regular(agents, spec.degree.unwrap_or(4.min(agents - 1)), rng)
            }
            Topology::RandomDigraph => {
                let degree = spec.degree.unwrap_or(2.min(agents - 1));
                let network = Network::random_digraph(agents, degree, self.seed());
                return network
                    .and_then(|network| spec.adjusted(network, self.seed()))
                    .at(self.place("network"));
            }
        };
        graph.and_then(|graph| spec.weighted(vec![graph], self.seed())).at(self.place("network"))
    }
}

impl NetworkSpec {
    /// Refuses keys that the others would make void.
    fn check_keys(&self) -> Result<(), String> {
        let sources = [
            self.topology.is_some(),
            self.file.is_some(),
            self.edges.is_some(),
            self.sequence.is_some(),
        ];
        if sources.iter().filter(|&&given| given).count() > 1 {
            return Err("give only one of `topology`, `file`, `edges` and `sequence`".into());
        }
        if self.weights.is_some() && self.matrix.is_some() {
            return Err("give only one of `weights` and `matrix`".into());
        }
        let directed = [Topology::Ring, Topology::RandomDigraph];
        if self.directed && self.topology.is_some_and(|topology| !directed.contains(&topology)) {
            return Err("this `topology` is undirected; `directed` goes with `ring`, `random-digraph`, `file`, `edges` or `sequence`".into());
        }
        let owners: [(&str, bool, &[Topology]); 4] = [
            ("rows", self.rows.is_some(), &[Topology::Grid, Topology::Torus]),
            ("radius", self.radius.is_some(), &[Topology::Geometric]),
            ("probability", self.probability.is_some(), &[Topology::ErdosRenyi]),
            ("degree", self.degree.is_some(), &[Topology::Regular, Topology::RandomDigraph]),
        ];
        match owners.iter().find(|(_, given, owners)| {
            *given && !self.topology.is_some_and(|topology| owners.contains(&topology))
        }) {
            Some((key, ..)) => Err(format!("`{key}` does not apply to this topology")),
            None => Ok(()),
        }
    }

    fn graph(
        &self,
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Graph, Error> {
        if self.directed { Graph::directed(nodes, edges) } else { Graph::undirected(nodes, edges) }
    }

    fn weighted(&self, graphs: Vec<Graph>, seed: u64) -> Result<Network, Error> {
        self.adjusted(Network::sequence(graphs)?, seed)
    }

    /// Applies the keys on weights and failures.
    fn adjusted(&self, mut network: Network, seed: u64) -> Result<Network, Error> {
        if let Some(weights) = self.weights {
            network = network.with_weights(weights)?;
        }
        if let Some(matrices) = &self.matrix {
            let matrices = matrices.as_slice().iter().map(|rows| sparse(rows));
            network = network.with_matrices(&matrices.collect::<Result<Vec<_>, _>>()?)?;
        }
        match self.link_failure {
            Some(probability) => network.with_link_failures(probability, seed),
            None => Ok(network),
        }
    }
}

fn sparse(rows: &[Vec<f64>]) -> Result<CsMat<f64>, Error> {
    let columns = matrix(rows).map_err(|cause| Error::Graph(format!("`matrix`: {cause}")))?.nrows();
    let mut entries = TriMat::new((rows.len(), columns));
    for (i, row) in rows.iter().enumerate() {
        row.iter().enumerate().for_each(|(j, &weight)| entries.add_triplet(i, j, weight));
    }
    Ok(entries.to_csr())
}
