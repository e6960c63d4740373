//! The messages that cross between this rank's agents and those of others.

use crate::network::{Mixer, Network, Rows};
use crate::ranks::{Parcel, Ranks};

/// Pairs of another rank and an agent whose message crosses to or from it, in order. A message
/// crosses once, however many agents on the other side read it.
type Crossings = Vec<(usize, usize)>;

/// What crosses in a round over one graph.
#[derive(Default)]
struct Routes {
    sent: Crossings,
    received: Crossings,
}

impl Routes {
    fn find(&mut self, ranks: &Ranks, agents: usize, rows: Rows<'_>) {
        let block = ranks.block(agents);
        self.sent.clear();
        self.received.clear();
        for receiver in 0..agents {
            for &sender in rows.of(receiver).0 {
                match (block.contains(&sender), block.contains(&receiver)) {
                    (true, false) => self.sent.push((ranks.host(receiver, agents), sender)),
                    (false, true) => self.received.push((ranks.host(sender, agents), sender)),
                    _ => {}
                }
            }
        }
        for crossings in [&mut self.sent, &mut self.received] {
            crossings.sort_unstable();
            crossings.dedup();
        }
    }
}

/// Makes a parcel for each rank in `crossings` from its agents' messages, reusing `parcels`.
fn pack<'p>(
    crossings: &Crossings,
    mail: &[f64],
    length: usize,
    parcels: &'p mut Vec<Parcel>,
) -> &'p mut [Parcel] {
    let by_rank = || crossings.chunk_by(|a, b| a.0 == b.0);
    let count = by_rank().count();
    parcels.resize_with(count.max(parcels.len()), Parcel::default);
    for (parcel, crossings) in parcels.iter_mut().zip(by_rank()) {
        parcel.rank = crossings[0].0;
        parcel.numbers.clear();
        for (_, agent) in crossings {
            parcel.numbers.extend_from_slice(&mail[agent * length..][..length]);
        }
    }
    &mut parcels[..count]
}

/// Sends one parcel to each neighbouring rank in a round.
pub(super) struct Halo<'a> {
    ranks: &'a Ranks,
    network: &'a Network,
    /// For each graph of the network's period, or for the latest draw of a random one.
    routes: Vec<Routes>,
    current: usize,
    outgoing: Vec<Parcel>,
    incoming: Vec<Parcel>,
}

impl<'a> Halo<'a> {
    pub(super) fn new(ranks: &'a Ranks, network: &'a Network) -> Self {
        let period = if network.is_random() { 1 } else { network.period() };
        let routes = (1..=period as u64).map(|iteration| {
            let mut routes = Routes::default();
            routes.find(ranks, network.agents(), Mixer::new(network, iteration).rows());
            routes
        });
        let (outgoing, incoming) = Default::default();
        Self { ranks, network, routes: routes.collect(), current: 0, outgoing, incoming }
    }

    /// Moves to `iteration`, whose mixing matrix has these `rows`.
    pub(super) fn seek(&mut self, iteration: u64, rows: Rows<'_>) {
        if self.network.is_random() {
            self.routes[0].find(self.ranks, self.network.agents(), rows);
        } else {
            self.current = self.network.position(iteration);
        }
    }

    /// Completes `mail`, which has a message of `length` for each agent, with those that this rank's
    /// agents read from others. `meanwhile` sees it while they travel.
    pub(super) fn deliver(
        &mut self,
        mail: &mut [f64],
        length: usize,
        mut meanwhile: impl FnMut(&[f64]),
    ) {
        let Routes { sent, received } = &self.routes[self.current];
        let outgoing = pack(sent, mail, length, &mut self.outgoing);
        // Packing the stale messages gives each incoming parcel its size.
        let incoming = pack(received, mail, length, &mut self.incoming);
        self.ranks.exchange(outgoing, incoming, || meanwhile(mail));
        let arrived = incoming.iter().flat_map(|parcel| parcel.numbers.chunks_exact(length));
        for ((_, agent), message) in received.iter().zip(arrived) {
            mail[agent * length..][..length].copy_from_slice(message);
        }
    }
}
