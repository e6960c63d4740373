//! The gap, the objective and the held-out scores against each cost.

use proxnet_pages::{Page, Plot, Series};
use proxnet_solvers::run::{Outcome, Record, Status};

use super::costs::{
    BITS, CostKind, FLOATS, GRADIENTS, ITERATIONS, ROUNDS, ROWS, SECONDS, SIMULATED,
};
use super::{Comparison, Look};

/// The cost axis is logarithmic once one algorithm spends this many times what another does.
const LOG_AXIS_RATIO: f64 = 30.0;

/// The gap axis ends at this multiple of the starting gap, so that divergence flattens nothing.
const HEADROOM: f64 = 1e3;

/// What a figure shows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Quantity {
    Gap,
    Stationarity,
    ConsensusError,
    Objective,
    /// The objective less its minimum, or failing that, less the least that a run of the trial ended with.
    Excess,
    HeldOutLoss,
    Accuracy,
}

impl Quantity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Gap => "stationarity gap",
            Self::Stationarity => "stationarity",
            Self::ConsensusError => "consensus error",
            Self::Objective => "objective",
            Self::Excess => "objective less the best",
            Self::HeldOutLoss => "held-out loss",
            Self::Accuracy => "held-out accuracy",
        }
    }

    fn of(self, record: &Record, best: f64) -> f64 {
        match self {
            Self::Gap => record.gap(),
            Self::Stationarity => record.stationarity,
            Self::ConsensusError => record.consensus_error,
            Self::Objective => record.objective,
            // Differences below the objective's rounding mean nothing.
            Self::Excess => (record.objective - best)
                .clamp(f64::EPSILON * best.abs().min(f64::MAX), f64::INFINITY),
            Self::HeldOutLoss => record.held_out.map_or(f64::NAN, |scores| scores[0]),
            Self::Accuracy => record.held_out.map_or(f64::NAN, |scores| scores[1]),
        }
    }

    /// Whether it tends to 0, and so has a logarithmic axis.
    fn vanishes(self) -> bool {
        !matches!(self, Self::Objective | Self::HeldOutLoss | Self::Accuracy)
    }
}

/// Each figure of the objective and the scores: its file, what it shows, and against which cost.
const VALUE_FIGURES: [(&str, Quantity, CostKind); 7] = [
    ("objective-gradients", Quantity::Objective, GRADIENTS),
    ("objective-rounds", Quantity::Objective, ROUNDS),
    ("excess-gradients", Quantity::Excess, GRADIENTS),
    ("excess-rounds", Quantity::Excess, ROUNDS),
    ("accuracy-gradients", Quantity::Accuracy, GRADIENTS),
    ("accuracy-rounds", Quantity::Accuracy, ROUNDS),
    ("held-out-loss-rounds", Quantity::HeldOutLoss, ROUNDS),
];

/// Each figure's cost, file and caption.
const FIGURES: [(CostKind, &str, &str); 8] = [
    (ITERATIONS, "gap-iterations", "An iteration of a method that picks an agent is one pick."),
    (
        GRADIENTS,
        "gap-gradients",
        "Gradients of one agent's function, summed over the agents. Those of inner solvers count; \
        the other work of an exact minimisation does not.",
    ),
    (ROWS, "gap-rows", "Gradients of one row's loss, summed over the agents."),
    (
        ROUNDS,
        "gap-rounds",
        "A round is an exchange among all neighbours, or one between a centre and whom it picks.",
    ),
    (FLOATS, "gap-floats", "A number counts once for each agent that receives it."),
    (
        BITS,
        "gap-bits",
        "After any compression, once for each receiver, whether or not they arrive.",
    ),
    (
        SIMULATED,
        "gap-simulated",
        "By the latency, bandwidth and time of a row's gradient that the links are given.",
    ),
    (
        SECONDS,
        "gap-time",
        "The iterations alone, without set-up or measuring. The agents are simulated on one \
        machine, so this holds no network delay, and it varies from run to run.",
    ),
];

impl Comparison {
    pub(super) fn add_gap_figures(&self, page: Page) -> Page {
        let mut reading = match self.trials() {
            0 | 1 => String::from("Each line is one run."),
            trials => format!(
                "Each line is the median of {trials} trials, in a band from the least to the \
                greatest. A trial that has stopped keeps its last value. One that has diverged \
                counts as infinite, so a line ends once half have."
            ),
        };
        reading += " A cross marks divergence. The vertical axis is cut off at 1000 times the starting gap, and a \
            logarithmic cost axis leaves out cost 0.";
        let is_timed = self.shown_kinds().iter().any(|kind| kind.key == SIMULATED.key);
        FIGURES.iter().filter(|(kind, ..)| is_timed || kind.key != SIMULATED.key).fold(
            page.paragraph(reading),
            |page, (kind, file, caption)| {
                let (plot, free) = self.plot("", Quantity::Gap, kind);
                let left_out = match free.join(", ") {
                    _ if free.is_empty() => String::new(),
                    labels => format!(" Not drawn, for spending none: {labels}."),
                };
                page.figure(file, plot, format!("{caption}{left_out}"))
            },
        )
    }

    pub(super) fn add_value_figures(&self, page: Page) -> Page {
        let page = page.heading(
            "objective",
            if self.has(Quantity::HeldOutLoss) {
                "The objective and the held-out rows"
            } else {
                "The objective"
            },
        );
        VALUE_FIGURES.iter().filter(|figure| self.has(figure.1)).fold(page, |page, (file, quantity, kind)| {
            let caption = match quantity {
                Quantity::Excess if self.knows_optima() => "The best is the minimum, which a centralised Newton solver found to rounding.",
                Quantity::Excess => "The minimum is not known, so the best is the least objective at which any run of the same trial ended. That run's curve therefore drops at its end, however far from a solution it is.",
                _ => "At the agents' mean. Most of the change comes early, so the cost axis is logarithmic.",
            };
            page.figure(file, self.plot("", *quantity, kind).0, caption)
        })
    }

