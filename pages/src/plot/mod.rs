//! Line plots, as SVG, PDF and CSV.

mod axis;
mod canvas;
mod chart;
mod contours;
mod legend;
mod pdf;
mod series;
mod style;
mod svg;
mod trace;
mod typeface;

use axis::Scale;
pub use contours::Contours;
pub use series::Series;

use super::{csv_text, text::printable};

const CSV_HEADER: &str = "series,x,y,lower,upper\n";

/// Series on a pair of axes. The title and labels are literal text.
///
/// Nothing is hidden in silence: divergence, and values that a log axis cannot show, get a mark or
/// a note in the legend.
///
/// ```
/// use proxnet_pages::{Plot, Series};
///
/// let unstable = Series::new("step 3", [(0.0, 1.0), (1.0, 2.0), (2.0, f64::INFINITY)]);
/// let plot = Plot::new("Too large a step", "iteration", "gap").log_y().series(unstable);
/// assert!(plot.to_svg().contains("diverged"));
/// assert_eq!(plot.to_csv().lines().last(), Some("step 3,2.0,inf,,"));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot {
    title: String,
    x_label: String,
    y_label: String,
    x_scale: Scale,
    y_scale: Scale,
    y_limits: Option<(f64, f64)>,
    pub(super) is_narrow: bool,
    contours: Option<Contours>,
    series: Vec<Series>,
    /// In pixels.
    width: Option<f64>,
    /// Plots that take the place of its own axes, and how many stand in a row.
    panels: Option<(Vec<Plot>, usize)>,
}

impl Plot {
    /// An empty plot with linear axes.
    pub fn new(title: impl AsRef<str>, x_label: impl AsRef<str>, y_label: impl AsRef<str>) -> Self {
        Self {
            title: printable(title.as_ref()),
            x_label: printable(x_label.as_ref()),
            y_label: printable(y_label.as_ref()),
            x_scale: Scale::Linear,
            y_scale: Scale::Linear,
            y_limits: None,
            is_narrow: false,
            contours: None,
            series: Vec::new(),
            width: None,
            panels: None,
        }
    }

    /// Small multiples, in rows of so many `columns`. Each has its title above it and an x axis of its
    /// own, and they share the range of y and the legend.
    pub fn panels(panels: impl IntoIterator<Item = Self>, columns: usize) -> Self {
        let panels = Vec::from_iter(panels);
        let labels = panels.first().map_or(["", ""], |first| [&*first.x_label, &*first.y_label]);
        let (whole, columns) =
            (Self::new("", labels[0], labels[1]), columns.clamp(1, panels.len().max(1)));
        Self { panels: Some((panels, columns)), ..whole }
    }

    /// Sets the printed width, from 50 to 500 mm. The text stays at 8 points.
    pub fn width(mut self, millimetres: f64) -> Self {
        let known = Some(millimetres).filter(|width| width.is_finite());
        self.width =
            known.map(|width| (width.clamp(50.0, 500.0) * canvas::PIXELS_PER_MILLIMETRE).round());
        self
    }

    /// Makes the x axis logarithmic. Points with x ≤ 0 are left out, and the legend says so.
    pub fn log_x(mut self) -> Self {
        self.x_scale = Scale::Log;
        self
    }

    /// Makes the y axis logarithmic. Values ≤ 0 are marked on the bottom edge.
    pub fn log_y(mut self) -> Self {
        self.y_scale = Scale::Log;
        self
    }

    /// Narrows the y axis to the data between `low` and `high`, so that one exploding curve does
    /// not flatten the rest. Either may be infinite. The CSV keeps every value.
    pub fn y_limits(mut self, low: f64, high: f64) -> Self {
        self.y_limits = Some((low, high));
        self
    }

    /// Shrinks the axes but not the text, which is then 8 points in a column of 85 mm.
    pub fn narrow(mut self) -> Self {
        self.is_narrow = true;
        self
    }

    /// Draws level lines behind the series, in place of the grid. They stay out of the CSV.
    pub fn contours(mut self, contours: Contours) -> Self {
        self.contours = Some(contours);
        self
    }

    /// Adds a series, drawn over those before it.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// The plot as a standalone SVG document.
    pub fn to_svg(&self) -> String {
        svg::document(&chart::draw(self))
    }

    /// The plot as one page of vector PDF, with its font embedded.
    pub fn to_pdf(&self) -> Vec<u8> {
        pdf::document(&chart::draw(self))
    }

    /// Every point at full precision, under the header `series,x,y,lower,upper`. The last two are
    /// empty without a band. A name that a spreadsheet would run as a formula gets a leading `'`.
    /// Small multiples have the column `panel` first.
    pub fn to_csv(&self) -> String {
        let Some((panels, _)) = &self.panels else {
            return format!("{CSV_HEADER}{}", self.csv_rows(""));
        };
        let rows =
            panels.iter().map(|panel| panel.csv_rows(&format!("{},", csv_text(&panel.title))));
        format!("panel,{CSV_HEADER}{}", String::from_iter(rows))
    }

    fn csv_rows(&self, prefix: &str) -> String {
        let mut csv = String::new();
        for series in &self.series {
            let name = format!("{prefix}{}", csv_text(&series.name));
            for (index, (x, y)) in
                series.observed.as_ref().unwrap_or(&series.points).iter().enumerate()
            {
                let band = series
                    .band
                    .get(index)
                    .map_or(",".into(), |(lower, upper)| format!("{lower:?},{upper:?}"));
                csv += &format!("{name},{x:?},{y:?},{band}\n");
            }
        }
        csv
    }

    /// What a reader who cannot see the plot is told.
    pub(super) fn description(&self) -> String {
        let axes = format!("{} against {}", self.y_label, self.x_label);
        if self.title.is_empty() { axes } else { format!("{}: {axes}", self.title) }
    }
}
