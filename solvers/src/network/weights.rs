//! Mixing matrices.

use serde::{Deserialize, Serialize};
use sprs::{CsMat, TriMat};

use super::Graph;
use crate::Error;

/// A rule for receiver i's weight on a sender j, in terms of the degrees d.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Weights {
    /// 1/(1 + max(d_i, d_j)), and the rest on i itself. Symmetric; undirected graphs only.
    Metropolis,
    /// 1/(1 + d_j), with j's out-degree, also for j = i. Columns sum to 1.
    PushSum,
    /// 1/d_i, and nothing on i itself: the W of Prox-PDA's (23). Rows sum to 1; undirected graphs only.
    NeighbourMean,
}

impl Weights {
    pub(super) fn matrix(self, graph: &Graph) -> Result<CsMat<f64>, Error> {
        if graph.is_directed() && self != Self::PushSum {
            return Err(Error::Graph("a directed graph takes only push-sum weights".into()));
        }
        let nodes = graph.nodes();
        let degree = |node: usize| graph.degrees()[node] as f64;
        let mut matrix = TriMat::new((nodes, nodes));
        let mut received = vec![0.0; nodes];
        for (sender, receiver) in graph.links() {
            let weight = 1.0
                / match self {
                    Self::Metropolis => 1.0 + degree(sender).max(degree(receiver)),
                    Self::PushSum => 1.0 + degree(sender),
                    Self::NeighbourMean => degree(receiver),
                };
            matrix.add_triplet(receiver, sender, weight);
            received[receiver] += weight;
        }
        for (node, received) in received.into_iter().enumerate() {
            let own = match self {
                Self::PushSum => 1.0 / (1.0 + degree(node)),
                Self::NeighbourMean if degree(node) > 0.0 => 0.0,
                _ => 1.0 - received,
            };
            matrix.add_triplet(node, node, own);
        }
        Ok(matrix.to_csr())
    }
}

/// Whether the entries sum to 1, up to rounding, along each line that `line` picks from a position.
pub(super) fn sums_to_one(matrix: &CsMat<f64>, line: impl Fn((usize, usize)) -> usize) -> bool {
    let mut sums = vec![(0.0, 0.0); matrix.rows()];
    for (weight, position) in matrix {
        let (sum, terms) = &mut sums[line(position)];
        *sum += weight;
        *terms += 1.0;
    }
    sums.iter().all(|(sum, terms)| f64::abs(sum - 1.0) <= 2.0 * terms * f64::EPSILON)
}
