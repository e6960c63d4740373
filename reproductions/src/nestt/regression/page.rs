//! The page of sections 4 and 5.

use serde_json::{Value, json};

use super::counts::{CASES, METHODS, SIZES, SLOW_CURVATURE, TOLERANCE};
use super::data::{BATCHES, COVARIATE_NOISE, OBSERVATION_NOISE};
use super::printed::{self, AGENTS, FIGURE};
use super::runs::{ARMS, Arm, INNER_TOLERANCE, Results, TRACED};
use super::{PAPER, Size};
use crate::harness::{Context, Spread};
use crate::report::{Page, Plot, Table, Text, format_number};
use crate::{Finding, Reproduction};

const SUMMARY: &str = r"A centre and its agents fit a sparse vector to covariates that are observed with noise, on an $\ell_1$ ball. NESTT-G and NESTT-E are compared with SGD and SAGA, and NESTT-G's gradient counts with those of gradient descent.";

pub(super) fn write(
    context: &Context<'_>,
    [size, other]: [Size; 2],
    problems: &[Results],
    findings: Vec<Finding>,
) -> Reproduction {
    let sizes = [size, PAPER].map(|Size { rows, features, nonzeros, passes, trials }| {
        let trials = if trials == 1 { "one trial".into() } else { format!("{trials} trials") };
        format!("M = {rows}, P = {features}, K = {nonzeros}, {passes} passes and {trials}")
    });
    let (page, results) = (context.open_page(SUMMARY, sizes, &findings), &problems[0]);
    let page = with_figures(with_setting(page, results), results);
    let mut page = with_table_2(page.heading("table-2", "Table 2: the number of agents"), results);
    let mut data = data(results);
    if let Some(results) = problems.get(1) {
        let title = format!("With M = {} and P = {} (flagged)", other.rows, other.features);
        page = with_table_2(page.subheading("fewer-features", title), results);
        data["runs_with_fewer_features"] = runs(results);
    }
    let page = page.paragraph("Gaps below about 1e-26 are rounding noise.");
    context.close_page(with_table_1(page, results), findings, &choices(), data)
}

fn by_agents(first: &str, agents: &[usize]) -> Vec<String> {
    std::iter::once(first.into())
        .chain(agents.iter().map(|agents| format!("N = {agents}")))
        .collect()
}

/// The first words if there are several trials, and the second if there is one.
fn by_trials<'a>(results: &Results, several: &'a str, one: &'a str) -> &'a str {
    if results.0.len() > 1 { several } else { one }
}

fn with_setting(page: Page, results: &Results) -> Page {
    let eigenvalue = |end: usize| results.spread(|trial| trial.eigenvalues[end]).cell();
    let ratio = results.spread(|trial| trial.cells[1][FIGURE].lipschitz_ratio).cell();
    let table = Table::new(["Quantity", by_trials(results, "Median and range", "Value")])
        .numeric([1])
        .row([
            Text::markup(
                r"Smallest eigenvalue of $\hat\Gamma$; negative if the problem is not convex",
            ),
            eigenvalue(0),
        ])
        .row([Text::markup(r"Largest eigenvalue of $\hat\Gamma$"), eigenvalue(1)])
        .row([
            Text::markup("$L_i$ of the large batches over that of the small ones, in Fig. 1"),
            ratio,
        ]);
    page.heading("setting", "Setting")
        .paragraph(Text::markup(r"There are $M$ observations $y = X\nu + \epsilon$ of a vector $\nu$ with $P$ entries, $K$ of them not 0. The covariates are seen as $A = X + W$. Each of $N$ agents holds a batch of the rows, and together they solve (5.22):"))
        .formula(r"\min_z \; z^\top \hat\Gamma z - \hat\gamma^\top z \quad \text{subject to} \quad \|z\|_1 \le \|\nu\|_1, \qquad \hat\Gamma = \frac{X^\top X - W^\top W}{M}, \quad \hat\gamma = \frac{A^\top y}{M}.")
        .table(table)
        .paragraph(Text::markup(r"With equal $L_i$, NESTT-G under (2.14) is SAGA with the step $1/(3NL)$, so the two methods differ only in the step and the second draw."))
}

