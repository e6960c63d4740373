//! Samples with targets: standardising them and dealing them out to agents.

use std::sync::Arc;

use nalgebra::DMatrix;
use rand::seq::SliceRandom;
use rayon::prelude::*;
use twox_hash::XxHash3_64;

use super::held::{ColumnMap, Held, Lender};
use super::{Features, Standardization};
use crate::error::{Error, finite};
use crate::kernels::Design;
use crate::memory;
use crate::random::stream;
use crate::ranks::Ranks;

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

impl Split {
    /// The rows, of which there are under 2³², in the order of dealing.
    pub(crate) fn order(self, rows: usize, targets: &[f64]) -> Vec<u32> {
        let mut order: Vec<u32> = (0..rows as u32).collect();
        match self {
            Self::InOrder => {}
            Self::Shuffled(seed) => order.shuffle(&mut stream(seed, 0, "split")),
            Self::ByLabel => {
                order.sort_by(|&a, &b| targets[a as usize].total_cmp(&targets[b as usize]))
            }
        }
        order
    }
}

/// Where each agent's run of rows starts, and where the last ends.
pub(crate) fn run_starts(rows: usize, agents: usize) -> Result<Vec<usize>, Error> {
    if agents == 0 || agents > rows {
        return Err(Error::Data(format!(
            "cannot share {rows} rows among {agents} agents: there must be an agent, and each needs a row"
        )));
    }
    Ok((0..=agents).map(|agent| agent * (rows / agents) + agent.min(rows % agents)).collect())
}

/// Features with a target for each row.
///
/// ```
/// use proxnet_solvers::nalgebra::{self, dmatrix};
/// use proxnet_solvers::problem::{Dataset, Features, Problem, RowLoss, Split};
///
/// let features = Features::Dense(dmatrix![1.0; 2.0; 4.0; 5.0]);
/// let data = Dataset::new(features, vec![-1.0, -1.0, 1.0, 1.0])?.standardized().with_intercept();
/// let problem = Problem::from_data(RowLoss::Logistic, &data, &data.partition(2, Split::InOrder)?)?;
/// assert_eq!((problem.agents(), problem.dimension()), (2, 2));
/// assert!((problem.objective(&[0.0, 0.0]) - 2_f64.ln()).abs() < 1e-15);
/// # Ok::<(), proxnet_solvers::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dataset {
    features: Held,
    targets: Vec<f64>,
    /// Subtracted from every sparse row when it is used; empty if there is nothing to subtract.
    shift: Arc<[f64]>,
    intercept: bool,
}

impl Dataset {
    /// Pairs each row of `features` with its target.
    pub fn new(features: Features, targets: Vec<f64>) -> Result<Self, Error> {
        Self::check_shape(&features, &targets)?;
        if let Some((row, column)) = features.first_not_finite() {
            let entry = match &features {
                Features::Dense(matrix) => matrix.get((row, column)),
                Features::Sparse(matrix) => matrix.get(row, column),
            };
            finite("the features", entry)?;
        }
        let features = Held::Own(match features {
            Features::Sparse(matrix) => Features::Sparse(matrix.into_csr()),
            dense => dense,
        });
        Ok(Self { features, targets, shift: Arc::default(), intercept: false })
    }

    /// The same without a copy, of a `table` whose entries are finite and whose sparse rows are compressed.
    pub(crate) fn lent(table: Lender, targets: Vec<f64>) -> Result<Self, Error> {
        let features = Held::lent(table);
        Self::check_shape(features.unmapped(), &targets)?;
        Ok(Self { features, targets, shift: Arc::default(), intercept: false })
    }

