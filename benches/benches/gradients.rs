//! The gradient kernels, each beside a plain scalar loop over the same data.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use proxnet_benches::{samples, sparse_samples};
use proxnet_solvers::problem::{Dataset, Features, LinearModel, Loss, RowLoss};

fn scalar_logistic(rows: &[f64], labels: &[f64], x: &[f64], out: &mut [f64]) {
    out.fill(0.0);
    for (row, y) in rows.chunks_exact(x.len()).zip(labels) {
        let margin: f64 = row.iter().zip(x).map(|(a, x)| a * x).sum();
        let slope = -y / (1.0 + (y * margin).exp());
        out.iter_mut().zip(row).for_each(|(out, a)| *out += slope * a);
    }
}

fn shape(criterion: &mut Criterion, rows: usize, columns: usize) {
    let (features, labels) = samples(rows, columns);
    let (x, mut out) = (vec![0.1; columns], vec![0.0; columns]);
    let mut group = criterion.benchmark_group(format!("gradient/{rows}x{columns}"));
    group.throughput(Throughput::Elements((rows * columns) as u64));

    let by_rows = features.transpose();
    group.bench_function("logistic, scalar loop", |bencher| {
        bencher.iter(|| {
            scalar_logistic(by_rows.as_slice(), &labels, black_box(&x), black_box(&mut out))
        })
    });

    let dense = &Dataset::new(Features::Dense(features), labels).expect("finite data");
    for (name, loss, data) in [
        ("logistic", RowLoss::Logistic, dense),
        ("huber", RowLoss::Huber, dense),
        ("sigmoid", RowLoss::Sigmoid, dense),
        ("logistic, 10% non-zero", RowLoss::Logistic, &sparse_samples(rows, columns, columns / 10)),
    ] {
        let model = LinearModel::new(loss, data, 1.0).expect("labels of ±1");
        group.bench_function(name, |bencher| {
            bencher.iter(|| model.gradient(black_box(&x), black_box(&mut out)))
        });
    }
}

fn main() {
    let mut criterion = proxnet_benches::criterion!().configure_from_args();
    for (rows, columns) in [(100_000, 10), (5000, 100), (20, 500)] {
        shape(&mut criterion, rows, columns);
    }
    criterion.final_summary();
}
