//! `proxnet verify`.

use std::path::Path;
use std::sync::atomic::Ordering;

use proxnet_reproductions::Verification;
use proxnet_solvers::nearest_name;
use proxnet_theory::{Claim, ClaimReport, CorrectionKind, SavedCounterexample, Verdict};
use rayon::prelude::*;
use serde_json::json;

use super::{Destination, Output, report};
use crate::arguments::{CheckOptions, VerifyOptions};
use crate::exit::{Exit, Failure};
use crate::signals::INTERRUPT;
use crate::terminal::{columns, note, progress_bar};

pub fn run(options: VerifyOptions, out: Destination<'_>) -> Result<Output, Failure> {
    match &options.replay {
        Some(file) => replay(file),
        None => report::run(Some((&options.ids, options.checks)), None, options.seed.seed, out),
    }
}

/// The counterexamples that it names are written with the site.
pub fn check(
    claims: Vec<Claim>,
    options: &CheckOptions,
    seed: u64,
    out: &Path,
    output: &mut Output,
) -> Result<Verification, Failure> {
    let cases = options.cases;
    let bar = progress_bar("claims", claims.len() as u64);
    let check =
        |claim: &Claim| (!INTERRUPT.load(Ordering::Relaxed)).then(|| claim.check(cases, seed));
    let reports: Option<Vec<_>> =
        claims.par_iter().with_max_len(1).map(check).inspect(|_| bar.inc(1)).collect();
    drop(bar);
    let reports = reports.ok_or(Failure::Interrupted)?;
    output.text += &claims_table(&claims, &reports);
    output.text += &corrections_list(&claims, &reports);
    output.json["claims"] = json!(reports);
    for (index, claim) in claims.iter().enumerate() {
        let entry = &mut output.json["claims"][index];
        entry["code"] = json!(claim.code());
        if let Some(correction) = &claim.correction {
            entry["reason"] = json!(correction.reason);
        }
    }
    let checked = claims.into_iter().zip(reports.iter().cloned()).collect();
    let verification = Verification::new(cases, seed, checked);

    let mut example = None;
    for (index, report) in reports.iter().enumerate() {
        if let Some(path) = verification.counterexample_path(&report.id) {
            output.json["claims"][index]["replay_file"] = json!(path);
        }
        let command = verification.replay_command(&report.id, out);
        if let Some(surprise) = &report.surprise {
            note(format_args!("{} is not as recorded: {surprise}", report.id));
            command.iter().for_each(|command| note(format_args!("  to replay: {command}")));
            output.exit = Exit::Unmet;
        }
        example = example.or(command.filter(|_| report.refutation.is_some()));
    }
    output.text += &summary(&verification, &reports, example);
    Ok(verification)
}

fn claims_table(claims: &[Claim], reports: &[ClaimReport]) -> String {
    let header = ["claim", "verdict", "cases", "discarded", "searched", "tightest", "printed", ""];
    let row = |(claim, report): (&Claim, &ClaimReport)| {
        let verdict = match report.class {
            _ if !report.as_recorded => format!("{} (NOT AS RECORDED)", report.verdict),
            Some(kind) => format!("{}: {kind}", report.verdict),
            None => report.verdict.to_string(),
        };
        let flag = if report.weak { " weak" } else { "" };
        let printed = match (report.verdict, &report.refutation) {
            (_, Some(_)) => "refuted",
            (Verdict::Corrected, None) => "stored only",
            _ => "",
        };
        [
            report.id.clone(),
            verdict,
            report.cases.to_string(),
            report.discarded.to_string(),
            report.searched.to_string(),
            report.tightest_ratio.map_or_else(|| "-".into(), |ratio| format!("{ratio:.3}{flag}")),
            printed.into(),
            claim.title.clone(),
        ]
    };
    let rows = claims.iter().zip(reports).map(row);
    columns(std::iter::once(header.map(String::from)).chain(rows)) + "\n"
}

