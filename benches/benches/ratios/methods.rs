//! The cost of an iteration beside EXTRA's, and the gain from threads.

use proxnet_solvers::run::Solver;

use crate::*;

const LAPS: usize = 11;
/// Enough for the system to give each thread a core of its own.
const STEPS: u64 = 2000;

pub fn beside_extra() -> Outcome {
    heading(&["Agents × rows × features", "EXTRA, µs", "Prox-GPDA", "GPDA", "PProx-PDA", "SONATA"]);
    for (loss, shape @ [agents, _, features]) in CASES {
        let (problem, network) = (&problem(loss, shape), &lattice(agents)?);
        let start = &normal_start(features, agents, 3);
        macro_rules! tuned {
            ($($method:ident),*) => {[$(
                stepping(LocalSolver::new($method::auto(problem, network)?, problem, network, start)?, STEPS)
            ),*]};
        }
        let (seconds, ratios) = race(LAPS, &mut tuned![Extra, ProxGpda, Gpda, PproxPda, Sonata]);
        row(&label(loss, shape), [1e6 * seconds].into_iter().chain(ratios));
    }
    Ok(())
}

pub fn typed() -> Outcome {
    heading(&["Agents × rows × features", "DIGing, µs", "Typed as equations"]);
    let tracking =
        Equations::new("y = grad(x)", "x+ = W*x - step*y; y+ = W*y + grad(x+) - grad(x)")?;
    for (loss, shape @ [agents, _, features]) in
        CASES.into_iter().chain([(RowLoss::Logistic, [6, 10, 3])])
    {
        let (problem, network) = (&problem(loss, shape), &lattice(agents)?);
        let (start, step) = (&normal_start(features, agents, 3), 0.01 / problem.lipschitz());
        let typed = tracking.method(
            &[("step".into(), step.into())].into(),
            Default::default(),
            features,
        )?;
        let (seconds, ratios) = race(
            LAPS,
            &mut [
                stepping(LocalSolver::new(Diging::new(step)?, problem, network, start)?, STEPS),
                stepping(LocalSolver::new(typed, problem, network, start)?, STEPS),
            ],
        );
        row(&label(loss, shape), [1e6 * seconds, ratios[0]]);
    }
    Ok(())
}

pub fn threads() -> Outcome {
    heading(&["Agents × rows × features", "Threads used", "EXTRA, µs", "Speed over one thread"]);
    // From far below the size at which threads come in, to just above it.
    let small = [[6, 10, 3], [20, 50, 10], [20, 700, 10], [30, 5, 340], [450, 10, 10]];
    let small = small.map(|shape| (RowLoss::Logistic, shape));
    for (loss, shape @ [agents, _, features]) in CASES.into_iter().chain(small) {
        let (problem, network) = (&problem(loss, shape), &lattice(agents)?);
        let (method, start) = (Extra::auto(problem, network)?, &normal_start(features, agents, 3));
        let solver = || LocalSolver::new(method.clone(), problem, network, start);
        let mut runners = [solver()?, solver()?.with_threads(1)].map(|each| stepping(each, STEPS));
        let (seconds, ratios) = race(LAPS, &mut runners);
        let name = format!("{} | {}", label(loss, shape), solver()?.threads());
        row(&name, [1e6 * seconds, ratios[0]]);
    }
    Ok(())
}
