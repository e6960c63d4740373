//! Making a failing instance small enough to read, without softening its failure.

use rand::RngExt;

use super::tape::{self, Key, LANDMARKS, Player};
use super::{Hunt, Origin, Severity, Trial};
use crate::property::Candidate;

/// The checks that shrinking may make. They are few, since a broken solver can make each slow.
const CHECKS: u32 = 1500;

/// The instances that each stage may generate, of which it checks only the new or the smaller.
const DRAWS: usize = 1000;
const MOVES: usize = 8000;

/// A word is tried at this many evenly spaced values, in up to this many passes over all words.
const GRID: u32 = 64;
const PASSES: usize = 3;

/// The entries of an instance, then its characters, then the sum of its numbers' sizes.
fn size(json: &str) -> (usize, usize, u64) {
    let numbers = json.split([',', ':', '[', ']', '}']).filter_map(|x| x.parse::<f64>().ok());
    // Numbers that are not negative have their bits in the same order.
    (json.matches(',').count(), json.len(), numbers.map(f64::abs).sum::<f64>().abs().to_bits())
}

/// The failing instance that shrinking has reached.
struct Smallest {
    trial: Trial,
    severity: Severity,
    checks: u32,
}

impl Smallest {
    /// Moves to the candidate if it fails as badly.
    fn adopts(&mut self, candidate: Candidate<'_>) -> bool {
        if self.checks == CHECKS {
            return false;
        }
        self.checks += 1;
        let trial = Trial::of(candidate);
        let fails = trial.severity() >= self.severity;
        if fails {
            self.trial = trial;
        }
        fails
    }
}

impl Hunt<'_, '_> {
    pub(super) fn shrink(&mut self, trial: Trial, mut origin: Origin) -> Trial {
        let mut smallest = Smallest { severity: trial.severity(), trial, checks: 0 };
        // Dropping an agent or a variable seldom keeps a failure, so small instances are drawn afresh.
        for _ in 0..DRAWS {
            let key: Key = self.rng.random();
            let Ok(tree) = tape::draw(self.generator, &key) else { break };
            let candidate = tree.current();
            let is_smaller = size(&candidate.json).0 < size(&smallest.trial.json).0;
            if is_smaller && smallest.checks < CHECKS / 3 && smallest.adopts(candidate) {
                origin = Origin::Random(key);
            }
        }
        match origin {
            Origin::Random(key) => self.simplify_tree(&key, &mut smallest),
            Origin::Edited(words) => self.simplify_words(words, &mut smallest),
            Origin::Walked => {}
        }
        smallest.trial
    }

    /// proptest's own shrinking.
    fn simplify_tree(&self, key: &Key, smallest: &mut Smallest) {
        let Ok(mut tree) = tape::draw(self.generator, key) else { return };
        let mut keep = true;
        for _ in 0..MOVES {
            if smallest.checks == CHECKS || !tree.advance(keep) {
                break;
            }
            let candidate = tree.current();
            keep = candidate.json == smallest.trial.json || smallest.adopts(candidate);
        }
    }

    fn simplify_words(&mut self, mut words: Vec<u32>, smallest: &mut Smallest) {
        let Some(mut player) = Player::new(self.generator, self.rng) else { return };
        for _ in 0..PASSES {
            let before = words.clone();
            (0..words.len()).for_each(|at| simplify_word(&mut player, &mut words, at, smallest));
            if words == before || smallest.checks == CHECKS {
                break;
            }
        }
    }
}

/// Of the values of one word that give a smaller instance, tries the best, and then bisects.
fn simplify_word(player: &mut Player<'_, '_>, words: &mut [u32], at: usize, best: &mut Smallest) {
    let (original, current) = (words[at], size(&best.trial.json));
    let mut with = |word: u32| {
        words[at] = word;
        player.play(words)
    };
    let mut sized = |word: u32| Some((size(&with(word)?.current().json), word));
    let mut smaller = Vec::new();
    if LANDMARKS.into_iter().filter_map(&mut sized).any(|(size, _)| size != current) {
        let grid = (0..GRID).map(|k| k * (u32::MAX / GRID + 1) + 1).chain([u32::MAX]);
        smaller.extend(grid.filter_map(sized).filter(|(size, _)| *size < current));
        smaller.sort_unstable();
        smaller.dedup_by_key(|(size, _)| *size);
    }
    let (mut low, mut high, mut probe) = (0, smaller.len(), 0);
    while low < high {
        if with(smaller[probe].1).is_some_and(|tree| best.adopts(tree.current())) {
            high = probe;
        } else {
            low = probe + 1;
        }
        probe = (low + high) / 2;
    }
    words[at] = smaller.get(high).map_or(original, |(_, word)| *word);
}
