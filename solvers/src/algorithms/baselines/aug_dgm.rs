//! Aug-DGM.

use crate::algorithms::prelude::*;
use crate::algorithms::tracking::*;

tracking_method! {
    /// Aug-DGM (Xu, Zhu, Soh and Xie, 2015), for doubly stochastic weights. It mixes the new
    /// gradient too, so an iteration takes two rounds.
    ///
    /// ```text
    /// x⁺ = W(x − αy),    y⁺ = W(y + g⁺ − g),    y⁰ = g⁰
    /// ```
    AugDgm, AugDgm,
    Info::new("aug-dgm", "gradient tracking with two rounds an iteration; a baseline")
        .written_as(|given, _| {
            let update = "x+ = W*(x - step*y)\ny+ = W*(y + grad(x+) - grad(x))";
            Written::new("y = grad(x)", update, given)
        })
}

/// The state is x, the message, y, g and α.
impl Method for AugDgm {
    type Cache = ();

    fn layout(&self, problem: &Problem, network: &Network) -> Result<Layout, Error> {
        self.step.check_agents(problem.agents())?;
        network.require_doubly_stochastic()?;
        let d = problem.dimension();
        Ok(Layout::new(4 * d + 1, d).with_scratch(d).with_rounds(2))
    }

    fn start(&self, mut turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let [x, _, y, gradient] = pieces(turn.state, [turn.oracle.dimension(); 4]);
        turn.oracle.gradient(x, y);
        gradient.copy_from_slice(y);
        self.descend(turn);
        Ok(())
    }

    fn publish(&self, state: &[f64], message: &mut [f64]) {
        message.copy_from_slice(&state[message.len()..][..message.len()]);
    }

    fn update(&self, mut turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let [x, message, y, gradient] = pieces(turn.state, [turn.oracle.dimension(); 4]);
        if turn.round == 0 {
            turn.inbox.mix(x);
            turn.oracle.gradient(x, turn.scratch);
            message.copy_from_slice(y);
            track(message, gradient, turn.scratch);
        } else {
            turn.inbox.mix(y);
            self.descend(turn);
        }
        Ok(())
    }
}

impl AugDgm {
    /// Makes the message x − αy, with the step of the next iterate.
    fn descend(&self, turn: Turn<'_>) {
        let d = turn.oracle.dimension();
        let [x, message, y, _, step] = pieces(turn.state, [d, d, d, d, 1]);
        step[0] = self.step.next(turn.oracle.agent(), turn.iteration + 1, step[0]);
        (0..d).for_each(|j| message[j] = x[j] - step[0] * y[j]);
    }
}
