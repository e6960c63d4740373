//! One row of a design, for the methods that take a row at a time.

use std::sync::Arc;

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};

use super::{Design, LANES, Sparse, Storage, Wide, padded};
use crate::kernels::slopes::slopes;
use crate::kernels::{add_scaled, entrywise, prefetch, prefetch_line, sum_of};
use crate::row_loss::RowLoss;

/// A row a, with its target.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    design: &'a Design,
    index: usize,
    /// The row that its margin fetches.
    coming: usize,
}

impl Design {
    #[inline]
    pub(crate) fn row(&self, index: usize) -> Row<'_> {
        Row { design: self, index, coming: index }
    }

    /// The one row of each of some equally wide `designs`, side by side in memory. It is sparse if
    /// they all are, with one shift.
    pub(crate) fn stacked(designs: &[&Self]) -> Self {
        let (rows, columns) = (designs.len(), designs[0].columns);
        let targets: Vec<_> = designs.iter().map(|design| design.targets()[0]).collect();
        let storage = match &designs[0].storage {
            Storage::Wide(_) if designs.iter().all(|it| matches!(it.storage, Storage::Wide(_))) => {
                let mut stack = Wide::with_room(rows, columns);
                for design in designs {
                    let Storage::Wide(wide) = &design.storage else { continue };
                    stack.vectors.extend_from_slice(&wide.vectors);
                }
                Storage::Wide(stack)
            }
            first => Storage::Sparse(stack_entries(first, designs)),
        };
        Self { rows, columns, storage, targets: padded(&targets).collect() }
    }
}

/// Rows that are short or of mixed kinds are kept as sparse ones.
fn stack_entries(first: &Storage, designs: &[&Design]) -> Sparse {
    let shift = |storage: &Storage| match storage {
        Storage::Sparse(sparse) if !sparse.shift.is_empty() => Some(sparse.shift.clone()),
        _ => None,
    };
    let common = shift(first).filter(|common| {
        // Shared shifts are compared by their addresses first.
        let is_same = |own: Arc<[f64]>| Arc::ptr_eq(&own, common) || own == *common;
        designs.iter().all(|design| shift(&design.storage).is_some_and(is_same))
    });
    let (mut stack, mut entries) =
        (Sparse::empty(common.clone().unwrap_or_default()), vec![0.0; designs[0].columns]);
    for design in designs {
        match &design.storage {
            Storage::Sparse(sparse) if common.is_some() || sparse.shift.is_empty() => {
                stack.push(sparse.row(0))
            }
            _ => {
                design.row(0).copy(&mut entries);
                stack.push(entries.iter().copied().enumerate());
            }
        }
    }
    stack
}

impl Row<'_> {
    /// Lets its margin start to fetch the `coming` row of the same design, if there is that one.
    #[inline]
    pub(crate) fn before(self, coming: usize) -> Self {
        Self { coming: if coming < self.design.rows { coming } else { self.index }, ..self }
    }

    /// Starts to fetch it.
    #[inline]
    pub(crate) fn prefetch(self) {
        prefetch_line(&self.design.targets[self.index / LANES]);
        match &self.design.storage {
            Storage::Wide(wide) => prefetch(wide.vectors_of(self.index)),
            Storage::Sparse(sparse) => sparse.prefetch(self.index..self.index + 1),
            Storage::Tall(_) => {}
        }
    }

    /// Overwrites `out` with a.
    pub(crate) fn copy(self, out: &mut [f64]) {
        match &self.design.storage {
            Storage::Tall(tall) => {
                let entry = tall.row(self.index);
                out.iter_mut().enumerate().for_each(|(j, out)| *out = entry(j));
            }
            Storage::Wide(wide) => wide.copy_row(self.index, 1.0, out),
            Storage::Sparse(sparse) => sparse.copy_row(self.index, out),
        }
    }

    /// a'x.
    #[inline]
    pub(crate) fn margin(self, level: Level, x: &[f64]) -> f64 {
        prefetch_line(&self.design.targets[self.coming / LANES]);
        match &self.design.storage {
            Storage::Wide(wide) => {
                dispatch!(level, simd => wide.margin(simd, [self.index, self.coming], x))
            }
            Storage::Sparse(sparse) => {
                sparse.prefetch(self.coming..self.coming + 1);
                sparse.dot(self.index, x) - sum_of([&sparse.shift, x], |[shift, x]| shift * x)
            }
            Storage::Tall(tall) => {
                let entry = tall.row(self.index);
                x.iter().enumerate().map(|(j, x)| entry(j) * x).sum()
            }
        }
    }

    /// loss′(`margin`, y).
    #[inline]
    pub(crate) fn slope(self, level: Level, loss: RowLoss, margin: f64) -> f64 {
        dispatch!(level, simd => self.slope_with(simd, loss, margin))
    }

    #[inline(always)]
    fn slope_with<S: Simd>(self, simd: S, loss: RowLoss, margin: f64) -> f64 {
        let target = self.design.targets.as_flattened()[self.index];
        let mut margins = [f64x8::splat(simd, margin)];
        slopes(simd, (loss, f64x8::splat(simd, 1.0)), &mut margins, &[[target; LANES]]);
        margins[0].to_array()[0]
    }

    /// out += `factor` a.
    pub(crate) fn add(self, level: Level, factor: f64, out: &mut [f64]) {
        match &self.design.storage {
            Storage::Wide(wide) => {
                dispatch!(level, simd => wide.add_row(simd, self.index, factor, out))
            }
            Storage::Sparse(sparse) => {
                sparse.row(self.index).for_each(|(j, value)| out[j] += factor * value);
                add_scaled(-factor, &sparse.shift, &mut out[..sparse.shift.len()]);
            }
            Storage::Tall(tall) => {
                let entry = tall.row(self.index);
                out.iter_mut().enumerate().for_each(|(j, out)| *out += factor * entry(j));
            }
        }
    }

    /// z = keep z + drift `total` + along a, and then `total` += change a. These four `factors` follow
    /// from the slope of the `loss` at z. Being one kernel, it keeps them in the registers.
    #[inline(always)]
    pub(crate) fn step_along(
        self,
        (level, loss): (Level, RowLoss),
        factors: impl FnOnce(f64) -> [f64; 4],
        z: &mut [f64],
        total: &mut [f64],
    ) {
        if let Storage::Wide(wide) = &self.design.storage {
            prefetch_line(&self.design.targets[self.coming / LANES]);
            return dispatch!(level, simd => {
                let margin = wide.margin(simd, [self.index, self.coming], z);
                let factors = factors(self.slope_with(simd, loss, margin));
                wide.step_along(simd, self.index, factors, z, total);
            });
        }
        let [keep, drift, along, change] = factors(self.slope(level, loss, self.margin(level, z)));
        entrywise([z], [total], move |[z], [total]| [keep * z + drift * total]);
        self.add(level, along, z);
        self.add(level, change, total);
    }
}
