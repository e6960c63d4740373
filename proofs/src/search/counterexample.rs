//! Quadratics in the class on which a method fails.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};

use super::recurrence::Recurrence;
use super::values::{bisect, bracket, rounded, with_digits};
use super::{Choice, Prover};

/// A method diverges if its iterates pass 1e100 within 2 to this power of iterations.
const DOUBLINGS: u32 = 22;

/// The largest matrix of an iteration that is formed. On larger graphs, all agents are alike.
const MAX_SIZE: usize = 260;

/// The least eigenvalue of the mean Hessian, as a share of L.
const DEFINITE: f64 = 1e-3;

/// Functions f_i = x'H_i x/2 of the class, whose sum has one minimiser, on which the method diverges.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// That of the main parameter.
    pub value: f64,
    /// All parameters, that one included.
    pub parameters: BTreeMap<String, f64>,
    /// Each agent's H_i.
    pub hessians: Vec<DMatrix<f64>>,
    /// By this iteration, a run from a random start has overflowed.
    pub iterations: u64,
}

/// The largest curvature that all agents can have, relative to their masses.
fn common_share(prover: &Prover<'_>) -> f64 {
    prover.modes.least_mass() / prover.modes.masses.iter().copied().fold(0.0, f64::max)
}

/// Whether a mode is unstable when all agents have the least curvature of the class, or the largest.
/// If so, some curvature between those puts it on the edge, or it diverges on a convex problem.
pub(super) fn cycles(prover: &Prover<'_>, recurrence: &Recurrence) -> bool {
    let (top, [low, high]) = (common_share(prover), prover.modes.extremes);
    let bottom = -top * prover.class.weak_convexity / prover.class.lipschitz;
    [(low, bottom), (high, bottom), (low, top), (high, top), (0.0, top)].into_iter().any(
        |(mu, curvature)| {
            let [alpha, beta] = recurrence.at(mu);
            let polynomial =
                alpha.iter().zip(beta).map(|(alpha, beta)| alpha - curvature * beta).chain([1.0]);
            // The mean's conserved quantity is 0, so its root plays no part.
            !is_stable(&Vec::from_iter(polynomial.skip_while(|it| mu == 0.0 && *it == 0.0)))
        },
    )
}

/// Whether every root δ has |1 + δ| < 1, by Routh's test on s = δ/(2 + δ).
fn is_stable(polynomial: &[f64]) -> bool {
    let mut mapped = vec![0.0; polynomial.len()];
    for (j, coefficient) in polynomial.iter().enumerate() {
        (1..=j).rev().for_each(|k| mapped[k] -= mapped[k - 1]);
        mapped[j] += coefficient * 2_f64.powi(j as i32);
    }
    for k in 0..mapped.len() - 1 {
        if !(mapped[k] > 0.0 && mapped[k + 1] > 0.0) {
            return false;
        }
        let ratio = mapped[k] / mapped[k + 1];
        (k + 2..mapped.len() - 1).step_by(2).for_each(|j| mapped[j] -= ratio * mapped[j + 1]);
    }
    true
}

/// One iteration, on the states η of the certificate, for this `operator` and G = `curvature` X.
fn iteration(
    recurrence: &Recurrence,
    operator: &DMatrix<f64>,
    curvature: &DMatrix<f64>,
) -> DMatrix<f64> {
    let (n, size) = (recurrence.order(), curvature.nrows());
    let identity = |size| DMatrix::<f64>::identity(size, size);
    let of = |polynomial: &[f64]| {
        let one = identity(operator.nrows());
        let value = polynomial.iter().rev().fold(&one * 0.0, |sum, &it| sum * operator + &one * it);
        value.kronecker(&identity(size / operator.nrows()))
    };
    let first: Vec<_> = (0..n)
        .rev()
        .map(|j| of(&recurrence.beta[j]) * curvature - of(&recurrence.alpha[j]))
        .collect();
    DMatrix::from_fn(n * size, n * size, |i, j| {
        f64::from(j == i || j == i + size)
            + if j < size { first[i / size][(i % size, j)] } else { 0.0 }
    })
}

fn diverges(mut power: DMatrix<f64>) -> bool {
    for _ in 0..DOUBLINGS {
        power = &power * &power;
        // Tiny entries would slow the products down.
        power.apply(|entry| *entry = if entry.abs() < 1e-100 { 0.0 } else { *entry });
        if !power.iter().all(|entry| entry.abs() < 1e105) {
            return true;
        }
    }
    false
}

