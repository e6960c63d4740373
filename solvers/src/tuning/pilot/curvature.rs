//! Each agent's extreme curvatures at a point, by power iteration on differences of gradients.

use nalgebra::DVector;
use rayon::prelude::*;

use crate::exchange::pieces;
use crate::kernels::{entrywise, norm, scale};
use crate::problem::{Loss, Problem, worthwhile_threads};
use crate::random::normal_start;

pub(super) const POWER_STEPS: usize = 15;

/// Power iteration falls short, and the pilot's point is not exact.
const MARGIN: f64 = 1.25;

/// No curvature is taken to be below this share of its bound.
const LEAST_SHARE: f64 = 1e-3;

/// Curvatures lie between −`concavity` and `largest`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Curvature {
    pub largest: f64,
    pub concavity: f64,
}

impl Curvature {
    /// What holds everywhere.
    pub fn bound(problem: &Problem, agent: usize) -> Self {
        Self {
            largest: problem.local_lipschitz(agent),
            concavity: problem.local_weak_convexity(agent),
        }
    }

    /// This `share` of the way to `bound`, on a logarithmic scale.
    pub fn toward(self, bound: Self, share: f64) -> Self {
        if share == 0.0 {
            return self;
        }
        let between = |own: f64, bound: f64| own.powf(1.0 - share) * bound.powf(share);
        Self {
            largest: between(self.largest, bound.largest),
            concavity: between(self.concavity, bound.concavity),
        }
    }

    /// The same with a `ridge` taken out.
    pub fn without(self, ridge: f64) -> Self {
        Self { largest: (self.largest - ridge).max(LEAST_SHARE * self.largest), ..self }
    }
}

/// The stiffest parabola, which reports the concavity too.
impl Loss for Curvature {
    fn dimension(&self) -> usize {
        1
    }

    fn value(&self, x: &[f64]) -> f64 {
        self.largest * x[0] * x[0] / 2.0
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        out[0] = self.largest * x[0];
    }

    fn lipschitz(&self) -> f64 {
        self.largest
    }

    fn weak_convexity(&self) -> f64 {
        self.concavity
    }
}

/// The curvature at `point` of the agents that are a `stride` apart, with a margin but within their bounds.
pub(super) fn measure(problem: &Problem, point: &[f64], stride: usize) -> Vec<Curvature> {
    let (start, reach) = (first_direction(point), 1e-6 * norm(point));
    // A NaN gives the bound.
    let within = |value: f64, bound: f64| (MARGIN * value).min(bound).max(LEAST_SHARE * bound);
    let of_agent = |agent| {
        let radius = spectral_radius(problem, agent, (point, reach), &start);
        let (bound, largest) = (Curvature::bound(problem, agent), radius(0.0));
        let concavity = if bound.concavity > 0.0 { radius(largest) - largest } else { 0.0 };
        let (largest, concavity) =
            (within(largest, bound.largest), within(concavity, bound.concavity));
        Curvature { largest, concavity }
    };
    // On several ranks each gradient is collective, so they must come in order.
    match problem.ranks().is_alone()
        && problem.joint.is_none()
        && worthwhile_threads(problem, 0) > 1
    {
        true => (0..problem.agents()).into_par_iter().step_by(stride).map(of_agent).collect(),
        false => (0..problem.agents()).step_by(stride).map(of_agent).collect(),
    }
}

/// One agent's largest absolute curvature at `point`, for a loss that has no bounds.
pub(super) fn with_margin(problem: &Problem, agent: usize, point: &[f64]) -> f64 {
    let reach = 1e-6 * if norm(point) > 0.0 { norm(point) } else { 1.0 };
    MARGIN * spectral_radius(problem, agent, (point, reach), &first_direction(point))(0.0).abs()
}

fn first_direction(point: &[f64]) -> DVector<f64> {
    DVector::from_column_slice(normal_start(point.len(), 1, 0).as_slice()).normalize()
}

/// The largest absolute eigenvalue of the Hessian less a shift, from gradients `reach` apart.
fn spectral_radius(
    problem: &Problem,
    agent: usize,
    (point, reach): (&[f64], f64),
    start: &DVector<f64>,
) -> impl Fn(f64) -> f64 {
    let mut at_point = point.to_vec();
    problem.local_gradient(agent, point, &mut at_point);
    move |shift| {
        let (mut room, mut size) = (start.as_slice().repeat(3), 0.0);
        let [direction, near, there] = pieces(&mut room, [point.len(); 3]);
        for _ in 0..POWER_STEPS {
            entrywise([near], [point, direction], move |_, [x, along]| [x + along * reach]);
            problem.local_gradient(agent, near, there);
            entrywise([direction], [there, &at_point], move |[along], [there, here]| {
                [(there - here) / reach - along * shift]
            });
            size = norm(direction);
            if size == 0.0 {
                break;
            }
            scale(size.recip(), direction);
        }
        size
    }
}
