//! The rounds of messages in an iteration, and their costs.
//!
//! Nothing here knows the type of the method, so it is compiled once for all of them.

use nalgebra::DMatrix;

use super::Layout;
use super::halo::Halo;
use super::hosted::Hosted;
use super::mover::Mover;
use super::share::{Round, Who};
use super::wire::Wire;
use crate::channel::{Channel, Compressor};
use crate::network::{Mixer, Network};
use crate::ranks::{Deferred, Ranks};
use crate::run::{Cost, Snapshot};
use crate::{Error, memory};

pub(super) struct Rounds<'a> {
    pub(super) hosted: Hosted<'a>,
    mixer: Mixer<'a>,
    /// Absent on one process.
    halo: Option<Halo<'a>>,
    /// Absent on a perfect channel.
    wire: Option<Wire>,
    /// How many each agent sends to in this iteration, if that is needed.
    receivers: Vec<usize>,
    network: &'a Network,
    /// Every agent's message for the next round, as far as this rank reads it.
    mail: Vec<f64>,
    /// The costs that no current worker holds. Of the evaluations, it has this rank's share.
    cost: Cost,
    pub(super) iteration: u64,
    failure: Deferred,
}

impl<'a> Rounds<'a> {
    /// Puts each agent of this rank at its column of `start`, or all at its only column.
    pub(super) fn new(
        ranks: &'a Ranks,
        network: &'a Network,
        layout: Layout,
        start: &DMatrix<f64>,
    ) -> Result<Self, Error> {
        let (dimension, agents) = (start.nrows(), network.agents());
        if layout.state < dimension || layout.message == 0 {
            return Err(Error::Unsupported(
                "a method's state must hold its point, and its message must not be empty".into(),
            ));
        }
        let numbers = ranks.block(agents).len() as f64 * layout.state as f64;
        let messages = 2.0 * agents as f64 * layout.message as f64;
        memory::require_state(ranks, numbers + messages, dimension)?;
        Ok(Self {
            hosted: Hosted::new(ranks, layout, agents, start),
            mixer: Mixer::new(network, 1),
            halo: (!ranks.is_alone()).then(|| Halo::new(ranks, network)),
            wire: None,
            receivers: vec![0; if layout.counts_receivers { agents } else { 0 }],
            network,
            mail: memory::zeros(agents * layout.message),
            cost: Cost::default(),
            iteration: 0,
            failure: Deferred::default(),
        })
    }

    /// Takes the method's start, and the rounds that belong to it.
    pub(super) fn start(&mut self, mover: &mut dyn Mover) -> Result<(), Error> {
        self.count_receivers();
        let (rows, receivers) = (self.mixer.rows(), &self.receivers[..]);
        let round =
            Round { iteration: 0, number: 0, rows, receivers, communicates: false, sent: 0 };
        self.hosted.take_turns(mover, Who::All, round, &self.mail, None);
        self.end_round()?;
        (1..=self.hosted.layout.start_rounds).try_for_each(|number| self.round(mover, number))?;
        self.deferred_failure()
    }

    pub(super) fn set_threads(&mut self, mover: &dyn Mover, threads: usize) {
        self.cost = self.cost + self.hosted.cost();
        self.hosted.set_threads(mover, threads);
        self.wire.iter().for_each(|wire| self.hosted.make_room_for(wire));
    }

    pub(super) fn step(&mut self, mover: &mut dyn Mover) -> Result<(), Error> {
        self.iteration += 1;
        self.mixer.seek(self.iteration);
        if let Some(halo) = &mut self.halo {
            halo.seek(self.iteration, self.mixer.rows());
        }
        if self.network.is_random() || self.network.period() > 1 {
            self.count_receivers();
        }
        self.wire.iter_mut().for_each(|wire| wire.begin(self.iteration));
        let ended = (0..self.hosted.layout.rounds).try_for_each(|number| self.round(mover, number));
        self.wire
            .iter()
            .for_each(|wire| self.cost.simulated_seconds += self.hosted.take_seconds(wire));
        ended
    }