/// Hessians with L = 1 that are concave, or flat, where the slowest or the fastest mode would feel it.
fn candidates(prover: &Prover<'_>, operator: &DMatrix<f64>) -> Vec<Vec<DMatrix<f64>>> {
    let (agents, m) = (operator.nrows(), prover.class.weak_convexity / prover.class.lipschitz);
    let eigen = operator.clone().symmetric_eigen();
    let mut order = Vec::from_iter(0..agents);
    order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
    let mode = |rank: usize| eigen.eigenvectors.column(order[rank.min(agents - 1)]).into_owned();
    let concave_along = |direction: DVector<f64>| {
        let direction = direction.try_normalize(1e-9).unwrap_or(direction * 0.0);
        DMatrix::identity(direction.len(), direction.len())
            - &direction * direction.transpose() * (1.0 + m)
    };
    let scalar = |is_concave: &dyn Fn(usize) -> bool| {
        Vec::from_iter(
            (0..agents).map(|i| concave_along(DVector::from_element(1, f64::from(is_concave(i))))),
        )
    };
    let mut all = Vec::new();
    for (first, second) in [(mode(1), mode(2)), (mode(agents - 1), mode(agents - 2))] {
        all.extend([1.0, -1.0].map(|side| scalar(&|i| side * first[i] > 1e-9)));
        // The agents on which the mode is largest, as many as the sum can bear.
        let rank =
            |i: usize| (0..agents).filter(|&j| (first[j].abs(), j) > (first[i].abs(), i)).count();
        all.push(scalar(&|i| (rank(i) + 1) as f64 * (1.0 + m) <= agents as f64));
        all.push(
            (0..agents)
                .map(|i| concave_along(DVector::from_vec(vec![first[i], second[i]])))
                .collect(),
        );
    }
    all.sort_by_key(|hessians| hessians[0].len());
    all.into_iter().map(made_definite).collect()
}

/// The same, moved toward I until their mean is positive definite, and rounded into the class.
fn made_definite(hessians: Vec<DMatrix<f64>>) -> Vec<DMatrix<f64>> {
    let identity = DMatrix::identity(hessians[0].nrows(), hessians[0].nrows());
    let mean =
        hessians.iter().fold(&identity * 0.0, |sum, next| sum + next) / hessians.len() as f64;
    let least = mean.symmetric_eigen().eigenvalues.min();
    let share = if least < DEFINITE { (DEFINITE - least) / (1.0 - least) } else { 1e-5 };
    hessians.iter().map(|own| (own * (1.0 - share) + &identity * share) * (1.0 - 1e-5)).collect()
}

pub(super) fn find(prover: &Prover<'_>, tie: f64) -> Option<Counterexample> {
    let (main, masses, least) = (prover.main?, &prover.modes.masses, prover.modes.least_mass());
    let one = |entry: f64| DMatrix::from_element(1, 1, entry);
    // With curvatures in proportion to the masses, each mode goes its own way.
    let share = common_share(prover) * (1.0 - 1e-5);
    let survives_equal = |value| {
        let fails = |recurrence: Recurrence| {
            let modes = prover.modes.extremes.into_iter().chain([0.0]);
            modes.into_iter().any(|mu| diverges(iteration(&recurrence, &one(mu), &one(share))))
        };
        !prover.recurrence(Choice { value, tie }).is_some_and(fails)
    };
    let mut value =
        bisect(bracket(main, prover.guess(), survives_equal)?, 1.002, survives_equal)[1];
    let mut hessians: Vec<_> = masses.iter().map(|mass| one(share * mass / least)).collect();

    let order = prover.recurrence(Choice { value, tie })?.order();
    let operator = (order * masses.len() <= MAX_SIZE).then(|| prover.modes.symmetric());
    for (operator, candidate) in
        operator.iter().flat_map(|it| candidates(prover, it).into_iter().map(move |own| (it, own)))
    {
        let d = candidate[0].nrows();
        if order * masses.len() * d > MAX_SIZE {
            continue;
        }
        let entry = |i: usize, j: usize| {
            if i / d == j / d {
                candidate[i / d][(i % d, j % d)] * least / masses[i / d]
            } else {
                0.0
            }
        };
        let curvature = DMatrix::from_fn(masses.len() * d, masses.len() * d, entry);
        let survives = |value| {
            !prover
                .recurrence(Choice { value, tie })
                .is_some_and(|it| diverges(iteration(&it, operator, &curvature)))
        };
        let gentler = rounded(main.bolder(value, 0.99));
        if !survives(gentler)
            && let Some(ends) = bracket(main, gentler, survives)
        {
            (value, hessians) = (bisect(ends, 1.004, survives)[1], candidate);
        }
    }
    let stated =
        |own: DMatrix<f64>| own.map(|entry| with_digits(entry * prover.class.lipschitz, 12));
    let (parameters, hessians) =
        (prover.parameters(Choice { value, tie }), hessians.into_iter().map(stated).collect());
    Some(Counterexample { value, parameters, hessians, iterations: 2 << DOUBLINGS })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rouths_test_agrees_with_the_roots() {
        for roots in [[0.5, -0.9, 0.99], [0.5, -1.01, 0.2], [1.001, 0.0, 0.3], [0.0, 0.0, 0.0]] {
            let mut polynomial = vec![1.0];
            for root in roots {
                polynomial.push(0.0);
                (0..polynomial.len()).rev().for_each(|k| {
                    polynomial[k] =
                        (1.0 - root) * polynomial[k] + if k > 0 { polynomial[k - 1] } else { 0.0 }
                });
            }
            assert_eq!(is_stable(&polynomial), roots.iter().all(|root: &f64| root.abs() < 1.0));
        }
        // z = ±1.01i and ±0.99i.
        assert!(!is_stable(&[2.0201, 2.0, 1.0]) && is_stable(&[1.9801, 2.0, 1.0]));
    }
}
