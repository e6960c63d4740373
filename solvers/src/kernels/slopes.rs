//! The row losses and their derivatives, for several vectors of eight rows at a time.

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};

use super::{LANES, is_narrow, load};
use crate::row_loss::RowLoss;

/// Padé's approximant of exp(r) of degree 6 is p(r)/p(−r), within 2e-19 on |r| ≤ ln(2)/2. These are
/// the coefficients of p, over a power of 2 that brings its values just below 1.
const PADE: [f64; 7] = {
    let unit = 1.0 / (1 << 20) as f64;
    [
        665_280.0 * unit,
        332_640.0 * unit,
        75_600.0 * unit,
        10_080.0 * unit,
        840.0 * unit,
        42.0 * unit,
        unit,
    ]
};

/// `$operation` for each `$k` of an array like `$model`. Going step by step through several vectors
/// keeps the processor busy while each waits for its last result.
macro_rules! each {
    ($k:ident in $model:expr => $operation:expr) => {{
        let mut results = $model;
        for ($k, result) in results.iter_mut().enumerate() {
            *result = $operation;
        }
        results
    }};
}

/// exp(t) = 2^n exp(r), with r = t − n ln 2, as numerators and denominators. Every slope divides
/// anyway, and a fraction takes half the multiplications of a polynomial. It levels off at |t| = 708.
#[inline(always)]
fn exp_fractions<S: Simd, const K: usize>(simd: S, t: [f64x8<S>; K]) -> [[f64x8<S>; K]; 2] {
    // Adding this rounds to an integer, and leaves n in the low bits.
    const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
    // ln 2 in two parts; the first has 21 trailing zero bits, so that n times it is exact.
    const LN_2_HIGH: f64 = f64::from_bits(0x3fe6_2e42_fee0_0000);
    const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;

    let limit = f64x8::splat(simd, 708.0);
    let t = each!(k in t => t[k].abs().simd_gt(limit).select(limit.copysign(t[k]), t[k]));
    let rounded = each!(k in t => t[k].mul_add(std::f64::consts::LOG2_E, ROUNDER));
    let n = each!(k in t => rounded[k] - ROUNDER);
    let r = each!(k in t => n[k].mul_add(-LN_2_HIGH, t[k]));
    let r = each!(k in t => n[k].mul_add(-LN_2_LOW, r[k]));
    let square = each!(k in t => r[k] * r[k]);
    let even = each!(k in t => square[k].mul_add(PADE[6], PADE[4]));
    let odd = each!(k in t => square[k].mul_add(PADE[5], PADE[3]));
    let even = each!(k in t => even[k].mul_add(square[k], PADE[2]));
    let odd = each!(k in t => odd[k].mul_add(square[k], PADE[1]));
    let even = each!(k in t => even[k].mul_add(square[k], PADE[0]));
    let odd = each!(k in t => odd[k] * r[k]);
    let above = each!(k in t => even[k] + odd[k]);
    [
        each!(k in t => f64x8::from_bits(above[k].to_bits() + (rounded[k].to_bits() << 52))),
        each!(k in t => even[k] - odd[k]),
    ]
}

/// Replaces each entry by its exponential.
pub(crate) fn exponentiate(vectors: &mut [[f64; LANES]]) {
    dispatch!(Level::new(), simd => for vector in vectors {
        let [[above], [below]] = exp_fractions(simd, [load(simd, vector)]);
        *vector = (above / below).to_array();
    });
}

/// ln(1 + e) = 2 atanh(s), with s = e/(2 + e). For e up to 1, so many terms of its series reach 1e-17.
const ATANH_TERMS: usize = 17;

