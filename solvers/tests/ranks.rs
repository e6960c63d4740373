//! What happens on several ranks when one of them fails. The command's tests compare the iterates.

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::ProxPda;
use proxnet_solvers::exchange::{Layout, LocalSolver, Method, Turn};
use proxnet_solvers::nalgebra::{dmatrix, dvector};
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::{Problem, Quadratic};
use proxnet_solvers::ranks::Ranks;
use proxnet_solvers::run::{Outcome, Run, Status};

const AGENTS: usize = 5;

/// Only the last agent is concave.
fn problem(ranks: &Ranks) -> Result<Problem, Error> {
    let curvature = |agent| if agent == AGENTS - 1 { -1.0 } else { 2.0 };
    let loss = |agent| Quadratic::new(dmatrix![curvature(agent)], dvector![1.0]);
    Problem::on_ranks(ranks, ranks.block(AGENTS).map(loss).collect::<Result<Vec<_>, _>>()?)
}

fn run(ranks: &Ranks, method: impl Method, run: Run<'_>) -> Result<Outcome, Error> {
    let (problem, network) = (problem(ranks)?, Network::new(Graph::ring(AGENTS)?)?);
    run.tolerance(0.0).solve(&mut LocalSolver::new(method, &problem, &network, &dmatrix![0.0])?)
}

/// Does nothing, except that the last agent does this in iteration 13.
struct Trouble(fn() -> Result<(), Error>);

impl Method for Trouble {
    type Cache = ();

    fn layout(&self, _: &Problem, _: &Network) -> Result<Layout, Error> {
        Ok(Layout::new(1, 1))
    }

    fn update(&self, turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        if (turn.oracle.agent(), turn.iteration) == (AGENTS - 1, 13) { self.0() } else { Ok(()) }
    }
}

#[test]
fn blocks_cover_the_agents_in_order() {
    for (size, agents) in [(3, 7), (4, 2), (2, 6)] {
        let blocks = Ranks::on_threads(size, |ranks| ranks.block(agents));
        assert!(blocks.iter().all(|block| block.len().abs_diff(agents / size) <= 1));
        assert!(blocks.into_iter().flatten().eq(0..agents));
    }
}

#[test]
fn a_start_that_fails_on_one_rank_fails_on_all() -> Result<(), Error> {
    let method = ProxPda::new(0.1)?;
    let start = |ranks: Ranks| run(&ranks, method, Run::default()).err();
    let alone = start(Ranks::default());
    assert!(matches!(alone, Some(Error::Subproblem(_))));
    assert_eq!(Ranks::on_threads(3, start), vec![alone; 3]);
    Ok(())
}

#[test]
fn a_step_that_fails_on_one_rank_stops_all_at_the_next_test() -> Result<(), Error> {
    let failing = || Trouble(|| Err(Error::Subproblem("stuck".into())));
    for outcome in Ranks::on_threads(3, |ranks| run(&ranks, failing(), Run::default())) {
        let Outcome { status, last, failure, .. } = outcome?;
        assert_eq!((status, last.iteration), (Status::StepFailed, 20));
        assert_eq!(failure, Some(Error::Subproblem("stuck (first in iteration 13)".into())));
    }
    Ok(())
}

#[test]
fn an_interrupt_or_a_time_limit_of_one_rank_stops_all() -> Result<(), Error> {
    let outcomes = Ranks::on_threads(3, |ranks| {
        let (only_here, idle) = (ranks.rank() == 1, || Trouble(|| Ok(())));
        let flag = std::sync::atomic::AtomicBool::new(only_here);
        let limit = std::time::Duration::from_secs(if only_here { 0 } else { 1000 });
        let runs = [Run::default().interrupt(&flag), Run::default().time_limit(limit)];
        runs.map(|stopping| run(&ranks, idle(), stopping).map(|outcome| outcome.status))
    });
    assert_eq!(outcomes, vec![[Ok(Status::Interrupted), Ok(Status::TimeLimit)]; 3]);
    Ok(())
}

#[test]
fn losses_in_the_wrong_blocks_are_refused() -> Result<(), Error> {
    let loss = Quadratic::new(dmatrix![1.0], dvector![0.0])?;
    let build = |ranks: Ranks| Problem::on_ranks(&ranks, vec![loss.clone(); 1 + 2 * ranks.rank()]);
    assert!(Ranks::on_threads(2, build).iter().all(|built| matches!(built, Err(Error::Data(_)))));
    Ok(())
}

/// The test starts itself under `mpirun`, where it is the program that panics.
#[cfg(feature = "mpi")]
#[test]
fn mpi_ends_the_job_when_a_rank_panics() -> Result<(), Error> {
    if std::env::var_os("OMPI_COMM_WORLD_RANK").is_some() {
        let mpi = proxnet_solvers::ranks::Mpi::start()?;
        return run(mpi.ranks(), Trouble(|| panic!("a bug in a method")), Run::default()).map(drop);
    }
    let options = "--allow-run-as-root --oversubscribe --quiet --timeout 120 --mca pml ob1 --mca btl self,vader -n 3";
    let mut job = std::process::Command::new("mpirun");
    job.args(options.split_whitespace()).arg(std::env::current_exe().expect("a path"));
    let ended = job.args(["mpi_ends_the_job", "--nocapture"]).output().expect("mpirun starts");
    let said = String::from_utf8_lossy(&ended.stderr);
    assert_eq!(ended.status.code(), Some(101), "{said}");
    assert_eq!(said.matches("a bug in a method").count(), 1, "{said}");
    assert!(said.contains("rank 2 of 3 panicked"), "{said}");
    Ok(())
}