    pub(super) fn add_part_figures(&self, page: Page, meanings: [&str; 2]) -> Page {
        let plot = |quantity| self.plot("", quantity, &ITERATIONS).0;
        page.figure("stationarity", plot(Quantity::Stationarity), meanings[0]).figure(
            "consensus",
            plot(Quantity::ConsensusError),
            meanings[1],
        )
    }

    fn starts(&self) -> impl Iterator<Item = &Record> {
        self.counted().flat_map(|(_, runs)| runs).filter_map(|run| run.trace.first())
    }

    /// Whether the runs measured it.
    pub(crate) fn has(&self, quantity: Quantity) -> bool {
        self.starts().any(|record| !quantity.of(record, 0.0).is_nan())
    }

    /// The plot, and the labels of the algorithms that have no cost of this kind. A figure for a paper
    /// has no `title`, which goes in its caption.
    pub(crate) fn plot(
        &self,
        title: &str,
        quantity: Quantity,
        kind: &CostKind,
    ) -> (Plot, Vec<&str>) {
        let spent =
            |runs: &[Outcome]| runs.iter().map(|run| (kind.of)(&run.last)).fold(0.0, f64::max);
        let totals = || self.counted().map(|(_, runs)| spent(runs)).filter(|&total| total > 0.0);
        let is_wide =
            totals().fold(0.0, f64::max) > LOG_AXIS_RATIO * totals().fold(f64::INFINITY, f64::min);
        let is_log = is_wide || !quantity.vanishes();
        let ends = |trial: usize| {
            self.counted()
                .filter_map(move |(_, runs)| runs.get(trial))
                .filter(|run| run.status != Status::Diverged)
        };
        let least = |trial: usize| {
            let optimum = self.optima.get(trial).copied().flatten();
            // The agents' mean can lie outside a constraint, and so below the minimum.
            let ends = ends(trial).map(|run| run.last.objective).filter(|_| optimum.is_none());
            ends.chain(optimum).filter(|it| it.is_finite()).reduce(f64::min).unwrap_or(0.0)
        };
        let best: Vec<_> = (0..self.trials().max(1)).map(least).collect();

        let start = |quantity: Quantity| {
            self.starts().map(|it| quantity.of(it, best[0])).fold(f64::NEG_INFINITY, f64::max)
        };
        let plot = Plot::new(title, kind.axis, quantity.name()).narrow();
        let mut plot = match (
            quantity,
            start(if quantity.vanishes() && quantity != Quantity::Excess {
                Quantity::Gap
            } else {
                quantity
            }),
        ) {
            (Quantity::Accuracy, _) => plot,
            (_, start) if quantity.vanishes() => plot
                .log_y()
                .y_limits(0.0, if start > 0.0 { HEADROOM * start } else { f64::INFINITY }),
            (_, start) => plot.y_limits(
                -1e3 * (start.abs() + best[0].abs()),
                start + 0.5 * (start - best[0]).abs(),
            ),
        };
        let mut free = Vec::new();
        for (look, runs) in self.counted() {
            match spent(runs) > 0.0 || kind.key == ITERATIONS.key {
                true => {
                    let curves = runs
                        .iter()
                        .zip(&best)
                        .map(|(run, &best)| curve(run, kind, &|it| quantity.of(it, best)));
                    plot = plot.series(look.dress(series(look, curves.collect(), is_log)));
                }
                false => free.push(look.label.as_str()),
            }
        }
        (self.width.into_iter().fold(if is_log { plot.log_x() } else { plot }, Plot::width), free)
    }
}

/// One run as it is, or the median and range of several.
fn series(Look { label, .. }: &Look, curves: Vec<Vec<(f64, f64)>>, is_log: bool) -> Series {
    let is_drawn = |x: f64| !is_log || x > 0.0;
    if let [only] = curves.as_slice() {
        return Series::new(label, only.iter().copied().filter(|point| is_drawn(point.0)));
    }
    let mut costs = common_costs(&curves);
    costs.retain(|&cost| is_drawn(cost));
    let trials = curves.iter().filter(|curve| !curve.is_empty()).map(|curve| {
        // The last value that this much cost had bought.
        let at = |&cost: &f64| curve[curve.partition_point(|point| point.0 <= cost).max(1) - 1].1;
        costs.iter().map(at).collect::<Vec<_>>()
    });
    Series::from_trials(label, &costs, trials)
}

fn curve(run: &Outcome, kind: &CostKind, measure: &dyn Fn(&Record) -> f64) -> Vec<(f64, f64)> {
    let points = run.trace.iter().map(|record| ((kind.of)(record), measure(record)));
    let end = (run.status == Status::Diverged).then(|| ((kind.of)(&run.last), f64::INFINITY));
    points.chain(end).collect()
}

/// Where trials are compared: at about as many of their records as the longest has, spread evenly
/// among them, and wherever one ends.
fn common_costs(curves: &[Vec<(f64, f64)>]) -> Vec<f64> {
    let ascending = |mut costs: Vec<f64>| {
        costs.sort_by(f64::total_cmp);
        costs.dedup();
        costs
    };
    let all = ascending(curves.iter().flatten().map(|point| point.0).collect());
    let longest = curves.iter().map(Vec::len).fold(1, usize::max);
    let stride = (all.len() / longest).max(1);
    let ends = curves.iter().filter_map(|curve| curve.last()).map(|point| point.0);
    ascending(all.into_iter().step_by(stride).chain(ends).collect())
}
