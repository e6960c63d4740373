//! The processes that run a command together: this one alone, or the ranks of an MPI job.

#[cfg(feature = "mpi")]
use proxnet_solvers::ranks::Mpi;
use proxnet_solvers::ranks::Ranks;

use crate::arguments::Backend;
use crate::exit::{Exit, Failure};
use crate::terminal;

/// What Open MPI, MPICH and Slurm tell a process that they start: its rank, and their number.
const LAUNCHERS: [[&str; 2]; 3] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
    ["PMI_RANK", "PMI_SIZE"],
    ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
];

/// This process's rank and the number of processes, according to whatever started them.
fn launched() -> [usize; 2] {
    let number = |name| std::env::var(name).ok()?.parse().ok();
    let told = LAUNCHERS.iter().find_map(|[rank, size]| Some([number(rank)?, number(size)?]));
    told.unwrap_or([0, 1])
}

/// Whether to leave an error that comes before the job starts to rank 0, which has the same one.
/// This process must then succeed, or the launcher would kill rank 0 before it has printed.
pub fn is_follower(words: &[std::ffi::OsString]) -> bool {
    let asks_for_mpi = words.iter().any(|word| word == "mpi" || word == "--backend=mpi");
    asks_for_mpi && launched()[0] > 0
}

#[derive(Default)]
pub struct Job {
    pub ranks: Ranks,
    #[cfg(feature = "mpi")]
    mpi: Option<Mpi>,
}

impl Job {
    /// `backend` is absent for the commands that have no choice.
    pub fn start(backend: Option<Backend>) -> Result<Self, Failure> {
        if backend == Some(Backend::Mpi) {
            return Self::on_mpi();
        }
        let [rank, processes] = launched();
        if backend.is_some() && rank == 0 && processes > 1 {
            terminal::note(format_args!(
                "each of the {processes} processes solves the whole problem; --backend mpi would share it"
            ));
        }
        Ok(Self::default())
    }

    #[cfg(not(feature = "mpi"))]
    fn on_mpi() -> Result<Self, Failure> {
        Err(Failure::input(
            "--backend mpi: this proxnet was built without MPI. Install Open MPI and libclang (on Debian: apt-get install libopenmpi-dev openmpi-bin libclang-dev), then build with `cargo install --locked --path cli --features mpi`",
        ))
    }

    #[cfg(feature = "mpi")]
    fn on_mpi() -> Result<Self, Failure> {
        let mpi = Mpi::start().map_err(Failure::input)?;
        let ([_, processes], ranks) = (launched(), mpi.ranks().clone());
        if processes > 1 && ranks.size() == 1 {
            return Err(Failure::input(format!(
                "--backend mpi: {processes} processes were started, but MPI sees each of them alone. Use the mpirun of the MPI library that proxnet was built with, or `srun --mpi=pmix`"
            )));
        }
        if ranks.rank() > 0 {
            terminal::silence();
        }
        Ok(Self { ranks, mpi: Some(mpi) })
    }

    /// This process's share of the cores, unless it has them to itself.
    pub fn share_of_cores(&self) -> Option<usize> {
        #[cfg(feature = "mpi")]
        if let Some(sharers @ 2..) = self.mpi.as_ref().map(Mpi::ranks_on_this_machine) {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            return Some((cores / sharers).max(1));
        }
        None
    }

    /// Waits for rank 0 to print, since a launcher may kill it once another rank has failed, and
    /// takes its exit status.
    pub fn finish(self, exit: Exit) -> u8 {
        self.ranks.gather(exit as u8)[0]
    }
}
