//! Checking the one-step claims on a run of the user's own.

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{NesttParameters, PickMethod, PickSolver};
use proxnet_solvers::run::Solver;

use super::bounds::{Block, exact_failure, gradient_failure};
use super::iterate::column;
use super::lemmas::lipschitz_gradient;
use super::trajectory::{Fork, Trajectory};
use crate::evaluation::LARGEST_ENTRY;
use crate::{Certificate, RoundedMatrix};

/// An exact expectation costs N² gradients, so it is taken only up to this many agents.
const MAX_FORKED_AGENTS: usize = 32;

const UNDERSTATED: &str = "the Lipschitz constant is understated";

type Statements = fn(&Fork<'_>, &mut Certificate);

/// Checks the claims that apply at each step of a run, in memory that does not grow with it.
///
/// It repeats the run on a copy of the solver, whose duals it needs. Assumption A-(b) is always
/// checked, and the claims that involve every possible pick are for up to 32 agents.
pub struct Certifier<'a, M: PickMethod> {
    copy: PickSolver<'a, M>,
    forked: Option<(Trajectory<'a, M>, Statements)>,
    certificate: Certificate,
}

impl<'a, M: PickMethod> Certifier<'a, M> {
    /// For any method, given a copy of the solver at its start: assumption A-(b) alone.
    pub fn new(copy: PickSolver<'a, M>) -> Self {
        Self { copy, forked: None, certificate: Certificate::default() }
    }

    /// Adds Lemma 2.1 and Theorem 2.1, if these `parameters` of NESTT-G or SAGA meet (2.14).
    #[must_use]
    pub fn with_gradient_claims(self, parameters: &NesttParameters) -> Self {
        if gradient_failure(self.copy.finite_sum(), parameters, self.copy.sampling()).is_some() {
            return self;
        }
        self.forking(parameters, 0.0, |fork, certificate| {
            certificate.check("nestt/lemma-2.1", UNDERSTATED, |evidence| fork.lemma_2_1(evidence));
            certificate.check("nestt/theorem-2.1", UNDERSTATED, |evidence| {
                fork.theorem_2_1(1.0 / (3.0 * fork.before.step()), evidence)
            });
        })
    }

    /// Adds the descent of NESTT-E's agents, and Theorem 3.1 if these `parameters` meet its conditions.
    #[must_use]
    pub fn with_exact_claims(self, parameters: &NesttParameters, inner_tolerance: f64) -> Self {
        fn descent(fork: &Fork<'_>, certificate: &mut Certificate) {
            certificate.check("nestt/descent-constant", UNDERSTATED, |evidence| {
                fork.agent_descent(Block::corrected_c, evidence)
            });
        }
        if exact_failure(self.copy.finite_sum(), parameters).is_some() {
            return self.forking(parameters, inner_tolerance, descent);
        }
        self.forking(parameters, inner_tolerance, |fork, certificate| {
            descent(fork, certificate);
            certificate
                .check("nestt/theorem-3.1", UNDERSTATED, |evidence| fork.theorem_3_1(evidence));
            certificate
                .check("nestt/eq-3.20", UNDERSTATED, |evidence| fork.rate_of_exact(evidence));
        })
    }

    fn forking(self, parameters: &NesttParameters, accuracy: f64, statements: Statements) -> Self {
        let agents = self.copy.agents();
        let forked = (agents <= MAX_FORKED_AGENTS && agents == parameters.eta().len())
            .then(|| (Trajectory::new(self.copy.clone(), parameters, accuracy), statements));
        Self { forked, ..self }
    }

    /// Checks the step that `run` has just taken. A run is followed only until an entry passes 1e50.
    pub fn push(&mut self, run: &dyn Solver) -> Result<(), Error> {
        let within_range = |z: &[f64]| z.iter().all(|entry| entry.abs() <= LARGEST_ENTRY);
        if !within_range(self.copy.centre()) {
            return Ok(());
        }
        let before = RoundedMatrix::from(column(self.copy.centre()));
        self.copy.step()?;
        let Some(pick) = self.copy.last_pick().filter(|_| within_range(self.copy.centre())) else {
            return Ok(());
        };
        if run.agents() != self.copy.agents() || run.point(pick) != self.copy.point(pick) {
            return Err(Error::Data("the run differs from the copy that is being checked".into()));
        }
        let after = RoundedMatrix::from(column(self.copy.centre()));
        self.certificate.check("nestt/assumption-a", UNDERSTATED, |evidence| {
            let evidence = evidence.at(self.copy.iteration() - 1);
            lipschitz_gradient(self.copy.finite_sum(), pick, [&before, &after], evidence)
        });
        if let Some((trajectory, statements)) = &mut self.forked {
            statements(&trajectory.advance(pick)?, &mut self.certificate);
        }
        Ok(())
    }

    /// What has been checked so far.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }
}
