//! The page of proofs, with each one's statement, potential and rate.

use proxnet_pages::{Page, Table, Text, Tone, format_number};
use proxnet_proofs::{Certificate, Operator};

use super::{Proof, Proved};
use crate::registry::certified::parameters;

/// Four significant digits, which is all that a search gives.
fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

fn latex(value: f64) -> String {
    let text = short(value);
    text.split_once('e').map_or_else(
        || text.clone(),
        |(mantissa, power)| format!(r"{mantissa}\cdot 10^{{{power}}}"),
    )
}

impl Proved {
    /// The headings of [`rows`](Self::rows).
    pub const HEADER: [&str; 6] =
        ["algorithm", "parameter", "the paper's", "certified", "cycles from", "diverges at"];

    /// The limits side by side, from the most cautious.
    pub fn rows(&self) -> impl Iterator<Item = [String; 6]> {
        self.proofs.iter().map(|proof| {
            let shown = |value: Option<f64>| value.map_or("-".into(), short);
            let paper = match proof.paper {
                Some((None, power)) => format!("1e{}", power.round()),
                paper => paper.and_then(|it| it.0).map_or("-".into(), format_number),
            };
            let certified = match &proof.certificate {
                Ok(certificate) => certificate.value.map_or("proved".into(), |value| {
                    if short(value).parse() == Ok(value) { short(value) } else { value.to_string() }
                }),
                Err(_) => "no proof found".into(),
            };
            let failing = proof.counterexample.as_ref().map(|found| found.value);
            [
                proof.label.clone(),
                proof.parameter.unwrap_or("-").into(),
                paper,
                certified,
                shown(proof.cycle),
                shown(failing),
            ]
        })
    }

    /// The functions and the network that the table is about.
    pub fn setting(&self) -> String {
        format!(
            "Every f_i has its curvature between {} and {}, and their sum is bounded below. The network: {}.",
            0.0 - self.class.weak_convexity,
            self.class.lipschitz,
            self.network
        )
    }
}

/// What a certificate claims, in sentences.
pub fn statement(certificate: &Certificate, is_about_iterates: bool) -> String {
    let Certificate { lipschitz, weak_convexity, agents, edges, operator, .. } = certificate;
    let values: Vec<_> =
        parameters(certificate).map(|(name, value)| format!("{name} = {value}")).collect();
    format!(
        "Run these equations{} on the certificate's graph of {agents} agents and {} edges. Let every f_i have its curvature between {} and {lipschitz}, and let their sum be bounded below. Then from any start and in any dimension, the disagreement of {}, and the gradient of the sum at their {}mean, have summable squares. So both tend to 0, and their least squares in k iterations are O(1/k).",
        if values.is_empty() { String::new() } else { format!(" with {}", values.join(", ")) },
        edges.len(),
        0.0 - weak_convexity,
        if is_about_iterates {
            "the iterates x"
        } else {
            "the points at which gradients are taken"
        },
        if *operator == Operator::WeightedLaplacian { "degree-weighted " } else { "" },
    )
}

pub(super) fn page(proved: &Proved) -> Page {
    let table = proved.rows().fold(Table::new(Proved::HEADER), Table::row).numeric(2..);
    let page = Page::new("index", "Proofs").paragraph(proved.setting()).table(table).definitions([
        ("The paper's", "The limit that the method's paper prints, where proxnet has one."),
        ("Certified", "The checker has verified a potential for this value, in exact arithmetic. A more cautious value needs a certificate of its own."),
        ("Cycles from", "From here on, agents of equal curvature have a bounded orbit that never converges."),
        ("Diverges at", "The most cautious value found to diverge on quadratics whose sum has one minimiser."),
    ]);
    proved.proofs.iter().enumerate().fold(page, |page, (position, proof)| {
        section(
            page.heading(format!("proof-{}", position + 1), &proof.label),
            proof,
            proved.file_names(position),
        )
    })
}

fn section(page: Page, proof: &Proof, [certificate_file, spec_file]: [String; 2]) -> Page {
    let page = match &proof.certificate {
        Err(cause) => page
            .paragraph(Text::badge("no proof found", Tone::Caution) + format!(" Because {cause}.")),
        Ok(certificate) => {
            let start = certificate.start.trim();
            let start = if start.is_empty() {
                String::new()
            } else {
                format!("# start\n{start}\n# update\n")
            };
            let page = page.code(start + certificate.update.trim()).paragraph(
                Text::badge("proved", Tone::Good)
                    + " "
                    + statement(certificate, proof.is_about_iterates),
            );
            let command = Text::code(format!("proxnet prove --check index/{certificate_file}"));
            potential(page, certificate).attachment(
                certificate_file,
                certificate.to_json(),
                Text::plain("Every number in full. To verify it: ") + command,
            )
        }
    };
    let Some((found, spec)) = proof.counterexample.as_ref().zip(proof.counterexample_spec.as_ref())
    else {
        return page;
    };
    let command = Text::code(format!("proxnet solve index/{spec_file}"));
    let text = format!(
        "Quadratics on which it diverges with {} = {}. To see that: ",
        proof.parameter.unwrap_or_default(),
        short(found.value)
    );
    page.attachment(spec_file, spec.clone(), Text::plain(text) + command)
}

/// A polynomial in μ whose coefficients are fractions.
fn polynomial(coefficients: &[String]) -> String {
    let terms = coefficients.iter().enumerate().filter_map(|(power, text)| {
        let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
        let value = Some(top.parse::<f64>().ok()? / bottom.parse::<f64>().ok()?)
            .filter(|value| *value != 0.0)?;
        let size = if value.abs() == 1.0 && power > 0 { String::new() } else { latex(value.abs()) };
        let power = [String::new(), r"\mu".into()]
            .get(power)
            .cloned()
            .unwrap_or(format!(r"\mu^{{{power}}}"));
        Some(format!(" {} {size}{power}", if value < 0.0 { '-' } else { '+' }))
    });
    Some(String::from_iter(terms).trim_start_matches(" + ").to_owned())
        .filter(|text| !text.is_empty())
        .unwrap_or("0".into())
}

