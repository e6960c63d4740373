//! Each kernel against a naive twin, at every instruction set that the processor has.

use fearless_simd::{Level, Simd};
use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;
use sprs::TriMat;

use super::product::multiply_at;
use super::{
    Bundle, Cholesky, Design, Extent, Factor, Gradients, PackedSymmetric, Senders, Weights,
};
use crate::random::stream;
use crate::row_loss::RowLoss;

const LOSSES: [RowLoss; 8] = [
    RowLoss::LeastSquares,
    RowLoss::Logistic,
    RowLoss::Sigmoid,
    RowLoss::Tanh,
    RowLoss::Pca,
    RowLoss::Huber,
    RowLoss::Cauchy,
    RowLoss::SquaredHinge,
];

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
        RowLoss::Huber => (margin - y).clamp(-1.0, 1.0),
        RowLoss::Cauchy => (margin - y) / (1.0 + (margin - y).powi(2)),
        RowLoss::SquaredHinge => -2.0 * y * (1.0 - y * margin).max(0.0),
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
                design.gradient(level, (loss, 1.0), &[margin], &mut out);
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

fn curvatures_match(
    design: &Design,
    matrix: &DMatrix<f64>,
    targets: &[f64],
    seed: u64,
) -> Result<(), TestCaseError> {
    let ((rows, columns), allowed) = (matrix.shape(), 16.0 * f64::EPSILON * matrix.len() as f64);
    let diagonal = random_matrix(rows, 1, seed, "weights").abs();
    let (weights, v) = (Weights::new(diagonal.as_slice()), random_matrix(columns, 1, seed, "v"));
    let wider =
        DMatrix::from_fn(
            rows,
            columns + 1,
            |i, j| if j < columns { matrix[(i, j)] } else { targets[i] },
        );
    let whole =
        wider.transpose() * DMatrix::from_fn(rows, columns + 1, |i, j| diagonal[i] * wider[(i, j)]);
    let hessian = whole.view((0, 0), (columns, columns));
    prop_assert!(
        (DVector::from(design.weighted_product(&weights, v.as_slice())) - hessian * &v).amax()
            <= allowed
    );
    prop_assert!(
        (DVector::from(design.weighted_squares(&weights)) - hessian.diagonal()).amax() <= allowed
    );
    for chosen in [Vec::from_iter(0..columns), Vec::from_iter((0..columns).step_by(3))] {
        let with_targets = [&chosen[..], &[columns]].concat();
        let expected = whole.select_rows(&with_targets).select_columns(&with_targets);
        prop_assert!((design.gram(&chosen, &weights) - expected).amax() <= allowed);
        let part = v.select_rows(&chosen);
        let margins = DVector::from(design.restricted(&chosen).margins(part.as_slice()));
        prop_assert!((margins - matrix.select_columns(&chosen) * part).amax() <= allowed);
    }
    Ok(())
}

#[test]
fn values_are_accurate_from_zero_to_saturation() {
    let margins: Vec<_> =
        (-3000..=3000).map(|k| f64::from(k) / 9.7).chain([-1e100, -800.0, 800.0, 1e100]).collect();
    let targets = [1.0, -1.0, -1.0].repeat(margins.len());
    for (level, loss) in levels().into_iter().flat_map(|level| LOSSES.map(|loss| (level, loss))) {
        let mut values = [&margins[..], &[f64::NAN]].concat();
        super::values(level, loss, &mut values, &targets);
        for ((value, &margin), &y) in values.iter().zip(&margins).zip(&targets) {
            let expected = loss.value(margin, y);
            assert!(
                (value - expected).abs() <= 8.0 * f64::EPSILON * expected.abs() + 1e-306,
                "{loss:?} at {margin}"
            );
        }
        assert!(values[margins.len()].is_nan() || loss == RowLoss::SquaredHinge);
    }
}

