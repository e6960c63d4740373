//! The two inequalities of the potential V, as quadratic forms in each mode of M.
//!
//! With curvatures between −m and 1, any points P and Q, with d = P − Q, have
//!
//! ```text
//! F(P) − F(Q) ≥ ⟨G_Q, d⟩ − m‖d‖²/2 + ‖G_P − G_Q + md‖²/(2 + 2m).
//! ```
//!
//! A nonnegative combination of these takes the place of all values of F, and what is left is a sum
//! over the modes. Outside the mean's mode we may take H₀ = 0, by adding linear terms to the f_i.
//! In the mean's mode we may take x = 0, and η_n is 0.

use num_traits::{One, Signed, Zero};

use super::exact::{Polynomial, Rational, decimal, is_definite, whole};
use super::{MAX_DEGREE, MAX_MEMORY, MAX_ORDER, MAX_PIECES, Recurrence, Rejected, require};
use crate::Certificate;

/// A linear form: its coefficient of each symbol.
type Linear = Vec<Polynomial>;

type Matrix<T> = Vec<Vec<T>>;

/// a + `sign` `factor` b.
fn plus(a: &Linear, sign: i64, factor: &Polynomial, b: &Linear) -> Linear {
    let (mut sum, factor) =
        (a.clone(), Polynomial(factor.0.iter().map(|it| it * whole(sign)).collect()));
    sum.iter_mut().zip(b).for_each(|(sum, b)| sum.add_product(&factor, b));
    sum
}

/// Some consecutive iterates in one mode, in terms of the first state and the gradients.
struct Mode {
    /// x, g and h of each iterate.
    primitives: Vec<Linear>,
    /// The arguments of the potential's form, at each iterate that has enough after it.
    states: Vec<Vec<Linear>>,
}

impl Mode {
    /// `mu` is the eigenvalue, or absent for the mean's mode. The potential spans `memory` iterates.
    fn new(
        recurrence: &Recurrence,
        mu: Option<&Polynomial>,
        iterates: usize,
        memory: usize,
    ) -> Self {
        let at = |all: &[Polynomial]| {
            Vec::from_iter(all.iter().map(|it| it.of(mu.unwrap_or(&Default::default()))))
        };
        let (alpha, beta, is_mean) = (at(&recurrence.alpha), at(&recurrence.beta), mu.is_none());
        let (n, one) = (alpha.len(), Polynomial::from(Rational::one()));
        let zero = vec![Polynomial::default(); n + 2 * iterates - if is_mean { 2 } else { 1 }];
        let mut count = 0;
        let mut symbol = |is_free: bool| {
            let mut form = zero.clone();
            if is_free {
                (form[count], count) = (one.clone(), count + 1);
            }
            form
        };
        let mut eta: Vec<_> =
            (0..=n).map(|j| symbol(if is_mean { 0 < j && j < n - 1 } else { j < n })).collect();
        let slopes: Vec<_> =
            (0..iterates).map(|t| [symbol(true), symbol(is_mean || t > 0)]).collect();
        // The potential sees η_j shifted with the sign 1. The symbols stand for the first shifted ones.
        let half = Polynomial(alpha[1].0.iter().map(|it| it / whole(2)).collect());
        let shifted = |eta: &[Linear], j: usize, g: &Linear, sign: i64| match j {
            _ if is_mean => plus(&eta[j], -sign, &alpha[n - j], &eta[0]),
            _ if j == n - 1 => plus(&plus(&eta[j], -sign, &half, &eta[0]), sign, &beta[1], g),
            _ => plus(&eta[j], sign, &beta[n - j], g),
        };
        (1..n).for_each(|j| eta[j] = shifted(&eta, j, &slopes[0][0], -1));
        let (mut primitives, mut states) = (Vec::new(), Vec::new());
        for (t, [g, h]) in slopes.iter().enumerate() {
            primitives.extend([&eta[0], g, h].map(Clone::clone));
            if let Some(window) = slopes.get(t..t + memory).map(<[_]>::as_flattened) {
                states.push(if is_mean {
                    let inner = (1..n - 1).map(|j| shifted(&eta, j, g, 1));
                    inner.chain(window.iter().cloned()).collect()
                } else {
                    let inner = (1..n).map(|j| shifted(&eta, j, g, 1));
                    let tilted =
                        window[..1].iter().chain(&window[2..]).map(|it| plus(it, -1, &one, h));
                    [eta[0].clone()].into_iter().chain(inner).chain(tilted).collect()
                });
            }
            let x = eta[0].clone();
            for j in 0..n {
                let moved = plus(&plus(&eta[j], 1, &one, &eta[j + 1]), -1, &alpha[n - 1 - j], &x);
                eta[j] = plus(&moved, 1, &beta[n - 1 - j], g);
            }
        }
        Self { primitives, states }
    }

