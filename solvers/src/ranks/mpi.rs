//! Ranks that are the processes of an MPI job.

use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};
use mpi::{Count, Rank, Threading};

use super::{Parcel, Ranks, Transport};
use crate::Error;

/// MPI counts in 32 bits, so longer arrays go in pieces of this many entries.
const PIECE: usize = 1 << 27;

/// The exit status of a Rust program that panics.
const PANICKED: i32 = 101;

/// This process's part in an MPI job, which ends when it is dropped.
///
/// ```no_run
/// let mpi = proxnet_solvers::ranks::Mpi::start()?;
/// let ranks = mpi.ranks();
/// println!("I host the agents {:?}", ranks.block(100));
/// # Ok::<(), proxnet_solvers::Error>(())
/// ```
pub struct Mpi {
    ranks: Ranks,
    on_this_machine: usize,
    _universe: Universe,
}

impl Mpi {
    /// Joins the job; a process can do so only once. From then on a panic on any thread ends the
    /// whole job, whose other ranks would otherwise wait for this one.
    pub fn start() -> Result<Self, Error> {
        let (universe, threading) = mpi::initialize_with_threading(Threading::Serialized)
            .ok_or_else(|| Error::Unsupported("MPI has already been started".into()))?;
        if threading < Threading::Serialized {
            return Err(Error::Unsupported(
                "this MPI library lacks MPI_THREAD_SERIALIZED; build it with threads".into(),
            ));
        }
        let (rank, size) = (world().rank() as usize, world().size() as usize);
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            eprintln!("rank {rank} of {size} panicked, which ends the job");
            Self::abort(PANICKED);
        }));
        let on_this_machine = world().split_shared(0).size() as usize;
        Ok(Self { ranks: Ranks::new(rank, size, World), on_this_machine, _universe: universe })
    }

    /// All the job's processes. Nothing may use them once this is dropped.
    pub fn ranks(&self) -> &Ranks {
        &self.ranks
    }

    /// The number of ranks that share this machine, and so its cores.
    pub fn ranks_on_this_machine(&self) -> usize {
        self.on_this_machine
    }

    /// Ends every process of the job at once, with this exit status.
    pub fn abort(status: i32) -> ! {
        world().abort(status)
    }
}

/// A handle cannot move between threads, so each call takes its own.
fn world() -> SimpleCommunicator {
    SimpleCommunicator::world()
}

struct World;

impl Transport for World {
    fn gather(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        let (world, own) = (world(), world().rank() as usize);
        let mut lengths = vec![0_u64; world.size() as usize];
        world.all_gather_into(&(bytes.len() as u64), &mut lengths[..]);
        let total = lengths.iter().sum::<u64>() as usize;
        if total > PIECE {
            let one_by_one = lengths.iter().enumerate().map(|(rank, &length)| {
                let mut bytes = if rank == own { bytes.to_vec() } else { vec![0; length as usize] };
                let root = world.process_at_rank(rank as Rank);
                bytes.chunks_mut(PIECE).for_each(|piece| root.broadcast_into(piece));
                bytes
            });
            return one_by_one.collect();
        }
        let counts: Vec<Count> = lengths.iter().map(|&length| length as Count).collect();
        let offsets =
            counts.iter().scan(0, |next, count| Some(std::mem::replace(next, *next + count)));
        let (offsets, mut all): (Vec<Count>, _) = (offsets.collect(), vec![0; total]);
        let mut parts = PartitionMut::new(&mut all[..], &counts[..], &offsets[..]);
        world.all_gather_varcount_into(bytes, &mut parts);
        let part = |(&offset, &count)| all[offset as usize..][..count as usize].to_vec();
        offsets.iter().zip(&counts).map(part).collect()
    }

    fn broadcast(&self, root: usize, numbers: &mut [f64]) {
        for piece in numbers.chunks_mut(PIECE) {
            world().process_at_rank(root as Rank).broadcast_into(piece);
        }
    }

    fn maximum(&self, values: &mut [u64]) {
        let own = values.to_vec();
        world().all_reduce_into(&own[..], values, SystemOperation::max());
    }

    fn send(&self, to: usize, numbers: &[f64]) {
        numbers.chunks(PIECE).for_each(|piece| world().process_at_rank(to as Rank).send(piece));
    }

    fn receive(&self, from: usize, numbers: &mut [f64]) {
        for piece in numbers.chunks_mut(PIECE) {
            world().process_at_rank(from as Rank).receive_into(piece);
        }
    }

    fn exchange(&self, outgoing: &[Parcel], incoming: &mut [Parcel], meanwhile: &mut dyn FnMut()) {
        let (world, parcels) = (world(), outgoing.len() + incoming.len());
        mpi::request::multiple_scope(parcels, |scope, requests| {
            for Parcel { rank, numbers } in incoming {
                let sender = world.process_at_rank(*rank as Rank);
                for piece in numbers.chunks_mut(PIECE) {
                    requests.add(sender.immediate_receive_into(scope, piece));
                }
            }
            for Parcel { rank, numbers } in outgoing {
                let receiver = world.process_at_rank(*rank as Rank);
                for piece in numbers.chunks(PIECE) {
                    requests.add(receiver.immediate_send(scope, piece));
                }
            }
            meanwhile();
            if parcels > 0 {
                requests.wait_all(&mut Vec::with_capacity(parcels));
            }
        });
    }
}
