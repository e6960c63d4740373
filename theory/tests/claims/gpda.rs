//! GPDA's claims, our rules on worked examples, and what goes wrong outside them.

use proxnet_solvers::algorithms::{Gadmm, Gpda};
use proxnet_solvers::exchange::LocalSolver;
use proxnet_solvers::nalgebra::{dmatrix, dvector};
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::{Problem, Quadratic};
use proxnet_solvers::run::{Run, Solver, Status};
use proxnet_solvers::{Error, Schedule};
use proxnet_theory::gpda::{Certifier, Constants, Linearisation, guarantee};

paper!(
    gpda,
    holds: [
        claim_1_1, algorithm_1, two_step_form, algorithm_2, step_bounds, claim_2_1, claim_3_1,
        corollary_2_1, jacobian, claim_2_2, theorem_2_1, gadmm_claim_2_2, gadmm_theorem_2_1,
    ],
    corrected: [],
);

fn scalars(curvatures: &[f64]) -> Result<Problem, Error> {
    let losses = curvatures.iter().map(|&q| Quadratic::new(dmatrix![q], dvector![1.0]));
    Problem::new(losses.collect::<Result<Vec<_>, _>>()?)
}

#[test]
fn a_guarantee_needs_every_hypothesis() -> Result<(), Error> {
    let (problem, unbounded) = (scalars(&[2.0, -1.0])?, scalars(&[1.0, -2.0])?);
    // On one edge σ = κ = 2. Around a centre σ = 1, κ = 3 and ν² = 2.
    for (constants, beta, rho) in [
        (Constants::network(&problem, &Graph::path(2)?)?, 10.0, 5.0),
        (Constants::consensus(&problem), 880.0, 40.0),
    ] {
        let covers = |problem, more_beta: f64, more_rho: f64| {
            let guarantee =
                guarantee(problem, &constants, (more_beta * beta).into(), (more_rho * rho).into());
            assert!(
                guarantee.reason.contains("our rule R") || guarantee.reason.contains("lower bound")
            );
            guarantee.covered
        };
        assert!(covers(&problem, 1.002, 1.001));
        assert!(!covers(&problem, 0.999, 1.001) && !covers(&problem, 1.002, 0.999));
        assert!(!covers(&unbounded, 1.002, 1.001));
        assert!(
            !guarantee(&problem, &constants, Schedule::Linear { scale: 1e9 }, 99.0.into()).covered
        );
    }
    Ok(())
}

/// The difference of the two concave agents is a mode of curvature −1, with k = 3 on the triangle
/// and k = 1 around a centre. It is stable only if ρk > 1 and β > 3ρk/4 − 1/2.
#[test]
fn well_outside_either_bound_of_our_rules_a_strict_minimum_repels() -> Result<(), Error> {
    let (problem, network) = (scalars(&[3.0, -1.0, -1.0])?, Network::new(Graph::ring(3)?)?);
    let (run, start) = (Run::default().iterations(3_000_000), dmatrix![0.0, 1.0, 2.0]);
    let gpda = |beta, rho| {
        run.solve(&mut LocalSolver::new(Gpda::new(beta, rho)?, &problem, &network, &start)?)
    };
    let admm = |beta, rho| run.solve(&mut Gadmm::new(beta, rho)?.start(&problem, &start)?);
    for outcome in [gpda(15.0, 5.0)?, admm(1980.0, 60.0)?] {
        assert_eq!(outcome.status, Status::Converged);
    }
    for outcome in [gpda(10.0, 5.0)?, gpda(15.0, 0.2)?, admm(40.0, 60.0)?, admm(1980.0, 0.2)?] {
        assert_eq!(outcome.status, Status::Diverged);
    }
    Ok(())
}

#[test]
fn the_certifier_notices_other_parameters() -> Result<(), Error> {
    let (problem, start) = (scalars(&[2.0, -1.0])?, dmatrix![0.0, 1.0]);
    for (beta, rho, violated) in
        [(900.0, 40.0, false), (900.001, 40.0, true), (900.0, 40.001, true)]
    {
        let mut solver = Gadmm::new(beta, rho)?.start(&problem, &start)?;
        let mut certifier = Certifier::consensus(&problem, 900.0, 40.0, &start)?;
        (0..20).try_for_each(|_| solver.step().and_then(|()| certifier.push(&solver)))?;
        let certificate = certifier.certificate();
        assert_eq!(certificate.claims, ["gpda/step-bounds", "gpda/algorithm-2", "gpda/claim-3.1"]);
        assert_eq!(
            certificate.violations.iter().any(|found| found.claim == "gpda/algorithm-2"),
            violated
        );
    }
    Ok(())
}

#[test]
fn a_minimum_has_no_growth_and_bad_shapes_are_refused() -> Result<(), Error> {
    let step = |hessian| Linearisation::new(hessian, dmatrix![1.0, -1.0; 2.0, -2.0], 60.0, 5.0);
    assert_eq!(step(dmatrix![2.0, 0.0; 0.0, -1.0])?.alternating(1)?.growth(), None);
    assert_eq!(step(dmatrix![0.0, 0.0; 0.0, 0.0])?.growth(), None);
    assert!(step(dmatrix![1.0]).is_err() && step(dmatrix![f64::NAN, 0.0; 0.0, 1.0]).is_err());
    assert!(step(dmatrix![0.0, 1.0; 1.0, 0.0])?.alternating(1).is_err());
    assert!(step(dmatrix![1.0, 0.0; 0.0, 1.0])?.alternating(3).is_err());
    Ok(())
}