    /// Whether this is definite: `factor` times `base` in the primitives, plus the `form` now, less any next one.
    fn is_definite(
        &self,
        (factor, base): (&Polynomial, &Matrix<Rational>),
        form: &Matrix<Polynomial>,
        degree: usize,
    ) -> bool {
        let size = self.primitives[0].len();
        let mut total: Matrix<Polynomial> =
            (1..=size).map(|length| vec![Default::default(); length]).collect();
        let base: Matrix<Polynomial> = base
            .iter()
            .map(|row| {
                row.iter()
                    .map(|entry| Polynomial(factor.0.iter().map(|it| it * entry).collect()))
                    .collect()
            })
            .collect();
        let states = self.states.iter().zip([1, -1]).map(|(state, sign)| (form, state, sign));
        for (matrix, arguments, sign) in states.chain([(&base, &self.primitives, 1)]) {
            for (row, left) in matrix.iter().zip(arguments) {
                let zero = vec![Polynomial::default(); size];
                let right = row
                    .iter()
                    .zip(arguments)
                    .fold(zero, |sum, (entry, it)| plus(&sum, sign, entry, it));
                for (total, left) in total.iter_mut().zip(left) {
                    total
                        .iter_mut()
                        .zip(&right)
                        .for_each(|(total, right)| total.add_product(left, right));
                }
            }
        }
        is_definite(&total, degree)
    }
}

fn square(matrix: &[Vec<f64>], size: usize) -> Result<Matrix<Rational>, Rejected> {
    require(
        matrix.len() == size && matrix.iter().all(|row| row.len() == size),
        "a matrix has the wrong size",
    )?;
    matrix.iter().map(|row| row.iter().copied().map(decimal).collect()).collect()
}

