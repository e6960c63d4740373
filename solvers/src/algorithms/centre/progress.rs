//! All that a method with a centre changes as it runs, and how that moves between ranks.
//!
//! The centre has no rank of its own. Its vectors travel to the host of each picked agent, which
//! takes the step just as one process would. Every rank makes the same draws and so knows the route.
//! An agent's entries stay with its host.

use rand::RngExt;

use super::prefetcher::Prefetcher;
use super::update::{Centre, Memory, Update};
use crate::Error;
use crate::kernels::prefetch_line;
use crate::random::{ChaCha8Rng, position, seek};
use crate::ranks::Ranks;
use crate::run::{Cost, Snapshot};

/// The latest pick, the sampling's position, and the reservoir's next replacement and position.
const COUNTERS: usize = 6;

/// Stands for the latest pick before the first.
const NO_PICK: u64 = u64::MAX;

/// One of the iterates so far, each with the same probability.
#[derive(Clone)]
pub(super) struct Reservoir {
    pub(super) z: Vec<f64>,
    pub(super) next_replacement: u64,
    pub(super) rng: ChaCha8Rng,
}

impl Reservoir {
    pub(super) fn offer(&mut self, iteration: u64, z: &[f64]) {
        if iteration >= self.next_replacement {
            self.z.copy_from_slice(z);
            // Iterate m must survive until R with probability m/R.
            self.next_replacement = (iteration as f64 / self.rng.random::<f64>()).ceil() as u64;
        }
    }
}

#[derive(Clone)]
pub(super) struct Progress<'a, M: Update> {
    pub(super) state: M::State,
    pub(super) centre: Centre<'a>,
    pub(super) iteration: u64,
    pub(super) last_pick: Option<usize>,
    pub(super) random_output: Option<Reservoir>,
    prefetcher: Option<Prefetcher>,
    /// The rank that has the centre's current vectors.
    holder: usize,
    /// Those vectors on their way.
    parcel: Vec<f64>,
}

/// Overwrites `part` with the beginning of `numbers`, and moves `numbers` on.
fn unpack(numbers: &mut &[f64], part: &mut [f64]) {
    let (first, rest) = numbers.split_at(part.len());
    part.copy_from_slice(first);
    *numbers = rest;
}

impl<'a, M: Update> Progress<'a, M> {
    pub(super) fn new(state: M::State, centre: Centre<'a>) -> Self {
        let (iteration, holder, parcel) = Default::default();
        let prefetcher = Prefetcher::new(&centre.agents.sum, &centre.sampling);
        Self {
            state,
            centre,
            iteration,
            last_pick: None,
            random_output: None,
            prefetcher,
            holder,
            parcel,
        }
    }

    pub(super) fn ranks(&self) -> &'a Ranks {
        self.centre.agents.sum.problem().ranks()
    }

    #[inline]
    pub(super) fn draw(&mut self) -> usize {
        let agents = &mut self.centre.agents;
        if let Some(coming) =
            self.prefetcher.as_mut().and_then(|prefetcher| prefetcher.advance(agents))
        {
            self.state.of_agents(&mut |list| {
                let length = list.len() / agents.sum.problem().agents();
                coming.iter().for_each(|pick| prefetch_line(&list[pick * length]));
            });
        }
        self.centre.sampling.draw()
    }

    /// Shows `visit` each vector that belongs to the centre.
    fn common(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        visit(&mut self.centre.z);
        self.state.common(visit);
        self.random_output.iter_mut().for_each(|reservoir| visit(&mut reservoir.z));
    }

    /// Moves the centre to the agent's host, and says whether that is this rank. In the middle of a
    /// step, a point's length of scratch goes along.
    #[inline]
    pub(super) fn visit(&mut self, agent: usize, mid_step: bool) -> bool {
        let ranks = self.ranks();
        if ranks.is_alone() || M::FULL_STEP {
            return true;
        }
        let host = self.centre.agents.sum.problem().host(agent);
        let from = std::mem::replace(&mut self.holder, host);
        if from != host && [from, host].contains(&ranks.rank()) {
            self.travel(from, if mid_step { self.centre.z.len() } else { 0 });
        }
        host == ranks.rank()
    }

    fn travel(&mut self, from: usize, scratch: usize) {
        let mut parcel = std::mem::take(&mut self.parcel);
        parcel.clear();
        // On the receiving rank, the stale vectors give the parcel its size.
        self.common(&mut |part| parcel.extend_from_slice(part));
        parcel.extend_from_slice(&self.centre.scratch[..scratch]);
        self.ranks().pass(from, self.holder, &mut parcel);
        let mut arrived = &parcel[..];
        self.common(&mut |part| unpack(&mut arrived, part));
        unpack(&mut arrived, &mut self.centre.scratch[..scratch]);
        self.parcel = parcel;
    }

    /// A copy that is current in all its parts. Collective.
    pub(super) fn gathered(&self) -> Self {
        let (mut whole, ranks) = (self.clone(), self.ranks());
        let agents = self.centre.agents.sum.problem().agents();
        whole.common(&mut |part| ranks.broadcast(self.holder, part));
        whole.state.of_agents(&mut |list| ranks.share_blocks(agents, list));
        whole
    }

    /// Collective.
    pub(super) fn cost(&self) -> Cost {
        Cost { rounds: self.iteration, ..self.centre.agents.cost.over(self.ranks()) }
    }

    /// Shows `visit` all the numbers, in the order of a snapshot.
    fn numbers(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        visit(std::slice::from_mut(&mut self.centre.step));
        self.common(visit);
        self.state.of_agents(visit);
    }

    /// Collective.
    pub(super) fn snapshot(&self) -> Snapshot {
        let mut numbers = Vec::new();
        self.gathered().numbers(&mut |part| numbers.extend_from_slice(part));
        let mut counters = vec![self.last_pick.map_or(NO_PICK, |pick| pick as u64)];
        counters.extend(self.centre.sampling.position());
        if let Some(Reservoir { next_replacement, rng, .. }) = &self.random_output {
            counters.extend([*next_replacement].into_iter().chain(position(rng)));
        }
        counters.resize(COUNTERS, 0);
        Snapshot { iteration: self.iteration, cost: self.cost(), numbers, counters }
    }

    pub(super) fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        let mut length = 0;
        self.numbers(&mut |part| length += part.len());
        snapshot.fits(length, COUNTERS)?;
        let (mut numbers, counters) = (&snapshot.numbers[..], &snapshot.counters);
        self.numbers(&mut |part| unpack(&mut numbers, part));
        self.last_pick = (counters[0] != NO_PICK).then_some(counters[0] as usize);
        self.centre.sampling.seek([counters[1], counters[2]]);
        self.prefetcher = Prefetcher::new(&self.centre.agents.sum, &self.centre.sampling);
        if let Some(reservoir) = &mut self.random_output {
            reservoir.next_replacement = counters[3];
            seek(&mut reservoir.rng, [counters[4], counters[5]]);
        }
        self.iteration = snapshot.iteration;
        let counts_the_past = self.ranks().rank() == 0;
        self.centre.agents.cost = if counts_the_past { snapshot.cost } else { Cost::default() };
        Ok(())
    }
}
