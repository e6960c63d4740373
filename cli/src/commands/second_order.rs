//! The second-order class of a run's solution.

use proxnet_solvers::run::{Outcome, Status};
use proxnet_solvers::second_order::{Class, Classifier, SecondOrder};

use crate::spec::Setup;

/// What kind of point a run ended at, if the problem is smooth and unconstrained.
///
/// The solution counts as stationary if the run converged, or else if its gradient is within 1e-8.
pub fn classify(setup: &Setup, outcome: &Outcome) -> Option<SecondOrder> {
    if !setup.is_consensus() || outcome.status == Status::Interrupted {
        return None;
    }
    // A long run suggests an ill-conditioned Hessian, so the test may take a quarter of its passes.
    let passes = outcome.last.cost.gradient_evaluations / setup.problem.agents() as u64;
    let mut classifier = Classifier::default().allow_products((passes / 8).min(20_000) as usize);
    if outcome.status == Status::Converged {
        classifier = classifier.tolerance(f64::max(2.0 * outcome.last.stationarity, 1e-8));
    }
    classifier.classify(&setup.problem, outcome.solution.as_slice()).ok()
}

pub fn describe(test: SecondOrder) -> String {
    let (Some(curvature), Some(resolution)) = (test.curvature, test.resolution) else {
        return "not tested: the solution is not stationary".into();
    };
    match test.class {
        Class::Degenerate => format!(
            "degenerate: the smallest curvature, {curvature:.2e}, is within {resolution:.1e} of 0"
        ),
        Class::Undecided => format!(
            "undecided: {} Hessian products found no curvature below {curvature:.2e}, but may have missed some",
            test.products
        ),
        class => format!("{class}: the smallest curvature is {curvature:.2e}"),
    }
}
