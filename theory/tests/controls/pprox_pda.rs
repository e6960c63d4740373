//! The conditions (33), the corollaries' γ, and our threshold for Algorithm 2.

use proxnet_solvers::algorithms::PproxPda;
use proxnet_solvers::exchange::LocalSolver;
use proxnet_solvers::nalgebra::{dmatrix, dvector};
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::{Constraint, Problem, Quadratic};
use proxnet_solvers::run::{Run, Solver};
use proxnet_solvers::{Error, Schedule};
use proxnet_theory::pprox_pda::least_rho;
use serde_json::{Value, json};

use crate::{Outcome, assert_fails_only_outside, replay, scalars};

/// f = q x²/2 + x on [−100, 100] subject to x = 0, from that point.
fn case(q: f64, rho: Schedule, gamma: Schedule, c: f64) -> Value {
    let set = json!({ "l1": 0.0, "set": Constraint::Box { lower: -100.0, upper: 100.0 } });
    json!({
        "instance": {
            "form": "general", "q": [[q]], "c": [1.0], "a": [[1.0]], "b": [0.0],
            "blocks": [[1, set]], "start": [0.0],
        },
        "rho": rho, "beta": rho, "gamma": gamma, "offset": 0, "c": c, "iterations": 20,
    })
}

fn constant(q: f64, rho: f64, tau: f64, c: f64) -> Value {
    case(q, rho.into(), (tau / rho).into(), c)
}

#[test]
fn a_tau_of_1_or_more_is_refused() {
    assert!(PproxPda::new(10.0, 0.09).is_ok() && PproxPda::new(10.0, 0.3).is_err());
}

/// τ = 1/10 asks for c > 9, and then β > 39L.
#[test]
fn with_c_below_33_the_potential_falls_under_its_lower_bound() -> Outcome {
    let with = |c| replay("pprox-pda/lemma-3", &constant(1.0, 40.0, 0.1, c));
    assert_fails_only_outside(with(9.1)?, with(0.1)?);
    Ok(())
}

#[test]
fn with_beta_below_33_the_steps_never_vanish() -> Outcome {
    let problem = scalars(&[1.0, 1.0])?.with_constraint(Constraint::Ball { radius: 9.0 })?;
    let (edge, gamma) = (Network::new(Graph::path(2)?)?, 0.1);
    let last_step = |rho: f64| {
        let method = PproxPda::new(rho, gamma)?;
        let mut solver = LocalSolver::new(method, &problem, &edge, &dmatrix![0.0, 1.0])?;
        Run::default().iterations(2000).tolerance(0.0).solve(&mut solver)?;
        let before = solver.points();
        solver.step().map(|()| (solver.points() - before).amax())
    };
    assert!(last_step(1.01 * least_rho(1.0, gamma))? < 1e-8 && last_step(0.1)? > 1.0);
    Ok(())
}

#[test]
fn with_beta_below_3_l_the_first_step_breaks_lemma_4() -> Outcome {
    let with = |beta| {
        let mut case = constant(1.0, beta, 0.5, 2.0);
        case["iterations"] = json!(1);
        replay("pprox-pda/lemma-4", &case)
    };
    assert_fails_only_outside(with(3.1)?, with(0.1)?);
    Ok(())
}

/// Slopes of ±1 on [−1, 1] have d₄ = d₂ = 4 and L = 0, and one edge has ‖M‖ = 2. So with τ = 1/2
/// and c = 2, (50) gives P_c⁰ = 4.75 × 4 + 2 × 2 × 8 = 51.
#[test]
fn with_gamma_above_the_corollaries_the_limit_misses_the_accuracy() -> Outcome {
    let slope = |c| Quadratic::new(dmatrix![0.0], dvector![c]);
    let problem = Problem::new([slope(1.0)?, slope(-1.0)?])?;
    let problem = problem.with_constraint(Constraint::Box { lower: -1.0, upper: 1.0 })?;
    let (edge, accuracy) = (Network::new(Graph::path(2)?)?, 0.01);
    let squared_residual = |gamma: f64| {
        let method = PproxPda::new(0.5 / gamma, gamma)?;
        let mut solver = LocalSolver::new(method, &problem, &edge, &dmatrix![0.0])?;
        Run::default().iterations(500).tolerance(0.0).solve(&mut solver)?;
        Ok::<_, Error>((solver.point(0)[0] - solver.point(1)[0]).powi(2))
    };
    // Corollary 2 has the further factor 1 − τ, and promises 5θ for a Q that includes the residual.
    assert!(squared_residual(accuracy / 102.0)? <= accuracy);
    assert!(squared_residual(accuracy / 204.0)? <= 5.0 * accuracy);
    assert!(squared_residual(1.0)? > 50.0 * accuracy);
    Ok(())
}

/// D = 0.1, τ = 0.01 and c = 0.2 meet (70). The repaired (71) needs ρ ≥ 19.9, and (74) ρ ≥ 4000.
#[test]
fn below_our_thresholds_the_descents_of_algorithm_2_fail() -> Outcome {
    for (id, late) in [("pprox-pda/eq-71", 199), ("pprox-pda/eq-70", 40_000)] {
        let with = |offset: u64| {
            let (rho, gamma) = (Schedule::Linear { scale: 0.1 }, Schedule::Inverse { scale: 0.1 });
            let mut case = case(-1.0, rho, gamma, 0.2);
            case["offset"] = json!(offset);
            replay(id, &case)
        };
        assert_fails_only_outside(with(late)?, with(0)?);
    }
    Ok(())
}
