//! The features of a data set: its own, or those of a table that stays as it is.

use std::borrow::Cow;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::Features;
use crate::kernels::{Design, entrywise, prefetch};
use crate::memory;

/// Its bounds keep the automatic traits of a data set.
pub(crate) type Lender = Arc<dyn AsRef<Features> + Send + Sync + RefUnwindSafe>;

/// The map a_j → (a_j − `offsets`_j) `factors`_j, of the stored entries in the first columns.
#[derive(Clone, Copy)]
pub(super) struct ColumnMap<V> {
    pub offsets: V,
    pub factors: V,
}

/// Sparse features are row-compressed.
#[derive(Clone)]
pub(super) enum Held {
    Own(Features),
    /// A large table is read only twice, for its statistics and to be packed. So it is not copied,
    /// and a map waits until then.
    Lent(Lender, ColumnMap<Vec<f64>>),
}

impl<V: AsRef<[f64]> + Sync> ColumnMap<V> {
    fn of(&self, j: usize) -> Option<(f64, f64)> {
        Some((*self.offsets.as_ref().get(j)?, self.factors.as_ref()[j]))
    }

    fn of_entry(&self, j: usize, entry: f64) -> f64 {
        self.of(j).map_or(entry, |(offset, factor)| (entry - offset) * factor)
    }

    fn apply(&self, features: &mut Features) {
        match features {
            Features::Dense(matrix) => {
                let rows = matrix.nrows();
                memory::each_chunk(matrix.as_mut_slice(), rows, &|j, column| {
                    if let Some((offset, factor)) = self.of(j) {
                        entrywise([column], [], move |[entry], []| [(entry - offset) * factor]);
                    }
                });
            }
            Features::Sparse(matrix) => {
                for mut row in matrix.outer_iterator_mut() {
                    row.iter_mut().for_each(|(j, entry)| *entry = self.of_entry(j, *entry));
                }
            }
        }
    }
}

impl Held {
    pub fn lent(table: Lender) -> Self {
        Self::Lent(table, ColumnMap { offsets: Vec::new(), factors: Vec::new() })
    }

    /// They have the right shape and non-zeros, but a map may be waiting.
    pub fn unmapped(&self) -> &Features {
        match self {
            Self::Own(features) => features,
            Self::Lent(table, _) => (**table).as_ref(),
        }
    }

    /// A copy, if a map was waiting.
    pub fn current(&self) -> Cow<'_, Features> {
        match self.has_waiting_map() {
            true => Cow::Owned(self.clone().into_own()),
            false => Cow::Borrowed(self.unmapped()),
        }
    }

    pub fn has_waiting_map(&self) -> bool {
        matches!(self, Self::Lent(_, map) if !map.offsets.is_empty())
    }

    pub fn into_own(self) -> Features {
        match self {
            Self::Own(features) => features,
            Self::Lent(_, ref map) => {
                let whole = self.unmapped();
                let mut copy = whole.select(&Vec::from_iter(0..whole.rows()));
                map.apply(&mut copy);
                copy
            }
        }
    }

    pub fn change(&mut self, change: impl FnOnce(&mut Features)) {
        match self {
            Self::Own(features) => change(features),
            Self::Lent(..) => {
                let mut own = self.clone().into_own();
                change(&mut own);
                *self = Self::Own(own);
            }
        }
    }

    pub fn map(&mut self, map: ColumnMap<&[f64]>) {
        match self {
            Self::Lent(_, waiting) if waiting.offsets.is_empty() => {
                *waiting = ColumnMap { offsets: map.offsets.into(), factors: map.factors.into() };
            }
            _ => self.change(|features| map.apply(features)),
        }
    }

    /// Sparse rows get the `shift`.
    pub fn design(&self, shift: &Arc<[f64]>, targets: &[f64]) -> Design {
        let none = ColumnMap { offsets: Vec::new(), factors: Vec::new() };
        let map = if let Self::Lent(_, map) = self { map } else { &none };
        match self.unmapped() {
            Features::Dense(matrix) => {
                let source = |j: usize, first: usize, out: &mut [f64]| {
                    let (offset, factor) = map.of(j).unwrap_or((0.0, 1.0));
                    let entries = &matrix.as_slice()[j * matrix.nrows() + first..];
                    // The processor cannot follow so many columns at once by itself.
                    entries.get(out.len()..2 * out.len()).into_iter().for_each(prefetch);
                    out.iter_mut().zip(entries).for_each(|(out, a)| *out = (a - offset) * factor);
                };
                Design::of_columns(matrix.ncols(), &source, targets)
            }
            Features::Sparse(matrix) => {
                Design::sparse_copy((matrix, |j, a| map.of_entry(j, a)), shift.clone(), targets)
            }
        }
    }
}

impl fmt::Debug for Held {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.current().fmt(f)
    }
}
