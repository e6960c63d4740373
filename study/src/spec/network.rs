//! The `[network]` table.

use std::path::PathBuf;

use proxnet_solvers::Error as Refusal;
use proxnet_solvers::input::{EdgeOptions, NodeOrder, read_edges_with};
use proxnet_solvers::memory;
use proxnet_solvers::network::{Graph, Network, Weights};
use proxnet_solvers::sprs::{CsMat, TriMat};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::fingerprint::{hash, hash_graph};
use super::values::{OneOrMany, matrix};
use super::{Spec, Topology};
use crate::Monitor;
use crate::error::{At, Error};

/// How an edge list's nodes become agents.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
#[serde(rename_all = "kebab-case")]
pub enum NodeOrderName {
    /// Integer ids ascending; names in natural order
    Sorted,
    /// As the file first mentions them, like networkx
    Appearance,
}

/// A list, not a pair, because a pair would ignore a third number in silence.
#[derive(Clone, Copy, Serialize, Deserialize)]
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

/// The `[network]` table.
#[derive(Clone, Default, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the fields are the keys")]
#[serde(deny_unknown_fields, expecting = "a table under [network]")]
pub struct NetworkSpec {
    pub agents: Option<usize>,
    pub topology: Option<Topology>,
    pub file: Option<PathBuf>,
    pub header: Option<bool>,
    pub node_order: Option<NodeOrderName>,
    pub(super) edges: Option<Vec<Edge>>,
    pub(super) sequence: Option<Vec<Vec<Edge>>>,
    #[serde(default)]
    pub directed: bool,
    pub weights: Option<Weights>,
    /// The user's own weights by rows, one matrix for each graph.
    pub(super) matrix: Option<OneOrMany<Vec<Vec<f64>>>>,
    pub link_failure: Option<f64>,
    pub rows: Option<usize>,
    pub radius: Option<f64>,
    pub probability: Option<f64>,
    pub degree: Option<usize>,
}

/// A network, and the hash of its graphs and weights.
pub(super) struct Wired {
    pub network: Network,
    pub fingerprint: u64,
}

