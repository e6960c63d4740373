//! Measuring an iterate in the stated units and in scaled ones, and deciding whether it is a solution.

use std::cell::RefCell;

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use super::Solver;
use crate::kernels::distance;
use crate::problem::{Problem, Prox, Toward};

/// A scaled gap of this size, relative to the point, is rounding whatever the method.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Up to this size it is rounding if it has stopped falling. Duals, trackers and inner solvers all
/// leave more than one gradient does.
const ACCUMULATED_ROUNDING: f64 = 1e-11;

/// A point counts as no larger than this, so that rounding cannot excuse a run that is far astray.
const LARGEST_SIZE: f64 = 1e5;

/// When a run has converged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Criterion {
    /// Stationarity and consensus error are within the tolerance both in the stated units and in the
    /// [scaled ones](Problem::units), or they are at the level of rounding.
    #[default]
    Scaled,
    /// They are within the tolerance in the stated units.
    Absolute,
}

/// The scaled gap when it last halved, and the iteration at which it did.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Halving(f64, u64);

/// The measures of a point.
pub(super) struct Reading {
    /// In the solver's variables. Absent if the solver measured its own solution.
    pub point: Option<DVector<f64>>,
    /// Stationarity and consensus error, in the stated units.
    pub stated: [f64; 2],
    /// The larger of the two in scaled units, or 0 if the criterion ignores them.
    pub scaled_gap: f64,
    /// The largest scaled entry, but at least 1.
    size: f64,
    /// The point with 0 wherever a proximal step gives 0 or only rounding is left, if that is another one.
    sparse: Option<DVector<f64>>,
    /// False if it was taken at such a point.
    is_solution: bool,
}

pub(super) struct Gauge<'a> {
    /// Absent if the solver's own measures are all that count.
    problem: Option<&'a Problem>,
    /// The nonsmooth terms in the stated and in the scaled variables, if the task is consensus.
    proxes: Option<[Prox; 2]>,
    criterion: Criterion,
    pub halving: Option<Halving>,
}

/// Unlike `f64::max`, it keeps a NaN.
fn larger([a, b]: [f64; 2]) -> f64 {
    if a.is_nan() || a > b { a } else { b }
}

