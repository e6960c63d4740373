//! Section 8 of the Prox-PDA paper (Hong, Hajinezhad and Zhao, ICML 2017).

mod classification;
mod dictionary;

use crate::Experiment;

pub(crate) const EXPERIMENTS: &[Experiment] = &[classification::EXPERIMENT, dictionary::EXPERIMENT];

/// The radius of the random geometric graphs. The paper names no graph.
const RADIUS: f64 = 0.5;

/// Our choice of graph, for the pages.
fn graph_choice() -> String {
    format!(
        "Random geometric: uniform points of the unit square, joined within distance {RADIUS} and redrawn until connected. Mixing weights are Metropolis."
    )
}
