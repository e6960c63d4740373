//! Pushing each inequality toward violation, from the random cases that came nearest.

use proxnet_solvers::random::ChaCha8Rng;
use rand::RngExt;

use super::tape::{self, LANDMARKS, Player};
use super::{Hunt, Origin, Progress, Starts, Trial};
use crate::property::Tree;

/// An edit that changes nothing costs no check, so a climb may try this many for each check.
const ATTEMPTS: u64 = 3;

/// A smaller gain comes from the last digits of some number, and is not worth following.
const GAIN: f64 = 1e-8;

/// An instance on its way up.
struct Climber {
    words: Vec<u32>,
    json: String,
    /// See [`Player::ending`].
    ending: u64,
    pressure: f64,
    /// The mean number of words in an edit. Most words of a small instance go unused, so this adapts
    /// until about one that matters is hit.
    breadth: f64,
}

impl Hunt<'_, '_> {
    /// Checks up to `budget` instances, in equal shares for the inequalities.
    pub(super) fn search(&mut self, inequalities: &[Starts], budget: u64) -> Progress {
        let Some(share) = budget.checked_div(inequalities.len() as u64) else { return Ok(()) };
        match Player::new(self.generator, self.rng) {
            Some(mut player) => {
                inequalities.iter().try_for_each(|starts| self.race(&mut player, starts, share))
            }
            None => inequalities.iter().try_for_each(|starts| self.walk(starts, share)),
        }
    }

    /// Climbs from every start, and halves the field after each round.
    fn race(&mut self, player: &mut Player<'_, '_>, starts: &Starts, budget: u64) -> Progress {
        let enter = |(_, key): &(f64, tape::Key)| Climber {
            words: player.words_of(key),
            json: String::new(),
            ending: 0,
            pressure: f64::NEG_INFINITY,
            breadth: 1.0,
        };
        let mut field: Vec<Climber> = starts.best.iter().map(enter).collect();
        let rounds = u64::from(field.len().max(1).ilog2() + 1);
        while !field.is_empty() {
            let each = budget / rounds / field.len() as u64;
            for climber in &mut field {
                self.climb(player, climber, &starts.name, each)?;
            }
            field.sort_by(|a, b| b.pressure.total_cmp(&a.pressure));
            field.truncate(field.len() / 2);
        }
        Ok(())
    }

    /// Keeps each edit that is no worse, and doubles one that gains.
    fn climb(
        &mut self,
        player: &mut Player<'_, '_>,
        climber: &mut Climber,
        name: &str,
        budget: u64,
    ) -> Progress {
        let end = self.findings.searched + budget;
        // A new climber first measures where it stands.
        let mut planned = climber.json.is_empty().then(|| climber.words.clone());
        for _ in 0..ATTEMPTS * budget {
            if self.findings.searched == end {
                break;
            }
            let mut words = planned.take().unwrap_or_else(|| climber.edited(self.rng));
            let Some(mut tree) = player.play(&words) else { continue };
            let mut ending = player.ending();
            if ending != climber.ending
                && let Some(aligned) = climber.aligned(player, &words)
            {
                (words, tree, ending) = (aligned.0, aligned.1, climber.ending);
            }
            let candidate = tree.current();
            if candidate.json == climber.json {
                climber.breadth = (1.3 * climber.breadth).min(words.len() as f64);
                (climber.words, climber.ending) = (words, ending);
                continue;
            }
            climber.breadth = (0.9 * climber.breadth).max(1.0);
            self.findings.searched += 1;
            let trial = self.note(Trial::of(candidate), || Origin::Edited(words.clone()))?;
            let pressure = trial.pressure(name);
            if pressure > climber.pressure + GAIN && words != climber.words {
                let onward = |(&from, &to)| moved(to, 2.0 * (f64::from(to) - f64::from(from)));
                planned = Some(climber.words.iter().zip(&words).map(onward).collect());
            }
            if pressure >= climber.pressure {
                *climber = Climber { words, json: trial.json, ending, pressure, ..*climber };
            }
        }
        Ok(())
    }

    /// For a generator whose words cannot be played back: proptest's own moves toward simpler
    /// instances, keeping those that are no worse.
    fn walk(&mut self, starts: &Starts, budget: u64) -> Progress {
        for &(mut best, key) in &starts.best {
            let Ok(mut tree) = tape::draw(self.generator, &key) else { continue };
            let mut keep = true;
            for _ in 0..budget / starts.best.len() as u64 {
                if !tree.advance(keep) {
                    break;
                }
                self.findings.searched += 1;
                let trial = self.note(Trial::of(tree.current()), || Origin::Walked)?;
                keep = trial.pressure(&starts.name) >= best;
                best = best.max(trial.pressure(&starts.name));
            }
        }
        Ok(())
    }
}

impl Climber {
    /// An edit can make one draw read more or fewer words, as a real number's often does, which
    /// scrambles all later draws. This looks for a shift of the later words that undoes that.
    fn aligned<'a>(
        &self,
        player: &mut Player<'_, 'a>,
        edited: &[u32],
    ) -> Option<(Vec<u32>, Box<dyn Tree + 'a>)> {
        let changes = (0..edited.len() - 2).filter(|&at| edited[at] != self.words[at]);
        let mut shifts = changes.take(2).flat_map(|at| [-2, 2, -1, 1].map(|shift| (at, shift)));
        shifts.find_map(|(at, shift): (usize, isize)| {
            let mut words = edited.to_vec();
            let later = &mut words[at + 1..];
            later.rotate_right(shift.rem_euclid(later.len() as isize) as usize);
            let tree = player.play(&words)?;
            (player.ending() == self.ending).then_some((words, tree))
        })
    }

    /// Samplers map a word to its range in order, so a small step here is a small step there.
    fn edited(&self, rng: &mut ChaCha8Rng) -> Vec<u32> {
        let mut words = self.words.clone();
        for _ in 0..rng.random_range(1..=(2.0 * self.breadth) as usize) {
            let word = &mut words[rng.random_range(0..self.words.len())];
            *word = match rng.random_range(0..10) {
                0 | 1 => rng.random(),
                2..5 => LANDMARKS[rng.random_range(0..LANDMARKS.len())],
                _ => {
                    let reach = f64::from(1_u32 << rng.random_range(24..32));
                    moved(*word, reach * rng.random_range(-1.0..1.0))
                }
            };
        }
        words
    }
}

/// Stops at the ends of the range.
fn moved(word: u32, step: f64) -> u32 {
    ((f64::from(word) + step) as u32).max(LANDMARKS[0])
}
