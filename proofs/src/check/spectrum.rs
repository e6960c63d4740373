//! Rigorous bounds on the eigenvalues of M = B⁻¹A, where A is a weighted Laplacian.
//!
//! By Sylvester's law of inertia, all but the eigenvalue 0 exceed `low` if A − `low` B has only one
//! eigenvalue that is not positive, and all are below `high` if `high` B − A has none.

use proxnet_solvers::memory;
use sprs::TriMat;

use super::{Rejected, require};
use crate::{Certificate, Operator};

/// The share of a bound that is set aside for rounding. It also covers the bound's own.
const SLACK: f64 = 1e-4;

/// The most multiplications of one factorisation, which take a few minutes.
const MAX_WORK: f64 = 3e11;

pub(super) fn check(certificate: &Certificate, degrees: &[usize]) -> Result<(), Rejected> {
    let Certificate { agents, edges, weights, potential, operator, .. } = certificate;
    let (low, high) = (potential.knots[0], potential.knots[potential.knots.len() - 1]);
    require(1e-100 < low && high < 1e100, "the knots are out of range")?;
    let mut links = TriMat::new((*agents, *agents));
    for (index, &(i, j)) in edges.iter().enumerate() {
        let weight = weights.get(index).copied().unwrap_or(1.0);
        links.add_triplet(i, j, weight);
        links.add_triplet(j, i, weight);
    }
    let links = links.to_csr::<usize>();
    // Any order is sound, and this one keeps the factors narrow.
    let order = sprs::linalg::reverse_cuthill_mckee(links.view()).perm;
    let (agent_at, place_of) = (order.vec(), order.inv_vec());
    let rows = agent_at.iter().filter_map(|&agent| {
        let (row, mass) = (
            links.outer_view(agent)?,
            if *operator == Operator::WeightedLaplacian { degrees[agent] } else { 1 },
        );
        let earlier = row
            .iter()
            .map(|(other, &weight)| (place_of[other], weight))
            .filter(|it| it.0 < place_of[agent]);
        Some(Row {
            earlier: earlier.collect(),
            sum: row.data().iter().sum(),
            mass: mass as f64,
            degree: degrees[agent],
        })
    });
    let rows: Vec<_> = rows.collect();
    let below = format!("the graph is not shown to have its eigenvalues above {low}");
    require(rows.len() == *agents && count_not_positive(&rows, 1.0, low)? == Some(1), &below)?;
    // Gershgorin's discs often spare the second factorisation.
    let is_dominant = rows.iter().all(|row| 2.0 * row.sum * (1.0 + SLACK) <= high * row.mass);
    let above = format!("the graph is not shown to have its eigenvalues below {high}");
    require(is_dominant || count_not_positive(&rows, -1.0, high)? == Some(0), &above)
}

/// Of A and B.
struct Row {
    /// The links to earlier rows, with their weights.
    earlier: Vec<(usize, f64)>,
    /// The weight of all its links.
    sum: f64,
    mass: f64,
    degree: usize,
}

/// At least the number of eigenvalues of C = `sign` (A − `bound` B) that are not positive, unless the
/// rounding is too large to tell.
///
/// In floating point, the factors of C − sI have LΔL' = C − sI + E with |E| ≤ γ |L||Δ||L'|, where γ
/// is the unit roundoff times a few more than the longest sum (Higham, *Accuracy and Stability of
/// Numerical Algorithms*, chapter 9). If s exceeds twice the largest row sum of that bound and of the
/// rounding in C, then C − LΔL' is positive definite, and the negative pivots give the number.
fn count_not_positive(rows: &[Row], sign: f64, bound: f64) -> Result<Option<usize>, Rejected> {
    let firsts: Vec<_> = rows
        .iter()
        .enumerate()
        .map(|(i, row)| row.earlier.iter().fold(i, |first, it| first.min(it.0)))
        .collect();
    let widths = || firsts.iter().enumerate().map(|(i, first)| (i - first) as f64);
    require(
        widths().map(|width| width * width / 2.0).sum::<f64>() <= MAX_WORK,
        "the graph is too large and too well connected for its spectrum to be verified",
    )?;
    memory::require("verifying the graph's spectrum", 8.0 * widths().sum::<f64>())
        .map_err(|cause| Rejected(cause.to_string()))?;

    let shift = SLACK * bound;
    let (mut lower, mut pivots) = (Vec::<Vec<f64>>::new(), Vec::new());
    for (i, (row, &first)) in rows.iter().zip(&firsts).enumerate() {
        let mut entries = vec![0.0; i - first];
        row.earlier.iter().for_each(|&(j, weight)| entries[j - first] = -sign * weight);
        for j in first..i {
            let from = first.max(firsts[j]);
            entries[j - first] -=
                dot(&entries[from - first..j - first], &lower[j][from - firsts[j]..]);
        }
        let factors: Vec<f64> =
            entries.iter().zip(&pivots[first..]).map(|(entry, pivot)| entry / pivot).collect();
        pivots.push(sign * (row.sum - bound * row.mass) - shift - dot(&entries, &factors));
        lower.push(factors);
    }

    let mut columns = vec![1.0; rows.len()];
    for (factors, &first) in lower.iter().zip(&firsts) {
        columns[first..].iter_mut().zip(factors).for_each(|(sum, factor)| *sum += factor.abs());
    }
    columns.iter_mut().zip(&pivots).for_each(|(sum, pivot)| *sum *= pivot.abs());
    let terms = widths().fold(0.0, f64::max) + 4.0;
    let is_accurate = rows.iter().enumerate().all(|(i, row)| {
        let earlier =
            lower[i].iter().zip(&columns[firsts[i]..]).map(|(factor, sum)| factor.abs() * sum);
        let own = (row.degree + 4) as f64 * (row.sum + 2.0 * bound * row.mass);
        // EPSILON is twice the unit roundoff.
        f64::EPSILON * (terms * (earlier.sum::<f64>() + columns[i]) + own) < shift
    });
    Ok((is_accurate && !pivots.contains(&0.0))
        .then(|| pivots.iter().filter(|pivot| **pivot < 0.0).count()))
}

/// In eight partial sums, which do not wait for each other.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<8>(), b.as_chunks::<8>(), [0.0; 8]);
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| a * b)).sum()
}
