//! Eigenvalues of symmetric matrices and operators.

use std::array::from_fn;

use nalgebra::{DMatrix, DVector};
use rand_distr::{Distribution, StandardNormal};

use crate::error::finite;
use crate::random::stream;

/// Also the largest order that is solved exactly, since forming that matrix takes as many products.
const LANCZOS_STEPS: usize = 150;

const TINY_ORDER: usize = 4;

/// After k Lanczos steps from a random start, the estimate is short by more than a share ε with
/// probability at most 1.648 √n exp(−√ε (2k − 1)) (Kuczyński and Woźniakowski, 1992). With this ε
/// that is under 1e-9 up to n = 1e7.
const LANCZOS_SHORTFALL: f64 = 0.01;

/// The largest order at which the smallest eigenvalue comes from the whole matrix.
pub(crate) const DENSE_ORDER: usize = 300;

/// The chance that a random start hides an eigenvalue that we declare absent.
const MISS: f64 = 1e-4;

/// The eigenvalues of a finite symmetric matrix, in ascending order.
pub(crate) fn ascending(matrix: &DMatrix<f64>) -> Vec<f64> {
    let mut values: Vec<f64> = matrix.symmetric_eigenvalues().iter().copied().collect();
    values.sort_by(f64::total_cmp);
    values
}

/// The matrix of an operator that overwrites its second argument with the product.
pub(crate) fn matrix_of(order: usize, apply: impl Fn(&[f64], &mut [f64])) -> DMatrix<f64> {
    let mut matrix = DMatrix::zeros(order, order);
    let mut unit = vec![0.0; order];
    for (j, column) in matrix.as_mut_slice().chunks_exact_mut(order).enumerate() {
        unit[j] = 1.0;
        apply(&unit, column);
        unit[j] = 0.0;
    }
    matrix
}

/// An upper bound on the largest eigenvalue of a positive semidefinite operator: exact to rounding
/// on small ones and within about 1% on large ones. Infinite if the products overflow.
pub(crate) fn largest_bound(order: usize, apply: impl Fn(&[f64], &mut [f64])) -> f64 {
    let rounding = 1.0 + 4.0 * order as f64 * f64::EPSILON;
    if order <= TINY_ORDER {
        return largest_of_tiny(order, apply) * rounding;
    }
    let Some(values) = ritz_values(order, LANCZOS_STEPS, apply) else { return f64::INFINITY };
    let margin = if order <= LANCZOS_STEPS { rounding } else { 1.0 / (1.0 - LANCZOS_SHORTFALL) };
    values.max().max(0.0) * margin
}

/// The largest eigenvalue as the limit of trace(M^p)^(1/p), by repeated squaring. A million agents may
/// each ask for one, so it does not allocate.
fn largest_of_tiny(order: usize, apply: impl Fn(&[f64], &mut [f64])) -> f64 {
    let mut power = [[0.0; TINY_ORDER]; TINY_ORDER];
    for (j, column) in power.iter_mut().enumerate().take(order) {
        let unit: [f64; TINY_ORDER] = from_fn(|i| f64::from(i == j));
        apply(&unit[..order], &mut column[..order]);
    }
    // Each power is divided by its trace. With p = 2^k, the k-th trace counts with its p-th root.
    let (mut traces, mut allowed) = ([1.0; 56], f64::EPSILON / 4.0);
    let mut count = 0;
    while count < traces.len() {
        let trace: f64 = (0..TINY_ORDER).map(|j| power[j][j]).sum();
        if !(trace > 0.0 && trace.is_finite()) {
            return if trace <= 0.0 { 0.0 } else { f64::INFINITY };
        }
        (traces[count], allowed, count) = (trace, 2.0 * allowed, count + 1);
        if count > 1 && 1.0 - trace <= allowed {
            break;
        }
        let scaled = power.map(|column| column.map(|entry| entry / trace));
        power = scaled
            .map(|column| from_fn(|i| (0..TINY_ORDER).map(|k| scaled[k][i] * column[k]).sum()));
    }
    traces[..count].iter().rev().fold(1.0, |later: f64, trace| trace * later.sqrt())
}

