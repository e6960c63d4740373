//! The bounds, potentials and gaps on worked examples.

use nalgebra::dmatrix;
use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{FiniteSum, NesttG, NesttParameters, PickSolver, Sampling};
use proxnet_solvers::problem::{Constraint, L2, Problem, SmoothL0};

use super::bounds::{Block, Sigmas};
use super::trajectory::Trajectory;
use super::{proved_eta_scale, proved_step};
use crate::worked::{assert_close, assert_turns_positive, scalars};

/// l = (5, 3).
fn two_agents() -> Result<Problem, Error> {
    scalars(&[(5.0, 0.0), (-3.0, 0.0)])
}

#[test]
fn the_proved_step_is_2_14_for_the_least_valid_constants() -> Result<(), Error> {
    let step = |problem: Problem, weights: &[f64]| {
        Ok::<_, Error>(proved_step(&FiniteSum::new(&problem), &Sampling::weighted(weights, 1)?))
    };
    // S = 3 + 5.
    assert_close(step(scalars(&[(9.0, 0.0), (25.0, 0.0)])?, &[3.0, 5.0])?, 1.0 / 192.0);
    // Equal probabilities need equal constants: l = (5, 5), or (25, 25) to reach L₀ = 50.
    assert_close(step(two_agents()?, &[1.0; 2])?, 1.0 / 60.0);
    assert_close(step(two_agents()?.with_penalty(L2::new(50.0)?), &[1.0; 2])?, 1.0 / 300.0);
    // With one agent, η > 3L₀ binds, and strictly.
    let alone = step(scalars(&[(5.0, 0.0)])?.with_penalty(L2::new(50.0)?), &[1.0])?;
    assert!((150.1..152.0).contains(&alone.recip()));
    Ok(())
}

#[test]
fn the_proved_penalty_is_the_largest_of_its_conditions() -> Result<(), Error> {
    let scale = |problem: Problem, alpha| proved_eta_scale(&FiniteSum::new(&problem), alpha);
    assert_turns_positive(scale(two_agents()?, 0.3), |scale| {
        -Block { l: 5.0, eta: 5.0 * scale, alpha: 0.3 }.printed_c()
    });
    assert_close(scale(two_agents()?, 10.0), 1.0);
    // L₀ = 40 overstates the l_i five times. A concave g₀ with L₀ = 6 needs Σ η_i > 18.
    assert_close(scale(two_agents()?.with_penalty(L2::new(40.0)?), 0.5), 20.0);
    assert_close(scale(two_agents()?.with_penalty(L2::new(40.0)?), 10.0), 5.0);
    assert_close(scale(two_agents()?.with_penalty(SmoothL0::new(3.0, 1.0)?), 10.0), 18.0 / 8.0);
    Ok(())
}

#[test]
fn the_printed_c_turns_negative_at_the_printed_threshold() {
    let block = Block { l: 3.0, eta: 7.0, alpha: 5.0 };
    assert_close(block.printed_c(), 9.0 / 35.0 - 2.0 - 2.4);
    assert_turns_positive(block.printed_threshold(), |eta| -Block { eta, ..block }.printed_c());
}

#[test]
fn the_repaired_c_is_the_worst_case_over_the_curvature() {
    let small_alpha = Block { l: 3.0, eta: 70.0, alpha: 0.3 };
    assert_close(small_alpha.corrected_c(), small_alpha.printed_c());
    // In the curvature m these are convex, linear, and concave with the peak inside and outside.
    for (l, eta, alpha) in [(3.0, 3.5, 3.0), (4.0, 4.0, 4.0), (3.0, 70.0, 5.0), (3.0, 7.0, 5.0)] {
        let change = |m: f64| {
            m * m / (alpha * eta) + m / 2.0 - m / alpha + (l * l - m * m) / (4.0 * l) - eta / 2.0
        };
        let curvatures = (-1000..=1000).map(|k| l * f64::from(k) / 1000.0);
        let worst = curvatures.map(change).fold(f64::NEG_INFINITY, f64::max);
        assert!((Block { l, eta, alpha }.corrected_c() - worst).abs() < 1e-6, "{eta}, {alpha}");
    }
}

/// Ten agents with l = 0.1, η = 0.3 and α = 1, so c = −1/15 and σ̃₁ = 3.6 + 25 + 0.3.
#[test]
fn the_constants_of_3_20_at_the_papers_own_example() {
    let sigmas = Sigmas::new(&[Block { l: 0.1, eta: 0.3, alpha: 1.0 }; 10], &[0.1; 10], 0.0);
    assert_close(sigmas.printed(), 28.9 / 1.5);
    assert_close(sigmas.corrected(), 28.9 * 150.0);
    assert_close(sigmas.hat_ratio(), 65.0);
}

/// At z = 3, x = (6, −1) and λ = (−11, 4), with g₀ = z²/4, the gradients are 15, −9 and 1.5.
#[test]
fn potentials_and_gaps_at_one_point() -> Result<(), Error> {
    let parameters = NesttParameters::new(vec![7.0, 9.0], vec![3.0, 0.5])?;
    // The narrow box stops both prox-gradient steps after 1/4, and one of them is divided by β.
    for (lower, gap, centre_gap) in [(-99.0, 7.5, 23.5), (2.75, 4.0, 0.25)] {
        let problem = (two_agents()?.with_penalty(L2::new(0.5)?))
            .with_constraint(Constraint::Box { lower, upper: 99.0 })?;
        let (method, sampling) =
            (NesttG::new(parameters.clone()), Sampling::weighted(&[1.0, 3.0], 1)?);
        let solver = PickSolver::new(method, FiniteSum::new(&problem), sampling, &[3.0])?;
        let mut at = Trajectory::new(solver, &parameters, 0.0).current;
        for (agent, (x, dual)) in at.agents.iter_mut().zip([(6.0, -11.0), (-1.0, 4.0)]) {
            (agent.x, agent.dual) = (dmatrix![x].into(), dmatrix![dual].into());
        }
        assert_close(at.step(), 1.0 / 16.0);
        assert_close(at.objective(), 22.5 - 13.5 + 2.25);
        // e = (4, −5).
        assert_close(at.potential(), 11.25 + 16.0 / 84.0 + 25.0);
        assert_close(at.gap(), gap * gap);
        assert_close(at.lagrangian(), 2.25 + (90.0 - 33.0 + 31.5) + (-1.5 - 16.0 + 72.0));
        // ∇_x L = (40, −29), and l_i (x_i − z) = (15, −12).
        assert_close(at.lagrangian_gap(), centre_gap * centre_gap + 1600.0 + 841.0 + 225.0 + 144.0);
    }
    Ok(())
}
