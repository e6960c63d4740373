//! Negative controls: on one instance, a conclusion holds inside a parameter's bound and fails well
//! outside it. docs/mutation.md lists every bound.

use proxnet_solvers::Error;
use proxnet_solvers::nalgebra::{dmatrix, dvector};
use proxnet_solvers::problem::{Problem, Quadratic};
use proxnet_solvers::run::{Run, Solver, Status};
use proxnet_theory::{Evidence, claims};
use serde_json::Value;

mod gpda;
mod nestt;
mod pprox_pda;
mod prox_pda;
mod sonata;

type Outcome = Result<(), Error>;

/// Agent i holds `curvatures[i]` x²/2 + x.
fn scalars(curvatures: &[f64]) -> Result<Problem, Error> {
    let losses = curvatures.iter().map(|&q| Quadratic::new(dmatrix![q], dvector![1.0]));
    Problem::new(losses.collect::<Result<Vec<_>, _>>()?)
}

/// Checks the statement of a claim on one instance.
fn replay(id: &str, instance: &Value) -> Result<Evidence, Error> {
    let claim = claims().into_iter().find(|claim| claim.id == id).expect("a claim with this ID");
    claim.property.replay(instance)
}

/// The failure must be far beyond rounding, as that of a stored counterexample is.
#[track_caller]
fn assert_fails_only_outside(inside: Evidence, outside: Evidence) {
    assert!(inside.comparisons() > 0 && inside.violation().is_none(), "inside: {inside:?}");
    let violation = outside.violation().expect("a violation outside the bound");
    assert!(violation.left - violation.right > 1e6 * violation.tolerance, "{violation}");
}

#[track_caller]
fn assert_diverges_only_outside(mut inside: impl Solver, mut outside: impl Solver) -> Outcome {
    let run = Run::default().iterations(3_000_000);
    let statuses = [run.solve(&mut inside)?.status, run.solve(&mut outside)?.status];
    assert_eq!(statuses, [Status::Converged, Status::Diverged]);
    Ok(())
}
