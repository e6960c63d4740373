//! Undirected graphs of fixed shape.

use super::graph::{Graph, check_size};
use crate::Error;

impl Graph {
    /// A cycle; on two nodes, one edge.
    pub fn ring(nodes: usize) -> Result<Self, Error> {
        Self::torus(1, nodes)
    }

    /// Nodes in a line.
    pub fn path(nodes: usize) -> Result<Self, Error> {
        Self::grid(1, nodes)
    }

    /// Node 0 joined to every other.
    pub fn star(nodes: usize) -> Result<Self, Error> {
        Self::undirected(nodes, (1..nodes).map(|leaf| (0, leaf)))
    }

    /// Every pair joined.
    pub fn complete(nodes: usize) -> Result<Self, Error> {
        check_size(nodes, (nodes as f64).powi(2) / 2.0)?;
        Self::undirected(nodes, (0..nodes).flat_map(|i| (0..i).map(move |j| (j, i))))
    }

    /// A lattice, numbered row by row.
    pub fn grid(rows: usize, columns: usize) -> Result<Self, Error> {
        Self::lattice(rows, columns, false)
    }

    /// A lattice whose rows and columns wrap around.
    pub fn torus(rows: usize, columns: usize) -> Result<Self, Error> {
        Self::lattice(rows, columns, true)
    }

    fn lattice(rows: usize, columns: usize, wrap: bool) -> Result<Self, Error> {
        let nodes = rows.saturating_mul(columns);
        check_size(nodes, nodes as f64)?;
        let edges = (0..nodes).flat_map(|node| {
            let (row, column) = (node / columns, node % columns);
            let right =
                (wrap || column + 1 < columns).then_some(row * columns + (column + 1) % columns);
            let below = (wrap || row + 1 < rows).then_some((row + 1) % rows * columns + column);
            right
                .into_iter()
                .chain(below)
                .filter(move |&other| other != node)
                .map(move |other| (node, other))
        });
        Self::undirected(nodes, edges)
    }
}
