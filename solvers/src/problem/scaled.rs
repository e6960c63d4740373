//! A problem in scaled variables, and the way back to the stated ones.

use super::scaled_prox::interned;
use super::units::Toward;
use super::{Form, Penalty, Problem, Prox, Units};

/// The entries that a [`Scaled`] penalty converts at once, on the stack.
const PIECE: usize = 64;

/// P(Sz)/c, for a penalty P that is a sum over entries. S is `unit` times `scales`, or `unit` alone
/// if those are empty.
struct Scaled {
    stated: Box<dyn Penalty>,
    unit: f64,
    scales: &'static [f64],
    objective: f64,
    /// Empty unless P is a ridge and the scales differ.
    ridges: Vec<f64>,
}

impl Scaled {
    fn boxed(
        stated: Box<dyn Penalty>,
        (unit, scales): (f64, &'static [f64]),
        objective: f64,
    ) -> Box<dyn Penalty> {
        let ridge = stated.ridge_weight().filter(|&weight| weight > 0.0);
        let each = |ridge: f64| scales.iter().map(move |s| ridge * (unit * s).powi(2) / objective);
        let ridges = ridge.into_iter().flat_map(each).collect();
        Box::new(Self { stated, unit, scales, objective, ridges })
    }

    fn scale(&self, entry: usize) -> f64 {
        self.unit * self.scales.get(entry).unwrap_or(&1.0)
    }

    fn curvature(&self, stated: f64) -> f64 {
        stated * (self.unit * self.unit / self.objective)
    }
}

impl Penalty for Scaled {
    fn value(&self, z: &[f64]) -> f64 {
        // Every agent asks for it, so a short point is converted on the stack.
        let (mut short, mut long) = ([0.0; 16], Vec::new());
        let x = short.get_mut(..z.len()).unwrap_or_else(|| {
            long.resize(z.len(), 0.0);
            &mut long
        });
        (0..z.len()).for_each(|j| x[j] = self.scale(j) * z[j]);
        self.stated.value(x) / self.objective
    }

    /// The weight of the entry with the largest scale.
    fn l1_weight(&self) -> f64 {
        self.stated.l1_weight() * self.unit / self.objective
    }

    fn add_gradient(&self, factor: f64, z: &[f64], out: &mut [f64]) {
        if self.stated.ridge_weight().is_some() {
            let ridge = self.ridge_weight().unwrap_or(0.0);
            let each = out.iter_mut().zip(z);
            return match &self.ridges[..] {
                [] if ridge == 0.0 => {}
                [] => each.for_each(|(out, z)| *out += factor * ridge * z),
                ridges => each.zip(ridges).for_each(|((out, z), w)| *out += factor * w * z),
            };
        }
        for (piece, (z, out)) in z.chunks(PIECE).zip(out.chunks_mut(PIECE)).enumerate() {
            let (scale, mut x, mut slope) =
                (|j| self.scale(piece * PIECE + j), [0.0; PIECE], [0.0; PIECE]);
            (0..z.len()).for_each(|j| x[j] = scale(j) * z[j]);
            self.stated.add_gradient(factor / self.objective, &x[..z.len()], &mut slope[..z.len()]);
            (0..z.len()).for_each(|j| out[j] += scale(j) * slope[j]);
        }
    }

    fn lipschitz(&self) -> f64 {
        self.curvature(self.stated.lipschitz())
    }

    fn weak_convexity(&self) -> f64 {
        self.curvature(self.stated.weak_convexity())
    }

    fn lower_bound(&self) -> Option<f64> {
        Some(self.stated.lower_bound()? / self.objective)
    }

    fn ridge_weight(&self) -> Option<f64> {
        Some(self.curvature(self.stated.ridge_weight()?)).filter(|_| self.ridges.is_empty())
    }

    fn ridge_weights(&self) -> Option<&[f64]> {
        Some(&self.ridges[..]).filter(|ridges| !ridges.is_empty())
    }
}

impl Units {
    /// The largest scale of the first so many `entries`, and each one's share of it unless all are equal.
    fn of_entries(&self, entries: usize) -> (f64, &'static [f64]) {
        let scales = &self.scales[..entries];
        let unit = scales.iter().copied().fold(0.0, f64::max);
        if scales.iter().all(|&scale| scale == unit) {
            return (unit, &[]);
        }
        (unit, interned(scales.iter().map(|scale| scale / unit).collect()))
    }

    /// What acts on z as `stated` does on x.
    pub(crate) fn scaled_prox(&self, stated: Prox) -> Prox {
        if stated.is_identity() {
            return stated;
        }
        let (unit, scales) = self.of_entries(stated.entries);
        let l1_weight = stated.l1_weight * unit / self.objective;
        Prox { l1_weight, set: stated.set.over(unit), scales, ..stated }
    }
}

impl Problem {
    /// The same problem, to be [measured](crate::run::Criterion::Scaled) in these `units`.
    #[must_use]
    pub fn measured_in(mut self, units: Units) -> Self {
        self.units = units.into();
        self
    }

