//! Certified limits on the usual graphs, beside the papers' and the counterexamples.

use proxnet_solvers::network::Graph;
use proxnet_study::{ProveOptions, Proved, Registry, Spec, Study, toml};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::Error;
use crate::report::{Page, Table, Text, format_number};

pub(super) const STEM: &str = "proofs";

const TITLE: &str = "Certified parameters";

pub(super) const METHODS: [&str; 7] =
    ["extra", "nids", "diging", "sonata", "aug-dgm", "prox-gpda", "gpda"];

/// Each column's name, graph, agents and m.
pub(super) const SETTINGS: [(&str, &str, usize, f64); 7] = [
    ("complete 10", "complete", 10, 1.0),
    ("star 10", "star", 10, 1.0),
    ("path 10", "path", 10, 1.0),
    ("ring 20", "ring", 20, 1.0),
    ("karate club", "karate", 34, 1.0),
    ("ring 20, m = 1/8", "ring", 20, 0.125),
    ("ring 20, convex", "ring", 20, 0.0),
];

/// One method in one setting.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Limits {
    algorithm: String,
    parameter: String,
    setting: String,
    paper: Option<f64>,
    certified: Option<f64>,
    cycle: Option<f64>,
    counterexample: Option<f64>,
}

fn karate() -> Result<Graph, Error> {
    let nodes: Result<Vec<usize>, _> =
        include_str!("../../assets/karate.edges").split_whitespace().map(str::parse).collect();
    let nodes = nodes
        .map_err(|cause| proxnet_solvers::Error::Graph(format!("the karate club: {cause}")))?;
    Ok(Graph::undirected(34, nodes.as_chunks().0.iter().map(|&[i, j]| (i, j)))?)
}

pub(super) fn limits(
    method: &str,
    (setting, graph, agents, m): (&str, &str, usize, f64),
) -> Result<Limits, Error> {
    let network = if graph == "karate" {
        json!({ "edges": karate()?.edges() })
    } else {
        json!({ "topology": graph, "agents": agents })
    };
    let keys = json!({ "problem": { "lipschitz": 1.0, "weak_convexity": m }, "network": network, "algorithms": [{ "name": method }] });
    let (keys, registry) =
        (toml::Table::try_from(keys).map_err(proxnet_study::Error::input), Registry::builtin());
    let proved = keys
        .and_then(Spec::from_keys)
        .and_then(|spec| Study::from_spec(&registry, spec).prove(&ProveOptions::default()));
    let Proved { proofs, .. } = proved.map_err(proxnet_solvers::Error::from)?;
    let proof = &proofs[0];
    Ok(Limits {
        algorithm: method.into(),
        parameter: proof.parameter.unwrap_or_default().into(),
        setting: setting.into(),
        paper: proof.paper.and_then(|paper| paper.0),
        certified: proof.certified(),
        cycle: proof.cycle,
        counterexample: proof.counterexample.as_ref().map(|found| found.value),
    })
}

impl Limits {
    /// How many times bolder `value` is than the certified one.
    fn beyond(&self, value: Option<f64>) -> Option<f64> {
        let ratio = value? / self.certified?;
        Some(if self.parameter == "step" { ratio } else { ratio.recip() })
    }

    /// The factor within which the true limit is known.
    fn gap(&self) -> Option<f64> {
        [self.cycle, self.counterexample]
            .into_iter()
            .filter_map(|value| self.beyond(value))
            .reduce(f64::min)
    }
}

fn table(all: &[Limits], cell: impl Fn(&Limits) -> Option<Text>) -> Table {
    let header = ["Method"].into_iter().chain(SETTINGS.map(|setting| setting.0));
    let rows = all
        .chunk_by(|a, b| a.algorithm == b.algorithm)
        .filter(|row| row.iter().any(|it| cell(it).is_some()));
    let table = rows.fold(Table::new(header), |table, row| {
        let name = Text::plain(&row[0].algorithm) + Text::detail(&row[0].parameter);
        table.row(
            [name].into_iter().chain(row.iter().map(|it| cell(it).unwrap_or_else(|| "–".into()))),
        )
    });
    table.numeric(1..)
}

fn summary_sentence(all: &[Limits]) -> String {
    let gaps: Vec<_> = all.iter().filter_map(Limits::gap).collect();
    format!(
        "{} of {} cases have a certificate. In {} of them, a value within 2% of the certified one is known to fail, and in {} one within 1.5 times.",
        all.iter().filter(|it| it.certified.is_some()).count(),
        all.len(),
        gaps.iter().filter(|gap| **gap <= 1.02).count(),
        gaps.iter().filter(|gap| **gap <= 1.5).count(),
    )
}

pub(super) fn page(all: &[Limits]) -> Page {
    let shown = |value: Option<f64>| value.map_or("–".into(), |value| value.to_string());
    let sides = |it: &Limits| {
        Some(
            Text::plain(shown(it.certified))
                + Text::detail(shown(it.cycle))
                + Text::detail(shown(it.counterexample)),
        )
    };
    let printed = |it: &Limits| {
        let factor = it
            .beyond(it.paper)
            .map(|ratio| Text::detail(format!("{} times", format_number(ratio.recip()))));
        Some(Text::plain(format_number(it.paper?)) + factor.unwrap_or_default())
    };
    Page::new(STEM, TITLE)
        .paragraph(Text::markup(
            r"These are proofs, and not tests. Each holds for **every** set of functions $f_i$ whose curvature lies between $-m$ and $L$ and whose sum is bounded below, and each was verified in exact arithmetic. Here $L = 1$, $m = 1$ unless the column says otherwise, and the weights are Metropolis. SONATA has $\tau = N$, and GPDA the best of five ratios $\rho/\beta$.",
        ))
        .paragraph(summary_sentence(all))
        .table(table(all, sides).caption(
            "The boldest value that has a certificate. Under it is the value from which agents of equal curvature have a bounded orbit that never converges, and then the most cautious one that was seen to diverge on quadratics whose sum has one minimiser.",
        ))
        .heading("papers", "The papers' limits")
        .table(table(all, printed).caption("The limit as printed, and how many times bolder the certified value is. DIGing's is that of SONATA, which contains it."))
        .paragraph(Text::markup("For any graph and any method, with its potential, its certificate and its counterexample:"))
        .code("proxnet prove examples/prove.toml --out proofs")
}

pub(super) fn summary(all: &[Limits], overview: Page) -> Page {
    overview.heading(STEM, Text::link(TITLE, STEM)).paragraph(format!(
        "Potential functions that were found by semidefinite programming prove convergence for {} methods. {}",
        METHODS.len(),
        summary_sentence(all)
    ))
}
