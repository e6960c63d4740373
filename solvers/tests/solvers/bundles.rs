//! Many small agents, whose gradients the exchange takes eight at a time.

use proxnet_solvers::ranks::Ranks;

use crate::*;

const AGENTS: usize = 45;
const FEATURES: usize = 9;

/// Forwards only the public functions, so its agents take their gradients one by one.
struct OneByOne<M>(M);

impl<M: Method> Method for OneByOne<M> {
    type Cache = M::Cache;

    fn layout(&self, problem: &Problem, network: &Network) -> Result<Layout, Error> {
        self.0.layout(problem, network)
    }

    fn takes_nonsmooth_terms(&self) -> bool {
        true
    }

    fn start(&self, turn: Turn<'_>, cache: &mut M::Cache) -> Result<(), Error> {
        self.0.start(turn, cache)
    }

    fn publish(&self, state: &[f64], message: &mut [f64]) {
        self.0.publish(state, message);
    }

    fn update(&self, turn: Turn<'_>, cache: &mut M::Cache) -> Result<(), Error> {
        self.0.update(turn, cache)
    }
}

/// The agents have from 1 to 13 rows, but the last has `last_rows`.
fn problem(ranks: &Ranks, last_rows: usize, nonsmooth: bool) -> Result<Problem, Error> {
    let losses = ranks.block(AGENTS).map(|agent| {
        let (rows, seed) =
            (if agent + 1 < AGENTS { 1 + agent % 13 } else { last_rows }, agent as u64);
        let labels = signs(rows, 100 + seed);
        let data = Dataset::new(Features::Dense(normal_start(rows, FEATURES, seed)), labels)?;
        LinearModel::new(RowLoss::Logistic, &data, 1.0 / (1 + rows) as f64)
    });
    let problem = Problem::on_ranks(ranks, losses.collect::<Result<Vec<_>, _>>()?)?;
    let problem = problem.with_agent_penalty(3, SmoothL0::new(0.1, 1.0)?)?;
    Ok(if nonsmooth {
        problem.with_penalty(Sparsity::log(0.5, 2.0)?)
    } else {
        problem.with_penalty(L2::new(0.5)?)
    })
}

fn run(
    method: impl Method,
    problem: &Problem,
    threads: usize,
) -> Result<(DMatrix<f64>, Cost), Error> {
    let (network, start) = (Network::new(Graph::ring(AGENTS)?)?, normal_start(FEATURES, AGENTS, 7));
    let solver =
        after(12, LocalSolver::new(method, problem, &network, &start)?.with_threads(threads))?;
    Ok((solver.points(), solver.cost()))
}

fn check(method: impl Method + Clone) -> Result<(), Error> {
    let nonsmooth = method.takes_nonsmooth_terms();
    // One large agent, on one rank, must end the bundling on all.
    for (last_rows, bundled) in [(5, true), (50, false)] {
        let on = |ranks: &Ranks, threads| {
            run(method.clone(), &problem(ranks, last_rows, nonsmooth)?, threads)
        };
        let alone = &Ranks::default();
        let serial = on(alone, 1)?;
        let twin = run(OneByOne(method.clone()), &problem(alone, last_rows, nonsmooth)?, 1)?;
        assert!((&serial.0 - &twin.0).amax() < 1e-13);
        assert_eq!(serial.0 != twin.0, bundled, "only bundles round otherwise");
        // An inner solver stops at the level of rounding, so its count of gradients can differ.
        assert!(serial.1 == twin.1 || serial.1.local_solves > 0);
        assert_eq!(on(alone, 4)?, serial);
        assert_eq!(Ranks::on_threads(2, |ranks| on(&ranks, 1)), vec![Ok(serial); 2]);
    }
    Ok(())
}

#[test]
fn bundles_give_the_same_iterates_to_rounding_and_the_same_bits_on_any_threads_and_ranks()
-> Result<(), Error> {
    check(Extra::new(0.2)?)?;
    check(ProxGpda::new(2.0)?)?;
    check(Gpda::new(8.0, 1.0)?)?;
    check(PproxPda::new(2.0, 0.01)?)?;
    check(Dsg::new(0.2)?)?;
    let sonata = Sonata::new(100.0, 0.3)?;
    check(sonata.clone())?;
    check(sonata.clone().with_mixing(Mixing::Caa))?;
    check(sonata.with_surrogate(Surrogate::PartiallyLinearised))
}

#[test]
fn a_group_has_the_bits_and_the_costs_of_its_agents_own_turns() -> Result<(), Error> {
    fn compare(method: impl Method + Clone, features: usize) -> Result<(), Error> {
        let data = samples(5 * AGENTS + 7, features - 1)?.with_intercept();
        let shared = || dealt(RowLoss::Logistic, &data, AGENTS, Split::InOrder);
        let network = Network::new(Graph::star(AGENTS)?)?;
        let run = |problem: Problem| {
            let (problem, start) =
                (problem.with_penalty(L2::new(0.5)?), normal_start(features, AGENTS, 7));
            let solver = after(6, LocalSolver::new(method.clone(), &problem, &network, &start)?)?;
            solver.snapshot()
        };
        // A penalty of one agent's own keeps all from being moved as groups.
        assert_eq!(run(shared()?)?, run(shared()?.with_agent_penalty(0, L2::new(0.0)?)?)?);
        Ok(())
    }
    for features in [2, 3, 7, 8, 13, 31] {
        compare(Extra::new(Schedule::Decay { first: 0.5, mu: 0.1 })?, features)?;
        compare(ProxGpda::new(Schedule::Sqrt { scale: 2.0 })?, features)?;
        compare(Gpda::new(80.0, 1.0)?, features)?;
    }
    Ok(())
}
