//! An agent that follows the instructions of equations.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use super::graph::{Graph, Node, Scalar, operate};
use super::program::{Factor, Instruction, Place, Plan, Stage};
use super::state::Slot;
use crate::algorithms::prelude::*;
use crate::exchange::{Batches, Urn};
use crate::kernels::copy;

/// [`Equations`](super::Equations) with values for their parameters, ready to run.
#[derive(Clone)]
pub struct TypedMethod(Arc<Compiled>);

/// The state is the slots, any outbox, vectors that wait for a later round, the count of batches
/// drawn, and the value of each schedule.
struct Compiled {
    start: Vec<Stage>,
    update: Vec<Stage>,
    /// The parts of the state that make up a message.
    published: Vec<Range<usize>>,
    /// The numbers in the vectors of the state and of the scratch.
    sizes: [usize; 2],
    /// Empty unless some factor varies.
    scalars: Vec<Scalar>,
    schedules: Vec<Schedule>,
    batches: Batches,
    has_prox: bool,
    dimension: usize,
}

impl TypedMethod {
    pub(super) fn new(
        (graph, slots): (Graph, Vec<Slot>),
        schedules: Vec<Schedule>,
        batches: Batches,
        dimension: usize,
    ) -> Self {
        let column = |of: fn(&Slot) -> usize| slots.iter().map(of).collect::<Vec<_>>();
        let start = Plan::new(&graph, vec![slots[0].node], column(|slot| slot.first));
        let update = Plan::new(&graph, column(|slot| slot.node), column(|slot| slot.next));
        let direct = update.sent_slots().filter(|_| start.width() == 0);
        let outbox = direct.is_none().then_some(slots.len());
        let first_free = slots.len() + outbox.map_or(0, |_| start.width().max(update.width()));
        let [(start, at_start), (mut update, used)] =
            [start, update].map(|plan| plan.program(outbox, first_free));
        if direct.is_some() {
            update.remove(0);
        }
        let sent = direct.unwrap_or_else(|| (slots.len()..first_free).collect());
        let runs = sent.chunk_by(|a, b| a + 1 == *b);
        let is_varying = |factor: &Factor| matches!(factor, Factor::Varying(_));
        let mut instructions = start.iter().chain(&update).flat_map(|stage| &stage.instructions);
        let varies = instructions.any(|instruction| match instruction {
            Instruction::Sum(_, terms) => terms.iter().any(|term| is_varying(&term.0)),
            Instruction::Prox(_, step) => is_varying(step),
            _ => false,
        });
        Self(Arc::new(Compiled {
            published: runs
                .map(|run| run[0] * dimension..(run[0] + run.len()) * dimension)
                .collect(),
            sizes: [0, 1].map(|kind| at_start[kind].max(used[kind]) * dimension),
            has_prox: graph.nodes.iter().any(|node| matches!(node, Node::Prox(..))),
            scalars: if varies { graph.scalars } else { Vec::new() },
            start,
            update,
            schedules,
            batches,
            dimension,
        }))
    }
}

impl Compiled {
    #[inline]
    fn stage(&self, iteration: u64, round: usize) -> &Stage {
        &(if iteration == 0 { &self.start } else { &self.update })[round]
    }

    /// Moves the schedules on, and evaluates every scalar.
    fn evaluate(&self, turn: (u64, usize, usize), current: &mut [f64], values: &mut [f64]) {
        let (iteration, round, degree) = turn;
        // The start takes the first values. An agent that has slept takes up a decay where it was.
        for (value, schedule) in current.iter_mut().zip(&self.schedules).filter(|_| round == 0) {
            *value = schedule.next(iteration.max(1), *value);
        }
        for (id, scalar) in self.scalars.iter().enumerate() {
            values[id] = match *scalar {
                Scalar::Number(bits) => f64::from_bits(bits),
                Scalar::Schedule(index) => current[index],
                Scalar::Degree => degree as f64,
                Scalar::Operation(operator, a, b) => operate(operator, values[a], values[b]),
            };
        }
    }

    #[inline(always)]
    fn follow(&self, turn: Turn<'_>, urn: &mut Urn) {
        let Turn { iteration, round, mut oracle, inbox, state, scratch } = turn;
        let ((state, numbers), (scratch, values)) =
            (state.split_at_mut(self.sizes[0]), scratch.split_at_mut(self.sizes[1]));
        if !self.scalars.is_empty() {
            self.evaluate((iteration, round, inbox.degree()), &mut numbers[1..], values);
        }
        let value = |factor: Factor| match factor {
            Factor::Fixed(value) => value,
            Factor::Varying(id) => values[id],
        };
        let d = self.dimension;
        let vectors = &mut Vectors { state, scratch, d };
        for instruction in &self.stage(iteration, round).instructions {
            match *instruction {
                Instruction::Mix(first, count) => {
                    inbox.mix(&mut vectors.scratch[first * d..][..count * d])
                }
                Instruction::Disagree(first, count) => {
                    inbox.disagreement(&mut vectors.scratch[first * d..][..count * d])
                }
                Instruction::Sum(to, ref terms) => match terms[..] {
                    [a, b, c] => vectors.sum(to, [a, b, c].map(|it| (value(it.0), it.1))),
                    [a, b] => vectors.sum(to, [a, b].map(|it| (value(it.0), it.1))),
                    [a] => vectors.sum(to, [(value(a.0), a.1)]),
                    _ => vectors.with_spare(to).0.fill(0.0),
                },
                Instruction::Copy(to, from) => {
                    let (to, from) = pair(vectors.state, vectors.scratch, d, to, from);
                    copy(from, to);
                }
                Instruction::Gradient(to, at) => {
                    let (spare, scratch) = vectors.scratch.split_at_mut(d);
                    let [to, at] = [to, at].map(Place::without_spare);
                    let (out, x) = pair(vectors.state, scratch, d, to, at);
                    match self.batches.are_full() {
                        true => oracle.gradient(x, out),
                        false => {
                            let batch = self.batches.draw(oracle.agent(), &mut numbers[0], urn);
                            oracle.batch_gradient(batch, x, out, spare);
                        }
                    }
                }
                Instruction::Prox(place, step) => {
                    let (x, spare) = vectors.with_spare(place);
                    oracle.prox().apply(value(step), x, spare);
                }
            }
        }
    }
}

