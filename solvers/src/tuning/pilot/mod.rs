//! Tuning for the curvature that a run will meet, which can be far below the worst case.

mod curvature;
mod minimise;

use nalgebra::DMatrix;

use self::curvature::Curvature;
use super::settling::{Window, odd_gaps};
use crate::Error;
use crate::error::nonnegative;
use crate::kernels::norm;
use crate::problem::{L2, Problem, TURN_WORK};
use crate::run::{CHECK_INTERVAL, Cost, Run, Solver, Status};

/// The multiplications, about a second's worth, that the solve or a trial should cost.
const WORK: usize = 2_000_000_000;

/// Where the shortest trial costs more than that, the curvature must fall by this factor to repay it.
const WORTHWHILE_GAIN: f64 = 4.0;

/// Of many more agents, about this many first show whether it does.
const SAMPLE: usize = 10_000;

/// How many models lead from the measured constants toward the global ones.
pub(super) const MODELS: usize = 4;

/// The first window of a trial, in check intervals. Each later one doubles the run.
const FIRST_WINDOW: u64 = 20;

/// A trial that still makes progress after this many windows has passed.
const WINDOWS: u32 = 5;

/// How many gradients of the whole problem [`WORK`] pays for.
pub(super) fn affordable_passes(problem: &Problem) -> usize {
    WORK / (problem.work() + TURN_WORK * problem.agents())
}

/// A short centralised solve, and each agent's curvature where it ends.
///
/// The `auto` constructors read only a problem's constants, which hold everywhere. A classification
/// loss is far flatter near its minimiser. So give them one of the pilot's [models](Self::models) in
/// place of the problem, and keep the first result that the pilot [confirms](Self::confirms).
///
/// ```
/// use proxnet_solvers::{algorithms::Extra, tuning::Pilot};
/// use proxnet_solvers::exchange::LocalSolver;
/// use proxnet_solvers::nalgebra::dmatrix;
/// use proxnet_solvers::network::{Graph, Network};
/// use proxnet_solvers::problem::{Dataset, Features, L2, Problem, RowLoss};
///
/// let data = Dataset::new(Features::Dense(dmatrix![4.0; -5.0]), vec![1.0, -1.0])?;
/// let problem = Problem::from_data(RowLoss::Logistic, &data, &[vec![0], vec![1]])?;
/// let problem = problem.with_penalty(L2::new(0.01)?);
/// let network = Network::new(Graph::path(2)?)?;
///
/// let pilot = Pilot::run(&problem, &[0.0]).expect("no constant is stated");
/// let bold = Extra::auto(&pilot.models().next().expect("a model"), &network)?;
/// assert!(bold.step().first() > 20.0 * Extra::auto(&problem, &network)?.step().first());
/// assert!(pilot.confirms(&mut LocalSolver::new(bold, &problem, &network, &dmatrix![0.0])?));
/// # Ok::<(), proxnet_solvers::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pilot {
    /// Each agent's measured curvature, and the problem's own bounds on it.
    agents: Vec<[Curvature; 2]>,
    /// An estimate of the least curvature of the sum.
    flattest: f64,
    /// The norm of the point found.
    radius: f64,
    /// A run that settles above this objective has found a much worse point.
    acceptable: f64,
    affordable_passes: u64,
    /// That of the solve and the measuring.
    pub(super) cost: Cost,
}

impl Pilot {
    /// Takes at most 600 gradients and values of the whole problem, and fewer if they are costly. Only
    /// a nonconvex problem needs `start`. The result is the same on any threads and ranks.
    ///
    /// There is none if the problem [states](Problem::with_lipschitz) its constant, if `start` has
    /// the wrong length, or if the solve finds no curvature or no bottom.
    pub fn run(problem: &Problem, start: &[f64]) -> Option<Self> {
        if problem.stated_lipschitz.is_some() || start.len() != problem.dimension() {
            return None;
        }
        let convex = problem.weak_convexity() == 0.0;
        let found = minimise::minimise(
            problem,
            if convex { vec![0.0; start.len()] } else { start.into() },
        )?;
        let bounds: Vec<_> = (0..problem.agents()).map(|i| Curvature::bound(problem, i)).collect();
        let affordable_passes = affordable_passes(problem) as u64;
        let mut cost = Cost::default();
        problem.rows.iter().for_each(|&rows| cost.evaluate(found.passes as u64, rows));
        let is_cheap = affordable_passes >= 2 * FIRST_WINDOW * CHECK_INTERVAL;
        let mut worthwhile = |stride: usize| {
            let (measured, mut global) = (curvature::measure(problem, &found.point, stride), 0.0);
            for (bound, &rows) in bounds.iter().zip(&problem.rows).step_by(stride) {
                cost.evaluate(
                    1 + (curvature::POWER_STEPS << usize::from(bound.concavity > 0.0)) as u64,
                    rows,
                );
                global += bound.largest;
            }
            let local: f64 = measured.iter().map(|each| each.largest).sum();
            (is_cheap || WORTHWHILE_GAIN * local <= global).then_some(measured)
        };
        // An odd stride does not keep to one of two kinds of agent that alternate.
        let stride = (problem.agents() / SAMPLE) | 1;
        let is_promising = stride == 1 || worthwhile(stride).is_some();
        let measured =
            is_promising.then(|| worthwhile(1)).flatten().unwrap_or_else(|| bounds.clone());
        Some(Self {
            cost,
            agents: measured.into_iter().zip(bounds).map(<[_; 2]>::from).collect(),
            affordable_passes,
            flattest: found.flattest,
            radius: norm(&found.point),
            acceptable: found.value + 0.02 * found.decrease,
        })
    }

