//! The proximal operator of an l1 term on a set.

use super::Constraint;
use super::constraint::Set;
use crate::error::{Error, nonnegative};
use crate::kernels::{clip, distance, entrywise, norm, sum_of};

/// The convex nonsmooth part of a problem: h(x) = w ‖x‖₁ on a set, both over the leading entries of x.
///
/// Its prox is exact. Entry j is clip(soft(v_j, t + θ) / (1 + λ)), where θ and λ are the multipliers
/// of the l1 ball and the ball, of which at most one is active.
///
/// In a [preconditioned](super::Problem::preconditioned) problem the term and the set see each entry
/// times a scale of its own, of which the largest is 1. Every method here allows for that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prox {
    pub(crate) l1_weight: f64,
    pub(crate) set: Set,
    pub(crate) entries: usize,
    /// Empty if all are 1.
    pub(crate) scales: &'static [f64],
}

#[inline]
pub(super) fn soft(value: f64, threshold: f64) -> f64 {
    value - clip(value, -threshold, threshold)
}

impl Prox {
    /// `l1_weight` ‖x‖₁ on the intersection of `constraints`, over the first `entries` entries of x.
    pub fn new(entries: usize, l1_weight: f64, constraints: &[Constraint]) -> Result<Self, Error> {
        let set = constraints.iter().try_fold(Set::EVERYTHING, |set, &constraint| {
            Set::of(constraint).map(|other| set.intersect(other))
        })?;
        let (l1_weight, set) = (nonnegative("weight", l1_weight)?, set.check(entries)?);
        Ok(Self { l1_weight, set, entries, scales: &[] })
    }

    /// The number of leading entries that it acts on.
    pub fn entries(&self) -> usize {
        self.entries
    }

    /// w.
    pub fn l1_weight(&self) -> f64 {
        self.l1_weight
    }

    /// Whether there is a constraint.
    #[inline]
    pub fn is_constrained(&self) -> bool {
        self.set != Set::EVERYTHING
    }

    /// Whether there is neither an l1 term nor a constraint.
    #[inline]
    pub fn is_identity(&self) -> bool {
        self.l1_weight == 0.0 && !self.is_constrained()
    }

    /// The largest norm of the constrained entries on the set; infinite if it is unbounded.
    pub fn radius(&self) -> f64 {
        let Set { lower, upper, radius, l1_radius } = self.set;
        let corner = lower.abs().max(upper.abs()) * (self.entries as f64).sqrt();
        corner.min(radius).min(l1_radius) / self.scales.iter().copied().fold(1.0, f64::min)
    }

    #[inline]
    fn scale(&self, entry: usize) -> f64 {
        self.scales.get(entry).copied().unwrap_or(1.0)
    }

    /// w ‖x‖₁, without the indicator of the set.
    pub fn value(&self, x: &[f64]) -> f64 {
        self.l1_weight * (0..self.entries).map(|j| self.scale(j) * x[j].abs()).sum::<f64>()
    }

    /// Adds to `out` the subgradient of w ‖x‖₁ that is 0 wherever x is.
    pub fn add_subgradient(&self, x: &[f64], out: &mut [f64]) {
        for (j, (out, &x)) in out.iter_mut().zip(&x[..self.entries]).enumerate() {
            *out += if x == 0.0 { 0.0 } else { (self.l1_weight * self.scale(j)).copysign(x) };
        }
    }

    /// Whether `value` is at neither a kink nor a bound of this `entry`, so that the prox moves with it.
    pub(crate) fn is_free(&self, entry: usize, value: f64) -> bool {
        let bounds = [self.set.lower, self.set.upper].map(|bound| bound / self.scale(entry));
        entry >= self.entries || !(value == 0.0 && self.l1_weight > 0.0 || bounds.contains(&value))
    }

    /// Whether it acts on each entry by itself, as it does unless there is a ball.
    pub(crate) fn is_entrywise(&self) -> bool {
        self.set.radius.is_infinite() && self.set.l1_radius.is_infinite()
    }

    /// The weight of an entry's absolute value, and its bounds.
    pub(crate) fn on_entry(&self, entry: usize) -> (f64, [f64; 2]) {
        let Self { l1_weight, set, .. } = if entry < self.entries {
            *self
        } else {
            Self { l1_weight: 0.0, set: Set::EVERYTHING, ..*self }
        };
        (
            l1_weight * self.scale(entry),
            [set.lower, set.upper].map(|bound| bound / self.scale(entry)),
        )
    }

