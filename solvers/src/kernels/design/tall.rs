//! Few columns: the lanes hold different rows.

use fearless_simd::{Simd, f64x8, prelude::*};

use super::{HEIGHT, LANES, Lanes, Pass, lane_sums, load, padded, tile_of};
use crate::kernels::prefetch::prefetch_beyond;

/// Tiles of rows, each by columns. What remains after the whole ones is tiles of 4, 2 and 1 vectors.
#[derive(Clone, Debug)]
pub(super) struct Tall {
    pub(super) tiles: Vec<Lanes>,
    columns: usize,
    /// The vectors that hold a column.
    height: usize,
}

type Totals<S> = [f64x8<S>; Tall::MOST_COLUMNS / LANES];

impl Tall {
    pub(super) const MOST_COLUMNS: usize = 32;
    pub(super) const TILE_ROWS: usize = HEIGHT * LANES;

    pub(super) fn with_room(rows: usize, columns: usize) -> Self {
        let height = rows.div_ceil(LANES);
        Self { tiles: Vec::with_capacity(height * columns), columns, height }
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

    pub(super) fn entry(&self, row: usize, column: usize) -> f64 {
        let vector = row / LANES;
        let (first, height) = tile_of(vector, self.height);
        self.tiles[first * self.columns + column * height + vector - first].0[row % LANES]
    }

    #[inline(always)]
    pub(super) fn sweep<S: Simd, P: Pass>(
        &self,
        simd: S,
        pass: &mut P,
        x: &[f64],
        out: &mut [f64],
    ) {
        let (mut totals, mut first) = ([f64x8::splat(simd, 0.0); _], 0);
        while first + HEIGHT <= self.height {
            first += self.tile::<S, P, HEIGHT>(simd, pass, first, x, &mut totals);
        }
        if first + 4 <= self.height {
            first += self.tile::<S, P, 4>(simd, pass, first, x, &mut totals);
        }
        if first + 2 <= self.height {
            first += self.tile::<S, P, 2>(simd, pass, first, x, &mut totals);
        }
        if first < self.height {
            self.tile::<S, P, 1>(simd, pass, first, x, &mut totals);
        }
        let (whole, rest) = out.as_chunks_mut::<LANES>();
        for (out, &total) in whole.iter_mut().zip(&totals) {
            *out = if P::FORWARD { total } else { load(simd, out) + total }.to_array();
        }
        if let Some(total) = totals.get(whole.len()) {
            // A fixed count, so that this becomes a few moves and not a call.
            for (lane, total) in total.to_array().into_iter().enumerate() {
                if let Some(out) = rest.get_mut(lane) {
                    *out = if P::FORWARD { total } else { *out + total };
                }
            }
        }
    }

    /// Takes the tile of `H` vectors from the `first` on, and returns `H`.
    #[inline(always)]
    fn tile<S: Simd, P: Pass, const H: usize>(
        &self,
        simd: S,
        pass: &mut P,
        first: usize,
        x: &[f64],
        totals: &mut Totals<S>,
    ) -> usize {
        let (columns, _) = self.tiles[first * self.columns..][..H * self.columns].as_chunks::<H>();
        let zero = f64x8::splat(simd, 0.0);
        let mut weights = [zero; H];
        if P::FORWARD {
            for (column, &x) in columns.iter().zip(x) {
                for k in 0..H {
                    weights[k] = load(simd, &column[k].0).mul_add(x, weights[k]);
                }
            }
        }
        pass.weigh(simd, first, &mut weights);
        if P::BACKWARD {
            for (group, total) in columns.chunks(LANES).zip(totals) {
                let mut sums = [zero; LANES];
                for (j, sum) in sums.iter_mut().enumerate() {
                    if let Some(column) = group.get(j) {
                        // This tile is in the cache, so the bus is free to fetch the next.
                        for entries in column {
                            prefetch_beyond(entries, size_of_val(columns));
                        }
                        *sum = load(simd, &column[0].0) * weights[0];
                        for k in 1..H {
                            *sum = load(simd, &column[k].0).mul_add(weights[k], *sum);
                        }
                    }
                }
                *total += lane_sums(sums);
            }
        }
        H
    }
}
