//! The page of our experiment.

use proxnet_solvers::second_order::Class;
use serde_json::{Value, json};

use super::landscape::{ARMS, height, minimiser};
use super::runs::{
    DEPTH, DRAWN, ESCAPED, Escapes, NEARNESS, OFFSETS, Path, Results, SETTLED, SPREAD, Start,
};
use super::{PAPER, Size};
use crate::harness::{Context, Spread};
use crate::report::{Contours, Page, Plot, Series, Table, Text, format_number};
use crate::{Finding, Reproduction};

const SUMMARY: &str = "**This experiment is ours.** Our copy of the paper shows none, so there is no printed setting and there are no printed numbers. It tests the paper's theorem, that GPDA and gradient ADMM (G-ADMM) avoid strict saddles from a random start, with parameters from our own rules R1 and R2.";

/// The style of what is not a run.
const BLACK: usize = 6;

pub(super) fn write(
    context: &Context<'_>,
    size: Size,
    results: &Results,
    findings: Vec<Finding>,
) -> Reproduction {
    let sizes = [size, PAPER].map(|size| format!("{} starts of each kind", size.trials));
    let page = with_setting(context.open_page(SUMMARY, sizes, &findings));
    let page = with_escapes(with_endings(with_paths(page, results), results), &results.escapes);
    context.close_page(page, findings, &choices(), data(results))
}

fn with_setting(page: Page) -> Page {
    let rows = ARMS.map(|arm| {
        let links = if arm.centred { "each agent to a centre" } else { "a ring" };
        [
            arm.name.into(),
            links.into(),
            arm.beta.to_string(),
            arm.rho.to_string(),
            arm.iterations.to_string(),
        ]
    });
    page.heading("setting", "Setting")
        .paragraph(Text::markup(r"Six agents $i = 0, \dots, 5$ must agree on a point $(p, q)$. Their gradients have $L = 1$:"))
        .formula(r"f_i(p, q) = \frac{p^2}{2} - \left(1 + \gamma + \frac{(-1)^i}{2}\right) \ln\cosh p + \frac{(q - i + 2.5)^2}{2}.")
        .paragraph(Text::markup(format!(
            r"Their mean has a strict saddle at the origin, with curvature $-\gamma$. Unless stated, $\gamma = {DEPTH}$, and the minima are at $(\pm {:.4}, 0)$.",
            minimiser(DEPTH)
        )))
        .table(rows.into_iter().fold(Table::new(["Arm", "Links", "β", "ρ", "Iterations"]).numeric(2..), Table::row))
}

fn with_paths(page: Page, results: &Results) -> Page {
    let drawn = DRAWN.iter().zip(&results.paths);
    drawn.fold(page.heading("trajectories", "Trajectories"), |page, (arm, trials)| {
        let caption = format!(
            "The mean of all points, a centre's included, from the first {} random starts; a dot marks each start. One start is also run with its p entries set to 0, and one with them multiplied by {NEARNESS:e}.",
            trials.len()
        );
        let name = if arm.centred { "paths-gadmm" } else { "paths-gpda" };
        page.figure(name, paths_plot(arm.name, trials), caption)
    })
}

fn paths_plot(title: &str, trials: &[[Path; 3]]) -> Plot {
    let points = || trials.iter().flatten().flatten();
    let reach = |least: f64, entry: fn(&(f64, f64)) -> f64| {
        let reach = 1.1 * points().map(|point| entry(point).abs()).fold(least, f64::max);
        (-reach, reach)
    };
    // Squares crowd the levels toward the minima, and the third is the saddle's.
    let lowest = height(DEPTH, minimiser(DEPTH), 0.0);
    let levels = (1..30).map(|k| lowest * (1.0 - f64::from(k * k) / 9.0));
    let contours = Contours::new(
        "the mean function, less its value at the saddle",
        reach(2.2, |point| point.0),
        reach(1.0, |point| point.1),
        levels,
        |p, q| height(DEPTH, p, q),
    );
    let path = |name, path: &Path, style| Series::new(name, path.clone()).trajectory().style(style);
    let random = trials.iter().enumerate().map(|(index, [random, ..])| {
        path(if index == 0 { "random starts" } else { "" }, random, 0)
    });
    // The highest and the lowest start keep these two paths apart.
    let by_height = |a: &&[Path; 3], b: &&[Path; 3]| a[1][0].1.total_cmp(&b[1][0].1);
    let on =
        trials.iter().max_by(by_height).map(|trial| path("on the stable manifold", &trial[1], 1));
    let beside = trials.iter().min_by(by_height).map(|trial| path("just beside it", &trial[2], 2));
    let stationary = [-1.0, 0.0, 1.0].map(|side| (side * minimiser(DEPTH), 0.0));
    let marks = Series::new("minima and saddle", stationary).markers_only().style(BLACK);
    let empty = Plot::new(title, "mean p", "mean q").contours(contours);
    random.chain(on).chain(beside).chain([marks]).fold(empty, Plot::series)
}

