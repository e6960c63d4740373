//! DIGing.

use crate::algorithms::prelude::*;
use crate::algorithms::tracking::*;

tracking_method! {
    /// DIGing (Nedić, Olshevsky and Shi, 2017), for doubly stochastic weights, with g = ∇f(x).
    ///
    /// ```text
    /// x⁺ = Wx − αy,    y⁺ = Wy + g⁺ − g,    y⁰ = g⁰
    /// ```
    Diging, Caa, Info::new("diging", "gradient tracking for doubly stochastic weights; a baseline")
        .written_as(|given, _| written("step", false, given))
}

/// The state is x, y, g and α.
impl Method for Diging {
    type Cache = ();

    fn layout(&self, problem: &Problem, network: &Network) -> Result<Layout, Error> {
        network.require_doubly_stochastic()?;
        self.step.check_agents(problem.agents())?;
        let d = problem.dimension();
        Ok(Layout::new(3 * d + 1, 2 * d).with_scratch(2 * d))
    }

    fn start(&self, mut turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let [x, y, gradient] = pieces(turn.state, [turn.oracle.dimension(); 3]);
        turn.oracle.gradient(x, gradient);
        y.copy_from_slice(gradient);
        Ok(())
    }

    fn update(&self, mut turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let d = turn.oracle.dimension();
        let [x, y, gradient, step] = pieces(turn.state, [d, d, d, 1]);
        step[0] = self.step.next(turn.oracle.agent(), turn.iteration, step[0]);
        turn.inbox.mix(turn.scratch);
        let [mixed_x, mixed_y] = pieces(turn.scratch, [d, d]);
        (0..d).for_each(|j| x[j] = mixed_x[j] - step[0] * y[j]);
        y.copy_from_slice(mixed_y);
        turn.oracle.gradient(x, mixed_x);
        track(y, gradient, mixed_x);
        Ok(())
    }
}
