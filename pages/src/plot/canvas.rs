//! The shapes of a figure, which become SVG or PDF.

use plotters::style::{RGBColor, text_anchor::HPos};

use super::style::{Mark, Style};

/// A position in pixels, from the top left.
pub(super) type Point = (f64, f64);

/// At this scale the labels, of 14 pixels, are 8 points.
pub(super) const PIXELS_PER_MILLIMETRE: f64 = 420.0 / 85.0;

pub(super) const CIRCLE_RADIUS: f64 = 4.0;
pub(super) const MARK_STROKE: f64 = 1.6;
pub(super) const BAND_OPACITY: f64 = 0.15;

#[derive(Clone, Copy)]
pub(super) struct Font {
    pub size: f64,
    pub colour: RGBColor,
    pub bold: bool,
}

impl Font {
    pub const fn regular(size: f64, colour: RGBColor) -> Self {
        Self { size, colour, bold: false }
    }

    /// A generous estimate, since the viewer chooses the font.
    pub fn width(self, text: &str) -> f64 {
        let ems = |character: char| match character {
            ' ' | 'i' | 'j' | 'l' | 't' | 'f' | 'r' | '.' | ',' | ':' | '(' | ')' | '-' => 0.36,
            'm' | 'w' | 'M' | 'W' | '@' | '%' | '\u{2000}'..='\u{2211}' | '\u{2213}'.. => 1.05,
            _ if character.is_uppercase() || character == '&' => 0.78,
            _ => 0.6,
        };
        text.chars().map(ems).sum::<f64>() * self.size * if self.bold { 1.08 } else { 1.0 }
    }

    /// Breaks `text` into lines of at most `width`, between words where it can.
    pub fn wrap(self, text: &str, width: f64) -> Vec<String> {
        let mut lines = Vec::new();
        let mut line = String::new();
        for character in text.trim().chars() {
            line.push(character);
            if self.width(&line) > width {
                let cut = line.rfind(' ').map_or(line.len() - character.len_utf8(), |at| at + 1);
                let rest = line.split_off(cut);
                lines.push(std::mem::replace(&mut line, rest));
            }
        }
        lines.extend((!line.is_empty()).then_some(line));
        lines
    }
}

pub(super) enum Shape {
    /// With its width.
    Line(Vec<Point>, RGBColor, f64),
    /// Many separate strokes, one pixel wide.
    Strokes(Vec<[Point; 2]>, RGBColor),
    Polygon(Vec<Point>, RGBColor),
    /// A translucent polygon.
    Band(Vec<Point>, RGBColor),
    /// With whether it is filled.
    Circle(Point, RGBColor, bool),
    /// It is centred vertically on its point.
    Text(String, Point, Font, HPos),
    Group(Effect, Vec<Shape>),
}

pub(super) enum Effect {
    Dashed(&'static [f64]),
    /// A quarter turn to the left about this point.
    Upright(Point),
    /// Only what lies between two heights shows.
    Clipped([f64; 2]),
    Shifted(Point),
}

/// A whole figure.
pub(super) struct Drawing {
    pub width: f64,
    pub height: f64,
    pub description: String,
    pub shapes: Vec<Shape>,
}

/// The shapes of a figure whose height is not yet known.
#[derive(Default)]
pub(super) struct Canvas {
    pub shapes: Vec<Shape>,
}

impl Canvas {
    pub fn line(&mut self, points: &[Point], colour: RGBColor, width: f64) {
        self.shapes.push(Shape::Line(points.into(), colour, width));
    }

    /// A line in the colour and dashes of a series.
    pub fn curve(&mut self, points: &[Point], style: Style) {
        self.group(Effect::Dashed(style.dashes), |canvas| {
            canvas.line(points, style.colour, style.width)
        });
    }

    pub fn strokes(&mut self, strokes: impl Iterator<Item = [Point; 2]>, colour: RGBColor) {
        self.shapes.push(Shape::Strokes(strokes.collect(), colour));
    }

    /// An arrowhead halfway along `line`, unless that is too short to carry one.
    pub fn arrowhead(&mut self, line: &[Point], colour: RGBColor) {
        let pieces =
            line.windows(2).map(|ends| (ends[0], (ends[1].0 - ends[0].0, ends[1].1 - ends[0].1)));
        let mut remaining = pieces.clone().map(|(_, (dx, dy))| dx.hypot(dy)).sum::<f64>() / 2.0;
        if remaining < 10.0 {
            return;
        }
        for ((x, y), (dx, dy)) in pieces {
            let length = dx.hypot(dy);
            if length >= remaining {
                let (dx, dy) = (dx / length, dy / length);
                let corners = [(6.0, 0.0), (-5.0, 4.5), (-5.0, -4.5)].map(|(along, across)| {
                    (
                        x + (remaining + along) * dx - across * dy,
                        y + (remaining + along) * dy + across * dx,
                    )
                });
                return self.shapes.push(Shape::Polygon(corners.into(), colour));
            }
            remaining -= length;
        }
    }

    pub fn band(&mut self, outline: &[Point], colour: RGBColor) {
        self.shapes.push(Shape::Band(outline.into(), colour));
    }

    pub fn mark(&mut self, mark: Mark, (x, y): Point, colour: RGBColor) {
        let around =
            |offsets: &[Point]| offsets.iter().map(|(dx, dy)| (x + dx, y + dy)).collect::<Vec<_>>();
        let corners: &[Point] = match mark {
            Mark::Circle | Mark::Dot => {
                return self.shapes.push(Shape::Circle((x, y), colour, mark == Mark::Dot));
            }
            Mark::Plus => {
                self.line(&around(&[(-5.5, 0.0), (5.5, 0.0)]), colour, MARK_STROKE);
                return self.line(&around(&[(0.0, -5.5), (0.0, 5.5)]), colour, MARK_STROKE);
            }
            Mark::Diverged => {
                self.line(&around(&[(-5.0, -5.0), (5.0, 5.0)]), colour, 2.6);
                return self.line(&around(&[(-5.0, 5.0), (5.0, -5.0)]), colour, 2.6);
            }
            Mark::Square | Mark::FullSquare => {
                &[(-3.6, -3.6), (3.6, -3.6), (3.6, 3.6), (-3.6, 3.6)]
            }
            Mark::Diamond | Mark::FullDiamond => {
                &[(0.0, -5.0), (5.0, 0.0), (0.0, 5.0), (-5.0, 0.0)]
            }
            Mark::SomeDiverged => &[(0.0, -5.0), (5.0, 4.0), (-5.0, 4.0)],
            Mark::NotPositive => &[(0.0, 5.0), (5.0, -4.0), (-5.0, -4.0)],
        };
        if matches!(mark, Mark::FullSquare | Mark::FullDiamond) {
            self.shapes.push(Shape::Polygon(around(corners), colour));
        }
        self.line(&around(&[corners, &corners[..2]].concat()), colour, MARK_STROKE);
    }

    pub fn text(&mut self, text: &str, at: Point, font: Font, align: HPos) {
        self.shapes.push(Shape::Text(text.into(), at, font, align));
    }

    pub fn group<T>(&mut self, effect: Effect, contents: impl FnOnce(&mut Self) -> T) -> T {
        let mut inner = Self::default();
        let result = contents(&mut inner);
        self.shapes.push(Shape::Group(effect, inner.shapes));
        result
    }
}
