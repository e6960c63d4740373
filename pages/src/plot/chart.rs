//! Lays out a plot from top to bottom: title, axes with the data, x label, legend.

use plotters::style::text_anchor::HPos;

use super::{
    Contours, Plot,
    axis::{Axis, Tick},
    canvas::{Canvas, Drawing, Effect, Font, Point},
    legend,
    style::{CONTOUR, GRID, INK, MUTED, Mark},
    trace::{Trace, thinned},
};

const TITLE: Font = Font { size: 15.0, colour: INK, bold: true };
const LABEL: Font = Font::regular(14.0, INK);
const TICK: Font = Font::regular(13.0, MUTED);
const EXPONENT: Font = Font::regular(10.0, MUTED);
const MARGIN: f64 = 10.0;
const LINE_HEIGHT: f64 = 19.0;
const TICK_LENGTH: f64 = 4.0;

/// The most markers along a line. One with more points than that gets fewer, evenly spaced.
const MAX_MARKERS: usize = 12;
const SPACED_MARKERS: usize = 5;

const UNLIMITED: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// The room of one pair of axes.
#[derive(Clone, Copy)]
struct Size {
    width: f64,
    data_height: f64,
    title: Font,
    title_lines: usize,
    /// The widest of any panel.
    y_limits: (f64, f64),
}

impl Size {
    fn title_of(self, plot: &Plot) -> Vec<String> {
        self.title.wrap(&plot.title, self.width - if self.title.bold { 120.0 } else { 70.0 })
    }
}

pub(super) fn draw(plot: &Plot) -> Drawing {
    let (panels, columns) =
        plot.panels.as_ref().map_or((std::slice::from_ref(plot), 1), |it| (&it.0[..], it.1));
    let usual = if columns > 1 {
        864.0
    } else if plot.is_narrow {
        420.0
    } else {
        640.0
    };
    let width = plot.width.unwrap_or(usual);
    let data_height = match (plot.width, columns) {
        (None, 1) => {
            if plot.is_narrow {
                250.0
            } else {
                290.0
            }
        }
        _ => (0.6 * width / columns as f64).round().clamp(130.0, 320.0),
    };
    let title = if plot.panels.is_some() { LABEL } else { TITLE };
    let limits = panels
        .iter()
        .filter(|panel| !panel.series.is_empty())
        .map(|panel| panel.y_limits.unwrap_or(UNLIMITED));
    let y_limits =
        limits.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).or(plot.y_limits).unwrap_or(UNLIMITED);
    let mut size =
        Size { width: width / columns as f64, data_height, title, title_lines: 0, y_limits };
    size.title_lines = panels.iter().map(|panel| size.title_of(panel).len()).max().unwrap_or(0);
    let series =
        panels.iter().flat_map(|panel| panel.series.iter().enumerate().map(move |it| (panel, it)));
    let traces: Vec<_> =
        series.map(|(panel, (position, series))| Trace::new(panel, series, position)).collect();

    let (mut canvas, mut rest) = (Canvas::default(), &traces[..]);
    let (mut top, mut bottom, mut legend_left) = (0.0, 0.0_f64, MARGIN);
    for (index, panel) in panels.iter().enumerate() {
        let own;
        (own, rest) = rest.split_at(panel.series.len());
        // Only the outer panels name their axes.
        let labelled = [index + columns >= panels.len(), index % columns == 0];
        let contents =
            |canvas: &mut Canvas| draw_panel(canvas, panel, [own, &traces], size, labelled);
        top = if labelled[1] { bottom } else { top };
        let (left, end) = match plot.panels {
            Some(_) => canvas
                .group(Effect::Shifted(((index % columns) as f64 * size.width, top)), contents),
            None => contents(&mut canvas),
        };
        (legend_left, bottom) =
            (if index == 0 { left } else { legend_left }, bottom.max(top + end));
    }
    let end = legend::draw(
        &mut canvas,
        &traces,
        plot.contours.as_ref(),
        legend_left,
        width - MARGIN,
        bottom + 8.0,
    );
    Drawing {
        width,
        height: (end + MARGIN).ceil(),
        description: plot.description(),
        shapes: canvas.shapes,
    }
}

