//! The statistics of columns, equal to the bit however the rows are ordered and spread over ranks.

use std::sync::Arc;

use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Dataset;
use crate::kernels::{Extent, HALF_UNIT, fixed, fixed_sum};
use crate::ranks::Ranks;

/// The map a_j → (a_j − mean_j) factor_j that gives each feature mean 0 and variance 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Standardization {
    /// The mean of each feature.
    pub means: Vec<f64>,
    /// One over its standard deviation (divisor n), or 0 if it is constant up to rounding.
    pub factors: Vec<f64>,
}

/// So many shards are shared among threads. Fewer are shared by columns, if they are large.
const MANY_SHARDS: usize = 10_000;

const CACHED_ENTRIES: usize = 1 << 15;

/// Each thread has its own totals of all columns, so no more than this many take part.
const MOST_PARTS: usize = 8;

/// Values within this share of each other are one number, computed in two ways.
const CONSTANT: f64 = 32.0 * f64::EPSILON;

/// A sparse column whose mean is this many deviations would lose too many digits to a later shift.
const FAR_FROM_ZERO: f64 = 1e3;

/// The power of two by which `size` lies in [1, 2). Dividing by it is exact.
fn unit_of(size: f64) -> f64 {
    f64::from_bits(size.to_bits() & f64::INFINITY.to_bits()).max(f64::MIN_POSITIVE)
}

/// So many `columns` of all ranks' shards, which are counted from the `first`.
struct Columns<'a> {
    ranks: &'a Ranks,
    shards: &'a [Dataset],
    first: usize,
    columns: usize,
}

impl Columns<'_> {
    /// Folds each column. `add` takes the column and a run of its values, and `zeros` the column and
    /// a number of zeros that are not stored. Collective.
    fn fold<T: Copy + Send + Sync + Serialize + DeserializeOwned>(
        &self,
        empty: T,
        add: impl Fn(T, usize, &[f64]) -> T + Sync,
        zeros: impl Fn(usize, usize) -> T + Sync,
        merge: impl Fn(T, T) -> T + Sync,
    ) -> Vec<T> {
        // Each total has the number of values that it holds.
        let of_part = |shards: &[Dataset], [part, parts]: [usize; 2]| {
            let mut totals = vec![(empty, 0); self.columns];
            for shard in shards {
                shard.add_stored(
                    [self.first, part, parts],
                    &mut totals,
                    |(total, stored), j, values| {
                        (*total, *stored) = (add(*total, j, values), *stored + values.len());
                    },
                );
            }
            totals
        };
        let parts = self.in_parts(&of_part);
        let rows: usize = self.shards.iter().map(Dataset::rows).sum();
        let complete = |j: usize| {
            let (total, stored) =
                parts.iter().fold((empty, 0), |all, it| (merge(all.0, it[j].0), all.1 + it[j].1));
            if stored < rows { merge(total, zeros(j, rows - stored)) } else { total }
        };
        let totals: Vec<_> = (0..self.columns).map(complete).collect();
        let merge_all = |first: Vec<T>, second: Vec<T>| {
            first.into_iter().zip(second).map(|(first, second)| merge(first, second)).collect()
        };
        self.ranks.gather(totals).into_iter().reduce(merge_all).unwrap_or_default()
    }

    /// What `of_part` makes of each thread's shards, or of its part [k, of so many] of one shard.
    fn in_parts<T: Send>(&self, of_part: &(dyn Fn(&[Dataset], [usize; 2]) -> T + Sync)) -> Vec<T> {
        let threads = || rayon::current_num_threads().min(MOST_PARTS);
        let parts: Vec<_> = match self.shards {
            [one] if one.sparse_if_large() == Some(true) => {
                (0..threads()).map(|k| (self.shards, [k, threads()])).collect()
            }
            few if few.len() < MANY_SHARDS => return vec![of_part(few, [0, 1])],
            many => many.chunks(many.len().div_ceil(threads())).map(|it| (it, [0, 1])).collect(),
        };
        parts.par_iter().map(|&(shards, part)| of_part(shards, part)).collect()
    }

    /// The mean over all `rows` of a column's `term`, which must lie in (−4, 4).
    fn mean<F: Fn(f64) -> f64>(&self, rows: usize, term: impl Fn(usize) -> F + Sync) -> Vec<f64> {
        let add = |sum, j, values: &[f64]| sum + fixed_sum(values, term(j));
        let zeros = |j, count| fixed(term(j)(0.0)) * count as i128;
        let sums = self.fold(0_i128, add, zeros, |first, second| first + second);
        sums.into_iter().map(|sum| sum as f64 / (HALF_UNIT * HALF_UNIT) / rows as f64).collect()
    }

    fn extents(&self) -> Vec<Extent> {
        let (add, zeros) =
            (|extent: Extent, _, run: &[f64]| extent.with(run), |_, _| Extent::EMPTY.with(&[0.0]));
        self.fold(Extent::EMPTY, add, zeros, Extent::merge)
    }

    /// Each one's extent, with its mean and its factor.
    fn statistics(&self) -> Vec<(Extent, (f64, f64))> {
        let (columns, extents) = (self.columns, self.extents());
        let rows = all_rows(self.ranks, self.shards);
        let ranges = Vec::from_iter(extents.iter().map(|it| it.range));
        // Values, and then deviations, are scaled to near 1, so that no square overflows or vanishes.
        let scales: Vec<_> =
            ranges.iter().map(|[low, high]| 1.0 / unit_of(high.max(-low))).collect();
        let centres = self.mean(rows, |j| {
            let scale = scales[j];
            move |value| value * scale
        });
        let zoom = |j: usize| 1.0 / unit_of(ranges[j][1] * scales[j] - ranges[j][0] * scales[j]);
        let is_constant = |j: usize| ranges[j][1] - ranges[j][0] <= CONSTANT * ranges[j][0].abs();
        let zooms: Vec<_> =
            (0..columns).map(|j| if is_constant(j) { 0.0 } else { zoom(j) / 2.0 }).collect();
        let variances = self.mean(rows, |j| {
            let (scale, centre, zoom) = (scales[j], centres[j], zooms[j]);
            move |value| {
                let deviation = (value * scale - centre) * zoom;
                deviation * deviation
            }
        });
        let map = |j: usize| match is_constant(j) {
            true => (ranges[j][0], 0.0),
            false => (centres[j] / scales[j], zooms[j] / variances[j].sqrt() * scales[j]),
        };
        extents.into_iter().zip((0..columns).map(map)).collect()
    }
}

