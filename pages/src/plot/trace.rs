//! What of a series can be drawn, and the marks that account for the rest.

use super::{
    Plot, Series,
    canvas::Point,
    style::{Look, Mark, Style},
};

/// A series in data coordinates, cut to what the plot's scales can show.
pub(super) struct Trace<'a> {
    pub series: &'a Series,
    pub style: Style,
    pub points: Vec<(f64, f64)>,
    /// `(x, lower, upper)`, where an infinite end runs to the edge of the plot.
    pub band: Vec<(f64, f64, f64)>,
    pub warnings: Vec<(Mark, f64, f64)>,
    /// Whether points were left out because a log x axis has no place for them.
    pub omits_points: bool,
}

impl<'a> Trace<'a> {
    pub fn new(plot: &Plot, series: &'a Series, position: usize) -> Self {
        let style = series.style.unwrap_or(Look::Numbered(position)).into();
        let mut trace = Self {
            series,
            style,
            points: Vec::new(),
            band: Vec::new(),
            warnings: Vec::new(),
            omits_points: false,
        };
        let mut was_unbounded = false;
        let mut was_off_scale = false;
        for (index, &(x, y)) in series.points.iter().enumerate() {
            if !(x.is_finite() && y.is_finite()) {
                let last = trace.points.last().filter(|_| !series.markers_only);
                let (x, y) = last.copied().unwrap_or((x, f64::INFINITY));
                trace.warnings.push((Mark::Diverged, x, y));
                // Markers are separate results, so one failure does not end the series.
                if series.markers_only {
                    continue;
                }
                break;
            }
            if plot.x_scale.excludes(x) {
                trace.omits_points = true;
                continue;
            }
            trace.points.push((x, y));
            let is_off_scale = plot.y_scale.excludes(y);
            if is_off_scale && (!was_off_scale || series.markers_only) {
                trace.warnings.push((Mark::NotPositive, x, y));
            }
            was_off_scale = is_off_scale;
            if let Some(&(lower, upper)) = series.band.get(index) {
                let is_unbounded = !upper.is_finite();
                let upper = if is_unbounded { f64::INFINITY } else { upper };
                trace.band.push((x, if lower.is_nan() { y } else { lower }, upper));
                if is_unbounded && !was_unbounded {
                    trace.warnings.push((Mark::SomeDiverged, x, upper));
                }
                was_unbounded = is_unbounded;
            }
        }
        trace
    }

    pub fn x_values(&self) -> impl Iterator<Item = f64> {
        self.points.iter().map(|point| point.0).chain(self.warnings.iter().map(|warning| warning.1))
    }

    pub fn y_values(&self) -> impl Iterator<Item = f64> {
        let band = self.band.iter().flat_map(|&(_, lower, upper)| [lower, upper]);
        self.points
            .iter()
            .chain(self.series.observed.iter().flatten())
            .map(|point| point.1)
            .chain(band)
    }
}

/// Keeps the ends and extremes of each run within one pixel column: the same picture, spikes
/// included, in a file whose size does not grow with the number of iterations.
pub(super) fn thinned(points: impl Iterator<Item = Point>) -> Vec<Point> {
    let points: Vec<Point> = points.collect();
    let mut kept = Vec::new();
    for run in points.chunk_by(|a, b| a.0.floor() == b.0.floor()) {
        let by_height = |a: &usize, b: &usize| run[*a].1.total_cmp(&run[*b].1);
        let highest = (0..run.len()).min_by(by_height).unwrap_or(0);
        let lowest = (0..run.len()).max_by(by_height).unwrap_or(0);
        let indices = [0, highest.min(lowest), highest.max(lowest), run.len() - 1];
        kept.extend(indices.map(|index| run[index]));
    }
    kept.dedup();
    kept
}
