//! The refusals that several algorithms share.

use std::fmt::Display;

use proxnet_solvers::Error;
use proxnet_solvers::network::Graph;
use proxnet_theory::Guarantee;

use crate::spec::Setup;

/// The graph of a method that exchanges over edges.
pub(super) fn edge_graph(setup: &Setup) -> Result<&Graph, Error> {
    let graph = setup.network.fixed_undirected().filter(|graph| graph.nodes() > 1);
    graph.ok_or_else(|| {
        Error::Unsupported("it needs a fixed, undirected network of at least two agents".into())
    })
}

pub(super) fn no_safe_tuning(reason: impl Display) -> Error {
    Error::Unsupported(format!("there is no safe tuning, because {reason}"))
}

/// Safe tuning must end in parameters that a theorem covers.
pub(super) fn require_covered(guarantee: &Guarantee) -> Result<(), Error> {
    if guarantee.covered { Ok(()) } else { Err(no_safe_tuning(&guarantee.reason)) }
}
