//! `proxnet verify`.

use std::path::Path;

use proxnet_reproductions::Verification;
use proxnet_theory::{Claim, ClaimReport};
use rayon::prelude::*;
use serde_json::json;

use super::{Output, report};
use crate::arguments::{CheckOptions, VerifyOptions};
use crate::failure::{Exit, Failure};
use crate::terminal::{columns, note, progress_bar};

pub fn run(options: VerifyOptions, out: &Path) -> Result<Output, Failure> {
    report::run(Some((&options.ids, options.checks)), None, options.seed.seed, out)
}

pub fn check(
    claims: Vec<Claim>,
    options: &CheckOptions,
    seed: u64,
    _out: &Path,
    output: &mut Output,
) -> Result<Verification, Failure> {
    let cases = options.cases;
    let bar = progress_bar("claims", claims.len() as u64);
    let reports: Vec<_> = claims
        .par_iter()
        .with_max_len(1)
        .map(|claim| claim.check(cases, seed))
        .inspect(|_| bar.inc(1))
        .collect();
    drop(bar);
    for report in reports.iter().filter(|report| !report.as_recorded) {
        note(format_args!(
            "{} is not as recorded: {}",
            report.id,
            report.surprise.as_deref().unwrap_or_default()
        ));
        output.exit = Exit::Unmet;
    }
    output.json["claims"] = json!(reports);
    output.text += &claims_table(&claims, &reports);
    Ok(Verification::new(cases, seed, claims.into_iter().zip(reports).collect()))
}

fn claims_table(claims: &[Claim], reports: &[ClaimReport]) -> String {
    let header = ["claim", "verdict", "cases", "tightest", ""].map(String::from);
    let row = |(claim, report): (&Claim, &ClaimReport)| {
        let verdict = if report.as_recorded {
            report.verdict.to_string()
        } else {
            format!("{} (NOT AS RECORDED)", report.verdict)
        };
        let ratio = report.tightest_ratio.map_or_else(|| "-".into(), |ratio| format!("{ratio:.3}"));
        [report.id.clone(), verdict, report.cases.to_string(), ratio, claim.title.clone()]
    };
    columns(std::iter::once(header).chain(claims.iter().zip(reports).map(row))) + "\n"
}