/// The least and the greatest eigenvalue of a symmetric operator, and how far beyond them the true
/// ones may lie: rounding on small operators, and under 0.5% of their distance on large ones.
pub(crate) fn extremes(order: usize, apply: impl Fn(&[f64], &mut [f64])) -> ([f64; 2], f64) {
    // Lanczos' method does not notice a shift, so the bound at `LANCZOS_SHORTFALL` holds at each
    // end, for a share of the whole width. These steps bring its probability to 1e-9.
    let shortfall = 0.0048_f64;
    let exponent = (1.648 * (order as f64).sqrt() / 1e-9).ln();
    let steps = ((exponent / shortfall.sqrt() + 1.0) / 2.0).ceil() as usize;
    let Some(values) = ritz_values(order, steps, apply) else {
        return ([f64::NEG_INFINITY, f64::INFINITY], 0.0);
    };
    let share = if order <= steps { 0.0 } else { shortfall / (1.0 - 2.0 * shortfall) };
    let rounding = 4.0 * order as f64 * f64::EPSILON * values.amax();
    ([values.min(), values.max()], share * (values.max() - values.min()) + rounding)
}

/// The least and the greatest eigenvalue of a positive definite operator, from Lanczos' method run
/// until both have settled to about five digits. They are estimates from inside the spectrum.
pub fn settled_extremes(order: usize, apply: &dyn Fn(&[f64], &mut [f64])) -> [f64; 2] {
    let (mut recurrence, mut steps, mut earlier) = (Lanczos::new(order), 40, [f64::NAN; 2]);
    loop {
        while recurrence.rows.len() < steps && !recurrence.exhausted {
            recurrence.step(|v, out| apply(v.as_slice(), out.as_mut_slice()));
        }
        let extremes = [1.0, -1.0].map(|sign| {
            let rows =
                recurrence.rows.iter().map(|&(diagonal, coupling)| (sign * diagonal, coupling));
            sign * Lanczos { rows: rows.collect(), ..Lanczos::new(1) }.lowest_value()
        });
        let has_settled = (0..2).all(|end| (extremes[end] / earlier[end] - 1.0).abs() < 1e-5);
        if has_settled || recurrence.exhausted || steps > 4 * order {
            return extremes;
        }
        (steps, earlier) = (steps + steps / 2, extremes);
    }
}

/// The eigenvalues that `steps` products reveal: all, up to that order. `None` if one overflows.
fn ritz_values(
    order: usize,
    steps: usize,
    apply: impl Fn(&[f64], &mut [f64]),
) -> Option<DVector<f64>> {
    let matrix =
        if order <= steps { matrix_of(order, apply) } else { lanczos(order, steps, apply) };
    matrix.iter().all(|entry| entry.is_finite()).then(|| matrix.symmetric_eigenvalues())
}

/// The tridiagonal Lanczos matrix.
fn lanczos(order: usize, steps: usize, apply: impl Fn(&[f64], &mut [f64])) -> DMatrix<f64> {
    let mut recurrence = Lanczos::new(order);
    while recurrence.rows.len() < steps && !recurrence.exhausted {
        recurrence.step(|v, out| apply(v.as_slice(), out.as_mut_slice()));
    }
    let rows = recurrence.rows;
    DMatrix::from_fn(rows.len(), rows.len(), |i, j| match i.abs_diff(j) {
        0 => rows[i].0,
        1 => rows[i.min(j)].1,
        _ => 0.0,
    })
}

/// Lanczos' recurrence from a fixed random start. Lost orthogonality only repeats eigenvalues, so
/// no basis is kept.
struct Lanczos {
    /// The newest vector of the basis.
    current: DVector<f64>,
    previous: DVector<f64>,
    next: DVector<f64>,
    /// Each diagonal entry of the tridiagonal matrix T, with its coupling to the next row.
    rows: Vec<(f64, f64)>,
    /// Whether the basis spans an invariant subspace, so that no step can follow.
    exhausted: bool,
}

