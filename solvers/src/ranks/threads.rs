//! Ranks that are threads of one process.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, PoisonError};

use super::{Parcel, Ranks, Transport};

impl Ranks {
    /// Runs `program` as each of `size` ranks, on threads that share nothing but messages, and gives
    /// their results in order. It tests a program for several ranks where there is no MPI.
    ///
    /// ```
    /// use proxnet_solvers::ranks::Ranks;
    ///
    /// let blocks = Ranks::on_threads(2, |ranks| ranks.gather(ranks.block(5)));
    /// assert_eq!(blocks[1], [0..3, 3..5]);
    /// ```
    pub fn on_threads<T: Send>(size: usize, program: impl Fn(Ranks) -> T + Sync) -> Vec<T> {
        let mut ends: Vec<_> =
            (0..size).map(|rank| Channels { rank, to: Vec::new(), from: Vec::new() }).collect();
        for (from, to) in (0..size).flat_map(|from| (0..size).map(move |to| (from, to))) {
            let (sender, receiver) = channel();
            ends[from].to.push(sender);
            ends[to].from.push(Mutex::new(receiver));
        }
        std::thread::scope(|scope| {
            let start = |end: Channels| {
                // A rank that waits for a message must not hold up the threads of another.
                let pool =
                    rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
                let pool = pool.build().expect("the system starts threads");
                let program = &program;
                scope.spawn(move || pool.install(|| program(Self::new(end.rank, size, end))))
            };
            let threads: Vec<_> = ends.into_iter().map(start).collect();
            let results = threads.into_iter().map(|thread| thread.join());
            results.map(|result| result.unwrap_or_else(|p| std::panic::resume_unwind(p))).collect()
        })
    }
}

/// A channel to and from each rank.
struct Channels {
    rank: usize,
    to: Vec<Sender<Vec<u8>>>,
    from: Vec<Mutex<Receiver<Vec<u8>>>>,
}

impl Channels {
    fn post(&self, to: usize, bytes: Vec<u8>) {
        self.to[to].send(bytes).expect("the other rank is still running");
    }

    fn take(&self, from: usize) -> Vec<u8> {
        let receiver = self.from[from].lock().unwrap_or_else(PoisonError::into_inner);
        receiver.recv().expect("the other rank is still running")
    }
}

impl Transport for Channels {
    fn gather(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        (0..self.to.len()).for_each(|to| self.post(to, bytes.to_vec()));
        (0..self.to.len()).map(|from| self.take(from)).collect()
    }

    fn broadcast(&self, root: usize, numbers: &mut [f64]) {
        if self.rank == root {
            (0..self.to.len()).for_each(|to| self.send(to, numbers));
        }
        self.receive(root, numbers);
    }

    fn maximum(&self, values: &mut [u64]) {
        let own: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        for theirs in self.gather(&own) {
            for (value, bytes) in values.iter_mut().zip(theirs.as_chunks().0) {
                *value = u64::from_le_bytes(*bytes).max(*value);
            }
        }
    }

    fn send(&self, to: usize, numbers: &[f64]) {
        self.post(to, numbers.iter().flat_map(|number| number.to_le_bytes()).collect());
    }

    fn receive(&self, from: usize, numbers: &mut [f64]) {
        let bytes = self.take(from);
        assert_eq!(bytes.len(), 8 * numbers.len(), "the ranks are out of step");
        for (number, bytes) in numbers.iter_mut().zip(bytes.as_chunks().0) {
            *number = f64::from_le_bytes(*bytes);
        }
    }

    fn exchange(&self, outgoing: &[Parcel], incoming: &mut [Parcel], meanwhile: &mut dyn FnMut()) {
        for parcel in outgoing {
            self.send(parcel.rank, &parcel.numbers);
        }
        meanwhile();
        for parcel in incoming {
            self.receive(parcel.rank, &mut parcel.numbers);
        }
    }
}
