//! Running one algorithm, and its result as JSON and as messages.

use proxnet_solvers::algorithms::{Equations, Links};
use proxnet_solvers::ranks::Traffic;
use proxnet_solvers::run::{Cost, Outcome, Record, Run, Status};
use proxnet_solvers::second_order::{Classifier, SecondOrder};
use proxnet_solvers::{Instance, instruction_set};
use proxnet_theory::{Certificate, Guarantee};
use serde_json::{Map, Value, json};

use super::attempts::{BackOff, Task};
use super::warnings::inexactness;
use crate::Started;
use crate::error::{At, Error};
use crate::spec::Scores;

/// A diverging run that ends below this has gone downhill, and no smaller step would stop it.
const UNBOUNDED: f64 = -1e50;

/// The agents' points are left out of the JSON above this many numbers.
pub const MAX_LISTED_NUMBERS: usize = 1_000_000;

/// The result of one run.
#[allow(missing_docs, reason = "the fields are those of the JSON")]
pub struct Solved {
    pub algorithm: String,
    pub outcome: Outcome,
    pub parameters: Map<String, Value>,
    pub guarantee: Guarantee,
    /// The proof behind the guarantee, with certified tuning.
    pub certified: Option<proxnet_proofs::Certificate>,
    pub certificate: Option<Certificate>,
    pub second_order: Option<SecondOrder>,
    pub threads: usize,
    pub ranks: usize,
    /// What passed between the ranks during the run, if there are several.
    pub traffic: Option<Traffic>,
    /// The name of each entry of the solution. A comparison leaves it empty.
    pub names: Vec<String>,
    /// What the user should know, in sentences.
    pub warnings: Vec<String>,
    /// The work before the run: a centralised pilot, test runs and attempts that failed.
    pub setup_cost: Cost,
    /// Whether it ran on scaled variables. The results are in the stated ones all the same.
    pub preconditioned: bool,
    /// Whether that changed what its parameters mean.
    pub has_scaled_parameters: bool,
    /// On the held-out rows, if there are any.
    pub test: Option<Scores>,
    fell_short: bool,
    /// The attempts before this one.
    pub(super) back_offs: Vec<BackOff>,
    /// The consensus error that a constant gamma leaves.
    bias: Option<f64>,
    /// Absent above a million numbers.
    pub agents: Option<Vec<Vec<f64>>>,
    tolerance: f64,
}

impl Solved {
    pub(super) fn run(task: &Task<'_>, started: Started<'_>, run: &Run<'_>) -> Result<Self, Error> {
        let Started { mut solver, parameters, guarantee, setup_cost, info, certifier, certified } =
            started;
        task.certify.then(|| require_room_to_certify(&task.setup.instance)).transpose()?;
        let mut certifier =
            task.certify.then(|| certifier(&*solver)).transpose().at("--certify")?;
        let (on, problem) = (&task.setup.instance, task.setup.spec().map(|spec| &spec.problem));
        let ranks = on.problem.ranks();
        let traffic_before = ranks.traffic();
        let mut observed = Ok(());
        let outcome = run.observe(&mut *solver, |solver| {
            if let Some(certifier) =
                certifier.as_mut().filter(|_| solver.iteration() > 0 && observed.is_ok())
            {
                observed = certifier.observe(solver);
            }
        });
        let mut outcome = outcome.at(task.study.place("run"))?;
        if info.links == Links::Centre && on.channel.is_timed() {
            let seconds = on.channel.server_seconds(&on.problem);
            for Record { cost, .. } in outcome.trace.iter_mut().chain([&mut outcome.last]) {
                cost.simulated_seconds =
                    seconds([cost.rounds, cost.floats_sent, cost.row_gradients]);
            }
        }
        let traffic = (ranks.size() > 1).then(|| ranks.traffic().since(traffic_before));
        observed.at("--certify")?;
        let certificate = certifier.map(|certifier| certifier.certificate());
        let perturbation = info.main.and_then(|main| parameters.get(main.bias?)?.as_f64());
        let biases = perturbation.and_then(|_| solver.variable("bias"));
        let is_stated = problem.is_some_and(|problem| problem.states_constants());
        let listed = solver.agents() * outcome.solution.len() <= MAX_LISTED_NUMBERS;
        let units = on.problem.is_preconditioned().then(|| on.problem.units());
        let scale = units.map_or(1.0, |units| units.largest_scale());
        let mut solved = Self {
            algorithm: info.name.into(),
            parameters,
            guarantee: qualified(guarantee, is_stated, &outcome, certificate.as_ref()),
            certified,
            certificate,
            second_order: classify(on, &outcome),
            warnings: Vec::new(),
            setup_cost,
            preconditioned: units.is_some(),
            has_scaled_parameters: on.problem.has_scaled_curvature(),
            test: task.setup.held_out.as_ref().map(|rows| rows.scores(outcome.solution.as_slice())),
            fell_short: false,
            threads: solver.threads(),
            ranks: ranks.size(),
            traffic,
            back_offs: Vec::new(),
            names: Vec::new(),
            bias: biases
                .and_then(|all| all.iter().map(|bias| scale * bias.abs()).max_by(f64::total_cmp)),
            agents: listed.then(|| {
                (0..solver.agents())
                    .map(|agent| on.problem.to_stated(solver.point(agent)))
                    .collect()
            }),
            tolerance: task.study.run.tolerance,
            outcome,
        };
        let shortfall = solved.shortfall(task);
        solved.fell_short = shortfall.is_some();
        let inexact = inexactness(info, task);
        solved.warnings = shortfall.into_iter().chain(inexact).chain(solved.doubts(task)).collect();
        Ok(solved)
    }

