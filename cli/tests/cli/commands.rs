//! The commands other than `solve`.

use serde_json::json;

use crate::{assert_close, folder_with, numbers, proxnet, proxnet_in, read, root};

#[test]
fn report_writes_a_site_with_claims_and_figures() {
    let folder = folder_with(&[]);
    let result = proxnet_in(folder.path(), "report --json --cases 10").json(0);
    let site = folder.path().join("reports/latest");
    assert!(read(site.join("index.html")).contains("prox-pda") && site.join("index.md").is_file());
    let listed = proxnet("list --json").json(0);
    for section in ["claims", "experiments"] {
        assert_eq!(
            result[section].as_array().map(Vec::len),
            listed[section].as_array().map(Vec::len)
        );
    }
    for claim in result["claims"].as_array().expect("claims") {
        assert_eq!((&claim["as_recorded"], &claim["cases"]), (&json!(true), &json!(10)));
        assert_eq!(claim["verdict"] == "corrected", claim["counterexample"].is_object());
    }
    for experiment in result["experiments"].as_array().expect("experiments") {
        let figures = experiment["figures"].as_array().expect("figures");
        assert!(
            !figures.is_empty()
                && figures
                    .iter()
                    .all(|figure| site.join(figure.as_str().expect("a path")).is_file())
        );
        assert!(experiment["findings"][0]["outcome"].is_string());
    }
}

#[test]
fn verify_selects_by_id_and_follows_the_seed() {
    let folder = folder_with(&[]);
    let verify = |seed: u32| {
        proxnet_in(
            folder.path(),
            &format!("verify prox-pda/lemma-2 prox-pda/eq-23 --cases 20 --seed {seed} --json"),
        )
        .json(0)
    };
    let result = verify(1);
    assert_eq!(result["claims"].as_array().map(Vec::len), Some(2));
    assert!(
        result["claims"][0]["tightest_ratio"].is_f64()
            && result["claims"][1]["tightest_ratio"].is_null()
    );
    assert_eq!(result, verify(1));
    assert_ne!(result, verify(2));
}

#[test]
fn compare_plots_every_run_and_keeps_labels_as_text() {
    let spec = read(root().join("examples/compare.toml"))
        .replace("../data/", "")
        .replace("name = \"dsg\"", "name = \"dsg\"\nlabel = \"<b>&\"");
    let folder =
        folder_with(&[("spec.toml", &spec), ("wdbc.csv", &read(root().join("data/wdbc.csv")))]);
    let result = proxnet_in(folder.path(), "compare spec.toml --json --out site").json(0);
    assert_eq!(result["runs"].as_array().map(Vec::len), Some(4));
    let plot = read(folder.path().join("site/index/stationarity.svg"));
    assert!(plot.contains("prox-gpda") && plot.contains("&lt;b&gt;&amp;"));
}

#[test]
fn bounds_finds_the_edge_that_the_eigenvalues_predict() {
    // With f_i = x²/2 on one edge, the mode x₁ = −x₂ of Prox-GPDA is stable for β > 1, and EXTRA's for α < 5/4.
    let agent = "[[problem.agents]]\nq = [[1]]\nc = [1]\n";
    let spec = format!(
        "[problem]\nloss = 'quadratic'\n{agent}{agent}[[algorithms]]\nname = 'prox-gpda'\n[[algorithms]]\nname = 'extra'"
    );
    let result =
        proxnet_in(folder_with(&[("spec.toml", &spec)]).path(), "bounds spec.toml --json").json(0);
    let (gpda, extra) = (&result["algorithms"][0], &result["algorithms"][1]);
    assert_close(&gpda["measured_edge"], &json!(1.0), 0.015);
    assert_close(&extra["measured_edge"], &json!(1.25), 0.015);
    assert_close(&gpda["proved"], &json!((9.0 + 89_f64.sqrt()) / 2.0), 1e-12);
    assert!(extra["proved"].is_null() && numbers(&extra["auto"])[0] < 1.25);
}

#[test]
fn bounds_runs_methods_that_pick_for_whole_passes() {
    let spec = "[problem]\nloss = 'logistic'\ndata = 'wdbc.csv'\nstandardize = true\npenalty = { kind = 'l2', weight = 0.1 }\n[network]\nagents = 569\n[[algorithms]]\nname = 'nestt-g'";
    let folder =
        folder_with(&[("spec.toml", spec), ("wdbc.csv", &read(root().join("data/wdbc.csv")))]);
    let range =
        proxnet_in(folder.path(), "bounds spec.toml --json").json(0)["algorithms"][0].take();
    assert!(numbers(&range["measured_edge"]) > numbers(&range["auto"]), "{range}");
}
