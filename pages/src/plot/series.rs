//! The data of one curve.

use super::style::Look;
use crate::text::printable;

/// A named curve or set of markers, with an optional band for its spread.
///
/// ```
/// use proxnet_pages::{Plot, Series};
///
/// let trials = [[8.0, 1.0], [8.0, 2.0], [8.0, 6.0]];
/// let plot = Plot::new("", "x", "y").series(Series::from_trials("a", &[0.0, 10.0], trials));
/// // The median, then the least and the greatest.
/// assert!(plot.to_csv().ends_with("a,10.0,2.0,1.0,6.0\n"));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Series {
    pub(super) name: String,
    pub(super) points: Vec<(f64, f64)>,
    pub(super) band: Vec<(f64, f64)>,
    /// Where its markers go, if not on its line.
    pub(super) observed: Option<Vec<(f64, f64)>>,
    pub(super) markers_only: bool,
    pub(super) trajectory: bool,
    pub(super) style: Option<Look>,
}

impl Series {
    /// A line through `(x, y)` points. It ends with a divergence mark at the first non-finite one.
    /// The name is literal, and an empty name stays out of the legend.
    pub fn new(name: impl AsRef<str>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            name: printable(name.as_ref()),
            points: points.into_iter().collect(),
            band: Vec::new(),
            observed: None,
            markers_only: false,
            trajectory: false,
            style: None,
        }
    }

    /// The median of `trials` at each `x`, with a band from their minimum to their maximum.
    ///
    /// A trial counts as +∞ from its first non-finite value on, so the line ends once half have
    /// diverged. A trial that stops early keeps its last value, since dropping it would bias the
    /// median towards the slow ones. Empty trials are ignored.
    pub fn from_trials(
        name: impl AsRef<str>,
        x: &[f64],
        trials: impl IntoIterator<Item = impl AsRef<[f64]>>,
    ) -> Self {
        let trials: Vec<Vec<f64>> = trials
            .into_iter()
            .map(|trial| until_divergence(trial.as_ref()))
            .filter(|trial| !trial.is_empty())
            .collect();
        let longest = trials.iter().map(Vec::len).max().unwrap_or(0);
        let mut series = Self::new(name, []);
        for (index, &x) in x.iter().enumerate().take(longest) {
            let mut values: Vec<f64> =
                trials.iter().map(|trial| trial[index.min(trial.len() - 1)]).collect();
            values.sort_by(f64::total_cmp);
            let last = values.len() - 1;
            series.points.push((x, values[last / 2].midpoint(values[last.div_ceil(2)])));
            series.band.push((values[0], values[last]));
        }
        series
    }

    /// Sets the `(lower, upper)` band, a pair for each point. A non-finite upper end means that
    /// some trials diverged. Markers show their band as error bars.
    pub fn band(mut self, band: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.band = band.into_iter().take(self.points.len()).collect();
        self
    }

    /// Draws a marker at each point and no line, as suits a paper's printed numbers.
    pub fn markers_only(mut self) -> Self {
        self.markers_only = true;
        self
    }

    /// Makes the line a fit to these finite `points`, which get its markers. The CSV has only those.
    pub fn fitted_to(mut self, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.observed =
            Some(points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect());
        self
    }

    /// Draws the line as a path through the plane, with a dot at its start and an arrowhead halfway.
    pub fn trajectory(mut self) -> Self {
        self.trajectory = true;
        self
    }

    /// Fixes the colour, dashes and marker, so that a method looks the same in every plot. The
    /// default is the series' position in its plot. Indices 0 to 6 differ in colour and dashes.
    pub fn style(mut self, index: usize) -> Self {
        self.style = Some(Look::Numbered(index));
        self
    }

    /// The same with a few markers along the line, so that the indices 0 to 55 all differ in grey.
    pub fn marked_style(mut self, index: usize) -> Self {
        self.style = Some(Look::Marked(index));
        self
    }

    /// A thick, marked line in a colour that no other style has. Seven indices in a row differ in grey.
    pub fn emphatic_style(mut self, index: usize) -> Self {
        self.style = Some(Look::Emphatic(index));
        self
    }
}

/// The trial up to its first non-finite value, which becomes +∞.
fn until_divergence(trial: &[f64]) -> Vec<f64> {
    let mut values: Vec<f64> =
        trial.iter().copied().take_while(|value| value.is_finite()).collect();
    if values.len() < trial.len() {
        values.push(f64::INFINITY);
    }
    values
}
