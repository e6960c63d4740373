//! Running every method on every batching.

use proxnet_solvers::Schedule;
use proxnet_solvers::algorithms::{
    FiniteSum, NesttE, NesttG, NesttParameters, PickMethod, PickSolver, Saga, Sampling, Sgd,
    TwoDrawSaga,
};
use rand::RngExt;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Size;
use super::counts::{self, Counts};
use super::data::{BATCHES, Batches, Data};
use super::printed::{AGENTS, FIGURE};
use crate::Error;
use crate::harness::{Context, Spread, Trial};

/// How much larger the retuned step of NESTT-G is.
pub(super) const BOLDER: f64 = 10.0;

/// Of NESTT-E's inner solver, where the Gram matrices are too large to factorise.
pub(super) const INNER_TOLERANCE: f64 = 1e-6;

/// The indices in [`AGENTS`] at which the gap is measured after every pass.
pub(super) const TRACED: [usize; 2] = [FIGURE, 0];

/// A method with its parameters. The first four are those of Table 2.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Arm {
    Sgd,
    NesttE,
    NesttG,
    Saga,
    OneDrawSaga,
    BolderNesttG,
    UnitAlpha,
    SmallerEta,
}

/// All but the last two run for every number of agents.
pub(super) const ARMS: [Arm; 8] = [
    Arm::Sgd,
    Arm::NesttE,
    Arm::NesttG,
    Arm::Saga,
    Arm::OneDrawSaga,
    Arm::BolderNesttG,
    Arm::UnitAlpha,
    Arm::SmallerEta,
];

pub(super) fn arms_at(index: usize) -> &'static [Arm] {
    if index == FIGURE { &ARMS } else { &ARMS[..6] }
}

impl Arm {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sgd => "SGD",
            Self::NesttE => "NESTT-E (α = 10)",
            Self::NesttG => "NESTT-G",
            Self::Saga => "SAGA (two draws)",
            Self::OneDrawSaga => "SAGA (one draw)",
            Self::BolderNesttG => "NESTT-G (retuned step)",
            Self::UnitAlpha => "NESTT-E (α = 1)",
            Self::SmallerEta => "NESTT-E (α = 10; retuned η)",
        }
    }

    fn steps_in_a_pass(self, agents: usize) -> u64 {
        agents as u64 / if self == Self::Saga { 2 } else { 1 }
    }
}

/// One problem of one trial.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Cell {
    /// The mean L_i of the first half of the agents over that of the second.
    pub lipschitz_ratio: f64,
    /// For each arm, the gap after every pass, or only after the last.
    pub gaps: Vec<Vec<f64>>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Measured {
    /// The least and the greatest of Γ.
    pub eigenvalues: [f64; 2],
    pub counts: Counts,
    /// By batching, then by number of agents.
    pub cells: [[Cell; 5]; 2],
}

pub(super) struct Results(pub Vec<Measured>);

impl Results {
    pub fn spread(&self, value: impl Fn(&Measured) -> f64) -> Spread {
        Spread::median(self.0.iter().map(value))
    }

    fn curves(&self, arm: Arm, batches: Batches, index: usize) -> impl Iterator<Item = &Vec<f64>> {
        self.0
            .iter()
            .filter_map(move |trial| trial.cells[batches as usize][index].gaps.get(arm as usize))
    }

    /// Each trial's last gap.
    pub fn last_of_trials(&self, arm: Arm, batches: Batches, index: usize) -> Vec<f64> {
        self.curves(arm, batches, index).filter_map(|curve| curve.last().copied()).collect()
    }

    pub fn last(&self, arm: Arm, batches: Batches, index: usize) -> Spread {
        Spread::median(self.last_of_trials(arm, batches, index))
    }

    /// The gap at the start and after every pass, for an index in [`TRACED`].
    pub fn history(&self, arm: Arm, batches: Batches, index: usize) -> Vec<Spread> {
        let curves = || self.curves(arm, batches, index);
        let length = curves().map(Vec::len).min().unwrap_or(0);
        (0..length).map(|pass| Spread::median(curves().map(|curve| curve[pass]))).collect()
    }
}

/// The steps of all the arms on one problem.
fn steps(size: Size, index: usize) -> u64 {
    size.passes * arms_at(index).iter().map(|arm| arm.steps_in_a_pass(AGENTS[index])).sum::<u64>()
}

pub(super) fn measure(context: &Context<'_>, size: Size) -> Result<Results, Error> {
    let of_batching: u64 = (0..AGENTS.len()).map(|index| steps(size, index)).sum();
    let iterations = BATCHES.len() as u64 * of_batching;
    // One case, so that a trial holds one problem at a time.
    let trials =
        context.trials(&[()], size.trials, iterations, |(), trial| run_trial(trial, size))?;
    Ok(Results(trials.into_iter().flatten().collect()))
}

