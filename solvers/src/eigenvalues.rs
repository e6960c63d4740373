//! Eigenvalues of symmetric matrices and operators.

use nalgebra::{DMatrix, DVector};
use rand_distr::{Distribution, StandardNormal};

use crate::random::stream;

/// Also the largest order that is solved exactly, since forming that matrix takes as many products.
const LANCZOS_STEPS: usize = 150;

/// After k Lanczos steps from a random start, the estimate is short by more than a share ε with
/// probability at most 1.648 √n exp(−√ε (2k − 1)) (Kuczyński and Woźniakowski, 1992). With this ε
/// that is under 1e-9 up to n = 1e7.
const LANCZOS_SHORTFALL: f64 = 0.01;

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
    let (matrix, margin) = if order <= LANCZOS_STEPS {
        (matrix_of(order, apply), 1.0 + 4.0 * order as f64 * f64::EPSILON)
    } else {
        (lanczos(order, apply), 1.0 / (1.0 - LANCZOS_SHORTFALL))
    };
    if !matrix.iter().all(|entry| entry.is_finite()) {
        return f64::INFINITY;
    }
    matrix.symmetric_eigenvalues().max().max(0.0) * margin
}

/// The tridiagonal Lanczos matrix. Lost orthogonality only repeats eigenvalues, so no basis is kept.
fn lanczos(order: usize, apply: impl Fn(&[f64], &mut [f64])) -> DMatrix<f64> {
    let mut rng = stream(0, 0, "lanczos");
    let mut current =
        DVector::<f64>::from_fn(order, |_, _| StandardNormal.sample(&mut rng)).normalize();
    let mut previous = DVector::zeros(order);
    let mut next = DVector::zeros(order);
    let mut tridiagonal = DMatrix::zeros(LANCZOS_STEPS + 1, LANCZOS_STEPS + 1);
    let mut coupling = 0.0;
    let mut steps = 0;
    while steps < LANCZOS_STEPS {
        apply(current.as_slice(), next.as_mut_slice());
        let size = next.norm();
        next.axpy(-coupling, &previous, 1.0);
        let diagonal = next.dot(&current);
        next.axpy(-diagonal, &current, 1.0);
        coupling = next.norm();
        tridiagonal[(steps, steps)] = diagonal;
        tridiagonal[(steps + 1, steps)] = coupling;
        tridiagonal[(steps, steps + 1)] = coupling;
        steps += 1;
        if coupling <= 1e-12 * size {
            break;
        }
        std::mem::swap(&mut previous, &mut current);
        current.axpy(1.0 / coupling, &next, 0.0);
    }
    tridiagonal.resize(steps, steps, 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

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
