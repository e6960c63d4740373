//! Colours, dashes and marks.

use plotters::style::RGBColor;

pub(super) const INK: RGBColor = RGBColor(0x1d, 0x23, 0x2a);
pub(super) const MUTED: RGBColor = RGBColor(0x56, 0x60, 0x6b);
pub(super) const GRID: RGBColor = RGBColor(0xe6, 0xe9, 0xec);
pub(super) const CONTOUR: RGBColor = RGBColor(0xbc, 0xc3, 0xca);

/// Okabe and Ito's colour-blind-safe palette, without the yellow that vanishes on white.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x00, 0x00, 0x00),
];

/// Lengths of dashes and gaps. There is one more than there are colours, so pairs repeat late.
const DASHES: [&[f64]; 8] = [
    &[],
    &[8.0, 4.0],
    &[2.0, 3.0],
    &[10.0, 3.0, 2.0, 3.0],
    &[4.5, 3.0],
    &[16.0, 4.0],
    &[8.0, 3.0, 2.0, 3.0, 2.0, 3.0],
    &[2.0, 7.0],
];

const MARKERS: [Mark; 3] = [Mark::Circle, Mark::Square, Mark::Diamond];

/// Their number and that of the dashes have no common factor, so any two methods differ in grey.
const METHOD_MARKERS: [Mark; 7] = [
    Mark::Circle,
    Mark::FullSquare,
    Mark::Diamond,
    Mark::Dot,
    Mark::Square,
    Mark::FullDiamond,
    Mark::Plus,
];

/// Dark ones that the palette lacks.
const EMPHATIC: [RGBColor; 4] = [
    RGBColor(0xb2, 0x18, 0x2b),
    RGBColor(0x5e, 0x3c, 0x99),
    RGBColor(0x6b, 0x3e, 0x12),
    RGBColor(0x0b, 0x4f, 0x4a),
];

/// Which [`Style`] a series has.
#[derive(Clone, Copy, Debug)]
pub(super) enum Look {
    Numbered(usize),
    Marked(usize),
    Emphatic(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mark {
    Circle,
    Square,
    Diamond,
    FullSquare,
    FullDiamond,
    Plus,
    /// A line with a single point.
    Dot,
    Diverged,
    SomeDiverged,
    NotPositive,
}

/// The marks that the legend has to explain.
pub(super) const WARNINGS: [(Mark, &str); 3] = [
    (Mark::Diverged, "diverged: values are no longer finite"),
    (Mark::SomeDiverged, "some trials diverged: the band is open"),
    (Mark::NotPositive, "zero or negative: off the log scale, drawn on the bottom edge"),
];

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub colour: RGBColor,
    pub dashes: &'static [f64],
    pub marker: Mark,
    pub width: f64,
    /// Whether a line carries some of its markers.
    pub is_marked: bool,
}

impl From<Look> for Style {
    fn from(look: Look) -> Self {
        fn of<T: Copy>(choices: &[T], index: usize) -> T {
            choices[index % choices.len()]
        }
        let (colour, dashes, marker, width) = match look {
            Look::Numbered(index) => {
                (of(&COLOURS, index), of(&DASHES, index), of(&MARKERS, index), 2.0)
            }
            Look::Marked(index) => (
                of(&COLOURS, index + index / 7 * 3),
                of(&DASHES, index),
                of(&METHOD_MARKERS, index),
                1.7,
            ),
            Look::Emphatic(index) => {
                (of(&EMPHATIC, index), of(&DASHES, index / 28), of(&METHOD_MARKERS, index), 2.8)
            }
        };
        Self { colour, dashes, marker, width, is_marked: !matches!(look, Look::Numbered(_)) }
    }
}
