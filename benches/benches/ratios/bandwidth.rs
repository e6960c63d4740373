//! Each kernel on one thread, beside a loop that only reads as many bytes.

use fearless_simd::{Level, dispatch, f64x8, prelude::*};

use crate::*;

/// 160 MB, which is beyond the cache.
const NUMBERS: usize = 20_000_000;

#[derive(Clone)]
#[repr(align(64))]
struct Line([f64; 8]);

/// Adds up four streams at once, which keeps more lines on their way than one does.
fn read(lines: &[Line]) -> f64 {
    let quarters: [_; 4] =
        std::array::from_fn(|k| &lines[k * (lines.len() / 4)..][..lines.len() / 4]);
    dispatch!(Level::new(), simd => {
        let mut sums = [f64x8::splat(simd, 0.0); 4];
        for i in 0..lines.len() / 4 {
            for (sum, quarter) in sums.iter_mut().zip(quarters) {
                *sum += f64x8::from_slice(simd, &quarter[i].0);
            }
        }
        ((sums[0] + sums[1]) + (sums[2] + sums[3])).reduce_sum()
    })
}

/// `kernel` must read or write this many `numbers`, each counted once.
fn compare(name: &str, numbers: usize, kernel: Runner<'_>) {
    let (lines, repeats) = (vec![Line([1.0; 8]); numbers / 8], NUMBERS.div_ceil(numbers));
    let mut reading = timed(|| (0..repeats).for_each(|_| _ = black_box(read(black_box(&lines)))));
    let (seconds, ratios) = race(11, &mut [Box::new(|| reading() / repeats as f64), kernel]);
    let megabytes = 8e-6 * numbers as f64;
    row(name, [megabytes, 1e-3 * megabytes / seconds, 100.0 / ratios[0]]);
}

fn gradient(name: &str, numbers: usize, loss: impl Loss) {
    let (x, mut out) = (vec![0.01; loss.dimension()], vec![0.0; loss.dimension()]);
    compare(name, numbers, timed(|| loss.gradient(black_box(&x), &mut out)));
}

pub fn table() -> Outcome {
    heading(&["Kernel", "MB", "Plain reading, GB/s", "The kernel's share, %"]);
    for (loss, columns) in [(RowLoss::Logistic, 10), (RowLoss::Huber, 10), (RowLoss::Logistic, 500)]
    {
        let (features, labels) = samples(NUMBERS / columns, columns);
        let model = LinearModel::new(loss, &Dataset::new(Features::Dense(features), labels)?, 1.0)?;
        let name = format!("{loss:?} gradient, {columns} features");
        gradient(&name, NUMBERS + NUMBERS / columns, model);
    }
    // An entry is a value and half as many bytes of index; a row has a start and a target.
    let sparse = LinearModel::new(RowLoss::Logistic, &sparse_samples(NUMBERS / 32, 100, 20), 1.0)?;
    gradient("Sparse gradient, 20 of 100 features", NUMBERS, sparse);

    let (mut gram, row) = (ErrorsInVariables::new(6000)?, normal_start(1, 6000, 1));
    gram.add_rows(1.0, &row, &(&row * 0.5), &row.column_mean())?;
    gradient("Symmetric product, order 6000", 6000 * 6000 / 2, gram);

    let (prox, mut x) = (Prox::new(NUMBERS, 1e-9, &[])?, vec![1.0; NUMBERS]);
    let mut scratch = x.clone();
    compare("Prox of l1", NUMBERS, timed(|| prox.apply(1.0, &mut x, &mut scratch)));

    // A round goes through the states, the old messages and the new.
    let (agents, length) = (NUMBERS / 1500, 500);
    let (points, network) = (problem(RowLoss::LeastSquares, [agents, 1, length]), lattice(agents)?);
    let mixing = LocalSolver::new(Averaging, &points, &network, &normal_start(length, agents, 3))?;
    compare("Mixing, 500 entries", NUMBERS, stepping(mixing.with_threads(1), 2));

    for (loss, shape @ [agents, rows, features]) in CASES {
        let (problem, network) = (&problem(loss, shape), &lattice(agents)?);
        let (method, start) = (Extra::auto(problem, network)?, normal_start(features, agents, 3));
        let solver = LocalSolver::new(method, problem, network, &start)?.with_threads(1);
        let numbers = agents * (rows * (features + 1) + 4 * features);
        compare(&format!("EXTRA, {}", label(loss, shape)), numbers, stepping(solver, 50));
    }
    Ok(())
}
