//! Sums over the messages that an agent receives, in the order of the senders.

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};

use super::LANES;

/// Agent j's message is the j-th run of `length` numbers in `mail`.
#[derive(Clone, Copy)]
pub(crate) struct Senders<'a> {
    pub(crate) numbers: &'a [usize],
    pub(crate) mail: &'a [f64],
    pub(crate) length: usize,
}

impl Senders<'_> {
    #[inline(always)]
    fn first_entries<const K: usize>(&self, sender: usize) -> &[f64] {
        &self.mail[sender * self.length..][..K]
    }

    /// The vectors of a message that begin at the entries `first` + `offsets`, which ascend.
    #[inline(always)]
    fn load<S: Simd, const K: usize>(
        &self,
        simd: S,
        sender: usize,
        (first, offsets): (usize, [usize; K]),
    ) -> [f64x8<S>; K] {
        let entries = &self.mail[sender * self.length + first..][..offsets[K - 1] + LANES];
        let mut vectors = [f64x8::splat(simd, 0.0); K];
        for k in 0..K {
            vectors[k] = f64x8::from_slice(simd, &entries[offsets[k]..][..LANES]);
        }
        vectors
    }
}

trait Sum {
    /// The first `K` entries.
    fn entries<const K: usize>(&self) -> [f64; K];

    /// The same for the vectors at `place`, as [`Senders::load`] takes it.
    fn vectors<S: Simd, const K: usize>(
        &self,
        simd: S,
        place: (usize, [usize; K]),
    ) -> [f64x8<S>; K];
}

struct Mix<'a>(Senders<'a>, &'a [f64]);

impl Sum for Mix<'_> {
    #[inline(always)]
    fn entries<const K: usize>(&self) -> [f64; K] {
        let (Self(senders, weights), mut sums) = (self, [0.0; K]);
        for (&sender, &weight) in senders.numbers.iter().zip(*weights) {
            let message = senders.first_entries::<K>(sender);
            for k in 0..K {
                sums[k] += message[k] * weight;
            }
        }
        sums
    }

    #[inline(always)]
    fn vectors<S: Simd, const K: usize>(
        &self,
        simd: S,
        place: (usize, [usize; K]),
    ) -> [f64x8<S>; K] {
        let (Self(senders, weights), mut sums) = (self, [f64x8::splat(simd, 0.0); K]);
        for (&sender, &weight) in senders.numbers.iter().zip(*weights) {
            let message = senders.load(simd, sender, place);
            for k in 0..K {
                sums[k] += message[k] * weight;
            }
        }
        sums
    }
}

struct Disagreement<'a>(Senders<'a>, usize);

impl Sum for Disagreement<'_> {
    #[inline(always)]
    fn entries<const K: usize>(&self) -> [f64; K] {
        let (&Self(senders, receiver), mut sums) = (self, [0.0; K]);
        let own = senders.first_entries::<K>(receiver);
        for &sender in senders.numbers {
            if sender != receiver {
                let message = senders.first_entries::<K>(sender);
                for k in 0..K {
                    sums[k] += own[k] - message[k];
                }
            }
        }
        sums
    }

    #[inline(always)]
    fn vectors<S: Simd, const K: usize>(
        &self,
        simd: S,
        place: (usize, [usize; K]),
    ) -> [f64x8<S>; K] {
        let (&Self(senders, receiver), mut sums) = (self, [f64x8::splat(simd, 0.0); K]);
        let own = senders.load(simd, receiver, place);
        for &sender in senders.numbers {
            if sender != receiver {
                let message = senders.load(simd, sender, place);
                for k in 0..K {
                    sums[k] += own[k] - message[k];
                }
            }
        }
        sums
    }
}

/// out = Σ `weights`_k times the k-th sender's message.
#[inline]
pub(crate) fn mix(level: Level, senders: Senders<'_>, weights: &[f64], out: &mut [f64]) {
    fill(level, Mix(senders, weights), senders.length, out);
}

/// out = Σ (the receiver's message − each other sender's).
#[inline]
pub(crate) fn disagreement(level: Level, senders: Senders<'_>, receiver: usize, out: &mut [f64]) {
    fill(level, Disagreement(senders, receiver), senders.length, out);
}

/// Entries beyond a message's `length` become 0.
#[inline]
fn fill(level: Level, sum: impl Sum, length: usize, out: &mut [f64]) {
    let (out, beyond) = out.split_at_mut(length.min(out.len()));
    if !beyond.is_empty() {
        beyond.fill(0.0);
    }
    let Some(last) = out.len().checked_sub(LANES) else {
        return fill_short(sum, out);
    };
    dispatch!(level, simd => {
        let mut first = 0;
        while first + 3 * LANES < last {
            store(simd, &sum, (first, [0, LANES, 2 * LANES, 3 * LANES]), out);
            first += 4 * LANES;
        }
        // The last vector ends with the last entry, and so computes some entries again.
        let (first, rest) = (first.min(last), last.saturating_sub(first));
        if rest <= LANES {
            store(simd, &sum, (first, [0, rest]), out);
        } else if rest <= 2 * LANES {
            store(simd, &sum, (first, [0, LANES, rest]), out);
        } else {
            store(simd, &sum, (first, [0, LANES, 2 * LANES, rest]), out);
        }
    });
}

/// Fewer entries than a vector has. With their number known, they are summed in registers, in one
/// pass over the senders.
#[inline(never)]
fn fill_short(sum: impl Sum, out: &mut [f64]) {
    const { assert!(LANES == 8) };
    match out.len() {
        1 => out.copy_from_slice(&sum.entries::<1>()),
        2 => out.copy_from_slice(&sum.entries::<2>()),
        3 => out.copy_from_slice(&sum.entries::<3>()),
        4 => out.copy_from_slice(&sum.entries::<4>()),
        5 => out.copy_from_slice(&sum.entries::<5>()),
        6 => out.copy_from_slice(&sum.entries::<6>()),
        7 => out.copy_from_slice(&sum.entries::<7>()),
        _ => {}
    }
}

#[inline(always)]
fn store<S: Simd, const K: usize>(
    simd: S,
    sum: &impl Sum,
    place: (usize, [usize; K]),
    out: &mut [f64],
) {
    let (vectors, (first, offsets)) = (sum.vectors(simd, place), place);
    for k in 0..K {
        vectors[k].store_slice(&mut out[first + offsets[k]..][..LANES]);
    }
}