    /// The problem in the variables z of `units`. Its losses must already be those of the
    /// [scaled rows](super::Scaling::apply). Its penalties, which must be sums over entries, and its
    /// constraints are those stated for x, so add them first.
    #[must_use]
    pub fn preconditioned(mut self, units: Units) -> Self {
        self.stated_prox = Some(self.prox());
        let (unit, scales) = units.of_entries(self.penalised);
        if (unit, scales.len(), units.objective) != (1.0, 0, 1.0) {
            for slot in self.own_penalties.iter_mut().chain([&mut self.common_penalty]) {
                *slot = slot.take().map(|it| Scaled::boxed(it, (unit, scales), units.objective));
            }
            self.common_l1_weight = self.common_penalty.as_deref().map_or(0.0, Penalty::l1_weight);
            for set in
                self.own_sets.iter_mut().chain([&mut self.common_set, &mut self.feasible_set])
            {
                *set = set.over(unit);
            }
            self.scales = scales;
        }
        self.measured_in(units)
    }

    /// Whether its variables are the scaled ones, and not those in which it was stated.
    pub fn is_preconditioned(&self) -> bool {
        self.stated_prox.is_some()
    }

    /// Whether it is preconditioned in a way that changes its Hessian, and so what a step means.
    pub fn has_scaled_curvature(&self) -> bool {
        self.is_preconditioned() && !self.units().keeps_curvature()
    }

    /// The units that it was given. Without any, the curvatures and the agents' gradients at the
    /// feasible point nearest to 0 set them. Collective.
    pub fn units(&self) -> &Units {
        // This is outside the cell's lock, for which a thread of the same pool might wait.
        let found = self.units.get().is_none().then(|| self.find_units());
        self.units.get_or_init(|| found.expect("the cell was empty"))
    }

    fn find_units(&self) -> Units {
        let (d, prox) = (self.dimension(), self.prox());
        let mut origin = vec![0.0; d];
        prox.apply(0.0, &mut origin, &mut vec![0.0; d]);
        let sums = self.sum_over_agents(2 * d, |agent, out| {
            let (slopes, curvatures) = out.split_at_mut(d);
            self.own_gradient(agent, &origin, slopes);
            slopes.iter_mut().for_each(|slope| *slope = slope.abs());
            curvatures.fill(self.local_lipschitz(agent));
            if let Some(quadratic) = self.losses[agent].as_quadratic() {
                let of_penalties = (curvatures[0] - self.loss_lipschitz(agent)).max(0.0);
                (0..d).for_each(|j| curvatures[j] = quadratic.q()[(j, j)].abs() + of_penalties);
            }
        });
        let (slopes, curvatures) = sums.split_at(d);
        let usable =
            |sizes: &[f64]| sizes.iter().copied().find(|size| size.is_normal()).unwrap_or(1.0);
        let largest = |sizes: &[f64]| sizes.iter().copied().fold(0.0, f64::max);
        // Where the problem has no length of its own, that of its set stands in, or else 1.
        let length = usable(&[prox.radius()]);
        let stiffest = usable(&[largest(curvatures), largest(slopes) / length]);
        let curvature = |j: usize| usable(&[curvatures[j], stiffest]);
        let fall: f64 = (0..d).map(|j| slopes[j] * (slopes[j] / curvature(j))).sum();
        let objective = usable(&[fall, stiffest * length * length]);
        let scales = (0..d).map(|j| (objective / curvature(j)).sqrt()).collect();
        Units { scales, centring: Vec::new(), objective }
    }

    /// A point of this problem, in the variables in which the problem was stated.
    pub fn to_stated(&self, point: &[f64]) -> Vec<f64> {
        let mut x = point.to_vec();
        if let Some(prox) = self.stated_prox.filter(|_| x.len() == self.dimension()) {
            self.units().convert_point(Toward::Stated, &mut x);
            // Rounding must not take an entry off its bound.
            for bound in [prox.set.lower, prox.set.upper].into_iter().filter(|it| it.is_finite()) {
                let is_near =
                    |x: &&mut f64| (**x - bound).abs() <= 8.0 * f64::EPSILON * bound.abs();
                x[..prox.entries].iter_mut().filter(is_near).for_each(|x| *x = bound);
            }
        }
        if self.places.is_empty() { x } else { self.places.iter().map(|&place| x[place]).collect() }
    }

    /// Turns a point in the stated variables into one of this problem.
    pub fn convert_stated(&self, x: &mut [f64]) {
        if !self.places.is_empty() {
            let stated = x.to_vec();
            self.places.iter().zip(stated).for_each(|(&place, entry)| x[place] = entry);
        }
        if self.is_preconditioned() {
            self.units().convert_point(Toward::Scaled, x);
        }
    }
}

impl Form {
    /// The task that goes with [`Problem::preconditioned`], for `units` with one scale for all entries.
    /// A subspace's covariance must already be that of the scaled rows.
    #[must_use]
    pub fn preconditioned(self, units: &Units) -> Self {
        match self {
            Self::Consensus => self,
            Self::Partial { slack } => Self::Partial { slack: slack / units.largest_scale() },
            Self::Subspace(mut subspace) => {
                let scaled = |penalty| Scaled::boxed(penalty, (1.0, &[]), units.objective);
                subspace.penalty = subspace.penalty.map(scaled);
                Self::Subspace(subspace)
            }
        }
    }
}
