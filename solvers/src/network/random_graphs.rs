//! Random connected undirected graphs, in time linear in nodes plus edges.

use std::collections::{HashMap, HashSet};

use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use super::graph::{Graph, check_size};
use crate::error::{Error, fraction, positive};

const ATTEMPTS: usize = 200;

/// Redraws until the graph is connected. `draw` may give up on an attempt.
fn connected(
    nodes: usize,
    remedy: &str,
    mut draw: impl FnMut() -> Option<Vec<(usize, usize)>>,
) -> Result<Graph, Error> {
    for edges in (0..ATTEMPTS).filter_map(|_| draw()) {
        let graph = Graph::undirected(nodes, edges)?;
        if graph.check_connected().is_ok() {
            return Ok(graph);
        }
    }
    Err(Error::Graph(format!(
        "none of {ATTEMPTS} random graphs on {nodes} nodes was connected; raise `{remedy}`"
    )))
}

impl Graph {
    /// Uniform points of the unit square, joined when within `radius`; redrawn until connected.
    pub fn geometric(nodes: usize, radius: f64, rng: &mut impl Rng) -> Result<Self, Error> {
        let share = (std::f64::consts::PI * positive("radius", radius)?.powi(2)).min(1.0);
        check_size(nodes, share * (nodes as f64).powi(2) / 2.0)?;
        connected(nodes, "radius", || {
            let points: Vec<[f64; 2]> = (0..nodes).map(|_| rng.random()).collect();
            // Neighbours lie in the same or an adjacent square of side `radius`.
            let mut squares: HashMap<[i64; 2], Vec<usize>> = HashMap::new();
            let mut edges = Vec::new();
            for (i, point) in points.iter().enumerate() {
                let [u, v] = point.map(|coordinate| (coordinate / radius).min(1e15) as i64);
                let nearby =
                    (0..9).filter_map(|k| squares.get(&[u + k / 3 - 1, v + k % 3 - 1])).flatten();
                let close = |j: &&usize| {
                    (point[0] - points[**j][0]).hypot(point[1] - points[**j][1]) <= radius
                };
                edges.extend(nearby.filter(close).map(|&j| (j, i)));
                squares.entry([u, v]).or_default().push(i);
            }
            Some(edges)
        })
    }

    /// Each pair joined with this `probability`; redrawn until connected.
    pub fn erdos_renyi(nodes: usize, probability: f64, rng: &mut impl Rng) -> Result<Self, Error> {
        check_size(nodes, fraction("probability", probability)? * (nodes as f64).powi(2) / 2.0)?;
        connected(nodes, "probability", || {
            let mut edges = Vec::new();
            for i in 1..nodes {
                let mut j = 0_usize;
                loop {
                    // The number of absent pairs before the next edge is geometric.
                    let gap = (-rng.random::<f64>()).ln_1p() / (-probability).ln_1p();
                    j = j.saturating_add(gap as usize);
                    if j >= i {
                        break;
                    }
                    edges.push((j, i));
                    j += 1;
                }
            }
            Some(edges)
        })
    }

    /// Every node has `degree` neighbours; redrawn until connected. Close to uniform, not exactly so.
    pub fn regular(nodes: usize, degree: usize, rng: &mut impl Rng) -> Result<Self, Error> {
        check_size(nodes, nodes as f64 * degree as f64 / 2.0)?;
        if degree >= nodes || nodes * degree % 2 == 1 {
            return Err(Error::Graph(format!(
                "no graph on {nodes} nodes has degree {degree}: `degree` must be below the number of nodes, and their product even"
            )));
        }
        connected(nodes, "degree", || {
            if degree == 2 {
                // The only connected choice is one cycle, which pairing would seldom hit.
                let mut order: Vec<usize> = (0..nodes).collect();
                order.shuffle(rng);
                Some((0..nodes).map(|k| (order[k], order[(k + 1) % nodes])).collect())
            } else if 2 * degree < nodes {
                Some(pair_stubs(nodes, degree, rng)?.into_iter().collect())
            } else {
                // Pairing jams on dense graphs, so draw the complement.
                let absent = pair_stubs(nodes, nodes - 1 - degree, rng)?;
                let pairs = (0..nodes).flat_map(|i| (0..i).map(move |j| (j, i)));
                Some(pairs.filter(|pair| !absent.contains(pair)).collect())
            }
        })
    }
}

/// Pairs `degree` stubs of each node at random, reshuffling those that would make a loop or a repeat.
fn pair_stubs(nodes: usize, degree: usize, rng: &mut impl Rng) -> Option<HashSet<(usize, usize)>> {
    let mut stubs: Vec<usize> = (0..nodes * degree).map(|stub| stub / degree).collect();
    let mut edges = HashSet::new();
    for _ in 0..100 {
        stubs.shuffle(rng);
        let rejected = |pair: &&[usize]| {
            pair[0] == pair[1] || !edges.insert((pair[0].min(pair[1]), pair[0].max(pair[1])))
        };
        stubs = stubs.chunks_exact(2).filter(rejected).flatten().copied().collect();
        if stubs.is_empty() {
            return Some(edges);
        }
    }
    None
}
