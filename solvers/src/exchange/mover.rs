//! The part of a solver that knows the types of its method and its problem.

use std::ops::Range;

use super::share::{Common, Share};
use super::{Layout, Method, Model};

/// A method on a problem, as the [rounds](super::rounds) see it. A round calls it a few times, and
/// not for each agent.
pub(super) trait Mover {
    fn communicates(&self, iteration: u64, round: usize) -> bool;

    fn sent(&self, iteration: u64, round: usize) -> Option<usize>;

    fn publish(&self, state: &[f64], message: &mut [f64]);

    /// A share of these `agents`, which has no costs yet.
    fn share(&self, agents: Range<usize>, layout: Layout) -> Share;

    /// Lets the agents of the `shares` act on their `states`, and write their `outgoing` messages.
    fn take_turns(
        &mut self,
        common: &Common<'_>,
        shares: &mut [Share],
        states: &mut [f64],
        outgoing: &mut [f64],
    );
}

pub(super) struct Typed<'a, M: Method<P>, P> {
    pub(super) method: M,
    pub(super) problem: &'a P,
    /// Those of this rank's agents.
    pub(super) caches: Vec<M::Cache>,
}

impl<'a, M: Method<P>, P: Model> Typed<'a, M, P> {
    pub(super) fn new(method: M, problem: &'a P) -> Self {
        let mut caches = Vec::new();
        caches.resize_with(problem.ranks().block(problem.shape().1).len(), M::Cache::default);
        Self { method, problem, caches }
    }
}

impl<M: Method<P>, P: Model> Mover for Typed<'_, M, P> {
    fn communicates(&self, iteration: u64, round: usize) -> bool {
        self.method.communicates(iteration, round)
    }

    fn sent(&self, iteration: u64, round: usize) -> Option<usize> {
        self.method.sent(iteration, round)
    }

    fn publish(&self, state: &[f64], message: &mut [f64]) {
        self.method.publish(state, message);
    }

    fn share(&self, agents: Range<usize>, layout: Layout) -> Share {
        let staged = self.method.takes_gradient_at_point();
        let bundles = if staged { self.problem.bundles(agents.clone()) } else { Vec::new() };
        let ridges = if bundles.is_empty() { None } else { self.problem.common_ridges() };
        Share::new(agents, layout, bundles, ridges)
    }

    fn take_turns(
        &mut self,
        common: &Common<'_>,
        shares: &mut [Share],
        states: &mut [f64],
        outgoing: &mut [f64],
    ) {
        in_parallel(
            (&self.method, self.problem),
            common,
            shares,
            states,
            &mut self.caches,
            outgoing,
        );
    }
}

/// Halves the `shares`, with their agents' parts of the other three, until each has a thread.
fn in_parallel<M: Method<P>, P: Model>(
    work: (&M, &P),
    common: &Common<'_>,
    shares: &mut [Share],
    states: &mut [f64],
    caches: &mut [M::Cache],
    outgoing: &mut [f64],
) {
    if let [share] = shares {
        return share.take_turns(work, common, states, caches, outgoing);
    }
    let (left, right) = shares.split_at_mut(shares.len() / 2);
    let agents = right[0].agents.start - left[0].agents.start;
    let states = states.split_at_mut(agents * common.layout.state);
    let caches = caches.split_at_mut(agents);
    let outgoing = outgoing.split_at_mut(agents * common.layout.message);
    join(&mut || in_parallel(work, common, left, states.0, caches.0, outgoing.0), &mut || {
        in_parallel(work, common, right, states.1, caches.1, outgoing.1)
    });
}

/// Not generic, so that rayon's code is compiled once and not for each method.
fn join(left: &mut (dyn FnMut() + Send), right: &mut (dyn FnMut() + Send)) {
    rayon::join(left, right);
}
