//! The conditions (2.11), (2.14), c_i < 0 and assumption A, mostly for one agent with f = z²/2.

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{
    FiniteSum, NesttE, NesttG, NesttParameters, PickSolver, Sampling,
};
use proxnet_solvers::problem::SmoothL0;
use proxnet_theory::nestt::proved_step;
use serde_json::{Value, json};

use crate::{Outcome, assert_diverges_only_outside, assert_fails_only_outside, replay, scalars};

fn alone(eta: f64, alpha: f64) -> Value {
    json!({
        "components": [{ "kind": "quadratic", "q": [[1.0]], "c": [0.0] }],
        "regulariser": { "kind": "none" }, "start": [1.0],
        "eta": [eta], "alpha": [alpha], "probabilities": [1.0], "picks": [0, 0, 0],
    })
}

#[track_caller]
fn control(id: &str, inside: Value, outside: Value) -> Outcome {
    assert_fails_only_outside(replay(id, &inside)?, replay(id, &outside)?);
    Ok(())
}

#[test]
fn with_eta_below_2_11_the_descent_fails() -> Outcome {
    control("nestt/lemma-2.1", alone(9.0, 1.0), alone(2.0, 1.0))
}

#[test]
fn with_eta_below_2_14_the_rate_fails() -> Outcome {
    control("nestt/theorem-2.1", alone(3.0, 1.0), alone(1.0, 1.0))
}

#[test]
fn with_alpha_far_from_p_nestt_g_diverges_and_is_not_saga() -> Outcome {
    let (problem, sampling) = (scalars(&[3.0, -1.0])?, Sampling::uniform(2, 1)?);
    let sum = FiniteSum::new(&problem);
    let eta = 0.5 / proved_step(&sum, &sampling);
    let with = |alpha| {
        let method = NesttG::new(NesttParameters::new(vec![eta; 2], vec![alpha; 2])?);
        PickSolver::new(method, sum, sampling.clone(), &[1.0])
    };
    assert_diverges_only_outside(with(0.5)?, with(0.005)?)?;
    control("nestt/saga-equivalence", alone(3.0, 1.0), alone(3.0, 2.0))
}

/// The concave agent has c < 0 above η = 20, and no minimiser below η = 10.
#[test]
fn with_a_positive_c_the_lagrangian_rises() -> Outcome {
    let with = |eta: f64| {
        let mut case = alone(eta, 0.1);
        let component = |q: f64| json!({ "kind": "quadratic", "q": [[q]], "c": [0.0] });
        case["components"] = json!([component(-1.0), component(3.0)]);
        (case["eta"], case["alpha"]) = (json!([eta, 100.0]), json!([0.1, 1.0]));
        case["probabilities"] = json!([0.5, 0.5]);
        case
    };
    control("nestt/theorem-3.1", with(21.0), with(11.0))
}

/// Both have c < 0.
#[test]
fn with_eta_below_l_the_lagrangian_rises() -> Outcome {
    control("nestt/theorem-3.1", alone(1.1, 10.0), alone(0.3, 10.0))
}

#[test]
fn with_a_centre_stiffer_than_the_agents_the_rate_fails() -> Outcome {
    let with = |weight: f64| {
        let mut case = alone(3.0, 1.0);
        case["regulariser"] = json!({ "kind": "l2", "weight": weight });
        case
    };
    control("nestt/theorem-2.1", with(1.0), with(100.0))
}

/// L₀ = 1.
#[test]
fn a_centre_without_a_unique_minimiser_is_refused() -> Outcome {
    let problem = scalars(&[1.0])?.with_penalty(SmoothL0::new(0.5, 1.0)?);
    let with = |eta| {
        let method = NesttE::new(NesttParameters::new(vec![eta], vec![1.0])?);
        PickSolver::new(method, FiniteSum::new(&problem), Sampling::cyclic(1)?, &[1.0])
    };
    assert!(with(3.1).is_ok() && matches!(with(0.1), Err(Error::Subproblem(_))));
    Ok(())
}
