//! GPDA on a network.

use super::{GpdaKeys, tuning};
use crate::algorithms::dual;
use crate::algorithms::prelude::*;

/// GPDA, (18) of the GPDA paper, where A is the incidence matrix of the network:
///
/// ```text
/// x⁺ = x − (∇f(x) + A'λ + ρA'Ax)/β,    λ⁺ = λ + ρAx⁺,    λ⁰ = 0
/// ```
///
/// Unlike [`ProxGpda`](crate::algorithms::ProxGpda), its step 1/β is free of the penalty ρ and of
/// the degrees. [`ConstrainedGpda`](super::ConstrainedGpda) takes any A and any λ⁰.
///
/// ```
/// use proxnet_solvers::nalgebra::{self, dmatrix, dvector};
/// use proxnet_solvers::network::{Graph, Network};
/// use proxnet_solvers::problem::{Problem, Quadratic};
/// use proxnet_solvers::{algorithms::Gpda, exchange::LocalSolver, run::Run};
///
/// // One agent's function is concave, but the sum is x² − 2x.
/// let convex = Quadratic::new(dmatrix![3.0], dvector![0.0])?;
/// let problem = Problem::new([convex, Quadratic::new(dmatrix![-1.0], dvector![-2.0])?])?;
/// let network = Network::new(Graph::path(2)?)?;
/// let method = Gpda::auto(&problem, &network)?;
/// let outcome = Run::default().solve(&mut LocalSolver::new(method, &problem, &network, &dmatrix![0.0])?)?;
/// assert!((outcome.solution[0] - 1.0).abs() < 1e-8);
/// # Ok::<(), proxnet_solvers::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gpda {
    beta: Schedule,
    rho: Schedule,
}

impl Gpda {
    /// `gpda`.
    pub fn algorithm() -> Algorithm<GpdaKeys, Self> {
        let info = Info::new("gpda", "gradient primal-dual method, with separate step and penalty");
        let info = info.taking(Links::Edges, Terms::Smooth).varying(tuning::BETA);
        let info = info.also_varying("rho").written_as(written);
        Algorithm::on_network(info, |keys: &mut GpdaKeys, on, curvatures| {
            let spectrum = || on.network.edge_graph()?.spectrum();
            let extremes = || spectrum().map(|of| (of.connectivity, of.laplacian_largest));
            keys.complete(curvatures, extremes).and_then(|(beta, rho)| Self::new(beta, rho))
        })
    }

    /// The method with primal step 1/`beta` and penalty `rho`, each a number or a [`Schedule`].
    pub fn new(beta: impl Into<Schedule>, rho: impl Into<Schedule>) -> Result<Self, Error> {
        Ok(Self { beta: beta.into().validate("beta")?, rho: rho.into().validate("rho")? })
    }

    /// Constant parameters a little inside the edge of stability.
    pub fn auto(problem: &Problem, network: &Network) -> Result<Self, Error> {
        let spectrum = network.edge_graph()?.spectrum()?;
        let rho = tuning::rho(problem, spectrum.connectivity, spectrum.laplacian_largest);
        Self::auto_with_rho(problem, network, rho)
    }

    /// As [`auto`](Gpda::auto), for a given penalty.
    pub fn auto_with_rho(problem: &Problem, network: &Network, rho: f64) -> Result<Self, Error> {
        let kappa = network.edge_graph()?.spectrum()?.laplacian_largest;
        Self::new(tuning::beta(problem, positive("rho", rho)?, kappa), rho)
    }

    /// The inverse of the primal step.
    pub fn beta(&self) -> Schedule {
        self.beta
    }

    /// The penalty, which is also the dual step.
    pub fn rho(&self) -> Schedule {
        self.rho
    }
}

/// p is A'λ. An open ρ is tied to β, near the ratio at which the stiffest mode, with the eigenvalue κ,
/// is about to fail: ρκ/β = 4/3.
fn written(given: &toml::Table, network: &Network) -> Result<Written, Error> {
    let kappa = network.edge_graph()?.spectrum()?.laplacian_largest;
    let update = "x+ = x - (grad(x) + p + rho*K*x)/beta\np+ = p + rho*K*x+";
    let ratios = [1.3, 1.25, 1.15, 1.0, 0.8].map(|ratio| ratio / kappa).to_vec();
    let tied = (!given.contains_key("rho")).then_some(("rho", ratios));
    Ok(Written { tied, ..Written::new("", update, given)? })
}

impl Method for Gpda {
    type Cache = ();

    fn layout(&self, problem: &Problem, network: &Network) -> Result<Layout, Error> {
        network.edge_graph()?;
        let d = problem.dimension();
        Ok(Layout::new(2 * d + 2, d).with_scratch(2 * d))
    }

    update_by_recurrence!();
}

impl Recurrence for Gpda {
    const READS_DISAGREEMENT: bool = true;

    #[inline(always)]
    fn formula(
        &self,
        at: Occasion,
        parameters: &mut [f64],
    ) -> impl Fn([f64; 2], [f64; 2]) -> [f64; 2] {
        let [beta, rho] = pieces(parameters, [1, 1]);
        // The dual step and pull = A'λ + ρA'Ax are Prox-PDA's, with ρ for its β.
        let penalties = [rho[0], self.rho.next(at.iteration, rho[0])];
        (beta[0], rho[0]) = (self.beta.next(at.iteration, beta[0]), penalties[1]);
        dual::linearised(penalties, beta[0].recip())
    }
}
