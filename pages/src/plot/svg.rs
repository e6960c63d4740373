//! SVG from plotters, plus what its backend lacks: fractional positions, dashes and clipping.

use plotters::{
    coord::Shift,
    prelude::*,
    style::text_anchor::{Pos, VPos},
};

use super::canvas::{BAND_OPACITY, CIRCLE_RADIUS, Drawing, Effect, MARK_STROKE, Point, Shape};

/// Plotters rounds to whole units, which makes curves jagged, so a pixel is ten of them.
const UNITS_PER_PIXEL: f64 = 10.0;
/// Plotters divides font sizes by this when it writes SVG.
const FONT_CORRECTION: f64 = 1.24;
const FONT_FAMILY: &str = "Helvetica, Arial, Liberation Sans, sans-serif";

pub(super) fn document(Drawing { width, height, description, shapes }: &Drawing) -> String {
    let mut writer = Writer { width: *width, elements: String::new(), clips: 0 };
    shapes.iter().for_each(|shape| writer.shape(shape));
    let document = maud::html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height)
            viewBox={ "0 0 " (units(*width)) " " (units(*height)) } role="img" stroke-linejoin="round" {
            title { (description) }
            rect width="100%" height="100%" fill="#FFFFFF" {}
            "\n" (maud::PreEscaped(writer.elements))
        }
        "\n"
    };
    document.into_string()
}

struct Writer {
    width: f64,
    elements: String,
    /// How many clipping paths have a name.
    clips: usize,
}

impl Writer {
    fn shape(&mut self, shape: &Shape) {
        match *shape {
            Shape::Line(ref points, colour, width) => {
                let stroke = colour.stroke_width(units(width) as u32);
                self.draw(|area| area.draw(&PathElement::new(path(points), stroke)));
            }
            // One element keeps the file small.
            Shape::Strokes(ref strokes, RGBColor(r, g, b)) => {
                let stroke = |[from, to]: &[Point; 2]| {
                    format!("M{} {} {} {}", units(from.0), units(from.1), units(to.0), units(to.1))
                };
                self.elements += &format!(
                    "<path fill=\"none\" stroke=\"#{r:02X}{g:02X}{b:02X}\" stroke-width=\"{}\" d=\"{}\"/>\n",
                    units(1.0),
                    strokes.iter().map(stroke).collect::<String>()
                );
            }
            Shape::Polygon(ref corners, colour) => {
                self.draw(|area| area.draw(&Polygon::new(path(corners), colour)))
            }
            Shape::Band(ref outline, colour) => {
                self.draw(|area| area.draw(&Polygon::new(path(outline), colour.mix(BAND_OPACITY))))
            }
            Shape::Circle((x, y), colour, filled) => {
                let style = ShapeStyle { filled, ..colour.stroke_width(units(MARK_STROKE) as u32) };
                self.draw(|area| {
                    area.draw(&Circle::new((units(x), units(y)), units(CIRCLE_RADIUS), style))
                });
            }
            Shape::Text(ref text, (x, y), font, align) => {
                let weight = if font.bold { FontStyle::Bold } else { FontStyle::Normal };
                let size = font.size * UNITS_PER_PIXEL * FONT_CORRECTION;
                let style = FontDesc::new(FontFamily::Name(FONT_FAMILY), size, weight)
                    .color(&font.colour)
                    .pos(Pos::new(align, VPos::Center));
                self.draw(|area| area.draw_text(text, &style, (units(x), units(y))));
            }
            Shape::Group(ref effect, ref shapes) => {
                let attribute = self.attribute(effect);
                self.elements += &format!("<g {attribute}>\n");
                shapes.iter().for_each(|shape| self.shape(shape));
                self.elements += "</g>\n";
            }
        }
    }

    fn attribute(&mut self, effect: &Effect) -> String {
        match *effect {
            Effect::Dashed([]) => r#"stroke-dasharray="none""#.into(),
            Effect::Dashed(dashes) => {
                let lengths: Vec<_> =
                    dashes.iter().map(|&length| units(length).to_string()).collect();
                format!(r#"stroke-dasharray="{}""#, lengths.join(" "))
            }
            Effect::Upright((x, y)) => {
                format!(r#"transform="rotate(-90 {} {})""#, units(x), units(y))
            }
            Effect::Shifted((x, y)) => {
                format!(r#"transform="translate({} {})""#, units(x), units(y))
            }
            Effect::Clipped([top, bottom]) => {
                let name =
                    if self.clips == 0 { "data".into() } else { format!("data-{}", self.clips) };
                let (y, width, height) = (units(top), units(self.width), units(bottom - top));
                self.clips += 1;
                self.elements += &format!(
                    "<clipPath id=\"{name}\"><rect y=\"{y}\" width=\"{width}\" height=\"{height}\"/></clipPath>\n"
                );
                format!(r#"clip-path="url(#{name})""#)
            }
        }
    }

    /// Keeps what plotters draws, without the root element that it puts on the first and last line.
    fn draw<E: std::fmt::Debug>(
        &mut self,
        element: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Result<(), E>,
    ) {
        let mut document = String::new();
        let unbounded = (i32::MAX as u32, i32::MAX as u32);
        element(&SVGBackend::with_string(&mut document, unbounded).into_drawing_area())
            .expect("drawing into a string cannot fail");
        let (_, elements) = document.split_once('\n').unwrap_or_default();
        self.elements += elements.trim_end_matches("</svg>\n");
    }
}

fn units(pixels: f64) -> i32 {
    (pixels * UNITS_PER_PIXEL).round() as i32
}

fn path(points: &[Point]) -> Vec<(i32, i32)> {
    points.iter().map(|&(x, y)| (units(x), units(y))).collect()
}
