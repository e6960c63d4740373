//! The methods with a centre: worked iterates, packed tables, sampling, costs and refusals.

use crate::*;

/// f_0 = 3z²/4 + z/2 and f_1 = −z²/4.
fn pair() -> Result<Problem, Error> {
    scalars(&[(1.5, 0.5), (-0.5, 0.0)])
}

fn centres(
    problem: &Problem,
    method: impl PickMethod,
    picks: &[usize],
    steps: usize,
) -> Result<Vec<f64>, Error> {
    let sampling = Sampling::uniform(problem.agents(), 1)?.with_picks(picks.into())?;
    let start = vec![1.0; problem.dimension()];
    let mut solver = PickSolver::new(method, FiniteSum::new(problem), sampling, &start)?;
    (0..steps).map(|_| solver.step().map(|()| solver.centre()[0])).collect()
}

fn saga_from_zero(problem: &Problem) -> Result<PickSolver<'_, Saga>, Error> {
    let (sampling, start) =
        (Sampling::uniform(problem.agents(), 1)?, vec![0.0; problem.dimension()]);
    PickSolver::new(Saga::new(0.01)?, FiniteSum::new(problem), sampling, &start)
}

/// 40 standardised rows with an intercept, one for each agent.
fn rows(loss: RowLoss, sparse: bool) -> Result<Problem, Error> {
    let dense = normal_start(40, 11, 3).map(|entry| entry.max(0.0));
    let nonzeros = to_sparse(&dense, |entry| entry != 0.0);
    let features = if sparse { Features::Sparse(nonzeros) } else { Features::Dense(dense) };
    let data =
        Dataset::new(features, [1.0, -1.0, 1.0, 1.0].repeat(10))?.standardized().with_intercept();
    dealt(loss, &data, 40, Split::InOrder)
}

#[test]
fn first_iterates_match_worked_examples() -> Result<(), Error> {
    let nestt = NesttG::new(NesttParameters::new(vec![4.0; 2], vec![0.5; 2])?);
    assert_eq!(
        centres(&pair()?, nestt, &[0, 1, 0], 3)?,
        [13.0 / 16.0, 77.0 / 128.0, 565.0 / 1024.0]
    );
    assert_eq!(centres(&pair()?, Sgd::new(0.125)?, &[0, 1], 2)?, [0.5, 0.5625]);
    assert_eq!(centres(&pair()?, ProximalGradient::new(0.5)?, &[0], 2)?, [0.25, -0.125]);
    // Agent 0 gives every direction and agent 1 is refreshed, so agent 0's entry stays at 2.
    assert_eq!(centres(&pair()?, TwoDrawSaga::new(0.5)?, &[0, 1], 3)?, [0.25, 0.625, 0.25]);
    Ok(())
}

#[test]
fn scalar_tables_give_the_iterates_of_full_ones() -> Result<(), Error> {
    let picks: Vec<usize> = (0..97).map(|k| k * k % 40).collect();
    for (loss, sparse) in
        [(RowLoss::Logistic, true), (RowLoss::Tanh, false), (RowLoss::LeastSquares, true)]
    {
        let iterates = |problem: Problem| -> Result<DVector<f64>, Error> {
            let parameters = NesttParameters::scaled(&FiniteSum::new(&problem), 2.5, 1.5)?;
            let gradient = centres(&problem, NesttG::new(parameters.clone()), &picks, 200)?;
            let exact = centres(&problem, NesttE::new(parameters), &picks, 200)?;
            Ok([gradient, exact, centres(&problem, Saga::new(0.002)?, &picks, 200)?]
                .concat()
                .into())
        };
        // A penalty of its own makes an agent's gradient a full vector.
        let full = rows(loss, false)?.with_agent_penalty(0, L2::new(0.0)?)?;
        assert!((iterates(rows(loss, sparse)?)? - iterates(full)?).amax() < 1e-9, "{loss:?}");
    }
    Ok(())
}

#[test]
fn the_centre_takes_smooth_and_concave_penalties_but_spares_the_intercept() -> Result<(), Error> {
    let plain = || rows(RowLoss::Logistic, true);
    for problem in
        [plain()?.with_penalty(L2::new(0.3)?), plain()?.with_penalty(Sparsity::log(0.02, 1.0)?)]
    {
        let (sum, sampling) = (FiniteSum::new(&problem), Sampling::uniform(40, 1)?);
        let saga = Saga::new(sum.practical_step(&sampling))?;
        let exact =
            NesttE::new(NesttParameters::scaled(&sum, sum.practical_eta_scale(&[1.0]), 1.0)?);
        let run = Run::default().tolerance(1e-12).iterations(1_000_000);
        let saga = run.solve(&mut PickSolver::new(saga, sum, sampling.clone(), &[0.0; 12])?)?;
        let exact = run.solve(&mut PickSolver::new(exact, sum, sampling, &[0.0; 12])?)?;
        assert_eq!([saga.status, exact.status], [Status::Converged; 2]);
    }
    Ok(())
}

#[test]
fn a_pick_costs_one_gradient_and_the_driver_measures_once_in_four_passes() -> Result<(), Error> {
    let problem = rows(RowLoss::Logistic, false)?;
    let mut solver = saga_from_zero(&problem)?;
    assert_eq!(Run::default().budget(&solver), 16_000_000);
    let checks = std::sync::Mutex::new(Vec::new());
    let note = |progress: Progress| checks.lock().unwrap().push(progress.iteration);
    let cost = Run::default().iterations(400).progress(&note).solve(&mut solver)?.last.cost;
    assert_eq!(checks.into_inner().unwrap(), [0, 160, 320, 400]);
    assert_eq!((cost.gradient_evaluations, cost.rounds, cost.floats_sent), (440, 400, 440 * 24));
    Ok(())
}

