//! The reference solver, for one machine.

mod hessian;
mod model;

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use nalgebra::DVector;

use self::hessian::Hessian;
use self::model::{Entry, minimise};
use crate::algorithms::prelude::*;
use crate::ranks::Ranks;
use crate::run::{Run, Snapshot, Status};

/// The working set has room for this many entries, or for some times those that are free.
const LEAST_ROOM: usize = 256;
const GROWTH: usize = 7;

/// The share of the predicted fall that a step must achieve.
const SUFFICIENT: f64 = 1e-4;

/// The line search shortens a step so many times by a factor of 3, which is to 1e-19.
const MAX_SHORTENINGS: i32 = 40;

/// A fall of this share of the objective cannot be told from rounding.
const UNSEEN: f64 = 1e-13;

/// From this much work in a gradient on, threads share each pass over the rows.
const SHARED_WORK: usize = 1_000_000;

/// Proximal Newton (Lee, Sun and Saunders, 2014) with a working set, on the sum of all losses.
///
/// ```text
/// z  = argmin ∇f(x)'(z − x) + (z − x)'∇²f(x)(z − x)/2 + h(z),    x⁺ = x + t (z − x)
/// ```
///
/// Only the working set moves: the entries at no kink or bound of h, and the others that most want to
/// leave theirs. A line search chooses t. It is no distributed method: a server holds the Hessian.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Newton {}

impl Newton {
    /// `newton`. It has no keys.
    pub fn algorithm() -> Algorithm<Self, Self> {
        let summary =
            "centralised proximal Newton with working sets; the reference for one machine";
        let info = Info::new("newton", summary).taking(Links::Centre, Terms::Entrywise);
        let info = Info { main: None, ..info };
        Algorithm::new(
            info,
            move |_, on, _| info.check_terms(&on.problem).map(|()| Self {}),
            |_, on| {
                Ok(Box::new(NewtonSolver::new(&on.problem, on.start.column_mean().as_slice())?))
            },
        )
    }

    /// Whether it should find the minimum: the task is consensus, and the problem is convex, has no
    /// ball, and is not a function of unknown precision.
    pub fn suits(on: &Instance) -> bool {
        let problem = &on.problem;
        on.is_consensus()
            && problem.joint.is_none()
            && problem.prox().is_entrywise()
            && problem.weak_convexity() == 0.0
    }

    /// The least objective in the stated units, if the method [suits](Self::suits) and reaches it to
    /// rounding within 100 iterations and 20000 passes, and before any `interrupt`. Collective.
    pub fn optimum(on: &Instance, interrupt: Option<&AtomicBool>) -> Option<f64> {
        let origin = Self::suits(on).then(|| vec![0.0; on.problem.dimension()])?;
        let run = Run::default().iterations(100).tolerance(1e-11);
        let run = run.work_limit(20_000 * on.problem.agents() as u64);
        let run = interrupt.iter().fold(run, |run, flag| run.interrupt(flag));
        let run = run.measuring(&on.problem, &on.form, Default::default());
        let outcome = run.solve(&mut NewtonSolver::new(&on.problem, &origin).ok()?).ok()?;
        (outcome.status == Status::Converged).then_some(outcome.last.objective)
    }
}

struct NewtonSolver<'a> {
    problem: &'a Problem,
    x: Vec<f64>,
    /// The objective at x, or NaN if it has not been needed.
    value: f64,
    /// At x, once it has been needed.
    gradient: OnceLock<Vec<f64>>,
    /// The residual at the start, by which later steps know how accurate to be.
    first_residual: f64,
    /// Whether a line search has failed, as it would again.
    is_stuck: bool,
    iteration: u64,
    cost: Cost,
}

impl<'a> NewtonSolver<'a> {
    fn new(problem: &'a Problem, start: &[f64]) -> Result<Self, Error> {
        crate::memory::require_state(problem.ranks(), 0.0, start.len())?;
        let mut x = start.to_vec();
        problem.prox().apply(0.0, &mut x, &mut start.to_vec());
        let (gradient, first_residual, is_stuck, iteration, cost) = Default::default();
        Ok(Self {
            problem,
            x,
            value: f64::NAN,
            gradient,
            first_residual,
            is_stuck,
            iteration,
            cost,
        })
    }

    fn move_to(&mut self, x: Vec<f64>, value: f64) {
        (self.x, self.value, self.gradient) = (x, value, OnceLock::new());
    }

    fn gradient(&self) -> &[f64] {
        self.gradient.get_or_init(|| self.problem.gradient(&self.x))
    }

    /// Counts so many `passes` over the data, in `rounds` in which each agent gets and returns a
    /// vector for each pass.
    fn count(&mut self, passes: usize, rounds: usize, length: usize) {
        self.problem.rows.iter().for_each(|&rows| self.cost.evaluate(passes as u64, rows));
        self.cost.send(2 * self.problem.agents() * passes * length);
        self.cost.rounds += rounds as u64;
    }

    /// The model of least squares is exact, so one step with all entries ends the work.
    fn is_solved_at_once(&self) -> bool {
        self.x.len() <= LEAST_ROOM && self.problem.has_quadratic_losses()
    }

    fn value_at(&mut self, x: &[f64]) -> f64 {
        self.count(1, 1, x.len());
        self.problem.objective(x)
    }

    /// On a convex problem the start decides only the work. The origin is usually nearer than a random
    /// point, and its working set is small.
    fn try_origin(&mut self) {
        let mut origin = vec![0.0; self.x.len()];
        self.problem.prox().apply(0.0, &mut origin, &mut self.x.clone());
        if origin == self.x || self.problem.weak_convexity() > 0.0 {
            return;
        }
        let (start, there) = (self.x.clone(), self.value_at(&origin));
        self.value = self.value_at(&start);
        if there < self.value || self.value.is_nan() {
            self.move_to(origin, there);
        }
    }

