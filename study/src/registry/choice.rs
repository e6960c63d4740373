//! The algorithm for a spec that names none.

use proxnet_solvers::Instance;
use proxnet_solvers::algorithms::Newton;
use proxnet_solvers::problem::Form;

use super::Registry;
use crate::AlgorithmSpec;

/// Below this spectral gap of the weights, such as on a ring of 37, gradient tracking falls behind.
const SLOW_MIXING: f64 = 0.01;

/// Up to these numbers of variables and agents, exact steps on a raw table are cheap enough.
const SMALL: (usize, usize) = (256, 1000);

impl Registry {
    /// The first of our preferences that can take the problem, and why it is preferred.
    pub(crate) fn choose(&self, on: &Instance) -> (&'static str, &'static str) {
        let preferences = preferences(on);
        let is_able =
            |name| self.info(&AlgorithmSpec::named(name)).is_ok_and(|it| it.check(on).is_ok());
        let preferred = preferences.iter().find(|(name, _)| is_able(name));
        // Its refusal will name the cause, and any algorithms that can.
        let nearest = (preferences[0].0, "it comes nearest, though no default takes this problem");
        preferred.copied().unwrap_or(nearest)
    }
}

/// Each reason is true if its algorithm takes the problem and those before it do not.
fn preferences(on: &Instance) -> Vec<(&'static str, &'static str)> {
    let smooth = on.problem.prox().is_identity();
    let has_edges = on.network.fixed_undirected().is_some();
    let mixes_slowly = || on.network.mixing_spectrum().is_some_and(|w| w.gap < SLOW_MIXING);
    let is_small = on.problem.dimension() <= SMALL.0 && on.problem.agents() <= SMALL.1;
    let is_convex = on.problem.weak_convexity() == 0.0;
    let takes_exact_steps = is_convex && has_edges && is_small && on.problem.has_scaled_curvature();
    let is_quadratic = || on.problem.has_quadratic_losses();
    match on.form {
        Form::Partial { .. } => vec![("pprox-pda", "only PProx-PDA solves partial consensus")],
        Form::Subspace(_) => vec![("pprox-pda", "only PProx-PDA estimates subspaces")],
        _ if on.channel.drops() || on.channel.sleeps() => vec![
            ("admm", "it stays exact when messages are lost and agents sleep"),
            (
                "asy-sonata",
                "it stays exact when messages are lost and agents sleep, also on a directed graph",
            ),
            (
                "dsgd",
                "it runs when messages are lost and agents sleep on a changing graph, though not exactly",
            ),
        ],
        _ if on.problem.agents() == 1 && Newton::suits(on) => {
            vec![("newton", "there is one agent, and the problem is convex")]
        }
        _ if on.problem.agents() == 1 => vec![
            ("extra", "the problem is smooth, and with one agent this is gradient descent"),
            ("proximal-gradient", "there is one agent, and a nonsmooth penalty or a constraint"),
        ],
        _ if !smooth
            && !on.problem.prox().is_constrained()
            && takes_exact_steps
            && is_quadratic() =>
        {
            vec![(
                "admm",
                "the problem is a lasso, and its exact steps suffer least from the nearly dependent columns of a raw table",
            )]
        }
        _ if !smooth && is_convex && mixes_slowly() => {
            vec![(
                "pprox-pda",
                "it takes a nonsmooth penalty or a constraint, and suffers less than gradient tracking on a network that may mix slowly",
            )]
        }
        _ if smooth && takes_exact_steps && !on.problem.units().are_centred() => vec![(
            "admm",
            "the problem is smooth and convex, and its exact steps suffer least from raw columns that no intercept lets us centre",
        )],
        _ if smooth && takes_exact_steps => {
            vec![(
                "prox-pda",
                "the problem is smooth and convex, and its exact steps suffer least from the nearly dependent columns of a raw table",
            )]
        }
        _ if has_edges => vec![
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
        _ => vec![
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
