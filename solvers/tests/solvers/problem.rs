//! Losses, penalties and data sets against finite differences and each other.

use crate::*;

const LOSSES: [RowLoss; 4] =
    [RowLoss::LeastSquares, RowLoss::Logistic, RowLoss::Sigmoid, RowLoss::Tanh];

/// The same rows, dense and sparse. Column 0 is constant.
fn both_storages(rows: usize, columns: usize) -> Result<[Dataset; 2], Error> {
    let mut dense = normal_start(rows, columns, 1).map(|entry| entry.max(0.0));
    dense.column_mut(0).fill(0.1);
    let sparse = to_sparse(&dense, |entry| entry != 0.0);
    Ok([
        Dataset::new(Features::Dense(dense), signs(rows, 2))?,
        Dataset::new(Features::Sparse(sparse.to_csc()), signs(rows, 2))?,
    ])
}

fn gradient(problem: &Problem, x: &[f64]) -> DVector<f64> {
    let mut out = DVector::zeros(x.len());
    problem.local_gradient(0, x, out.as_mut_slice());
    out
}

#[test]
fn gradients_are_the_derivatives_of_the_values() -> Result<(), Error> {
    for (data, loss) in
        both_storages(30, 4)?.iter().flat_map(|data| LOSSES.map(|loss| (data, loss)))
    {
        let data = data.clone().standardized().with_intercept();
        let problem = dealt(loss, &data, 2, Split::InOrder)?
            .with_penalty(SmoothL0::new(0.3, 2.0)?)
            .with_agent_penalty(0, L2::new(0.7)?)?;
        let x = normal_start(5, 1, 3);
        for (j, derivative) in gradient(&problem, x.as_slice()).iter().enumerate() {
            let at = |offset: f64| {
                let mut moved = x.clone();
                moved[j] += offset;
                problem.local_value(0, moved.as_slice())
            };
            assert!((derivative - (at(1e-5) - at(-1e-5)) / 2e-5).abs() < 1e-8, "{loss:?}");
        }
    }
    Ok(())
}

#[test]
fn curvature_bounds_are_valid_and_attained() -> Result<(), Error> {
    let row = Dataset::new(Features::Dense(dmatrix![3.0]), vec![1.0])?;
    let flat = Dataset::new(Features::Dense(dmatrix![0.0]), vec![1.0])?;
    let mut problems = vec![
        Problem::from_data(RowLoss::Logistic, &flat, &[vec![0]])?
            .with_penalty(SmoothL0::new(0.3, 2.0)?),
    ];
    for loss in LOSSES {
        problems.push(Problem::from_data(loss, &row, &[vec![0]])?);
    }
    for problem in problems {
        let slope = |k: i32| gradient(&problem, &[f64::from(k) * 1e-3])[0];
        let curvatures =
            DVector::from_iterator(6000, (-3000..3000).map(|k| (slope(k + 1) - slope(k)) / 1e-3));
        let ratio = curvatures.amax() / problem.lipschitz();
        assert!((0.9999..=1.0 + 1e-9).contains(&ratio), "{ratio}");
        assert!((curvatures.min().min(0.0) + problem.weak_convexity()).abs() < 1e-4);
    }
    Ok(())
}

#[test]
fn lipschitz_constants_follow_the_spectral_norm_at_every_shape() -> Result<(), Error> {
    for (rows, columns) in [(40, 6), (6, 40), (170, 160), (160, 170)] {
        for data in both_storages(rows, columns)? {
            let loss = LinearModel::new(RowLoss::LeastSquares, &data.standardized(), 0.5)?;
            let exact = loss.as_quadratic().expect("least squares").lipschitz();
            assert!(loss.lipschitz() >= exact * (1.0 - 1e-13) && loss.lipschitz() <= 1.011 * exact);
        }
    }
    Ok(())
}

#[test]
fn the_objective_ignores_storage_agents_and_split() -> Result<(), Error> {
    let x = normal_start(7, 1, 3);
    let mut measures = Vec::new();
    for data in both_storages(41, 6)? {
        let data = data.standardized().with_intercept();
        for (agents, split) in [(1, Split::InOrder), (4, Split::Shuffled(1)), (41, Split::ByLabel)]
        {
            let problem =
                dealt(RowLoss::Logistic, &data, agents, split)?.with_penalty(L2::new(0.2)?);
            measures.push(dvector![
                problem.objective(x.as_slice()),
                problem.stationarity(x.as_slice())
            ]);
        }
    }
    assert!(measures.iter().all(|measure| (measure - &measures[0]).norm() < 1e-13));
    Ok(())
}

#[test]
fn standardising_gives_unit_variance_and_spares_the_intercept() -> Result<(), Error> {
    let data = Dataset::new(Features::Dense(dmatrix![1e200, 0.1; 3e200, 0.1]), vec![0.0, 0.0])?
        .with_intercept()
        .standardized();
    let problem = Problem::from_data(RowLoss::LeastSquares, &data, &[vec![0, 1]])?
        .with_penalty(L2::new(10.0)?);
    let hessian = problem.local_quadratic(0).expect("quadratic");
    assert!((hessian.q() - DMatrix::from_diagonal(&dvector![11.0, 10.0, 1.0])).norm() < 1e-14);
    Ok(())
}

#[test]
fn rows_are_dealt_in_runs_and_bad_data_is_refused() -> Result<(), Error> {
    let data = Dataset::new(Features::Dense(DMatrix::zeros(5, 1)), vec![2.0, 1.0, 2.0, 1.0, 1.0])?;
    assert_eq!(data.partition(2, Split::InOrder)?, [vec![0, 1, 2], vec![3, 4]]);
    assert_eq!(data.partition(2, Split::ByLabel)?, [vec![1, 3, 4], vec![0, 2]]);
    assert!(data.partition(6, Split::InOrder).is_err());
    assert!(LinearModel::new(RowLoss::Logistic, &data, 1.0).is_err());
    assert!(Problem::from_data(RowLoss::LeastSquares, &data, &[vec![5]]).is_err());
    assert!(Dataset::new(Features::Dense(dmatrix![f64::NAN]), vec![1.0]).is_err());
    Ok(())
}

#[test]
fn a_large_least_squares_keeps_its_digits_however_close_the_fit() -> Result<(), Error> {
    let (matrix, truth) = (normal_start(40_000, 8, 1), normal_start(8, 1, 2));
    for noise in [1.0, 1e-6] {
        let errors = normal_start(40_000, 1, 3) * noise;
        let targets = (&matrix * &truth + &errors).data.into();
        let model = LinearModel::new(
            RowLoss::LeastSquares,
            &Dataset::new(Features::Dense(matrix.clone()), targets)?,
            2.0,
        )?;
        let error = model.value(truth.as_slice()) / errors.norm_squared() - 1.0;
        assert!(error.abs() < 1e-13 / noise, "{error}");
    }
    Ok(())
}
