//! What the user should know of a run: why it fell short, or why its answer is not the only one.

use proxnet_solvers::algorithms::{Faults, Info};
use proxnet_solvers::channel::Compressor;
use proxnet_solvers::problem::{Ambiguity, RowLoss};
use proxnet_solvers::run::{Record, Status};
use proxnet_solvers::second_order::Class;

use super::{Solved, Task};
use crate::spec::{Tuning, some_of};

/// Why the channel keeps this method from the solution, if it does.
pub(super) fn inexactness(info: Info, task: &Task<'_>) -> Option<String> {
    let channel = &task.setup.instance.channel;
    let compresses =
        task.entry.compressor().is_ok_and(|it| it.is_some_and(|it| it != Compressor::None {}));
    let cause = match info.faults {
        Faults::Fragile | Faults::SurvivesSleep if channel.drops() => {
            "was forced to run with lost messages, so its agents may agree on a wrong point"
        }
        Faults::Tolerant if channel.drops() || channel.sleeps() => {
            "runs with lost messages and sleeping agents, but is not exact with them"
        }
        Faults::Unknown if channel.drops() || channel.sleeps() => {
            "runs with lost messages or sleeping agents, and nothing says that it is exact with them"
        }
        _ if channel.is_noisy() => "is not exact with noise on its links, which can build up",
        Faults::KeepsCopies => return None,
        _ if compresses => {
            "compresses its messages naively, so it is not exact, and the error can build up; beer stays exact"
        }
        _ => return None,
    };
    Some(format!("{} {cause}", info.name))
}

impl Solved {
    /// Why the run did not do what was asked, and what to try.
    pub(super) fn shortfall(&self, task: &Task<'_>) -> Option<String> {
        let Record { iteration, stationarity, consensus_error, scaled_gap, .. } = self.outcome.last;
        let tolerance = task.study.run.tolerance;
        let mut measures = format!(
            "stationarity is {stationarity:.1e} and its consensus error {consensus_error:.1e}"
        );
        if stationarity.max(consensus_error) <= tolerance {
            measures += &format!(", but in scaled units the larger is {scaled_gap:.1e}");
        }
        let is_noisy = (task.entry.gives("batch") || task.entry.gives("batches"))
            && !self.algorithm.starts_with("gt-");
        let mut causes = Vec::new();
        match self.outcome.status {
            Status::Diverged | Status::IterationLimit if self.is_unbounded() => causes.push(format!(
                "diverged by iteration {iteration}, downhill: the objective is not bounded below. Add a penalty or a constraint"
            )),
            Status::Diverged => causes.push(format!(
                "diverged by iteration {iteration}. Use a smaller step or a larger penalty (`proxnet bounds` shows the range), and check that the objective is bounded below"
            )),
            Status::StepFailed => causes.extend(self.outcome.failure.iter().map(|cause| format!("failed at iteration {iteration}: {cause}"))),
            Status::IterationLimit | Status::TimeLimit if tolerance > 0.0 && self.is_biased() => causes.push(format!(
                "missed the tolerance {tolerance:e}: its constant gamma leaves a bias that more iterations will not remove. Its {measures}. Use a smaller gamma, or pprox-pda-ia"
            )),
            status @ (Status::IterationLimit | Status::TimeLimit) if tolerance > 0.0 => causes.push(format!(
                "missed the tolerance {tolerance:e}: at the {status} its {measures}. Allow more iterations; {}",
                match task.entry.tuning {
                    Tuning::Safe => "safe parameters are often thousands of times slower than automatic ones",
                    _ if is_noisy => "but a constant step leaves a noise floor with batches, except in gt-saga and gt-sarah",
                    _ if task.setup.variables.has_uncentred_columns() => "a weak penalty, nearly dependent columns and large means with no intercept all slow a run",
                    _ => "a weak penalty and nearly dependent columns both slow a run",
                }
            )),
            _ => {}
        }
        let violation =
            self.certificate.as_ref().and_then(|certificate| certificate.violations.first());
        causes.extend(violation.map(|first| {
            format!("violated {}, {}. Likely cause: {}", first.claim, first.violation, first.cause)
        }));
        (!causes.is_empty()).then(|| format!("{} {}", self.algorithm, causes.join("\nIt also ")))
    }

    /// What is wrong with the point at which it ended.
    pub(super) fn doubts(&self, task: &Task<'_>) -> Vec<String> {
        let (name, setup, outcome) = (&self.algorithm, task.setup, &self.outcome);
        let (problem, loss) = (&setup.instance.problem, setup.variables.loss);
        let mut doubts = Vec::new();
        if self.second_order.is_some_and(|test| test.class == Class::StrictSaddle) {
            doubts.push(format!(
                "{name} ended at a saddle point, not a minimum. Try a random start, or another seed"
            ));
        }
        if loss == Some(RowLoss::Pca) && outcome.solution.norm() < 1e-6 {
            doubts.push(format!("{name} ended at 0, which is no principal component. Try another start, or a smaller penalty"));
        }
        // Until a run has converged, it is not known which columns an l1 term or a bound leaves free.
        let has_answer = match outcome.status {
            Status::Converged => true,
            Status::IterationLimit => {
                task.study.run.tolerance > 0.0 && problem.prox().is_identity()
            }
            _ => false,
        };
        let Some(loss) =
            loss.filter(|_| task.diagnose && has_answer && setup.instance.is_consensus())
        else {
            return doubts;
        };
        let passes = outcome.last.cost.gradient_evaluations as usize / problem.agents();
        let found = problem.ambiguities(loss, outcome.point.as_slice(), passes / 4);
        doubts.extend(found.into_iter().map(|ambiguity| match ambiguity {
            Ambiguity::Separable => "the classes are separable, wholly or in part, so no minimiser exists and the coefficients grow with the length of the run. Add a penalty, such as --penalty l2:0.01".into(),
            Ambiguity::Saturated => format!("{name} ended where the loss is saturated: it is flat at nearly every row, so the point may lie on a plateau and not at a minimum. Try a start of zeros, another seed or an l2 penalty"),
            Ambiguity::Dependent(columns) => format!(
                "the columns are linearly dependent, so the coefficients are not unique: the others determine {}. Leave out what they determine, or add an l2 penalty",
                some_of(columns.iter().map(|&j| &setup.names[j]))
            ),
            _ => "the fit uses more columns than there are rows, so they are linearly dependent and the coefficients are not unique. Add a penalty, or raise its weight".into(),
        }));
        doubts
    }
}
