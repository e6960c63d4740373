//! Time and memory for each agent or edge, from a thousand agents to a million.

use std::hint::black_box;
use std::time::Instant;

use peak_alloc::PeakAlloc;
use proxnet_benches::{heading, is_selected, lattice, problem, row};
use proxnet_solvers::Error;
use proxnet_solvers::algorithms::*;
use proxnet_solvers::exchange::LocalSolver;
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::RowLoss;
use proxnet_solvers::random::{normal_start, stream};
use proxnet_solvers::run::{Run, Solver};

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

const AGENTS: [usize; 4] = [1_000, 10_000, 100_000, 1_000_000];
const FEATURES: usize = 4;
const PASSES: u64 = 10;

/// The nanoseconds and the peak of new bytes of each stage, for each agent or edge of the lattice.
struct Stages {
    size: f64,
    measured: Vec<(&'static str, [f64; 2])>,
}

impl Stages {
    fn measure<T>(&mut self, name: &'static str, stage: impl FnOnce() -> T) -> T {
        ALLOCATOR.reset_peak_usage();
        let (before, began) = (ALLOCATOR.current_usage(), Instant::now());
        let result = black_box(stage());
        let costs = [1e9 * began.elapsed().as_secs_f64(), (ALLOCATOR.peak_usage() - before) as f64];
        self.measured.push((name, costs.map(|cost| cost / self.size)));
        result
    }
}

fn run(mut solver: impl Solver, iterations: u64) -> Result<(), Error> {
    let outcome = Run::default().tolerance(0.0).iterations(iterations).solve(&mut solver)?;
    assert_eq!(outcome.last.iteration, iterations, "a run stopped early");
    Ok(())
}

fn with_spectra(network: Network) -> Result<Network, Error> {
    black_box((
        network.fixed_undirected().map(Graph::spectrum).transpose()?,
        network.mixing_spectrum(),
    ));
    Ok(network)
}

fn stages(agents: usize) -> Result<Stages, Error> {
    let mut stages = Stages { size: 3.0 * agents as f64, measured: Vec::new() };
    let shape = [agents, 4, FEATURES];
    let problem =
        &stages.measure("Losses and their constants", || problem(RowLoss::Logistic, shape));
    let network = &stages.measure("Lattice and its spectra", || with_spectra(lattice(agents)?))?;
    stages.measure("Random 4-regular graph and its spectra", || {
        with_spectra(Network::new(Graph::regular(agents, 4, &mut stream(1, 0, "graph"))?)?)
    })?;
    stages.measure("Star and its spectra", || with_spectra(Network::new(Graph::star(agents)?)?))?;
    stages.measure("Pilot", || Pilot::run(problem, &[0.0; FEATURES]));
    let start = &normal_start(FEATURES, 1, 3);
    macro_rules! tune_and_run {
        ($($name:literal: $method:ident),*) => {$(
            stages.measure($name, || {
                run(LocalSolver::new($method::auto(problem, network)?, problem, network, start)?, PASSES)
            })?;
        )*};
    }
    tune_and_run!("EXTRA": Extra, "Prox-PDA": ProxPda, "GPDA": Gpda, "PProx-PDA": PproxPda, "SONATA": Sonata);
    stages.measure("NESTT-G", || {
        let sum = FiniteSum::new(problem);
        let sampling = Sampling::sqrt_lipschitz(&sum, 1)?;
        let method =
            NesttG::new(NesttParameters::for_step(sum.practical_step(&sampling), &sampling)?);
        run(PickSolver::new(method, sum, sampling, start.as_slice())?, PASSES * agents as u64)
    })?;
    Ok(stages)
}

fn main() -> Result<(), Error> {
    if !is_selected("scaling") {
        return Ok(());
    }
    let all = AGENTS.into_iter().map(stages).collect::<Result<Vec<_>, _>>()?;
    heading(&["Stage", "ns, 1e3 agents", "1e4", "1e5", "1e6", "Bytes, 1e3 agents", "1e6"]);
    for (index, (name, _)) in all[0].measured.iter().enumerate() {
        let costs = |size: usize| all[size].measured[index].1;
        row(name, (0..AGENTS.len()).map(|size| costs(size)[0]).chain([costs(0)[1], costs(3)[1]]));
    }
    Ok(())
}
