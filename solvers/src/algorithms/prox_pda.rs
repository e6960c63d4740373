//! Prox-PDA and Prox-PDA-IP on a network.

use super::subproblem::{self, Subproblem};
use super::{dual, pieces, tuning};
use crate::error::fraction;
use crate::exchange::{Layout, Method, Turn};
use crate::network::Network;
use crate::problem::Problem;
use crate::{Error, Schedule};

/// Prox-PDA, Algorithm 1 of the Prox-PDA paper with B = |A|. An increasing β makes it Prox-PDA-IP,
/// (19)–(20).
///
/// ```text
/// x⁺ = argmin f(z) + μ'Az + (β/2)‖Az‖² + (β/2)‖B(z − x)‖²,    μ⁺ = μ + βAx⁺,    μ⁰ = 0
/// ```
///
/// Each agent minimises in closed form if its f_i is quadratic, and by an inner solver otherwise.
/// The minimiser is unique only if 2 β d_i exceeds f_i's negative curvature; a smaller β is refused.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProxPda {
    beta: Schedule,
    inner_tolerance: f64,
}

impl ProxPda {
    /// The method with penalty `beta`, a number or a [`Schedule`].
    pub fn new(beta: impl Into<Schedule>) -> Result<Self, Error> {
        Ok(Self {
            beta: beta.into().validate("beta")?,
            inner_tolerance: subproblem::DEFAULT_TOLERANCE,
        })
    }

    /// A constant penalty that balances progress on the objective against agreement.
    pub fn auto(problem: &Problem, network: &Network) -> Result<Self, Error> {
        Self::new(tuning::exact_penalty(problem, network)?)
    }

    /// Sets the accuracy of the inner solver, 1e-12 by default. It stops when the subproblem's
    /// gradient is at most this share of the size of its terms, or as small as rounding allows.
    pub fn with_inner_tolerance(self, tolerance: f64) -> Result<Self, Error> {
        Ok(Self { inner_tolerance: fraction("inner_tolerance", tolerance)?, ..self })
    }

    /// The penalty.
    pub fn beta(&self) -> Schedule {
        self.beta
    }

    /// The accuracy of the inner solver.
    pub fn inner_tolerance(&self) -> f64 {
        self.inner_tolerance
    }
}

impl Method for ProxPda {
    type Cache = Subproblem;

    fn layout(&self, problem: &Problem, network: &Network) -> Result<Layout, Error> {
        network.edge_graph()?;
        let d = problem.dimension();
        Ok(Layout::new(2 * d + 1, d).with_scratch(d + Subproblem::scratch(d)))
    }

    fn start(&self, turn: Turn<'_>, subproblem: &mut Subproblem) -> Result<(), Error> {
        let oracle = turn.oracle;
        let metric = vec![2.0 * turn.inbox.degree() as f64; oracle.dimension()];
        *subproblem = Subproblem::new(metric, oracle.profile(), self.inner_tolerance);
        subproblem.check(self.beta.first())
    }

    fn update(&self, mut turn: Turn<'_>, subproblem: &mut Subproblem) -> Result<(), Error> {
        let d = turn.oracle.dimension();
        let [x, dual, beta] = pieces(turn.state, [d, d, 1]);
        let (pull, scratch) = turn.scratch.split_at_mut(d);
        dual::advance(&self.beta, turn.iteration, &turn.inbox, &mut beta[0], dual, pull);
        turn.oracle.local_solve(|oracle| {
            subproblem.minimise(beta[0], pull, x, scratch, |z, out| oracle.gradient(z, out))
        })
    }
}
