//! A channel at work: it compresses, loses, disturbs and times the messages of a run.

use std::ops::Range;

use rand_distr::{Distribution, StandardNormal};

use super::faults::Faults;
use super::share::Round;
use super::{Inbox, Layout};
use crate::channel::{Channel, Compressor};
use crate::network::Network;
use crate::random::substream;
use crate::ranks::Ranks;
use crate::run::Cost;
use crate::{Error, memory};

pub(super) struct Wire {
    channel: Channel,
    compressor: Option<Compressor>,
    seed: u64,
    /// The length of a vector. Entries of a message beyond its last whole one are not compressed.
    dimension: usize,
    layout: Layout,
    pub faults: Faults,
    /// Every agent's message as it is sent. Empty without a compressor.
    compressed: Vec<f64>,
    keys: Vec<(f64, usize)>,
    /// 0, 1, 2 and so on: the senders of an inbox that has its own copies of the messages.
    numbers: Vec<usize>,
}

impl Wire {
    pub fn new(
        (channel, compressor, seed): (&Channel, Option<&Compressor>, u64),
        network: &Network,
        (dimension, layout): (usize, Layout),
    ) -> Result<Self, Error> {
        channel.validate(network)?;
        compressor.iter().try_for_each(|compressor| compressor.validate(dimension))?;
        let (agents, (entries, senders)) = (network.agents(), network.most_entries());
        let numbers =
            (agents + senders * rayon::current_num_threads()) as f64 * layout.message as f64;
        memory::require("the messages on their way", 8.0 * numbers + 9.0 * entries as f64)?;
        Ok(Self {
            channel: channel.clone(),
            compressor: compressor.cloned(),
            seed,
            dimension,
            layout,
            faults: Faults::new(channel, agents, entries),
            compressed: vec![0.0; compressor.map_or(0, |_| agents * layout.message)],
            keys: vec![(0.0, 0); dimension],
            numbers: (0..senders).collect(),
        })
    }

    /// The numbers that an inbox may need for its copies.
    pub fn inbox_length(&self) -> usize {
        self.numbers.len() * self.layout.message
    }

    /// Makes room for messages of another `length`.
    pub fn fit(&mut self, length: usize) {
        self.layout.message = length;
        self.compressed
            .resize(self.compressor.as_ref().map_or(0, |_| self.faults.asleep.len() * length), 0.0);
    }

    pub fn begin(&mut self, iteration: u64) {
        self.faults.draw_sleepers(&self.channel, self.seed, iteration);
    }

    /// Sends the `mail` of a round, and adds what that costs on all ranks. Collective.
    pub fn send(&mut self, round: Round<'_>, mail: &[f64], ranks: &Ranks, cost: &mut Cost) {
        let (message, sent, d, agents) =
            (self.layout.message, round.sent, self.dimension, round.receivers.len());
        let (block, when) = (ranks.block(agents), (round.iteration, round.number));
        cost.messages_lost += self.faults.draw_losses(&self.channel, self.seed, when, round.rows);
        let varies = self.compressor.as_ref().is_some_and(Compressor::has_varying_length);
        let (mut total, mut most) = (0, 0);
        for sender in (0..agents).filter(|&sender| !self.faults.asleep[sender]) {
            let mut bits = 64 * sent as u64;
            if let Some(compressor) = &self.compressor {
                let place = sender * message..sender * message + sent;
                self.compressed[place.clone()].copy_from_slice(&mail[place.clone()]);
                let rng = &mut substream(
                    self.seed,
                    round.iteration,
                    "compress",
                    (round.number * agents + sender) as u64,
                );
                let vectors = self.compressed[place].chunks_exact_mut(d);
                bits = vectors
                    .map(|v| compressor.apply(v, round.iteration, rng, &mut self.keys))
                    .sum::<u64>()
                    + 64 * (sent % d) as u64;
            }
            let receivers = round.receivers[sender] as u64;
            cost.floats_sent += receivers * sent as u64;
            // Only the sender's own rank is sure to have its message.
            if !varies || block.contains(&sender) {
                (total, most) = (total + bits * receivers, most.max(bits * receivers));
            }
        }
        if varies && !ranks.is_alone() {
            let all = ranks.gather([total, most]).into_iter();
            (total, most) =
                all.fold((0, 0), |(total, most), [part, own]| (total + part, most.max(own)));
        }
        cost.bits_sent += total;
        cost.simulated_seconds += self.channel.round_seconds(most);
    }

    /// The time of the slowest agent, where those of this `block` took these `row_gradients`. Collective.
    pub fn compute_seconds(
        &self,
        block: Range<usize>,
        row_gradients: impl Iterator<Item = u64>,
        ranks: &Ranks,
    ) -> f64 {
        let times = block
            .zip(row_gradients)
            .map(|(agent, rows)| self.channel.row_seconds(agent) * rows as f64);
        if self.channel.compute.is_some() { ranks.largest(times) } else { 0.0 }
    }

    /// The inbox that was `sent` as it arrives, in `copies`. The receiver's own message replaces a
    /// missing one.
    pub fn receive<'a>(
        &'a self,
        round: Round<'_>,
        sent: Inbox<'a>,
        copies: &'a mut [f64],
    ) -> Inbox<'a> {
        let Inbox { receiver, senders, mail, length, .. } = sent;
        let missing = &self.faults.missing[round.rows.first_entry(receiver)..][..senders.len()];
        let on_wire = if self.compressor.is_some() { &self.compressed } else { mail };
        let own = if self.layout.hears_own_compressed { on_wire } else { mail };
        let link = (round.number * round.receivers.len() + receiver) as u64;
        let mut noise = self
            .channel
            .noise
            .map(|noise| (noise, substream(self.seed, round.iteration, "noise", link)));
        for ((copy, &sender), &is_missing) in
            copies.chunks_exact_mut(length).zip(senders).zip(missing)
        {
            let is_own = is_missing || sender == receiver;
            copy.copy_from_slice(if is_own {
                &own[receiver * length..][..length]
            } else {
                &on_wire[sender * length..][..length]
            });
            if let Some((noise, rng)) = noise.as_mut().filter(|_| !is_own) {
                let draws =
                    StandardNormal.sample_iter(rng).map(|draw: f64| noise.mean + noise.std * draw);
                copy.iter_mut().zip(draws).for_each(|(entry, draw)| *entry += draw);
            }
        }
        let receiver = senders.iter().position(|&sender| sender == receiver).unwrap_or(0);
        Inbox { receiver, senders: &self.numbers[..senders.len()], mail: copies, missing, ..sent }
    }
}
