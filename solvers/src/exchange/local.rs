//! Runs a method's agents in this process, in contiguous blocks on threads.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::{Inbox, Layout, Method, Model, Oracle, Turn, worthwhile_threads};
use crate::error::{Error, finite};
use crate::network::{Mixer, Network};
use crate::problem::Problem;
use crate::run::{Cost, Solver};

/// What one thread owns besides its agents. Aligned, so that two threads share no cache line.
#[repr(align(128))]
struct Worker {
    scratch: Vec<f64>,
    cost: Cost,
    failure: Option<Error>,
}

/// A method at work on a problem and a network.
///
/// It uses the threads of the current rayon pool if the problem is large enough to gain. The
/// iterates are the same to the bit for any number of threads.
pub struct LocalSolver<'a, M: Method<P>, P = Problem> {
    method: M,
    problem: &'a P,
    mixer: Mixer<'a>,
    layout: Layout,
    states: Vec<f64>,
    caches: Vec<M::Cache>,
    /// The messages for the next iteration.
    mail: Vec<f64>,
    /// Agents publish here while others still read `mail`, so an iteration needs one join, not two.
    next_mail: Vec<f64>,
    workers: Vec<Worker>,
    /// The costs that no current worker holds.
    cost: Cost,
    iteration: u64,
}

impl<'a, M: Method<P>, P: Model> LocalSolver<'a, M, P> {
    /// Starts each agent at its column of `start`, or all at its only column.
    pub fn new(
        method: M,
        problem: &'a P,
        network: &'a Network,
        start: &DMatrix<f64>,
    ) -> Result<Self, Error> {
        let (dimension, agents) = problem.shape();
        if network.agents() != agents {
            return Err(Error::Data(format!(
                "the problem has {agents} agents, but the network has {}",
                network.agents()
            )));
        }
        if start.nrows() != dimension || ![1, agents].contains(&start.ncols()) {
            return Err(Error::Data(format!(
                "the start must be 1 or {agents} points of {dimension} entries, but it is {} of {}",
                start.ncols(),
                start.nrows()
            )));
        }
        finite("the start", start)?;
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
        let mut states = vec![0.0; agents * layout.state];
        for (state, point) in states
            .chunks_exact_mut(layout.state)
            .zip(start.as_slice().chunks_exact(dimension).cycle())
        {
            state[..dimension].copy_from_slice(point);
        }
        let mut solver = Self {
            method,
            problem,
            mixer: Mixer::new(network, 1),
            layout,
            states,
            caches: (0..agents).map(|_| M::Cache::default()).collect(),
            mail: vec![0.0; agents * layout.message],
            next_mail: vec![0.0; agents * layout.message],
            workers: Vec::new(),
            cost: Cost::default(),
            iteration: 0,
        }
        .with_threads(worthwhile_threads(problem));
        solver.take_turns(0, M::start)?;
        Ok(solver)
    }

    /// Splits the agents into at most this many blocks, whatever the size of the problem.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.cost = self.cost();
        let agents = self.caches.len();
        let blocks = agents.div_ceil(agents.div_ceil(threads.max(1)));
        // The spare capacity keeps two workers' scratch off one cache line.
        let scratch = || vec![0.0; self.layout.scratch + 16];
        self.workers = (0..blocks)
            .map(|_| Worker { scratch: scratch(), cost: Cost::default(), failure: None })
            .collect();
        self
    }

    /// An agent's whole state, as its method lays it out.
    pub fn state(&self, agent: usize) -> &[f64] {
        &self.states[agent * self.layout.state..][..self.layout.state]
    }

    /// Lets every agent `act` and then publish.
    fn take_turns(
        &mut self,
        round: usize,
        act: impl Fn(&M, Turn<'_, P>, &mut M::Cache) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let Self { method, problem, layout, mail, .. } = self;
        let (iteration, rows) = (self.iteration, self.mixer.rows());
        let block_size = self.caches.len().div_ceil(self.workers.len());
        let run_block = |block: usize,
                         worker: &mut Worker,
                         states: &mut [f64],
                         caches: &mut [M::Cache],
                         outgoing: &mut [f64]| {
            let buffers = states
                .chunks_exact_mut(layout.state)
                .zip(outgoing.chunks_exact_mut(layout.message));
            for ((agent, cache), (state, message)) in
                (block * block_size..).zip(caches).zip(buffers)
            {
                let (senders, weights) = rows.of(agent);
                let turn = Turn {
                    iteration,
                    round,
                    oracle: Oracle { problem: *problem, agent, cost: &mut worker.cost },
                    inbox: Inbox {
                        receiver: agent,
                        senders,
                        weights,
                        mail,
                        length: layout.message,
                    },
                    state,
                    scratch: &mut worker.scratch[..layout.scratch],
                };
                // The others still move, so that what a failure leaves does not depend on the blocks.
                if let Err(error) = act(method, turn, cache) {
                    worker.failure.get_or_insert(error);
                }
                method.publish(state, message);
            }
        };
        if let [worker] = &mut self.workers[..] {
            run_block(0, worker, &mut self.states, &mut self.caches, &mut self.next_mail);
        } else {
            let states = self.states.par_chunks_mut(block_size * layout.state);
            let outgoing = self.next_mail.par_chunks_mut(block_size * layout.message);
            (&mut self.workers, states, self.caches.par_chunks_mut(block_size), outgoing)
                .into_par_iter()
                .enumerate()
                .for_each(|(block, (worker, states, caches, outgoing))| {
                    run_block(block, worker, states, caches, outgoing)
                });
        }
        std::mem::swap(&mut self.mail, &mut self.next_mail);
        self.workers
            .iter_mut()
            .fold(None, |first, worker| first.or(worker.failure.take()))
            .map_or(Ok(()), Err)
    }
}

impl<M: Method<P>, P: Model> Solver for LocalSolver<'_, M, P> {
    fn step(&mut self) -> Result<(), Error> {
        self.iteration += 1;
        self.mixer.seek(self.iteration);
        (0..self.layout.rounds).try_for_each(|round| {
            self.cost.rounds += 1;
            self.cost.floats_sent += (self.mixer.rows().links() * self.layout.message) as u64;
            self.take_turns(round, M::update)
        })
    }

    fn iteration(&self) -> u64 {
        self.iteration
    }

    fn agents(&self) -> usize {
        self.caches.len()
    }

    fn point(&self, agent: usize) -> &[f64] {
        &self.state(agent)[..self.problem.shape().0]
    }

    fn objective(&self) -> f64 {
        self.problem
            .objective_at(self.solution().as_slice(), self.states.chunks_exact(self.layout.state))
    }

    fn stationarity(&self) -> f64 {
        self.problem.stationarity_at(
            self.solution().as_slice(),
            self.states.chunks_exact(self.layout.state),
        )
    }

    fn cost(&self) -> Cost {
        self.workers.iter().fold(self.cost, |total, worker| total + worker.cost)
    }

    fn threads(&self) -> usize {
        self.workers.len()
    }
}