/// Of the first `columns` features. Collective.
pub(crate) fn column_extents(ranks: &Ranks, shards: &[Dataset], columns: usize) -> Vec<Extent> {
    Columns { ranks, shards, first: 0, columns }.extents()
}

pub(super) fn all_rows(ranks: &Ranks, shards: &[Dataset]) -> usize {
    ranks.gather(shards.iter().map(Dataset::rows).sum::<usize>()).iter().sum()
}

impl Standardization {
    /// Of the first `columns` features. Collective.
    pub(crate) fn of(ranks: &Ranks, shards: &[Dataset], columns: usize) -> Self {
        Self::with_extents(ranks, shards, columns).1
    }

    /// The same, with their extents.
    pub(super) fn with_extents(
        ranks: &Ranks,
        shards: &[Dataset],
        columns: usize,
    ) -> (Vec<Extent>, Self) {
        let some = |first, columns| Columns { ranks, shards, first, columns }.statistics();
        let statistics = match shards {
            // A few columns at a time stay in the cache for all three passes.
            [one] if ranks.is_alone() && one.sparse_if_large() == Some(false) => {
                let width = (CACHED_ENTRIES / one.rows()).max(1);
                let band = |k: usize| some(k * width, width.min(columns - k * width));
                (0..columns.div_ceil(width)).into_par_iter().map(band).collect::<Vec<_>>().concat()
            }
            _ => some(0, columns),
        };
        let (extents, (means, factors)) = statistics.into_iter().unzip();
        (extents, Self { means, factors })
    }

    /// Collective.
    pub(crate) fn apply(&self, ranks: &Ranks, shards: &mut [Dataset]) {
        // One zero among n rows keeps a mean within √n deviations, so a column beyond that is stored
        // in every row, and can be centred where it stands.
        let limit = (2.0 * all_rows(ranks, shards) as f64).sqrt().max(FAR_FROM_ZERO);
        let parts = self.means.iter().zip(&self.factors).map(|(&mean, factor)| {
            if (mean * factor).abs() > limit { (mean, 0.0) } else { (0.0, mean * factor) }
        });
        let (in_place, mut shift): (Vec<_>, Vec<_>) = parts.unzip();
        let is_shifted = shift.iter().any(|&entry| entry != 0.0);
        shift.resize(shards.first().filter(|_| is_shifted).map_or(0, Dataset::columns), 0.0);
        let shift = Arc::from(shift);
        shards.iter_mut().for_each(|shard| shard.rescale(self, &in_place, &shift));
    }

    /// The weights w and the constant b for which b + w'a, on a row a in its original units, equals
    /// x'z on the standardised row z. An entry of `x` past the features is an intercept.
    pub fn original_units(&self, x: &[f64]) -> (Vec<f64>, f64) {
        let weights: Vec<_> =
            x.iter().zip(&self.factors).map(|(x, factor)| x * factor + 0.0).collect();
        let offset: f64 = weights.iter().zip(&self.means).map(|(weight, mean)| weight * mean).sum();
        (weights, x.get(self.factors.len()).unwrap_or(&0.0) - offset)
    }
}
