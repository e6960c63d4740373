//! Specs whose iterates come from a separately written implementation in matrix form.

use serde_json::Value;

use crate::{assert_close, proxnet_in, read, root};

#[test]
fn every_case_gives_its_expected_iterates() {
    let folder = root().join("cli/tests/cases");
    let files =
        std::fs::read_dir(&folder).expect("the cases").map(|entry| entry.expect("an entry").path());
    let specs: Vec<_> = files
        .filter(|path| path.extension().is_some_and(|extension| extension == "toml"))
        .collect();
    assert!(specs.len() >= 8);
    for spec in specs {
        let name = spec.file_name().expect("a name").to_string_lossy();
        println!("{name}");
        let result = proxnet_in(&folder, &format!("solve {name} --json --certify")).json(0);
        let expected: Value =
            serde_json::from_str(&read(spec.with_extension("json"))).expect("JSON");
        for (field, expected) in expected.as_object().expect("an object") {
            assert_close(&result[field], expected, 1e-9);
        }
    }
}
