//! The semidefinite program whose solutions are potentials.
//!
//! The unknowns are the weights of the values of F, the multipliers of the class's inequalities, and
//! the potential's forms. A tree of the multipliers is solved for, so that the values of F cancel.

use nalgebra::{DMatrix, DVector};

use super::recurrence::Recurrence;
use super::semidefinite::{Block, feasible_point};
use super::values::with_digits;
use crate::Potential;
use crate::certificate::Matrix;

/// The ratio of the ends of the first piece of the spectrum, where most proofs are tight, and of the others.
const RATIOS: [f64; 2] = [2.0, 3.0];

/// That of a piece's polynomial. Divided by μ², it holds the 1/μ and 1/μ² of the classical potentials.
const OWN_DEGREE: usize = 3;

/// A bound on the sum of the multipliers, times the step. On convex classes, potentials can be scaled up without end.
const MAX_MULTIPLIERS: f64 = 1e5;

const MAX_DEGREE: usize = 16;

pub(super) struct Found {
    pub potential: Potential,
    pub rate: f64,
    pub descent: Matrix,
    pub floor: Matrix,
    pub degree: usize,
}

/// A direction of the unknowns that all modes share, in which the values of F cancel.
#[derive(Clone)]
struct Shared {
    values: DVector<f64>,
    /// For the descent and for the floor.
    multipliers: [DMatrix<f64>; 2],
}

/// The point to which another hands on its imbalance: X to its mean, and a mean to the one before.
fn parent(point: usize) -> Option<usize> {
    if point.is_multiple_of(2) { Some(point + 1) } else { point.checked_sub(2) }
}

impl Shared {
    /// The constant, in which V has F(X̄) alone, and then one direction for each unknown.
    fn all(memory: usize) -> Vec<Self> {
        let multipliers = [2 * memory + 2, 2 * memory].map(|points| DMatrix::zeros(points, points));
        let zero = Self { values: DVector::zeros(2 * memory), multipliers };
        let mut all = vec![zero.clone()];
        all[0].values[1] = 1.0;
        for point in (0..2 * memory).filter(|&point| point != 1) {
            let own = &mut all.push_mut(zero.clone()).values;
            (own[point], own[1]) = (1.0, -1.0);
        }
        for kind in 0..2 {
            for pair in pairs(zero.multipliers[kind].nrows()).filter(|&(p, q)| parent(p) != Some(q))
            {
                all.push_mut(zero.clone()).multipliers[kind][pair] = 1.0;
            }
        }
        all.iter_mut().for_each(Self::balance);
        all
    }

    fn balance(&mut self) {
        let value = |point: Option<usize>| {
            point.and_then(|point| self.values.get(point)).copied().unwrap_or(0.0)
        };
        for (kind, multipliers) in self.multipliers.iter_mut().enumerate() {
            let points = multipliers.nrows();
            for point in (0..points).step_by(2).chain((3..points).step_by(2).rev()) {
                let weight =
                    value(Some(point)) - if kind == 0 { value(point.checked_sub(2)) } else { 0.0 };
                let used = multipliers.row(point).sum() - multipliers.column(point).sum();
                parent(point)
                    .into_iter()
                    .for_each(|parent| multipliers[(point, parent)] += weight - used);
            }
        }
    }
}

fn pairs(points: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..points).flat_map(move |p| (0..points).map(move |q| (p, q))).filter(|(p, q)| p != q)
}

fn triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

/// Adds `factor` (ab' + ba')/2 to a matrix that is stored as one column.
fn add_product(out: &mut [f64], factor: f64, a: &DVector<f64>, b: &DVector<f64>) {
    for (column, (a_j, b_j)) in out.chunks_exact_mut(a.len()).zip(a.iter().zip(b)) {
        for (out, (a_i, b_i)) in column.iter_mut().zip(a.as_slice().iter().zip(b.as_slice())) {
            *out += factor * (a_i * b_j + b_i * a_j) / 2.0;
        }
    }
}

struct Program<'a> {
    recurrence: &'a Recurrence,
    concavity: f64,
    memory: usize,
    shared: Vec<Shared>,
}

