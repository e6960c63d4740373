//! Running one algorithm, and its result as JSON and as messages.

use std::time::Duration;

use proxnet_solvers::instruction_set;
use proxnet_solvers::ranks::Traffic;
use proxnet_solvers::run::{Checkpoint, Outcome, Progress, Record, Status};
use proxnet_solvers::second_order::{Class, SecondOrder};
use proxnet_theory::{Certificate, Guarantee};
use serde_json::{Map, Value, json};

use super::attempts::{BackOff, UNBOUNDED};
use super::second_order;
use crate::algorithms::Prepared;
use crate::failure::{At, Exit, Failure};
use crate::spec::{Setup, Spec};
use crate::terminal::{defer_interrupts, progress_bar};

/// The agents' points are left out of the JSON above this many numbers.
pub const MAX_LISTED_NUMBERS: usize = 1_000_000;

pub struct Solved {
    pub algorithm: String,
    pub outcome: Outcome,
    pub parameters: Map<String, Value>,
    pub guarantee: Guarantee,
    pub certificate: Option<Certificate>,
    pub second_order: Option<SecondOrder>,
    pub threads: usize,
    pub ranks: usize,
    /// What passed between the ranks during the run, if there are several.
    pub traffic: Option<Traffic>,
    /// The attempts before this one.
    pub back_offs: Vec<BackOff>,
    /// The consensus error that a constant gamma leaves.
    bias: Option<f64>,
    /// Whether PCA ended at 0, which is stationary whatever the data.
    collapsed: bool,
    agents: Option<Vec<Vec<f64>>>,
    tolerance: f64,
}

/// What a run keeps besides its result.
#[derive(Clone, Copy)]
pub struct Keep {
    pub trace: bool,
    pub certificate: bool,
}

type Save<'a> = &'a (dyn Fn(Checkpoint) + Sync);

/// Where a run saves its state and how often, and the state that it begins in.
#[derive(Default)]
pub struct Continuity<'a> {
    pub saving: Option<(Option<Duration>, Save<'a>)>,
    pub resumed: Option<&'a Checkpoint>,
    /// The time that earlier attempts took.
    pub spent: Duration,
}

impl Solved {
    pub fn run(
        algorithm: &str,
        prepared: Prepared<'_>,
        spec: &Spec,
        setup: &Setup,
        keep: Keep,
        continuity: Continuity<'_>,
    ) -> Result<Self, Failure> {
        let Prepared { mut solver, parameters, guarantee, certifier, bias } = prepared;
        let mut certifier = certifier
            .filter(|_| keep.certificate)
            .map(|build| build())
            .transpose()
            .at("--certify")?;
        let run = spec.run.driver(keep.trace, continuity.spent).at(spec.place("run"))?;
        let bar = progress_bar(algorithm, run.budget(&*solver));
        let show = |progress: Progress| {
            if !bar.is_hidden() {
                bar.set_position(progress.iteration);
                if let Some(residual) = progress.residual {
                    bar.set_message(format!("residual {residual:.1e}"));
                }
            }
        };
        let run = run.progress(&show).interrupt(defer_interrupts());
        let run = continuity.saving.map_or(run, |(period, save)| run.saving(period, save));
        let run = continuity.resumed.map_or(run, |checkpoint| run.resume(checkpoint));
        let ranks = setup.problem.ranks();
        let traffic_before = ranks.traffic();
        let mut observed = Ok(());
        let outcome = run.observe(&mut *solver, |solver| {
            if let Some(certifier) =
                certifier.as_mut().filter(|_| solver.iteration() > 0 && observed.is_ok())
            {
                observed = certifier.observe(solver);
            }
        });
        let outcome = outcome.at(spec.place("run"))?;
        let traffic = (ranks.size() > 1).then(|| ranks.traffic().since(traffic_before));
        observed.at("--certify")?;
        let certificate = keep
            .certificate
            .then(|| certifier.map(|certifier| certifier.certificate()).unwrap_or_default());
        let listed = solver.agents() * outcome.solution.len() <= MAX_LISTED_NUMBERS;
        Ok(Self {
            algorithm: algorithm.into(),
            parameters,
            guarantee: qualified(guarantee, spec, &outcome, certificate.as_ref()),
            certificate,
            second_order: second_order::classify(setup, &outcome),
            collapsed: spec.is_pca() && outcome.solution.norm() < 1e-6,
            threads: solver.threads(),
            ranks: ranks.size(),
            traffic,
            back_offs: Vec::new(),
            bias: bias.map(|gauge| gauge.read()),
            agents: listed
                .then(|| (0..solver.agents()).map(|agent| solver.point(agent).to_vec()).collect()),
            tolerance: spec.run.tolerance,
            outcome,
        })
    }

    pub fn exit(&self) -> Exit {
        match self.outcome.status {
            Status::Interrupted => Exit::Interrupted,
            _ if self.warning().is_some() => Exit::Unmet,
            _ => Exit::Success,
        }
    }

    fn is_biased(&self) -> bool {
        self.bias.is_some_and(|bias| bias > self.tolerance)
    }

