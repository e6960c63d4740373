//! The legend. It sits under the axes and the document grows to hold it, so it is never clipped.

use plotters::style::text_anchor::HPos;

use super::{
    Contours,
    canvas::{Canvas, Font},
    style::{CONTOUR, INK, MUTED, WARNINGS},
    trace::Trace,
};
use crate::format_number;

const NAME: Font = Font::regular(14.0, INK);
const NOTE: Font = Font::regular(12.5, MUTED);
const LINE_HEIGHT: f64 = 20.0;
const SAMPLE_WIDTH: f64 = 34.0;
const INDENT: f64 = SAMPLE_WIDTH + 8.0;
const COLUMN_GAP: f64 = 14.0;

/// Draws the legend from `top` down, between `left` and `right`, and returns where it ends.
pub(super) fn draw(
    canvas: &mut Canvas,
    traces: &[Trace],
    contours: Option<&Contours>,
    left: f64,
    right: f64,
    top: f64,
) -> f64 {
    let room = right - left;
    let mut named: Vec<_> = traces.iter().filter(|trace| !trace.series.name.is_empty()).collect();
    // The panels of one figure share their entries.
    let mut seen = std::collections::BTreeSet::new();
    named.retain(|trace| {
        seen.insert((&trace.series.name, trace.style.colour.0, trace.style.marker as u8))
    });
    let widest = named.iter().map(|trace| NAME.width(&trace.series.name)).fold(0.0, f64::max);
    let column_width = INDENT + widest + COLUMN_GAP;
    let most_columns = (((room + COLUMN_GAP) / column_width) as usize).max(1);
    // Even rows read better than full ones with a straggler.
    let rows = named.len().div_ceil(most_columns).max(1);
    let columns = named.len().div_ceil(rows).max(1);

    let mut y = top + LINE_HEIGHT / 2.0;
    for row in named.chunks(columns) {
        let mut height = LINE_HEIGHT;
        for (column, trace) in row.iter().enumerate() {
            let x = left + column as f64 * column_width;
            sample(canvas, trace, x, y);
            height = height.max(label(canvas, &trace.series.name, NAME, x, y, right));
        }
        y += height;
    }
    if let Some(contours) = contours {
        canvas.line(&[(left, y), (left + SAMPLE_WIDTH, y)], CONTOUR, 1.0);
        y += label(canvas, &describe(contours), NOTE, left, y, right);
    }
    for (mark, meaning) in WARNINGS {
        if traces.iter().flat_map(|trace| &trace.warnings).any(|warning| warning.0 == mark) {
            canvas.mark(mark, (left + SAMPLE_WIDTH / 2.0, y), MUTED);
            y += label(canvas, meaning, NOTE, left, y, right);
        }
    }
    if traces.iter().any(|trace| trace.omits_points) {
        y += label(
            canvas,
            "points with x ≤ 0 are off the log scale and not drawn",
            NOTE,
            left,
            y,
            right,
        );
    }
    y - LINE_HEIGHT / 2.0
}

fn describe(Contours { name, lines, .. }: &Contours) -> String {
    let levels = || lines.iter().map(|line| line.0);
    match levels().reduce(f64::min).zip(levels().reduce(f64::max)) {
        Some((low, high)) => {
            format!("level lines of {name}, from {} to {}", format_number(low), format_number(high))
        }
        None => format!("{name} crosses none of its levels here"),
    }
}

fn sample(canvas: &mut Canvas, trace: &Trace, left: f64, y: f64) {
    let (right, style) = (left + SAMPLE_WIDTH, trace.style);
    if trace.series.markers_only {
        return canvas.mark(style.marker, (left.midpoint(right), y), style.colour);
    }
    if !trace.band.is_empty() {
        let (top, bottom) = (y - 5.5, y + 5.5);
        canvas.band(&[(left, top), (right, top), (right, bottom), (left, bottom)], style.colour);
    }
    canvas.curve(&[(left, y), (right, y)], style);
    if style.is_marked {
        canvas.mark(style.marker, (left.midpoint(right), y), style.colour);
    }
}

/// Writes `text` beside the sample at `left`, and returns the height that it took.
fn label(canvas: &mut Canvas, text: &str, font: Font, left: f64, y: f64, right: f64) -> f64 {
    let mut height = 0.0;
    for line in font.wrap(text, right - left - INDENT + 1.0) {
        canvas.text(&line, (left + INDENT, y + height), font, HPos::Left);
        height += LINE_HEIGHT;
    }
    height
}
