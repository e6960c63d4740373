//! Graphs and their sparse matrices.

use std::collections::VecDeque;
use std::sync::OnceLock;

use sprs::{CsMat, TriMat};

use super::Spectrum;
use crate::{Error, memory};

/// The most nodes, and the most edges, of a graph. Larger ones are refused before memory is allocated.
const SIZE_LIMIT: usize = 100_000_000;

pub(super) fn check_size(nodes: usize, edges: f64) -> Result<(), Error> {
    if nodes == 0 || nodes > SIZE_LIMIT || edges > SIZE_LIMIT as f64 {
        return Err(Error::Graph(format!(
            "a graph needs at least 1 node and at most 1e8 nodes and edges; this one has {nodes} nodes and about {edges:.0} edges"
        )));
    }
    // Assembling the Laplacian takes the most.
    require_memory(nodes, edges, 400.0)
}

/// Checks that memory can hold a graph of this size, with so many bytes for each edge.
pub(super) fn require_memory(nodes: usize, edges: f64, edge_bytes: f64) -> Result<(), Error> {
    let what = format_args!("a graph of {nodes} nodes and about {edges:.0} edges");
    memory::require(what, 96.0 * nodes as f64 + edge_bytes * edges)
}

/// A simple graph on the nodes 0..N.
#[derive(Clone, Debug)]
pub struct Graph {
    edges: Vec<(usize, usize)>,
    degrees: Vec<usize>,
    directed: bool,
    spectrum: OnceLock<Spectrum>,
    /// What [`total_hops`](Self::total_hops) gives.
    reach: OnceLock<Result<usize, usize>>,
}

impl Graph {
    /// An undirected graph. An edge given twice, in either order, counts once.
    pub fn undirected(
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        Self::build(nodes, edges.into_iter().map(|(i, j)| (i.min(j), i.max(j))), false)
    }

    /// A directed graph, in which (i, j) means that i sends to j.
    pub fn directed(
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        Self::build(nodes, edges.into_iter(), true)
    }

    fn build(
        nodes: usize,
        edges: impl Iterator<Item = (usize, usize)>,
        directed: bool,
    ) -> Result<Self, Error> {
        check_size(nodes, edges.size_hint().0 as f64)?;
        let (listed, mut edges) = (edges, Vec::new());
        for edge in listed {
            memory::grow("the edges", &mut edges, 1)?;
            edges.push(edge);
        }
        edges.sort_unstable();
        edges.dedup();
        check_size(nodes, edges.len() as f64)?;
        let mut degrees = vec![0; nodes];
        for &(i, j) in &edges {
            if i == j || i.max(j) >= nodes {
                return Err(Error::Graph(format!(
                    "the edge [{i}, {j}] must join two different nodes from 0 to {}",
                    nodes - 1
                )));
            }
            degrees[i] += 1;
            degrees[j] += usize::from(!directed);
        }
        Ok(Self { edges, degrees, directed, spectrum: OnceLock::new(), reach: OnceLock::new() })
    }