fn with_figures(mut page: Page, results: &Results) -> Page {
    page = page.heading("figure-1", "Fig. 1: convergence");
    let views: [(&str, &str, usize, &[Arm]); 3] = [
        (
            "methods",
            "the methods",
            FIGURE,
            &[Arm::Sgd, Arm::NesttE, Arm::NesttG, Arm::Saga, Arm::OneDrawSaga, Arm::SmallerEta],
        ),
        (
            "parameters",
            "α, η and the step",
            FIGURE,
            &[Arm::NesttE, Arm::UnitAlpha, Arm::SmallerEta, Arm::NesttG, Arm::BolderNesttG],
        ),
        ("few", "fewer agents", TRACED[1], &ARMS),
    ];
    for (key, title, index, arms) in views {
        for batches in BATCHES {
            let plot = Plot::new(
                format!("N = {}, {}: {title}", AGENTS[index], batches.name()),
                "passes",
                "optimality gap",
            );
            let plot = results.arms(index).filter(|arm| arms.contains(arm)).fold(
                plot.log_y(),
                |plot, arm| {
                    let history = results.history(arm, batches, index);
                    let passes: Vec<u64> = (0..history.len() as u64).collect();
                    // There are seven styles, and α = 1 never shares a plot with SGD.
                    let style = if arm == Arm::UnitAlpha { 0 } else { (arm as usize).min(6) };
                    plot.series(Spread::series(arm.name(), &passes, &history).style(style))
                },
            );
            page = page.figure(
                format!("{key}-{}", batches.name()),
                plot,
                by_trials(
                    results,
                    "The median over trials, with a band from the least to the greatest.",
                    "One trial.",
                ),
            );
        }
    }
    page
}

fn with_table_2(page: Page, results: &Results) -> Page {
    let tables = BATCHES.map(|batches| {
        let mut table = Table::new(by_agents("Method", &AGENTS)).numeric(1..).caption(format!(
            "The last gap with {} batches: the paper's value in bold, then {}.",
            batches.name(),
            by_trials(results, "our median above its range", "ours")
        ));
        // Each of our arms stands under the paper's row that it is compared with.
        use Arm::{BolderNesttG, NesttE, NesttG, OneDrawSaga, Saga, Sgd, SmallerEta};
        for arm in [Sgd, NesttE, SmallerEta, NesttG, BolderNesttG, OneDrawSaga, Saga] {
            if let Some(column) = printed::column(arm, batches) {
                let cells =
                    column.map(|value| Text::markup(format!("**{}**", format_number(value))));
                let name = if arm == Arm::Saga { "SAGA" } else { arm.name() };
                table = table.row(
                    [Text::markup(format!("**{name}**")) + Text::detail("in the paper")]
                        .into_iter()
                        .chain(cells),
                );
            }
            if !results.arms(0).any(|run| run == arm) {
                continue;
            }
            let cells = (0..AGENTS.len()).map(|index| results.last(arm, batches, index).cell());
            table = table
                .row([Text::plain(arm.name()) + Text::detail("ours")].into_iter().chain(cells));
        }
        table
    });
    tables.into_iter().fold(page, Page::table)
}