    /// Whether it diverged, failed, missed a tolerance above 0, or violated a claim.
    pub fn fell_short(&self) -> bool {
        self.fell_short
    }

    pub(super) fn is_unbounded(&self) -> bool {
        self.outcome.last.objective < UNBOUNDED
    }

    pub(super) fn is_biased(&self) -> bool {
        self.bias.is_some_and(|bias| bias > self.tolerance)
    }

    /// The warnings, and what a certificate left unchecked.
    pub(crate) fn notes(&self) -> impl Iterator<Item = String> {
        let unchecked = self.certificate.iter().flat_map(|certificate| &certificate.notes);
        self.warnings.iter().chain(unchecked).cloned()
    }

    /// What `solve --json` prints. A number that is not finite is null.
    pub fn json(&self) -> Value {
        self.fields(true)
    }

    /// The same, but `solution`, `agents` and `variables` are null, since they can be long.
    pub fn brief_json(&self) -> Value {
        self.fields(false)
    }

    fn fields(&self, has_lists: bool) -> Value {
        let last = self.outcome.last;
        let mut json = json!({
            "algorithm": self.algorithm,
            "status": self.outcome.status,
            "iterations": last.iteration,
            "objective": last.objective,
            "stationarity": last.stationarity,
            "consensus_error": last.consensus_error,
            "scaled_gap": last.scaled_gap,
            "at_rounding": self.outcome.is_at_rounding,
            "warnings": self.warnings,
            "preconditioned": self.preconditioned,
            "parameters": self.parameters,
            "guarantee": self.guarantee,
            "cost": last.cost,
            "setup_cost": self.setup_cost,
            "solve_seconds": last.seconds,
            "threads": self.threads,
            "ranks": self.ranks,
            "instruction_set": instruction_set(),
            "solution": has_lists.then_some(self.outcome.solution.as_slice()),
        });
        if !self.back_offs.is_empty() {
            json["back_offs"] = json!(self.back_offs);
        }
        if let Some(proof) = &self.certified {
            json["guarantee"]["certified"] = json!(proof.value);
        }
        if let Some(test) = self.test {
            json["test"] = json!(test);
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
            json["agents"] = json!(has_lists.then_some(agents));
        }
        if let Some(certificate) = &self.certificate {
            json["certificate"] = json!(certificate);
        }
        if !self.names.is_empty() {
            json["variables"] = json!(has_lists.then_some(&self.names));
        }
        json
    }

    /// The parameters, and the bias that they leave.
    pub fn parameter_list(&self) -> String {
        let shown = |value: &Value| match (
            value.as_f64(),
            serde_json::from_value::<proxnet_solvers::Schedule>(value.clone()),
        ) {
            (Some(_), _) if value.is_u64() => value.to_string(),
            _ if value.to_string().len() > 80 => "(as listed)".into(),
            (Some(number), _) => format!("{number:.4e}"),
            (None, Ok(schedule)) => schedule.to_string(),
            (None, Err(_)) => value.to_string(),
        };
        let bias = self.bias.map(|bias| format!("bias from the constant gamma: {bias:.1e}"));
        self.parameters
            .iter()
            .filter(|(name, _)| !Equations::is_form_key(name))
            .map(|(name, value)| format!("{name} = {}", shown(value)))
            .chain(bias)
            .collect::<Vec<_>>()
            .join(", ")
    }
}

/// A certifier keeps several iterates, each with vectors for every agent and every edge. Collective.
fn require_room_to_certify(on: &Instance) -> Result<(), Error> {
    let edges = on.network.fixed_undirected().map_or(0, |graph| graph.edges().len());
    let numbers = (40 * on.problem.agents() + 8 * edges) as f64 * on.problem.dimension() as f64;
    let fits = proxnet_solvers::memory::require("the iterates that are checked", 8.0 * numbers);
    on.problem.ranks().agree(fits).at("--certify")
}

/// A guarantee rests on the Lipschitz constants, so a run that contradicts it withdraws it.
fn qualified(
    guarantee: Guarantee,
    is_stated: bool,
    outcome: &Outcome,
    certificate: Option<&Certificate>,
) -> Guarantee {
    let violated = certificate.is_some_and(|certificate| !certificate.violations.is_empty());
    if !guarantee.covered {
        guarantee
    } else if !violated && outcome.status == Status::Diverged && guarantee.only_in_the_limit {
        Guarantee::not_covered(
            "the schedule meets a theorem about the limit, but the early steps were too long, and the run overflowed first. Start with shorter ones",
        )
    } else if violated || outcome.status == Status::Diverged {
        Guarantee::not_covered(
            "the parameters meet a theorem, but the run contradicts it: a Lipschitz constant is probably understated",
        )
    } else if is_stated {
        Guarantee::covered(format!("{}, provided that your `lipschitz` is valid", guarantee.reason))
    } else {
        guarantee
    }
}

/// What kind of point a run ended at, if the problem is smooth and unconstrained.
///
/// The solution counts as stationary if the run converged, or else if its gradient is within 1e-8.
fn classify(on: &Instance, outcome: &Outcome) -> Option<SecondOrder> {
    if !on.is_consensus()
        || outcome.status == Status::Interrupted
        || !on.problem.prox().is_identity()
    {
        return None;
    }
    // A long run suggests an ill-conditioned Hessian, so the test may take a quarter of its passes.
    let passes = outcome.last.cost.gradient_evaluations / on.problem.agents() as u64;
    let mut classifier = Classifier::default().allow_products((passes / 8).min(20_000) as usize);
    let point = outcome.point.as_slice();
    if outcome.status == Status::Converged {
        classifier = classifier.tolerance(f64::MAX);
    }
    classifier.classify(&on.problem, point).ok()
}
