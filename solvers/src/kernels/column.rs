//! Statistics of a column of a table, whose bits do not depend on the order of its entries.

use fearless_simd::{Level, dispatch};

use super::LANES;

/// The square root of the inverse of the unit of [`fixed`].
pub(crate) const HALF_UNIT: f64 = (1_u64 << 46) as f64;

/// Below this length, choosing the instructions costs more than they save.
const LONG: usize = 32;

/// A number in (−4, 4) in units of 2⁻⁹². Sums of 2³² of them are exact, and so have no order.
#[inline]
pub(crate) fn fixed(value: f64) -> i128 {
    let scaled = value * HALF_UNIT;
    let high = scaled as i64;
    (i128::from(high) << 46) + i128::from(((scaled - high as f64) * HALF_UNIT) as i64)
}

/// The sum of the [`fixed`] `term` of each value.
#[inline]
pub(crate) fn fixed_sum(values: &[f64], term: impl Fn(f64) -> f64) -> i128 {
    if values.len() < LONG {
        return values.iter().map(|&value| fixed(term(value))).sum();
    }
    // Adding this to a whole number leaves that in the low bits.
    const SHIFT: f64 = 1.5 * (1_u64 << 52) as f64;
    let whole = |number: f64| (number + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i64;
    let sum_of_run = |run: &[f64]| {
        dispatch!(Level::new(), _simd => {
            let (mut high, mut low) = (0_i64, 0_i64);
            for &value in run {
                let scaled = term(value) * HALF_UNIT;
                high = high.wrapping_add(whole(scaled.trunc()));
                low = low.wrapping_add(whole(((scaled - scaled.trunc()) * HALF_UNIT).trunc()));
            }
            (i128::from(high) << 46) + i128::from(low)
        })
    };
    // Each half is under 2⁴⁸, so this many cannot overflow.
    values.chunks(1 << 14).map(sum_of_run).sum()
}

/// The least and the greatest of some finite numbers, and how many are not 0.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(crate) struct Extent {
    pub range: [f64; 2],
    pub nonzeros: usize,
}

impl Extent {
    pub(crate) const EMPTY: Self = Self { range: [f64::INFINITY, f64::NEG_INFINITY], nonzeros: 0 };

    #[inline]
    pub(crate) fn with(self, values: &[f64]) -> Self {
        // Adding 0 turns −0 into 0, between which `min` may choose either.
        let one =
            |value: f64| Self { range: [value + 0.0; 2], nonzeros: usize::from(value != 0.0) };
        let (vectors, rest) =
            values.split_at(if values.len() < LONG { 0 } else { values.len() / LANES * LANES });
        let extent = rest.iter().fold(self, |extent, &value| extent.merge(one(value)));
        if vectors.is_empty() {
            return extent;
        }
        let ([mut low, mut high], mut nonzeros) =
            (extent.range.map(|end| [end; LANES]), extent.nonzeros);
        dispatch!(Level::new(), _simd => for run in vectors.chunks(1024) {
            for vector in run.as_chunks::<LANES>().0 {
                for k in 0..LANES {
                    low[k] = if vector[k] < low[k] { vector[k] } else { low[k] };
                    high[k] = if vector[k] > high[k] { vector[k] } else { high[k] };
                }
            }
            nonzeros += run.iter().fold(0_usize, |count, &it| count.wrapping_add(usize::from(it != 0.0)));
        });
        let range =
            [low.into_iter().fold(low[0], f64::min), high.into_iter().fold(high[0], f64::max)];
        Self { range: range.map(|end| end + 0.0), nonzeros }
    }

    #[inline]
    pub(crate) fn merge(self, other: Self) -> Self {
        let range = [self.range[0].min(other.range[0]), self.range[1].max(other.range[1])];
        Self { range, nonzeros: self.nonzeros + other.nonzeros }
    }
}