    /// What the user should know of the result.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let saddle = self.second_order.filter(|test| test.class == Class::StrictSaddle).map(|_| {
            format!(
                "{} ended at a saddle point, not a minimum. Try a random start, or another seed",
                self.algorithm
            )
        });
        let collapsed = self.collapsed.then(|| format!("{} ended at 0, which is no principal component. Try another start, or a smaller penalty", self.algorithm));
        let unchecked = self.certificate.iter().flat_map(|certificate| certificate.notes.clone());
        self.warning().into_iter().chain(saddle).chain(collapsed).chain(unchecked)
    }

    /// Why the run did not do what was asked, and what to try.
    fn warning(&self) -> Option<String> {
        let Record { iteration, stationarity, consensus_error, .. } = self.outcome.last;
        let mut causes = Vec::new();
        match self.outcome.status {
            Status::Diverged | Status::IterationLimit if self.outcome.last.objective < UNBOUNDED => causes.push(format!(
                "diverged by iteration {iteration}, downhill: the objective is not bounded below. Add a penalty or a constraint"
            )),
            Status::Diverged => causes.push(format!(
                "diverged by iteration {iteration}. Use a smaller step or a larger penalty (`proxnet bounds` shows the range), and check that the objective is bounded below"
            )),
            Status::StepFailed => causes.extend(self.outcome.failure.iter().map(|cause| format!("failed at iteration {iteration}: {cause}"))),
            Status::IterationLimit | Status::TimeLimit if self.tolerance > 0.0 && self.is_biased() => causes.push(format!(
                "missed the tolerance {:e}: its constant gamma leaves a bias that more iterations will not remove. Its stationarity is {stationarity:.1e} and its consensus error {consensus_error:.1e}. Use a smaller gamma, or pprox-pda-ia",
                self.tolerance
            )),
            status @ (Status::IterationLimit | Status::TimeLimit) if self.tolerance > 0.0 => causes.push(format!(
                "missed the tolerance {:e}: at the {status} its stationarity is {stationarity:.1e} and its consensus error {consensus_error:.1e}. Allow more iterations; unscaled columns and a weak penalty both slow a run",
                self.tolerance
            )),
            _ => {}
        }
        let violation =
            self.certificate.as_ref().and_then(|certificate| certificate.violations.first());
        causes.extend(violation.map(|first| {
            format!("violated {}, {}. Likely cause: {}", first.claim, first.violation, first.cause)
        }));
        (!causes.is_empty()).then(|| format!("{} {}", self.algorithm, causes.join("\nIt also ")))
    }

    /// serde_json writes a number that is not finite as null.
    pub fn json(&self) -> Value {
        let last = self.outcome.last;
        let mut json = json!({
            "algorithm": self.algorithm,
            "status": self.outcome.status,
            "iterations": last.iteration,
            "objective": last.objective,
            "stationarity": last.stationarity,
            "consensus_error": last.consensus_error,
            "parameters": self.parameters,
            "guarantee": self.guarantee,
            "cost": last.cost,
            "solve_seconds": last.seconds,
            "threads": self.threads,
            "ranks": self.ranks,
            "instruction_set": instruction_set(),
            "solution": self.outcome.solution.as_slice(),
        });
        if !self.back_offs.is_empty() {
            json["back_offs"] = json!(self.back_offs);
        }
        if let Some(traffic) = self.traffic {
            json["traffic"] = json!(traffic);
        }
        if let Some(second_order) = self.second_order {
            json["second_order"] = json!(second_order);
        }
        if let Some(bias) = self.bias {
            json["bias"] = json!({
                "estimate": bias,
                "exceeds_tolerance": self.is_biased(),
                "reason": "with a constant gamma the iterates settle where Ax - b = gamma * lambda, so this much consensus error remains",
            });
        }
        if let Some(agents) = &self.agents {
            json["agents"] = json!(agents);
        }
        if let Some(certificate) = &self.certificate {
            json["certificate"] = json!(certificate);
        }
        json
    }

    /// The parameters, and the bias that they leave.
    pub fn parameter_list(&self) -> String {
        let shown = |value: &Value| match (
            value.as_f64(),
            serde_json::from_value::<proxnet_solvers::Schedule>(value.clone()),
        ) {
            (Some(number), _) => format!("{number:.4e}"),
            (None, Ok(schedule)) => schedule.to_string(),
            (None, Err(_)) => value.to_string(),
        };
        let bias = self.bias.map(|bias| format!("bias from the constant gamma: {bias:.1e}"));
        self.parameters
            .iter()
            .map(|(name, value)| format!("{name} = {}", shown(value)))
            .chain(bias)
            .collect::<Vec<_>>()
            .join(", ")
    }
}

/// A guarantee rests on the Lipschitz constants, so a run that contradicts it withdraws it.
fn qualified(
    guarantee: Guarantee,
    spec: &Spec,
    outcome: &Outcome,
    certificate: Option<&Certificate>,
) -> Guarantee {
    let violated = certificate.is_some_and(|certificate| !certificate.violations.is_empty());
    if !guarantee.covered {
        guarantee
    } else if violated || outcome.status == Status::Diverged {
        Guarantee::not_covered(
            "the parameters meet a theorem, but the run contradicts it: a Lipschitz constant is probably understated",
        )
    } else if spec.states_lipschitz() {
        Guarantee::covered(format!("{}, provided that your `lipschitz` is valid", guarantee.reason))
    } else {
        guarantee
    }
}