    /// ‖x − prox(x − `gradient`)‖, and that proximal point unless the prox is the identity.
    pub(crate) fn residual(&self, x: &[f64], gradient: &[f64]) -> (f64, Option<Vec<f64>>) {
        if self.is_identity() {
            return (norm(gradient), None);
        }
        let mut moved: Vec<f64> = x.iter().zip(gradient).map(|(x, slope)| x - slope).collect();
        self.apply(1.0, &mut moved, &mut vec![0.0; x.len()]);
        (distance(x, &moved), Some(moved))
    }

    /// Replaces v, in `x`, by the minimiser of `step` h(z) + ‖z − v‖²/2. A step of 0 projects on the
    /// set. It does not allocate; `scratch` is at least as long as `x`.
    #[inline]
    pub fn apply(&self, step: f64, x: &mut [f64], scratch: &mut [f64]) {
        if !self.is_identity() {
            self.shrink_and_project(step, x, scratch);
        }
    }

    fn shrink_and_project(&self, step: f64, x: &mut [f64], scratch: &mut [f64]) {
        let x = &mut x[..self.entries];
        let threshold = step * self.l1_weight;
        if !self.scales.is_empty() {
            return self.apply_scaled(threshold, x);
        }
        // Shrinking first is exact, because the multipliers only shrink further.
        if threshold != 0.0 {
            entrywise([x], [], move |[entry], []| [soft(entry, threshold)]);
        }
        let Set { lower, upper, radius, l1_radius } = self.set;
        let is_cone = self.set.is_cone();
        let (extra_threshold, scale) = if is_cone {
            // Clipping to a cone commutes with shrinking, so the multipliers have closed forms.
            if lower == 0.0 || upper == 0.0 {
                entrywise([x], [], move |[entry], []| [clip(entry, lower, upper)]);
            }
            if l1_radius <= radius {
                (l1_ball_threshold(x, l1_radius, scratch), 1.0)
            } else {
                (0.0, (radius / norm(x)).min(1.0))
            }
        } else if radius.is_infinite() && l1_radius.is_infinite() {
            (0.0, 1.0)
        } else if l1_radius <= radius {
            let largest = x.iter().fold(0.0_f64, |largest, entry| largest.max(entry.abs()));
            let size = |theta: f64| {
                x.iter().map(|&entry| soft(entry, theta).clamp(lower, upper).abs()).sum::<f64>()
            };
            (boundary(0.0, largest, |theta| size(theta) <= l1_radius), 1.0)
        } else {
            let size = |scale: f64| {
                x.iter().map(|entry| (scale * entry).clamp(lower, upper).powi(2)).sum::<f64>()
            };
            (0.0, boundary(1.0, 0.0, |scale| size(scale) <= radius * radius))
        };
        if !is_cone || (extra_threshold, scale) != (0.0, 1.0) {
            entrywise([x], [], move |[entry], []| {
                [clip(scale * soft(entry, extra_threshold), lower, upper)]
            });
        }
    }
}

/// The feasible number nearest to `preferred`, given that `safe` is feasible. Both are at least 0,
/// so bisecting their bit patterns ends at adjacent numbers within 64 steps.
pub(super) fn boundary(preferred: f64, safe: f64, feasible: impl Fn(f64) -> bool) -> f64 {
    if feasible(preferred) {
        return preferred;
    }
    let (mut outside, mut inside) = (preferred.to_bits(), safe.to_bits());
    while outside.abs_diff(inside) > 1 {
        let middle = outside.midpoint(inside);
        *if feasible(f64::from_bits(middle)) { &mut inside } else { &mut outside } = middle;
    }
    f64::from_bits(inside)
}

/// The least θ ≥ 0 with Σ max(|x_j| − θ, 0) ≤ `radius`. Each round selects a median and drops half
/// of the candidates, so the time is linear.
fn l1_ball_threshold(x: &[f64], radius: f64, scratch: &mut [f64]) -> f64 {
    if radius.is_infinite() {
        return 0.0;
    }
    // The average excess is a lower bound on θ, and no entry below it can stay.
    let floor = (sum_of([x], |[entry]| entry.abs()) - radius) / x.len() as f64;
    if floor <= 0.0 {
        return 0.0;
    }
    let mut kept = 0;
    for size in x.iter().map(|entry| entry.abs()).filter(|&size| size >= floor) {
        scratch[kept] = size;
        kept += 1;
    }
    let (mut candidates, mut sum, mut count) = (&mut scratch[..kept], 0.0, 0.0);
    while !candidates.is_empty() {
        let (below, &mut pivot, above) =
            candidates.select_nth_unstable_by(candidates.len() / 2, f64::total_cmp);
        let (with_pivot, number) =
            (sum + pivot + above.iter().sum::<f64>(), count + 1.0 + above.len() as f64);
        if with_pivot - number * pivot < radius {
            (candidates, sum, count) = (below, with_pivot, number);
        } else {
            candidates = above;
        }
    }
    ((sum - radius) / count).max(0.0)
}
