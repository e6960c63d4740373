//! Counted operations on all agents at once, for a method that is written in matrix form.

use super::share::Round;
use super::wire::Wire;
use super::{Batches, Inbox, Layout, Oracle, Urn};
use crate::channel::{Channel, Compressor};
use crate::network::Mixer;
use crate::run::Cost;
use crate::{Error, Instance};

/// What [`Oracle`] and [`Inbox`] are to one agent, for all of them together.
///
/// A slice holds the agents' vectors one after another. Every call takes the instance that this was
/// made for, which must be on one process.
pub struct Ensemble {
    iteration: u64,
    /// The exchanges so far in this iteration.
    round: usize,
    cost: Cost,
    /// Absent on a perfect channel.
    wire: Option<Wire>,
    batches: Batches,
    /// For each agent: its count of batches, its urn, and its row gradients since the last time taken.
    agents: Vec<(f64, Urn, u64)>,
}

impl Ensemble {
    /// Before the first iteration.
    pub fn new(on: &Instance, batches: Batches) -> Self {
        let mut cost = Cost::default();
        let agents = (0..on.problem.agents())
            .map(|agent| (0.0, batches.urn(&Oracle::new(&on.problem, agent, &mut cost)), 0));
        Self { agents: agents.collect(), iteration: 0, round: 0, cost, wire: None, batches }
    }

    /// See [`Solver::connect`](crate::run::Solver::connect).
    pub fn connect(
        &mut self,
        on: &Instance,
        links: (&Channel, Option<&Compressor>, u64),
    ) -> Result<(), Error> {
        if links.0.sleeps() {
            return Err(Error::Unsupported(
                "a method in matrix form moves all agents, so none may sleep; type it as equations"
                    .into(),
            ));
        }
        let d = on.problem.dimension();
        self.wire = Some(Wire::new(links, &on.network, (d, Layout::new(d, d)))?);
        Ok(())
    }

    /// Moves on to the next iteration, and to its graph.
    pub fn begin_iteration(&mut self) {
        (self.iteration, self.round) = (self.iteration + 1, 0);
    }

    /// Adds the time of the slowest agent's work.
    pub fn end_iteration(&mut self, on: &Instance) {
        let (block, work) =
            (0..self.agents.len(), self.agents.iter_mut().map(|own| std::mem::take(&mut own.2)));
        let seconds =
            self.wire.as_ref().map(|wire| wire.compute_seconds(block, work, on.problem.ranks()));
        self.cost.simulated_seconds += seconds.unwrap_or(0.0);
    }

    /// The number of the iterate being produced.
    pub fn iteration(&self) -> u64 {
        self.iteration
    }

    /// The work so far.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// Overwrites `out` with each agent's gradient at its point, or with the estimate on a fresh batch.
    pub fn gradient(&mut self, on: &Instance, points: &[f64], out: &mut [f64]) {
        let d = on.problem.dimension();
        on.problem.joint.iter().for_each(|joint| joint.prepare(points));
        let (pairs, mut spare) =
            (points.chunks_exact(d).zip(out.chunks_exact_mut(d)), vec![0.0; d]);
        for (agent, ((x, out), (draws, urn, work))) in pairs.zip(&mut self.agents).enumerate() {
            let (batch, before) = (self.batches.draw(agent, draws, urn), self.cost.row_gradients);
            Oracle::new(&on.problem, agent, &mut self.cost)
                .batch_gradient(batch, x, out, &mut spare);
            *work += self.cost.row_gradients - before;
        }
    }

    /// One round, in which each agent sends its part of `mail` and then uses its inbox, such as by
    /// [`Inbox::mix`], to fill its part of `out`.
    pub fn exchange(
        &mut self,
        on: &Instance,
        mail: &[f64],
        out: &mut [f64],
        receive: fn(&Inbox<'_>, &mut [f64]),
    ) -> Result<(), Error> {
        let (agents, iteration) = (self.agents.len(), self.iteration.max(1));
        let (length, mixer, mut receivers) =
            (mail.len() / agents, Mixer::new(&on.network, iteration), vec![0; agents]);
        if length == 0 || mail.len() != agents * length || out.len() != mail.len() {
            return Err(Error::Data("every agent must send a message of the same length".into()));
        }
        let rows = mixer.rows();
        rows.count_receivers(&mut receivers);
        let round = Round {
            iteration,
            number: self.round,
            rows,
            receivers: &receivers,
            communicates: true,
            sent: length,
        };
        (self.round, self.cost.rounds) = (self.round + 1, self.cost.rounds + 1);
        match &mut self.wire {
            Some(wire) => {
                wire.fit(length);
                wire.send(round, mail, on.problem.ranks(), &mut self.cost);
            }
            None => self.cost.send(rows.links() * length),
        }
        let mut copies = vec![0.0; self.wire.as_ref().map_or(0, Wire::inbox_length)];
        for (receiver, out) in out.chunks_exact_mut(length).enumerate() {
            let (senders, weights) = rows.of(receiver);
            let sent =
                Inbox { receiver, senders, weights, mail, length, missing: &[], receivers: 0 };
            receive(
                &self.wire.as_ref().map_or(sent, |wire| wire.receive(round, sent, &mut copies)),
                out,
            );
        }
        Ok(())
    }
}