/// The confirmed corrections by weight, each with its reason and the fate of the main theorem.
fn corrections_list(claims: &[Claim], reports: &[ClaimReport]) -> String {
    let confirmed = claims.iter().zip(reports).filter(|(_, report)| report.as_recorded);
    let corrections = confirmed.filter_map(|(claim, _)| Some((claim, claim.correction.as_ref()?)));
    let mut text = String::new();
    for kind in CorrectionKind::BY_WEIGHT {
        for (claim, correction) in corrections.clone().filter(|(_, it)| it.kind == kind) {
            let mark = if correction.inferred { ", inferred from the text" } else { "" };
            let theorem = correction.main_theorem.map(|it| format!(" Main theorem: {it}."));
            let (id, reason, theorem) =
                (&claim.id, &correction.reason, theorem.unwrap_or_default());
            text += &format!("{id}: {kind}{mark}.{theorem}\n  {reason}\n");
        }
    }
    if text.is_empty() { text } else { text + "\n" }
}

/// `example` is the command that replays one of the refutations.
fn summary(
    verification: &Verification,
    reports: &[ClaimReport],
    example: Option<String>,
) -> String {
    let count = |test: fn(&ClaimReport) -> bool| reports.iter().filter(|it| test(it)).count();
    let mut text = format!("Weak checks, whose ratio stays under 0.1: {}\n", count(|it| it.weak));
    let controls = count(|it| it.control.is_some());
    if controls > 0 {
        text += &format!("Controls that fail as they must, outside the hypotheses: {controls}\n");
    }
    let corrected = count(|it| it.verdict == Verdict::Corrected);
    if corrected > 0 {
        text += &format!("Corrections: {}\n", verification.corrections());
        let refuted = count(|it| it.refutation.is_some());
        text += &format!("Printed forms refuted from random instances: {refuted} of {corrected}\n");
    }
    if let Some(command) = example {
        text += &format!("Each is saved. To replay one: {command}\n");
    }
    text + "\n"
}

/// As in a whole run, a printed form is expected to fail and a claim to hold.
fn replay(file: &Path) -> Result<Output, Failure> {
    let saved = SavedCounterexample::read(file).map_err(Failure::input)?;
    let claims = proxnet_theory::claims();
    let Some(claim) = claims.iter().find(|claim| claim.id == saved.claim) else {
        let advice = nearest_name(&saved.claim, claims.iter().map(|claim| claim.id.as_str()))
            .map_or(
            "a claim of your own is replayed from your program, by `SavedCounterexample::replay`"
                .into(),
            |id| format!("did you mean `{id}`?"),
        );
        return Err(Failure::Input(format!(
            "{}: unknown claim `{}`; {advice}",
            file.display(),
            saved.claim
        )));
    };
    // An edited instance can have shapes that stop the check, which then returns that as an error.
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let evidence = saved.replay(&claims);
    std::panic::set_hook(hook);
    let evidence = evidence.map_err(|cause| {
        Failure::Input(format!("{}: cannot replay the instance: {cause}", file.display()))
    })?;

    let violation = evidence.violation();
    let now = match violation {
        Some(violation) => violation.to_string(),
        None => format!("no violation in {} comparisons", evidence.comparisons()),
    };
    let (reproduced, as_recorded) = (now == saved.violation, violation.is_some() == saved.printed);
    let form = if saved.printed { "the printed form" } else { "the statement" };
    let result = if violation.is_some() { "fails" } else { "does not fail" };
    let mut rows = vec![
        ["claim".into(), format!("{}: {}", claim.id, claim.title)],
        ["code".into(), claim.code()],
        ["instance".into(), saved.instance.to_string()],
        ["result".into(), format!("{form} {result}: {now}")],
    ];
    if saved.printed && claim.correction.is_none() {
        rows.push([
            "note".into(),
            "this no longer counts against the paper; see the claim's remark".into(),
        ]);
    }
    if !reproduced {
        rows.push(["when saved".into(), saved.violation.clone()]);
    }
    Ok(Output {
        text: columns(rows),
        json: json!({
            "id": claim.id,
            "printed": saved.printed,
            "as_recorded": as_recorded,
            "reproduced": reproduced,
            "comparisons": evidence.comparisons(),
            "violation": violation,
            "instance": saved.instance,
            "code": claim.code(),
        }),
        exit: if as_recorded { Exit::Success } else { Exit::Unmet },
    })
}
