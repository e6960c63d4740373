//! The agents that this process hosts, in contiguous shares for its threads.

use std::ops::Range;

use nalgebra::DMatrix;

use super::mover::Mover;
use super::share::{Common, Round, Share, Who};
use super::wire::Wire;
use super::{Block, Layout};
use crate::ranks::Ranks;
use crate::run::Cost;
use crate::{Error, memory};

pub(super) struct Hosted<'a> {
    pub(super) ranks: &'a Ranks,
    /// The length of a point, and the agents of all ranks.
    pub(super) shape: (usize, usize),
    pub(super) layout: Layout,
    /// Those of this rank.
    agents: Range<usize>,
    states: Vec<f64>,
    /// Room for every agent's message. Agents publish here while others still read the previous
    /// ones, so a round needs one join, not two.
    pub(super) published: Vec<f64>,
    shares: Vec<Share>,
}

impl<'a> Hosted<'a> {
    /// This rank's part of the `agents`, each at its column of `start`, with no thread yet.
    pub(super) fn new(
        ranks: &'a Ranks,
        layout: Layout,
        agents: usize,
        start: &DMatrix<f64>,
    ) -> Self {
        let (block, dimension) = (ranks.block(agents), start.nrows());
        let mut states = memory::zeros(block.len() * layout.state);
        for (agent, state) in block.clone().zip(states.chunks_exact_mut(layout.state)) {
            state[..dimension].copy_from_slice(start.column(agent % start.ncols()).as_slice());
        }
        let (shape, published) = ((dimension, agents), memory::zeros(agents * layout.message));
        Self { ranks, shape, layout, agents: block, states, published, shares: Vec::new() }
    }

    pub(super) fn block(&self) -> Block<'_> {
        Block {
            ranks: self.ranks,
            shape: self.shape,
            states: &self.states,
            length: self.layout.state,
        }
    }

    /// The numbers in the states of all ranks.
    pub(super) fn all_numbers(&self) -> usize {
        self.shape.1 * self.layout.state
    }

    /// Splits the agents into at most this many new shares, which have no costs yet.
    pub(super) fn set_threads(&mut self, mover: &dyn Mover, threads: usize) {
        let count = self.agents.len().max(1);
        let size = count.div_ceil(threads.max(1));
        let share =
            |first: usize| mover.share(first..self.agents.end.min(first + size), self.layout);
        self.shares.clear();
        let firsts = (self.agents.start..self.agents.start + count).step_by(size);
        self.shares = firsts.map(share).collect();
    }

    /// Gives each share room for an inbox that arrives over `wire`.
    pub(super) fn make_room_for(&mut self, wire: &Wire) {
        self.shares.iter_mut().for_each(|share| share.copies.resize(wire.inbox_length(), 0.0));
    }

    /// The time that the slowest agent has computed for since the last call. Collective.
    pub(super) fn take_seconds(&mut self, wire: &Wire) -> f64 {
        let work = self.shares.iter_mut().flat_map(|share| &mut share.work).map(std::mem::take);
        wire.compute_seconds(self.agents.clone(), work, self.ranks)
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
        mover: &mut dyn Mover,
        who: Who,
        round: Round<'_>,
        mail: &[f64],
        wire: Option<&Wire>,
    ) {
        let (layout, block) = (self.layout, &self.agents);
        let common = Common { layout, block, who, round, mail, wire };
        let outgoing =
            &mut self.published[block.start * layout.message..block.end * layout.message];
        mover.take_turns(&common, &mut self.shares, &mut self.states, outgoing);
    }

    /// Takes its part of all agents' `states`, publishes their messages, and forgets its costs.
    pub(super) fn restore(&mut self, mover: &dyn Mover, states: &[f64]) {
        let Layout { state, message, .. } = self.layout;
        self.states.copy_from_slice(&states[self.agents.start * state..self.agents.end * state]);
        let messages = self.published[self.agents.start * message..].chunks_exact_mut(message);
        for (state, message) in self.states.chunks_exact(state).zip(messages) {
            mover.publish(state, message);
        }
        self.shares.iter_mut().for_each(|share| share.cost = Cost::default());
    }

    /// The failure of the first agent that had one in the round that has just ended.
    pub(super) fn end_round(&mut self) -> Result<(), Error> {
        let first = self.shares.iter_mut().fold(None, |first, next| first.or(next.failure.take()));
        first.map_or(Ok(()), |(_, error)| Err(error))
    }
}