impl Lanczos {
    fn new(order: usize) -> Self {
        let mut rng = stream(0, 0, "lanczos");
        let start = DVector::<f64>::from_fn(order, |_, _| StandardNormal.sample(&mut rng));
        Self {
            current: start.normalize(),
            previous: DVector::zeros(order),
            next: DVector::zeros(order),
            rows: Vec::new(),
            exhausted: false,
        }
    }

    fn step(&mut self, apply: impl Fn(&DVector<f64>, &mut DVector<f64>)) {
        let Self { current, previous, next, rows, exhausted } = self;
        apply(current, next);
        let size = next.norm();
        next.axpy(-rows.last().map_or(0.0, |row| row.1), previous, 1.0);
        let diagonal = next.dot(current);
        next.axpy(-diagonal, current, 1.0);
        let coupling = next.norm();
        rows.push((diagonal, coupling));
        *exhausted = coupling <= 1e-12 * size || !coupling.is_finite();
        std::mem::swap(previous, current);
        current.axpy(1.0 / coupling, next, 0.0);
    }

    /// The pivots of T − `shift` I, if it is positive definite.
    fn pivots(&self, shift: f64) -> Option<Vec<f64>> {
        let mut carried = 0.0;
        let pivots = self.rows.iter().map(|&(diagonal, coupling)| {
            let pivot = diagonal - shift - carried;
            carried = coupling * (coupling / pivot);
            (pivot > 0.0).then_some(pivot)
        });
        pivots.collect()
    }

    /// Whether the operator has no eigenvalue at or below `floor`, but for a chance of `MISS`.
    ///
    /// The next basis vector is p(H) times the start, with p(t) = det(t − T) / Π couplings, and has
    /// length 1. So the start's share of such an eigenvector is at most 1/|p(`floor`)|, and a random
    /// share is below s with a chance under s √order.
    fn rules_out(&self, floor: f64) -> bool {
        self.pivots(floor).is_some_and(|pivots| {
            let growth = pivots.iter().zip(&self.rows).map(|(pivot, row)| (pivot / row.1).ln());
            growth.sum::<f64>() >= ((self.current.len() as f64).sqrt() / MISS).ln()
        })
    }

    /// The smallest eigenvalue of T, by bisection, from just below.
    fn lowest_value(&self) -> f64 {
        let largest = self.rows.iter().map(|row| row.0.abs().max(row.1)).fold(0.0, f64::max);
        let mut high = 4.0 * largest.max(1e-100);
        let mut low = -high;
        for _ in 0..50 {
            let middle = low.midpoint(high);
            *if self.pivots(middle).is_some() { &mut low } else { &mut high } = middle;
        }
        low
    }

    /// Its eigenvector, by inverse iteration.
    fn lowest_vector(&self) -> Option<DVector<f64>> {
        let pivots = self.pivots(self.lowest_value())?;
        let mut vector = DVector::from_fn(pivots.len(), |i, _| f64::from(i == 0));
        for _ in 0..3 {
            for i in 1..pivots.len() {
                vector[i] -= self.rows[i - 1].1 / pivots[i - 1] * vector[i - 1];
            }
            let mut below = 0.0;
            for i in (0..pivots.len()).rev() {
                below = (vector[i] - self.rows[i].1 * below) / pivots[i];
                vector[i] = below;
            }
            vector.normalize_mut();
        }
        Some(vector)
    }
}

/// An approximate eigenvector for the smallest eigenvalue of an operator.
pub(crate) struct Lowest {
    /// It has unit length.
    pub(crate) vector: DVector<f64>,
    /// False if an eigenvalue at or below the noise may have been missed.
    pub(crate) none_missed: bool,
}