impl Spec {
    /// The network if the spec gives its edges, which then fix the number of agents.
    pub(super) fn listed_network(&self, monitor: &dyn Monitor) -> Result<Option<Wired>, Error> {
        let spec = &self.network;
        spec.check_keys().at(self.place("network"))?;
        if let Some(file) = &spec.file {
            let file = self.resolve(file);
            let list = read_edges_with(&file, &spec.edge_options()).map_err(Error::input)?;
            monitor.note(&list.summary.to_string());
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
            let named = |error: Refusal| match error {
                Refusal::Disconnected { from, to, .. } => format!(
                    "the graph is not {}connected: no path leads from node {} to node {}; add edges, or keep one component",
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
        check_sequence(nodes, lists.len()).at(self.place(key))?;
        let graphs =
            lists.iter().map(|edges| spec.graph(nodes, edges.iter().map(|&Edge(i, j)| (i, j))));
        graphs
            .collect::<Result<_, _>>()
            .and_then(|graphs| spec.weighted(graphs, self.seed()))
            .map(Some)
            .at(self.place(key))
    }
}

/// Every graph of a sequence has a degree and a row of weights for every node, however few its edges.
fn check_sequence(nodes: usize, graphs: usize) -> Result<(), Refusal> {
    let (rows, what) = (nodes as f64 * graphs as f64, format!("{graphs} graphs of {nodes} nodes"));
    if graphs == 1 {
        return Ok(());
    }
    if rows > 1e8 {
        return Err(Refusal::Graph(format!("{what} are above the limit of 1e8 nodes in all")));
    }
    memory::require(what, 32.0 * rows)
}

impl NetworkSpec {
    /// Whether the user chose a graph.
    pub(crate) fn is_stated(&self) -> bool {
        self.is_listed() || self.topology.is_some() || self.directed || self.link_failure.is_some()
    }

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
        if self.file.is_none() && (self.header.is_some() || self.node_order.is_some()) {
            return Err("`header` and `node_order` go with `file`".into());
        }
        let directed = [Topology::Ring, Topology::RandomDigraph];
        if self.directed && self.topology.is_some_and(|topology| !directed.contains(&topology)) {
            return Err("this `topology` is undirected; `directed` goes with `ring`, `random-digraph`, `file`, `edges` or `sequence`".into());
        }
        match self.topology_keys().into_iter().find(|(_, given, applies)| *given && !applies) {
            Some((key, ..)) => Err(format!("`{key}` does not apply to this topology")),
            None => Ok(()),
        }
    }

    /// Each key that only some topologies take, whether it is given, and whether this one does.
    fn topology_keys(&self) -> [(&str, bool, bool); 4] {
        let is_among = |owners: &[Topology]| self.topology.is_some_and(|it| owners.contains(&it));
        [
            ("rows", self.rows.is_some(), is_among(&[Topology::Grid, Topology::Torus])),
            ("radius", self.radius.is_some(), is_among(&[Topology::Geometric])),
            ("probability", self.probability.is_some(), is_among(&[Topology::ErdosRenyi])),
            (
                "degree",
                self.degree.is_some(),
                is_among(&[Topology::Regular, Topology::RandomDigraph]),
            ),
        ]
    }

    /// Forgets the graph for another, and keeps only the keys that this `topology` takes too.
    pub(super) fn clear_graph(&mut self, topology: Option<Topology>) {
        (self.topology, self.file, self.edges, self.sequence, self.matrix) =
            (topology, None, None, None, None);
        (self.header, self.node_order) = (None, None);
        let [rows, radius, probability, degree] = self.topology_keys().map(|key| key.2);
        (self.rows, self.radius) = (self.rows.filter(|_| rows), self.radius.filter(|_| radius));
        (self.probability, self.degree) =
            (self.probability.filter(|_| probability), self.degree.filter(|_| degree));
    }

    fn edge_options(&self) -> EdgeOptions {
        let mut options = EdgeOptions::default();
        (options.directed, options.header) = (self.directed, self.header);
        if let Some(NodeOrderName::Appearance) = self.node_order {
            options.node_order = NodeOrder::Appearance;
        }
        options
    }

    pub(super) fn is_listed(&self) -> bool {
        self.file.is_some() || self.edges.is_some() || self.sequence.is_some()
    }

    /// The rule for the weights, unless there is a `matrix`.
    pub(super) fn rule(&self, agents: usize) -> Option<Weights> {
        // A generated graph of one agent is undirected.
        let directed = match self.topology {
            None if self.is_listed() => self.directed,
            topology => agents > 1 && (self.directed || topology == Some(Topology::RandomDigraph)),
        };
        let usual = if directed { Weights::PushSum } else { Weights::Metropolis };
        self.weights.or(self.matrix.is_none().then_some(usual))
    }

    fn graph(
        &self,
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Graph, Refusal> {
        if self.directed { Graph::directed(nodes, edges) } else { Graph::undirected(nodes, edges) }
    }

    pub(super) fn weighted(&self, graphs: Vec<Graph>, seed: u64) -> Result<Wired, Refusal> {
        let hashes = json!(graphs.iter().map(hash_graph).collect::<Vec<_>>());
        self.adjusted(Network::sequence(graphs)?, hashes, seed)
    }

    /// Applies the keys on weights and failures to a network whose `graphs` are so identified.
    pub(super) fn adjusted(
        &self,
        mut network: Network,
        graphs: Value,
        seed: u64,
    ) -> Result<Wired, Refusal> {
        if let Some(weights) = self.weights {
            network = network.with_weights(weights)?;
        }
        if let Some(matrices) = &self.matrix {
            let matrices = matrices.as_slice().iter().map(|rows| sparse(rows));
            network = network.with_matrices(&matrices.collect::<Result<Vec<_>, _>>()?)?;
        }
        if let Some(probability) = self.link_failure {
            network = network.with_link_failures(probability, seed)?;
        }
        let fingerprint = hash(&json!({
            "graphs": graphs,
            "weights": self.rule(network.agents()),
            "matrix": self.matrix.as_ref().map(OneOrMany::as_slice),
            "link_failure": self.link_failure.filter(|&probability| probability > 0.0),
            "seed": network.is_random().then_some(seed),
        }));
        Ok(Wired { network, fingerprint })
    }
}

fn sparse(rows: &[Vec<f64>]) -> Result<CsMat<f64>, Refusal> {
    let columns =
        matrix(rows).map_err(|cause| Refusal::Graph(format!("`matrix`: {cause}")))?.nrows();
    let mut entries = TriMat::new((rows.len(), columns));
    for (i, row) in rows.iter().enumerate() {
        row.iter().enumerate().for_each(|(j, &weight)| entries.add_triplet(i, j, weight));
    }
    Ok(entries.to_csr())
}
