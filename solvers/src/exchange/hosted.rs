//! The agents that this process hosts, in contiguous shares for its threads.

use std::ops::Range;

use super::share::{Common, Round, Share, Who};
use super::wire::Wire;
use super::{Layout, Method, Model};
use crate::run::Cost;
use crate::{Error, memory};

pub(super) struct Hosted<'a, M: Method<P>, P> {
    pub(super) method: M,
    pub(super) problem: &'a P,
    pub(super) layout: Layout,
    pub(super) block: Range<usize>,
    pub(super) states: Vec<f64>,
    pub(super) caches: Vec<M::Cache>,
    /// Room for every agent's message. Agents publish here while others still read the previous
    /// ones, so a round needs one join, not two.
    pub(super) published: Vec<f64>,
    shares: Vec<Share>,
}

impl<'a, M: Method<P>, P: Model> Hosted<'a, M, P> {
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
            states: memory::zeros(block.len() * layout.state),
            caches: block.clone().map(|_| M::Cache::default()).collect(),
            block,
            published: memory::zeros(agents * layout.message),
            shares: Vec::new(),
        }
    }

    /// Splits the agents into at most this many new shares, which have no costs yet.
    pub(super) fn set_threads(&mut self, threads: usize) {
        let agents = self.block.len().max(1);
        let size = agents.div_ceil(threads.max(1));
        let share = |first: usize| {
            let agents = first..self.block.end.min(first + size);
            let staged = self.method.takes_gradient_at_point();
            let bundles = if staged { self.problem.bundles(agents.clone()) } else { Vec::new() };
            let ridges = bundles.first().and_then(|_| self.problem.common_ridges());
            Share::new(agents, self.layout, bundles, ridges)
        };
        self.shares.clear();
        let firsts = (self.block.start..self.block.start + agents).step_by(size);
        self.shares = firsts.map(share).collect();
    }

    /// Gives each share room for an inbox that arrives over `wire`.
    pub(super) fn make_room_for(&mut self, wire: &Wire) {
        self.shares.iter_mut().for_each(|share| share.copies.resize(wire.inbox_length(), 0.0));
    }

    /// The time that the slowest agent has computed for since the last call. Collective.
    pub(super) fn take_seconds(&mut self, wire: &Wire) -> f64 {
        let work = self.shares.iter_mut().flat_map(|share| &mut share.work).map(std::mem::take);
        wire.compute_seconds(self.block.clone(), work, self.problem.ranks())
    }

    pub(super) fn threads(&self) -> usize {
        self.shares.len()
    }

    /// The evaluations of the current shares.
    pub(super) fn cost(&self) -> Cost {
        self.shares.iter().fold(Cost::default(), |total, share| total + share.cost)
    }

    /// Lets each agent of `who` act on the `mail` and then publish.
    pub(super) fn take_turns(
        &mut self,
        who: Who,
        round: Round<'_>,
        mail: &[f64],
        wire: Option<&Wire>,
    ) {
        let Self { method, problem, layout, block, .. } = self;
        let common =
            Common { method, problem: *problem, layout: *layout, block, who, round, mail, wire };
        let outgoing =
            &mut self.published[block.start * layout.message..block.end * layout.message];
        in_parallel(&common, &mut self.shares, &mut self.states, &mut self.caches, outgoing);
    }

    /// Takes its part of all agents' `states`, publishes their messages, and forgets its costs.
    pub(super) fn restore(&mut self, states: &[f64]) {
        let Layout { state, message, .. } = self.layout;
        self.states.copy_from_slice(&states[self.block.start * state..self.block.end * state]);
        let messages = self.published[self.block.start * message..].chunks_exact_mut(message);
        for (state, message) in self.states.chunks_exact(state).zip(messages) {
            self.method.publish(state, message);
        }
        self.shares.iter_mut().for_each(|share| share.cost = Cost::default());
    }

    /// The failure of the first agent that had one in the round that has just ended.
    pub(super) fn end_round(&mut self) -> Result<(), Error> {
        let first = self.shares.iter_mut().fold(None, |first, next| first.or(next.failure.take()));
        first.map_or(Ok(()), |(_, error)| Err(error))
    }
}

/// Halves the `shares`, with their agents' parts of the other three, until each has a thread.
fn in_parallel<M: Method<P>, P: Model>(
    common: &Common<'_, M, P>,
    shares: &mut [Share],
    states: &mut [f64],
    caches: &mut [M::Cache],
    outgoing: &mut [f64],
) {
    if let [share] = shares {
        return share.take_turns(common, states, caches, outgoing);
    }
    let (left, right) = shares.split_at_mut(shares.len() / 2);
    let agents = right[0].agents.start - left[0].agents.start;
    let states = states.split_at_mut(agents * common.layout.state);
    let caches = caches.split_at_mut(agents);
    let outgoing = outgoing.split_at_mut(agents * common.layout.message);
    join(&mut || in_parallel(common, left, states.0, caches.0, outgoing.0), &mut || {
        in_parallel(common, right, states.1, caches.1, outgoing.1)
    });
}

/// Not generic, so that rayon's code is compiled once and not for each method.
fn join(left: &mut (dyn FnMut() + Send), right: &mut (dyn FnMut() + Send)) {
    rayon::join(left, right);
}
