//! The starts, and what is measured from them.

use proxnet_solvers::algorithms::ConstrainedGpda;
use proxnet_solvers::run::Solver;
use proxnet_solvers::second_order::{Class, Classifier};
use rand::RngExt;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use super::Size;
use super::landscape::{ADMM, ARMS, Arm, BOLD_ADMM, GPDA, Landscape, mean};
use crate::Error;
use crate::harness::{Context, Trial, checkpoints};

/// Minus the curvature at the saddle, in all but the runs that vary it.
pub(super) const DEPTH: f64 = 0.5;
/// The standard deviation of a random start.
pub(super) const SPREAD: f64 = 2.0;
/// A run has settled once both residuals are below this.
pub(super) const SETTLED: f64 = 1e-9;
/// A run has escaped once the mean p is this far from the saddle.
pub(super) const ESCAPED: f64 = 0.01;
/// The distances from the saddle's stable manifold at which escapes start.
pub(super) const OFFSETS: [f64; 5] = [1e-4, 1e-6, 1e-8, 1e-10, 1e-12];
/// The factor on the p of the start that is drawn beside the stable manifold.
pub(super) const NEARNESS: f64 = 1e-6;

const ESCAPES: [(Arm, f64); 5] =
    [(GPDA, DEPTH), (ADMM, DEPTH), (BOLD_ADMM, DEPTH), (GPDA, 0.1), (GPDA, 0.02)];

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Start {
    /// x and λ at random, as the theorem asks.
    Random,
    /// The same x, with λ = 0.
    ZeroDuals,
    /// The random start with every p entry 0, which is on the saddle's stable manifold.
    Manifold,
}

pub(super) const STARTS: [Start; 3] = [Start::Random, Start::ZeroDuals, Start::Manifold];

/// Where one run ended.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Ending {
    pub class: Class,
    /// The first checkpoint at which it had settled; +∞ if there is none.
    pub settled: f64,
    pub mean: [f64; 2],
}

/// The trials of one arm from one kind of start.
pub(super) struct Endings {
    pub arm: Arm,
    pub start: Start,
    pub trials: Vec<Ending>,
}

impl Endings {
    pub fn count(&self, class: Class) -> usize {
        self.trials.iter().filter(|ending| ending.class == class).count()
    }
}

/// The escapes of one arm from one saddle, for each of [`OFFSETS`].
pub(super) struct Escapes {
    pub arm: Arm,
    pub depth: f64,
    /// z − 1.
    pub growth: f64,
    /// The iterations taken; +∞ beyond twice the prediction.
    pub measured: Vec<f64>,
}

impl Escapes {
    /// The iterations in which a factor of z each takes an offset to [`ESCAPED`].
    pub fn predicted(&self) -> [f64; OFFSETS.len()] {
        OFFSETS.map(|offset| (ESCAPED / offset).ln() / self.growth.ln_1p())
    }

    fn budgets(&self) -> [u64; OFFSETS.len()] {
        self.predicted().map(|iterations| (2.0 * iterations) as u64)
    }
}

/// The mean (p, q) along a run.
pub(super) type Path = Vec<(f64, f64)>;

pub(super) struct Results {
    pub endings: Vec<Endings>,
    pub escapes: Vec<Escapes>,
    /// For GPDA and for gradient ADMM, each trial's paths: from its random start, from the
    /// manifold, and from beside it.
    pub paths: Vec<Vec<[Path; 3]>>,
}

pub(super) const DRAWN: [Arm; 2] = [GPDA, ADMM];

pub(super) fn measure(context: &Context<'_>, size: Size) -> Result<Results, Error> {
    let cases: Vec<_> = ARMS.into_iter().flat_map(|arm| STARTS.map(|start| (arm, start))).collect();
    let endings = context.trials(&cases, size.trials, mean_length(&ARMS), ending)?;
    let paths = context.trials(&DRAWN, size.paths, 3 * mean_length(&DRAWN), paths)?;
    let endings =
        cases.into_iter().zip(endings).map(|((arm, start), trials)| Endings { arm, start, trials });
    Ok(Results { endings: endings.collect(), escapes: escapes(context)?, paths })
}

