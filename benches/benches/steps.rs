//! One iteration of each algorithm, as the driver times it.

use std::time::Duration;

use criterion::{BenchmarkGroup, Criterion, measurement::WallTime};
use proxnet_benches::problem;
use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{
    Dsg, Extra, ExtraAo, ProxGpda, ProxPda, ProxPdaFactorisation, SubgradientPush,
};
use proxnet_solvers::exchange::LocalSolver;
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::{Factorisation, RowLoss};
use proxnet_solvers::random::normal_start;
use proxnet_solvers::run::{Run, Solver};

/// Every sample averages over this many first steps, since an inner solver speeds up near a solution.
const STEPS: u64 = 50;

fn steps<S: Solver>(
    group: &mut BenchmarkGroup<'_, WallTime>,
    name: &str,
    solver: impl Fn() -> Result<S, Error>,
) {
    let seconds = || {
        let outcome = Run::default()
            .tolerance(0.0)
            .iterations(STEPS)
            .solve(&mut solver().expect("a valid setting"));
        let last = outcome.expect("valid settings").last;
        assert_eq!(last.iteration, STEPS, "{name} stopped early");
        last.seconds / STEPS as f64
    };
    group.bench_function(name, |bencher| {
        bencher.iter_custom(|count| {
            let runs = count.div_ceil(STEPS);
            Duration::from_secs_f64(
                (0..runs).map(|_| seconds()).sum::<f64>() * count as f64 / runs as f64,
            )
        });
    });
}

/// Each node joined to two neighbours on either side.
fn lattice(agents: usize) -> Result<Network, Error> {
    Network::new(Graph::undirected(
        agents,
        (0..agents).flat_map(|i| [1, 2].map(|offset| (i, (i + offset) % agents))),
    )?)
}

fn consensus(
    criterion: &mut Criterion,
    name: &str,
    loss: RowLoss,
    [agents, rows, columns]: [usize; 3],
) -> Result<(), Error> {
    let (problem, network, start) = (
        &problem(loss, agents, rows, columns),
        &lattice(agents)?,
        &normal_start(columns, agents, 3),
    );
    let group = &mut criterion.benchmark_group(format!("step/{name} {agents}x{rows}x{columns}"));
    steps(group, "extra", || {
        LocalSolver::new(Extra::auto(problem, network)?, problem, network, start)
    });
    steps(group, "extra, one thread", || {
        Ok(LocalSolver::new(Extra::auto(problem, network)?, problem, network, start)?
            .with_threads(1))
    });
    steps(group, "prox-gpda", || {
        LocalSolver::new(ProxGpda::auto(problem, network)?, problem, network, start)
    });
    steps(group, "prox-pda", || {
        LocalSolver::new(ProxPda::auto(problem, network)?, problem, network, start)
    });
    steps(group, "dsg", || LocalSolver::new(Dsg::auto(problem)?, problem, network, start));
    steps(group, "subgradient-push", || {
        LocalSolver::new(SubgradientPush::auto(problem)?, problem, network, start)
    });
    Ok(())
}

fn factorisation(criterion: &mut Criterion) -> Result<(), Error> {
    let data = (0..10).map(|agent| normal_start(256, 30, agent) * 0.1).collect();
    let problem = &Factorisation::new(data, 64, 0.05, 1e5)?.with_sparsity(0.1)?;
    let (network, start) = (&lattice(10)?, &(normal_start(256 * 64, 1, 99) / 16.0));
    let group = &mut criterion.benchmark_group("step/factorisation 10x256x30, 64 atoms");
    group.sample_size(10);
    steps(group, "prox-pda", || {
        LocalSolver::new(ProxPdaFactorisation::new(1.0)?, problem, network, start)
    });
    steps(group, "extra-ao", || {
        LocalSolver::new(ExtraAo::new(0.03, 0.002)?, problem, network, start)
    });
    Ok(())
}

fn main() -> Result<(), Error> {
    let mut criterion = proxnet_benches::criterion().configure_from_args();
    consensus(&mut criterion, "logistic", RowLoss::Logistic, [20, 5000, 10])?;
    consensus(&mut criterion, "least squares", RowLoss::LeastSquares, [30, 20, 500])?;
    consensus(&mut criterion, "logistic", RowLoss::Logistic, [1000, 10, 10])?;
    factorisation(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}
