//! Fractions, polynomials, and the test for a definite matrix.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::Rejected;

pub(super) type Rational = num_rational::BigRational;

pub(super) fn whole(number: i64) -> Rational {
    BigInt::from(number).into()
}

/// The shortest decimal that reads back as `number`, which is how it is written.
pub(super) fn decimal(number: f64) -> Result<Rational, Rejected> {
    let text = format!("{number:e}");
    let read = text.split_once('e').and_then(|(mantissa, exponent)| {
        let places = mantissa.split_once('.').map_or(0, |(_, places)| places.len() as i32);
        let digits: BigInt = mantissa.replace('.', "").parse().ok()?;
        Some(whole(10).pow(exponent.parse::<i32>().ok()? - places) * digits)
    });
    read.ok_or_else(|| Rejected("a number is not finite".into()))
}

/// Its coefficients, from the constant on.
#[derive(Clone, Default)]
pub(super) struct Polynomial(pub Vec<Rational>);

impl From<Rational> for Polynomial {
    fn from(constant: Rational) -> Self {
        Self(vec![constant])
    }
}

impl Polynomial {
    /// Adds `a` times `b`.
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        for (i, a) in a.0.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            for (j, b) in b.0.iter().enumerate().filter(|(_, b)| !b.is_zero()) {
                self.0.resize(self.0.len().max(i + j + 1), Rational::zero());
                self.0[i + j] += a * b;
            }
        }
    }

    /// With `inner` in place of its variable.
    pub fn of(&self, inner: &Self) -> Self {
        self.0.iter().rev().fold(Self::default(), |so_far, coefficient| {
            let mut next = Self::from(coefficient.clone());
            next.add_product(&so_far, inner);
            next
        })
    }
}

/// Whether the symmetric matrix with this lower `triangle` is positive definite everywhere on [0, 1].
/// It is so if its coefficients in the Bernstein basis of at least this `degree` are, being their weighted mean.
pub(super) fn is_definite(triangle: &[Vec<Polynomial>], degree: usize) -> bool {
    let entries = || triangle.iter().flatten();
    let own = entries().filter_map(|entry| entry.0.iter().rposition(|it| !it.is_zero())).max();
    let degree = degree.max(own.unwrap_or(0));
    let denominators = entries().flat_map(|entry| &entry.0).map(Rational::denom);
    let common = denominators.fold(BigInt::one(), |common, next| {
        Rational::new(&common % next, next.clone()).denom() * common
    });
    // τ^i is Σ_k C(degree − i, k − i) τ^k (1 − τ)^(degree − k).
    let choose =
        |n: usize, k: usize| (0..k).fold(BigInt::one(), |product, i| product * (n - i) / (i + 1));
    let coefficient = |entry: &Polynomial, k: usize| {
        let terms = entry.0.iter().enumerate().take(k + 1);
        terms.map(|(i, it)| it.numer() * (&common / it.denom()) * choose(degree - i, k - i)).sum()
    };
    (0..=degree).all(|k| {
        let rows = triangle.iter().map(|row| row.iter().map(|it| coefficient(it, k)).collect());
        has_positive_minors(rows.collect())
    })
}

/// Bareiss's elimination, whose pivots are the leading principal minors.
fn has_positive_minors(mut triangle: Vec<Vec<BigInt>>) -> bool {
    let mut previous = BigInt::one();
    for k in 0..triangle.len() {
        let pivot = triangle[k][k].clone();
        if !pivot.is_positive() {
            return false;
        }
        for i in k + 1..triangle.len() {
            for j in k + 1..=i {
                triangle[i][j] =
                    (&pivot * &triangle[i][j] - &triangle[i][k] * &triangle[j][k]) / &previous;
            }
        }
        previous = pivot;
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_matrix_that_is_singular_or_dips_between_its_ends_is_not_definite() {
        let entry =
            |coefficients: &[i64]| Polynomial(coefficients.iter().map(|&it| whole(it)).collect());
        let matrix = |corner: &[i64]| [vec![entry(&[1])], vec![entry(&[2]), entry(corner)]];
        assert!(is_definite(&matrix(&[5]), 0) && !is_definite(&matrix(&[4]), 0));
        // 5 − 5τ + 5τ² is 3.75 at τ = 1/2.
        assert!(!is_definite(&matrix(&[5, -5, 5]), 9) && is_definite(&matrix(&[5, -1, 1]), 2));
        assert!(!is_definite(&matrix(&[5, 0, -9]), 1));
        assert_eq!(decimal(-0.0125).ok(), Some(whole(-1) / whole(80)));
    }
}