impl Place {
    /// The same place, in a scratch that has lost its first vector.
    #[inline(always)]
    fn without_spare(self) -> Self {
        if let Self::Scratch(index) = self { Self::Scratch(index - 1) } else { self }
    }
}

/// The vectors of `d` numbers that an agent works on.
struct Vectors<'a> {
    state: &'a mut [f64],
    scratch: &'a mut [f64],
    d: usize,
}

/// Two different vectors, one to write and one to read.
#[inline(always)]
fn pair<'a>(
    state: &'a mut [f64],
    scratch: &'a mut [f64],
    d: usize,
    to: Place,
    from: Place,
) -> (&'a mut [f64], &'a [f64]) {
    let within = |buffer: &'a mut [f64], to: usize, from: usize| {
        let (low, high) = buffer.split_at_mut(to.max(from) * d);
        let (low, high) = (&mut low[to.min(from) * d..][..d], &mut high[..d]);
        if to < from { (low, &*high) } else { (high, &*low) }
    };
    match (to, from) {
        (Place::State(to), Place::State(from)) => within(state, to, from),
        (Place::Scratch(to), Place::Scratch(from)) => within(scratch, to, from),
        (Place::State(to), Place::Scratch(from)) => {
            (&mut state[to * d..][..d], &scratch[from * d..][..d])
        }
        (Place::Scratch(to), Place::State(from)) => {
            (&mut scratch[to * d..][..d], &state[from * d..][..d])
        }
    }
}

impl Vectors<'_> {
    #[inline(always)]
    fn with_spare(&mut self, place: Place) -> (&mut [f64], &mut [f64]) {
        let (spare, scratch) = self.scratch.split_at_mut(self.d);
        match place.without_spare() {
            Place::State(index) => (&mut self.state[index * self.d..][..self.d], spare),
            Place::Scratch(index) => (&mut scratch[index * self.d..][..self.d], spare),
        }
    }

    /// It adds from the right, so that `y + grad(x+) - grad(x)` takes the small difference first. A
    /// term may be at the place of the result.
    #[inline(always)]
    fn sum<const K: usize>(&mut self, to: Place, terms: [(f64, Place); K]) {
        let state = Cell::from_mut(&mut *self.state).as_slice_of_cells();
        let (scratch, d) = (Cell::from_mut(&mut *self.scratch).as_slice_of_cells(), self.d);
        let at = |place| match place {
            Place::State(index) => &state[index * d..][..d],
            Place::Scratch(index) => &scratch[index * d..][..d],
        };
        let (out, mut read) = (at(to), [&[][..]; K]);
        (0..K).for_each(|k| read[k] = at(terms[k].1));
        let entry = |j: usize| {
            let term = |k: usize| terms[k].0 * read[k][j].get();
            (0..K - 1).rev().fold(term(K - 1), |sum, k| term(k) + sum)
        };
        // Reading two entries before writing either lets the compiler make them one vector.
        let mut j = 0;
        while j + 1 < d {
            let both = [entry(j), entry(j + 1)];
            out[j].set(both[0]);
            out[j + 1].set(both[1]);
            j += 2;
        }
        if j < d {
            out[j].set(entry(j));
        }
    }
}

impl Method for TypedMethod {
    type Cache = Urn;

    fn layout(&self, _: &Problem, _: &Network) -> Result<Layout, Error> {
        let Compiled { start, update, published, sizes, scalars, schedules, .. } = &*self.0;
        let message = published.iter().map(Range::len).sum::<usize>().max(1);
        let layout = Layout::new(sizes[0] + 1 + schedules.len(), message);
        let layout = layout.with_scratch(sizes[1] + scalars.len()).with_rounds(update.len());
        Ok(layout.with_start_rounds(start.len() - 1))
    }

    fn takes_nonsmooth_terms(&self) -> bool {
        self.0.has_prox
    }

    fn start(&self, turn: Turn<'_>, urn: &mut Urn) -> Result<(), Error> {
        if turn.round == 0 {
            *urn = self.0.batches.urn(&turn.oracle);
        }
        self.update(turn, urn)
    }

    fn communicates(&self, iteration: u64, round: usize) -> bool {
        self.0.stage(iteration, round).received > 0
    }

    fn sent(&self, iteration: u64, round: usize) -> Option<usize> {
        Some(self.0.stage(iteration, round).received * self.0.dimension)
    }

    #[inline]
    fn publish(&self, state: &[f64], mut message: &mut [f64]) {
        for part in &self.0.published {
            let own;
            (own, message) = message.split_at_mut(part.len());
            copy(&state[part.clone()], own);
        }
    }

    fn update(&self, turn: Turn<'_>, urn: &mut Urn) -> Result<(), Error> {
        self.0.follow(turn, urn);
        Ok(())
    }
}
