//! Runs a method's agents on the threads of this process, alone or as one rank of a job.

use std::sync::OnceLock;

use nalgebra::{DMatrix, DVector};

use super::halo::Halo;
use super::hosted::Hosted;
use super::share::{Round, Who};
use super::wire::Wire;
use super::{Block, Method, Model};
use crate::Error;
use crate::channel::{Channel, Compressor};
use crate::instance::check_sizes;
use crate::kernels::distance;
use crate::memory;
use crate::network::{Mixer, Network};
use crate::problem::{Problem, worthwhile_threads};
use crate::ranks::{Deferred, Ranks};
use crate::run::{Cost, Snapshot, Solver};

/// A method at work on a problem and a network.
///
/// It uses the threads of the current rayon pool if the problem is large enough to gain. If the
/// problem is [on ranks](crate::ranks), it moves this rank's agents, and in each round sends one
/// message to each neighbouring rank. The iterates are the same to the bit for any number of either.
pub struct LocalSolver<'a, M: Method<P>, P = Problem> {
    hosted: Hosted<'a, M, P>,
    mixer: Mixer<'a>,
    /// Absent on one process.
    halo: Option<Halo<'a>>,
    /// Absent on a perfect channel.
    wire: Option<Wire>,
    /// How many each agent sends to in this iteration, if that is needed.
    receivers: Vec<usize>,
    network: &'a Network,
    /// Every agent's message for the next round, as far as this rank reads it.
    mail: Vec<f64>,
    /// The costs that no current worker holds. Of the evaluations, it has this rank's share.
    cost: Cost,
    iteration: u64,
    failure: Deferred,
    /// All ranks' states, once they have been asked for at this iterate.
    gathered: OnceLock<Vec<f64>>,
}

impl<'a, M: Method<P>, P: Model> LocalSolver<'a, M, P> {
    /// Starts each agent at its column of `start`, or all at its only column.
    pub fn new(
        method: M,
        problem: &'a P,
        network: &'a Network,
        start: &DMatrix<f64>,
    ) -> Result<Self, Error> {
        let ((dimension, agents), ranks) = (problem.shape(), problem.ranks());
        check_sizes((dimension, agents), network.agents(), start)?;
        if problem.needs_prox() && !method.takes_nonsmooth_terms() {
            return Err(Error::Unsupported(
                "it takes no nonsmooth penalty and no constraint".into(),
            ));
        }
        let layout = method.layout(problem, network)?;
        if layout.state < dimension || layout.message == 0 {
            return Err(Error::Unsupported(
                "a method's state must hold its point, and its message must not be empty".into(),
            ));
        }
        let numbers = ranks.block(agents).len() as f64 * layout.state as f64;
        let messages = 2.0 * agents as f64 * layout.message as f64;
        memory::require_state(ranks, numbers + messages, dimension)?;
        let mut hosted = Hosted::new(method, problem, layout, (ranks.block(agents), agents));
        for (agent, state) in ranks.block(agents).zip(hosted.states.chunks_exact_mut(layout.state))
        {
            state[..dimension].copy_from_slice(start.column(agent % start.ncols()).as_slice());
        }
        hosted.set_threads(worthwhile_threads(problem, problem.saved_work()));
        let mut solver = Self {
            hosted,
            mixer: Mixer::new(network, 1),
            halo: (!ranks.is_alone()).then(|| Halo::new(ranks, network)),
            wire: None,
            receivers: vec![0; if layout.counts_receivers { agents } else { 0 }],
            network,
            mail: memory::zeros(agents * layout.message),
            cost: Cost::default(),
            iteration: 0,
            failure: Deferred::default(),
            gathered: OnceLock::new(),
        };
        solver.count_receivers();
        let (rows, receivers) = (solver.mixer.rows(), &solver.receivers[..]);
        let round =
            Round { iteration: 0, number: 0, rows, receivers, communicates: false, sent: 0 };
        solver.hosted.take_turns(Who::All, round, &solver.mail, None);
        solver.end_round()?;
        (1..=layout.start_rounds).try_for_each(|number| solver.round(number))?;
        solver.deferred_failure()?;
        Ok(solver)
    }