    fn check_shape(features: &Features, targets: &[f64]) -> Result<(), Error> {
        let (rows, columns) = (features.rows(), features.columns());
        if rows == 0
            || columns == 0
            || rows.max(columns) >= u32::MAX as usize
            || targets.len() != rows
        {
            return Err(Error::Data(format!(
                "a data set needs from 1 to 4e9 rows and features, and a target for each row; this one is {rows} x {columns} with {} targets",
                targets.len()
            )));
        }
        finite("the targets", targets).map(drop)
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

    /// The most memory that adding an intercept, or packing the rows for a problem, takes on top.
    pub fn working_bytes(&self) -> usize {
        match self.features.unmapped() {
            Features::Dense(matrix) => 8 * (matrix.len() + self.rows()),
            Features::Sparse(matrix) => 48 * (matrix.nnz() + self.rows()),
        }
    }

    pub(super) fn design(&self) -> Design {
        self.features.design(&self.shift, &self.targets)
    }

    /// Freeing the rows while they are packed takes time, which a small table that `is_alone` saves.
    pub(super) fn into_design(self, is_alone: bool) -> Design {
        match self.features {
            Held::Own(Features::Dense(matrix)) if !is_alone || matrix.len() > 1 << 24 => {
                Design::consuming(matrix, &self.targets)
            }
            Held::Own(Features::Sparse(matrix)) => {
                Design::sparse(matrix, self.shift, &self.targets)
            }
            _ => self.design(),
        }
    }

    /// Gives each feature mean 0 and variance 1 (divisor n). A constant one becomes 0, an intercept
    /// stays 1, and sparse data stays sparse.
    #[must_use]
    pub fn standardized(mut self) -> Self {
        let free = self.columns() - usize::from(self.intercept);
        let whole = std::slice::from_mut(&mut self);
        Standardization::of(&Ranks::default(), whole, free).apply(Ranks::ALONE, whole);
        self
    }

    /// Whether it is sparse, if it is large enough for several threads, and they can read it in place.
    pub(super) fn sparse_if_large(&self) -> Option<bool> {
        match self.features.unmapped() {
            _ if self.features.has_waiting_map() => None,
            Features::Dense(matrix) => memory::is_large::<f64>(matrix.len()).then_some(false),
            Features::Sparse(matrix) => memory::is_large::<f64>(matrix.nnz()).then_some(true),
        }
    }

    /// Lets `add` take the stored values into the total of their column, in runs. The `totals` are
    /// those of the columns from the `first` on, and `add` counts from there. Of sparse values it takes
    /// only one `part` of so many `parts`.
    pub(super) fn add_stored<T: Send>(
        &self,
        [first, part, parts]: [usize; 3],
        totals: &mut [T],
        add: impl Fn(&mut T, usize, &[f64]) + Sync,
    ) {
        match &*self.features.current() {
            Features::Dense(matrix) => {
                let add = |(j, total): (usize, &mut T)| {
                    add(total, j, &matrix.as_slice()[(first + j) * self.rows()..][..self.rows()])
                };
                match memory::is_large::<f64>(totals.len() * self.rows()) {
                    true => totals.par_iter_mut().enumerate().for_each(add),
                    false => totals.iter_mut().enumerate().for_each(add),
                }
            }
            Features::Sparse(matrix) => {
                let entries = matrix.nnz() * part / parts..matrix.nnz() * (part + 1) / parts;
                for (&j, &value) in
                    matrix.indices()[entries.clone()].iter().zip(&matrix.data()[entries])
                {
                    let j = j.wrapping_sub(first);
                    totals.get_mut(j).into_iter().for_each(|total| add(total, j, &[value]));
                }
            }
        }
    }

    pub(super) fn columns(&self) -> usize {
        self.features.unmapped().columns()
    }

    /// The targets of all `shards` as the one feature of a table, unless there are none.
    pub(super) fn of_targets(shards: &[Self]) -> Option<Self> {
        let targets: Vec<_> = shards.iter().flat_map(Self::targets).copied().collect();
        Self::new(Features::Dense(DMatrix::from_column_slice(targets.len(), 1, &targets)), targets)
            .ok()
    }

    /// The rows of all ranks' `shards`, and whether they end in an intercept. Collective.
    pub(super) fn totals(ranks: &Ranks, shards: &[Self]) -> (usize, bool) {
        let own =
            (shards.iter().map(Self::rows).sum::<usize>(), shards.iter().any(Self::has_intercept));
        ranks
            .gather(own)
            .into_iter()
            .fold((0, false), |all, next| (all.0 + next.0, all.1 || next.1))
    }

    /// Divides every feature and target by `unit`.
    pub(super) fn divide(shards: &mut [Self], unit: f64) {
        let shift: Arc<[f64]> =
            shards.iter().take(1).flat_map(|it| it.shift.iter().map(|s| s / unit)).collect();
        for shard in shards {
            shard.features.change(|features| match features {
                Features::Dense(matrix) => *matrix /= unit,
                Features::Sparse(matrix) => matrix.map_inplace(|entry| entry / unit),
            });
            shard.shift = shift.clone();
            shard.rescale_targets((0.0, unit));
        }
    }

    /// Does to other rows, such as held-out ones, what `map` did to those that it was made from.
    #[must_use]
    pub fn standardized_as(mut self, map: &Standardization) -> Self {
        let shift = map.means.iter().zip(&map.factors).map(|(mean, factor)| mean * factor);
        let shift = shift.chain(std::iter::repeat(0.0)).take(self.columns()).collect();
        self.rescale(map, &vec![0.0; map.means.len()], &shift);
        self
    }

    pub(super) fn rescale_targets(&mut self, (centre, unit): (f64, f64)) {
        self.targets.iter_mut().for_each(|target| *target = (*target - centre) / unit);
    }

    /// Sparse rows lose only the means `in_place`; `shift` takes off the others when they are used.
    pub(super) fn rescale(&mut self, map: &Standardization, in_place: &[f64], shift: &Arc<[f64]>) {
        let is_sparse = matches!(self.features.unmapped(), Features::Sparse(_));
        let offsets = if is_sparse { in_place } else { &map.means };
        self.features.map(ColumnMap { offsets, factors: &map.factors });
        if is_sparse {
            self.shift = shift.clone();
        }
    }

    /// XXH3 of the width, chained through each row's target and non-zeros, so that dense and sparse
    /// rows agree. Checkpoints store it, so it must not change.
    pub(crate) fn fingerprint(&self) -> u64 {
        let (mut bytes, features) = (Vec::new(), self.features.current());
        let hash_row = |hash: u64, (i, target): (usize, &f64)| {
            bytes.clear();
            bytes.extend(hash.to_le_bytes());
            bytes.extend((target + 0.0).to_le_bytes());
            let add = |(j, &value): (usize, &f64)| {
                if value != 0.0 {
                    bytes.extend_from_slice(&(j as u32).to_le_bytes());
                    bytes.extend_from_slice(&value.to_le_bytes());
                }
            };
            match &*features {
                Features::Dense(matrix) => {
                    matrix.as_slice()[i..].iter().step_by(self.rows()).enumerate().for_each(add)
                }
                Features::Sparse(matrix) => {
                    matrix.outer_view(i).iter().flat_map(|row| row.iter()).for_each(add)
                }
            }
            XxHash3_64::oneshot(&bytes)
        };
        self.targets.iter().enumerate().fold(self.columns() as u64, hash_row)
    }

    /// Appends a column of ones, whose coefficient no penalty touches.
    #[must_use]
    pub fn with_intercept(mut self) -> Self {
        if self.intercept {
            return self;
        }
        self.features = Held::Own(self.features.into_own().with_ones());
        if !self.shift.is_empty() {
            self.shift = self.shift.iter().copied().chain([0.0]).collect();
        }
        self.intercept = true;
        self
    }

    /// The row numbers of each agent, for [`Problem::from_data`](super::Problem::from_data).
    /// Earlier agents get the longer runs.
    pub fn partition(&self, agents: usize, split: Split) -> Result<Vec<Vec<usize>>, Error> {
        let starts = run_starts(self.rows(), agents)?;
        let order = split.order(self.rows(), &self.targets);
        let run =
            |ends: &[usize]| order[ends[0]..ends[1]].iter().map(|&row| row as usize).collect();
        Ok(starts.windows(2).map(run).collect())
    }

    pub(super) fn select(&self, rows: &[usize]) -> Result<Self, Error> {
        if rows.is_empty() || rows.iter().any(|&row| row >= self.rows()) {
            return Err(Error::Data(format!(
                "each agent needs at least one row, numbered below {}",
                self.rows()
            )));
        }
        let features = Held::Own(self.features.current().select(rows));
        let targets = rows.iter().map(|&row| self.targets[row]).collect();
        Ok(Self { features, targets, shift: self.shift.clone(), intercept: self.intercept })
    }
}
