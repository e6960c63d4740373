//! `proxnet bounds`.

use serde_json::json;

use crate::{assert_close, folder_with, numbers, proxnet_in, read, root};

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