/// The y axis covers `all` panels' traces. It gives where the data begin, and the height used.
fn draw_panel(
    canvas: &mut Canvas,
    plot: &Plot,
    [traces, all]: [&[Trace]; 2],
    size: Size,
    labelled: [bool; 2],
) -> (f64, f64) {
    let y_label = LABEL.wrap(&plot.y_label, size.data_height);
    let frame = Frame::new(plot, [traces, all], size, y_label.len());
    let centre = frame.left.midpoint(frame.right);

    centred_lines(
        canvas,
        &size.title_of(plot),
        size.title,
        (centre.min(size.width / 2.0 + 50.0), MARGIN),
    );
    let y_label_at = (MARGIN, frame.top.midpoint(frame.bottom));
    if labelled[1] {
        canvas.group(Effect::Upright(y_label_at), |canvas| {
            centred_lines(canvas, &y_label, LABEL, y_label_at)
        });
    }
    frame.draw_axes(canvas, plot.contours.is_none());
    canvas.group(Effect::Clipped([frame.top - 1.0, frame.bottom + 1.0]), |canvas| {
        plot.contours.iter().for_each(|contours| frame.draw_contours(canvas, contours));
        // All bands go under all lines.
        traces.iter().for_each(|trace| frame.draw_band(canvas, trace));
        for (position, trace) in traces.iter().enumerate() {
            frame.draw_points(canvas, trace, (position as f64 + 0.5) / traces.len() as f64);
        }
    });
    traces.iter().for_each(|trace| frame.draw_warnings(canvas, trace));
    let has_contours = plot.contours.as_ref().is_some_and(|contours| !contours.lines.is_empty());
    if !has_contours && traces.iter().all(|trace| trace.points.is_empty()) {
        canvas.text("no data to draw", (centre, y_label_at.1), LABEL, HPos::Center);
    }

    let x_label =
        if labelled[0] { LABEL.wrap(&plot.x_label, frame.right - frame.left) } else { Vec::new() };
    let x_label_top = frame.bottom + 28.0;
    centred_lines(canvas, &x_label, LABEL, (centre, x_label_top));
    (frame.left, x_label_top + x_label.len() as f64 * LINE_HEIGHT)
}

/// The data area, in pixels, with the axes that map onto it.
struct Frame {
    x: Axis,
    y: Axis,
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

impl Frame {
    fn new(plot: &Plot, [traces, all]: [&[Trace]; 2], size: Size, y_label_lines: usize) -> Self {
        let Size { width, data_height, title_lines, .. } = size;
        let (low, high) = size.y_limits;
        let contours = || plot.contours.iter();
        let x_values = traces
            .iter()
            .flat_map(Trace::x_values)
            .chain(contours().flat_map(|lines| lines.x_range));
        let y_values =
            all.iter().flat_map(Trace::y_values).chain(contours().flat_map(|lines| lines.y_range));
        let x = Axis::covering(plot.x_scale, x_values, 0.02);
        let y_margin = if plot.contours.is_some() { 0.02 } else { 0.05 };
        let y = Axis::covering(plot.y_scale, y_values.map(|y| y.max(low).min(high)), y_margin);
        let top = MARGIN + title_lines as f64 * LINE_HEIGHT + 10.0;
        let left = MARGIN + y_label_lines as f64 * LINE_HEIGHT + widest(&y.ticks()) + 14.0;
        let right = width - MARGIN - widest(&x.ticks()) / 2.0;
        Self { x, y, left: left.min(width / 2.0), right, top, bottom: top + data_height }
    }

    fn across(&self, fraction: f64) -> f64 {
        self.left + fraction * (self.right - self.left)
    }

    fn up(&self, fraction: f64) -> f64 {
        self.bottom - fraction * (self.bottom - self.top)
    }

    /// What has no place on an axis goes to its edge; what is merely past the limits is clipped.
    fn place(&self, x: f64, y: f64) -> Point {
        let across = self.x.fraction(x);
        let across = if across.is_nan() { 0.0 } else { across.clamp(0.0, 1.0) };
        let up = self.y.fraction(y);
        let up = if up.is_finite() { up.clamp(-100.0, 100.0) } else { up.clamp(0.0, 1.0) };
        (self.across(across), self.up(up))
    }

    fn draw_axes(&self, canvas: &mut Canvas, with_grid: bool) {
        let Self { left, right, top, bottom, .. } = *self;
        let x_ticks = self.x.ticks();
        let label_width = widest(&x_ticks);
        let mut free_from = f64::NEG_INFINITY;
        for tick in &x_ticks {
            let x = self.across(tick.fraction);
            if with_grid {
                canvas.line(&[(x, top), (x, bottom)], GRID, 1.0);
            }
            canvas.line(&[(x, bottom), (x, bottom + TICK_LENGTH)], MUTED, 1.0);
            if x >= free_from {
                tick_label(
                    canvas,
                    tick,
                    (x + tick_width(tick) / 2.0, bottom + 16.0),
                    EXPONENT.width(&tick.exponent),
                );
                free_from = x + label_width + 6.0;
            }
        }
        let y_ticks = self.y.ticks();
        // One width for all exponents lines up the tens.
        let exponent_width =
            y_ticks.iter().map(|tick| EXPONENT.width(&tick.exponent)).fold(0.0, f64::max);
        for tick in &y_ticks {
            let y = self.up(tick.fraction);
            if with_grid {
                canvas.line(&[(left, y), (right, y)], GRID, 1.0);
            }
            canvas.line(&[(left - TICK_LENGTH, y), (left, y)], MUTED, 1.0);
            tick_label(canvas, tick, (left - 7.0, y), exponent_width);
        }
        canvas.line(&[(left, top), (left, bottom), (right, bottom)], MUTED, 1.0);
    }

