//! The agents that this process hosts, in contiguous shares for its threads.

use std::ops::Range;

use rayon::prelude::*;

use super::{Inbox, Layout, Method, Oracle, Turn};
use crate::Error;
use crate::network::Rows;
use crate::run::Cost;

/// What one thread owns besides its agents. Aligned, so that two threads share no cache line.
#[repr(align(128))]
struct Worker {
    scratch: Vec<f64>,
    cost: Cost,
    /// Its first agent that failed in this round.
    failure: Option<(usize, Error)>,
}

/// Which agents take a turn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Who {
    All,
    /// Those that read only from agents of this process.
    Inner,
    /// The others.
    Border,
}

/// What all agents see in one round.
#[derive(Clone, Copy)]
pub(super) struct Round<'r> {
    pub(super) iteration: u64,
    pub(super) number: usize,
    pub(super) rows: Rows<'r>,
}

pub(super) struct Hosted<'a, M: Method<P>, P> {
    method: M,
    pub(super) problem: &'a P,
    pub(super) layout: Layout,
    pub(super) block: Range<usize>,
    pub(super) states: Vec<f64>,
    caches: Vec<M::Cache>,
    /// Room for every agent's message. Agents publish here while others still read the previous
    /// ones, so a round needs one join, not two.
    pub(super) published: Vec<f64>,
    workers: Vec<Worker>,
}

impl<'a, M: Method<P>, P: Sync> Hosted<'a, M, P> {
    /// The agents of `block`, of `agents` in all, with states of zeros and no thread yet.
    pub(super) fn new(
        method: M,
        problem: &'a P,
        layout: Layout,
        (block, agents): (Range<usize>, usize),
    ) -> Self {
        Self {
            method,
            problem,
            layout,
            states: vec![0.0; block.len() * layout.state],
            caches: block.clone().map(|_| M::Cache::default()).collect(),
            block,
            published: vec![0.0; agents * layout.message],
            workers: Vec::new(),
        }
    }

    /// Splits the agents among at most this many new workers, which have no costs yet.
    pub(super) fn set_threads(&mut self, threads: usize) {
        let agents = self.block.len().max(1);
        let shares = agents.div_ceil(agents.div_ceil(threads.max(1)));
        // The spare capacity keeps two workers' scratch off one cache line.
        let scratch = || vec![0.0; self.layout.scratch + 16];
        self.workers = (0..shares)
            .map(|_| Worker { scratch: scratch(), cost: Cost::default(), failure: None })
            .collect();
    }

    pub(super) fn threads(&self) -> usize {
        self.workers.len()
    }

    /// The evaluations of the current workers.
    pub(super) fn cost(&self) -> Cost {
        self.workers.iter().fold(Cost::default(), |total, worker| total + worker.cost)
    }

    /// Lets each agent of `who` `act` on the `mail` and then publish.
    pub(super) fn take_turns(
        &mut self,
        who: Who,
        round: Round<'_>,
        mail: &[f64],
        act: impl Fn(&M, Turn<'_, P>, &mut M::Cache) -> Result<(), Error> + Sync,
    ) {
        let Self { method, problem, layout, block, .. } = self;
        let share = block.len().div_ceil(self.workers.len());
        let run_share = |index: usize,
                         worker: &mut Worker,
                         states: &mut [f64],
                         caches: &mut [M::Cache],
                         outgoing: &mut [f64]| {
            let buffers = states
                .chunks_exact_mut(layout.state)
                .zip(outgoing.chunks_exact_mut(layout.message));
            for ((agent, cache), (state, message)) in
                (block.start + index * share..).zip(caches).zip(buffers)
            {
                let (senders, weights) = round.rows.of(agent);
                let is_inner = || senders.iter().all(|sender| block.contains(sender));
                if who != Who::All && is_inner() != (who == Who::Inner) {
                    continue;
                }
                let length = layout.message;
                let turn = Turn {
                    iteration: round.iteration,
                    round: round.number,
                    oracle: Oracle { problem: *problem, agent, cost: &mut worker.cost },
                    inbox: Inbox { receiver: agent, senders, weights, mail, length },
                    state,
                    scratch: &mut worker.scratch[..layout.scratch],
                };
                // The others still move, so that what a failure leaves does not depend on the shares.
                if let Err(error) = act(method, turn, cache)
                    && worker.failure.as_ref().is_none_or(|(first, _)| agent < *first)
                {
                    worker.failure = Some((agent, error));
                }
                method.publish(state, message);
            }
        };
        let outgoing =
            &mut self.published[block.start * layout.message..block.end * layout.message];
        if let [worker] = &mut self.workers[..] {
            run_share(0, worker, &mut self.states, &mut self.caches, outgoing);
        } else {
            let states = self.states.par_chunks_mut(share * layout.state);
            let outgoing = outgoing.par_chunks_mut(share * layout.message);
            (&mut self.workers, states, self.caches.par_chunks_mut(share), outgoing)
                .into_par_iter()
                .enumerate()
                .for_each(|(index, (worker, states, caches, outgoing))| {
                    run_share(index, worker, states, caches, outgoing)
                });
        }
    }

    /// Takes its part of all agents' `states`, publishes their messages, and forgets its costs.
    pub(super) fn restore(&mut self, states: &[f64]) {
        let Layout { state, message, .. } = self.layout;
        self.states.copy_from_slice(&states[self.block.start * state..self.block.end * state]);
        let messages = self.published[self.block.start * message..].chunks_exact_mut(message);
        for (state, message) in self.states.chunks_exact(state).zip(messages) {
            self.method.publish(state, message);
        }
        self.set_threads(self.threads());
    }

    /// The failure of the first agent that had one in the round that has just ended.
    pub(super) fn end_round(&mut self) -> Result<(), Error> {
        let first = self.workers.iter_mut().fold(None, |first, next| first.or(next.failure.take()));
        first.map_or(Ok(()), |(_, error)| Err(error))
    }
}
