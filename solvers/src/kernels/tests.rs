//! Each kernel against a naive twin, at every instruction set that the processor has.

use fearless_simd::{Level, Simd};
use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;
use sprs::TriMat;

use super::product::multiply_at;
use super::{Design, Factor};
use crate::problem::RowLoss;
use crate::random::stream;

const LOSSES: [RowLoss; 5] =
    [RowLoss::LeastSquares, RowLoss::Logistic, RowLoss::Sigmoid, RowLoss::Tanh, RowLoss::Pca];

fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let lower = [best.as_avx2().map(Simd::level), best.as_sse4_2().map(Simd::level)];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let lower: [Option<Level>; 0] = [];
    lower.into_iter().flatten().chain([best, Level::baseline()]).collect()
}

fn naive_slope(loss: RowLoss, margin: f64, y: f64) -> f64 {
    match loss {
        RowLoss::LeastSquares => margin - y,
        RowLoss::Pca => -2.0 * margin,
        RowLoss::Logistic => -y / (1.0 + (y * margin).exp()),
        RowLoss::Sigmoid => -y / (4.0 * (margin / 2.0).cosh().powi(2)),
        RowLoss::Tanh => -y / margin.cosh().powi(2),
    }
}

fn random_matrix(rows: usize, columns: usize, seed: u64, purpose: &str) -> DMatrix<f64> {
    let mut rng = stream(seed, 0, purpose);
    DMatrix::from_fn(
        rows,
        columns,
        |_, _| if rng.random() { rng.random_range(-1.0..1.0) } else { 0.0 },
    )
}

#[test]
fn slopes_are_accurate_from_zero_to_saturation() {
    let design = Design::dense(&DMatrix::from_element(1, 1, 1.0), &[1.0]);
    for level in levels() {
        for loss in LOSSES {
            let slope = |margin: f64| {
                let mut out = [0.0];
                design.gradient(level, loss, &[margin], &mut out);
                out[0]
            };
            for margin in
                (-3000..=3000).map(|k| f64::from(k) / 9.7).chain([-1e300, -800.0, 800.0, 1e300])
            {
                let expected = naive_slope(loss, margin, 1.0);
                let allowed = 8.0 * f64::EPSILON * expected.abs() + 1e-306;
                assert!((slope(margin) - expected).abs() <= allowed, "{loss:?} at {margin}");
            }
            assert!(slope(f64::NAN).is_nan());
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn gradients_match_the_naive_sum(rows in prop_oneof![1..20_usize, 120..300_usize], columns in prop_oneof![1..20_usize, 130..200_usize], seed: u64) {
        let matrix = random_matrix(rows, columns, seed, "rows");
        let x = random_matrix(columns, 1, seed, "x");
        let shift = random_matrix(columns, 1, seed, "shift");
        let targets: Vec<f64> = random_matrix(rows, 1, seed, "y").iter().map(|y| y.signum()).collect();
        let mut sparse = TriMat::new((rows, columns));
        for (k, &value) in matrix.iter().enumerate().filter(|(_, value)| **value != 0.0) {
            sparse.add_triplet(k % rows, k / rows, value);
        }
        let shifted = DMatrix::from_fn(rows, columns, |i, j| matrix[(i, j)] - shift[j]);
        let allowed = 16.0 * f64::EPSILON * (rows * columns) as f64;
        for (design, matrix) in [
            (Design::dense(&matrix, &targets), &matrix),
            (Design::consuming(matrix.clone(), &targets), &matrix),
            (Design::sparse(&sparse.to_csr(), [].into(), &targets), &matrix),
            (Design::sparse(&sparse.to_csr(), shift.as_slice().into(), &targets), &shifted),
        ] {
            let margins = matrix * &x;
            prop_assert!((DVector::from(design.margins(x.as_slice())) - &margins).amax() <= allowed);
            let mut out = DVector::from_element(columns, f64::NAN);
            design.gram_product(x.as_slice(), out.as_mut_slice());
            prop_assert!((&out - matrix.transpose() * &margins).norm() <= allowed);
            let mut outer = DVector::from_element(rows, f64::NAN);
            design.outer_gram_product(&targets, outer.as_mut_slice());
            let expected = matrix * (matrix.transpose() * DVector::from(targets.clone()));
            prop_assert!((outer - expected).amax() <= allowed);
            for (level, loss) in levels().into_iter().flat_map(|level| LOSSES.map(|loss| (level, loss))) {
                let slopes = DVector::from_fn(rows, |i, _| naive_slope(loss, margins[i], targets[i]));
                design.gradient(level, loss, x.as_slice(), out.as_mut_slice());
                prop_assert!((&out - matrix.transpose() * slopes).norm() <= allowed, "{loss:?} {level:?}");
            }
        }
    }

    #[test]
    fn symmetric_products_match_nalgebra(order in 1..40_usize, seed: u64) {
        let half = random_matrix(order, order, seed, "matrix");
        // About half of x is 0, so both ways of reading the matrix occur.
        let (matrix, x) = (&half + half.transpose(), random_matrix(order, 1, seed, "x"));
        for level in levels() {
            let mut out = DMatrix::from_element(order, 1, f64::NAN);
            super::symmetric_product(level, matrix.as_slice(), x.as_slice(), out.as_mut_slice());
            prop_assert!((out - &matrix * &x).norm() < 1e-13);
        }
    }

    #[test]
    fn products_match_nalgebra(rows in 1..40_usize, inner in 1..20_usize, columns in 1..12_usize, seed: u64) {
        let (left, right) = (random_matrix(rows, inner, seed, "left"), random_matrix(inner, columns, seed, "right"));
        let transposed = right.transpose();
        for level in levels() {
            for factor in [Factor::Plain(right.as_slice()), Factor::Transposed(transposed.as_slice())] {
                let mut out = DMatrix::from_element(rows, columns, f64::NAN);
                multiply_at(level, rows, left.as_slice(), factor, out.as_mut_slice());
                prop_assert!((out - &left * &right).norm() < 1e-13);
            }
        }
    }
}