    fn draw_contours(&self, canvas: &mut Canvas, contours: &Contours) {
        for (_, pieces) in &contours.lines {
            canvas.strokes(pieces.iter().map(|ends| ends.map(|(x, y)| self.place(x, y))), CONTOUR);
        }
    }

    fn draw_band(&self, canvas: &mut Canvas, trace: &Trace) {
        let lower = trace.band.iter().map(|&(x, lower, _)| self.place(x, lower));
        let upper = trace.band.iter().map(|&(x, _, upper)| self.place(x, upper));
        if trace.series.markers_only || trace.band.len() == 1 {
            lower
                .zip(upper)
                .for_each(|(from, to)| canvas.line(&[from, to], trace.style.colour, 1.2));
        } else if !trace.band.is_empty() {
            canvas.band(&[thinned(lower), thinned(upper.rev())].concat(), trace.style.colour);
        }
    }

    /// `phase`, from 0 to 1, keeps the markers of lines that coincide apart.
    fn draw_points(&self, canvas: &mut Canvas, trace: &Trace, phase: f64) {
        let style = trace.style;
        let places = trace.points.iter().map(|&(x, y)| self.place(x, y));
        if trace.series.markers_only {
            let on_scale =
                places.zip(&trace.points).filter(|(_, point)| self.y.fraction(point.1).is_finite());
            return on_scale.for_each(|(place, _)| canvas.mark(style.marker, place, style.colour));
        }
        match thinned(places).as_slice() {
            [] => {}
            [only] => canvas.mark(Mark::Dot, *only, style.colour),
            line => {
                canvas.curve(line, style);
                let marked = match &trace.series.observed {
                    Some(points) => points.iter().map(|&(x, y)| self.place(x, y)).collect(),
                    None if style.is_marked => marked_places(line, phase),
                    None => Vec::new(),
                };
                marked.into_iter().for_each(|place| canvas.mark(style.marker, place, style.colour));
                if trace.series.trajectory {
                    canvas.mark(Mark::Dot, line[0], style.colour);
                    canvas.arrowhead(line, style.colour);
                }
            }
        }
    }

    fn draw_warnings(&self, canvas: &mut Canvas, trace: &Trace) {
        let mut previous: Option<(Mark, f64)> = None;
        for &(mark, x, y) in &trace.warnings {
            let (x, y) = self.place(x, y);
            // A residual that flickers around zero would otherwise give a smear of marks.
            if previous.is_none_or(|(last, last_x)| last != mark || (x - last_x).abs() > 12.0) {
                canvas.mark(mark, (x, y.clamp(self.top, self.bottom)), trace.style.colour);
                previous = Some((mark, x));
            }
        }
    }
}

/// Every point of a short line, or else a few at equal distances across.
fn marked_places(line: &[Point], phase: f64) -> Vec<Point> {
    if line.len() <= MAX_MARKERS {
        return line.into();
    }
    let (first, last) = (line[0].0, line[line.len() - 1].0);
    let place = |index: usize| {
        let x = first + (last - first) * (index as f64 + phase) / SPACED_MARKERS as f64;
        let ends = line.windows(2).find(|ends| ends[0].0 <= x && x < ends[1].0)?;
        Some((x, ends[0].1 + (ends[1].1 - ends[0].1) * (x - ends[0].0) / (ends[1].0 - ends[0].0)))
    };
    (0..SPACED_MARKERS).filter_map(place).collect()
}

fn centred_lines(canvas: &mut Canvas, lines: &[String], font: Font, (x, top): Point) {
    for (index, line) in lines.iter().enumerate() {
        canvas.text(line, (x, top + (index as f64 + 0.5) * LINE_HEIGHT), font, HPos::Center);
    }
}

/// Base and exponent meet at one point, so they touch whatever the font's true widths are.
fn tick_label(canvas: &mut Canvas, tick: &Tick, (right, y): Point, exponent_width: f64) {
    if tick.exponent.is_empty() {
        return canvas.text(&tick.base, (right, y), TICK, HPos::Right);
    }
    let joint = right - exponent_width;
    canvas.text(&tick.base, (joint, y), TICK, HPos::Right);
    canvas.text(&tick.exponent, (joint + 0.5, y - 5.0), EXPONENT, HPos::Left);
}

fn tick_width(tick: &Tick) -> f64 {
    TICK.width(&tick.base) + EXPONENT.width(&tick.exponent)
}

fn widest(ticks: &[Tick]) -> f64 {
    ticks.iter().map(tick_width).fold(0.0, f64::max)
}
