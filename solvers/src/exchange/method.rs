//! The trait of algorithms.

use super::{Group, Inbox, Oracle};
use crate::Error;
use crate::kernels::copy;
use crate::network::Network;
use crate::problem::Problem;

/// How many numbers an agent keeps, sends and borrows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub(super) state: usize,
    pub(super) message: usize,
    pub(super) scratch: usize,
    pub(super) rounds: usize,
    pub(super) start_rounds: usize,
    /// The numbers of a message that one receiver gets.
    pub(super) sent: usize,
    pub(super) counts_receivers: bool,
    pub(super) hears_own_compressed: bool,
}

impl Layout {
    /// A state and a message of these lengths, and no scratch.
    pub fn new(state: usize, message: usize) -> Self {
        Self {
            state,
            message,
            scratch: 0,
            rounds: 1,
            start_rounds: 0,
            sent: message,
            counts_receivers: false,
            hears_own_compressed: false,
        }
    }

    /// Adds working space of this length.
    #[must_use]
    pub fn with_scratch(self, scratch: usize) -> Self {
        Self { scratch, ..self }
    }

    /// Lets the agents publish and update this many times in an iteration, over the same graph.
    #[must_use]
    pub fn with_rounds(self, rounds: usize) -> Self {
        Self { rounds: rounds.max(1), ..self }
    }

    /// Lets the agents exchange this many times before the first iteration, over perfect links.
    /// [`Method::start`] is called again after each.
    #[must_use]
    pub fn with_start_rounds(self, start_rounds: usize) -> Self {
        Self { start_rounds, ..self }
    }

    /// For a message with a part for each receiver: only so many of its numbers count as `sent` to one.
    #[must_use]
    pub fn with_sent(self, sent: usize) -> Self {
        Self { sent, ..self }
    }

    /// Makes [`Inbox::receivers`] known.
    #[must_use]
    pub fn with_receivers(self) -> Self {
        Self { counts_receivers: true, ..self }
    }

    /// Under compression, lets an agent see its own message as the others do, and not as it was.
    #[must_use]
    pub fn with_own_message_compressed(self) -> Self {
        Self { hears_own_compressed: true, ..self }
    }
}

/// Cuts consecutive pieces of the given lengths from the front of `buffer`, which must hold them.
#[inline(always)]
pub fn pieces<const N: usize>(mut buffer: &mut [f64], lengths: [usize; N]) -> [&mut [f64]; N] {
    // A loop, since `map` stays a call.
    let mut pieces = [(); N].map(|()| Default::default());
    for (piece, length) in pieces.iter_mut().zip(lengths) {
        (*piece, buffer) = buffer.split_at_mut(length);
    }
    pieces
}

/// All that an agent has in one iteration.
#[non_exhaustive]
pub struct Turn<'a, P = Problem> {
    /// The number of the iterate being produced, from 1.
    pub iteration: u64,
    /// The round within the iteration, from 0; see [`Layout::with_rounds`].
    pub round: usize,
    /// The agent's part of the problem.
    pub oracle: Oracle<'a, P>,
    /// The messages published for this iteration.
    pub inbox: Inbox<'a>,
    /// The agent's state, which begins with its point.
    pub state: &'a mut [f64],
    /// Working space, shared with other agents: what it holds on entry is arbitrary.
    pub scratch: &'a mut [f64],
}

/// An algorithm on problems of type `P`, written as what one agent does.
///
/// All that the iterates depend on belongs in the state, a flat list of numbers that begins with
/// the agent's point.
pub trait Method<P = Problem>: Send + Sync {
    /// What an agent computes once and could compute again, such as a matrix factorisation.
    type Cache: Default + Send + Sync;

    /// The sizes of an agent's buffers, or [`Error::Unsupported`] if the method cannot take this
    /// problem or network.
    fn layout(&self, problem: &P, network: &Network) -> Result<Layout, Error>;

    /// Whether it handles l1 terms and constraints. If not, a problem with them is refused.
    fn takes_nonsmooth_terms(&self) -> bool {
        false
    }

    /// Completes the first state, which holds the starting point and then zeros. The turn's
    /// iteration is 0, and its inbox gives the degree but holds only zeros.
    fn start(&self, turn: Turn<'_, P>, cache: &mut Self::Cache) -> Result<(), Error> {
        let _ = (turn, cache);
        Ok(())
    }

    /// Whether messages pass before this `round` of an `iteration`. If not, the round costs nothing,
    /// and its inbox gives only the degree.
    fn communicates(&self, _iteration: u64, _round: usize) -> bool {
        true
    }

    /// How many leading numbers of the message this round needs, if that differs from round to round.
    fn sent(&self, _iteration: u64, _round: usize) -> Option<usize> {
        None
    }

    /// Writes the message for the next iteration. By default it is the beginning of the state.
    #[inline]
    fn publish(&self, state: &[f64], message: &mut [f64]) {
        copy(&state[..message.len()], message);
    }

    /// Moves the state one iteration on, without allocating.
    fn update(&self, turn: Turn<'_, P>, cache: &mut Self::Cache) -> Result<(), Error>;

    /// An agent's column of a [variable](crate::run::Solver::variable), from its state.
    fn variable(&self, _name: &str, _state: &[f64]) -> Option<Vec<f64>> {
        None
    }

    /// Whether [`update`](Self::update) equals the next two in turn, and the first gradient that the
    /// second asks for is at the point that the first leaves. The exchange may then take the
    /// gradients of several agents together, in between. These four are not part of the API.
    #[doc(hidden)]
    fn takes_gradient_at_point(&self) -> bool {
        false
    }

    #[doc(hidden)]
    fn before_gradient(&self, _turn: Turn<'_, P>) {}

    #[doc(hidden)]
    fn after_gradient(&self, turn: Turn<'_, P>, cache: &mut Self::Cache) -> Result<(), Error> {
        self.update(turn, cache)
    }

    /// Does `after_gradient` and `publish` for all of a group at once, or says that it cannot.
    #[doc(hidden)]
    fn update_group(&self, _group: Group<'_>) -> bool {
        false
    }
}
