//! Prox-PDA and its baselines.

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{
    ConstrainedProxPda, Dsg, Extra, ExtraAo, ProxGpda, ProxPda, ProxPdaFactorisation,
    SubgradientPush,
};
use proxnet_solvers::exchange::LocalSolver;
use proxnet_solvers::nalgebra::DVector;
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::{
    Dataset, Factorisation, Features, LinearModel, LinearlyConstrained, Problem, RowLoss, Split,
};
use proxnet_solvers::random::normal_start as normal;

use crate::check;

pub fn check_all() -> Result<(), Error> {
    let network = Network::new(Graph::ring(4)?)?;
    let labels = normal(80, 1, 2).iter().map(|entry| entry.signum()).collect();
    let data = Dataset::new(Features::Dense(normal(80, 4, 1)), labels)?;
    let start = normal(4, 4, 3);
    for (loss, threads) in [(RowLoss::Logistic, 1), (RowLoss::LeastSquares, 2)] {
        let problem = Problem::from_data(loss, &data, &data.partition(4, Split::InOrder)?)?;
        check(
            "prox-pda",
            LocalSolver::new(ProxPda::new(1.0)?, &problem, &network, &start)?.with_threads(threads),
        )?;
        check(
            "prox-gpda",
            LocalSolver::new(ProxGpda::new(1.0)?, &problem, &network, &start)?
                .with_threads(threads),
        )?;
        check(
            "extra",
            LocalSolver::new(Extra::new(0.1)?, &problem, &network, &start)?.with_threads(threads),
        )?;
        check(
            "dsg",
            LocalSolver::new(Dsg::new(0.1)?, &problem, &network, &start)?.with_threads(threads),
        )?;
        check(
            "push",
            LocalSolver::new(SubgradientPush::new(0.1)?, &problem, &network, &start)?
                .with_threads(threads),
        )?;
        let general = LinearlyConstrained::new(
            LinearModel::new(loss, &data, 0.01)?,
            Graph::ring(4)?.incidence(),
            DVector::zeros(4),
        )?;
        check("general form", ConstrainedProxPda::exact(&general, 1.0, DVector::zeros(4))?)?;
    }
    let problem =
        Factorisation::new((0..4).map(|agent| normal(20, 5, agent)).collect(), 3, 0.1, 10.0)?;
    let start = normal(60, 1, 9);
    check(
        "algorithm 2",
        LocalSolver::new(ProxPdaFactorisation::new(1.0)?, &problem, &network, &start)?,
    )?;
    check("extra-ao", LocalSolver::new(ExtraAo::new(0.01, 0.01)?, &problem, &network, &start)?)
}
