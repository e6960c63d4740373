//! One method of each paper: its proved limit, and its runs.

use std::f64::consts::LN_10;

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{
    FiniteSum, Gpda, NesttG, NesttParameters, PickSolver, PproxPda, ProxGpda, Sampling, Sonata,
};
use proxnet_solvers::exchange::{self, LocalSolver};
use proxnet_solvers::run::Solver;
use proxnet_theory::{MeasuredRange, gpda, nestt, pprox_pda, prox_pda, sonata};
use serde::{Deserialize, Serialize};

use super::setting::{Setting, Topology};

/// γL for PProx-PDA's proved range: the paper's γ, in units of 1/L.
pub(super) const GAMMA: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Method {
    ProxGpda,
    Gpda,
    NesttG,
    PproxPda,
    Sonata,
}

/// One method on one network.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Cell {
    pub method: Method,
    pub topology: Topology,
    pub agents: usize,
    pub lipschitz: f64,
    /// The boldest value that a theorem covers, which can be too small for an `f64`.
    pub proved_log10: f64,
    pub auto: f64,
    pub edge: Option<f64>,
    pub best: Option<f64>,
    pub best_iterations: Option<u64>,
}

impl Cell {
    /// The decimal logarithm of the factor by which the proved limit is more cautious than the edge.
    pub fn log10_caution(&self) -> Option<f64> {
        let excess = self.proved_log10 - self.edge?.log10();
        Some(if self.method.has_a_step() { -excess } else { excess })
    }
}

impl Method {
    pub const ALL: [Self; 5] =
        [Self::ProxGpda, Self::Gpda, Self::NesttG, Self::PproxPda, Self::Sonata];

    /// Its name, and that of its main parameter.
    pub fn names(self) -> [&'static str; 2] {
        match self {
            Self::ProxGpda => ["Prox-GPDA", "penalty β"],
            Self::Gpda => ["GPDA", "inverse step β"],
            Self::NesttG => ["NESTT-G", "step β"],
            Self::PproxPda => ["PProx-PDA", "penalty ρ"],
            Self::Sonata => ["SONATA", "step α"],
        }
    }

    /// Whether a larger value is bolder.
    pub fn has_a_step(self) -> bool {
        matches!(self, Self::NesttG | Self::Sonata)
    }

    pub fn topologies(self) -> &'static [Topology] {
        use Topology::{Centre, Complete, Grid, RandomDigraph, Ring, Star};
        match self {
            Self::NesttG => &[Centre],
            Self::Sonata => &[Ring, Grid, Star, Complete, RandomDigraph],
            _ => &[Ring, Grid, Star, Complete],
        }
    }

    pub fn examine(self, setting: &Setting) -> Result<Cell, Error> {
        let Setting { problem, network, start, seed, .. } = setting;
        match self {
            Self::ProxGpda => {
                let proved = prox_pda::proved_beta(problem, setting.graph()?)?;
                let auto = ProxGpda::auto(problem, network)?.beta().first();
                self.on_network(setting, proved.log10(), auto, ProxGpda::new)
            }
            Self::Gpda => {
                let constants = gpda::Constants::network(problem, setting.graph()?)?;
                let proved = constants.least_beta(constants.least_rho());
                // Its rule ties β to ρ, so the two are scaled together.
                let auto = Gpda::auto(problem, network)?;
                let (beta, rho) = (auto.beta().first(), auto.rho().first());
                let scaled = |value: f64| Gpda::new(value, rho * value / beta);
                self.on_network(setting, proved.log10(), beta, scaled)
            }
            Self::NesttG => {
                let (sum, start) = (FiniteSum::new(problem), start.column_mean());
                let sampling = Sampling::sqrt_lipschitz(&sum, *seed)?;
                let proved = nestt::proved_step(&sum, &sampling);
                self.measure(setting, proved.log10(), sum.practical_step(&sampling), |step| {
                    let method = NesttG::new(NesttParameters::for_step(step, &sampling)?);
                    PickSolver::new(method, sum, sampling.clone(), start.as_slice())
                })
            }
            Self::PproxPda => {
                let proved = pprox_pda::Formulation::consensus(problem, setting.graph()?)?
                    .proved_rho(GAMMA / problem.lipschitz())?;
                let auto = PproxPda::auto(problem, network)?.rho().first();
                self.on_network(setting, proved.log10(), auto, PproxPda::nearly_unbiased)
            }
            Self::Sonata => {
                let auto = Sonata::auto(problem, network)?;
                let proved = sonata::step_bound(problem, network, &auto)?.ln() / LN_10;
                let step = auto.step().largest();
                self.on_network(setting, proved, step, |step| auto.clone().with_step(step))
            }
        }
    }

    fn on_network<M: exchange::Method>(
        self,
        setting: &Setting,
        proved_log10: f64,
        auto: f64,
        method: impl Fn(f64) -> Result<M, Error>,
    ) -> Result<Cell, Error> {
        let Setting { problem, network, start, .. } = setting;
        let solver = |value| LocalSolver::new(method(value)?, problem, network, start);
        self.measure(setting, proved_log10, auto, solver)
    }

    fn measure<S: Solver>(
        self,
        setting: &Setting,
        proved_log10: f64,
        auto: f64,
        solver: impl Fn(f64) -> Result<S, Error>,
    ) -> Result<Cell, Error> {
        let bolder = |factor: f64| if self.has_a_step() { auto * factor } else { auto / factor };
        let range = MeasuredRange::of(|factor| {
            solver(bolder(factor)).map(|solver| Box::new(solver) as Box<dyn Solver>)
        })?;
        Ok(Cell {
            method: self,
            topology: setting.topology,
            agents: setting.problem.agents(),
            lipschitz: setting.problem.lipschitz(),
            proved_log10,
            auto,
            edge: range.edge.map(bolder),
            best: range.best.map(|best| bolder(best.factor)),
            best_iterations: range.best.and_then(|best| best.iterations),
        })
    }
}
