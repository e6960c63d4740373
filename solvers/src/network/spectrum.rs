//! Extreme eigenvalues of a graph's matrices: exact on small graphs, safe bounds on large ones.

use nalgebra::DMatrix;
use serde::Serialize;
use sprs::CsMat;

use super::Graph;
use crate::eigenvalues::ascending;

/// Up to this many nodes the matrices are made dense and solved exactly.
const EXACT_NODES: usize = 512;

/// The extreme eigenvalues of the Laplacian A'A and the signless Laplacian B'B.
///
/// Above 512 nodes these are bounds on the safe side: from below for the smallest eigenvalues and
/// from above for the largest.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spectrum {
    /// The smallest non-zero eigenvalue of A'A, the algebraic connectivity.
    pub connectivity: f64,
    /// The largest eigenvalue of A'A.
    pub laplacian_largest: f64,
    /// The smallest eigenvalue of B'B.
    pub signless_smallest: f64,
    /// The largest eigenvalue of B'B.
    pub signless_largest: f64,
    /// Whether these are the eigenvalues themselves, to rounding.
    pub exact: bool,
}

fn eigenvalues(matrix: &CsMat<f64>) -> Vec<f64> {
    let mut dense = DMatrix::zeros(matrix.rows(), matrix.cols());
    matrix.iter().for_each(|(&entry, position)| dense[position] = entry);
    ascending(&dense)
}

/// A lower bound on the connectivity. For x of mean 0, ‖x‖² ≤ Σ (x_i − x_0)², and along a shortest
/// path (x_i − x_0)² ≤ hops_i x'A'Ax. A dense graph has the better bound 2 d_min − N + 2, because
/// the complement's Laplacian has no eigenvalue above twice its largest degree.
fn connectivity_bound(graph: &Graph) -> f64 {
    let Ok(total_hops) = graph.total_hops() else { return 0.0 };
    let least_degree = graph.degrees().iter().copied().min().unwrap_or(0);
    (1.0 / total_hops as f64).max(2.0 * least_degree as f64 - graph.nodes() as f64 + 2.0)
}

impl Spectrum {
    pub(super) fn of(graph: &Graph) -> Self {
        let nodes = graph.nodes();
        if nodes > EXACT_NODES {
            // Gershgorin's discs of the edge-by-edge matrices AA' and BB'.
            let sums = graph.edges().iter().map(|&(i, j)| graph.degrees()[i] + graph.degrees()[j]);
            let largest = sums.max().unwrap_or(0) as f64;
            return Self {
                connectivity: connectivity_bound(graph),
                laplacian_largest: largest.min(nodes as f64),
                signless_smallest: 0.0,
                signless_largest: largest,
                exact: false,
            };
        }
        let (signed, signless) =
            (eigenvalues(&graph.laplacian()), eigenvalues(&graph.signless_laplacian()));
        Self {
            connectivity: signed[1],
            laplacian_largest: signed[nodes - 1],
            signless_smallest: signless[0].max(0.0),
            signless_largest: signless[nodes - 1],
            exact: true,
        }
    }
}

/// The extreme eigenvalues of a symmetric mixing matrix W, apart from its eigenvalue 1.
///
/// Above 512 nodes both are bounds from below.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MixingSpectrum {
    /// 1 minus the second largest eigenvalue; 1 for a single agent.
    pub gap: f64,
    /// The smallest eigenvalue.
    pub smallest: f64,
    /// Whether these are the eigenvalues themselves, to rounding.
    pub exact: bool,
}

impl MixingSpectrum {
    pub(super) fn of(graph: &Graph, matrix: &CsMat<f64>) -> Self {
        if graph.nodes() > EXACT_NODES {
            let least = |diagonal: bool| {
                let entries = matrix.iter().filter(|(_, (i, j))| (i == j) == diagonal);
                entries.fold(1.0_f64, |least, (&weight, _)| least.min(weight))
            };
            // I − W is at least the least link weight times A'A; the other bound is Gershgorin's.
            return Self {
                gap: least(false) * connectivity_bound(graph),
                smallest: 2.0 * least(true) - 1.0,
                exact: false,
            };
        }
        let values = eigenvalues(matrix);
        Self {
            gap: 1.0 - values.iter().rev().nth(1).unwrap_or(&0.0),
            smallest: values[0],
            exact: true,
        }
    }
}