#[test]
fn a_long_column_has_the_statistics_of_its_entries_one_by_one() {
    for length in [1, 31, 32, 45, 40_000] {
        let mut column = random_matrix(length, 1, 1, "column") * 3.99;
        column[length / 2] = -0.0;
        let (column, term) = (column.as_slice(), |value: f64| value.abs() - 1e-9);
        assert_eq!(
            super::fixed_sum(column, term),
            column.iter().map(|&it| super::fixed(term(it))).sum()
        );
        let (whole, each) = (
            Extent::EMPTY.with(column),
            column.iter().fold(Extent::EMPTY, |all, &it| all.with(&[it])),
        );
        assert_eq!(
            (whole.range.map(f64::to_bits), whole.nonzeros),
            (each.range.map(f64::to_bits), each.nonzeros)
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn gradients_match_the_naive_sum(rows in prop_oneof![1..20_usize, 120..300_usize], columns in prop_oneof![3 => 1..40_usize, 1 => 40..70_usize, 1 => 130..200_usize, 1 => 250..280_usize], seed: u64) {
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
            (Design::sparse(sparse.to_csr(), [].into(), &targets), &matrix),
            (Design::sparse(sparse.to_csr(), shift.as_slice().into(), &targets), &shifted),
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
            let shared = DVector::from(design.shared_gradient((RowLoss::LeastSquares, 1.0), x.as_slice()));
            prop_assert!((shared - matrix.transpose() * (&margins - DVector::from(targets.clone()))).norm() <= allowed);
            curvatures_match(&design, matrix, &targets, seed)?;
            for (level, loss) in levels().into_iter().flat_map(|level| LOSSES.map(|loss| (level, loss))) {
                let slopes = DVector::from_fn(rows, |i, _| naive_slope(loss, margins[i], targets[i]));
                design.gradient(level, (loss, 1.0), x.as_slice(), out.as_mut_slice());
                prop_assert!((&out - matrix.transpose() * slopes).norm() <= allowed, "{loss:?} {level:?}");
            }
        }
    }

    #[test]
    fn bundles_match_the_naive_sum(rows in prop::collection::vec(1..=32_usize, 1..=8), columns in 1..=32_usize, spare in 0..4_usize, seed: u64) {
        let matrices: Vec<_> = (0..).zip(&rows).map(|(k, &rows)| random_matrix(rows, columns, seed ^ k, "rows")).collect();
        let targets: Vec<f64> = random_matrix(32, 1, seed, "y").iter().map(|y| y.signum()).collect();
        let designs: Vec<_> = matrices.iter().map(|matrix| Design::dense(matrix, &targets[..matrix.nrows()])).collect();
        let weighted: Vec<_> = designs.iter().zip([1.0, 0.5, 0.3, 2.0, 0.1, 1.5, 0.7, 1.1]).collect();
        let (states, mut room) = (random_matrix(columns + spare, rows.len(), seed, "x"), Gradients::default());
        for (level, loss) in levels().into_iter().flat_map(|level| LOSSES.map(|loss| (level, loss))) {
            Bundle::new(loss, &weighted).gradients(level, (states.as_slice(), columns + spare), &mut room);
            for (lane, matrix) in matrices.iter().enumerate() {
                let margins = matrix * states.view((0, lane), (columns, 1));
                let slopes = DVector::from_fn(rows[lane], |i, _| naive_slope(loss, margins[i], targets[i]));
                let error = DVector::from_column_slice(&room.of(lane)[..columns]) - matrix.transpose() * slopes * weighted[lane].1;
                prop_assert!(error.norm() <= 16.0 * f64::EPSILON * matrix.len() as f64, "{loss:?} {level:?}");
            }
        }
    }

    #[test]
    fn single_rows_match_nalgebra(columns in 1..40_usize, seed: u64) {
        let [row, z, total] = ["row", "z", "total"].map(|name| random_matrix(columns, 1, seed, name));
        let design = Design::dense(&row.transpose(), &[-1.0]);
        for level in levels() {
            prop_assert!((design.row(0).margin(level, z.as_slice()) - row.dot(&z)).abs() < 1e-14);
            let slope = design.row(0).slope(level, RowLoss::Logistic, z[0]);
            prop_assert!((slope - naive_slope(RowLoss::Logistic, z[0], -1.0)).abs() < 1e-15);
            let (mut moved, mut changed) = (z.clone(), total.clone());
            let factors = |slope: f64| {
                assert!((slope - naive_slope(RowLoss::Logistic, row.dot(&z), -1.0)).abs() < 1e-14);
                [0.9, 0.3, -0.7, 1.5]
            };
            design.row(0).step_along((level, RowLoss::Logistic), factors, moved.as_mut_slice(), changed.as_mut_slice());
            prop_assert!((moved - (&z * 0.9 + &total * 0.3 - &row * 0.7)).amax() < 1e-15);
            design.row(0).add(level, 0.25, changed.as_mut_slice());
            prop_assert!((changed - (&total + &row * 1.75)).amax() < 1e-15);
        }
    }

    #[test]
    fn mixing_gives_the_bits_of_a_plain_loop(numbers in prop::sample::subsequence(vec![0, 1, 2, 3, 4, 5], 1..=6), length in prop_oneof![1..9_usize, 9..90_usize], wanted in 1..90_usize, seed: u64) {
        let (mail, weights) = (random_matrix(length, 6, seed, "mail"), random_matrix(numbers.len(), 1, seed, "weights"));
        let (senders, receiver) = (Senders { numbers: &numbers, mail: mail.as_slice(), length }, numbers[numbers.len() / 2]);
        let naive = |term: &dyn Fn(usize, usize, f64) -> f64| -> Vec<f64> {
            let entry = |j| numbers.iter().zip(&weights).map(|(&i, &weight)| term(j, i, weight)).sum();
            (0..wanted).map(|j| if j < length { entry(j) } else { 0.0 }).collect()
        };
        for level in levels() {
            let mut out = vec![f64::NAN; wanted];
            super::mix(level, senders, weights.as_slice(), &mut out);
            prop_assert_eq!(&out, &naive(&|j, i, weight| weight * mail[(j, i)]));
            out.fill(f64::NAN);
            super::disagreement(level, senders, receiver, &mut out);
            prop_assert_eq!(&out, &naive(&|j, i, _| mail[(j, receiver)] - mail[(j, i)]));
        }
    }

    #[test]
    fn entrywise_loops_match_plain_ones(length in prop_oneof![0..20_usize, 20..100_usize], seed: u64) {
        let [a, b, c] = ["a", "b", "c"].map(|name| random_matrix(length, 1, seed, name));
        let formula = |[a, b]: [f64; 2], [c]: [f64; 1]| [a * b + c, a - c];
        for level in levels().into_iter().map(Some).chain([None]) {
            let (mut first, mut second) = (a.clone(), b.clone());
            let changed = [first.as_mut_slice(), second.as_mut_slice()];
            match level {
                Some(level) => super::entrywise::long(level, changed, [c.as_slice()], formula),
                None => super::entrywise(changed, [c.as_slice()], formula),
            }
            prop_assert_eq!((first, second), (a.component_mul(&b) + &c, &a - &c));
        }
        prop_assert!((super::distance(a.as_slice(), b.as_slice()) - (&a - &b).norm()).abs() < 1e-14);
        let mut copied = b;
        super::copy(a.as_slice(), copied.as_mut_slice());
        prop_assert_eq!(copied, a);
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
    fn packed_products_match_nalgebra(blocks in 1..40_usize, kept in 1..60_usize, seed: u64) {
        let (order, mut rng) = (4 * blocks, stream(seed, 0, "kept"));
        let half = random_matrix(order, order, seed, "matrix");
        let matrix = (&half + half.transpose()).map(|entry| entry as f32);
        // From dense to nearly empty, so both ways of reading the matrix occur.
        let x = random_matrix(order, 1, seed, "x").map(|entry| entry * f64::from(rng.random_range(0..kept) == 0));
        let (mut packed, split) = (PackedSymmetric::zeros(order), 4 * (blocks / 2));
        packed.add_columns(0, matrix.columns(0, split).clone_owned().as_slice());
        packed.add_columns(split, matrix.view_range(split.., split..).clone_owned().as_slice());
        for level in levels() {
            let mut out = DMatrix::from_element(order, 1, f64::NAN);
            packed.product(level, x.as_slice(), out.as_mut_slice());
            prop_assert!((out - matrix.map(f64::from) * &x).norm() < 1e-13);
        }
    }

    #[test]
    fn cholesky_solves_and_leaves_out_a_dependent_column(order in 3..40_usize, seed: u64) {
        let mut half = random_matrix(order, order, seed, "matrix").insert_rows(order, order, 0.0);
        half.rows_mut(order, order).fill_diagonal(1.0);
        let sum = half.column(0) - half.column(1) * 2.0;
        half.set_column(2, &sum);
        let (matrix, x) = (half.transpose() * &half, random_matrix(order, 1, seed, "x"));
        for level in levels() {
            let (factor, mut solution) = (Cholesky::new(level, order, matrix.as_slice().into(), 1e-11), &matrix * &x);
            prop_assert!((0..order).all(|j| factor.keeps(j) == (j != 2)));
            factor.solve(level, solution.as_mut_slice());
            prop_assert!(solution[2] == 0.0 && (&matrix * (solution - &x)).norm() < 1e-11);
        }
    }

    #[test]
    fn stacked_rows_are_the_rows_of_each_design(columns in 1..20_usize, kinds in prop::collection::vec(0..3_usize, 1..4), seed: u64) {
        let [shift, x] = ["shift", "x"].map(|name| random_matrix(columns, 1, seed, name));
        let designs: Vec<_> = (0..).zip(&kinds).map(|(k, kind)| {
            let row = random_matrix(1, columns, seed ^ k, "row");
            let sparse = sprs::CsMat::new((1, columns), vec![0, columns], (0..columns).collect(), row.as_slice().into());
            match kind {
                0 => Design::dense(&row, &[1.0]),
                _ => Design::sparse(sparse, shift.as_slice()[..columns * (kind - 1)].into(), &[-1.0]),
            }
        }).collect();
        let stack = Design::stacked(&Vec::from_iter(&designs));
        for (k, design) in designs.iter().enumerate() {
            let (mut own, mut added) = (DVector::zeros(columns), DVector::zeros(columns));
            design.row(0).copy(own.as_mut_slice());
            stack.row(k).add(Level::new(), 2.0, added.as_mut_slice());
            prop_assert!((added - &own * 2.0).amax() < 1e-15 && stack.targets()[k] == design.targets()[0]);
            prop_assert!((stack.row(k).margin(Level::new(), x.as_slice()) - own.dot(&x)).abs() < 1e-14);
        }
    }

    #[test]
    fn inverses_match_nalgebra(order in 1..40_usize, seed: u64) {
        let (half, identity) = (random_matrix(order, order, seed, "matrix"), DMatrix::identity(order, order));
        let matrix = &half * half.transpose() + &identity;
        for level in levels() {
            let (mut inverse, mut indefinite) = (matrix.clone(), matrix.clone());
            prop_assert!(super::invert_positive_definite(level, order, inverse.as_mut_slice()));
            prop_assert!((inverse - matrix.clone().cholesky().unwrap().inverse()).norm() < 1e-13);
            indefinite[(order / 2, order / 2)] = 0.0;
            prop_assert!(!super::invert_positive_definite(level, order, indefinite.as_mut_slice()));
        }
    }

    #[test]
    fn products_match_nalgebra(rows in 1..80_usize, inner in 1..20_usize, columns in 1..16_usize, seed: u64) {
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
