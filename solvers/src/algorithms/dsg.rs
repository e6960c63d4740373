//! The distributed subgradient method.

use super::{pieces, tuning};
use crate::exchange::{Layout, Method, Turn};
use crate::kernels::add_scaled;
use crate::network::Network;
use crate::problem::Problem;
use crate::{Error, Schedule};

/// DSG (Nedić and Ozdaglar, 2009). With a constant step it stops short of a stationary point.
///
/// ```text
/// x⁺ = prox_{α h}(W x − α ∇f(x))
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dsg {
    step: Schedule,
    mixes_first: bool,
}

impl Dsg {
    /// The method with step α, a number or a [`Schedule`].
    pub fn new(step: impl Into<Schedule>) -> Result<Self, Error> {
        Ok(Self { step: step.into().validate("step")?, mixes_first: false })
    }

    /// The step 1/(L √r).
    pub fn auto(problem: &Problem) -> Result<Self, Error> {
        Self::new(tuning::diminishing_step(problem))
    }

    /// The projected variant, which takes the gradient after mixing: x⁺ = prox_{α h}(v − α ∇f(v))
    /// with v = Wx.
    #[must_use]
    pub fn mixing_first(self) -> Self {
        Self { mixes_first: true, ..self }
    }

    /// The step.
    pub fn step(&self) -> Schedule {
        self.step
    }
}

impl Method for Dsg {
    type Cache = ();

    fn layout(&self, problem: &Problem, network: &Network) -> Result<Layout, Error> {
        network.require_doubly_stochastic()?;
        let d = problem.dimension();
        Ok(Layout::new(d + 1, d).with_scratch(d))
    }

    fn takes_nonsmooth_terms(&self) -> bool {
        true
    }

    fn takes_gradient_at_point(&self) -> bool {
        !self.mixes_first
    }

    fn update(&self, mut turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let [x, step] = pieces(turn.state, [turn.oracle.dimension(), 1]);
        step[0] = self.step.next(turn.iteration, step[0]);
        if self.mixes_first {
            turn.inbox.mix(x);
            turn.oracle.gradient(x, turn.scratch);
        } else {
            turn.oracle.gradient(x, turn.scratch);
            turn.inbox.mix(x);
        }
        add_scaled(-step[0], turn.scratch, x);
        turn.oracle.prox().apply(step[0], x, turn.scratch);
        Ok(())
    }
}
