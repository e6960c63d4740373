//! Running an algorithm again with a more cautious parameter, when one that we tuned diverges.

use std::time::Instant;

use proxnet_solvers::run::Status;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::checkpoints::{Checkpoints, Stored};
use super::solved::{Continuity, Keep, Solved};
use crate::algorithms::{self, Knob, Prepared};
use crate::failure::{At, Failure};
use crate::spec::{AlgorithmSpec, Setup, Spec, Tuning, parameter_table};
use crate::terminal::{note, spinner};

/// Each halves a step or doubles a penalty, so together they span a factor of 1e9.
const MAX_BACK_OFFS: usize = 30;

/// A diverging run that ends below this has gone downhill, and no smaller step would stop it.
pub const UNBOUNDED: f64 = -1e50;

/// A value that failed, and the one that was tried next.
#[derive(Clone, Serialize, Deserialize)]
pub struct BackOff {
    parameter: String,
    from: f64,
    to: f64,
    /// How long the failed attempt ran.
    iterations: u64,
}

/// One algorithm on one problem.
pub struct Task<'a> {
    pub entry: &'a AlgorithmSpec,
    /// Where the entry stands, for a message.
    pub place: &'a str,
    pub spec: &'a Spec,
    pub setup: &'a Setup,
    pub keep: Keep,
    pub checkpoints: Option<&'a Checkpoints>,
}

impl Task<'_> {
    /// The last attempt. Each begins at the same start.
    pub fn run(&self) -> Result<Solved, Failure> {
        let (began, resumed) = (Instant::now(), self.checkpoints.and_then(Checkpoints::resumed));
        let back_offs = resumed.map_or_else(Vec::new, |(_, stored)| stored.back_offs.clone());
        let prepared = self.prepare(back_offs.last(), resumed.map(|(_, stored)| stored))?;
        let first = Continuity { resumed: resumed.map(|(state, _)| state), ..Default::default() };
        let mut solved = self.attempt(prepared, back_offs, first)?;
        while let Some(next) = self.back_off(&solved) {
            // The parameters that the user gave may rule out a more cautious one.
            let Ok(prepared) = self.prepare(Some(&next), None) else { break };
            note(format_args!(
                "{} {} by iteration {} with {} = {:.3e}; starting again with {:.3e}",
                self.entry.name,
                if solved.outcome.status == Status::Diverged { "diverged" } else { "failed" },
                next.iterations,
                next.parameter,
                next.from,
                next.to
            ));
            let back_offs = solved.back_offs.into_iter().chain([next]).collect();
            let later = Continuity { spent: began.elapsed(), ..Default::default() };
            solved = self.attempt(prepared, back_offs, later)?;
        }
        Ok(solved)
    }

    fn prepare(
        &self,
        latest: Option<&BackOff>,
        stored: Option<&Stored>,
    ) -> Result<Prepared<'_>, Failure> {
        let _waiting = spinner(&format!("tuning {}", self.entry.name));
        let mut entry = self.entry.clone();
        entry.parameters.extend(latest.map(|last| (last.parameter.clone(), last.to.into())));
        let prepared = algorithms::prepare(&entry, self.setup).at(self.place)?;
        let Some(stored) = stored.filter(|stored| stored.parameters != prepared.parameters) else {
            return Ok(prepared);
        };
        // Another release may tune otherwise, but a run goes on as it began.
        entry.parameters = parameter_table(&stored.parameters).at("--resume")?;
        algorithms::prepare(&entry, self.setup).at("--resume")
    }

    fn attempt(
        &self,
        prepared: Prepared<'_>,
        back_offs: Vec<BackOff>,
        continuity: Continuity<'_>,
    ) -> Result<Solved, Failure> {
        let saver = self.checkpoints.map(|checkpoints| {
            let stored = Stored::new(self.entry, self.setup, &prepared.parameters, &back_offs);
            (checkpoints.period(), move |checkpoint| checkpoints.write(checkpoint, &stored))
        });
        let saving = saver.as_ref().map(|(period, save)| (*period, save as _));
        let (name, continuity) = (&self.entry.name, Continuity { saving, ..continuity });
        let mut solved = Solved::run(name, prepared, self.spec, self.setup, self.keep, continuity)?;
        solved.back_offs = back_offs;
        Ok(solved)
    }

    fn back_off(&self, solved: &Solved) -> Option<BackOff> {
        let knob = algorithms::find(self.entry).ok()?.knob.as_ref()?;
        let is_given = |key| self.entry.parameters.contains_key(key);
        let tuned = self.entry.tuning == Tuning::Auto
            && !Knob::keys_fixing(knob.parameter).into_iter().any(is_given);
        let failed = matches!(solved.outcome.status, Status::Diverged | Status::StepFailed);
        let from = solved.parameters.get(knob.parameter).and_then(Value::as_f64)?;
        let unbounded = solved.outcome.last.objective < UNBOUNDED;
        (tuned && failed && !unbounded && solved.back_offs.len() < MAX_BACK_OFFS).then(|| BackOff {
            parameter: knob.parameter.into(),
            from,
            to: if knob.larger_is_bolder { from / 2.0 } else { from * 2.0 },
            iterations: solved.outcome.last.iteration,
        })
    }
}
