//! NESTT and the other methods with a centre.

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{
    CompactNesttG, FiniteSum, NesttE, NesttG, NesttParameters, PickMethod, PickSolver,
    ProximalGradient, Sag, Saga, Sampling, Sgd, TwoDrawSaga,
};
use proxnet_solvers::problem::{Constraint, Dataset, Features, Problem, RowLoss, Sparsity, Split};
use proxnet_solvers::random::normal_start;

fn check(name: &str, method: impl PickMethod, sum: FiniteSum<'_>) -> Result<(), Error> {
    let solver = PickSolver::new(method, sum, Sampling::sqrt_lipschitz(&sum, 1)?, &[1.0; 3])?;
    crate::check(name, solver.with_random_output(1))
}

pub fn check_all() -> Result<(), Error> {
    let data = Dataset::new(Features::Dense(normal_start(12, 3, 1)), [1.0, -1.0].repeat(6))?;
    for (loss, agents) in
        [(RowLoss::LeastSquares, 3), (RowLoss::Logistic, 3), (RowLoss::Logistic, 12)]
    {
        let problem = Problem::from_data(loss, &data, &data.partition(agents, Split::InOrder)?)?
            .with_penalty(Sparsity::mcp(0.01, 30.0)?)
            .with_constraint(Constraint::L1Ball { radius: 0.2 })?;
        let sum = FiniteSum::new(&problem);
        let parameters = NesttParameters::scaled(&sum, 30.0, 1.0)?;
        check("NESTT-G", NesttG::new(parameters.clone()), sum)?;
        check("compact NESTT-G", CompactNesttG::new(parameters.clone()), sum)?;
        check("NESTT-E", NesttE::new(parameters), sum)?;
        check("SAGA", Saga::new(0.01)?, sum)?;
        check("two-draw SAGA", TwoDrawSaga::new(0.01)?, sum)?;
        check("SAG", Sag::new(0.01)?, sum)?;
        check("SGD", Sgd::new(0.01)?, sum)?;
        check("proximal gradient", ProximalGradient::new(0.01)?, sum)?;
    }
    Ok(())
}
