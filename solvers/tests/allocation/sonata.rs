//! SONATA and its relatives, on networks that change at random.

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{
    AddOpt, AugDgm, Diging, Mixing, Next, ProjectedGradient, PushDiging, Sonata, SubgradientPush,
    Surrogate,
};
use proxnet_solvers::exchange::{LocalSolver, Method};
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::{Constraint, Dataset, Features, Problem, RowLoss, Sparsity, Split};
use proxnet_solvers::random::normal_start as normal;

fn check(
    name: &str,
    method: impl Method,
    problem: &Problem,
    network: &Network,
) -> Result<(), Error> {
    crate::check(
        name,
        LocalSolver::new(method, problem, network, &normal(8, 5, 3))?.with_threads(2),
    )
}

pub fn check_all() -> Result<(), Error> {
    let digraph = &Network::random_digraph(5, 2, 1)?;
    let lossy = &Network::new(Graph::complete(5)?)?.with_link_failures(0.5, 1)?;
    let data = Dataset::new(Features::Dense(normal(20, 8, 1)), normal(20, 1, 2).as_slice().into())?;
    let smooth =
        || Problem::from_data(RowLoss::LeastSquares, &data, &data.partition(5, Split::InOrder)?);
    let sparse = &smooth()?.with_penalty(Sparsity::log(0.01, 2.0)?);
    let constrained = &smooth()?.with_constraint(Constraint::L1Ball { radius: 0.5 })?;
    let sonata = Sonata::new(5.0, 0.1)?;
    for surrogate in [
        Surrogate::Linear,
        Surrogate::PartiallyLinearised,
        Surrogate::PartiallyConvexified { block: 3 },
    ] {
        let method = sonata.clone().with_surrogate(surrogate);
        check("sonata", method.clone(), sparse, digraph)?;
        check("next", Next::new(method.with_mixing(Mixing::Caa)), constrained, lossy)?;
    }
    check("projected gradient", ProjectedGradient::new(0.1)?, constrained, digraph)?;
    check("subgradient-push", SubgradientPush::new(0.1)?, sparse, digraph)?;
    let smooth = &smooth()?;
    check("diging", Diging::new(0.01)?, smooth, lossy)?;
    check("aug-dgm", AugDgm::new(0.01)?, smooth, lossy)?;
    check("push-diging", PushDiging::new(0.01)?, smooth, digraph)?;
    check("add-opt", AddOpt::new(0.01)?, smooth, digraph)
}
