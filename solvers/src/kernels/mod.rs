//! Inner loops, on the widest vector instructions that the processor has.
//!
//! Every kernel works on eight lanes and sums them in a fixed order, whatever the hardware width.

mod cholesky;
mod column;
mod design;
mod entrywise;
mod inverse;
mod mixing;
mod packed;
mod prefetch;
mod product;
mod slopes;
mod symmetric;
#[cfg(test)]
mod tests;

use fearless_simd::{Level, Simd, f64x8, prelude::*};

pub(crate) use cholesky::Cholesky;
pub(crate) use column::{Extent, HALF_UNIT, fixed, fixed_sum};
pub(crate) use design::{Bundle, Design, Gradients, Row, Weights};
pub(crate) use entrywise::{add_scaled, clip, copy, distance, entrywise, norm, scale, sum_of};
pub(crate) use inverse::invert_positive_definite;
pub(crate) use mixing::{Senders, disagreement, mix};
pub(crate) use packed::PackedSymmetric;
pub(crate) use prefetch::{prefetch, prefetch_line};
pub(crate) use product::{Factor, multiply, transpose};
pub(crate) use slopes::{exponentiate, values};
pub(crate) use symmetric::symmetric_product;

pub(crate) const LANES: usize = 8;

/// The name of the vector instructions in use: `avx512`, `avx2`, `sse4.2`, `sse2`, `neon` or `scalar`.
pub fn instruction_set() -> &'static str {
    match Level::new() {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        level if level.as_avx512().is_some() => "avx512",
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        level if level.as_avx2().is_some() => "avx2",
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        level if level.as_sse4_2().is_some() => "sse4.2",
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        level if level.as_sse2().is_some() => "sse2",
        #[cfg(target_arch = "aarch64")]
        level if level.as_neon().is_some() => "neon",
        _ => "scalar",
    }
}

/// Whether eight lanes take several registers. Fewer vectors then fit, so a kernel works in smaller
/// blocks. It keeps the order of its sums, and so its bits.
#[inline(always)]
const fn is_narrow<S: Simd>() -> bool {
    <S::f64s as SimdBase<S>>::LEN < LANES
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f64; LANES]) -> f64x8<S> {
    f64x8::load_array_ref(simd, values)
}

#[inline(always)]
fn sum_lanes<S: Simd>(vector: f64x8<S>) -> f64 {
    let v = vector.to_array();
    ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]))
}

#[inline(always)]
fn dot<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_tail), (b, b_tail)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sum = f64x8::splat(simd, 0.0);
    for (a, b) in a.iter().zip(b) {
        sum = load(simd, a).mul_add(load(simd, b), sum);
    }
    a_tail.iter().zip(b_tail).fold(sum_lanes(sum), |sum, (a, b)| sum + a * b)
}

/// y += factor x.
#[inline(always)]
fn axpy<S: Simd>(simd: S, factor: f64, x: &[f64], y: &mut [f64]) {
    let ((x, x_tail), (y, y_tail)) = (x.as_chunks::<LANES>(), y.as_chunks_mut::<LANES>());
    for (x, y) in x.iter().zip(y) {
        *y = load(simd, x).mul_add(factor, load(simd, y)).to_array();
    }
    for (x, y) in x_tail.iter().zip(y_tail) {
        *y += factor * x;
    }
}