    fn is_convex(&self) -> bool {
        self.agents.iter().all(|[_, bound]| bound.concavity == 0.0)
    }

    /// Whether some constant of the first model is below the problem's own.
    fn is_bold(&self) -> bool {
        self.agents.iter().any(|[measured, bound]| measured != bound)
    }

    /// Stand-ins for the problem, to tune on and not to solve, from the boldest to the most cautious.
    pub fn models(&self) -> impl Iterator<Item = Problem> {
        (0..MODELS).filter_map(|index| self.model(index))
    }

    pub(super) fn model(&self, index: usize) -> Option<Problem> {
        let count = if self.is_bold() { MODELS } else { usize::from(self.is_convex()) };
        // The ridge tells the rules the least curvature, and is taken out of the losses.
        let ridge = (index < count).then_some(self.flattest / self.agents.len() as f64)?;
        let losses = self.agents.iter().map(|&[measured, bound]| {
            measured.toward(bound, index as f64 / MODELS as f64).without(ridge)
        });
        Some(Problem::new(losses).ok()?.with_penalty(L2::new(self.flattest).ok()?))
    }

    /// Steps `solver`, which was tuned on a model, until it is close to a point about as good as the
    /// pilot's, or stops making progress. A bold step can end in a cycle that never diverges.
    ///
    /// A run that still makes progress after 320 [check intervals](Solver::check_interval) passes, or
    /// after as few as 40 if gradients are costly.
    pub fn confirms<S: Solver + ?Sized>(&self, solver: &mut S) -> bool {
        if !self.is_bold() {
            return true;
        }
        let interval = solver.check_interval();
        let stiffness: f64 = self.agents.iter().map(|[measured, _]| measured.largest).sum();
        // A nonconvex run may be near another minimiser, whose curvature was not measured.
        let share = if self.is_convex() { 3e-3 } else { 1e-5 };
        let tolerance = (share * self.radius * stiffness.min(1.0)).max(1e-8);
        let run = Run::default().tolerance(tolerance).recording(odd_gaps(5 * interval / 2));
        let mut earlier: Option<Window> = None;
        for window in 0..WINDOWS {
            let Ok(outcome) = run.iterations((FIRST_WINDOW << window) * interval).solve(solver)
            else {
                return false;
            };
            let later = Window::of(&outcome.trace[1.min(outcome.trace.len() - 1)..]);
            match outcome.status {
                Status::Converged => {
                    let is_good = self.is_convex() || outcome.last.objective <= self.acceptable;
                    return is_good && stays(solver, tolerance);
                }
                Status::IterationLimit
                    if earlier.is_none_or(|earlier| later.betters(earlier, 0.8)) => {}
                _ => return false,
            }
            let passes = outcome.last.cost.gradient_evaluations / self.agents.len() as u64;
            if earlier.is_some() && 2 * passes > self.affordable_passes {
                break;
            }
            earlier = Some(later);
        }
        true
    }
}

/// Whether a run that has met `tolerance` stays near it for a while. A chaotic one passes close to
/// the solution now and then, and leaves again.
fn stays<S: Solver + ?Sized>(solver: &mut S, tolerance: f64) -> bool {
    let interval = solver.check_interval();
    let run = Run::default().tolerance(0.0).iterations(solver.iteration() + 2 * interval);
    let outcome = run.recording(odd_gaps(interval / 4)).solve(solver);
    outcome.is_ok_and(|outcome| Window::of(&outcome.trace).gap <= 100.0 * tolerance)
}

/// Gives each loss that has no global constant its largest curvature at the agent's start, at the
/// mean start, and at the end of the pilot's solve.
pub(crate) fn estimate_constants(problem: &mut Problem, start: &DMatrix<f64>) -> Result<(), Error> {
    let (agents, mean) = (0..problem.agents(), start.column_mean());
    let constants = |problem: &Problem, common: &[&[f64]]| {
        let of_agent = |agent: usize| {
            let (global, own) = (problem.losses[agent].lipschitz(), start.column(agent));
            let points = common.iter().copied().chain([own.as_slice()]);
            let local = points.map(|point| curvature::with_margin(problem, agent, point));
            let local = local.max_by(f64::total_cmp).filter(|_| global.is_infinite());
            nonnegative("the measured curvature", local.unwrap_or(global))
        };
        agents.clone().map(of_agent).collect::<Result<_, _>>()
    };
    problem.estimated_lipschitz = constants(problem, &[mean.as_slice()])?;
    if let Some(found) = minimise::minimise(problem, mean.as_slice().into()) {
        problem.estimated_lipschitz = constants(problem, &[mean.as_slice(), &found.point])?;
    }
    Ok(())
}
