//! The kinds of cost, and how much of each an accuracy takes.

use proxnet_pages::Spread;
use proxnet_solvers::run::{Cost, Record};

use super::{Comparison, Counted};

pub(crate) struct CostKind {
    /// Its name in CSV and JSON.
    pub key: &'static str,
    /// Its name above a column.
    pub title: &'static str,
    /// Its name on an axis.
    pub axis: &'static str,
    pub of: fn(&Record) -> f64,
}

pub(crate) const ITERATIONS: CostKind = CostKind {
    key: "iterations",
    title: "iterations",
    axis: "iterations",
    of: |record| record.iteration as f64,
};
pub(crate) const GRADIENTS: CostKind = CostKind {
    key: "gradient_evaluations",
    title: "gradients",
    axis: "gradient evaluations",
    of: |record| record.cost.gradients(),
};
pub(crate) const LOCAL_SOLVES: CostKind = CostKind {
    key: "local_solves",
    title: "local solves",
    axis: "local solves",
    of: |record| record.cost.local_solves as f64,
};
pub(crate) const ROUNDS: CostKind = CostKind {
    key: "rounds",
    title: "rounds",
    axis: "communication rounds",
    of: |record| record.cost.rounds as f64,
};
pub(crate) const FLOATS: CostKind = CostKind {
    key: "floats_sent",
    title: "floats sent",
    axis: "floats sent",
    of: |record| record.cost.floats_sent as f64,
};
pub(crate) const SECONDS: CostKind =
    CostKind { key: "seconds", title: "seconds", axis: "time (s)", of: |record| record.seconds };

pub(crate) const ROWS: CostKind = CostKind {
    key: "row_gradients",
    title: "row gradients",
    axis: "row gradients",
    of: |record| record.cost.row_gradients as f64,
};
pub(crate) const BITS: CostKind = CostKind {
    key: "bits_sent",
    title: "bits sent",
    axis: "bits sent",
    of: |record| record.cost.bits_sent as f64,
};
pub(crate) const SIMULATED: CostKind = CostKind {
    key: "simulated_seconds",
    title: "simulated seconds",
    axis: "simulated time (s)",
    of: |record| record.cost.simulated_seconds,
};

pub(crate) const KINDS: [CostKind; 9] =
    [ITERATIONS, GRADIENTS, LOCAL_SOLVES, ROUNDS, FLOATS, SECONDS, ROWS, BITS, SIMULATED];

/// What one algorithm spent to reach one accuracy.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CostToAccuracy {
    /// The algorithm's label.
    pub label: String,
    /// The bound on the gap.
    pub accuracy: f64,
    /// How many trials reached it.
    pub reached: usize,
    /// How many were run.
    pub trials: usize,
    /// Where each of those that reached it did so.
    records: Vec<Record>,
}

impl CostToAccuracy {
    fn of((look, runs): Counted<'_>, accuracy: f64) -> Self {
        let records: Vec<_> =
            runs.iter().filter_map(|run| run.reaching(accuracy)).copied().collect();
        Self {
            label: look.label.clone(),
            accuracy,
            reached: records.len(),
            trials: runs.len(),
            records,
        }
    }

    /// The median over all trials of `iterations`, `gradient_evaluations`, `local_solves`, `rounds`,
    /// `floats_sent`, `seconds`, `row_gradients`, `bits_sent` and `simulated_seconds`, each with that name. A trial that missed the accuracy counts as
    /// +∞, so a median is finite only if more than half reached it.
    pub fn medians(&self) -> impl Iterator<Item = (&'static str, f64)> {
        KINDS.iter().map(|kind| (kind.key, self.spread(kind).centre))
    }

    pub(super) fn spread(&self, kind: &CostKind) -> Spread {
        let missed = std::iter::repeat_n(f64::INFINITY, self.trials - self.reached);
        Spread::median(self.records.iter().map(kind.of).chain(missed))
    }
}

impl Comparison {
    /// The key and the title of each cost that is worth a column.
    pub fn shown_costs(&self) -> Vec<(&'static str, &'static str)> {
        self.shown_kinds().into_iter().map(|kind| (kind.key, kind.title)).collect()
    }

    /// Bits replace floats if some messages are compressed, and rows join gradients if some are batches.
    pub(super) fn shown_kinds(&self) -> Vec<&'static CostKind> {
        let any = |holds: fn(&Cost) -> bool| {
            self.counted().flat_map(|(_, runs)| runs).any(|run| holds(&run.last.cost))
        };
        let compresses = any(|cost| cost.bits_sent != 64 * cost.floats_sent);
        let hidden = [
            (LOCAL_SOLVES, !any(|cost| cost.local_solves > 0)),
            (FLOATS, compresses),
            (BITS, !compresses),
            (ROWS, !any(|cost| cost.gradients().fract() != 0.0)),
            (SIMULATED, !any(|cost| cost.simulated_seconds > 0.0)),
        ];
        KINDS
            .iter()
            .filter(|kind| !hidden.iter().any(|(it, is_hidden)| *is_hidden && it.key == kind.key))
            .collect()
    }

    /// A row for each accuracy, from the coarsest, and each algorithm.
    pub fn costs(&self) -> Vec<CostToAccuracy> {
        let rows_at = |&accuracy: &f64| {
            self.counted().map(move |counted| CostToAccuracy::of(counted, accuracy))
        };
        self.accuracies.iter().flat_map(rows_at).collect()
    }

    /// That of the algorithm at `position`, if it has runs.
    pub(crate) fn median_cost(
        &self,
        position: usize,
        accuracy: f64,
        kind: &CostKind,
    ) -> Option<f64> {
        let counted = (&self.algorithms.get(position)?.0, self.runs(position));
        (!counted.1.is_empty()).then(|| CostToAccuracy::of(counted, accuracy).spread(kind).centre)
    }
}
