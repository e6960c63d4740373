//! Methods that treat each entry alike, and so can move a group of small agents in one loop.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::{Turn, pieces};
use crate::kernels::{Gradients, LANES, entrywise};
use crate::network::Rows;

/// What a [`Recurrence`] knows of an agent's turn.
pub(crate) struct Occasion {
    pub iteration: u64,
    pub agent: usize,
    pub degree: usize,
}

/// A method whose state is x, one more vector u and some parameters. It sends x, and has the scratch
/// of two vectors.
pub(crate) trait Recurrence {
    /// Whether the sum of the messages is their [disagreement](super::Inbox::disagreement), and not their mix.
    const READS_DISAGREEMENT: bool;

    /// Moves the `parameters` on, and gives the map from an entry of x and u, and of the sum of the
    /// messages and the gradient at x, to those of the next x and u.
    fn formula(
        &self,
        at: Occasion,
        parameters: &mut [f64],
    ) -> impl Fn([f64; 2], [f64; 2]) -> [f64; 2];
}

/// The items of [`Method`](super::Method) that follow from a [`Recurrence`].
macro_rules! update_by_recurrence {
    () => {
        fn takes_gradient_at_point(&self) -> bool {
            true
        }

        fn update(&self, turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
            turn.advance(self);
            Ok(())
        }

        fn update_group(&self, group: crate::exchange::Group<'_>) -> bool {
            group.advance(self);
            true
        }
    };
}
pub(crate) use update_by_recurrence;

impl Turn<'_> {
    #[inline]
    pub(crate) fn advance<R: Recurrence>(self, method: &R) {
        let Self { iteration, mut oracle, inbox, state, scratch, .. } = self;
        let d = oracle.dimension();
        let [x, u, parameters] = pieces(state, [d, d, state.len() - 2 * d]);
        let [gradient, sum] = pieces(scratch, [d, d]);
        let at = Occasion { iteration, agent: oracle.agent(), degree: inbox.degree() };
        let formula = method.formula(at, parameters);
        if R::READS_DISAGREEMENT {
            inbox.disagreement(sum)
        } else {
            inbox.mix(sum)
        }
        oracle.gradient(x, gradient);
        entrywise([x, u], [sum, gradient], formula);
    }
}

/// The agents of a bundle, once the gradients of their losses are known. It is not part of the API.
pub struct Group<'a> {
    pub(super) iteration: u64,
    pub(super) agents: Range<usize>,
    pub(super) rows: Rows<'a>,
    pub(super) mail: &'a [f64],
    pub(super) gradients: &'a Gradients,
    /// The gradient of each agent's penalties is x times these.
    pub(super) ridges: &'a [f64],
    pub(super) states: &'a mut [f64],
    pub(super) outgoing: &'a mut [f64],
}

/// The vectors of one agent of a group.
struct Member<'a> {
    agent: usize,
    senders: (&'a [usize], &'a [f64]),
    mail: &'a [f64],
    /// The gradient and the ridges.
    read: [&'a [f64]; 2],
    /// x, u and the message.
    changed: [&'a mut [f64]; 3],
}

impl Group<'_> {
    /// Gives each agent the bits of its own turn, but the sums and gradients never leave the registers.
    pub(crate) fn advance<R: Recurrence>(self, method: &R) {
        let Self { iteration, agents, rows, mail, gradients, ridges, states, outgoing } = self;
        let (d, length) = (ridges.len(), states.len() / agents.len());
        dispatch!(Level::new(), _simd => for (lane, agent) in agents.enumerate() {
            let [x, u, parameters] = pieces(&mut states[lane * length..], [d, d, length - 2 * d]);
            let senders = rows.of(agent);
            let at = Occasion { iteration, agent, degree: senders.0.len() - 1 };
            let formula = method.formula(at, parameters);
            let (read, changed) = ([&gradients.of(lane)[..d], ridges], [x, u, &mut outgoing[lane * d..][..d]]);
            let (mut member, mut first) = (Member { agent, senders, mail, read, changed }, 0);
            while first + LANES <= d {
                first += member.advance::<R, LANES>(first, &formula);
            }
            if first + 4 <= d {
                first += member.advance::<R, 4>(first, &formula);
            }
            if first + 2 <= d {
                first += member.advance::<R, 2>(first, &formula);
            }
            if first < d {
                member.advance::<R, 1>(first, &formula);
            }
        });
    }
}

impl Member<'_> {
    /// Takes `N` entries from the `first` on, and returns `N`.
    #[inline(always)]
    fn advance<R: Recurrence, const N: usize>(
        &mut self,
        first: usize,
        formula: &impl Fn([f64; 2], [f64; 2]) -> [f64; 2],
    ) -> usize {
        let run = |vector: &[f64], start: usize| vector[start..start + N].as_chunks::<N>().0[0];
        let (d, [x, u, message]) = (self.read[1].len(), &mut self.changed);
        let (mut new, mut sum) = ([run(x, first), run(u, first)], [0.0; N]);
        let (gradient, ridges) = (run(self.read[0], first), run(self.read[1], first));
        for (&sender, weight) in self.senders.0.iter().zip(self.senders.1) {
            let entries = run(self.mail, sender * d + first);
            if !R::READS_DISAGREEMENT {
                (0..N).for_each(|k| sum[k] += weight * entries[k]);
            } else if sender != self.agent {
                (0..N).for_each(|k| sum[k] += new[0][k] - entries[k]);
            }
        }
        for k in 0..N {
            let slope = gradient[k] + ridges[k] * new[0][k];
            [new[0][k], new[1][k]] = formula([new[0][k], new[1][k]], [sum[k], slope]);
        }
        x[first..first + N].copy_from_slice(&new[0]);
        u[first..first + N].copy_from_slice(&new[1]);
        message[first..first + N].copy_from_slice(&new[0]);
        N
    }
}