fn with_table_1(page: Page, results: &Results) -> Page {
    let header = by_agents("Case and method", &SIZES)
        .into_iter()
        .chain(["Power of N".into(), "In Table 1".into()]);
    let mut table = Table::new(header).numeric(1..).caption(format!(
        "Gradients of single agents, the first pass included{}.",
        by_trials(results, ": median and range", "")
    ));
    let mut plot =
        Plot::new("Gradients to a fixed accuracy", "agents", "gradients").log_x().log_y();
    for (index, case) in CASES.iter().enumerate() {
        for (method, name) in METHODS.iter().enumerate() {
            let label = format!("{}: {name}", case.name);
            let counts =
                [0, 1, 2].map(|size| results.spread(|trial| trial.counts[index][size][method]));
            let powers = [results.exponent(index, method), case.exponents[method]]
                .map(|power| format!("{power:.2}").into());
            table = table.row(
                [Text::plain(&label)].into_iter().chain(counts.map(Spread::cell)).chain(powers),
            );
            plot = plot.series(Spread::series(&label, &SIZES.map(|size| size as u64), &counts));
        }
    }
    page.heading("table-1", "Table 1: gradient counts")
        .paragraph(Text::markup(format!(r"The paper gives bounds only, so the problem is ours: $g_i = L_i (u - a_i)^2/2 + {SLOW_CURVATURE} (v - b_i)^2/2$, with $a_i$ and $b_i$ uniform on $[0, 2]$. The constant of the mean is the mean of the $L_i$, which is Table 1's worst case. Case I has all $L_i = 1$; case II has $\sqrt{{N}}$ of them equal to $N$; case III has one equal to $N^2$. NESTT-G follows (2.14), and gradient descent has the step $1/L$. Both start at 0 and stop at the first test that finds a gradient of norm at most {TOLERANCE}.")))
        .table(table)
        .figure("counts", plot, by_trials(results, "The median over trials.", "One trial."))
}

fn runs(results: &Results) -> Value {
    let runs = BATCHES.into_iter().flat_map(|batches| {
        (0..AGENTS.len()).flat_map(move |index| {
            results.arms(index).map(move |arm| {
                json!({
                    "method": arm.name(),
                    "batches": batches.name(),
                    "agents": AGENTS[index],
                    "paper": printed::column(arm, batches).map(|column| column[index]),
                    "gap": results.last_of_trials(arm, batches, index),
                })
            })
        })
    });
    runs.collect()
}

fn data(results: &Results) -> Value {
    let trials =
        results.0.iter().map(|t| json!({ "eigenvalues": t.eigenvalues, "counts": t.counts }));
    json!({ "runs": runs(results), "trials": trials.collect::<Vec<_>>(), "count_sizes": SIZES, "count_methods": METHODS })
}

fn choices() -> [(&'static str, String); 10] {
    [
        ("The matrix", r"The text defines $\hat\Gamma$ as $A^\top A/M - \Sigma_W$, and later splits it as $(X^\top X - W^\top W)/M$. These differ; we take the second, which is the one given agent by agent. With 5000 features, each agent's matrix is summed and kept in single precision, which changes it by about 1e-7. The methods work on those matrices in double precision.".into()),
        ("Noise", format!(r"$X$ is standard normal, $W$ has deviation {COVARIATE_NOISE} and $\epsilon$ has {OBSERVATION_NOISE}. At $M/P = 20$, much less noise in $W$ would make the problem convex, and easier.")),
        ("Objective", r"As printed, without the usual factor $1/2$ on the quadratic term.".into()),
        ("Truth and start", r"The non-zero entries of $\nu$ are standard normal, and every run starts at 0.".into()),
        ("Batches", r"A trial deals the same rows to every number of agents. Non-uniform means that half of the batches are twice as large; every method then samples with $p_i \propto \sqrt{L_i}$, and SGD and SAGA weight a pick by $1/(N p_i)$. The $L_i$ come from the eigenvalues; at paper scale they are upper bounds, under 1% too large. The text also says that these $L_i$ are twice the others; the ratio that doubled batches give is in the first table.".into()),
        ("NESTT-G", r"$\alpha_i = p_i = \beta\eta_i$ with the $\beta$ of (2.14), also where the sampling is uniform.".into()),
        ("NESTT-E", format!(r"Its step is in closed form up to 256 features, and otherwise solved to a relative residual of {INNER_TOLERANCE:e}.")),
        ("SAGA", "The paper's reference draws twice in an iteration, so a pass is $N/2$ iterations. It projects on the ball.".into()),
        ("SGD", r"No step is given. We take $1/(L_{\max}\sqrt{r})$.".into()),
        ("Passes and the gap", r"A pass is $N$ requests to agents, and the first full gradient is not counted. The gap is (2.13) at the last iterate, with the $\beta$ of (2.14) for every method.".into()),
    ]
}
