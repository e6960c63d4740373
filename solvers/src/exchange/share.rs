//! The contiguous agents that one thread moves, and their turns in a round.

use std::ops::Range;

use fearless_simd::Level;

use super::wire::Wire;
use super::{Group, Inbox, Layout, Method, Model, Oracle, Turn};
use crate::Error;
use crate::kernels::{Bundle, Gradients};
use crate::network::Rows;
use crate::run::Cost;

/// Which agents take a turn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Who {
    All,
    /// Some that read only from agents of this process.
    Inner,
    /// The others.
    Border,
}

/// One round, of which that of iteration 0 is the method's start.
#[derive(Clone, Copy)]
pub(super) struct Round<'r> {
    pub(super) iteration: u64,
    pub(super) number: usize,
    pub(super) rows: Rows<'r>,
    /// How many each agent sends to. Empty unless the layout or a wire needs it.
    pub(super) receivers: &'r [usize],
    pub(super) communicates: bool,
    /// The numbers that one receiver gets.
    pub(super) sent: usize,
}

/// What all shares read in a round.
pub(super) struct Common<'r> {
    pub(super) layout: Layout,
    /// The agents of this process.
    pub(super) block: &'r Range<usize>,
    pub(super) who: Who,
    pub(super) round: Round<'r>,
    pub(super) mail: &'r [f64],
    /// Absent on a perfect channel.
    pub(super) wire: Option<&'r Wire>,
}

/// Aligned, so that two threads share no cache line.
#[repr(align(128))]
pub(super) struct Share {
    pub(super) agents: Range<usize>,
    scratch: Vec<f64>,
    /// Room for an inbox as it arrives over a wire.
    pub(super) copies: Vec<f64>,
    /// Each agent's row gradients since the last time taken, at the start and over a wire.
    pub(super) work: Vec<u64>,
    /// Empty, unless the agents' gradients are taken eight at a time.
    bundles: Vec<Bundle>,
    gradients: Gradients,
    /// Those of a [`Group`], if the penalties allow.
    ridges: Option<Vec<f64>>,
    pub(super) cost: Cost,
    /// Its first agent that failed in this round.
    pub(super) failure: Option<(usize, Error)>,
}

impl Share {
    pub(super) fn new(
        agents: Range<usize>,
        layout: Layout,
        bundles: Vec<Bundle>,
        ridges: Option<Vec<f64>>,
    ) -> Self {
        // The spare entries let the scratch have cache lines of its own.
        let scratch = vec![0.0; layout.scratch + 24];
        let (gradients, cost) = Default::default();
        let (copies, work) = (Vec::new(), vec![0; agents.len()]);
        Self { agents, scratch, copies, work, bundles, gradients, ridges, cost, failure: None }
    }

