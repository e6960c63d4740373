//! The operator M of a method on a graph, and the range of its eigenvalues.

use nalgebra::DMatrix;
use proxnet_solvers::algorithms::Equations;
use proxnet_solvers::network::Network;
use proxnet_solvers::settled_extremes;

use super::NoProof;
use super::values::with_digits;
use crate::Operator;

/// How far beyond the estimates the range goes, so that the checker can confirm it.
const MARGIN: f64 = 6e-4;

/// Above this many agents, the top of the range is one that needs no factorisation to confirm.
const MANY_AGENTS: usize = 2000;

const MAX_AGENTS: usize = 100_000;

/// M = B⁻¹A, for a weighted Laplacian A and a diagonal B.
pub(super) struct Modes {
    pub operator: Operator,
    pub edges: Vec<(usize, usize)>,
    /// Empty if all are 1.
    pub weights: Vec<f64>,
    /// The diagonal of B.
    pub masses: Vec<f64>,
    /// Estimates of the least eigenvalue above 0, and of the largest.
    pub extremes: [f64; 2],
    /// A range that holds them.
    pub range: [f64; 2],
}

impl Modes {
    pub fn new(equations: &Equations, network: &Network) -> Result<Self, NoProof> {
        let refused = |cause: &str| NoProof(cause.into());
        let graph = network.edge_graph().map_err(|_| {
            refused("the proofs need a fixed, undirected graph of at least two agents")
        })?;
        if graph.nodes() > MAX_AGENTS {
            return Err(NoProof(format!(
                "the spectrum of a graph of over {MAX_AGENTS} agents is not computed"
            )));
        }
        let operator = match ["W", "K", "D"].map(|name| equations.mentions(name)) {
            [true, false, false] => Operator::Mixing,
            [true, ..] => {
                return Err(refused("it uses both W and K or D, which have no common modes"));
            }
            [false, true, false] => Operator::Laplacian,
            [false, true, true] => Operator::WeightedLaplacian,
            [false, false, _] => {
                return Err(refused(
                    "it uses neither W nor K, so its agents never hear of each other",
                ));
            }
        };
        let mut edges: Vec<_> = graph.edges().iter().map(|&(i, j)| (i.min(j), i.max(j))).collect();
        edges.sort_unstable();
        let mut weights = Vec::new();
        if operator == Operator::Mixing {
            let mixing = network.mixing(1);
            let weight = |&(i, j): &(usize, usize)| {
                mixing.get(i, j).copied().filter(|it| mixing.get(j, i) == Some(it))
            };
            weights =
                edges.iter().map(weight).collect::<Option<_>>().ok_or_else(|| {
                    refused("the proofs need symmetric weights, such as Metropolis")
                })?;
        }
        let mass = |&degree: &usize| {
            if operator == Operator::WeightedLaplacian { degree as f64 } else { 1.0 }
        };
        let masses = graph.degrees().iter().map(mass).collect();
        let mut modes =
            Self { operator, edges, weights, masses, extremes: [0.0; 2], range: [0.0; 2] };
        modes.find_range();
        Ok(modes)
    }

    fn links(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.edges
            .iter()
            .enumerate()
            .map(|(index, &(i, j))| (i, j, self.weights.get(index).copied().unwrap_or(1.0)))
    }

    /// It works on B^½ M B^−½, with the eigenvalue 0 moved to the mean of the others.
    fn find_range(&mut self) {
        let (roots, total) = (
            Vec::from_iter(self.masses.iter().map(|mass| mass.sqrt())),
            self.masses.iter().sum::<f64>(),
        );
        let mut diagonal = vec![0.0; roots.len()];
        self.links().for_each(|(i, j, weight)| {
            [i, j].into_iter().for_each(|end| diagonal[end] += weight / self.masses[end])
        });
        let mean = diagonal.iter().sum::<f64>() / (roots.len() - 1) as f64;
        let links: Vec<_> =
            self.links().map(|(i, j, weight)| (i, j, weight / (roots[i] * roots[j]))).collect();
        self.extremes = settled_extremes(roots.len(), &|v, out| {
            let along = mean / total * v.iter().zip(&roots).map(|(v, root)| v * root).sum::<f64>();
            (0..v.len()).for_each(|i| out[i] = diagonal[i] * v[i] + along * roots[i]);
            for &(i, j, weight) in &links {
                out[i] -= weight * v[j];
                out[j] -= weight * v[i];
            }
        });
        let discs = 2.0 * diagonal.iter().copied().fold(0.0, f64::max);
        let top = if roots.len() > MANY_AGENTS { discs } else { self.extremes[1] };
        self.range = [self.extremes[0] * (1.0 - MARGIN), top * (1.0 + MARGIN)]
            .map(|end| with_digits(end, 5));
    }

    pub fn least_mass(&self) -> f64 {
        self.masses.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// B^½ M B^−½.
    pub fn symmetric(&self) -> DMatrix<f64> {
        let mut matrix = DMatrix::zeros(self.masses.len(), self.masses.len());
        for (i, j, weight) in self.links() {
            for (i, j) in [(i, j), (j, i)] {
                matrix[(i, i)] += weight / self.masses[i];
                matrix[(i, j)] = -weight / (self.masses[i] * self.masses[j]).sqrt();
            }
        }
        matrix
    }
}