    pub(super) fn connect(
        &mut self,
        links: (&Channel, Option<&Compressor>, u64),
    ) -> Result<(), Error> {
        let sizes = (self.hosted.shape.0, self.hosted.layout);
        let wire = self.wire.insert(Wire::new(links, self.network, sizes)?);
        self.hosted.make_room_for(wire);
        self.cost.simulated_seconds += self.hosted.take_seconds(wire);
        self.receivers.resize(self.network.agents(), 0);
        self.count_receivers();
        Ok(())
    }

    /// Collective.
    pub(super) fn cost(&self) -> Cost {
        (self.cost + self.hosted.cost()).with_all_evaluations(self.hosted.ranks)
    }

    pub(super) fn deferred_failure(&mut self) -> Result<(), Error> {
        self.failure.reveal(self.hosted.ranks, self.iteration)
    }

    /// The agents' states, in order, and those of a channel's chains. Their messages follow from those.
    pub(super) fn snapshot(&self) -> Result<Snapshot, Error> {
        memory::require_state(self.hosted.ranks, self.hosted.all_numbers() as f64, 0)?;
        let (iteration, cost, numbers) =
            (self.iteration, self.cost(), self.hosted.block().gather());
        let counters =
            self.wire.as_ref().map(|wire| wire.faults.chains.clone()).unwrap_or_default();
        Ok(Snapshot { iteration, cost, numbers, counters })
    }

    pub(super) fn restore(&mut self, mover: &dyn Mover, snapshot: &Snapshot) -> Result<(), Error> {
        let chains = self.wire.as_ref().map_or(0, |wire| wire.faults.chains.len());
        snapshot.fits(self.hosted.all_numbers(), chains)?;
        self.wire.iter_mut().for_each(|wire| wire.faults.chains.clone_from(&snapshot.counters));
        self.hosted.restore(mover, &snapshot.numbers);
        self.cost = snapshot.cost.share_of(self.hosted.ranks);
        self.iteration = snapshot.iteration;
        self.end_round()
    }

    fn count_receivers(&mut self) {
        if !self.receivers.is_empty() {
            self.mixer.rows().count_receivers(&mut self.receivers);
        }
    }

    fn round(&mut self, mover: &mut dyn Mover, number: usize) -> Result<(), Error> {
        let Self { hosted, mail, iteration, receivers, cost, .. } = self;
        let (iteration, rows, length) = (*iteration, self.mixer.rows(), hosted.layout.message);
        let communicates = mover.communicates(iteration, number);
        let sent = mover.sent(iteration, number).unwrap_or(hosted.layout.sent);
        let round = Round { iteration, number, rows, receivers, communicates, sent };
        cost.rounds += u64::from(communicates);
        match (&mut self.wire, &mut self.halo) {
            (wire, _) if !communicates => {
                hosted.take_turns(mover, Who::All, round, mail, wire.as_ref())
            }
            (Some(wire), halo) => {
                halo.iter_mut().for_each(|halo| halo.deliver(mail, length, |_| {}));
                wire.send(round, mail, hosted.ranks, cost);
                hosted.take_turns(mover, Who::All, round, mail, Some(wire));
            }
            (None, halo) => {
                cost.send(rows.links() * sent);
                let mut update =
                    |who, mail: &[f64]| hosted.take_turns(mover, who, round, mail, None);
                if let Some(halo) = halo.as_mut().filter(|_| iteration > 0) {
                    halo.deliver(mail, length, |mail| update(Who::Inner, mail));
                    update(Who::Border, mail);
                } else {
                    halo.iter_mut().for_each(|halo| halo.deliver(mail, length, |_| {}));
                    update(Who::All, mail);
                }
            }
        }
        self.end_round()
    }

    fn end_round(&mut self) -> Result<(), Error> {
        std::mem::swap(&mut self.mail, &mut self.hosted.published);
        let ended = self.hosted.end_round();
        self.failure.keep(self.hosted.ranks, self.iteration, ended)
    }
}