fn mean_length(arms: &[Arm]) -> u64 {
    arms.iter().map(|arm| arm.iterations).sum::<u64>() / arms.len() as u64
}

/// The trial's random start, with its p entries and its duals multiplied by these factors.
fn started<'a>(
    landscape: &'a Landscape,
    trial: &Trial<'_>,
    p_factor: f64,
    dual_factor: f64,
) -> Result<ConstrainedGpda<'a>, Error> {
    let entries = |purpose, factor: f64| {
        let mut rng = trial.stream(purpose);
        move |is_p| {
            factor
                * SPREAD
                * rng.sample::<f64, _>(StandardNormal)
                * if is_p { p_factor } else { 1.0 }
        }
    };
    Ok(landscape.solver(entries("start", 1.0), entries("duals", dual_factor))?)
}

fn ending(&(arm, start): &(Arm, Start), trial: &Trial<'_>) -> Result<Ending, Error> {
    let landscape = Landscape::new(arm, DEPTH)?;
    let kept = |unless| f64::from(start != unless);
    let mut solver = started(&landscape, trial, kept(Start::Manifold), kept(Start::ZeroDuals))?;
    let checkpoints = checkpoints(arm.iterations, arm.iterations as usize / 400);
    let [residuals] = trial.trace(&mut solver, &checkpoints, |solver| {
        [solver.stationarity().max(solver.consensus_error())]
    })?;
    let settled = residuals.iter().position(|&residual| residual < SETTLED);
    let test = Classifier::default().tolerance(SETTLED);
    Ok(Ending {
        class: test.classify_constrained(&landscape.problem, solver.point(0))?.class,
        settled: settled.map_or(f64::INFINITY, |index| checkpoints[index] as f64),
        mean: mean(solver.point(0)),
    })
}

fn paths(&arm: &Arm, trial: &Trial<'_>) -> Result<[Path; 3], Error> {
    let landscape = Landscape::new(arm, DEPTH)?;
    // Paths bend most at their start, so the gaps grow.
    let gaps = std::iter::successors(Some(0), |r| Some(r + 1 + r / 25));
    let checkpoints: Vec<u64> =
        gaps.take_while(|&r| r < arm.iterations).chain([arm.iterations]).collect();
    let path = |p_factor| -> Result<Path, Error> {
        let mut solver = started(&landscape, trial, p_factor, 1.0)?;
        let [p, q] = trial.trace(&mut solver, &checkpoints, |solver| mean(solver.point(0)))?;
        Ok(p.into_iter().zip(q).collect())
    };
    Ok([path(1.0)?, path(0.0)?, path(NEARNESS)?])
}

/// Nothing here is random, so each case is one trial.
fn escapes(context: &Context<'_>) -> Result<Vec<Escapes>, Error> {
    let plan = |(arm, depth)| -> Result<Escapes, Error> {
        Ok(Escapes {
            arm,
            depth,
            growth: Landscape::new(arm, depth)?.growth()?,
            measured: Vec::new(),
        })
    };
    let planned = ESCAPES.into_iter().map(plan).collect::<Result<Vec<_>, _>>()?;
    let length = planned.iter().flat_map(Escapes::budgets).sum::<u64>() / planned.len() as u64;
    let measured = context.trials(&planned, 1, length, |plan, trial| {
        let landscape = Landscape::new(plan.arm, plan.depth)?;
        let time = |(offset, budget): (f64, u64)| {
            let mut solver = landscape.solver(|is_p| if is_p { offset } else { 0.0 }, |_| 0.0)?;
            let [p] = trial
                .trace(&mut solver, &checkpoints(budget, 1), |solver| [mean(solver.point(0))[0]])?;
            Ok(p.iter().position(|p| p.abs() >= ESCAPED).map_or(f64::INFINITY, |r| r as f64))
        };
        OFFSETS.into_iter().zip(plan.budgets()).map(time).collect::<Result<Vec<_>, Error>>()
    })?;
    let plans = planned.into_iter().zip(measured.into_iter().flatten());
    Ok(plans.map(|(plan, measured)| Escapes { measured, ..plan }).collect())
}
