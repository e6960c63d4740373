//! `--tune`: the same search for every algorithm, on trials of its own.

use proxnet_pages::format_number;
use proxnet_solvers::Instance;
use proxnet_solvers::algorithms::{Info, MainParameter};
use proxnet_solvers::run::{Cost, Progress, Recording, Run, Status};
use proxnet_solvers::tuning::{Candidate, Score, Search};
use serde_json::{Value, json};

use super::Draw;
use super::entries::Entry;
use crate::error::{At, Error};
use crate::spec::{Setup, Tuning};
use crate::{AlgorithmSpec, Solved, Started, Study};

/// What each algorithm gets.
pub struct Budget {
    /// The values to try.
    pub runs: usize,
    /// The trials on which each is tried.
    pub draws: usize,
    /// The most [work](proxnet_solvers::run::Cost::work) of one run.
    pub work: u64,
    /// The gap at which a run may stop.
    pub target: f64,
    /// That of the first draw. The others count down from it.
    pub seed: u64,
}

pub struct Tuned {
    pub budget: Budget,
    /// For each entry so far: its search, or why it is left as it is.
    pub searches: Vec<Result<Searched, String>>,
}

pub struct Searched {
    pub parameter: MainParameter,
    pub search: Search,
    /// The parameter of each candidate, on the first draw.
    values: Vec<f64>,
    /// The measured trials in which the automatic value did better, and was kept.
    fell_back: Vec<usize>,
    /// The search along another parameter, with the best factor of this one.
    second: Option<Box<Searched>>,
}

/// The parameter of `entry` to tune, or why it has none.
fn parameter_to_tune(info: Info, entry: &AlgorithmSpec) -> Result<MainParameter, String> {
    let preferred = info.tuned_first.filter(|first| !entry.gives(first.name));
    let parameter = preferred.or(info.main).ok_or("it has no parameter")?;
    match parameter.keys().find(|key| entry.gives(key)) {
        Some(key) => Err(format!("the spec gives its {key}")),
        None if entry.tuning == Tuning::Safe => Err("the spec asks for safe tuning".into()),
        None if entry.tuning == Tuning::Certified => {
            Err("the spec asks for certified tuning".into())
        }
        None => Ok(parameter),
    }
}

/// What the automatic value is multiplied by.
pub fn factor(parameter: &MainParameter, boldness: f64) -> f64 {
    parameter.bolder(1.0, boldness)
}

/// `entry` with the `parameter`, and those that it holds, at their automatic values, and what
/// finding those cost.
fn automatic(
    study: &Study<'_>,
    entry: &AlgorithmSpec,
    parameter: &MainParameter,
    on: &Instance,
) -> Result<(AlgorithmSpec, Cost), Error> {
    let Started { parameters, setup_cost, .. } = study.registry.start(entry, on)?;
    let held = entry.clone().holding(&[parameter.name], &parameters);
    Ok((held.holding(parameter.held, &parameters), setup_cost))
}

/// Makes the entry bolder, and gives the value of its `parameter` or of that schedule's scale.
fn embolden(
    entry: &mut AlgorithmSpec,
    parameter: &MainParameter,
    boldness: f64,
) -> Result<f64, Error> {
    let number = entry.parameters.get_mut(parameter.name).and_then(|value| match value {
        toml::Value::Table(schedule) => schedule.get_mut("scale"),
        number => Some(number),
    });
    let Some(toml::Value::Float(number)) = number else {
        return Err(format!("--tune cannot scale its `{}`", parameter.name)).at(&entry.place);
    };
    *number *= factor(parameter, boldness);
    Ok(*number)
}

/// `entry` with the `first` parameter made so much bolder than its automatic value, and likewise any
/// `second`, on which that value may depend. It gives the latter's value too, and the cost.
fn with_factors(
    study: &Study<'_>,
    entry: &AlgorithmSpec,
    (first, boldness): (&MainParameter, f64),
    second: Option<(&MainParameter, f64)>,
    on: &Instance,
) -> Result<(AlgorithmSpec, f64, Cost), Error> {
    let (mut entry, mut value, mut cost) = (entry.clone(), f64::NAN, Cost::default());
    if let Some((second, boldness)) = second {
        (entry, cost) = automatic(study, &entry, second, on)?;
        value = embolden(&mut entry, second, boldness)?;
    }
    let (mut entry, more) = automatic(study, &entry, first, on)?;
    embolden(&mut entry, first, boldness)?;
    Ok((entry, value, cost + more))
}