impl<'a> Gauge<'a> {
    /// `measured` is the problem, whether the task is consensus, and the criterion.
    pub fn new(measured: Option<(&'a Problem, bool, Criterion)>, halving: Option<Halving>) -> Self {
        let criterion = measured.map_or(Criterion::Absolute, |(.., criterion)| criterion);
        let measured = measured.filter(|(problem, ..)| {
            criterion == Criterion::Scaled
                || problem.is_preconditioned()
                || !problem.places.is_empty()
        });
        let proxes = measured.filter(|&(_, is_consensus, _)| is_consensus).map(|(problem, ..)| {
            let own = problem.prox();
            problem
                .stated_prox
                .map_or_else(|| [own, problem.units().scaled_prox(own)], |it| [it, own])
        });
        Self { problem: measured.map(|it| it.0), proxes, criterion, halving }
    }

    /// At the solver's solution.
    pub fn read(&self, solver: &dyn Solver) -> Reading {
        self.read_at(solver, None)
    }

    fn read_at(&self, solver: &dyn Solver, at: Option<DVector<f64>>) -> Reading {
        let own = || [solver.stationarity(), solver.consensus_error()];
        let Some(problem) = self.problem else {
            return Reading {
                point: None,
                stated: own(),
                scaled_gap: 0.0,
                size: 1.0,
                sparse: None,
                is_solution: true,
            };
        };
        let (is_solution, point) = (at.is_none(), at.unwrap_or_else(|| solver.solution()));
        let (units, is_scaled) = (problem.units(), problem.is_preconditioned());
        let toward = if is_scaled { Toward::Stated } else { Toward::Scaled };
        let convert = |scale: f64, size: f64| if is_scaled { size * scale } else { size / scale };
        let mut other = point.clone();
        let (own, converted, sparse) = if let Some([stated, scaled]) = self.proxes {
            let known = solver.known_gradient().filter(|_| is_solution);
            let mut gradient = known.map_or_else(|| problem.gradient(point.as_slice()), Vec::from);
            let [own_prox, other_prox] =
                if is_scaled { [scaled, stated] } else { [stated, scaled] };
            let (stationarity, moved) = own_prox.residual(point.as_slice(), &gradient);
            units.convert_point(toward, other.as_mut_slice());
            units.convert_gradient(toward, &mut gradient);
            let (other_stationarity, other_moved) =
                other_prox.residual(other.as_slice(), &gradient);

            let spread = match is_solution {
                true => solver.consensus_error(),
                false => solver.farthest(&|agent| distance(agent, point.as_slice())),
            };
            let other_spread = units.common_scale().map(|scale| convert(scale, spread));
            let other_spread = other_spread.unwrap_or_else(|| {
                let scratch = RefCell::new(gradient);
                solver.farthest(&|agent| {
                    units.converted_distance(
                        toward,
                        [agent, point.as_slice()],
                        &mut scratch.borrow_mut(),
                    )
                })
            });
            let moved = if is_scaled { moved } else { other_moved };
            let vanishes = |j: usize| {
                let is_noise = is_scaled && point[j].abs() < 100.0 * ROUNDING;
                is_noise || moved.as_ref().is_some_and(|moved| moved[j] == 0.0)
            };
            let sparse = point.map_with_location(|j, _, x| if vanishes(j) { 0.0 } else { x });
            (
                [stationarity, spread],
                [other_stationarity, other_spread],
                (sparse != point).then_some(sparse),
            )
        } else {
            // With x = sz and F = cG, a unit step in x is a step of c/s² in z.
            let (scale, own) = (units.largest_scale(), own());
            let stationarity =
                solver.stationarity_with_step(convert(units.objective() / (scale * scale), 1.0));
            other.apply(|entry| *entry = convert(scale, *entry));
            (own, [stationarity, own[1]].map(|size| convert(scale, size)), None)
        };
        let (stated, scaled) = if is_scaled { (converted, own) } else { (own, converted) };
        let size = if is_scaled { point.amax() } else { other.amax() }.clamp(1.0, LARGEST_SIZE);
        let scaled_gap = if self.criterion == Criterion::Scaled { larger(scaled) } else { 0.0 };
        Reading { point: Some(point), stated, scaled_gap, size, sparse, is_solution }
    }

    /// The measures of the iterate, and whether they meet the `tolerance`. Those of a solution are
    /// taken at a point whose vanishing entries are exactly 0, which a mean of agents' points is not.
    pub fn test(&mut self, solver: &dyn Solver, tolerance: f64) -> (Reading, bool) {
        let mut reading = self.read(solver);
        if self.criterion == Criterion::Absolute {
            let is_met = reading.gap() <= tolerance;
            return (reading, is_met);
        }
        let iteration = solver.iteration();
        let earlier = self.halving.filter(|&Halving(gap, _)| 2.0 * reading.scaled_gap >= gap);
        let Halving(_, since) =
            *self.halving.insert(earlier.unwrap_or(Halving(reading.scaled_gap, iteration)));
        // A run that has come this far has halved its gap over 30 times, so a fifth of it is a long wait.
        let has_stalled = iteration - since >= (since / 4).max(5 * solver.check_interval());
        let level = if has_stalled { ACCUMULATED_ROUNDING } else { ROUNDING };
        let is_met = |it: &Reading| it.gap() <= tolerance || it.scaled_gap <= level * it.size;
        if is_met(&reading)
            && let Some(sparse) = reading.sparse.take()
        {
            reading = self.read_at(solver, Some(sparse));
        }
        let is_met = is_met(&reading);
        (reading, is_met)
    }

    /// The objective at the point of a `reading`, in the stated units.
    pub fn objective(&self, solver: &dyn Solver, reading: &Reading) -> f64 {
        let Some(problem) = self.problem else { return solver.objective() };
        let is_known = reading.is_solution && solver.known_gradient().is_some();
        let own = match reading.point.as_ref().filter(|_| self.proxes.is_some() && !is_known) {
            Some(point) => problem.objective(point.as_slice()),
            None => solver.objective(),
        };
        if problem.is_preconditioned() { own * problem.units().objective() } else { own }
    }

    /// One of the solver's points, in the stated variables.
    pub fn stated(&self, point: &DVector<f64>) -> DVector<f64> {
        self.problem.map_or_else(|| point.clone(), |it| it.to_stated(point.as_slice()).into())
    }
}

impl Reading {
    pub fn is_of_solution(&self) -> bool {
        self.is_solution
    }

    /// What the tolerance bounds.
    pub fn gap(&self) -> f64 {
        larger([larger(self.stated), self.scaled_gap])
    }
}
