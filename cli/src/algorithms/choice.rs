//! The algorithm for a spec that names none.

use super::{accepts, all};
use crate::spec::{AlgorithmSpec, Form, Setup};

/// Below this spectral gap of the weights, such as on a ring of 37, gradient tracking falls behind.
const SLOW_MIXING: f64 = 0.01;

/// The first of our preferences that can take the problem, and why it is preferred.
pub fn choose(setup: &Setup) -> (AlgorithmSpec, &'static str) {
    let preferences = preferences(setup);
    let suits = |(name, _): &&(&str, &str)| {
        all().any(|algorithm| algorithm.name == *name && accepts(algorithm, setup))
    };
    let (name, reason) = match preferences.iter().find(suits) {
        Some(&preferred) => preferred,
        // Its refusal will name the cause, and any algorithms that can.
        None => (preferences[0].0, "it comes nearest, though no default takes this problem"),
    };
    (AlgorithmSpec::named(name), reason)
}

/// Each reason is true if its algorithm takes the problem and those before it do not.
fn preferences(setup: &Setup) -> Vec<(&'static str, &'static str)> {
    let smooth = setup.problem.prox().is_identity();
    let has_edges = setup.network.fixed_undirected().is_some();
    let mixes_slowly = setup.network.mixing_spectrum().is_some_and(|w| w.gap < SLOW_MIXING);
    match setup.form {
        Form::Partial { .. } => vec![("pprox-pda", "only PProx-PDA solves partial consensus")],
        Form::Subspace(_) => vec![("pprox-pda", "only PProx-PDA estimates subspaces")],
        Form::Consensus if setup.problem.agents() == 1 => vec![
            ("extra", "the problem is smooth, and with one agent this is gradient descent"),
            ("proximal-gradient", "there is one agent, and a nonsmooth penalty or a constraint"),
        ],
        Form::Consensus if !smooth && mixes_slowly && setup.problem.weak_convexity() == 0.0 => {
            vec![(
                "pprox-pda",
                "it takes a nonsmooth penalty or a constraint, and suffers less than gradient tracking on a network that may mix slowly",
            )]
        }
        Form::Consensus if has_edges => vec![
            (
                "prox-gpda",
                "the problem is smooth and the network fixed and undirected, and it converges with one gradient an iteration",
            ),
            (
                "sonata",
                "all agents share a nonsmooth penalty or a constraint, which it takes with a constant step",
            ),
            (
                "pprox-pda",
                "it takes nonsmooth terms, also those that only one agent knows, and needs no mixing weights",
            ),
        ],
        Form::Consensus => vec![
            (
                "sonata",
                if smooth {
                    "the network is directed or changes, and it converges there with a constant step"
                } else {
                    "the network is directed or changes, and it takes a nonsmooth penalty or a constraint there with a constant step"
                },
            ),
            (
                "subgradient-push",
                "it takes agents' own l1 terms on a directed or changing network, though slowly",
            ),
            (
                "projected-gradient",
                "it takes agents' own constraints on a directed or changing network, though slowly",
            ),
        ],
    }
}
