//! Few columns: the lanes hold different rows.

use std::ops::Range;

use fearless_simd::{Simd, f64x8, prelude::*};

use super::{HEIGHT, LANES, Lanes, Pass, load, padded, tile_of};
use crate::kernels::prefetch::prefetch_beyond;
use crate::kernels::{is_narrow, sum_lanes};
use crate::memory;

/// Tiles of rows, each by columns. What remains after the whole ones is tiles of 4, 2 and 1 vectors.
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
    pub(super) const TILE_ROWS: usize = HEIGHT * LANES;

    pub(super) fn with_room(rows: usize, columns: usize) -> Self {
        let height = rows.div_ceil(LANES);
        Self { tiles: memory::with_room(height * columns), columns, height }
    }

    /// Adds the first `count` of the `rows` of a matrix. All but the last call must add whole tiles.
    pub(super) fn append(&mut self, matrix: &[f64], rows: usize, count: usize) {
        let (height, mut first) = (count.div_ceil(LANES), 0);
        while first < height {
            let end = first + (1 << (height - first).min(HEIGHT).ilog2());
            for column in matrix.chunks_exact(rows) {
                self.tiles
                    .extend(padded(&column[first * LANES..count.min(end * LANES)]).map(Lanes));
            }
            first = end;
        }
    }

    /// A row's entry in each column.
    #[inline]
    pub(super) fn row(&self, row: usize) -> impl Fn(usize) -> f64 {
        let vector = row / LANES;
        let (first, height) = tile_of(vector, self.height, HEIGHT);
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
        while first + HEIGHT <= end {
            if is_narrow::<S>() {
                for skipped in [0, HEIGHT / 2] {
                    let place = [first, skipped];
                    self.tile::<S, P, HEIGHT, { HEIGHT / 2 }>(simd, pass, place, x, totals);
                }
            } else {
                self.tile::<S, P, HEIGHT, HEIGHT>(simd, pass, [first, 0], x, totals);
            }
            first += HEIGHT;
        }
        if first + 4 <= end {
            first += self.tile::<S, P, 4, 4>(simd, pass, [first, 0], x, totals);
        }
        if first + 2 <= end {
            first += self.tile::<S, P, 2, 2>(simd, pass, [first, 0], x, totals);
        }
        if first < end {
            self.tile::<S, P, 1, 1>(simd, pass, [first, 0], x, totals);
        }
        for (out, &total) in out.iter_mut().zip(&*totals) {
            *out = if P::FORWARD { sum_lanes(total) } else { *out + sum_lanes(total) };
        }
    }

    /// Takes `K` vectors of each column of the tile that begins at the `first` and is `H` high, after
    /// so many `skipped` ones. Returns `K`.
    #[inline(always)]
    fn tile<S: Simd, P: Pass, const H: usize, const K: usize>(
        &self,
        simd: S,
        pass: &mut P,
        [first, skipped]: [usize; 2],
        x: &[f64],
        totals: &mut Totals<S>,
    ) -> usize {
        let (columns, _) = self.tiles[first * self.columns..][..H * self.columns].as_chunks::<H>();
        let mut weights = [f64x8::splat(simd, 0.0); K];
        if P::FORWARD {
            for (column, &x) in columns.iter().zip(x) {
                for k in 0..K {
                    weights[k] = load(simd, &column[skipped + k].0).mul_add(x, weights[k]);
                }
            }
        }
        pass.weigh(simd, first + skipped, &mut weights);
        if P::BACKWARD {
            for (column, total) in columns.iter().zip(totals) {
                for k in 0..K {
                    // This tile is in the cache, so the bus is free to fetch the next.
                    prefetch_beyond(&column[skipped + k], size_of_val(columns));
                    *total = load(simd, &column[skipped + k].0).mul_add(weights[k], *total);
                }
            }
        }
        K
    }
}
