//! Positive numbers beyond the range of `f64`.

use std::f64::consts::LN_10;
use std::fmt;
use std::ops::{Add, Div, Mul};

use serde::{Serialize, Serializer};

/// A number of at least 0, kept as its logarithm. It prints and serialises like `"2.1e-1793"`.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Magnitude {
    ln: f64,
}

impl Magnitude {
    pub(super) fn of(value: f64) -> Self {
        Self { ln: value.ln() }
    }

    /// The natural logarithm.
    pub fn ln(self) -> f64 {
        self.ln
    }

    /// The number, unless it overflows or underflows.
    pub fn to_f64(self) -> Option<f64> {
        Some(self.value()).filter(|value| value.is_normal())
    }

    pub(super) fn value(self) -> f64 {
        self.ln.exp()
    }

    pub(super) fn pow(self, exponent: f64) -> Self {
        Self { ln: exponent * self.ln }
    }

    pub(super) fn min(self, other: Self) -> Self {
        Self { ln: self.ln.min(other.ln) }
    }
}

impl Add for Magnitude {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (low, high) = (self.ln.min(other.ln), self.ln.max(other.ln));
        Self { ln: if low == f64::NEG_INFINITY { high } else { high + (low - high).exp().ln_1p() } }
    }
}

impl Mul for Magnitude {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self { ln: self.ln.add(other.ln) }
    }
}

impl Mul<f64> for Magnitude {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        self * Self::of(factor)
    }
}

impl Div for Magnitude {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        self.mul(other.pow(-1.0))
    }
}

impl fmt::Display for Magnitude {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimal = self.ln / LN_10;
        if !decimal.is_finite() {
            return write!(f, "{}", self.value());
        }
        // The offset moves a mantissa that would round to 10.0 into the next decade.
        let exponent = (decimal - 0.995_f64.log10()).floor();
        write!(f, "{:.1}e{exponent}", 10_f64.powf(decimal - exponent))
    }
}

impl Serialize for Magnitude {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
