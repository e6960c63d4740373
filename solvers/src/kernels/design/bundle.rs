//! The small designs of up to eight agents: the lanes hold different agents.
//!
//! One small gradient is a chain of waits, and leaves lanes empty. Lanes never meet here, so an
//! agent's result at a finite point does not depend on the others in its bundle.

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};

use super::{Design, LANES, Lanes, Storage, load, tile_of};
use crate::kernels::prefetch::prefetch_beyond;
use crate::kernels::slopes::slopes;
use crate::row_loss::RowLoss;

const MOST_ROWS: usize = 32;
const MOST_COLUMNS: usize = 32;

/// A larger design keeps the processor busy by itself, and is not worth a second copy.
const MOST_ENTRIES: usize = 400;

/// Tiles of rows, each its targets and then its columns. After those of 4 come tiles of 2 and 1.
#[derive(Clone, Debug)]
pub struct Bundle {
    tiles: Vec<Lanes>,
    weights: [f64; LANES],
    loss: RowLoss,
    rows: usize,
    columns: usize,
    total_rows: u64,
}

/// The gradients of a bundle's agents, and the room to work them out.
#[repr(align(64))]
#[derive(Default)]
pub(crate) struct Gradients {
    by_agent: [[[f64; LANES]; MOST_COLUMNS / LANES]; LANES],
    points: [[f64; LANES]; MOST_COLUMNS],
    totals: [[f64; LANES]; MOST_COLUMNS],
}

impl Gradients {
    /// It begins with the gradient of the agent in this lane.
    #[inline]
    pub(crate) fn of(&self, lane: usize) -> &[f64] {
        self.by_agent[lane].as_flattened()
    }
}

#[inline(always)]
fn transposed<S: Simd>(mut vectors: [f64x8<S>; LANES]) -> [f64x8<S>; LANES] {
    for _ in 0..LANES.ilog2() {
        let given = vectors;
        for k in 0..LANES / 2 {
            (vectors[2 * k], vectors[2 * k + 1]) = given[k].interleave(given[k + LANES / 2]);
        }
    }
    vectors
}

impl Bundle {
    pub(crate) const AGENTS: usize = LANES;

    pub(crate) fn takes(design: &Design) -> bool {
        let Design { rows, columns, storage, .. } = design;
        let small = *rows <= MOST_ROWS && *columns <= MOST_COLUMNS;
        small && rows * columns <= MOST_ENTRIES && !matches!(storage, Storage::Sparse(_))
    }

    /// Of one to eight designs that it [takes](Self::takes), equally wide and each with its weight.
    pub(crate) fn new(loss: RowLoss, designs: &[(&Design, f64)]) -> Self {
        let rows = designs.iter().map(|(design, _)| design.rows).max().unwrap_or(0);
        let (columns, mut weights) = (designs[0].0.columns, [0.0; LANES]);
        let mut tiles = vec![Lanes([0.0; LANES]); rows * (columns + 1)];
        for (lane, &(design, weight)) in designs.iter().enumerate() {
            weights[lane] = weight;
            for (row, &target) in design.targets().iter().enumerate() {
                let (first, height) = tile_of(row, rows);
                let places = tiles[first * columns + row..].iter_mut().step_by(height);
                let entries = (0..columns).map(|j| design.dense_entry(row, j));
                for (entry, place) in std::iter::once(target).chain(entries).zip(places) {
                    place.0[lane] = entry;
                }
            }
        }
        let total_rows = designs.iter().map(|(design, _)| design.rows as u64).sum();
        Self { tiles, weights, loss, rows, columns, total_rows }
    }

    /// Those of all its agents.
    pub(crate) fn total_rows(&self) -> u64 {
        self.total_rows
    }

    /// The weighted gradients at the points with which the agents' `states`, each of this `length`, begin.
    pub(crate) fn gradients(
        &self,
        level: Level,
        (states, length): (&[f64], usize),
        room: &mut Gradients,
    ) {
        dispatch!(level, simd => {
            self.gather(simd, (states, length), &mut room.points);
            let mut first = 0;
            while first + 4 <= self.rows {
                first += self.tile::<_, 4>(simd, first, room);
            }
            if first + 2 <= self.rows {
                first += self.tile::<_, 2>(simd, first, room);
            }
            if first < self.rows {
                self.tile::<_, 1>(simd, first, room);
            }
            let blocks = room.totals.as_chunks::<LANES>().0;
            for (k, block) in blocks.iter().enumerate().take(self.columns.div_ceil(LANES)) {
                let mut vectors = [f64x8::splat(simd, 0.0); LANES];
                for j in 0..LANES {
                    vectors[j] = load(simd, &block[j]);
                }
                for (gradient, vector) in room.by_agent.iter_mut().zip(transposed(vectors)) {
                    gradient[k] = vector.to_array();
                }
            }
        });
    }

    /// Lane i of `points[j]` becomes entry j of the i-th point.
    #[inline(always)]
    fn gather<S: Simd>(
        &self,
        simd: S,
        (states, length): (&[f64], usize),
        points: &mut [[f64; LANES]],
    ) {
        // Spare lanes repeat the last agent.
        let start = |lane: usize| (lane * length).min(states.len() - length);
        let Some(last) = self.columns.checked_sub(LANES) else {
            for (j, point) in points[..self.columns].iter_mut().enumerate() {
                *point = std::array::from_fn(|lane| states[start(lane) + j]);
            }
            return;
        };
        for first in (0..self.columns).step_by(LANES).map(|first| first.min(last)) {
            let mut vectors = [f64x8::splat(simd, 0.0); LANES];
            for (lane, vector) in vectors.iter_mut().enumerate() {
                *vector = f64x8::from_slice(simd, &states[start(lane) + first..][..LANES]);
            }
            for (point, vector) in points[first..][..LANES].iter_mut().zip(transposed(vectors)) {
                *point = vector.to_array();
            }
        }
    }

    /// Takes the tile of `H` rows from the `first` on, and returns `H`.
    #[inline(always)]
    fn tile<S: Simd, const H: usize>(&self, simd: S, first: usize, room: &mut Gradients) -> usize {
        let width = self.columns + 1;
        let (tile, _) = self.tiles[first * width..][..H * width].as_chunks::<H>();
        let (targets, columns) = (tile[0].map(|target| target.0), &tile[1..]);
        let zero = f64x8::splat(simd, 0.0);
        let mut margins = [zero; H];
        for (column, x) in columns.iter().zip(&room.points) {
            for k in 0..H {
                margins[k] = load(simd, &column[k].0).mul_add(load(simd, x), margins[k]);
            }
        }
        slopes(simd, (self.loss, load(simd, &self.weights)), &mut margins, &targets);
        for (column, total) in columns.iter().zip(&mut room.totals) {
            let mut sum = if first == 0 { zero } else { load(simd, total) };
            for k in 0..H {
                prefetch_beyond(&column[k], size_of_val(tile));
                sum = load(simd, &column[k].0).mul_add(margins[k], sum);
            }
            *total = sum.to_array();
        }
        H
    }
}
