//! A small interior-point method for linear matrix inequalities.
//!
//! It minimises t, subject to S = C + Σ y_i A_i + tI being positive definite in every block, by the
//! direction of Helmberg, Kojima and Monteiro with Mehrotra's correction. X is the dual of S.

use nalgebra::{DMatrix, DVector};

const MAX_ITERATIONS: usize = 70;

/// How far a step goes toward the boundary.
const DAMPING: f64 = 0.92;

/// One inequality.
pub(super) struct Block {
    size: usize,
    constant: DVector<f64>,
    /// Each A_i as a column, and at the end I.
    terms: DMatrix<f64>,
    /// The unknown of each but the last.
    unknowns: Vec<usize>,
}

impl Block {
    /// The columns of `form` are C and the A_i of these `unknowns`. The margin is in this `unit`.
    pub fn new(form: DMatrix<f64>, unknowns: Vec<usize>, unit: f64) -> Self {
        let used: Vec<_> = (1..form.ncols())
            .filter(|&j| form.column(j).iter().any(|entry| *entry != 0.0))
            .collect();
        let size = form.nrows().isqrt();
        let terms = DMatrix::from_fn(size * size, used.len() + 1, |i, j| match used.get(j) {
            Some(&column) => form[(i, column)] / unit,
            None => f64::from(i.is_multiple_of(size + 1)),
        });
        let unknowns = used.iter().map(|column| unknowns[column - 1]).collect();
        Self { size, constant: form.column(0) / unit, terms, unknowns }
    }

    /// The places of its terms among all unknowns, of which the `last` is t.
    fn places(&self, last: usize) -> impl Iterator<Item = usize> + Clone {
        self.unknowns.iter().copied().chain([last])
    }

    fn square(&self, entries: &DVector<f64>) -> DMatrix<f64> {
        DMatrix::from_column_slice(self.size, self.size, entries.as_slice())
    }

    /// Σ y_i A_i + tI.
    fn linear(&self, y: &[f64]) -> DVector<f64> {
        &self.terms
            * DVector::from_iterator(
                self.terms.ncols(),
                self.places(y.len() - 1).map(|place| y[place]),
            )
    }
}

/// The equations of a step. Row i is stored from its first entry that is not 0 to the diagonal.
struct Normal {
    firsts: Vec<usize>,
    rows: Vec<Vec<f64>>,
}

impl Normal {
    fn new(blocks: &[Block], last: usize) -> Self {
        let mut firsts = Vec::from_iter(0..=last);
        for block in blocks {
            let least = block.places(last).min().unwrap_or(last);
            block.places(last).for_each(|place| firsts[place] = firsts[place].min(least));
        }
        Self {
            rows: firsts.iter().enumerate().map(|(i, first)| vec![0.0; i - first + 1]).collect(),
            firsts,
        }
    }

    /// Cholesky's factor, in place. An unknown that the others already determine is held fixed.
    fn factorise(&mut self) {
        for i in 0..self.rows.len() {
            let (earlier, rest) = self.rows.split_at_mut(i);
            let (row, first) = (&mut rest[0], self.firsts[i]);
            for j in first..i {
                let from = first.max(self.firsts[j]);
                let inner =
                    dot(&row[from - first..j - first], &earlier[j][from - self.firsts[j]..]);
                row[j - first] = (row[j - first] - inner) / earlier[j][j - self.firsts[j]];
            }
            let (diagonal, inner) = (row[i - first], dot(&row[..i - first], row));
            row[i - first] = if diagonal - inner > 1e-15 * diagonal {
                (diagonal - inner).sqrt()
            } else {
                f64::INFINITY
            };
        }
    }