impl Program<'_> {
    /// The form of the descent (`kind` 0) or of the floor (1) in one mode, with the last state in this
    /// `unit`. It has a column for each shared direction, and then for each entry of the mode's form.
    fn form(&self, kind: usize, mu: Option<f64>, unit: f64) -> DMatrix<f64> {
        let ([alpha, beta], n) = (self.recurrence.at(mu.unwrap_or(0.0)), self.recurrence.order());
        let (iterates, inner) =
            (self.memory + 1 - kind, if mu.is_some() { 0..n } else { 1..n - 1 });
        let size = inner.len() + 2 * iterates - usize::from(mu.is_some());
        let (zero, mut symbols) = (
            DVector::zeros(size),
            (0..size).map(|j| DVector::from_fn(size, |i, _| f64::from(i == j))),
        );
        let mut fresh = |is_free: bool| {
            is_free.then(|| symbols.next()).flatten().unwrap_or_else(|| zero.clone())
        };
        let mut eta: Vec<_> = (0..=n).map(|j| fresh(inner.contains(&j))).collect();
        eta[n - 1] *= unit;
        let mut slopes: Vec<_> =
            (0..2 * iterates).map(|point| fresh(point != 1 || mu.is_none())).collect();
        // With a short step, gradients barely change. Their changes get large weights, which must not cancel.
        (2..slopes.len()).for_each(|point| slopes[point] = &slopes[point] + &slopes[point - 2]);
        // What the potential takes off η_j.
        let rest = |j: usize, x: &DVector<f64>, g: &DVector<f64>| match mu {
            _ if j == 0 => zero.clone(),
            None => x * alpha[n - j],
            Some(_) => x * if j == n - 1 { alpha[1] / 2.0 } else { 0.0 } - g * beta[n - j],
        };
        inner.clone().for_each(|j| eta[j] = &eta[j] + rest(j, &eta[0], &slopes[0]));
        let (mut positions, mut states) = (Vec::new(), Vec::new());
        for t in 0..iterates {
            let (x, h) = (eta[0].clone(), &slopes[2 * t + 1]);
            if let Some(window) = slopes.get(2 * t..2 * (t + self.memory)) {
                let window =
                    window.iter().enumerate().filter(|(point, _)| mu.is_none() || *point != 1);
                let window =
                    window.map(|(_, slope)| if mu.is_none() { slope.clone() } else { slope - h });
                states.push(Vec::from_iter(
                    inner.clone().map(|j| &eta[j] - rest(j, &x, &slopes[2 * t])).chain(window),
                ));
            }
            for j in 0..n {
                eta[j] = &eta[j] + &eta[j + 1] - &x * alpha[n - 1 - j]
                    + &slopes[2 * t] * beta[n - 1 - j];
            }
            positions.extend([x.clone(), if mu.is_none() { x } else { zero.clone() }]);
        }

        let entries = states[0].len() * (states[0].len() + 1) / 2;
        let mut form = DMatrix::zeros(size * size, self.shared.len() + entries);
        let (mut columns, m) = (form.as_mut_slice().chunks_exact_mut(size * size), self.concavity);
        for (shared, out) in self.shared.iter().zip(&mut columns) {
            for (p, q) in pairs(2 * iterates).filter(|&pair| shared.multipliers[kind][pair] != 0.0)
            {
                let (multiplier, d) =
                    (shared.multipliers[kind][(p, q)], &positions[p] - &positions[q]);
                let shifted = &slopes[p] - &slopes[q] + &d * m;
                add_product(out, multiplier, &(&slopes[q] - &d * (m / 2.0)), &d);
                add_product(out, multiplier / (2.0 + 2.0 * m), &shifted, &shifted);
            }
            match (kind, mu) {
                (0, Some(_)) => (0..self.memory).for_each(|s| {
                    add_product(out, shared.values[2 * s], &slopes[3], &positions[2 * s + 2])
                }),
                (1, None) => add_product(out, shared.values.sum() / 2.0, &slopes[1], &slopes[1]),
                _ => {}
            }
        }
        for ((i, j), out) in triangle(states[0].len()).zip(columns) {
            for (state, sign) in states.iter().zip([1.0, -1.0]) {
                add_product(out, if i == j { sign } else { 2.0 * sign }, &state[i], &state[j]);
            }
        }
        form
    }

    /// What the iterations add to the degree of the potential in the eigenvalue, by differences.
    fn degree(&self) -> Option<usize> {
        let mut differences: Vec<_> =
            (0..=MAX_DEGREE).map(|mu| self.form(0, Some(mu as f64 / 4.0), 1.0)).collect();
        let size = differences.iter().map(DMatrix::amax).fold(0.0, f64::max);
        (0..MAX_DEGREE).find(|order| {
            differences = differences.windows(2).map(|pair| &pair[1] - &pair[0]).collect();
            differences[0].amax() <= 1e-14 * (1 << order) as f64 * size
        })
    }
}

/// The Bernstein polynomial with this `index`, at τ.
fn bernstein(degree: usize, index: usize, tau: f64) -> f64 {
    let choose: f64 = (0..index).map(|j| (degree - j) as f64 / (j + 1) as f64).product();
    choose * tau.powi(index as i32) * (1.0 - tau).powi((degree - index) as i32)
}

fn knots([low, high]: [f64; 2]) -> Vec<f64> {
    let ratios = [RATIOS[0]].into_iter().chain(std::iter::repeat(RATIOS[1]));
    let inner = ratios.scan(low, |knot, ratio| {
        *knot = with_digits(*knot * ratio, 3);
        Some(*knot)
    });
    let top = with_digits(high / 1.4, 3);
    let inner = inner.take_while(|knot| knot * 1.1 < top).chain((low * 1.1 < top).then_some(top));
    [low].into_iter().chain(inner).chain([high]).collect()
}

