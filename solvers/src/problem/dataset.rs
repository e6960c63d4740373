//! Samples with targets: standardising them and dealing them out to agents.

use std::sync::Arc;

use nalgebra::DMatrix;
use rand::seq::SliceRandom;
use sprs::CsMat;

use super::Features;
use crate::error::{Error, finite};
use crate::kernels::Design;
use crate::random::stream;

/// The order in which rows are dealt to agents, in runs whose lengths differ by at most one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Split {
    /// As they stand.
    #[default]
    InOrder,
    /// Shuffled with this seed.
    Shuffled(u64),
    /// Sorted by target, which makes the agents' losses as unlike as possible.
    ByLabel,
}

/// Features with a target for each row.
#[derive(Clone, Debug)]
pub struct Dataset {
    features: Features,
    targets: Vec<f64>,
    /// Subtracted from every sparse row when it is used; empty if there is nothing to subtract.
    shift: Arc<[f64]>,
    intercept: bool,
}

impl Dataset {
    /// Pairs each row of `features` with its target.
    pub fn new(features: Features, targets: Vec<f64>) -> Result<Self, Error> {
        let (rows, columns) = (features.rows(), features.columns());
        if rows == 0 || columns == 0 || columns >= u32::MAX as usize || targets.len() != rows {
            return Err(Error::Data(format!(
                "a data set needs a row, from 1 to 4e9 features and a target for each row; this one is {rows} x {columns} with {} targets",
                targets.len()
            )));
        }
        finite("the targets", &targets)?;
        let features = match features {
            Features::Dense(matrix) => {
                finite("the features", &matrix).map(|()| Features::Dense(matrix))
            }
            Features::Sparse(matrix) => {
                finite("the features", matrix.data()).map(|()| Features::Sparse(matrix.into_csr()))
            }
        }?;
        Ok(Self { features, targets, shift: Arc::default(), intercept: false })
    }

    /// The number of samples.
    pub fn rows(&self) -> usize {
        self.targets.len()
    }

    /// The target of each row.
    pub fn targets(&self) -> &[f64] {
        &self.targets
    }

    pub(super) fn has_intercept(&self) -> bool {
        self.intercept
    }

    pub(super) fn design(&self) -> Design {
        match &self.features {
            Features::Dense(matrix) => Design::dense(matrix, &self.targets),
            Features::Sparse(matrix) => Design::sparse(matrix, self.shift.clone(), &self.targets),
        }
    }

    /// Gives each feature mean 0 and variance 1 (divisor n). A constant one becomes 0, an intercept
    /// stays 1, and sparse data stays sparse.
    #[must_use]
    pub fn standardized(mut self) -> Self {
        let (rows, columns) = (self.rows(), self.features.columns());
        let free = columns - usize::from(self.intercept);
        match &mut self.features {
            Features::Dense(matrix) => {
                for column in matrix.as_mut_slice().chunks_exact_mut(rows).take(free) {
                    let (mean, factor) = mean_and_inverse_deviation(column, rows);
                    column.iter_mut().for_each(|entry| *entry = (*entry - mean) * factor);
                }
            }
            Features::Sparse(matrix) => {
                let mut by_column = matrix.to_csc();
                let mut shifts = vec![0.0; columns];
                for (mut column, shift) in
                    by_column.outer_iterator_mut().zip(&mut shifts).take(free)
                {
                    let (mean, factor) = mean_and_inverse_deviation(column.data(), rows);
                    column.map_inplace(|entry| entry * factor);
                    *shift = mean * factor;
                }
                *matrix = by_column.into_csr();
                self.shift = shifts.into();
            }
        }
        self
    }

    /// Appends a column of ones, whose coefficient no penalty touches.
    #[must_use]
    pub fn with_intercept(mut self) -> Self {
        if self.intercept {
            return self;
        }
        let (rows, columns) = (self.rows(), self.features.columns());
        self.features = match self.features {
            Features::Dense(matrix) => Features::Dense(matrix.insert_column(columns, 1.0)),
            Features::Sparse(matrix) => {
                let ones =
                    CsMat::new_csc((rows, 1), vec![0, rows], (0..rows).collect(), vec![1.0; rows]);
                Features::Sparse(sprs::hstack(&[matrix.view(), ones.view()]).into_csr())
            }
        };
        if !self.shift.is_empty() {
            self.shift = self.shift.iter().copied().chain([0.0]).collect();
        }
        self.intercept = true;
        self
    }

    /// The row numbers of each agent, for [`Problem::from_data`](super::Problem::from_data).
    /// Earlier agents get the longer runs.
    pub fn partition(&self, agents: usize, split: Split) -> Result<Vec<Vec<usize>>, Error> {
        let rows = self.rows();
        if agents == 0 || agents > rows {
            return Err(Error::Data(format!(
                "cannot share {rows} rows among {agents} agents: there must be an agent, and each needs a row"
            )));
        }
        let mut order: Vec<usize> = (0..rows).collect();
        match split {
            Split::InOrder => {}
            Split::Shuffled(seed) => order.shuffle(&mut stream(seed, 0, "split")),
            Split::ByLabel => order.sort_by(|&a, &b| self.targets[a].total_cmp(&self.targets[b])),
        }
        let first = |agent: usize| agent * (rows / agents) + agent.min(rows % agents);
        Ok((0..agents).map(|agent| order[first(agent)..first(agent + 1)].to_vec()).collect())
    }

    pub(super) fn select(&self, rows: &[usize]) -> Result<Self, Error> {
        if rows.is_empty() || rows.iter().any(|&row| row >= self.rows()) {
            return Err(Error::Data(format!(
                "each agent needs at least one row, numbered below {}",
                self.rows()
            )));
        }
        let features = match &self.features {
            Features::Dense(matrix) => {
                Features::Dense(DMatrix::from_fn(rows.len(), matrix.ncols(), |i, j| {
                    matrix[(rows[i], j)]
                }))
            }
            Features::Sparse(matrix) => {
                let views = rows.iter().filter_map(|&row| matrix.outer_view(row));
                Features::Sparse(
                    views.fold(CsMat::empty(sprs::CSR, matrix.cols()), CsMat::append_outer_csvec),
                )
            }
        };
        let targets = rows.iter().map(|&row| self.targets[row]).collect();
        Ok(Self { features, targets, shift: self.shift.clone(), intercept: self.intercept })
    }
}

/// For a column of `rows` entries, those not in `stored` being 0. The factor is 0 if it is constant.
fn mean_and_inverse_deviation(stored: &[f64], rows: usize) -> (f64, f64) {
    let zeros = (rows - stored.len()) as f64;
    let reference = if zeros > 0.0 { 0.0 } else { stored[0] };
    // Compared exactly: the computed mean of equal numbers can differ from them by rounding.
    if stored.iter().all(|&entry| entry == reference) {
        return (reference, 0.0);
    }
    // In units of the largest entry, so that no square overflows or underflows.
    let unit = stored.iter().fold(0.0_f64, |largest, entry| largest.max(entry.abs()));
    let mean = stored.iter().map(|entry| entry / unit).sum::<f64>() / rows as f64;
    let squares =
        stored.iter().map(|entry| (entry / unit - mean).powi(2)).sum::<f64>() + zeros * mean * mean;
    (mean * unit, 1.0 / (unit * (squares / rows as f64).sqrt()))
}
