//! GPDA's claims, our rules on worked examples, and what the certifier notices.

use proxnet_solvers::algorithms::Gadmm;
use proxnet_solvers::nalgebra::{dmatrix, dvector};
use proxnet_solvers::network::Graph;
use proxnet_solvers::problem::{Problem, Quadratic};
use proxnet_solvers::run::Solver;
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
