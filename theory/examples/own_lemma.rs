//! An algorithm that proxnet does not ship, a lemma about it with a wrong constant, and the repair.

use proxnet_solvers::exchange::{Layout, LocalSolver, Method, Turn};
use proxnet_solvers::{Error, network::Network, problem::Problem, run::Solver};
use proxnet_theory::instances::{Setting, magnitudes, settings};
use proxnet_theory::{Claim, Evidence, Property, RoundedMatrix, Verdict, value_and_gradient};

/// Heavy-ball steps on Φ = f + (ρ/2)‖Ax‖²: x⁺ = x − α ∇Φ(x) + m (x − x⁻), from rest.
struct HeavyBall {
    step: f64,
    momentum: f64,
    rho: f64,
}

impl Method for HeavyBall {
    type Cache = ();

    fn layout(&self, problem: &Problem, _: &Network) -> Result<Layout, Error> {
        let d = problem.dimension();
        Ok(Layout::new(2 * d, d).with_scratch(2 * d)) // It keeps x and x − x⁻, and sends x.
    }

    fn update(&self, mut turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let d = turn.oracle.dimension();
        let (x, velocity) = turn.state.split_at_mut(d);
        let (gradient, pull) = turn.scratch.split_at_mut(d);
        turn.oracle.gradient(x, gradient);
        turn.inbox.disagreement(pull);
        for j in 0..d {
            let slope = gradient[j] + self.rho * pull[j];
            velocity[j] = self.momentum * velocity[j] - self.step * slope;
            x[j] += velocity[j];
        }
        Ok(())
    }
}

/// With ρ = L, ∇Φ has the constant K = L (1 + ‖A'A‖). For E = Φ + (m/2α)‖x − x⁻‖², the lemma is
/// ((1 − m)/α − `constant` K) ‖x⁺ − x‖² ≤ E − E⁺.
fn lemma(constant: f64) -> Claim {
    let check = move |(setting, share, percent): &(Setting, f64, u8), evidence: &mut Evidence| {
        let (problem, graph, start) = (setting.problem()?, setting.graph()?, setting.start()?);
        let (rho, momentum) = (problem.lipschitz(), f64::from(*percent) / 100.0);
        let k = rho * (1.0 + graph.spectrum()?.laplacian_largest);
        let (step, incidence) = (share / k, graph.incidence());
        let energy = |x: &RoundedMatrix, moved: &RoundedMatrix| {
            let rest = rho / 2.0 * x.combined_by(&incidence).norm_squared()
                + momentum / (2.0 * step) * moved.norm_squared();
            value_and_gradient(&problem, x).map(|(f, _)| f + rest)
        };
        let (method, network) = (HeavyBall { step, momentum, rho }, Network::new(graph)?);
        let mut solver = LocalSolver::new(method, &problem, &network, &start)?;
        let mut x = RoundedMatrix::from(start);
        let mut before = energy(&x, &(&x * 0.0))?;
        for r in 0..10 {
            solver.step()?;
            let size = x.values().norm() + solver.points().norm() + share; // A step's terms.
            let next = RoundedMatrix::from_terms(solver.points(), size);
            let (moved, weight) = (&next - &x, (1.0 - momentum) / step - constant * k);
            let after = energy(&next, &moved)?;
            evidence.at(r).descent("descent", &[(weight, moved.norm_squared())], before - after);
            (x, before) = (next, after);
        }
        Ok(())
    };
    let instances = || (settings(), magnitudes(-2.0, 0.0), 0..100_u8);
    Claim::new("mine/descent", "The heavy ball loses energy", Property::new(instances, check))
}

fn main() {
    let wrong = lemma(0.25).check(300, 1);
    let found = wrong.counterexample.expect("K/4 is too little");
    println!("With K/4: {}, {}\n{}", wrong.verdict, found.violation, found.instance);
    let start = found.instance[0]["start"].as_array().expect("a point for each agent");
    assert!(start.len() == 2 && start[0].as_array().is_some_and(|point| point.len() == 1));
    assert!(found.instance.to_string().len() < 200);

    let repaired = lemma(0.5).check(300, 1);
    let ratio = repaired.tightest_ratio.expect("an inequality");
    println!("With K/2: {}, and the tightest ratio is {ratio:.4}", repaired.verdict);
    assert!(repaired.verdict == Verdict::Holds && ratio > 0.99);
}