    /// Lets its agents act on the mail and then publish.
    pub(super) fn take_turns<M: Method<P>, P: Model>(
        &mut self,
        (method, problem): (&M, &P),
        common: &Common<'_>,
        states: &mut [f64],
        caches: &mut [M::Cache],
        outgoing: &mut [f64],
    ) {
        let Common { layout, block, who, round, .. } = *common;
        if round.iteration == 0 || common.wire.is_some() {
            return self.take_timed_turns((method, problem), common, states, caches, outgoing);
        }
        let Self { agents, scratch, bundles, gradients, ridges, cost, failure, .. } = self;
        // A gradient is summed fastest at the start of a line.
        let skipped = scratch.as_ptr().align_offset(64).min(8);
        let scratch = &mut scratch[skipped..];
        let is_inner = |agent| round.rows.of(agent).0.iter().all(|sender| block.contains(sender));
        let size = if bundles.is_empty() { 1 } else { Bundle::AGENTS };
        let groups = agents.len().div_ceil(size);
        // Going to and fro, a round begins with the data that the last one left in the cache.
        let backward = (round.iteration * layout.rounds as u64 + round.number as u64) % 2 == 1;
        for group in (0..groups).map(|k| if backward { groups - 1 - k } else { k }) {
            let places = group * size..agents.len().min((group + 1) * size);
            let members = agents.start + places.start..agents.start + places.end;
            if who != Who::All && members.clone().all(is_inner) != (who == Who::Inner) {
                continue;
            }
            let states = &mut states[places.start * layout.state..places.end * layout.state];
            let bundle = bundles.get(group);
            if let Some(bundle) = bundle {
                for (lane, agent) in members.clone().enumerate() {
                    let state = &mut states[lane * layout.state..][..layout.state];
                    method.before_gradient(common.turn(problem, agent, state, scratch, cost));
                }
                bundle.gradients(Level::new(), (states, layout.state), gradients);
                let outgoing = &mut outgoing[places.start * layout.message..];
                let (iteration, rows, mail) = (round.iteration, round.rows, common.mail);
                let agents = members.clone();
                if let Some(ridges) = ridges
                    && method.update_group(Group {
                        iteration,
                        agents,
                        rows,
                        mail,
                        gradients,
                        ridges,
                        states,
                        outgoing,
                    })
                {
                    cost.gradient_evaluations += members.len() as u64;
                    cost.row_gradients += bundle.total_rows();
                    continue;
                }
            }
            for (lane, (agent, place)) in members.zip(places).enumerate() {
                let state = &mut states[lane * layout.state..][..layout.state];
                let mut turn = common.turn(problem, agent, state, scratch, cost);
                let moved = if bundle.is_some() {
                    turn.oracle.taken_ahead = Some(gradients.of(lane));
                    method.after_gradient(turn, &mut caches[place])
                } else {
                    method.update(turn, &mut caches[place])
                };
                keep_first(failure, agent, moved);
                method.publish(state, &mut outgoing[place * layout.message..][..layout.message]);
            }
        }
    }

    /// The same at the start or over a wire, where sleepers are passed over and work is noted.
    fn take_timed_turns<M: Method<P>, P: Model>(
        &mut self,
        (method, problem): (&M, &P),
        common: &Common<'_>,
        states: &mut [f64],
        caches: &mut [M::Cache],
        outgoing: &mut [f64],
    ) {
        let Common { layout, round, wire, .. } = *common;
        for (place, agent) in self.agents.clone().enumerate() {
            let (state, before) =
                (&mut states[place * layout.state..][..layout.state], self.cost.row_gradients);
            let mut turn = common.turn(problem, agent, state, &mut self.scratch, &mut self.cost);
            let moved = match wire {
                None => method.start(turn, &mut caches[place]),
                Some(wire) if wire.faults.asleep[agent] => Ok(()),
                Some(wire) => {
                    if round.communicates {
                        turn.inbox = wire.receive(round, turn.inbox, &mut self.copies);
                    }
                    method.update(turn, &mut caches[place])
                }
            };
            keep_first(&mut self.failure, agent, moved);
            self.work[place] += self.cost.row_gradients - before;
            method.publish(state, &mut outgoing[place * layout.message..][..layout.message]);
        }
    }
}

/// The others still move after a failure, so that what it leaves does not depend on the shares.
#[inline]
fn keep_first(failure: &mut Option<(usize, Error)>, agent: usize, moved: Result<(), Error>) {
    if let Err(error) = moved
        && failure.as_ref().is_none_or(|(first, _)| agent < *first)
    {
        *failure = Some((agent, error));
    }
}

impl Common<'_> {
    #[inline(always)]
    fn turn<'t, P>(
        &'t self,
        problem: &'t P,
        agent: usize,
        state: &'t mut [f64],
        scratch: &'t mut [f64],
        cost: &'t mut Cost,
    ) -> Turn<'t, P> {
        let Self { layout, round, mail, .. } = *self;
        let (senders, weights) = round.rows.of(agent);
        let receivers = round.receivers.get(agent).copied().unwrap_or(0);
        Turn {
            iteration: round.iteration,
            round: round.number,
            oracle: Oracle::new(problem, agent, cost),
            inbox: Inbox {
                receiver: agent,
                senders,
                weights,
                mail,
                length: layout.message,
                missing: &[],
                receivers,
            },
            state,
            scratch: &mut scratch[..layout.scratch],
        }
    }
}
