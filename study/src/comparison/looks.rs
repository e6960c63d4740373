//! How an algorithm appears, which depends on its name and not on its place in a comparison.

use proxnet_pages::{Series, latex_text};
use twox_hash::XxHash3_64;

/// The methods that are most often compared get the styles that differ most. The others follow in the
/// order of the registry.
const FIRST: [&str; 7] = ["prox-gpda", "extra", "diging", "sonata", "nids", "gpda", "prox-pda"];

/// The emphatic styles with solid lines, and how many of them in a row differ in their markers.
const OWN_STYLES: usize = 28;
const MARKERS: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    Position(usize),
    BuiltIn(usize),
    Own(usize),
}

/// An algorithm's label and style.
#[derive(Clone, Debug)]
pub(crate) struct Look {
    pub label: String,
    /// The label for a table in LaTeX.
    pub latex: String,
    style: Style,
}

impl Look {
    pub fn at(position: usize, label: String) -> Self {
        Self { latex: latex_text(&label), label, style: Style::Position(position) }
    }

    /// That of the algorithm with this `name`, among the `built_in` ones. Any other takes its style from
    /// its name, or from its label if an `earlier` entry has that name, and avoids their markers.
    pub fn of(
        name: &str,
        (label, latex): (&str, Option<&str>),
        built_in: &[&str],
        earlier: &[(&str, &Self)],
    ) -> Self {
        let mut ranked = FIRST.iter().chain(built_in.iter().filter(|other| !FIRST.contains(other)));
        let is_first = earlier.iter().all(|other| other.0 != name);
        let usual =
            ranked.position(|other| *other == name).filter(|_| is_first).map(Style::BuiltIn);
        let style = usual.unwrap_or_else(|| {
            let taken: Vec<_> = earlier
                .iter()
                .filter_map(
                    |it| if let Style::Own(index) = it.1.style { Some(index) } else { None },
                )
                .collect();
            let key = if is_first { name } else { label };
            let (wish, dashes) =
                (XxHash3_64::oneshot(key.as_bytes()) as usize % OWN_STYLES, taken.len() / MARKERS);
            let is_free = |index: &usize| {
                taken[dashes * MARKERS..].iter().all(|other| other % MARKERS != index % MARKERS)
            };
            Style::Own((wish..).find(is_free).unwrap_or(wish) % OWN_STYLES + dashes * OWN_STYLES)
        });
        Self {
            label: label.into(),
            latex: latex.map_or_else(|| latex_text(label), Into::into),
            style,
        }
    }

    pub fn dress(&self, series: Series) -> Series {
        match self.style {
            Style::Position(index) => series.style(index),
            Style::BuiltIn(index) => series.marked_style(index),
            Style::Own(index) => series.emphatic_style(index),
        }
    }
}
