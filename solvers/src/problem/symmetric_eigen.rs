//! A symmetric eigensolver for the Fantope projection. Unlike nalgebra's it works in buffers of its
//! own, and pays only for the eigenvectors that are used, which are few.

use fearless_simd::{Level, dispatch};

use crate::kernels::norm;

/// QL takes about two sweeps for an eigenvalue; this many mean that it has failed.
const MAX_SWEEPS: usize = 60;

/// A factorisation M = QZ diag(values) (QZ)', with Q a product of Householder reflections, which
/// stay in the matrix, and Z a product of plane rotations, which are recorded.
#[derive(Clone, Debug)]
pub(super) struct SymmetricEigen {
    values: Vec<f64>,
    /// Entry i joins i and i + 1 in the tridiagonal matrix.
    couplings: Vec<f64>,
    work: Vec<f64>,
    /// (i, cosine, sine) in the plane of i and i + 1.
    rotations: Vec<(usize, f64, f64)>,
}

#[inline(always)]
fn add_multiple(factor: f64, x: &[f64], y: &mut [f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += factor * x);
}

impl SymmetricEigen {
    pub(super) fn new(order: usize) -> Self {
        Self {
            values: vec![0.0; order],
            couplings: vec![0.0; order],
            work: vec![0.0; order],
            // About order² are usual.
            rotations: Vec::with_capacity(3 * order * order + MAX_SWEEPS),
        }
    }

    /// The eigenvalues, in no order.
    pub(super) fn values(&self) -> &[f64] {
        &self.values
    }

    /// Overwrites `matrix` with the reflections. False if it is not finite.
    pub(super) fn factorise(&mut self, matrix: &mut [f64]) -> bool {
        if !matrix.iter().all(|entry| entry.is_finite()) {
            return false;
        }
        // In units of the largest entry no square overflows, and what underflows is negligible.
        let unit = matrix.iter().fold(f64::MIN_POSITIVE, |most, entry| most.max(entry.abs()));
        matrix.iter_mut().for_each(|entry| *entry *= unit.recip());
        dispatch!(Level::new(), _simd => self.tridiagonalise(matrix));
        let converged = self.diagonalise();
        self.values.iter_mut().for_each(|value| *value *= unit);
        converged && self.values.iter().all(|value| value.is_finite())
    }

    /// Leaves below the diagonal of column k the u of the k-th reflection I − uu'.
    #[inline(always)]
    fn tridiagonalise(&mut self, matrix: &mut [f64]) {
        let order = self.values.len();
        for k in 0..order {
            let (column, trailing) = matrix[k * order..].split_at_mut(order);
            self.values[k] = column[k];
            let u = &mut column[k + 1..];
            let length = norm(u);
            if length < f64::EPSILON * f64::EPSILON {
                self.couplings[k] = 0.0;
                u.fill(0.0);
                continue;
            }
            self.couplings[k] = -length.copysign(u[0]);
            u[0] -= self.couplings[k];
            let scale = (length * u[0].abs()).sqrt().recip();
            u.iter_mut().for_each(|entry| *entry *= scale);

            // The trailing block T becomes T − uw' − wu', with w = Tu − (u'Tu/2) u.
            let w = &mut self.work[k + 1..];
            w.fill(0.0);
            for (column, &entry) in trailing.chunks_exact(order).zip(&*u) {
                add_multiple(entry, &column[k + 1..], w);
            }
            add_multiple(-0.5 * u.iter().zip(&*w).map(|(u, w)| u * w).sum::<f64>(), u, w);
            for (j, column) in trailing.chunks_exact_mut(order).enumerate() {
                let (u_j, w_j) = (u[j], w[j]);
                for ((entry, u), w) in column[k + 1..].iter_mut().zip(&*u).zip(&*w) {
                    *entry -= u * w_j + w * u_j;
                }
            }
        }
    }

    /// The implicit QL iteration with Wilkinson's shift.
    fn diagonalise(&mut self) -> bool {
        let order = self.values.len();
        self.rotations.clear();
        (0..order).all(|first| {
            (0..MAX_SWEEPS).any(|_| {
                let negligible = |i: &usize| self.couplings[*i].abs() <= f64::EPSILON / 2.0;
                let last = (first..order).find(negligible).unwrap_or(order - 1);
                if last > first {
                    self.sweep(first, last);
                }
                last == first
            })
        })
    }

    fn sweep(&mut self, first: usize, last: usize) {
        let Self { values: d, couplings: e, rotations, .. } = self;
        let gap = (d[first + 1] - d[first]) / (2.0 * e[first]);
        let mut pivot = d[last] - d[first] + e[first] / (gap + gap.hypot(1.0).copysign(gap));
        let (mut sine, mut cosine, mut moved) = (1.0, 1.0, 0.0);
        for i in (first..last).rev() {
            let (bulge, coupling) = (sine * e[i], cosine * e[i]);
            let radius = (bulge * bulge + pivot * pivot).sqrt();
            e[i + 1] = radius;
            (sine, cosine) =
                if radius > 0.0 { (bulge / radius, pivot / radius) } else { (0.0, 1.0) };
            let diagonal = d[i + 1] - moved;
            let mixed = (d[i] - diagonal) * sine + 2.0 * cosine * coupling;
            moved = sine * mixed;
            d[i + 1] = diagonal + moved;
            pivot = cosine * mixed - coupling;
            rotations.push((i, cosine, sine));
        }
        d[first] -= moved;
        (e[first], e[last]) = (pivot, 0.0);
    }

    /// Replaces C, stored row by row in `rows`, by QZC.
    pub(super) fn multiply_by_eigenvectors(&mut self, reflections: &[f64], rows: &mut [f64]) {
        let order = self.values.len();
        let width = rows.len() / order;
        for &(i, cosine, sine) in self.rotations.iter().rev() {
            let (upper, lower) = rows[i * width..(i + 2) * width].split_at_mut(width);
            for (a, b) in upper.iter_mut().zip(lower) {
                (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
            }
        }
        let along = &mut self.work[..width];
        for (k, column) in reflections.chunks_exact(order).enumerate().rev() {
            let (u, rows) = (&column[k + 1..], &mut rows[(k + 1) * width..]);
            along.fill(0.0);
            rows.chunks_exact(width).zip(u).for_each(|(row, &u)| add_multiple(u, row, along));
            rows.chunks_exact_mut(width).zip(u).for_each(|(row, &u)| add_multiple(-u, along, row));
        }
    }
}