/// Replaces each of the `margins` a'x by the `loss` there.
pub(crate) fn values(level: Level, loss: RowLoss, margins: &mut [f64], targets: &[f64]) {
    let (RowLoss::Logistic | RowLoss::Sigmoid | RowLoss::Tanh) = loss else {
        return margins.iter_mut().zip(targets).for_each(|(m, &y)| *m = loss.value(*m, y));
    };
    const K: usize = 2;
    dispatch!(level, simd => for (margins, y) in margins.chunks_mut(K * LANES).zip(targets.chunks(K * LANES)) {
        let (mut lanes, zero) = ([[0.0; LANES]; K], f64x8::splat(simd, 0.0));
        lanes.as_flattened_mut().iter_mut().zip(margins.iter().zip(y)).for_each(|(t, (m, y))| *t = m * y);
        let t = each!(k in [zero; K] => load(simd, &lanes[k]));
        let losses = if loss == RowLoss::Logistic {
            let [above, below] = exp_fractions(simd, each!(k in t => -t[k].abs()));
            let s = each!(k in t => above[k] / below[k].mul_add(2.0, above[k]));
            let (square, mut series) = (each!(k in t => s[k] * s[k]), [zero; K]);
            for term in (0..ATANH_TERMS).rev() {
                series = each!(k in t => series[k].mul_add(square[k], 2.0 / (2 * term + 1) as f64));
            }
            each!(k in t => series[k].mul_add(s[k], t[k].simd_lt(zero).select(-t[k], zero)))
        } else {
            let scale = if loss == RowLoss::Tanh { 2.0 } else { 1.0 };
            let [above, below] = exp_fractions(simd, each!(k in t => t[k] * scale));
            each!(k in t => below[k] * scale / (above[k] + below[k]))
        };
        lanes = losses.map(|loss| loss.to_array());
        margins.iter_mut().zip(lanes.as_flattened()).for_each(|(margin, loss)| *margin = *loss);
    });
}

/// Replaces each of the `margins` a'x by `weight` times the derivative of `loss` there. That is 0
/// where margin and target are both 0, which is what padding rows hold. `K` is a power of two.
#[inline(always)]
pub(super) fn slopes<S: Simd, const K: usize>(
    simd: S,
    (loss, weight): (RowLoss, f64x8<S>),
    margins: &mut [f64x8<S>; K],
    targets: &[[f64; LANES]; K],
) {
    if K > 4 && is_narrow::<S>() {
        for (margins, targets) in margins.as_chunks_mut().0.iter_mut().zip(targets.as_chunks().0) {
            together::<S, 4>(simd, (loss, weight), margins, targets);
        }
    } else {
        together(simd, (loss, weight), margins, targets);
    }
}

#[inline(always)]
fn together<S: Simd, const K: usize>(
    simd: S,
    (loss, weight): (RowLoss, f64x8<S>),
    margins: &mut [f64x8<S>; K],
    targets: &[[f64; LANES]; K],
) {
    let (m, y) = (*margins, each!(k in *margins => load(simd, &targets[k])));
    *margins = match loss {
        RowLoss::LeastSquares => each!(k in m => (m[k] - y[k]) * weight),
        RowLoss::Pca => each!(k in m => m[k] * (weight * -2.0)),
        RowLoss::Huber => {
            let (e, one) = (each!(k in m => m[k] - y[k]), f64x8::splat(simd, 1.0));
            each!(k in m => e[k].abs().simd_gt(one).select(one.copysign(e[k]), e[k]) * weight)
        }
        RowLoss::Cauchy => {
            let e = each!(k in m => m[k] - y[k]);
            each!(k in m => e[k] * weight / e[k].mul_add(e[k], 1.0))
        }
        RowLoss::SquaredHinge => {
            let (over, zero) = (each!(k in m => m[k].mul_add(y[k], -1.0)), f64x8::splat(simd, 0.0));
            each!(k in m => over[k].simd_gt(zero).select(zero, over[k]) * y[k] * (weight * 2.0))
        }
        RowLoss::Logistic => {
            let [above, below] = exp_fractions(simd, each!(k in m => m[k] * y[k]));
            each!(k in m => y[k] * -weight * (below[k] / (above[k] + below[k])))
        }
        // With e = exp(−|t|), the derivative of 1 / (1 + exp(−t)) is e / (1 + e)².
        RowLoss::Sigmoid | RowLoss::Tanh => {
            let scale = if loss == RowLoss::Tanh { 2.0 } else { 1.0 };
            let [above, below] = exp_fractions(simd, each!(k in m => (m[k] * y[k]).abs() * -scale));
            let sum = each!(k in m => above[k] + below[k]);
            let bell = each!(k in m => above[k] * below[k] / (sum[k] * sum[k]));
            each!(k in m => y[k] * (weight * (-scale * scale)) * bell[k])
        }
    };
}
