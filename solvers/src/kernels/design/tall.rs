//! Few columns: the lanes hold different rows.

use std::ops::Range;

use fearless_simd::{Simd, f64x8, prelude::*};

use super::{HEIGHT, LANES, Lanes, Pass, Source, load, tile_of};
use crate::kernels::prefetch::prefetch_beyond;
use crate::kernels::{is_narrow, sum_lanes};
use crate::memory;

/// Tiles of rows, each by columns. What remains after the whole ones is tiles of 2 and 1 vectors.
#[derive(Clone, Debug)]
pub(super) struct Tall {
    pub(super) tiles: Vec<Lanes>,
    columns: usize,
    /// The vectors that hold a column.
    height: usize,
}

/// For each column, a vector whose lanes sum to its entry of the result.
type Totals<S> = [f64x8<S>];

impl Tall {
    pub(super) const MOST_COLUMNS: usize = 64;
    /// The most rows that are taken together.
    pub(super) const TILE_ROWS: usize = 2 * HEIGHT * LANES;

    pub(super) fn with_room(rows: usize, columns: usize) -> Self {
        let height = rows.div_ceil(LANES);
        Self { tiles: memory::with_room(height * columns), columns, height }
    }

    /// Adds the first `count` rows of a `source`. All but the last call must add whole tiles.
    pub(super) fn append(&mut self, source: Source<'_>, count: usize) {
        let columns = self.columns;
        let sizes = [count.div_ceil(LANES) * columns, HEIGHT * columns];
        memory::extend_in_runs(&mut self.tiles, sizes, &|first, mut tiles| {
            let mut row = first / columns * LANES;
            while let Some(power) = (tiles.len() / columns).checked_ilog2() {
                let (height, mut entries) = (1 << power, [[0.0; LANES]; HEIGHT]);
                let (tile, rest) = tiles.split_at_mut(height * columns);
                for (j, column) in tile.chunks_exact_mut(height).enumerate() {
                    source(
                        j,
                        row,
                        &mut entries.as_flattened_mut()[..(height * LANES).min(count - row)],
                    );
                    column.iter_mut().zip(entries).for_each(|(vector, it)| vector.0 = it);
                }
                (tiles, row) = (rest, row + height * LANES);
            }
        });
    }

    /// A row's entry in each column.
    #[inline]
    pub(super) fn row(&self, row: usize) -> impl Fn(usize) -> f64 {
        let vector = row / LANES;
        let (first, height) = tile_of(vector, self.height);
        let tile = &self.tiles[first * self.columns + vector - first..];
        move |column| tile[column * height].0[row % LANES]
    }

    /// `rows` begins with a whole tile, and ends with one or with the last row.
    #[inline(always)]
    pub(super) fn sweep<S: Simd, P: Pass>(
        &self,
        simd: S,
        (pass, rows): (&mut P, Range<usize>),
        x: &[f64],
        out: &mut [f64],
    ) {
        let zero = f64x8::splat(simd, 0.0);
        // Clearing the longest array would take much of a small design's time.
        let totals: &mut Totals<S> = match self.columns {
            0..=4 => &mut [zero; 4],
            5..=16 => &mut [zero; 16],
            _ => &mut [zero; Self::MOST_COLUMNS],
        };
        let (mut first, end) = (rows.start / LANES, rows.end.div_ceil(LANES));
        // Wide registers need the margins of two tiles to stay busy.
        while !is_narrow::<S>() && first + 2 * HEIGHT <= end {
            first += self.take::<S, P, HEIGHT, { 2 * HEIGHT }>(simd, pass, first, x, totals);
        }
        while first + HEIGHT <= end {
            first += self.take::<S, P, HEIGHT, HEIGHT>(simd, pass, first, x, totals);
        }
        if first + 2 <= end {
            first += self.take::<S, P, 2, 2>(simd, pass, first, x, totals);
        }
        if first < end {
            self.take::<S, P, 1, 1>(simd, pass, first, x, totals);
        }
        for (out, &total) in out.iter_mut().zip(&*totals) {
            *out = if P::FORWARD { sum_lanes(total) } else { *out + sum_lanes(total) };
        }
    }

    /// Takes `K` vectors of each column from the `first` on, which are one or two tiles that are `H`
    /// high. Returns `K`.
    #[inline(always)]
    fn take<S: Simd, P: Pass, const H: usize, const K: usize>(
        &self,
        simd: S,
        pass: &mut P,
        first: usize,
        x: &[f64],
        totals: &mut Totals<S>,
    ) -> usize {
        let (whole, _) = self.tiles[first * self.columns..][..K * self.columns].as_chunks::<H>();
        let columns = whole[..self.columns].iter().zip(&whole[whole.len() - self.columns..]);
        let mut weights = [f64x8::splat(simd, 0.0); K];
        if P::FORWARD {
            for ((upper, lower), &x) in columns.clone().zip(x) {
                for k in 0..K {
                    let entries = &[upper, lower][k / H][k % H];
                    weights[k] = load(simd, &entries.0).mul_add(x, weights[k]);
                }
            }
        }
        pass.weigh(simd, first, &mut weights);
        if P::BACKWARD {
            for ((upper, lower), total) in columns.zip(totals) {
                for k in 0..K {
                    let entries = &[upper, lower][k / H][k % H];
                    // These rows are in the cache, so the bus is free to fetch the next.
                    prefetch_beyond(entries, size_of_val(whole));
                    *total = load(simd, &entries.0).mul_add(weights[k], *total);
                }
            }
        }
        K
    }
}
