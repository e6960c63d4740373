//! Algorithms side by side: their gaps against their costs, over independent trials.
//!
//! The **gap** of an iterate is the larger of its stationarity and its consensus error, in the stated
//! units or in scaled ones if it is larger there. That is what a run's tolerance bounds.
//! It needs no known optimum, so it serves nonconvex problems too.
//! A run **reaches** an accuracy at the first record from which its gap stays within it.

mod costs;
mod figures;
pub(crate) mod latex;
mod looks;
mod tables;

use proxnet_pages::{Page, Spread};
use proxnet_solvers::run::{Outcome, Record, Status};

pub use self::costs::CostToAccuracy;
pub(crate) use self::costs::{BITS, CostKind, GRADIENTS, KINDS, ROUNDS};
pub(crate) use self::figures::Quantity;
pub(crate) use self::looks::Look;

/// The runs of several algorithms on the same trials.
///
/// Summaries take only the trials that every algorithm finished, or the first if there is none.
///
/// ```
/// use proxnet_study::comparison::Comparison;
/// use proxnet_solvers::algorithms::Extra;
/// use proxnet_solvers::exchange::LocalSolver;
/// use proxnet_solvers::nalgebra::{self, dmatrix, dvector};
/// use proxnet_solvers::network::{Graph, Network};
/// use proxnet_solvers::problem::{Problem, Quadratic};
/// use proxnet_solvers::random::normal_start;
/// use proxnet_solvers::run::{Recording, Run};
///
/// let losses = (0..5).map(|i| Quadratic::new(dmatrix![1.0], dvector![f64::from(i)]));
/// let problem = Problem::new(losses.collect::<Result<Vec<_>, _>>()?)?;
/// let network = Network::new(Graph::ring(5)?)?;
/// let mut comparison = Comparison::new([1e-6]);
/// for step in [0.3, 3.0] {
///     let trials = (1..=3).map(|seed| {
///         let start = normal_start(1, 5, seed);
///         let mut solver = LocalSolver::new(Extra::new(step)?, &problem, &network, &start)?;
///         Run::default().recording(Recording::Thinning).solve(&mut solver)
///     });
///     comparison = comparison.algorithm(step.to_string(), trials.collect::<Result<Vec<_>, _>>()?);
/// }
/// let reached: Vec<_> = comparison.costs().iter().map(|row| row.reached).collect();
/// assert_eq!(reached, [3, 0]);
/// # Ok::<(), proxnet_solvers::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Comparison {
    /// From the coarsest to the finest.
    accuracies: Vec<f64>,
    algorithms: Vec<(Look, Vec<Outcome>)>,
    /// Whether an algorithm without runs is one that could not take part.
    allows_absence: bool,
    tuned_for: Option<f64>,
    /// The least objective of each trial, where it is known.
    optima: Vec<Option<f64>>,
    /// Of a figure, in millimetres.
    width: Option<f64>,
}

/// An algorithm's look, and the runs that summaries take.
type Counted<'a> = (&'a Look, &'a [Outcome]);

impl Comparison {
    /// An empty comparison, whose table has these accuracies.
    pub fn new(accuracies: impl IntoIterator<Item = f64>) -> Self {
        let mut accuracies: Vec<f64> = accuracies.into_iter().collect();
        accuracies.sort_by(|a, b| b.total_cmp(a));
        accuracies.dedup();
        Self {
            accuracies,
            algorithms: Vec::new(),
            allows_absence: false,
            tuned_for: None,
            optima: Vec::new(),
            width: None,
        }
    }

    /// Says in the table's caption that the parameters were tuned for this `accuracy`.
    pub fn tuned_for(self, accuracy: f64) -> Self {
        Self { tuned_for: Some(accuracy), ..self }
    }

    /// Adds an algorithm with a literal label and its run in each trial, in order.
    pub fn algorithm(
        self,
        label: impl Into<String>,
        runs: impl IntoIterator<Item = Outcome>,
    ) -> Self {
        let look = Look::at(self.algorithms.len(), label.into());
        self.looking(look, runs.into_iter().collect())
    }

    pub(crate) fn looking(mut self, look: Look, runs: Vec<Outcome>) -> Self {
        self.algorithms.push((look, runs));
        self
    }