#[test]
fn picks_and_the_random_output_have_their_distributions() -> Result<(), Error> {
    let problem = pair()?;
    let (sum, mut picks, mut outputs) = (FiniteSum::new(&problem), 0.0, [0.0; 4]);
    for seed in 0..4000 {
        let solver =
            PickSolver::new(Saga::new(0.01)?, sum, Sampling::sqrt_lipschitz(&sum, seed)?, &[1.0])?;
        let mut solver = solver.with_random_output(seed);
        let path = [(); 4].map(|()| solver.step().map(|()| solver.centre()[0]));
        picks += solver.last_pick().unwrap() as f64 / 4000.0;
        outputs[path.iter().position(|z| *z == Ok(solver.solution()[0])).unwrap()] += 1.0 / 4000.0;
    }
    // Four standard deviations.
    assert!((picks - 1.0 / (1.0 + 3_f64.sqrt())).abs() < 0.031, "{picks}");
    assert!(outputs.iter().all(|share: &f64| (share - 0.25).abs() < 0.028), "{outputs:?}");
    Ok(())
}

#[test]
fn unusable_settings_are_errors() -> Result<(), Error> {
    assert!(Sampling::uniform(0, 1).is_err() && Sampling::weighted(&[1.0, 0.0], 1).is_err());
    assert!(Sampling::uniform(2, 1)?.with_picks(vec![2]).is_err());
    assert!(NesttParameters::new(vec![1.0], vec![f64::NAN]).is_err());
    let with = |eta: &[f64]| NesttParameters::new(eta.into(), vec![1.0; eta.len()]);
    assert!(matches!(centres(&pair()?, NesttG::new(with(&[1.0])?), &[0], 1), Err(Error::Data(_))));
    let too_weak = NesttE::new(with(&[1.0, 0.5])?);
    assert!(matches!(centres(&pair()?, too_weak, &[0], 1), Err(Error::Subproblem(_))));
    let concave = pair()?.with_penalty(Sparsity::mcp(1.0, 0.1)?);
    assert!(matches!(centres(&concave, Saga::new(0.1)?, &[0], 1), Err(Error::Subproblem(_))));
    Ok(())
}

#[test]
fn errors_in_variables_matches_its_formula_across_panels_and_merges() -> Result<(), Error> {
    let (x, w, y) =
        (normal_start(30, 300, 1), normal_start(30, 300, 2) * 2.0, normal_start(30, 1, 3));
    let half = |first| -> Result<_, Error> {
        let mut loss = ErrorsInVariables::new(300)?;
        let targets = y.column(0).rows(first, 15).into();
        loss.add_rows(0.1, &x.rows(first, 15).into(), &w.rows(first, 15).into(), &targets)?;
        assert!(loss.lipschitz() > 0.0);
        Ok(loss)
    };
    let mut loss = half(0)?;
    loss.merge(&half(15)?)?;
    let (hessian, z) = ((x.transpose() * &x - w.transpose() * &w) * 0.2, normal_start(300, 1, 4));
    let mut gradient = DMatrix::zeros(300, 1);
    loss.gradient(z.as_slice(), gradient.as_mut_slice());
    assert!((gradient - &hessian * &z + (&x + &w).transpose() * y * 0.1).amax() < 1e-10);
    assert!((1.0..1.01).contains(&(loss.lipschitz() / hessian.symmetric_eigenvalues().amax())));
    Ok(())
}

#[test]
fn packed_errors_in_variables_is_the_whole_one_in_single_precision() -> Result<(), Error> {
    let filled = |mut loss: ErrorsInVariables, seed| {
        let (x, w) = (normal_start(30, 300, seed), normal_start(30, 300, seed + 1));
        loss.add_rows(0.1, &x, &w, &normal_start(30, 1, 3).column(0).into()).map(|()| loss)
    };
    let (mut whole, mut packed) =
        (filled(ErrorsInVariables::new(300)?, 1)?, filled(ErrorsInVariables::packed(300)?, 1)?);
    for other in
        [filled(ErrorsInVariables::new(300)?, 4)?, filled(ErrorsInVariables::packed(300)?, 6)?]
    {
        assert!((packed.gram() - whole.gram()).amax() < 1e-6 * whole.gram().amax());
        whole.remove(&other)?;
        packed.remove(&other)?;
    }
    let z = normal_start(300, 1, 9);
    assert!((packed.value(z.as_slice()) / whole.value(z.as_slice()) - 1.0).abs() < 1e-5);
    assert!(packed.gram() == &packed.gram().transpose() && ErrorsInVariables::packed(302).is_err());
    Ok(())
}

#[test]
fn fetching_rows_ahead_changes_neither_the_picks_nor_the_iterates() -> Result<(), Error> {
    let data = Dataset::new(Features::Dense(normal_start(2500, 9, 1)), [1.0, -1.0].repeat(1250))?;
    let rows = dealt(RowLoss::Logistic, &data, 2500, Split::InOrder)?;
    // Quadratics have no rows to fetch.
    let plain =
        Problem::new(vec![Quadratic::new(DMatrix::identity(2, 2), dvector![0.0, 0.0])?; 2500])?;
    let (mut drawing, mut told) = (saga_from_zero(&rows)?, saga_from_zero(&rows)?);
    let mut picker = saga_from_zero(&plain)?;
    for _ in 0..100 {
        drawing.step().and(picker.step())?;
        told.step_with(picker.last_pick().expect("a pick"))?;
        assert_eq!(drawing.centre(), told.centre());
    }
    Ok(())
}