/// The form with these Bernstein `coefficients`, as τ goes from 0 to 1. By de Casteljau's scheme.
fn polynomial_form(
    coefficients: &[Matrix<f64>],
    size: usize,
) -> Result<Matrix<Polynomial>, Rejected> {
    let all = coefficients.iter().map(|it| square(it, size)).collect::<Result<Vec<_>, _>>()?;
    let is_symmetric =
        |it: &Matrix<Rational>| (0..size).all(|i| (0..i).all(|j| it[i][j] == it[j][i]));
    require(
        (1..=MAX_ORDER).contains(&all.len()) && all.iter().all(is_symmetric),
        "a form needs a few symmetric coefficients",
    )?;
    let shares = [[1, -1], [0, 1]].map(|share| Polynomial(share.map(whole).into()));
    let entry = |i: usize, j: usize| {
        let mut points: Vec<Polynomial> = all.iter().map(|it| it[i][j].clone().into()).collect();
        while points.len() > 1 {
            let between = |pair: &[Polynomial]| {
                let mut sum = Polynomial::default();
                shares.iter().zip(pair).for_each(|(share, point)| sum.add_product(share, point));
                sum
            };
            points = points.windows(2).map(between).collect();
        }
        points.remove(0)
    };
    Ok((0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect())
}

/// Adds `factor` ⟨a, b⟩, where a and b are sums of primitives.
fn add_product(
    base: &mut Matrix<Rational>,
    factor: &Rational,
    a: &[(usize, Rational)],
    b: &[(usize, Rational)],
) {
    for ((i, a), (j, b)) in a.iter().flat_map(|a| b.iter().map(move |b| (a, b))) {
        let half = factor * a * b / whole(2);
        base[*i][*j] += &half;
        base[*j][*i] += half;
    }
}

/// A lower bound on Σ `weights` F(point), in the mean's mode and in the others. The weights sum to 0.
/// What the `multipliers` leave of them, as by rounding, passes from each X to its mean, and from each
/// mean to the one before.
fn lower_bound(
    weights: &[Rational],
    multipliers: &[Vec<f64>],
    m: &Rational,
) -> Result<[Matrix<Rational>; 2], Rejected> {
    let points = weights.len();
    let mut multipliers = square(multipliers, points)?;
    require(!multipliers.iter().flatten().any(Signed::is_negative), "a multiplier is negative")?;
    require((0..points).all(|p| multipliers[p][p].is_zero()), "a point is paired with itself")?;
    let used =
        |p: usize| (0..points).map(|q| &multipliers[p][q] - &multipliers[q][p]).sum::<Rational>();
    let mut left: Vec<_> = (0..points).map(|p| &weights[p] - used(p)).collect();
    for (p, q) in (0..points)
        .step_by(2)
        .map(|p| (p, p + 1))
        .chain((3..points).step_by(2).rev().map(|p| (p, p - 2)))
    {
        let rest = left[p].clone();
        *if rest.is_positive() { &mut multipliers[p][q] } else { &mut multipliers[q][p] } +=
            rest.abs();
        left[q] += rest;
    }
    Ok([true, false].map(|is_mean| {
        let mut base = vec![vec![Rational::zero(); 3 * points / 2]; 3 * points / 2];
        let position = |p: usize, factor: Rational| {
            (is_mean || p.is_multiple_of(2)).then_some((p / 2 * 3, factor))
        };
        let slope = |p: usize, sign| (p / 2 * 3 + 1 + p % 2, whole(sign));
        for (p, q) in
            (0..points).flat_map(|p| (0..points).map(move |q| (p, q))).filter(|(p, q)| p != q)
        {
            let difference = |factor: Rational| {
                position(p, factor.clone()).into_iter().chain(position(q, -factor))
            };
            let (d, multiplier) = (Vec::from_iter(difference(One::one())), &multipliers[p][q]);
            let shifted = Vec::from_iter(difference(m.clone()).chain([slope(p, 1), slope(q, -1)]));
            add_product(&mut base, multiplier, &[slope(q, 1)], &d);
            add_product(&mut base, &(multiplier * m / whole(-2)), &d, &d);
            add_product(&mut base, &(multiplier / (m * whole(2) + whole(2))), &shifted, &shifted);
        }
        base
    }))
}

/// Verifies V − V⁺ ≥ ε (‖mean of H‖² + ‖X − X̄‖²), and V ≥ κ (F(X̄) − ‖mean of H‖²/2), where κ is the
/// sum of the potential's weights. One gradient step from X̄ shows that the last is at least κ inf F.
pub(super) fn check(certificate: &Certificate, recurrence: &Recurrence) -> Result<(), Rejected> {
    let Certificate { potential, degree, .. } = certificate;
    let (memory, n, knots) = (potential.values.len() / 2, recurrence.alpha.len(), &potential.knots);
    let fits = (1..=MAX_MEMORY).contains(&memory)
        && potential.values.len() == 2 * memory
        && *degree <= MAX_DEGREE;
    require(
        fits && (1..=MAX_PIECES).contains(&potential.pieces.len()),
        "the potential's sizes are out of range",
    )?;
    require(
        knots.len() == potential.pieces.len() + 1 && knots.is_sorted() && knots[0] > 0.0,
        "the knots must ascend from above 0",
    )?;
    let values = potential.values.iter().copied().map(decimal).collect::<Result<Vec<_>, _>>()?;
    let (total, rate) = (values.iter().sum::<Rational>(), decimal(certificate.rate)?);
    require(
        total.is_positive() && rate.is_positive(),
        "the rate and the sum of the weights must be positive",
    )?;
    let m = decimal(certificate.weak_convexity)? / decimal(certificate.lipschitz)?;

    let value = |p: Option<usize>| p.and_then(|p| values.get(p)).cloned().unwrap_or_default();
    let fall: Vec<_> =
        (0..values.len() + 2).map(|p| value(Some(p)) - value(p.checked_sub(2))).collect();
    let mut descent = lower_bound(&fall, &certificate.descent, &m)?;
    for s in 0..memory {
        // The term −⟨H₁, X_{s+1} − X̄_{s+1}⟩ of V⁺.
        add_product(
            &mut descent[1],
            &values[2 * s],
            &[(5, One::one())],
            &[(3 * s + 3, One::one())],
        );
    }
    descent[0][2][2] -= &rate;
    descent[1][0][0] -= &rate;
    let mut excess = values.clone();
    excess[1] -= &total;
    let mut floor = lower_bound(&excess, &certificate.floor, &m)?;
    floor[0][2][2] += total / whole(2);

    let holds = |mu: Option<&Polynomial>, form: Matrix<Polynomial>, place: &str| {
        let (kind, degree) = if mu.is_none() { (0, 0) } else { (1, *degree) };
        // A piece's form is its polynomial over (μ/μ₀)², where μ₀ is its lower end.
        let ratio = mu.map_or_else(
            || Rational::one().into(),
            |mu| Polynomial(mu.0.iter().map(|it| it / &mu.0[0]).collect()),
        );
        let factor = Polynomial([0, 0, 1].map(whole).into()).of(&ratio);
        let is_definite = |base, iterates| {
            Mode::new(recurrence, mu, iterates, memory).is_definite((&factor, base), &form, degree)
        };
        require(
            is_definite(&descent[kind], memory + 1),
            &format!("the potential is not shown to descend {place}"),
        )?;
        require(
            is_definite(&floor[kind], memory),
            &format!("the potential is not shown to be bounded below {place}"),
        )
    };
    holds(
        None,
        polynomial_form(std::slice::from_ref(&potential.mean), n - 2 + 2 * memory)?,
        "in the mode of the mean",
    )?;
    for (ends, forms) in knots.windows(2).zip(&potential.pieces) {
        let mu = Polynomial(vec![decimal(ends[0])?, decimal(ends[1])? - decimal(ends[0])?]);
        let place = format!("for eigenvalues from {} to {}", ends[0], ends[1]);
        holds(Some(&mu), polynomial_form(forms, n - 1 + 2 * memory)?, &place)?;
    }
    Ok(())
}
