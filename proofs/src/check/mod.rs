//! The checker. It trusts nothing in a certificate, and verifies three things in turn:
//!
//! 1. the equations obey the [`recurrence`], and their start leaves its conserved mean at 0;
//! 2. the [`forms`] are definite, so that the potential descends and is bounded below;
//! 3. the graph's [`spectrum`] lies in the range over which they are.

mod exact;
mod forms;
mod recurrence;
mod spectrum;

use num_traits::Zero;

use self::exact::{Polynomial, Rational, decimal};
use crate::{Certificate, Operator};

/// Limits on the sizes in a certificate, so that any file is judged quickly.
const MAX_ORDER: usize = 8;
const MAX_DEGREE: usize = 48;
const MAX_PIECES: usize = 100;
const MAX_MEMORY: usize = 3;

/// Why a certificate does not prove its statement.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Rejected(String);

fn require(holds: bool, otherwise: &str) -> Result<(), Rejected> {
    if holds { Ok(()) } else { Err(Rejected(otherwise.into())) }
}

/// What an accepted certificate proves.
///
/// For any f_i in its class whose sum is bounded below, in any dimension and from any start, the
/// squared gradient of the sum at the mean of the points X and their squared disagreement are
/// summable. So the least of each in k iterations is O(1/k).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Theorem {
    /// Whether X are the iterates x. If not, they are the points at which gradients are taken.
    pub is_about_iterates: bool,
}

/// The α_j and β_j of a certificate.
struct Recurrence {
    alpha: Vec<Polynomial>,
    beta: Vec<Polynomial>,
}

impl Certificate {
    /// Verifies it. Only the graph's spectrum takes floating point, with a bound on the rounding.
    pub fn check(&self) -> Result<Theorem, Rejected> {
        let theorem = self.theorem()?;
        forms::check(self, &self.recurrence()?)?;
        spectrum::check(self, &self.degrees()?)?;
        Ok(theorem)
    }

    /// What it claims. This verifies only the recurrence, which decides what the claim is about.
    pub fn theorem(&self) -> Result<Theorem, Rejected> {
        let least = self
            .degrees()?
            .into_iter()
            .min()
            .filter(|_| self.operator == Operator::WeightedLaplacian);
        let unit = decimal(self.lipschitz)? / decimal(least.unwrap_or(1) as f64)?;
        Ok(Theorem { is_about_iterates: recurrence::check(self, &self.recurrence()?, unit)? })
    }

    /// Each agent's, if the statement is well formed.
    fn degrees(&self) -> Result<Vec<usize>, Rejected> {
        let Self { agents, edges, weights, lipschitz, weak_convexity, .. } = self;
        require(
            *lipschitz > 0.0 && (0.0..=*lipschitz).contains(weak_convexity),
            "the class needs 0 ≤ m ≤ L and L > 0",
        )?;
        require(
            self.parameter.is_some() == self.value.is_some(),
            "`parameter` and `value` go together",
        )?;
        let is_simple =
            edges.is_sorted_by(|a, b| a < b) && edges.iter().all(|(i, j)| i < j && j < agents);
        require(is_simple, "the edges must be distinct, ascending pairs of agents")?;
        require(
            (2..=edges.len() + 1).contains(agents),
            "the graph must connect at least two agents",
        )?;
        let count = if self.operator == Operator::Mixing { edges.len() } else { 0 };
        let are_usable =
            weights.len() == count && weights.iter().all(|weight| (1e-100..1e100).contains(weight));
        require(are_usable, "W, and no other operator, needs a positive weight for each edge")?;
        let mut degrees = vec![0; *agents];
        edges.iter().flat_map(|&(i, j)| [i, j]).for_each(|end| degrees[end] += 1);
        require(!degrees.contains(&0), "an agent has no neighbour")?;
        Ok(degrees)
    }

    fn recurrence(&self) -> Result<Recurrence, Rejected> {
        let fraction = |text: &String| text.parse::<Rational>().ok().filter(|_| text.len() <= 2000);
        let read = |all: &[Vec<String>]| {
            let polynomial =
                |own: &Vec<String>| own.iter().map(fraction).collect::<Option<Vec<_>>>();
            let all = all
                .iter()
                .map(|own| polynomial(own).filter(|it| it.len() <= MAX_DEGREE).map(Polynomial));
            all.collect::<Option<Vec<_>>>().ok_or_else(|| {
                Rejected("`alpha` and `beta` must hold short lists of fractions".into())
            })
        };
        let (alpha, beta) = (read(&self.alpha)?, read(&self.beta)?);
        let fits = (2..=MAX_ORDER).contains(&alpha.len())
            && beta.len() == alpha.len()
            && self.delay <= MAX_ORDER;
        require(fits, "the recurrence's order or delay is out of range")?;
        // Then the mean's mode has a conserved quantity and no preferred position, and adding linear
        // terms that sum to 0 to the f_i changes no iterate.
        let is_exact = alpha[..2].iter().all(|it| it.0.first().is_none_or(Zero::is_zero))
            && beta[0].0.iter().all(Zero::is_zero);
        require(is_exact, "the recurrence does not rest at a stationary point")?;
        Ok(Recurrence { alpha, beta })
    }
}
