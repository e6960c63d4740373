//! The page of a comparison.

use proxnet_pages::{Page, Table, Text, Tone, format_number};
use proxnet_solvers::tuning::{Candidate, Score};

use super::entries::Entry;
use super::saving::Figures;
use super::summary::Compared;
use super::tuning::{Budget, Searched, Tuned, factor};

pub fn page(summary: &Compared, figures: Figures) -> Page {
    let Compared { measured, comparison, .. } = summary;
    let trials = match measured.trials {
        1 => format!("One trial, with seed {}.", measured.seed),
        trials => format!(
            "{trials} trials, with seeds {} to {}.",
            measured.seed,
            measured.seed_of(trials)
        ),
    };
    let lead = Text::plain(trials)
        + " In a trial, every algorithm has the same problem, starting points and split, and is offered the same network.";
    let mut page = summary.saving.titled("Comparison", lead);
    let remarks = summary.remarks.iter().chain(&measured.notes);
    if remarks.clone().next().is_some() {
        page =
            page.bullets(remarks.map(|remark| Text::badge("note", Tone::Caution) + " " + remark));
    }
    if !measured.runs.is_empty() {
        // The parameters are too long for a column.
        let empty = Table::new(Compared::HEADER.into_iter().take(8));
        let table = summary.run_rows().fold(empty, |table, row| table.row(row.into_iter().take(8)));
        page = page.table(table.numeric(2..).caption(summary.run_caption()));
        page =
            page.definitions(summary.run_rows().map(|[label, .., parameters]| (label, parameters)));
    }
    if let Some((header, rows)) = summary.test_rows().split_first() {
        page = page
            .table(rows.iter().cloned().fold(Table::new(header.clone()), Table::row).numeric(1..));
    }
    let statement = &measured.statement;
    page = page.heading("problem", "The problem");
    page = page
        .definitions(statement.parts.iter().map(|(term, meaning)| (*term, Text::plain(meaning))));
    if let Some(edges) = &statement.edges {
        page = page.attachment("graph.edges", edges.clone(), "The graph of the first trial.");
    }
    if !measured.runs.is_empty() {
        page = comparison.clone().with_width(figures.width).add_to(page, measured.meanings);
    }
    page = page.heading("tuning", "Tuning");
    match &summary.tuned {
        Some(tuned) => tuning(page, tuned, &summary.entries),
        None => page.paragraph(Text::markup(
            "None: the parameters are given or automatic, and automatic ones may suit one algorithm better than another. `--tune N` gives each the same search.",
        )),
    }
}

fn tuning(page: Page, tuned: &Tuned, entries: &[Entry]) -> Page {
    let Budget { runs, draws, work, target, seed } = tuned.budget;
    let page = page.paragraph(format!(
        "Each algorithm below tried {runs} values of each parameter, each on {draws} trials that are not among the measured ones; their seeds count down from {seed}. A run had at most {work} gradient evaluations, and a local solve counts as at least one. The best value is that which reached a gap of {target:e} on all of them with the fewest on average, or else that whose worst gap at the end was least. Its factor then multiplies the automatic value in every trial, unless it misses that gap there and the automatic value does better. A second parameter is tuned after the first, whose factor it keeps. The value of a schedule is its scale."
    ));
    let header = ["algorithm", "parameter", "factor", "value", "longest run", "result"];
    let rows = entries.iter().zip(&tuned.searches).flat_map(|(entry, searched)| {
        searched
            .iter()
            .flat_map(Searched::both)
            .flat_map(|searched| candidate_rows(&entry.look.label, searched))
    });
    page.table(rows.fold(Table::new(header), Table::row).numeric(2..5))
}

/// From the least value to the greatest.
fn candidate_rows(label: &str, searched: &Searched) -> Vec<[Text; 6]> {
    let Searched { parameter, search, .. } = searched;
    let mut tried: Vec<_> = searched.tried().collect();
    tried.sort_by(|a, b| a.1.total_cmp(&b.1));
    let row = |(candidate, value): (&Candidate, f64)| {
        let result = Text::plain(match candidate.score {
            Score::Reached { work, .. } => format!("reached after {work}"),
            Score::Missed { gap, .. } => format!("ended at a gap of {}", format_number(gap)),
            Score::Overtaken { .. } => "stopped, once it had fallen behind the best".into(),
            Score::Refused => "not allowed, and not counted as a run".into(),
            _ => "diverged or failed".into(),
        });
        let result = match search.best().filter(|best| best.boldness == candidate.boldness) {
            None => result,
            Some(_) if search.is_best_at_edge() => {
                result + " " + Text::badge("best, at the edge of the grid", Tone::Caution)
            }
            Some(_) => result + " " + Text::badge("best", Tone::Good),
        };
        [
            label.into(),
            parameter.name.into(),
            format_number(factor(parameter, candidate.boldness)).into(),
            format!("{value:.4e}").into(),
            candidate.spent.to_string().into(),
            result,
        ]
    };
    tried.into_iter().map(row).collect()
}
