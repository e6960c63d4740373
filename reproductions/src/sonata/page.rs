//! The figures, table and data that the three pages share.

use serde_json::{Value, json};

use super::runs::{Algorithm, Arm, MEASURES, Measure, Results, Setting};
use crate::harness::Spread;
use crate::report::{Page, Plot, Table, Text};

/// Above this a curve has blown up, and would flatten the others.
const PLOTTED: f64 = 1e3;

/// A method's name and line style.
fn legend(algorithm: Algorithm) -> (&'static str, usize) {
    match algorithm {
        Algorithm::Linearised { .. } => ("SONATA-L", 0),
        Algorithm::PartiallyLinearised { .. } => ("SONATA-PL", 1),
        Algorithm::SubgradientPush => ("Subgradient-push", 2),
        Algorithm::ProjectedGradient => ("Projected gradient", 2),
    }
}

fn tuning(Arm { algorithm, first, mu, degree }: Arm) -> String {
    let tau = match algorithm {
        Algorithm::Linearised { tau } | Algorithm::PartiallyLinearised { tau } => {
            format!("τ = {tau}, ")
        }
        _ => String::new(),
    };
    format!("{tau}α⁰ = {first}, μ = {mu}, {degree} out-neighbours")
}

/// A measure's name in files, in titles and on axes.
fn names(measure: Measure) -> [&'static str; 3] {
    match measure {
        Measure::Stationarity => ["stationarity", "Stationarity", "J"],
        Measure::Disagreement => ["disagreement", "Disagreement", "D"],
        Measure::Nmse => ["nmse", "Error", "NMSE"],
    }
}

/// Adds the table of last values and three plots for each setting. `printed` says what can be read
/// from the paper's `figure`.
pub(super) fn with_results(
    page: Page,
    figure: &str,
    printed: &str,
    settings: &[Setting],
    results: &Results,
) -> Page {
    let mut table = Table::new(["Method", "Setting", "J", "D", "NMSE", "Diverged trials"]).numeric(2..).caption(
        "After the last exchange: the mean above the range over trials. As in the paper, J and D are averaged in the logarithm.",
    );
    for &(arm, _) in &results.arms {
        let setting = settings.iter().find(|setting| setting.arms.contains(&arm));
        let setting = setting.map_or("", |setting| setting.name);
        let last = results.values(arm, Measure::Nmse, results.checkpoints.len() - 1);
        let diverged = last.filter(|value| value.is_infinite()).count().to_string();
        let labels = [
            Text::plain(legend(arm.algorithm).0),
            Text::plain(setting) + Text::detail(tuning(arm)),
        ];
        let cells = MEASURES.map(|measure| results.last(arm, measure).cell());
        table = table.row(labels.into_iter().chain(cells).chain([diverged.into()]));
    }
    let mut page = page.heading("figure", figure).paragraph(Text::markup(printed)).table(table);
    for setting in settings {
        page = page.subheading(setting.key, setting.name);
        for measure in MEASURES {
            let [key, title, axis] = names(measure);
            let curves = setting.arms.iter().map(|&arm| {
                let (label, style) = legend(arm.algorithm);
                let history = results.history(arm, measure);
                // Agents that start together have D = 0, which a log axis cannot show.
                let first = usize::from(history[0].greatest == 0.0);
                Spread::series(label, &results.checkpoints[first..], &history[first..]).style(style)
            });
            let plot = Plot::new(format!("{title}. {}", setting.name), "message exchanges", axis);
            let plot = curves.fold(plot.log_y().y_limits(f64::NEG_INFINITY, PLOTTED), Plot::series);
            page = page.figure(
                format!("{key}-{}", setting.key),
                plot,
                "The mean, with a band from the least trial to the greatest.",
            );
        }
    }
    page
}

pub(super) fn data(results: &Results) -> Value {
    let run = |&(arm, _): &(Arm, _)| {
        let [stationarity, disagreement, nmse] = MEASURES.map(|measure| {
            results.values(arm, measure, results.checkpoints.len() - 1).collect::<Vec<_>>()
        });
        json!({
            "method": legend(arm.algorithm).0,
            "tuning": tuning(arm),
            "stationarity": stationarity,
            "disagreement": disagreement,
            "nmse": nmse,
        })
    };
    json!({ "runs": results.arms.iter().map(run).collect::<Vec<_>>() })
}

/// The choices of all three experiments, followed by `own`.
pub(super) fn choices(own: &[(&'static str, &str)]) -> Vec<(&'static str, String)> {
    let shared = [
        (
            "Graph",
            "The paper's “chain” is a directed cycle in a new random order at each iteration, since an open chain need not be strongly connected. The other out-neighbours are distinct from it. Weights are push-sum.",
        ),
        (
            "Message exchange",
            "One iteration, in which SONATA sends $x$ and $y$ together. If they count apart, read its curves at half the index.",
        ),
        ("Means", r"$J$ and $D$ use the plain mean $\bar{x}$ of the agents."),
    ];
    shared.iter().chain(own).map(|&(subject, choice)| (subject, choice.into())).collect()
}