    fn solve(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (i, (row, &first)) in self.rows.iter().zip(&self.firsts).enumerate() {
            values[i] = (values[i] - dot(&values[first..i], row)) / row[i - first];
        }
        for (i, (row, &first)) in self.rows.iter().zip(&self.firsts).enumerate().rev() {
            values[i] /= row[i - first];
            (first..i).for_each(|j| values[j] -= row[j - first] * values[i]);
        }
        values
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Nearly the longest step along the `directions` that keeps all the `matrices` definite, up to 1.
fn step_length(matrices: &[DMatrix<f64>], directions: &[DMatrix<f64>]) -> f64 {
    let mut length = DAMPING.recip();
    for (matrix, direction) in matrices.iter().zip(directions) {
        while length > 1e-12 && (matrix + direction * length).cholesky().is_none() {
            length *= if length > 0.1 { 0.93 } else { 0.6 };
        }
    }
    DAMPING * length
}

/// A point at which every block is definite, with the least of their eigenvalues or a bound on it.
pub(super) fn feasible_point(blocks: &[Block], unknowns: usize) -> Option<(Vec<f64>, f64)> {
    let (mut y, mut normal) = (vec![0.0; unknowns + 1], Normal::new(blocks, unknowns));
    y[unknowns] = 1.0 + 2.0 * blocks.iter().map(|block| block.constant.norm()).fold(0.0, f64::max);
    let order: f64 = blocks.iter().map(|block| block.size as f64).sum();
    let mut duals: Vec<_> =
        blocks.iter().map(|block| DMatrix::identity(block.size, block.size) / order).collect();
    // The share of the first error in the dual's equations that is left.
    let (mut error, mut best) = (1.0, None);
    for _ in 0..MAX_ITERATIONS {
        let slacks: Vec<_> = blocks
            .iter()
            .map(|block| block.square(&(block.linear(&y) + &block.constant)))
            .collect();
        normal.rows.iter_mut().for_each(|row| row.fill(0.0));
        let inverses = blocks.iter().zip(&slacks).zip(&duals).map(|((block, slack), dual)| {
            let identity = DMatrix::identity(block.size, block.size);
            let root = slack.clone().cholesky()?.unpack().solve_lower_triangular(&identity)?;
            // Row i is L⁻¹A_iR, for S = LL' and X = RR'. Their inner products make up the equations.
            let scaled =
                dual.clone().cholesky()?.unpack().transpose().kronecker(&root) * &block.terms;
            let products = scaled.transpose() * scaled;
            for (column, i) in
                products.as_slice().chunks_exact(products.nrows()).zip(block.places(unknowns))
            {
                let (row, first) = (&mut normal.rows[i], normal.firsts[i]);
                column
                    .iter()
                    .zip(block.places(unknowns))
                    .filter(|it| it.1 <= i)
                    .for_each(|(entry, j)| row[j - first] += entry);
            }
            Some(root.transpose() * root)
        });
        let Some(inverses) = inverses.collect::<Option<Vec<_>>>() else { break };
        let (t, gap) = (
            y[unknowns],
            slacks.iter().zip(&duals).map(|(slack, dual)| slack.dot(dual)).sum::<f64>(),
        );
        if t < 0.0 {
            best = Some((y[..unknowns].to_vec(), -t));
        }
        if gap < -t || gap < 1e-11 || error < 1e-6 && gap < t / 3.0 || !gap.is_finite() {
            break;
        }

        normal.factorise();
        // The step after which X is the `targets` less X ΔS S⁻¹, with the lengths for X and for S.
        let step = |targets: &[DMatrix<f64>]| {
            let mut right = vec![0.0; unknowns + 1];
            right[unknowns] = -1.0;
            for (block, target) in blocks.iter().zip(targets) {
                let columns = block.terms.as_slice().chunks_exact(target.len());
                columns
                    .zip(block.places(unknowns))
                    .for_each(|(term, place)| right[place] += dot(term, target.as_slice()));
            }
            let change = normal.solve(right);
            let of_slacks: Vec<_> =
                blocks.iter().map(|block| block.square(&block.linear(&change))).collect();
            let of_duals = (0..blocks.len()).map(|k| {
                let whole = &targets[k] - &duals[k] - &duals[k] * &of_slacks[k] * &inverses[k];
                (whole.transpose() + whole) / 2.0
            });
            let of_duals: Vec<_> = of_duals.collect();
            let lengths = [step_length(&duals, &of_duals), step_length(&slacks, &of_slacks)];
            (change, of_duals, of_slacks, lengths)
        };
        let (_, of_duals, of_slacks, [a, b]) =
            step(&Vec::from_iter(inverses.iter().map(|it| it * 0.0)));
        let reached = (0..blocks.len())
            .map(|k| (&duals[k] + &of_duals[k] * a).dot(&(&slacks[k] + &of_slacks[k] * b)));
        let centre = (reached.sum::<f64>() / gap).powi(2).clamp(0.02, 1.0) * gap / order;
        let corrected = (0..blocks.len()).map(|k| {
            &inverses[k] * centre - &of_duals[k] * &of_slacks[k] * &inverses[k] * a.min(b)
        });
        let (change, of_duals, _, [a, b]) = step(&corrected.collect::<Vec<_>>());
        y.iter_mut().zip(change).for_each(|(y, change)| *y += b * change);
        duals.iter_mut().zip(of_duals).for_each(|(dual, change)| *dual += change * a);
        error *= 1.0 - a;
    }
    best
}