/// Finds the lowest mode of a symmetric operator, as far as needed to tell its sign, in at most
/// `products` products that are each wrong by up to `noise`. `None` if one is not finite.
pub(crate) fn smallest(
    order: usize,
    products: usize,
    noise: f64,
    apply: impl Fn(&DVector<f64>) -> DVector<f64>,
) -> Option<Lowest> {
    if order <= products.min(DENSE_ORDER) {
        let matrix = matrix_of(order, |v, out| {
            out.copy_from_slice(apply(&DVector::from_column_slice(v)).as_slice());
        });
        finite("the operator", &matrix).ok()?;
        let eigen = (matrix.transpose() * 0.5 + matrix * 0.5).symmetric_eigen();
        let vector = eigen.eigenvectors.column(eigen.eigenvalues.imin()).into();
        return Some(Lowest { vector, none_missed: true });
    }
    let apply = |v: &DVector<f64>, out: &mut DVector<f64>| *out = apply(v);
    let mut first = Lanczos::new(order);
    let mut earlier = f64::INFINITY;
    while first.rows.len() < products / 2 && !first.exhausted {
        first.step(apply);
        if first.rows.len().is_multiple_of(10) {
            let value = first.lowest_value();
            let settled = earlier - value <= 0.01 * value.abs() + noise;
            if settled && (value <= noise || first.rules_out(noise)) {
                break;
            }
            earlier = value;
        }
    }
    finite("the operator", first.rows.iter().map(|row| &row.1)).ok()?;
    // The basis was not kept, so a second pass makes it again.
    let (mut second, mut vector) = (Lanczos::new(order), DVector::zeros(order));
    for &weight in &first.lowest_vector()? {
        vector.axpy(weight, &second.current, 1.0);
        second.step(apply);
    }
    Some(Lowest { vector: vector.normalize(), none_missed: first.rules_out(noise) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extremes_with_their_margin_enclose_an_indefinite_spectrum() {
        for order in [20, 5000] {
            let ([least, greatest], margin) = extremes(order, |x, out| {
                (0..order)
                    .for_each(|i| out[i] = (3.0 * i as f64 / (order - 1) as f64 - 2.0) * x[i]);
            });
            assert!(least - margin <= -2.0 && greatest + margin >= 1.0 && margin < 0.015);
            assert!((least + 2.0).abs() < 1e-3 && (greatest - 1.0).abs() < 1e-3);
        }
    }

    #[test]
    fn the_bound_of_a_tiny_matrix_is_its_largest_eigenvalue_to_rounding() {
        for (seed, order) in (0..400).zip((1..=TINY_ORDER).cycle()) {
            let rotation = crate::random::normal_start(order, order, seed).qr().q();
            // Equal, nearly equal and distant eigenvalues, at sizes whose squares overflow or vanish.
            let (ratio, size) = (
                [1.0_f64, 1.0 - 1e-9, 0.7, 0.0, 1e-3][seed as usize % 5],
                [1e-200, 3.0, 1e200][seed as usize % 3],
            );
            let spectrum = DVector::from_fn(order, |k, _| size * ratio.powi(k as i32));
            let matrix = &rotation * DMatrix::from_diagonal(&spectrum) * rotation.transpose();
            let bound = largest_bound(order, |x, out| {
                out.copy_from_slice((&matrix * DVector::from_column_slice(x)).as_slice())
            });
            assert!((0.0..1e-14).contains(&(bound / size - 1.0)), "{bound} for {size}, {ratio}");
        }
        assert_eq!(largest_bound(3, |_, out| out.fill(0.0)), 0.0);
        assert_eq!(largest_bound(3, |_, out| out.fill(f64::NAN)), f64::INFINITY);
    }

    #[test]
    fn bound_is_above_and_close_on_clustered_and_low_rank_spectra() {
        let spectra: [fn(usize) -> f64; 2] =
            [|i| 7.0 - 1e-3 * i as f64, |i| if i == 3 { 7.0 } else { 0.0 }];
        for order in [20, 5000] {
            for eigenvalue in spectra {
                let bound = largest_bound(order, |x, out| {
                    (0..order).for_each(|i| out[i] = eigenvalue(i) * x[i]);
                });
                assert!((7.0..7.08).contains(&bound), "{bound}");
            }
        }
    }
}
