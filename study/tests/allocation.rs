//! No step of a distributed method allocates. This binary has one test, because the counter sees every thread.

use std::alloc::System;

use proxnet_solvers::algorithms::*;
use proxnet_solvers::exchange::LocalSolver;
use proxnet_solvers::nalgebra::DVector;
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::*;
use proxnet_solvers::random::normal_start as normal;
use proxnet_solvers::run::Solver;
use proxnet_solvers::{Error, Instance};
use proxnet_study::{AlgorithmSpec, Registry};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn check(name: &str, solver: &mut dyn Solver) -> Result<(), Error> {
    // The least of several counts: the pool's threads allocate once, whenever they first run.
    let mut least = usize::MAX;
    for _ in 0..5 {
        let region = Region::new(ALLOCATOR);
        (0..20).try_for_each(|_| solver.step())?;
        least = least.min(region.change().allocations + region.change().reallocations);
    }
    assert_eq!(least, 0, "{name}");
    Ok(())
}

fn data(rows: usize, columns: usize) -> Result<Dataset, Error> {
    let labels = normal(rows, 1, 2).iter().map(|entry| entry.signum()).collect();
    Dataset::new(Features::Dense(normal(rows, columns, 1)), labels)
}

fn problem(loss: RowLoss, [agents, rows, columns]: [usize; 3]) -> Result<Problem, Error> {
    let data = data(agents * rows, columns)?;
    Problem::from_data(loss, &data, &data.partition(agents, Split::InOrder)?)
}

/// Every algorithm of the registry, and those options that change a step, wherever they apply.
fn check_registry() -> Result<(), Error> {
    let (registry, named) = (Registry::builtin(), AlgorithmSpec::named);
    let mut entries: Vec<_> = registry.algorithms().map(|(info, _)| named(info.name)).collect();
    // Its working set changes in size, and one of its steps does the work of hundreds of the others'.
    entries.retain(|entry| entry.name != "newton");
    entries.extend([named("dsg").with("mix_first", true), named("saga").with("output", "random")]);
    for entry in [named("sonata"), named("next").with("mixing", "caa")] {
        entries.push(entry.clone().with("surrogate", "partially-linearised"));
        entries.push(entry.with("surrogate", "partially-convexified").with("block", 3));
    }
    let nonsmooth = |loss, shape| {
        let penalised = problem(loss, shape)?.with_penalty(Sparsity::mcp(0.01, 30.0)?);
        penalised.with_constraint(Constraint::L1Ball { radius: 0.2 })
    };
    let (ring, small) = (|| Network::new(Graph::ring(5)?), [5, 4, 8]);
    let (digraph, lossy) =
        (|| Network::random_digraph(5, 2, 1), || ring()?.with_link_failures(0.5, 1));
    let subspace = Subspace::new(normal(12, 12, 3), 3)?.with_penalty(Sparsity::mcp(0.1, 3.0)?);
    let mut threaded = 0;
    for (problem, network, form) in [
        (problem(RowLoss::Logistic, [5, 1500, 32])?, ring()?, Form::Consensus),
        (problem(RowLoss::LeastSquares, small)?, ring()?, Form::Consensus),
        (problem(RowLoss::LeastSquares, small)?, lossy()?, Form::Consensus),
        (problem(RowLoss::LeastSquares, small)?, digraph()?, Form::Consensus),
        (
            problem(RowLoss::LeastSquares, small)?.with_penalty(Sparsity::log(0.01, 2.0)?),
            digraph()?,
            Form::Consensus,
        ),
        (nonsmooth(RowLoss::LeastSquares, small)?, lossy()?, Form::Consensus),
        (nonsmooth(RowLoss::Logistic, [5, 1, 8])?, ring()?, Form::Consensus),
        (nonsmooth(RowLoss::Logistic, small)?, ring()?, Form::Partial { slack: 0.1 }),
        (problem(RowLoss::Pca, small)?, ring()?, Form::Subspace(subspace)),
    ] {
        let start = normal(problem.dimension(), 5, 3);
        let mut on = Instance::new(problem, network, start)?;
        on.form = form;
        for entry in &entries {
            if registry.info(entry)?.check(&on).is_ok() {
                let mut solver = registry.start(entry, &on)?.solver;
                threaded += usize::from(solver.threads() > 1);
                check(&entry.name, &mut *solver)?;
            }
        }
    }
    check_channel(&registry)?;
    assert!(threaded >= 18, "only {threaded} ran on several threads");
    Ok(())
}