fn matrix(rows: &[Vec<f64>]) -> String {
    let rows =
        rows.iter().map(|row| row.iter().copied().map(latex).collect::<Vec<_>>().join(" & "));
    format!(r"\begin{{pmatrix}}{}\end{{pmatrix}}", rows.collect::<Vec<_>>().join(r" \\ "))
}

fn potential(page: Page, certificate: &Certificate) -> Page {
    let Certificate { potential, alpha, beta, rate, delay, operator, .. } = certificate;
    let (n, memory, knots) = (alpha.len(), potential.values.len() / 2, &potential.knots);
    let (name, scaling) = match operator {
        Operator::Mixing => (
            "I - W",
            r"$F = \sum_i f_i/L$, and $G$ and $H$ are its gradients at $X$ and at the mean $\bar X$.",
        ),
        Operator::Laplacian => (
            "K",
            r"$F = \sum_i f_i/L$, and $G$ and $H$ are its gradients at $X$ and at the mean $\bar X$.",
        ),
        _ => (
            "D^{-1}K",
            r"Means and inner products are weighted by the degrees. $F = d_{\min}\sum_i f_i/L$, and $G$ and $H$ are its gradients in that inner product, at $X$ and at the mean $\bar X$.",
        ),
    };
    let coefficients = [("alpha", alpha), ("beta", beta)].into_iter().flat_map(|(symbol, all)| {
        all.iter().enumerate().map(move |(j, own)| format!(r"\{symbol}_{j} = {}", polynomial(own)))
    });
    let values = potential.values.iter().enumerate().map(|(point, weight)| {
        let (s, sign) = (
            point / 2,
            if *weight < 0.0 {
                "-"
            } else if point > 0 {
                "+"
            } else {
                ""
            },
        );
        let term = match point % 2 {
            0 => format!(r"\big(F(X_{s}) - \langle H_0, X_{s} - \bar X_{s}\rangle\big)"),
            _ => format!(r"F(\bar X_{s})"),
        };
        format!(r"{sign} {}\,{term}", latex(weight.abs()))
    });
    let later = (1..memory).map(|s| format!(", g_{s} - h_0, h_{s} - h_0"));
    let state: String = (2..=n)
        .map(|j| format!(r", \eta_{j} + \beta_{} g_0", n - j + 1))
        .chain([r" - \alpha_1 x/2, g_0 - h_0".into()])
        .chain(later)
        .collect();
    let mean = (2..n)
        .map(|j| format!(r"\eta_{j} - \alpha_{} x", n - j + 1))
        .chain((0..memory).map(|s| format!("g_{s}, h_{s}")));
    let rows =
        potential.pieces.iter().zip(knots.windows(2)).flat_map(|(forms, ends)| {
            forms.iter().enumerate().map(move |(k, form)| (ends, k, form))
        });
    let size = n - 1 + 2 * memory;
    let places = || (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)));
    let header = ["μ".into(), "k".into()]
        .into_iter()
        .chain(places().map(|(i, j)| format!("P{}{}", i + 1, j + 1)));
    let table = rows.fold(Table::new(header), |table, (ends, k, form)| {
        let piece = if k == 0 {
            format!("{} to {}", short(ends[0]), short(ends[1]))
        } else {
            String::new()
        };
        table.row(
            [piece, k.to_string()]
                .into_iter()
                .chain(places().map(|(i, j)| format_number(form[i][j]))),
        )
    });
    page.paragraph(Text::markup(format!(
        r"{scaling} In an eigenvector of ${name}$ with the eigenvalue $\mu$, from iteration {delay} on and with $\delta$ the forward difference in time, the method is $\delta^{n} x + \sum_j \alpha_j \delta^j x = \sum_j \beta_j \delta^j g$, where"
    )))
    .formula(coefficients.collect::<Vec<_>>().join(r",\quad "))
    .paragraph(Text::markup(format!(r"With $\eta_1 = x$ and $\eta_{{j+1}} = \delta\eta_j + \alpha_{{{n}-j}} x - \beta_{{{n}-j}} g$, the potential is")))
    .formula(format!(r"V = {} + \bar z^\top \bar P \bar z + \sum_{{\mu > 0}} z^\top P(\mu) z,", String::from_iter(values)))
    .formula(format!(r"z = (x{state}), \quad \bar z = ({}), \quad \bar P = {},", mean.collect::<Vec<_>>().join(", "), matrix(&potential.mean)))
    .paragraph(Text::markup(format!(
        r"where $\bar z$ is in the mode of the mean, and $F$, $X$ and the slopes have the number of iterations ahead as their index. $V$ never falls below $\kappa \inf F$, with $\kappa = {}$, and it falls in every iteration by at least ${}\,(\|\bar H\|^2 + \|X - \bar X\|^2)$, where $\bar H$ is the mean of $H$. The rate follows:",
        latex(potential.values.iter().sum()),
        latex(*rate)
    )))
    .formula(format!(r"\min_{{r < k}} \big(\|\bar H^r\|^2 + \|X^r - \bar X^r\|^2\big) \le \frac{{V^0 - \kappa \inf F}}{{{}\,k}}.", latex(*rate)))
    .table(table.numeric(1..).caption("The entries of P, rounded. On a piece that begins at μ₀, (μ/μ₀)²P is the polynomial with these Bernstein coefficients. The proof holds for every graph whose eigenvalues above 0 lie within these."))
}
