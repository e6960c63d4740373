//! The messages that one agent receives.

/// The messages of an agent's neighbours and its own, with its mixing weights.
///
/// Sums run in the order of the senders' numbers. A sum fills its `out`, which may be shorter than
/// a message, from the beginnings of the messages.
#[derive(Clone, Copy, Debug)]
pub struct Inbox<'a> {
    pub(super) receiver: usize,
    pub(super) senders: &'a [usize],
    pub(super) weights: &'a [f64],
    pub(super) mail: &'a [f64],
    pub(super) length: usize,
}

impl<'a> Inbox<'a> {
    /// The number of neighbours that send to this agent.
    pub fn degree(&self) -> usize {
        self.senders.len() - 1
    }

    fn message(&self, sender: usize) -> &'a [f64] {
        &self.mail[sender * self.length..][..self.length]
    }

    /// Each neighbour's weight and message.
    pub fn neighbours(&self) -> impl Iterator<Item = (f64, &'a [f64])> {
        let others =
            self.senders.iter().zip(self.weights).filter(|(sender, _)| **sender != self.receiver);
        others.map(|(&sender, &weight)| (weight, self.message(sender)))
    }

    /// out = Σ w_ij m_j, over the neighbours and the agent itself.
    pub fn mix(&self, out: &mut [f64]) {
        out.fill(0.0);
        // Three senders in a pass spare long messages most of their trips through memory.
        let (triples, senders) = self.senders.as_chunks::<3>();
        let (triple_weights, weights) = self.weights.as_chunks::<3>();
        for (triple, [u, v, w]) in triples.iter().zip(triple_weights) {
            let [a, b, c] = triple.map(|sender| self.message(sender));
            for (((out, a), b), c) in out.iter_mut().zip(a).zip(b).zip(c) {
                *out = *out + u * a + v * b + w * c;
            }
        }
        for (&sender, weight) in senders.iter().zip(weights) {
            out.iter_mut()
                .zip(self.message(sender))
                .for_each(|(out, entry)| *out += weight * entry);
        }
    }

    /// out = Σ (m_i − m_j) over the neighbours j: this agent's row of the Laplacian. Differences
    /// are taken first, so that the result is accurate near consensus.
    pub fn disagreement(&self, out: &mut [f64]) {
        out.fill(0.0);
        let own = self.message(self.receiver);
        for (_, message) in self.neighbours() {
            for ((out, own), other) in out.iter_mut().zip(own).zip(message) {
                *out += own - other;
            }
        }
    }
}