    /// Splits this process's agents into at most this many shares, whatever the size of the problem.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.cost = self.cost + self.hosted.cost();
        self.hosted.set_threads(threads);
        self.wire.iter().for_each(|wire| self.hosted.make_room_for(wire));
        self
    }

    /// An agent's whole state, as its method lays it out.
    pub fn state(&self, agent: usize) -> &[f64] {
        self.block().state(agent, &self.gathered)
    }

    /// Those of this rank's agents.
    pub(crate) fn caches(&self) -> &[M::Cache] {
        &self.hosted.caches
    }

    pub(crate) fn caches_mut(&mut self) -> &mut [M::Cache] {
        &mut self.hosted.caches
    }

    pub(crate) fn block(&self) -> Block<'_> {
        let Hosted { problem, states, layout, .. } = &self.hosted;
        Block { ranks: problem.ranks(), shape: problem.shape(), states, length: layout.state }
    }

    fn count_receivers(&mut self) {
        if !self.receivers.is_empty() {
            self.mixer.rows().count_receivers(&mut self.receivers);
        }
    }

    fn round(&mut self, number: usize) -> Result<(), Error> {
        let Self { hosted, mail, iteration, receivers, cost, .. } = self;
        let (iteration, rows, length) = (*iteration, self.mixer.rows(), hosted.layout.message);
        let communicates = hosted.method.communicates(iteration, number);
        let sent = hosted.method.sent(iteration, number).unwrap_or(hosted.layout.sent);
        let round = Round { iteration, number, rows, receivers, communicates, sent };
        cost.rounds += u64::from(communicates);
        match (&mut self.wire, &mut self.halo) {
            (wire, _) if !communicates => hosted.take_turns(Who::All, round, mail, wire.as_ref()),
            (Some(wire), halo) => {
                halo.iter_mut().for_each(|halo| halo.deliver(mail, length, |_| {}));
                wire.send(round, mail, hosted.problem.ranks(), cost);
                hosted.take_turns(Who::All, round, mail, Some(wire));
            }
            (None, halo) => {
                cost.send(rows.links() * sent);
                let mut update = |who, mail: &[f64]| hosted.take_turns(who, round, mail, None);
                if let Some(halo) = halo.as_mut().filter(|_| iteration > 0) {
                    halo.deliver(mail, length, |mail| update(Who::Inner, mail));
                    update(Who::Border, mail);
                } else {
                    halo.iter_mut().for_each(|halo| halo.deliver(mail, length, |_| {}));
                    update(Who::All, mail);
                }
            }
        }
        self.end_round()
    }

    fn end_round(&mut self) -> Result<(), Error> {
        std::mem::swap(&mut self.mail, &mut self.hosted.published);
        let ended = self.hosted.end_round();
        self.failure.keep(self.hosted.problem.ranks(), self.iteration, ended)
    }
}

impl<M: Method<P>, P: Model> Solver for LocalSolver<'_, M, P> {
    fn step(&mut self) -> Result<(), Error> {
        self.iteration += 1;
        self.mixer.seek(self.iteration);
        if let Some(halo) = &mut self.halo {
            halo.seek(self.iteration, self.mixer.rows());
            self.gathered.take();
        }
        if self.network.is_random() || self.network.period() > 1 {
            self.count_receivers();
        }
        self.wire.iter_mut().for_each(|wire| wire.begin(self.iteration));
        let ended = (0..self.hosted.layout.rounds).try_for_each(|number| self.round(number));
        self.wire
            .iter()
            .for_each(|wire| self.cost.simulated_seconds += self.hosted.take_seconds(wire));
        ended
    }

    fn connect(
        &mut self,
        channel: &Channel,
        compressor: Option<&Compressor>,
        seed: u64,
    ) -> Result<(), Error> {
        let sizes = (self.hosted.problem.shape().0, self.hosted.layout);
        let wire = self.wire.insert(Wire::new((channel, compressor, seed), self.network, sizes)?);
        self.hosted.make_room_for(wire);
        self.cost.simulated_seconds += self.hosted.take_seconds(wire);
        self.receivers.resize(self.network.agents(), 0);
        self.count_receivers();
        Ok(())
    }

    fn iteration(&self) -> u64 {
        self.iteration
    }

    fn agents(&self) -> usize {
        self.hosted.problem.shape().1
    }

    fn point(&self, agent: usize) -> &[f64] {
        &self.state(agent)[..self.hosted.problem.shape().0]
    }

    fn objective(&self) -> f64 {
        self.hosted.problem.objective_at(self.solution().as_slice(), self.block().states())
    }

    fn stationarity(&self) -> f64 {
        self.hosted.problem.stationarity_at(self.solution().as_slice(), self.block().states())
    }

    fn cost(&self) -> Cost {
        (self.cost + self.hosted.cost()).with_all_evaluations(self.ranks())
    }

    fn threads(&self) -> usize {
        self.hosted.threads()
    }

    fn solution(&self) -> DVector<f64> {
        self.block().mean()
    }

    fn consensus_error(&self) -> f64 {
        let mean = self.solution();
        self.block().farthest(|point| distance(point, mean.as_slice()))
    }

    fn farthest(&self, distance: &dyn Fn(&[f64]) -> f64) -> f64 {
        self.block().farthest(distance)
    }

    fn has_diverged(&self) -> bool {
        self.block().has_diverged()
    }

    fn variable(&self, name: &str) -> Option<DMatrix<f64>> {
        self.block().columns(&|state| self.hosted.method.variable(name, state))
    }

    fn ranks(&self) -> &Ranks {
        self.hosted.problem.ranks()
    }

    fn deferred_failure(&mut self) -> Result<(), Error> {
        self.failure.reveal(self.hosted.problem.ranks(), self.iteration)
    }

    /// The agents' states, in order, and those of a channel's chains. Their messages follow from those.
    fn snapshot(&self) -> Result<Snapshot, Error> {
        memory::require_state(self.ranks(), (self.agents() * self.hosted.layout.state) as f64, 0)?;
        let (iteration, cost, numbers) = (self.iteration, self.cost(), self.block().gather());
        let counters =
            self.wire.as_ref().map(|wire| wire.faults.chains.clone()).unwrap_or_default();
        Ok(Snapshot { iteration, cost, numbers, counters })
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        let chains = self.wire.as_ref().map_or(0, |wire| wire.faults.chains.len());
        snapshot.fits(self.agents() * self.hosted.layout.state, chains)?;
        self.wire.iter_mut().for_each(|wire| wire.faults.chains.clone_from(&snapshot.counters));
        self.hosted.restore(&snapshot.numbers);
        self.cost = snapshot.cost.share_of(self.ranks());
        self.iteration = snapshot.iteration;
        self.gathered.take();
        self.end_round()
    }
}
