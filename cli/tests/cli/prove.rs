//! `prove`, its files, and certified tuning.

use crate::*;

const CLASS: &str =
    "problem = { lipschitz = 4.0 }\nnetwork = { agents = 5, topology = 'complete' }\n";

fn with_algorithms(entries: &str) -> TempDir {
    folder_with(&[("s.toml", &format!("algorithms = [{entries}]\n{CLASS}"))])
}

#[test]
fn a_proof_is_checked_and_its_counterexample_diverges() {
    let folder = with_algorithms(
        "{ name = 'prox-gpda' }, { name = '<b>own', start = 'y = grad(x)', update = 'x+ = W*x - y/c; y+ = W*y + grad(x+) - grad(x)', tune = 'c', larger_is_safer = true }",
    );
    let run = |arguments: String| proxnet_in(folder.path(), &arguments);
    let result = run("prove s.toml --out o --json".into()).json(0);
    // Equal curvatures give the limits L/N and 2L.
    for (proof, limit) in list(&result["proofs"]).iter().zip([0.8, 8.0]) {
        let [certified, failing] =
            ["certified", "counterexample"].map(|key| numbers(&proof[key])[0] / limit);
        assert!((1.0..1.01).contains(&certified) && (0.99..=1.0).contains(&failing), "{proof}");
        let [certificate, spec] = ["certificate", "counterexample_spec"]
            .map(|key| format!("o/{}", proof[key].as_str().expect("a path")));
        assert_eq!(run(format!("solve {spec} --json")).json(1)["status"], "diverged");
        assert_eq!(
            run(format!("prove --check {certificate} --json")).json(0)["value"],
            proof["certified"]
        );
        let mut altered = parse(&read(folder.path().join(&certificate)));
        altered["value"] = proof["counterexample"].clone();
        fs::write(folder.path().join("altered.json"), altered.to_string()).expect("a file");
        assert_eq!(run("prove --check altered.json --json".into()).json(1)["status"], "rejected");
    }
    assert!(
        numbers(&result["proofs"][0]["paper"])[0] > 20.0 && result["proofs"][1]["paper"].is_null()
    );
    assert!(!read(folder.path().join("o/index.html")).contains("<b>own"));
    run("prove --check o/result.json".into()).assert_refused("not a certificate");
}

#[test]
fn certificates_of_format_1_still_prove_their_statements() {
    let files = files_in(root().join("cli/tests/certificates"));
    assert_eq!(files.len(), 2);
    for file in files {
        assert_eq!(
            finish(command(&root(), "prove --json --check").arg(file)).json(0)["status"],
            "proved"
        );
    }
}

#[test]
fn a_given_value_is_the_one_to_prove() {
    let folder = with_algorithms(
        "{ name = 'extra', step = 0.05 }, { name = 'extra', step = 0.2 }, { name = 'saga' }",
    );
    let result = proxnet_in(folder.path(), "prove s.toml --json").json(1);
    let [proved, too_bold, other] = list(&result["proofs"]) else { panic!("{result}") };
    assert_eq!((&proved["status"], &proved["certified"]), (&json!("proved"), &json!(0.05)));
    for proof in [too_bold, other] {
        assert!(
            proof["status"] == "no-proof-found"
                && proof["certified"].is_null()
                && proof["reason"].is_string()
        );
    }
    proxnet_in(folder.path(), "solve s.toml --algorithm saga")
        .assert_refused("only for `proxnet prove`");
    proxnet_in(with_algorithms("{ name = 'extra', stpe = 0.1 }").path(), "prove s.toml")
        .assert_refused("`step`");
}

#[test]
fn certified_tuning_runs_the_value_that_prove_and_bounds_give() {
    let proved = proxnet("prove examples/prove.toml --json").json(0);
    // The loss is convex, so only the penalty bends downward.
    assert!(numbers(&proved["weak_convexity"])[0] < numbers(&proved["lipschitz"])[0] / 4.0);
    let bounds = proxnet("bounds examples/prove.toml --json").json(0).to_string();
    for proof in list(&proved["proofs"]) {
        let [name, parameter] =
            ["algorithm", "parameter"].map(|key| proof[key].as_str().expect("a name"));
        let solved =
            proxnet(&format!("solve examples/prove.toml --json --algorithm {name}")).json(0);
        assert_eq!(solved["parameters"][parameter], proof["certified"], "{name}");
        assert_eq!(solved["guarantee"]["certified"], proof["certified"]);
        assert_eq!(solved["guarantee"]["covered"], true);
        assert!(bounds.contains(&format!("\"certified\":{}", proof["certified"])), "{bounds}");
    }
    let other =
        proxnet("solve examples/prove.toml --json --algorithm nids --parameter tuning=certified");
    assert_eq!(other.json(0)["guarantee"]["covered"], true);
    proxnet("solve examples/prove.toml --algorithm extra --penalty l1:0.1")
        .assert_refused("smooth");
}
