//! The reference solver, judged by the optimality conditions, which it does not compute itself.

use proxnet_solvers::Instance;
use proxnet_solvers::random::stream;
use proxnet_solvers::ranks::Ranks;
use proxnet_solvers::second_order::{Class, Classifier};
use rand::RngExt;

use super::*;

/// Neighbouring columns are correlated, and only a `share` of the entries is not 0.
fn table(
    (rows, columns): (usize, usize),
    share: f64,
    loss: RowLoss,
    seed: u64,
) -> Result<Dataset, Error> {
    let (mut matrix, mut rng) = (normal_start(rows, columns, seed), stream(seed, 0, "holes"));
    for j in 1..columns {
        let mixed = matrix.column(j - 1) * 0.9 + matrix.column(j) * 0.4;
        matrix.set_column(j, &mixed);
    }
    matrix.apply(|entry| *entry *= f64::from(rng.random_bool(share)));
    let margins = &matrix * normal_start(columns, 1, seed + 1) / (columns as f64 * share).sqrt();
    let noisy = margins + normal_start(rows, 1, seed + 2);
    let targets = noisy.iter().map(|y| if loss.needs_labels() { y.signum() } else { *y }).collect();
    let mut sparse = TriMat::new((rows, columns));
    for (k, &entry) in matrix.iter().enumerate().filter(|it| *it.1 != 0.0) {
        sparse.add_triplet(k % rows, k / rows, entry);
    }
    Dataset::new(
        if share < 1.0 { Features::Sparse(sparse.to_csr()) } else { Features::Dense(matrix) },
        targets,
    )
}

fn instance(problem: Problem, start: DMatrix<f64>) -> Result<Instance, Error> {
    let network = Network::new(Graph::path(problem.agents())?)?;
    Instance::new(problem, network, start)
}

fn solve(on: &Instance, iterations: u64) -> Result<Outcome, Error> {
    let (_, mut solver) = Newton::algorithm().prepare(&Newton::default(), on)?;
    Run::default()
        .iterations(iterations)
        .tolerance(1e-10)
        .recording(Recording::Thinning)
        .solve(&mut *solver)
}

#[test]
fn every_convex_fit_is_solved_in_a_few_steps_that_all_descend() -> Result<(), Error> {
    // Tall and wide, dense and sparse, with a matrix and with products.
    let shapes = [
        ((200, 12), 1.0),
        ((150, 70), 1.0),
        ((20, 60), 1.0),
        ((30, 400), 1.0),
        ((300, 40), 0.2),
        ((400, 900), 0.02),
    ];
    let losses = [RowLoss::LeastSquares, RowLoss::Logistic, RowLoss::Huber, RowLoss::SquaredHinge];
    for (seed, ((shape, share), loss)) in
        (0..).zip(shapes.into_iter().flat_map(|it| losses.map(|loss| (it, loss))))
    {
        for kind in 0..4 {
            let data = table(shape, share, loss, 10 * seed)?;
            let data =
                if (seed + kind) % 2 == 0 { data.standardized().with_intercept() } else { data };
            let problem = Problem::from_data(
                loss,
                &data,
                &data.partition(1 + kind as usize % 3, Split::InOrder)?,
            )?;
            let steepest = problem.gradient(&vec![0.0; problem.dimension()])[..shape.1]
                .iter()
                .fold(0.0, |a, b| b.abs().max(a));
            let problem = match kind {
                0 => problem.with_penalty(L2::new(1e-3)?),
                1 => problem.with_penalty(Sparsity::l1(0.05 * steepest)?),
                2 => problem
                    .with_penalty(L2::new(1e-2)?)
                    .with_constraint(Constraint::Box { lower: -0.05, upper: 0.1 })?,
                _ => problem
                    .with_penalty(Sparsity::l1(0.1 * steepest)?)
                    .with_constraint(Constraint::Nonnegative)?,
            };
            let start = normal_start(problem.dimension(), 1, seed) * f64::from(seed % 3 == 0);
            let outcome = solve(&instance(problem, start)?, 100)?;
            let case = format!("{loss:?} on {shape:?}, kind {kind}: {:?}", outcome.last);
            assert_eq!(outcome.status, Status::Converged, "{case}");
            assert!(
                outcome
                    .trace
                    .windows(2)
                    .all(|it| it[1].objective <= it[0].objective * (1.0 + 1e-12)),
                "{case}"
            );
        }
    }
    Ok(())
}