fn run_trial(trial: &Trial<'_>, size: Size) -> Result<Measured, Error> {
    let (data, mut measured, mut dealt) = (Data::new(trial, size), Measured::default(), Vec::new());
    for batches in BATCHES {
        // Each dealing is made from the one before. A resumed run goes the same way, for the same bits.
        let mut to_deal = AGENTS.into_iter().rev();
        dealt.clear();
        let mut deal_up_to = |agents: usize, dealt: &mut Vec<_>| {
            while dealt.len() != agents
                && let Some(next) = to_deal.next()
            {
                *dealt = data.deal(batches, next, std::mem::take(dealt))?;
            }
            Ok::<_, Error>(())
        };
        for (index, &agents) in AGENTS.iter().enumerate().rev() {
            let name = format!("{} {agents}", batches.name());
            measured.cells[batches as usize][index] =
                trial.part(&name, steps(size, index), || {
                    deal_up_to(agents, &mut dealt)?;
                    run_cell(trial, size, FiniteSum::new(&data.problem(&dealt)?), batches, index)
                })?;
        }
        if batches == Batches::Uniform {
            measured.eigenvalues = trial.part("eigenvalues", 0, || {
                deal_up_to(AGENTS[0], &mut dealt)?;
                Ok(data.whole(std::mem::take(&mut dealt))?.extreme_eigenvalues())
            })?;
        }
    }
    Ok(Measured { counts: counts::measure(trial)?, ..measured })
}

fn run_cell(
    trial: &Trial<'_>,
    size: Size,
    sum: FiniteSum<'_>,
    batches: Batches,
    index: usize,
) -> Result<Cell, Error> {
    let (agents, seed) = (AGENTS[index], trial.stream("picks").random());
    let sampling = match batches {
        Batches::Uniform => Sampling::uniform(agents, seed),
        Batches::NonUniform => Sampling::sqrt_lipschitz(&sum, seed),
    }?;
    let beta = 1.0 / (3.0 * sum.constants().map(f64::sqrt).sum::<f64>().powi(2));
    let first_pass = if TRACED.contains(&index) { 0 } else { size.passes };
    let race = Race { trial, sum, sampling, beta, passes: first_pass..=size.passes };
    let gaps = arms_at(index).par_iter().with_max_len(1).map(|&arm| race.run(arm));
    let half = |skipped| sum.constants().skip(skipped).take(agents / 2).sum::<f64>();
    Ok(Cell { lipschitz_ratio: half(0) / half(agents / 2), gaps: gaps.collect::<Result<_, _>>()? })
}

/// What the arms share on one problem.
struct Race<'a> {
    trial: &'a Trial<'a>,
    sum: FiniteSum<'a>,
    sampling: Sampling,
    /// That of (2.14), which every gap uses.
    beta: f64,
    /// Those after which the gap is measured.
    passes: std::ops::RangeInclusive<u64>,
}

impl Race<'_> {
    fn run(&self, arm: Arm) -> Result<Vec<f64>, Error> {
        let agents = self.sum.problem().agents() as f64;
        let largest = agents * self.sum.constants().fold(0.0, f64::max);
        let saga_step = 1.0 / (3.0 * largest * agents.powf(2.0 / 3.0));
        let gradient = |step| NesttParameters::for_step(step, &self.sampling).map(NesttG::new);
        let exact = |eta_scale, alpha| {
            NesttE::new(NesttParameters::scaled(&self.sum, eta_scale, alpha)?)
                .with_inner_tolerance(INNER_TOLERANCE)
        };
        match arm {
            Arm::Sgd => self.trace(arm, Sgd::new(Schedule::InverseSqrt { scale: 1.0 / largest })?),
            Arm::NesttE => self.trace(arm, exact(3.0, 10.0)?),
            Arm::NesttG => self.trace(arm, gradient(self.beta)?),
            Arm::Saga => self.trace(arm, TwoDrawSaga::new(saga_step)?),
            Arm::OneDrawSaga => self.trace(arm, Saga::new(saga_step)?),
            Arm::BolderNesttG => self.trace(arm, gradient(BOLDER * self.beta)?),
            Arm::UnitAlpha => self.trace(arm, exact(3.0, 1.0)?),
            Arm::SmallerEta => self.trace(arm, exact(1.01, 10.0)?),
        }
    }

    fn trace(&self, arm: Arm, method: impl PickMethod) -> Result<Vec<f64>, Error> {
        let problem = self.sum.problem();
        let start = vec![0.0; problem.dimension()];
        let mut solver = PickSolver::new(method, self.sum, self.sampling.clone(), &start)?;
        let steps = arm.steps_in_a_pass(problem.agents());
        let checkpoints: Vec<u64> = self.passes.clone().map(|pass| pass * steps).collect();
        let [gaps] = self.trial.trace(&mut solver, &checkpoints, |solver| {
            [self.sum.gap(self.beta, solver.centre())]
        })?;
        Ok(gaps)
    }
}
