//! The page of a sweep.

use proxnet_pages::{Page, Plot, Text, Tone};

use super::Swept;
use crate::Figures;
use crate::comparison::{BITS, CostKind, GRADIENTS, Quantity, ROUNDS};

/// More cells than this are split among several figures.
const MAX_PANELS: usize = 24;
const MAX_COLUMNS: usize = 4;

/// The most figures of cost against one number. The JSON has the slopes of all.
const MAX_AXES: usize = 24;

/// Each set of small multiples: its file, what it shows, and against which cost.
const MULTIPLES: [(&str, Quantity, &CostKind); 5] = [
    ("gap-rounds", Quantity::Gap, &ROUNDS),
    ("gap-gradients", Quantity::Gap, &GRADIENTS),
    ("gap-bits", Quantity::Gap, &BITS),
    ("objective-gradients", Quantity::Objective, &GRADIENTS),
    ("accuracy-rounds", Quantity::Accuracy, &ROUNDS),
];

pub(super) fn page(swept: &Swept, figures: Figures) -> Page {
    let lead = format!(
        "A comparison for each of {} combinations of {}.",
        swept.cells.len(),
        swept.keys.join(", ")
    );
    let mut page = swept.saving.titled("Study", Text::plain(lead));
    if !swept.remarks.is_empty() {
        page = page.bullets(
            swept.remarks.iter().map(|remark| Text::badge("note", Tone::Caution) + " " + remark),
        );
    }
    page = page.heading("cost", "Cost to accuracy");
    for (kind, table, latex) in swept.formatted_tables() {
        page = page.table(table).attachment(
            format!("{}.tex", kind.title),
            latex,
            "This table in LaTeX.",
        );
    }
    page = page.attachment(
        "sweep.csv",
        swept.csv(),
        "Every cell, algorithm, trial and accuracy, with all costs.",
    );
    page = multiples(page.heading("curves", "Each cell"), swept, figures);

    let axes = swept.axes();
    if !axes.is_empty() {
        page = page.heading("scaling", "How the cost scales").paragraph(format!(
            "Each marker is a median cost to reach {:e}, and is missing if that was not reached. On two logarithmic axes, a line is the least-squares fit, and its slope is the exponent of a power law. With random graphs, the spectral gap is that of the first trial.",
            swept.accuracy()
        ));
    }
    for (index, axis) in axes.iter().enumerate() {
        let (siblings, before) = [&axes[..], &axes[..index]]
            .map(|all| all.iter().filter(|other| other.key == axis.key).count())
            .into();
        let key: String = axis
            .name
            .chars()
            .map(|it| if it.is_ascii_alphanumeric() { it.to_ascii_lowercase() } else { '-' })
            .collect();
        let number = if siblings > 1 { format!("-{}", before + 1) } else { String::new() };
        let shared = swept.title_of(axis.cells[0].1, axis.shared.iter().copied());
        for kind in Swept::SCALED_COSTS.into_iter().filter(|_| before < MAX_AXES) {
            let caption = format!(
                "The {} against {}{}{shared}.",
                kind.title,
                axis.key.replace('_', " "),
                if shared.is_empty() { "" } else { ", with " }
            );
            page = page.figure(
                format!("{}-against-{key}{number}", kind.title),
                figures.sized(swept.scaling_plot(axis, kind)),
                caption,
            );
        }
    }
    let described = swept.cells.iter().find_map(|cell| cell.json["statement"].as_object());
    let parts = described
        .into_iter()
        .flatten()
        .map(|(term, meaning)| (term, meaning.as_str().unwrap_or_default()));
    page.heading("problem", "The problem of the first cell").definitions(parts)
}

fn multiples(page: Page, swept: &Swept, figures: Figures) -> Page {
    let (last, first) = (swept.keys.len() - 1, &swept.cells[0]);
    // A row holds the values of the last key, if they fit.
    let run = swept.cells.iter().take_while(|cell| cell.at[..last] == first.at[..last]).count();
    let columns = if (2..=MAX_COLUMNS).contains(&run) { run } else { 3 };
    let mut page = page.paragraph("Each panel is drawn as in a single comparison: a line is the median of the trials, in a band from the least to the greatest. The panels share the vertical range, and not the horizontal one.");
    for (file, quantity, kind) in MULTIPLES {
        for (part, cells) in swept
            .cells
            .chunks(MAX_PANELS)
            .enumerate()
            .filter(|_| swept.cells.iter().any(|it| it.comparison.has(quantity)))
        {
            let panels =
                cells.iter().map(|cell| cell.comparison.plot(&swept.title(cell), quantity, kind).0);
            let name = if part == 0 { file.into() } else { format!("{file}-{}", part + 1) };
            let caption = format!("The {} against the {}.", quantity.name(), kind.axis);
            let plot = Plot::panels(panels, columns);
            page = page.figure(
                name,
                if columns == 1 || figures.width.is_some_and(|it| it >= 50.0 * columns as f64) {
                    figures.sized(plot)
                } else {
                    plot
                },
                caption,
            );
        }
    }
    page
}