    /// Moves x toward z, where the objective should be less by this `fall`.
    fn search(&mut self, z: Vec<f64>, fall: f64) {
        let x = std::mem::take(&mut self.x);
        if self.value.is_nan() {
            self.value = self.value_at(&x);
        }
        for length in (0..MAX_SHORTENINGS).map(|k| 3_f64.powi(-k)) {
            let between =
                |(x, z): (&f64, &f64)| if length == 1.0 { *z } else { x + length * (z - x) };
            let point: Vec<_> = x.iter().zip(&z).map(between).collect();
            let value = self.value_at(&point);
            if value <= self.value - SUFFICIENT * length * fall + UNSEEN * self.value.abs() {
                return self.move_to(point, value);
            }
        }
        (self.x, self.is_stuck) = (x, true);
    }
}

/// The entries that may move, in ascending order. The others are at a kink or a bound.
fn working_set(entries: &[Entry], takes_all: bool) -> Vec<usize> {
    let (mut chosen, mut waiting): (Vec<_>, Vec<_>) =
        (0..entries.len()).partition(|&j| takes_all || entries[j].is_free());
    waiting.retain(|&j| entries[j].residual() != 0.0);
    let room = if 2 * chosen.len() <= LEAST_ROOM {
        LEAST_ROOM - chosen.len()
    } else {
        GROWTH * chosen.len()
    };
    if waiting.len() > room {
        let urge = |&j: &usize| entries[j].residual().abs();
        waiting.select_nth_unstable_by(room, |a, b| urge(b).total_cmp(&urge(a)).then(a.cmp(b)));
        waiting.truncate(room);
    }
    chosen.append(&mut waiting);
    chosen.sort();
    chosen
}

impl Solver for NewtonSolver<'_> {
    fn step(&mut self) -> Result<(), Error> {
        self.iteration += 1;
        if self.is_stuck {
            return Ok(());
        }
        if self.iteration == 1 && !self.is_solved_at_once() {
            self.try_origin();
        }
        let (problem, prox, dimension) = (self.problem, self.problem.prox(), self.x.len());
        let gradient = self.gradient().to_vec();
        self.count(1, 1, dimension);
        finite("the gradient", &gradient)?;
        let entries: Vec<_> =
            (0..dimension).map(|j| Entry::new(prox.on_entry(j), self.x[j], gradient[j])).collect();
        let residual = entries.iter().map(|entry| entry.residual().powi(2)).sum::<f64>().sqrt();
        if residual == 0.0 {
            return Ok(());
        }
        self.first_residual = self.first_residual.max(residual);
        let is_quadratic = problem.has_quadratic_losses();
        let columns = working_set(&entries, self.is_solved_at_once());
        let hessian = Hessian::new(problem, (&self.x, &gradient), &columns);
        let mut moved: Vec<_> = columns.iter().map(|&j| entries[j]).collect();
        minimise(&hessian, &mut moved, (residual / self.first_residual).sqrt().clamp(1e-3, 0.1));
        let ([passes, rounds], is_exact) = (hessian.work(), is_quadratic && hessian.is_of_rows());
        drop(hessian);
        self.count(passes, rounds, columns.len());

        let (mut z, mut fall) = (self.x.clone(), 0.0);
        for (&j, moved) in columns.iter().zip(&moved) {
            z[j] = moved.at;
            fall += entries[j].fall_to(moved.at);
        }
        if is_exact {
            self.move_to(z, f64::NAN);
        } else {
            self.search(z, fall.max(0.0));
        }
        // The driver would ask for it next, and its time would then count as that of measuring.
        self.gradient();
        Ok(())
    }

    fn iteration(&self) -> u64 {
        self.iteration
    }

    fn agents(&self) -> usize {
        self.problem.agents()
    }

    fn point(&self, _: usize) -> &[f64] {
        &self.x
    }

    fn solution(&self) -> DVector<f64> {
        DVector::from_column_slice(&self.x)
    }

    fn farthest(&self, distance: &dyn Fn(&[f64]) -> f64) -> f64 {
        distance(&self.x)
    }

    fn objective(&self) -> f64 {
        if self.value.is_nan() { self.problem.objective(&self.x) } else { self.value }
    }

    fn stationarity(&self) -> f64 {
        self.problem.prox().residual(&self.x, self.gradient()).0
    }

    fn known_gradient(&self) -> Option<&[f64]> {
        Some(self.gradient())
    }

    fn cost(&self) -> Cost {
        self.cost
    }

    fn threads(&self) -> usize {
        if self.problem.work() < SHARED_WORK { 1 } else { rayon::current_num_threads() }
    }

    fn check_interval(&self) -> u64 {
        1
    }

    fn ranks(&self) -> &Ranks {
        self.problem.ranks()
    }

    fn snapshot(&self) -> Result<Snapshot, Error> {
        let numbers = [&self.x[..], &[self.value, self.first_residual]].concat();
        Ok(Snapshot {
            iteration: self.iteration,
            cost: self.cost,
            numbers,
            counters: vec![self.is_stuck.into()],
        })
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        snapshot.fits(self.x.len() + 2, 1)?;
        let (x, rest) = snapshot.numbers.split_at(self.x.len());
        self.move_to(x.to_vec(), rest[0]);
        self.first_residual = rest[1];
        (self.iteration, self.cost, self.is_stuck) =
            (snapshot.iteration, snapshot.cost, snapshot.counters[0] != 0);
        Ok(())
    }
}
