//! Who talks to whom: graphs, their matrices and spectra, and mixing weights.

mod graph;
mod random_graphs;
mod spectrum;
mod topologies;
mod weights;

use std::sync::OnceLock;

use sprs::CsMat;

pub use graph::Graph;
pub use spectrum::{MixingSpectrum, Spectrum};
pub use weights::Weights;

use crate::Error;

/// A connected graph, or a repeating sequence of graphs with a connected union, with mixing weights.
#[derive(Clone, Debug)]
pub struct Network {
    graphs: Vec<Graph>,
    mixing: Vec<CsMat<f64>>,
    mixing_spectrum: OnceLock<MixingSpectrum>,
}

impl Network {
    /// A fixed network, with Metropolis weights if it is undirected and push-sum weights if not.
    pub fn new(graph: Graph) -> Result<Self, Error> {
        Self::sequence(vec![graph])
    }

    /// A network that cycles through `graphs`; the first produces iterate 1.
    pub fn sequence(graphs: Vec<Graph>) -> Result<Self, Error> {
        let first = graphs
            .first()
            .ok_or_else(|| Error::Graph("a sequence needs at least one graph".into()))?;
        if graphs.iter().any(|graph| {
            graph.nodes() != first.nodes() || graph.is_directed() != first.is_directed()
        }) {
            return Err(Error::Graph("the graphs of a sequence must have the same nodes and be all directed or all undirected".into()));
        }
        if graphs.len() == 1 {
            first.check_connected()
        } else {
            Graph::union(&graphs)?.check_connected()
        }?;
        let weights = if first.is_directed() { Weights::PushSum } else { Weights::Metropolis };
        Self { graphs, mixing: Vec::new(), mixing_spectrum: OnceLock::new() }.with_weights(weights)
    }

    /// The same graphs with other weights.
    pub fn with_weights(self, weights: Weights) -> Result<Self, Error> {
        let mixing =
            self.graphs.iter().map(|graph| weights.matrix(graph)).collect::<Result<_, _>>()?;
        Ok(Self { graphs: self.graphs, mixing, mixing_spectrum: OnceLock::new() })
    }

    /// The number of agents.
    pub fn agents(&self) -> usize {
        self.graphs[0].nodes()
    }

    /// The graph, if it is undirected and never changes.
    pub fn fixed_undirected(&self) -> Option<&Graph> {
        match &self.graphs[..] {
            [graph] if !graph.is_directed() => Some(graph),
            _ => None,
        }
    }

    /// The mixing matrix W that produces iterate `iteration`, counted from 1. Entry (i, j) is
    /// receiver i's weight on sender j; the diagonal and every link are stored, even if 0.
    pub fn mixing(&self, iteration: u64) -> &CsMat<f64> {
        &self.mixing[(iteration.saturating_sub(1) % self.mixing.len() as u64) as usize]
    }

    /// Whether the rows of every mixing matrix sum to 1, so that mixing keeps a consensus.
    pub fn is_row_stochastic(&self) -> bool {
        self.mixing.iter().all(|matrix| weights::sums_to_one(matrix, |(row, _)| row))
    }

    /// Whether the columns of every mixing matrix sum to 1, so that mixing keeps the agents' sum.
    pub fn is_column_stochastic(&self) -> bool {
        self.mixing.iter().all(|matrix| weights::sums_to_one(matrix, |(_, column)| column))
    }

    /// The extreme eigenvalues of W, if the network is fixed and W is symmetric.
    pub fn mixing_spectrum(&self) -> Option<MixingSpectrum> {
        let (graph, matrix) = (self.fixed_undirected()?, &self.mixing[0]);
        let symmetric = matrix.iter().all(|(weight, (i, j))| matrix.get(j, i) == Some(weight));
        symmetric.then(|| *self.mixing_spectrum.get_or_init(|| MixingSpectrum::of(graph, matrix)))
    }

    /// The graph of a method that exchanges over edges, or why the network has none.
    pub(crate) fn edge_graph(&self) -> Result<&Graph, Error> {
        match self.fixed_undirected() {
            None => Err(Error::Unsupported("it needs a fixed, undirected network".into())),
            Some(graph) if graph.nodes() < 2 => {
                Err(Error::Unsupported("it needs at least two agents".into()))
            }
            Some(graph) => Ok(graph),
        }
    }
}