/// The entry to try for a boldness on one of the draws, with its value, or `None` if it is refused.
type Propose<'a> = &'a dyn Fn(usize, f64) -> Result<Option<(AlgorithmSpec, f64)>, Error>;

impl Tuned {
    pub fn new(budget: Budget) -> Self {
        Self { budget, searches: Vec::new() }
    }

    pub fn has_begun(&self) -> bool {
        self.searches.iter().flatten().any(|searched| !searched.search.candidates().is_empty())
    }

    pub fn search(
        &mut self,
        study: &Study<'_>,
        entries: &[Entry],
        draw: Draw<'_>,
    ) -> Result<(), Error> {
        let Budget { runs, draws, target, seed, .. } = self.budget;
        let draws = (0..draws as u64).map(|back| draw(seed.wrapping_sub(back)));
        let draws = draws.collect::<Result<Vec<_>, _>>()?;
        let begin = |parameter| Searched {
            parameter,
            search: Search::new(runs, target),
            values: Vec::new(),
            fell_back: Vec::new(),
            second: None,
        };
        for Entry { algorithm, look } in entries {
            let info = study.registry.info(algorithm)?;
            let Ok(searched) =
                self.searches.push_mut(parameter_to_tune(info, algorithm).map(begin))
            else {
                continue;
            };
            let first = searched.parameter;
            let automatic =
                draws.iter().map(|draw| automatic(study, algorithm, &first, &draw.instance));
            let automatic = automatic.collect::<Result<Vec<_>, _>>()?;
            searched.explore(study, &look.label, (&draws, &self.budget), &|draw, boldness| {
                let mut candidate = automatic[draw].0.clone();
                embolden(&mut candidate, &first, boldness).map(|value| Some((candidate, value)))
            })?;
            let second = info.second.filter(|second| !algorithm.gives(second.name));
            if let Some((second, best)) =
                second.zip(searched.search.best().map(|best| best.boldness))
            {
                searched.second.insert(Box::new(begin(second))).explore(
                    study,
                    &look.label,
                    (&draws, &self.budget),
                    &|draw, boldness| {
                        let candidate = with_factors(
                            study,
                            algorithm,
                            (&first, best),
                            Some((&second, boldness)),
                            &draws[draw].instance,
                        );
                        Ok(candidate.ok().map(|(entry, value, _)| (entry, value)))
                    },
                )?;
            }
        }
        Ok(())
    }

    /// Runs the entry at `position` with its best factor, if it has one. The factor multiplies this
    /// trial's automatic value, since another split or graph moves the range that works.
    ///
    /// Unless the factor reached the target both in the search and here, the automatic value runs too,
    /// and the better of the two counts.
    pub fn run(
        &mut self,
        study: &Study<'_>,
        (trial, position): (usize, usize),
        entry: &Entry,
        setup: &Setup,
        run: &dyn Fn(&AlgorithmSpec) -> Result<Solved, Error>,
    ) -> Result<Solved, Error> {
        let Some(Ok(Searched { parameter, search, fell_back, second, .. })) =
            self.searches.get_mut(position)
        else {
            return run(&entry.algorithm);
        };
        let second = second.as_ref().and_then(|it| {
            Some((&it.parameter, it.search.best().filter(|best| best.boldness != 1.0)?))
        });
        let Some(first) = search.best().filter(|best| best.boldness != 1.0 || second.is_some())
        else {
            return run(&entry.algorithm);
        };
        let (best, second) = (
            second.map_or(first, |it| it.1),
            second.map(|(parameter, best)| (parameter, best.boldness)),
        );
        // This trial may refuse a value that the draws took.
        let tuned = with_factors(
            study,
            &entry.algorithm,
            (parameter, first.boldness),
            second,
            &setup.instance,
        );
        let mut solved = tuned.ok().and_then(|(tuned, _, pilot)| {
            let mut solved = run(&tuned).ok()?;
            solved.setup_cost = solved.setup_cost + pilot;
            Some(solved)
        });
        let is_settled = |it: &mut Solved| {
            let has_reached = it.outcome.reaching(self.budget.target).is_some();
            it.outcome.status == Status::Interrupted
                || has_reached && matches!(best.score, Score::Reached { .. })
        };
        if let Some(solved) = solved.take_if(is_settled) {
            return Ok(solved);
        }
        let untuned = run(&entry.algorithm)?;
        let is_kept = |it: &Solved| {
            untuned.outcome.status != Status::Interrupted
                && !search.prefers(&untuned.outcome, &it.outcome)
        };
        Ok(solved.filter(is_kept).unwrap_or_else(|| {
            fell_back.extend((untuned.outcome.status != Status::Interrupted).then_some(trial));
            untuned
        }))
    }

