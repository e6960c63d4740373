//! The processes that share a problem's agents.
//!
//! Every rank runs the same program, and hosts a [block](Ranks::block) of the agents. A solver of a
//! problem [on ranks](crate::problem::Problem::on_ranks) moves only those, and gives the iterates of
//! one process to the bit.
//!
//! A *collective* function must be called by all ranks, in the same order, from one thread at a
//! time. Every evaluation of such a problem is one, and so is every method of its solvers that
//! steps, measures or shows a point.
//!
//! ```
//! use proxnet_solvers::algorithms::Extra;
//! use proxnet_solvers::nalgebra::{self, dmatrix, dvector};
//! use proxnet_solvers::network::{Graph, Network};
//! use proxnet_solvers::problem::{Problem, Quadratic};
//! use proxnet_solvers::{Error, exchange::LocalSolver, ranks::Ranks, run::Run};
//!
//! let program = |ranks: Ranks| -> Result<f64, Error> {
//!     let own = ranks.block(5).map(|i| Quadratic::new(dmatrix![1.0], dvector![-(i as f64)]));
//!     let problem = Problem::on_ranks(&ranks, own.collect::<Result<Vec<_>, _>>()?)?;
//!     let network = Network::new(Graph::ring(5)?)?;
//!     let mut solver = LocalSolver::new(Extra::new(0.3)?, &problem, &network, &dmatrix![0.0])?;
//!     Ok(Run::default().solve(&mut solver)?.solution[0])
//! };
//! assert_eq!(Ranks::on_threads(3, program), vec![program(Ranks::default()); 3]);
//! ```

mod collectives;
mod deferred;
mod messages;
#[cfg(feature = "mpi")]
mod mpi;
mod threads;
mod transport;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

pub(crate) use deferred::Deferred;
use messages::Counters;
pub use messages::Traffic;
pub(crate) use transport::{Parcel, Transport};

#[cfg(feature = "mpi")]
pub use self::mpi::Mpi;

/// One process's place among those of a job. By default it is the only one.
#[derive(Clone, Default)]
pub struct Ranks(Option<Arc<Job>>);

/// Several processes.
struct Job {
    rank: usize,
    size: usize,
    transport: Box<dyn Transport>,
    counters: Counters,
}

impl Ranks {
    pub(crate) const ALONE: &Self = &Self(None);

    fn new(rank: usize, size: usize, transport: impl Transport + 'static) -> Self {
        let job = Job { rank, size, transport: Box::new(transport), counters: Counters::default() };
        Self((size > 1).then(|| Arc::new(job)))
    }

    /// This process's number, from 0.
    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |job| job.rank)
    }

    /// The number of processes.
    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(1, |job| job.size)
    }

    pub(crate) fn is_alone(&self) -> bool {
        self.0.is_none()
    }

    /// The agents that this rank hosts, of `agents` in all. The blocks follow the order of the
    /// ranks, earlier ones get the longer, and with more ranks than agents the last are empty.
    pub fn block(&self, agents: usize) -> Range<usize> {
        self.block_of(self.rank(), agents)
    }

    pub(crate) fn block_of(&self, rank: usize, agents: usize) -> Range<usize> {
        let size = self.size();
        let first = |rank: usize| rank * (agents / size) + rank.min(agents % size);
        first(rank)..first(rank + 1)
    }

    /// The rank whose block holds `agent`.
    pub(crate) fn host(&self, agent: usize, agents: usize) -> usize {
        let (short, longer) = (agents / self.size(), agents % self.size());
        if agent < longer * (short + 1) { agent / (short + 1) } else { (agent - longer) / short }
    }
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rank {} of {}", self.rank(), self.size())
    }
}
