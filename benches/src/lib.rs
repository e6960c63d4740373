//! Settings and data shared by the benchmarks.

use std::time::Duration;

use criterion::Criterion;
use proxnet_solvers::nalgebra::DMatrix;
use proxnet_solvers::problem::{Dataset, Features, L2, Problem, RowLoss, Split};
use proxnet_solvers::random::normal_start;

/// Short measurements, so that the whole suite takes minutes.
pub fn criterion() -> Criterion {
    Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .sample_size(20)
}

/// Standard normal features, and labels from a fair coin.
pub fn samples(rows: usize, columns: usize) -> (DMatrix<f64>, Vec<f64>) {
    (
        normal_start(rows, columns, 1),
        normal_start(rows, 1, 2).iter().map(|entry| entry.signum()).collect(),
    )
}

/// A ridge-penalised problem on [`samples`], with `rows` rows for each agent.
pub fn problem(loss: RowLoss, agents: usize, rows: usize, columns: usize) -> Problem {
    let (features, labels) = samples(agents * rows, columns);
    let data = Dataset::new(Features::Dense(features), labels).expect("finite data");
    let shards = data.partition(agents, Split::InOrder).expect("a row for each agent");
    Problem::from_data(loss, &data, &shards)
        .expect("labels of ±1")
        .with_penalty(L2::new(0.01).expect("a positive weight"))
}