/// For curvatures from −`concavity` to 1, eigenvalues in `range`, and a potential of `memory` iterates.
pub(super) fn solve(
    recurrence: &Recurrence,
    range: [f64; 2],
    concavity: f64,
    memory: usize,
) -> Option<Found> {
    let program = Program { recurrence, concavity, memory, shared: Shared::all(memory) };
    let (n, knots, degree, shared) =
        (recurrence.order(), knots(range), OWN_DEGREE + program.degree()?, program.shared.len());
    if range[0] < 1e-20 {
        return None;
    }
    // The potential falls by about the step of the mean, so that is the unit of the margin.
    let [alpha, beta] = recurrence.at(0.0);
    let gain = (beta[1] / alpha.get(2).unwrap_or(&1.0)).abs().min(1.0);
    let sizes = [n - 1 + 2 * memory, n - 2 + 2 * memory];
    let [each, of_mean] = sizes.map(|size| size * (size + 1) / 2);
    // The pieces' unknowns come first, so that the equations of a step stay sparse.
    let per_piece = (OWN_DEGREE + 1) * each;
    let first_shared = per_piece * (knots.len() - 1);
    let unknowns = |own: std::ops::Range<usize>| {
        Vec::from_iter((first_shared..first_shared + shared - 1).chain(own))
    };
    let (first_mean, mut blocks) = (first_shared + shared - 1, Vec::new());

    let nodes: Vec<_> = (0..=degree)
        .map(|i| (1.0 - (std::f64::consts::PI * i as f64 / degree as f64).cos()) / 2.0)
        .collect();
    let to_bernstein =
        DMatrix::from_fn(degree + 1, degree + 1, |i, k| bernstein(degree, k, nodes[i]))
            .try_inverse()?;
    for kind in 0..2 {
        blocks.push(Block::new(
            program.form(kind, None, 1.0),
            unknowns(first_mean..first_mean + of_mean),
            gain,
        ));
        for (piece, ends) in knots.windows(2).enumerate() {
            let unit = recurrence.at(ends[1])[0][0].abs().sqrt().clamp(1e-30, 1.0);
            let at_nodes = nodes.iter().map(|tau| {
                let mu = ends[0] + tau * (ends[1] - ends[0]);
                let form = program.form(kind, Some(mu), unit);
                DMatrix::from_fn(form.nrows(), shared + per_piece, |i, j| {
                    match j.checked_sub(shared) {
                        None => form[(i, j)] * (mu / ends[0]).powi(2),
                        Some(entry) => {
                            form[(i, shared + entry % each)]
                                * bernstein(OWN_DEGREE, entry / each, *tau)
                        }
                    }
                })
            });
            let at_nodes: Vec<_> = at_nodes.collect();
            for weights in to_bernstein.row_iter() {
                let terms = at_nodes.iter().zip(&weights).map(|(form, &weight)| form * weight);
                blocks.push(Block::new(
                    terms.reduce(|sum, term| sum + term)?,
                    unknowns(per_piece * piece..per_piece * (piece + 1)),
                    gain,
                ));
            }
        }
        for pair in pairs(program.shared[0].multipliers[kind].nrows()) {
            blocks.push(Block::new(
                DMatrix::from_fn(1, shared, |_, j| program.shared[j].multipliers[kind][pair]),
                unknowns(0..0),
                gain,
            ));
        }
    }
    let room = |j: usize| {
        f64::from(j == 0) * MAX_MULTIPLIERS / gain
            - program.shared[j].multipliers.iter().map(DMatrix::sum).sum::<f64>()
    };
    blocks.push(Block::new(
        DMatrix::from_fn(1, shared, |_, j| room(j)),
        unknowns(0..0),
        MAX_MULTIPLIERS / gain,
    ));
    let (solution, margin) = feasible_point(&blocks, first_mean + of_mean)?;

    let rate = with_digits(margin * gain / 2.0, 2);
    let short = |value: f64| {
        with_digits(value, (6.0 + (value.abs().max(1.0) / rate).log10()).min(17.0) as usize)
    };
    let total = |part: &dyn Fn(&Shared) -> f64| {
        let factors = [1.0].iter().chain(&solution[first_shared..]);
        short(
            program.shared.iter().zip(factors).map(|(shared, factor)| factor * part(shared)).sum(),
        )
    };
    let square = |size: usize, entry: &dyn Fn(usize, usize) -> f64| -> Matrix {
        (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect()
    };
    let form = |size, first: usize| {
        square(size, &|i, j| short(solution[first + i.max(j) * (i.max(j) + 1) / 2 + i.min(j)]))
    };
    let [descent, floor] = [0, 1].map(|kind| {
        square(2 * (memory + 1 - kind), &|p, q| total(&|it| it.multipliers[kind][(p, q)]))
    });
    let potential = Potential {
        values: (0..2 * memory).map(|point| total(&|it| it.values[point])).collect(),
        mean: form(sizes[1], first_mean),
        pieces: (0..knots.len() - 1)
            .map(|piece| {
                (0..=OWN_DEGREE)
                    .map(|index| form(sizes[0], piece * per_piece + index * each))
                    .collect()
            })
            .collect(),
        knots,
    };
    Some(Found { potential, rate, descent, floor, degree })
}
