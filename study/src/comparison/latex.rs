//! Tables in LaTeX, with the rules of booktabs.

use proxnet_pages::format_number;

/// Without the package, its rules become plain ones.
const RULES: &str = r"\providecommand{\toprule}{\hline}\providecommand{\midrule}{\hline}\providecommand{\bottomrule}{\hline}";

/// A table with more columns spans both columns of a page that has two.
const NARROW_COLUMNS: usize = 6;

/// A float with these `blocks` of rows, whose first so many columns hold `names` and the others numbers.
/// All text is LaTeX already.
pub(crate) fn table(
    (caption, label): (&str, &str),
    header: &[String],
    names: usize,
    blocks: &[Vec<Vec<String>>],
) -> String {
    let row = |cells: &[String]| cells.join(" & ") + r" \\";
    let float = if header.len() > NARROW_COLUMNS { "table*" } else { "table" };
    let mut lines = vec![
        format!(r"\begin{{{float}}}"),
        RULES.into(),
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}".into(),
        format!(r"\caption{{{caption}}}\label{{tab:{label}}}"),
        r"\smallskip".into(),
        format!(r"\begin{{tabular}}{{{}{}}}", "l".repeat(names), "r".repeat(header.len() - names)),
        r"\toprule".into(),
        row(header),
    ];
    for block in blocks {
        lines.extend([r"\midrule".into()].into_iter().chain(block.iter().map(|cells| row(cells))));
    }
    lines.extend([r"\bottomrule", r"\end{tabular}"].map(String::from));
    format!("{}\n\\end{{{float}}}\n", lines.join("\n"))
}

/// A title of two words takes two lines, so that the table fits a page.
pub(super) fn stacked(title: &str) -> String {
    match title.split_once(' ') {
        Some((top, bottom)) => format!(r"\shortstack[r]{{\strut {top}\\{bottom}}}"),
        None => title.into(),
    }
}

/// Turns an exponent into a power of ten.
pub(crate) fn number(number: &str) -> String {
    match number.split_once('e') {
        Some(("1", exponent)) => format!("$10^{{{exponent}}}$"),
        Some((mantissa, exponent)) => format!(r"${mantissa}{{\times}}10^{{{exponent}}}$"),
        None => number.into(),
    }
}

/// Whether `cost` is the least of `all`, and there is a contest. A cost of 0 is one that does not apply.
pub(crate) fn is_best(cost: f64, all: &[f64]) -> bool {
    let spent = || all.iter().filter(|other| **other > 0.0);
    cost > 0.0 && spent().all(|other| *other >= cost) && spent().any(|other| *other > cost)
}

/// A cost, in bold if it is the best of `all`.
pub(crate) fn cost(cost: f64, all: &[f64]) -> String {
    match number(&format_number(cost)) {
        _ if !cost.is_finite() => "--".into(),
        text if !is_best(cost, all) => text,
        text if text.contains('$') => format!(r"{{\boldmath{text}}}"),
        text => format!(r"\textbf{{{text}}}"),
    }
}