    /// What a reader must know of the tuning of the entry at `position`.
    pub fn remark(&self, position: usize, label: &str) -> Option<String> {
        let searched = match self.searches.get(position)? {
            Ok(searched) => searched,
            Err(reason) => return Some(format!("{label} was not tuned: {reason}")),
        };
        let (search, parameter) = (&searched.search, searched.parameter.name);
        match search.best() {
            _ if search.next_boldness().is_some() => {
                Some(format!("the tuning of {label} was not finished"))
            }
            None => Some(format!(
                "every {parameter} tried for {label} failed, so it keeps the automatic one"
            )),
            Some(_) if !searched.fell_back.is_empty() => Some(format!(
                "the tuned {parameter} of {label} did worse than the automatic one in the trials {:?}, which therefore keep the automatic one",
                searched.fell_back
            )),
            Some(best) => search.is_best_at_edge().then(|| {
                format!(
                    "the best {parameter} of {label}, {} times the automatic one, is at the edge of the grid; a larger --tune may find a better one",
                    format_number(factor(&searched.parameter, best.boldness))
                )
            }),
        }
    }

    pub fn json(&self, entries: &[Entry]) -> Value {
        let Budget { runs, draws, work, target, seed } = self.budget;
        let algorithms =
            entries.iter().zip(&self.searches).map(|(entry, searched)| match searched {
                Ok(searched) => searched.json(&entry.look.label),
                Err(reason) => json!({ "label": entry.look.label, "not_tuned": reason }),
            });
        let algorithms: Vec<_> = algorithms.collect();
        json!({ "seed": seed, "runs": runs, "draws": draws, "budget": work, "target": target, "algorithms": algorithms })
    }
}

impl Searched {
    /// Takes the search to its end, with each value on every one of the `draws`.
    fn explore(
        &mut self,
        study: &Study<'_>,
        label: &str,
        (draws, &Budget { work: budget, target, .. }): (&[Setup], &Budget),
        propose: Propose<'_>,
    ) -> Result<(), Error> {
        let (Self { parameter, search, values, .. }, monitor) = (self, study.monitor);
        monitor.note(&format!("tuning the {} of {label}", parameter.name));
        let show = |progress: Progress| monitor.advance(progress.iteration, progress.residual);
        // The study's limits on iterations and time would give algorithms unequal work.
        let run = Run::default().tolerance(target).iterations(budget);
        let run = run.recording(Recording::Arrival).progress(&show);
        let run = monitor.interrupt().iter().fold(run, |run, flag| run.interrupt(flag));
        while let Some(boldness) = search.next_boldness() {
            let tried = search.candidates().len();
            search.race((draws.len(), budget), |index, limit| {
                let (proposed, draw) = (propose(index, boldness)?, &draws[index]);
                let scaled = values.first().unwrap_or(&f64::NAN) * factor(parameter, boldness);
                values.resize(tried + 1, proposed.as_ref().map_or(scaled, |it| it.1));
                monitor.begin(label, None);
                // The automatic value was accepted, so an error can only be a refusal of this one.
                let started = proposed
                    .and_then(|(entry, _)| study.registry.start(&entry, &draw.instance).ok());
                let run = draw.measuring(run.work_limit(limit));
                match started.and_then(|mut it| run.solve(&mut *it.solver).ok()) {
                    Some(outcome) if outcome.status == Status::Interrupted => {
                        Err(Error::Interrupted)
                    }
                    outcome => Ok(outcome),
                }
            })?;
        }
        Ok(())
    }

    /// It, and the search along any second parameter.
    pub fn both(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.second.as_deref())
    }

    /// Each candidate with its value, in the order tried.
    pub fn tried(&self) -> impl Iterator<Item = (&Candidate, f64)> {
        self.search.candidates().iter().zip(self.values.iter().copied())
    }

    fn json(&self, label: &str) -> Value {
        let factor = |candidate: &Candidate| factor(&self.parameter, candidate.boldness);
        let candidates = self.tried().map(|(candidate, value)| {
            let mut json = json!(candidate.score);
            json["factor"] = json!(factor(candidate));
            json["value"] = json!(value);
            json["spent"] = json!(candidate.spent);
            json
        });
        let mut json = json!({
            "label": label,
            "parameter": self.parameter.name,
            "best_factor": self.search.best().map(factor),
            "at_edge": self.search.is_best_at_edge(),
            "fell_back": self.fell_back,
            "candidates": candidates.collect::<Vec<_>>(),
        });
        self.second.iter().for_each(|second| json["second"] = second.json(label));
        json
    }
}