#[test]
fn a_lasso_with_repeated_and_empty_columns_takes_one_step() -> Result<(), Error> {
    let mut matrix = normal_start(900, 6, 1);
    let targets = (&matrix * dvector![1.0, -2.0, 0.0, 0.0, 0.5, 0.0]).data.into();
    let sum = matrix.column(0) - matrix.column(1);
    matrix.set_column(2, &sum);
    matrix.column_mut(3).fill(0.0);
    let data = Dataset::new(Features::Dense(matrix), targets)?;
    let problem = Problem::from_shards(&Ranks::default(), RowLoss::LeastSquares, vec![data])?;
    let outcome =
        solve(&instance(problem.with_penalty(Sparsity::l1(1e-3)?), normal_start(6, 1, 2))?, 1)?;
    assert_eq!(outcome.status, Status::Converged, "{:?}", outcome.last);
    // The sum of two columns does their work for half the penalty.
    assert!(
        (outcome.solution[2] - 1.0).abs() < 0.01
            && outcome.solution[3] == 0.0
            && outcome.solution[0].abs() < 0.01
    );
    Ok(())
}

#[test]
fn other_losses_are_solved_through_differences_of_the_gradient() -> Result<(), Error> {
    let classes =
        Dataset::new(Features::Dense(normal_start(90, 4, 1)), [0.0, 1.0, 2.0].repeat(30))?;
    let softmax =
        Problem::multiclass(&Ranks::default(), Layers::new(4, 0, 3, false), vec![classes])?;
    let data = table((100, 5), 1.0, RowLoss::Sigmoid, 3)?;
    let sigmoid = Problem::from_data(RowLoss::Sigmoid, &data, &data.partition(2, Split::InOrder)?)?;
    for problem in [softmax.with_penalty(Sparsity::l1(0.01)?), sigmoid.with_penalty(L2::new(0.01)?)]
    {
        let start = normal_start(problem.dimension(), 1, 4) * 2.0;
        assert_eq!(solve(&instance(problem, start)?, 40)?.status, Status::Converged);
    }
    Ok(())
}

#[test]
fn the_optimum_is_given_only_where_it_is_the_minimum() -> Result<(), Error> {
    // x² − 4x + |x| is least at 1.5.
    let parabola = |q: f64| Problem::new([Quadratic::new(dmatrix![q], dvector![-4.0])?]);
    let optimum = |problem| instance(problem, dmatrix![9.0]).map(|on| Newton::optimum(&on, None));
    assert!(
        optimum(parabola(2.0)?.with_penalty(Sparsity::l1(1.0)?))?
            .is_some_and(|it| (it + 2.25).abs() < 1e-14)
    );
    assert_eq!(
        optimum(parabola(-2.0)?.with_constraint(Constraint::Box { lower: -1.0, upper: 1.0 })?)?,
        None
    );
    assert_eq!(optimum(parabola(0.0)?)?, None);
    let on_ball =
        instance(parabola(2.0)?.with_constraint(Constraint::Ball { radius: 1.0 })?, dmatrix![0.0])?;
    assert!(
        Newton::optimum(&on_ball, None).is_none()
            && matches!(solve(&on_ball, 1), Err(Error::Unsupported(_)))
    );
    Ok(())
}

#[test]
fn a_large_fit_has_the_same_bits_on_any_threads_and_its_curvature_comes_from_the_rows()
-> Result<(), Error> {
    for (shape, share) in [((30_000, 40), 1.0), ((4000, 600), 0.06)] {
        let data = table(shape, share, RowLoss::LeastSquares, 5)?;
        let fit = |threads| {
            proxnet_solvers::run::with_threads(threads, || {
                let problem = Problem::from_shards(
                    &Ranks::default(),
                    RowLoss::LeastSquares,
                    vec![data.clone()],
                )?;
                let on =
                    instance(problem.with_penalty(L2::new(0.01)?), DMatrix::zeros(shape.1, 1))?;
                let used = Newton::algorithm().prepare(&Newton::default(), &on)?.1.threads();
                assert_eq!(used, threads, "{shape:?} is too small to be shared");
                solve(&on, 30).map(|outcome| (outcome.solution, on.problem))
            })?
        };
        let (solution, problem) = fit(1)?;
        assert_eq!(solution, fit(3)?.0);
        let origin = DVector::from(problem.gradient(&vec![0.0; shape.1]));
        let column = |j| {
            DVector::from(
                problem.gradient(DVector::from_fn(shape.1, |i, _| f64::from(i == j)).as_slice()),
            ) - &origin
        };
        let hessian = DMatrix::from_columns(&Vec::from_iter((0..shape.1).map(column)));
        let test = Classifier::default().classify(&problem, solution.as_slice())?;
        // Beyond 300 variables it is the least along an axis.
        let expected = if shape.1 > 300 {
            hessian.diagonal().min()
        } else {
            hessian.symmetric_eigenvalues().min()
        };
        assert!(test.class == Class::Minimum && test.products < 5, "{test:?}");
        assert!(
            test.curvature.is_some_and(|it| (it / expected - 1.0).abs() < 1e-6),
            "{test:?} for {expected}"
        );
    }
    Ok(())
}
