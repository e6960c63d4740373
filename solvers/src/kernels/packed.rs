//! A large symmetric matrix in a quarter of the memory: one triangle, in single precision.
//!
//! Only the stored entries are rounded. Products with them are in double precision.

use std::array::from_fn;
use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch, f64x4, prelude::*};

use super::add_scaled;
use super::prefetch::{prefetch_beyond, prefetch_line};
use crate::memory;

/// The side of a block, which so fills one cache line.
const SIDE: usize = 4;

/// With more blocks of x that are not 0, or a quarter of all, it is quicker to read the whole matrix.
const MOST_WANTED: usize = 512;

/// With so many blocks along a side, a product takes long enough for two threads.
const SHARED_COUNT: usize = if cfg!(test) { 4 } else { 512 };

/// Four columns of four entries.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Block([[f32; SIDE]; SIDE]);

/// The matrix L + L', for an L that is 0 above its diagonal blocks.
#[derive(Clone, Debug)]
pub(crate) struct PackedSymmetric {
    /// The blocks of L by columns, each from the diagonal down.
    blocks: Vec<Block>,
    /// The blocks along a side.
    count: usize,
}

impl PackedSymmetric {
    pub(crate) const SIDE: usize = SIDE;

    /// `order` is a multiple of [`SIDE`](Self::SIDE).
    pub(crate) fn zeros(order: usize) -> Self {
        let (count, length) = (order / SIDE, order / SIDE * (order / SIDE + 1) / 2);
        let mut blocks = memory::with_room(length);
        blocks.resize(length, Block::default());
        Self { blocks, count }
    }

    /// The place of the diagonal block of this column of blocks.
    fn start(&self, column: usize) -> usize {
        column * (2 * self.count + 1 - column) / 2
    }

    /// Adds columns of a symmetric matrix, from the `first` on. Each is given from row `first` down.
    pub(crate) fn add_columns(&mut self, first: usize, columns: &[f32]) {
        let height = SIDE * self.count - first;
        for (k, columns) in columns.chunks_exact(SIDE * height).enumerate() {
            let place = self.start(first / SIDE + k);
            let rows = (SIDE * k..height).step_by(SIDE);
            for (block, row) in self.blocks[place..].iter_mut().zip(rows) {
                let share = if row == SIDE * k { 0.5 } else { 1.0 };
                for (j, kept) in block.0.iter_mut().enumerate() {
                    let added = &columns[j * height + row..][..SIDE];
                    *kept = from_fn(|i| kept[i] + share * added[i]);
                }
            }
        }
    }

    pub(crate) fn add_scaled(&mut self, factor: f32, other: &Self) {
        for (block, other) in self.blocks.iter_mut().zip(&other.blocks) {
            let pairs = block.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened());
            pairs.for_each(|(entry, other)| *entry += factor * other);
        }
    }

    /// out = this matrix times x. If x is sparse, it reads only the blocks that matter.
    pub(crate) fn product(&self, level: Level, x: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        let x = x.as_chunks::<SIDE>().0;
        let (mut wanted, mut length) = ([0; MOST_WANTED], 0);
        for k in (0..self.count).filter(|&k| x[k] != [0.0; SIDE]) {
            wanted[length % MOST_WANTED] = k;
            length += 1;
        }
        let wanted = wanted.get(..length).filter(|_| 4 * length <= self.count);
        if wanted.is_some() || self.count < SHARED_COUNT {
            return self.add_product(level, 0..self.count, (x, wanted), out);
        }
        // The first 29% of the columns hold half of the triangle. A free thread may take the others.
        let (middle, mut later) = (self.count * 29 / 100, out.to_vec());
        rayon::join(
            || self.add_product(level, 0..middle, (x, None), out),
            || self.add_product(level, middle..self.count, (x, None), &mut later),
        );
        add_scaled(1.0, &later, out);
    }

    /// Adds the terms of some `columns` of blocks. Any `wanted` are all the blocks of x that are not 0.
    fn add_product(
        &self,
        level: Level,
        columns: Range<usize>,
        (x, mut wanted): (&[[f64; SIDE]], Option<&[usize]>),
        out: &mut [f64],
    ) {
        let out = out.as_chunks_mut::<SIDE>().0;
        dispatch!(level, simd => for column in columns {
            let blocks = &self.blocks[self.start(column)..self.start(column + 1)];
            let mut sums = [f64x4::splat(simd, 0.0); SIDE];
            if let Some(rows) = wanted.filter(|rows| rows.first() != Some(&column)) {
                for &row in rows {
                    // The same row of the next column of blocks.
                    prefetch_beyond(&blocks[row - column], (blocks.len() - 1) * size_of::<Block>());
                    let (entries, x) = (widen(simd, &blocks[row - column]), load(simd, &x[row]));
                    sums = from_fn(|j| entries[j].mul_add(x, sums[j]));
                }
            } else {
                wanted = wanted.map(|rows| &rows[1..]);
                prefetch_line(blocks);
                let factors = x[column].map(|factor| f64x4::splat(simd, factor));
                for ((block, x), out) in blocks.iter().zip(&x[column..]).zip(&mut out[column..]) {
                    prefetch_beyond(block, 1024);
                    let (entries, x, mut total) = (widen(simd, block), load(simd, x), load(simd, out));
                    for j in 0..SIDE {
                        total = entries[j].mul_add(factors[j], total);
                        sums[j] = entries[j].mul_add(x, sums[j]);
                    }
                    *out = total.to_array();
                }
            }
            for (out, sum) in out[column].iter_mut().zip(sums) {
                let [a, b, c, d] = sum.to_array();
                *out += (a + c) + (b + d);
            }
        });
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f64; SIDE]) -> f64x4<S> {
    f64x4::load_array_ref(simd, values)
}

#[inline(always)]
fn widen<S: Simd>(simd: S, block: &Block) -> [f64x4<S>; SIDE] {
    let mut columns = [f64x4::splat(simd, 0.0); SIDE];
    for (column, [a, b, c, d]) in columns.iter_mut().zip(block.0) {
        *column = load(simd, &[a.into(), b.into(), c.into(), d.into()]);
    }
    columns
}
