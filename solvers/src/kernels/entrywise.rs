//! Loops that treat each entry of some vectors alike.

use std::array::from_fn;
use std::ops::{Deref, Range};

use fearless_simd::{Level, dispatch};

use super::LANES;

/// Replaces entry j of the `changed` vectors by `formula` of their entries j and those of `read`,
/// for each j of the first. Rust never fuses or reorders operations, so the bits are a plain loop's.
#[inline(always)]
pub(crate) fn entrywise<const M: usize, const K: usize>(
    changed: [&mut [f64]; M],
    read: [&[f64]; K],
    formula: impl Fn([f64; M], [f64; K]) -> [f64; M],
) {
    let length = changed[0].len();
    if length >= 2 * LANES {
        return long(Level::new(), changed, read, formula);
    }
    // A short vector repays neither a loop nor the choice of instructions.
    let (mut changed, read) = cut(0..length, changed, read);
    if length & 8 != 0 {
        run::<8, M, K>(0, &mut changed, read, &formula);
    }
    if length & 4 != 0 {
        run::<4, M, K>(length & 8, &mut changed, read, &formula);
    }
    if length & 2 != 0 {
        run::<2, M, K>(length & 12, &mut changed, read, &formula);
    }
    if length & 1 != 0 {
        run::<1, M, K>(length & 14, &mut changed, read, &formula);
    }
}

#[inline(never)]
pub(super) fn long<const M: usize, const K: usize>(
    level: Level,
    changed: [&mut [f64]; M],
    read: [&[f64]; K],
    formula: impl Fn([f64; M], [f64; K]) -> [f64; M],
) {
    dispatch!(level, _simd => {
        let (length, formula) = (changed[0].len(), formula);
        let (mut changed, read) = cut(0..length, changed, read);
        for j in 0..length {
            let new = formula(entries(&changed, j), entries(&read, j));
            replace(&mut changed, j, new);
        }
    });
}

/// Entry `j` of each vector. This and the other helpers here do not depend on the formula, and so
/// are compiled once for all of them.
#[inline(always)]
pub(super) fn entries<const K: usize>(
    vectors: &[impl Deref<Target = [f64]>; K],
    j: usize,
) -> [f64; K] {
    from_fn(|i| vectors[i][j])
}

#[inline(always)]
fn replace<const M: usize>(vectors: &mut [&mut [f64]; M], j: usize, new: [f64; M]) {
    vectors.iter_mut().zip(new).for_each(|(vector, new)| vector[j] = new);
}

/// The same `entries` of every vector, so that the compiler knows their length.
#[inline(always)]
fn cut<'c, 'r, const M: usize, const K: usize>(
    entries: Range<usize>,
    mut changed: [&'c mut [f64]; M],
    mut read: [&'r [f64]; K],
) -> ([&'c mut [f64]; M], [&'r [f64]; K]) {
    for vector in &mut changed {
        *vector = &mut std::mem::take(vector)[entries.clone()];
    }
    for vector in &mut read {
        *vector = &vector[entries.clone()];
    }
    (changed, read)
}

/// The entries are all read before any is written, so the compiler can make them one vector.
#[inline(always)]
fn run<const RUN: usize, const M: usize, const K: usize>(
    first: usize,
    changed: &mut [&mut [f64]; M],
    read: [&[f64]; K],
    formula: &impl Fn([f64; M], [f64; K]) -> [f64; M],
) {
    let (mut changed, read) = cut(first..first + RUN, reborrow(changed), read);
    let mut new = [[0.0; M]; RUN];
    for (k, new) in new.iter_mut().enumerate() {
        *new = formula(entries(&changed, k), entries(&read, k));
    }
    replace_run(&mut changed, new);
}

#[inline(always)]
fn reborrow<'c, const M: usize>(vectors: &'c mut [&mut [f64]; M]) -> [&'c mut [f64]; M] {
    vectors.each_mut().map(|vector| &mut **vector)
}

#[inline(always)]
fn replace_run<const RUN: usize, const M: usize>(
    vectors: &mut [&mut [f64]; M],
    new: [[f64; M]; RUN],
) {
    for (m, vector) in vectors.iter_mut().enumerate() {
        for (k, new) in new.iter().enumerate() {
            vector[k] = new[m];
        }
    }
}

/// As `f64::clamp`, without its test of the limits, which keeps a loop off vector instructions.
#[inline]
pub(crate) fn clip(value: f64, lower: f64, upper: f64) -> f64 {
    let raised = if value < lower { lower } else { value };
    if raised > upper { upper } else { raised }
}

/// y = x, with no call for a short vector.
#[inline(always)]
pub(crate) fn copy(x: &[f64], y: &mut [f64]) {
    if x.len() == y.len()
        && x.len() <= 2 * LANES
        && let (Some(&first), Some(&last)) = (x.first_chunk::<LANES>(), x.last_chunk::<LANES>())
    {
        y[..LANES].copy_from_slice(&first);
        y[x.len() - LANES..].copy_from_slice(&last);
    } else {
        y.copy_from_slice(x);
    }
}

/// x *= factor.
#[inline]
pub(crate) fn scale(factor: f64, x: &mut [f64]) {
    entrywise([x], [], move |[x], []| [x * factor]);
}

/// y += factor x.
#[inline(always)]
pub(crate) fn add_scaled(factor: f64, x: &[f64], y: &mut [f64]) {
    entrywise([y], [x], move |[y], [x]| [y + factor * x]);
}

/// The sum over j of `term` of the entries j, in eight partial sums that do not wait for each other.
#[inline(always)]
pub(crate) fn sum_of<const K: usize>(vectors: [&[f64]; K], term: impl Fn([f64; K]) -> f64) -> f64 {
    let length = vectors[0].len();
    let vectors = vectors.map(|vector| vector[..length].as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for k in 0..length / LANES {
        (0..LANES).for_each(|j| sums[j] += term(from_fn(|i| vectors[i].0[k][j])));
    }
    let rest = (0..length % LANES).map(|j| term(from_fn(|i| vectors[i].1[j])));
    let whole =
        ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    rest.fold(whole, |sum, term| sum + term)
}

/// The Euclidean norm.
pub(crate) fn norm(x: &[f64]) -> f64 {
    sum_of([x], |[x]| x * x).sqrt()
}

/// The Euclidean distance.
pub(crate) fn distance(x: &[f64], y: &[f64]) -> f64 {
    sum_of([x, y], |[x, y]| (x - y) * (x - y)).sqrt()
}
