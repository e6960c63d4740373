//! Derivatives of the row losses, eight rows at a time.

use fearless_simd::{Simd, f64x8, prelude::*};

use crate::problem::RowLoss;

/// 1/k! for k = 0..=13; the next Taylor term of exp is under 5e-18 on |r| ≤ ln(2)/2.
const TAYLOR: [f64; 14] = {
    let mut terms = [1.0; 14];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = terms[k - 1] / k as f64;
        k += 1;
    }
    terms
};

/// exp(−|t|), as 2^k exp(r) with r = −|t| − k ln 2. It levels off at 3e-308 instead of underflowing.
#[inline(always)]
fn exp_of_minus_abs<S: Simd>(simd: S, t: f64x8<S>) -> f64x8<S> {
    // Adding this rounds to an integer and leaves k + 1023, the exponent field, in the low bits.
    const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64 + 1023.0;
    // ln 2 in two parts; the first has 21 trailing zero bits, so that k times it is exact.
    const LN_2_HIGH: f64 = f64::from_bits(0x3fe6_2e42_fee0_0000);
    const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;

    let floor = f64x8::splat(simd, -708.0);
    let x = -t.abs();
    let x = x.simd_lt(floor).select(floor, x);
    let rounded = x.mul_add(std::f64::consts::LOG2_E, ROUNDER);
    let k = rounded - ROUNDER;
    let r = k.mul_add(-LN_2_LOW, k.mul_add(-LN_2_HIGH, x));
    let mut series = f64x8::splat(simd, TAYLOR[13]);
    for &term in TAYLOR[..13].iter().rev() {
        series = series.mul_add(r, term);
    }
    series * f64x8::from_bits(rounded.to_bits() << 52)
}

/// The derivative of `loss` in the margin a'x. It is 0 where margin and target are both 0, which
/// is what padding rows hold.
#[inline(always)]
pub(super) fn slopes<S: Simd>(
    simd: S,
    loss: RowLoss,
    margin: f64x8<S>,
    target: f64x8<S>,
) -> f64x8<S> {
    let t = margin * target;
    match loss {
        RowLoss::LeastSquares => margin - target,
        RowLoss::Pca => margin * -2.0,
        RowLoss::Logistic => {
            let e = exp_of_minus_abs(simd, t);
            -target * t.simd_gt(0.0).select(e, f64x8::splat(simd, 1.0)) / (e + 1.0)
        }
        RowLoss::Sigmoid => -target * bell(simd, t),
        RowLoss::Tanh => -target * bell(simd, t * 2.0) * 4.0,
    }
}

/// The derivative of 1 / (1 + exp(−t)).
#[inline(always)]
fn bell<S: Simd>(simd: S, t: f64x8<S>) -> f64x8<S> {
    let e = exp_of_minus_abs(simd, t);
    e / ((e + 1.0) * (e + 1.0))
}