/// Batches, compressors and faults, on the losses that have their own working space.
fn check_channel(registry: &Registry) -> Result<(), Error> {
    let faults = "drop = 0.1\nsleep = { mean_gap = 0.3 }\nnoise = { std = 1e-4 }\ncompute = 1e-6";
    for (name, links, keys) in [
        ("dsgd", faults, "compress = { kind = 'rand-k', k = 3 }\ngossip = 3\nchebyshev = true"),
        ("asy-sonata", faults, ""),
        ("beer", "", "compress = { kind = 'top-k', k = 3 }"),
        ("gt-saga", "", "compress = { kind = 'qsgd', levels = 9 }"),
        ("gt-sarah", "latency = 1.0", ""),
    ] {
        let shard = Dataset::new(Features::Dense(normal(9, 4, 1)), [0.0, 1.0, 2.0].repeat(3))?;
        let problem =
            Problem::multiclass(&Default::default(), Layers::new(4, 2, 3, false), vec![shard; 5])?;
        let start = normal(problem.dimension(), 5, 3);
        let mut on = Instance::new(problem, Network::new(Graph::ring(5)?)?, start)?;
        let mut entry = AlgorithmSpec::named(name);
        (on.channel, entry.parameters) =
            (toml::from_str(links).expect("links"), keys.parse().expect("keys"));
        check(name, &mut *registry.start(&entry.with("batch", 2), &on)?.solver)?;
    }
    Ok(())
}

/// The solvers that no spec can name.
fn check_other_forms() -> Result<(), Error> {
    let (ring, zeros, pprox) = (Graph::ring(4)?, || DVector::zeros(4), PproxPda::new(20.0, 0.01)?);
    for loss in [RowLoss::Logistic, RowLoss::LeastSquares] {
        let loss = LinearModel::new(loss, &data(80, 4)?, 0.01)?;
        let smooth = LinearlyConstrained::new(loss, ring.incidence(), zeros())?;
        check("general prox-pda", &mut ConstrainedProxPda::exact(&smooth, 1.0, zeros())?)?;
        let gpda = || ConstrainedGpda::new(&smooth, 9.0, 1.0, zeros());
        check("general gpda", &mut gpda()?)?;
        check("general gadmm", &mut gpda()?.alternating(2)?)?;
        let composite =
            Composite::new(smooth, [Prox::new(3, 0.1, &[Constraint::L1Ball { radius: 1.0 }])?])?;
        check("general pprox-pda", &mut ConstrainedPproxPda::new(pprox, &composite, zeros())?)?;
    }
    let subspace = Subspace::new(normal(12, 12, 3), 3)?.with_penalty(Sparsity::mcp(0.1, 3.0)?);
    check("admm", &mut SubspaceAdmm::new(5.0, &subspace, &subspace.centre())?)?;

    let rows = problem(RowLoss::Logistic, [12, 1, 3])?;
    let sum = FiniteSum::new(&rows);
    let compact = CompactNesttG::new(NesttParameters::scaled(&sum, 30.0, 1.0)?);
    check(
        "compact nestt-g",
        &mut PickSolver::new(compact, sum, Sampling::uniform(12, 1)?, &[1.0; 3])?,
    )?;

    let factors = &Factorisation::new((0..4).map(|i| normal(20, 5, i)).collect(), 3, 0.1, 10.0)?;
    let (network, start) = (&Network::new(ring)?, &normal(60, 1, 9));
    check(
        "algorithm 2",
        &mut LocalSolver::new(ProxPdaFactorisation::new(1.0)?, factors, network, start)?,
    )?;
    check("extra-ao", &mut LocalSolver::new(ExtraAo::new(0.01, 0.01)?, factors, network, start)?)
}

#[test]
fn steps_do_not_allocate() -> Result<(), Error> {
    // Inside a pool, as in the driver.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().expect("two threads");
    pool.install(|| check_registry().and_then(|()| check_other_forms()))
}