    /// The edges of `graphs`, which have the nodes and the kind of `like`.
    pub(super) fn union<'a>(
        like: &Self,
        graphs: impl Iterator<Item = &'a Self>,
    ) -> Result<Self, Error> {
        let edges = graphs.flat_map(|graph| graph.edges.iter().copied());
        Self::build(like.nodes(), edges, like.directed)
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.degrees.len()
    }

    /// The edges in ascending order; an undirected one has its smaller node first.
    pub fn edges(&self) -> &[(usize, usize)] {
        &self.edges
    }

    /// How many nodes each node sends to.
    pub fn degrees(&self) -> &[usize] {
        &self.degrees
    }

    /// Whether edges carry messages one way only.
    pub fn is_directed(&self) -> bool {
        self.directed
    }

    /// Every (sender, receiver) pair.
    pub(super) fn links(&self) -> impl Iterator<Item = (usize, usize)> {
        let back = if self.directed { &[] } else { &self.edges[..] };
        self.edges.iter().copied().chain(back.iter().map(|&(i, j)| (j, i)))
    }

    /// The edge-by-node incidence matrix A: the row of edge (i, j) has 1 at i and −1 at j.
    pub fn incidence(&self) -> CsMat<f64> {
        let mut matrix =
            TriMat::with_capacity((self.edges.len(), self.nodes()), 2 * self.edges.len());
        for (row, &(i, j)) in self.edges.iter().enumerate() {
            matrix.add_triplet(row, i, 1.0);
            matrix.add_triplet(row, j, -1.0);
        }
        matrix.to_csr()
    }

    /// B = |A|, entry by entry.
    pub fn signless_incidence(&self) -> CsMat<f64> {
        self.incidence().map(|entry| entry.abs())
    }

    /// The Laplacian A'A.
    pub fn laplacian(&self) -> CsMat<f64> {
        let mut matrix = TriMat::with_capacity((self.nodes(), self.nodes()), 4 * self.edges.len());
        for &(i, j) in &self.edges {
            for (row, column, entry) in [(i, i, 1.0), (j, j, 1.0), (i, j, -1.0), (j, i, -1.0)] {
                matrix.add_triplet(row, column, entry);
            }
        }
        matrix.to_csr()
    }

    /// The signless Laplacian B'B.
    pub fn signless_laplacian(&self) -> CsMat<f64> {
        self.laplacian().map(|entry| entry.abs())
    }

    /// The extreme eigenvalues of both Laplacians, computed on first use.
    pub fn spectrum(&self) -> Result<Spectrum, Error> {
        if self.directed || self.nodes() < 2 {
            return Err(Error::Graph(
                "only an undirected graph with two or more nodes has a Laplacian spectrum".into(),
            ));
        }
        self.check_connected()?;
        Ok(*self.spectrum.get_or_init(|| Spectrum::of(self)))
    }

    /// Whether the nodes reachable from node 0 split into two sides with no edge inside either.
    pub fn is_bipartite(&self) -> bool {
        let hops = self.hops_from_first(false);
        self.edges.iter().all(|&(i, j)| hops[i].zip(hops[j]).is_none_or(|(a, b)| a % 2 != b % 2))
    }

    /// Checks that every node can reach every other.
    pub fn check_connected(&self) -> Result<(), Error> {
        self.total_hops().map_err(|to| Error::Disconnected { from: 0, to })?;
        let unreached = || self.hops_from_first(true).iter().position(Option::is_none);
        match self.directed.then(unreached).flatten() {
            Some(from) => Err(Error::Disconnected { from, to: 0 }),
            None => Ok(()),
        }
    }

    /// The sum of the distances from node 0, or the first node that it does not reach.
    pub(super) fn total_hops(&self) -> Result<usize, usize> {
        let hops = || self.hops_from_first(false).into_iter().enumerate();
        *self.reach.get_or_init(|| hops().map(|(node, hops)| hops.ok_or(node)).sum())
    }

    /// Breadth-first distances from node 0, or to it if `reversed`.
    pub(super) fn hops_from_first(&self, reversed: bool) -> Vec<Option<usize>> {
        let links = || self.links().map(|(i, j)| if reversed { (j, i) } else { (i, j) });
        // A counting sort by sender, after which node i sends to `receivers[starts[i]..starts[i + 1]]`.
        let mut starts = vec![0; self.nodes() + 1];
        links().for_each(|(sender, _)| starts[sender] += 1);
        (0..self.nodes()).for_each(|node| starts[node + 1] += starts[node]);
        let mut receivers = vec![0; starts[self.nodes()]];
        for (sender, receiver) in links() {
            starts[sender] -= 1;
            receivers[starts[sender]] = receiver;
        }
        let mut hops = vec![None; self.nodes()];
        hops[0] = Some(0);
        let mut queue = VecDeque::from([(0, 0)]);
        while let Some((node, distance)) = queue.pop_front() {
            for &next in &receivers[starts[node]..starts[node + 1]] {
                if hops[next].is_none() {
                    hops[next] = Some(distance + 1);
                    queue.push_back((next, distance + 1));
                }
            }
        }
        hops
    }
}