fn with_endings(page: Page, results: &Results) -> Page {
    let rows = results.endings.iter().map(|runs| {
        let start = match runs.start {
            Start::Random => "random x and λ",
            Start::ZeroDuals => "random x, λ = 0",
            Start::Manifold => "stable manifold",
        };
        let [minima, saddles] =
            [Class::Minimum, Class::StrictSaddle].map(|class| runs.count(class));
        let share = |count: usize| {
            let percent = format_number(100.0 * count as f64 / runs.trials.len() as f64);
            Text::plain(format!("{percent}%"))
                + Text::detail(format!("{count} of {}", runs.trials.len()))
        };
        let settled = Spread::median(runs.trials.iter().map(|run| run.settled)).cell();
        let neither = runs.trials.len() - minima - saddles;
        [runs.arm.name.into(), start.into(), share(minima), share(saddles), share(neither), settled]
    });
    let table = Table::new(["Arm", "Start", "Minimum", "Saddle", "Neither", "Iterations"])
        .numeric(2..)
        .caption(format!(
            "The class of each run's last point, by the second-order test, and the iterations until both residuals were below {SETTLED:e}: median and range."
        ));
    page.heading("endings", "Where runs end").table(rows.fold(table, Table::row))
}

fn with_escapes(page: Page, escapes: &[Escapes]) -> Page {
    let over_offsets = |name: &str, times: &[f64]| {
        Series::new(name, OFFSETS.into_iter().zip(times.iter().copied()))
    };
    let mut plot =
        Plot::new("Escape time against its prediction", "offset ε", "iterations").log_x().log_y();
    let offsets = OFFSETS.map(|offset| format!("ε = {offset:e}"));
    let mut table = Table::new(["Arm".into(), "z".into()].into_iter().chain(offsets))
        .numeric(1..)
        .caption("Iterations to escape, with the prediction beneath.");
    for (style, runs) in escapes.iter().enumerate() {
        let name = format!("{}, γ = {}", runs.arm.name, runs.depth);
        plot = plot
            .series(over_offsets(&name, &runs.predicted()).style(style))
            .series(over_offsets("", &runs.measured).markers_only().style(style));
        let times = runs.measured.iter().zip(runs.predicted()).map(|(&measured, predicted)| {
            Text::plain(format_number(measured)) + Text::detail(format!("{predicted:.1}"))
        });
        table = table.row(
            [name.into(), format!("{:.7}", 1.0 + runs.growth).into()].into_iter().chain(times),
        );
    }
    page.heading("escape", "Time to escape")
        .paragraph(Text::markup(format!(
            r"Runs start with every $p = \varepsilon$ and all else 0, and have escaped once the mean $p$ reaches {ESCAPED}. If $z$ is the unstable eigenvalue of the Jacobian at the saddle, we predict"
        )))
        .formula(format!(r"\frac{{\ln({ESCAPED}/\varepsilon)}}{{\ln z}} \text{{ iterations.}}"))
        .figure("escape-time", plot, "Lines are predictions, and marks are runs.")
        .table(table)
}

fn data(results: &Results) -> Value {
    let endings = results
        .endings
        .iter()
        .map(|runs| json!({ "arm": runs.arm.name, "start": runs.start, "trials": runs.trials }));
    let escapes = results.escapes.iter().map(|runs| {
        json!({
            "arm": runs.arm.name,
            "gamma": runs.depth,
            "growth": runs.growth,
            "measured": runs.measured,
            "predicted": runs.predicted(),
        })
    });
    json!({ "endings": endings.collect::<Vec<_>>(), "offsets": OFFSETS, "escapes": escapes.collect::<Vec<_>>() })
}

fn choices() -> [(&'static str, String); 4] {
    [
        ("Everything", "The problem, the parameters, the starts and the criteria are all ours.".into()),
        ("Parameters", r"GPDA sits on the bound for $\rho$ of our rule R1, with $\beta > L + \rho\kappa$. G-ADMM sits on both bounds of our rule R2. The unproved arm takes $\beta = 2L + \rho\kappa$ with the $\rho$ of our R1, which no result covers.".into()),
        ("Starts", format!(r"Every entry of the agents' points, the centre's and $\lambda$ is normal with mean 0 and standard deviation {SPREAD}. A start on the stable manifold has all $p$ entries exactly 0, those of $\lambda$ too.")),
        ("Solvers", "The general form of both methods, since the distributed forms start their duals at 0. Residuals are measured 400 times in a run.".into()),
    ]
}
