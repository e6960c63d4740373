//! A figure as a page of vector PDF, at its printed size.

use std::io::Write;

use flate2::{Compression, write::ZlibEncoder};
use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};
use plotters::style::{RGBColor, text_anchor::HPos};

use super::canvas::{
    BAND_OPACITY, CIRCLE_RADIUS, Drawing, Effect, MARK_STROKE, PIXELS_PER_MILLIMETRE, Point, Shape,
};
use super::typeface::Typeface;

const POINTS_PER_PIXEL: f32 = (72.0 / 25.4 / PIXELS_PER_MILLIMETRE) as f32;

/// The regular face and the bold one.
const FONTS: [Name<'_>; 2] = [Name(b"Regular"), Name(b"Bold")];
const BAND: Name<'_> = Name(b"Band");

/// How far the baseline lies below the middle of a line, in ems.
const BASELINE: f64 = 0.33;

pub(super) fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("writing to memory cannot fail")
}

pub(super) fn document(drawing: &Drawing) -> Vec<u8> {
    let [width, height] =
        [drawing.width, drawing.height].map(|pixels| pixels as f32 * POINTS_PER_PIXEL);
    let mut writer = Writer {
        content: Content::new(),
        faces: [false, true].map(Typeface::new),
        width: drawing.width as f32,
    };
    writer.content.transform([POINTS_PER_PIXEL, 0.0, 0.0, -POINTS_PER_PIXEL, 0.0, height]);
    writer.content.set_line_join(LineJoinStyle::RoundJoin);
    drawing.shapes.iter().for_each(|shape| writer.shape(shape));

    let (mut pdf, mut next) = (Pdf::new(), Ref::new(1));
    // The oldest that has transparency, and so one that every LaTeX takes.
    pdf.set_version(1, 4);
    let [catalog, tree, page, contents, band, information] = [(); 6].map(|()| next.bump());
    let fonts = writer.faces.each_ref().map(|face| face.embed(&mut pdf, &mut next));
    pdf.catalog(catalog).pages(tree);
    pdf.document_info(information).title(TextStr(&drawing.description));
    pdf.pages(tree).kids([page]).count(1);
    pdf.ext_graphics(band).non_stroking_alpha(BAND_OPACITY as f32);
    pdf.stream(contents, &deflated(&writer.content.finish())).filter(Filter::FlateDecode);
    let mut page = pdf.page(page);
    page.parent(tree).media_box(Rect::new(0.0, 0.0, width, height)).contents(contents);
    let mut resources = page.resources();
    resources
        .fonts()
        .pairs(FONTS.into_iter().zip(fonts).filter_map(|(name, font)| Some((name, font?))));
    resources.ext_g_states().pair(BAND, band);
    resources.finish();
    page.finish();
    pdf.finish()
}

struct Writer {
    content: Content,
    faces: [Typeface; 2],
    width: f32,
}

/// To a hundredth of a pixel, which keeps the file small.
fn short(pixels: f64) -> f32 {
    ((pixels * 100.0).round() / 100.0) as f32
}

impl Writer {
    fn colour(&mut self, RGBColor(r, g, b): RGBColor) -> &mut Content {
        let [r, g, b] = [r, g, b].map(|part| f32::from(part) / 255.0);
        self.content.set_stroke_rgb(r, g, b).set_fill_rgb(r, g, b)
    }

    fn path(&mut self, points: &[Point]) -> &mut Content {
        for (index, &(x, y)) in points.iter().enumerate() {
            if index == 0 {
                self.content.move_to(short(x), short(y))
            } else {
                self.content.line_to(short(x), short(y))
            };
        }
        &mut self.content
    }

    fn shape(&mut self, shape: &Shape) {
        match *shape {
            Shape::Line(ref points, colour, width) => {
                self.colour(colour).set_line_width(width as f32);
                self.path(points).stroke();
            }
            Shape::Strokes(ref strokes, colour) => {
                self.colour(colour).set_line_width(1.0);
                strokes.iter().for_each(|ends| _ = self.path(ends).stroke());
            }
            Shape::Polygon(ref corners, colour) => {
                self.colour(colour);
                self.path(corners).fill_nonzero();
            }
            Shape::Band(ref outline, colour) => {
                self.colour(colour).save_state().set_parameters(BAND);
                self.path(outline).fill_nonzero().restore_state();
            }
            Shape::Circle((x, y), colour, is_filled) => {
                // Four cubic arcs, whose handles are this share of the radius.
                let (handle, content) =
                    (0.5523, self.colour(colour).set_line_width(MARK_STROKE as f32));
                content.move_to(short(x + CIRCLE_RADIUS), short(y));
                for (cos, sin) in [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)] {
                    let turned = |(a, b): Point| {
                        (
                            short(x + CIRCLE_RADIUS * (a * cos - b * sin)),
                            short(y + CIRCLE_RADIUS * (a * sin + b * cos)),
                        )
                    };
                    let [a, b, c] = [(1.0, handle), (handle, 1.0), (0.0, 1.0)].map(turned);
                    content.cubic_to(a.0, a.1, b.0, b.1, c.0, c.1);
                }
                if is_filled {
                    content.fill_nonzero()
                } else {
                    content.close_and_stroke()
                };
            }
            Shape::Text(ref text, (x, y), font, align) => {
                let (codes, ems) = self.faces[usize::from(font.bold)].set(text);
                let share = match align {
                    HPos::Left => 0.0,
                    HPos::Center => 0.5,
                    HPos::Right => 1.0,
                };
                let origin = [x - share * ems * font.size, y + BASELINE * font.size].map(short);
                let content = self.colour(font.colour).begin_text();
                content.set_font(FONTS[usize::from(font.bold)], font.size as f32);
                content
                    .set_text_matrix([1.0, 0.0, 0.0, -1.0, origin[0], origin[1]])
                    .show(Str(&codes))
                    .end_text();
            }
            Shape::Group(ref effect, ref shapes) => {
                let content = self.content.save_state();
                match *effect {
                    Effect::Dashed(dashes) => {
                        content.set_dash_pattern(dashes.iter().copied().map(short), 0.0)
                    }
                    Effect::Upright((x, y)) => {
                        content.transform([0.0, -1.0, 1.0, 0.0, short(x - y), short(x + y)])
                    }
                    Effect::Shifted((x, y)) => {
                        content.transform([1.0, 0.0, 0.0, 1.0, short(x), short(y)])
                    }
                    Effect::Clipped([top, bottom]) => content
                        .rect(0.0, short(top), self.width, short(bottom - top))
                        .clip_nonzero()
                        .end_path(),
                };
                shapes.iter().for_each(|shape| self.shape(shape));
                self.content.restore_state();
            }
        }
    }
}
