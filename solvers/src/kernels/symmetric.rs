//! Products with a symmetric matrix that is too large for the cache.

use std::array::from_fn;

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};

use super::prefetch::stream_beyond;
use super::{LANES, axpy, load, sum_lanes};

/// Columns that go together, and so share each load of x and of the result.
const GROUP: usize = 4;

/// out = `matrix` x. It reads the columns where x is not 0, or one triangle if that is less.
pub(crate) fn symmetric_product(level: Level, matrix: &[f64], x: &[f64], out: &mut [f64]) {
    out.fill(0.0);
    let order = x.len();
    let sparse = 2 * x.iter().filter(|&&entry| entry != 0.0).count() <= order;
    let column = |j: usize| &matrix[j * order..][..order];
    let mut wanted = (0..order).filter(|&j| !sparse || x[j] != 0.0);
    // Past the last column, a group is filled up with `order`.
    let mut next_group = || -> [usize; GROUP] { from_fn(|_| wanted.next().unwrap_or(order)) };
    dispatch!(level, simd => {
        let mut group = next_group();
        while group[GROUP - 1] < order {
            let next = next_group();
            let ahead = from_fn(|k| (next[k] - group[k]) * order * size_of::<f64>());
            let (columns, factors) = (group.map(column), group.map(|j| x[j]));
            if sparse {
                sweep::<_, false>(simd, (columns, ahead), factors, x, out);
            } else {
                let end = group[GROUP - 1] + 1;
                let (above, below) = out.split_at_mut(end);
                let lower = (columns.map(|column| &column[end..]), ahead);
                let products = sweep::<_, true>(simd, lower, factors, &x[end..], below);
                for k in 0..GROUP {
                    let block = group.iter().map(|&i| columns[k][i] * x[i]).sum::<f64>();
                    above[group[k]] += products[k] + block;
                }
            }
            group = next;
        }
        let first = if sparse { 0 } else { group[0] };
        for j in group.into_iter().filter(|&j| j < order) {
            axpy(simd, x[j], &column(j)[first..], &mut out[first..]);
        }
    });
}

/// Adds the `columns` times their `factors` to `out`. With `DOTS`, it gives their products with x.
/// Meanwhile it fetches the next columns, which lie so many bytes `ahead`.
#[inline(always)]
fn sweep<S: Simd, const DOTS: bool>(
    simd: S,
    (columns, ahead): ([&[f64]; GROUP], [usize; GROUP]),
    factors: [f64; GROUP],
    x: &[f64],
    out: &mut [f64],
) -> [f64; GROUP] {
    let length = out.len();
    let columns: [_; GROUP] = from_fn(|k| columns[k][..length].as_chunks::<LANES>());
    let ((x, x_tail), (out, out_tail)) = (x[..length].as_chunks(), out.as_chunks_mut::<LANES>());
    let mut sums = [f64x8::splat(simd, 0.0); GROUP];
    for i in 0..length / LANES {
        let mut total = load(simd, &out[i]);
        for k in 0..GROUP {
            stream_beyond(&columns[k].0[i], ahead[k]);
            let entries = load(simd, &columns[k].0[i]);
            total = entries.mul_add(factors[k], total);
            if DOTS {
                sums[k] = entries.mul_add(load(simd, &x[i]), sums[k]);
            }
        }
        out[i] = total.to_array();
    }
    let mut products = [0.0; GROUP];
    for k in 0..GROUP {
        products[k] = sum_lanes(sums[k]);
        for ((out, x), entry) in out_tail.iter_mut().zip(x_tail).zip(columns[k].1) {
            *out += factors[k] * entry;
            products[k] += entry * x;
        }
    }
    products
}
