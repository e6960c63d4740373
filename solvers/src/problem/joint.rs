//! Losses that one function evaluates for all agents at once.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Loss, Problem};
use crate::Error;
use crate::error::nonnegative;

/// From every agent's point, one after another, it overwrites their values and their gradients. Those
/// of an agent must depend on its own point alone.
pub type JointFunction = dyn Fn(&[f64], &mut [f64], &mut [f64]) + Send + Sync;

/// The function, with what it has been asked.
pub(crate) struct Joint {
    function: Arc<JointFunction>,
    dimension: usize,
    calls: Mutex<Calls>,
}

struct Calls {
    /// The arguments and the results of the latest call. The points begin as NaN, and so match none.
    points: Vec<f64>,
    values: Vec<f64>,
    gradients: Vec<f64>,
    /// One for each agent while a step is being [gathered](Joint::gather), and otherwise empty.
    rehearsals: Vec<Rehearsal>,
}

/// The gradients that an agent asks for in one step.
#[derive(Clone, Default)]
struct Rehearsal {
    /// Each point with its gradient, in the order asked.
    answers: Vec<f64>,
    /// How much of those this attempt has used.
    used: usize,
    /// The first point of this attempt that had no answer.
    wanted: Option<Vec<f64>>,
}

impl Joint {
    fn calls(&self) -> MutexGuard<'_, Calls> {
        self.calls.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn call(&self, Calls { points, values, gradients, .. }: &mut Calls) {
        (self.function)(points, values, gradients);
    }

    /// Evaluates all agents at their `points`, which they are about to ask for one by one.
    pub fn prepare(&self, points: &[f64]) {
        let calls = &mut *self.calls();
        calls.points.copy_from_slice(points);
        self.call(calls);
    }

    /// The latest call, with `agent` at `x`. A new one puts all agents there, since a measure of
    /// progress asks each of them about one point.
    fn at(&self, agent: usize, x: &[f64]) -> MutexGuard<'_, Calls> {
        let mut calls = self.calls();
        if calls.points[agent * self.dimension..][..self.dimension] != *x {
            calls
                .points
                .chunks_exact_mut(self.dimension)
                .for_each(|point| point.copy_from_slice(x));
            self.call(&mut calls);
        }
        calls
    }

    /// Repeats `attempt` until it asks for no gradient that is not known, and gives its last result.
    ///
    /// Agents take their turns one by one, and cannot wait for each other. So an unknown gradient is
    /// NaN for now, and one call then answers every agent. `attempt` is told whether it must first
    /// undo the one before.
    pub fn gather<T>(&self, mut attempt: impl FnMut(bool) -> T) -> T {
        let agents = self.calls().values.len();
        self.calls().rehearsals = vec![Rehearsal::default(); agents];
        let (mut result, d) = (attempt(false), self.dimension);
        loop {
            let mut guard = self.calls();
            let calls = &mut *guard;
            if calls.rehearsals.iter().all(|own| own.wanted.is_none()) {
                calls.rehearsals.clear();
                return result;
            }
            let filler = calls.rehearsals.iter().find_map(|own| own.wanted.as_ref());
            for (point, own) in calls.points.chunks_exact_mut(d).zip(&calls.rehearsals) {
                own.wanted.as_ref().or(filler).into_iter().for_each(|it| point.copy_from_slice(it));
            }
            self.call(calls);
            for (own, gradient) in calls.rehearsals.iter_mut().zip(calls.gradients.chunks_exact(d))
            {
                if let Some(point) = own.wanted.take() {
                    own.answers.truncate(own.used);
                    own.answers.extend(point.iter().chain(gradient));
                }
                own.used = 0;
            }
            drop(guard);
            result = attempt(true);
        }
    }
}

/// One agent's part.
struct Part {
    joint: Arc<Joint>,
    agent: usize,
    lower_bound: Option<f64>,
}

impl Loss for Part {
    fn dimension(&self) -> usize {
        self.joint.dimension
    }

    fn value(&self, x: &[f64]) -> f64 {
        if x.iter().any(|entry| entry.is_nan()) {
            f64::NAN
        } else {
            self.joint.at(self.agent, x).values[self.agent]
        }
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        let d = x.len();
        out.fill(f64::NAN);
        if x.iter().any(|entry| entry.is_nan()) {
            return;
        }
        if let Some(own) = self.joint.calls().rehearsals.get_mut(self.agent) {
            match own.answers[own.used..].split_at_checked(d) {
                _ if own.wanted.is_some() => {}
                Some((point, gradient)) if point == x => {
                    out.copy_from_slice(&gradient[..d]);
                    own.used += 2 * d;
                }
                _ => own.wanted = Some(x.into()),
            }
            return;
        }
        out.copy_from_slice(&self.joint.at(self.agent, x).gradients[self.agent * d..][..d]);
    }

    fn lower_bound(&self) -> Option<f64> {
        self.lower_bound
    }

    /// Little, since threads would only wait for each other.
    fn work(&self) -> usize {
        self.dimension()
    }
}

impl Problem {
    /// The problem of so many `agents` with points of this `dimension`, whose losses one `function`
    /// gives together. A step of an [`Algorithm`](crate::algorithms::Algorithm) calls it once for
    /// each gradient that an agent takes. No loss falls below `lower_bound`, if there is one.
    pub fn from_joint_function(
        function: Arc<JointFunction>,
        (agents, dimension): (usize, usize),
        lower_bound: Option<f64>,
    ) -> Result<Self, Error> {
        lower_bound
            .map(|bound| nonnegative("the size of `lower_bound`", bound.abs()))
            .transpose()?;
        let bytes = agents as f64 * (400.0 + 80.0 * dimension as f64);
        crate::memory::require(format_args!("{agents} agents with {dimension} variables"), bytes)?;
        let (points, values) = (vec![f64::NAN; agents * dimension], vec![0.0; agents]);
        let calls = Calls { gradients: points.clone(), points, values, rehearsals: Vec::new() };
        let joint = Arc::new(Joint { function, dimension, calls: Mutex::new(calls) });
        let mut problem =
            Self::new((0..agents).map(|agent| Part { joint: joint.clone(), agent, lower_bound }))?;
        problem.joint = Some(joint);
        Ok(problem)
    }
}
