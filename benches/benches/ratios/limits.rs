//! What no work on the rest of a step can save: its gradients, on one core's half of the agents.

use proxnet_solvers::Error;
use proxnet_solvers::exchange::{Layout, Method, Turn};
use proxnet_solvers::network::Network;

use crate::*;

/// Takes the gradient of each agent, and does not move.
struct Idle {
    /// Whether the exchange takes them in bundles.
    is_small: bool,
}

impl Method for Idle {
    type Cache = ();

    fn layout(&self, problem: &Problem, _: &Network) -> Result<Layout, Error> {
        Ok(Layout::new(problem.dimension(), 1).with_scratch(problem.dimension()))
    }

    fn takes_gradient_at_point(&self) -> bool {
        true
    }

    fn update(&self, mut turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        if !self.is_small {
            turn.oracle.gradient(turn.state, turn.scratch);
        }
        Ok(())
    }
}

pub fn table() -> Outcome {
    heading(&["Half of the agents", "EXTRA's step, µs", "Its gradients, µs", "From the cache, µs"]);
    let compared = (RowLoss::Logistic, [20, 500, 50]);
    for (loss, [agents, rows, features]) in CASES.into_iter().chain([compared]) {
        let shape = [agents / 2, rows, features];
        // These are under 400 kB.
        let few = if agents > 100 {
            [100, rows, features]
        } else {
            [5, rows.min(8000 / features), features]
        };
        let [(whole, ring), (cached, short)] =
            [shape, few].map(|shape| (problem(loss, shape), lattice(shape[0])));
        let (ring, short, start) = (ring?, short?, normal_start(features, 1, 3));
        let idle = |problem, network| {
            let solver =
                LocalSolver::new(Idle { is_small: agents > 100 }, problem, network, &start);
            solver.map(|solver| stepping(solver.with_threads(1), 500))
        };
        let extra = LocalSolver::new(Extra::auto(&whole, &ring)?, &whole, &ring, &start)?;
        let runners = &mut [
            stepping(extra.with_threads(1), 500),
            idle(&whole, &ring)?,
            idle(&cached, &short)?,
        ];
        let (seconds, ratios) = race(11, runners);
        let repeats = (shape[0] * shape[1]) as f64 / (few[0] * few[1]) as f64;
        row(
            &label(loss, shape),
            [1.0, ratios[0], repeats * ratios[1]].map(|it| 1e6 * seconds * it),
        );
    }
    Ok(())
}