    /// The same with a place for each of these algorithms, of which it has some, in their order.
    pub(crate) fn among(&self, looks: impl Iterator<Item = Look>) -> Self {
        let mut own = self.algorithms.iter().peekable();
        let placed = looks.map(|look| {
            own.next_if(|it| it.0.label == look.label).cloned().unwrap_or((look, Vec::new()))
        });
        Self {
            algorithms: placed.collect(),
            accuracies: self.accuracies.clone(),
            optima: self.optima.clone(),
            allows_absence: true,
            ..*self
        }
    }

    pub(crate) fn with_optima(self, optima: Vec<Option<f64>>) -> Self {
        Self { optima, ..self }
    }

    fn knows_optima(&self) -> bool {
        !self.optima.is_empty() && self.optima.iter().all(Option::is_some)
    }

    pub(crate) fn with_width(self, width: Option<f64>) -> Self {
        Self { width, ..self }
    }

    pub(crate) fn accuracies(&self) -> &[f64] {
        &self.accuracies
    }

    pub(crate) fn tuned_accuracy(&self) -> Option<f64> {
        self.tuned_for
    }

    pub(crate) fn all_runs(&self) -> impl Iterator<Item = &[Outcome]> {
        self.algorithms.iter().map(|(_, runs)| &runs[..])
    }

    /// The number of trials that every algorithm finished.
    pub fn trials(&self) -> usize {
        let finished = |(_, runs): &(Look, Vec<Outcome>)| {
            runs.iter().take_while(|run| run.status != Status::Interrupted).count()
        };
        self.algorithms
            .iter()
            .filter(|it| !(self.allows_absence && it.1.is_empty()))
            .map(finished)
            .min()
            .unwrap_or(0)
    }

    /// The runs that summaries take of the algorithm at this position, counted from 0.
    pub fn runs(&self, algorithm: usize) -> &[Outcome] {
        let runs = self.algorithms.get(algorithm).map_or(&[][..], |(_, runs)| runs);
        &runs[..self.trials().max(1).min(runs.len())]
    }

    /// The median of `measure` at the last iterates of those [`runs`](Self::runs). NaN counts as +∞.
    pub fn median_at_end(&self, algorithm: usize, measure: impl Fn(&Record) -> f64) -> f64 {
        let values = self.runs(algorithm).iter().map(|run| measure(&run.last));
        Spread::median(values.map(|value| if value.is_nan() { f64::INFINITY } else { value }))
            .centre
    }

    /// The labels of the algorithms whose several trials all gave the same iterates.
    pub fn without_randomness(&self) -> Vec<&str> {
        let repeats = |(_, runs): &Counted<'_>| {
            runs.len() > 1 && runs[1..].iter().all(|run| run.coincides_with(&runs[0]))
        };
        self.counted().filter(repeats).map(|(look, _)| look.label.as_str()).collect()
    }

    /// Appends the figures, the cost-to-accuracy table in each format, and the traces to `page`.
    /// `meanings` says what stationarity and consensus error are on this problem.
    pub fn add_to(&self, page: Page, meanings: [&str; 2]) -> Page {
        let [stationarity, consensus_error] = meanings;
        let gap = "The larger of stationarity and consensus error, taken in the stated units and \
            in scaled ones. It is what the tolerance bounds. It needs no known optimum. On a \
            nonconvex problem two runs with a small gap may be at different points, so compare \
            their objectives too.";
        let page = page.heading("gap", "The gap against each cost").definitions([
            ("Gap", gap),
            ("Stationarity", stationarity),
            ("Consensus error", consensus_error),
        ]);
        let page = self.add_gap_figures(page).heading("cost", "Cost to accuracy");
        let resolution = "Costs are read at the recorded iterates, so each may be overstated by \
            the distance between two records.";
        let table = self.table();
        let page = page
            .table(table.clone())
            .paragraph(resolution)
            .attachment("cost-to-accuracy.md", table.to_markdown(), "This table in Markdown.")
            .attachment("cost-to-accuracy.csv", self.table_csv(), "The same at full precision.")
            .attachment("cost-to-accuracy.tex", self.table_latex(), "Its medians in LaTeX.")
            .attachment("traces.csv", self.traces_csv(), "Every record of every run.");
        let page = self.add_value_figures(page);
        self.add_part_figures(page.heading("parts", "The parts of the gap"), meanings)
    }

    /// The algorithms that have a run.
    fn counted(&self) -> impl Iterator<Item = Counted<'_>> {
        let labelled = self.algorithms.iter().enumerate();
        labelled
            .map(|(position, (look, _))| (look, self.runs(position)))
            .filter(|(_, runs)| !runs.is_empty())
    }
}
