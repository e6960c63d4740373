//! What `solve --out` saves.

use crate::{folder_with, proxnet_in, read, root};

#[test]
fn out_saves_the_result_and_the_recorded_trace() {
    let spec = read(root().join("examples/quadratic.toml"))
        + "[run]\niterations = 1e1\ntolerance = 0\nrecord_every = 4\n";
    let folder = folder_with(&[("spec.toml", &spec)]);
    assert_eq!(proxnet_in(folder.path(), "solve spec.toml").status, Some(0));
    assert_eq!(std::fs::read_dir(folder.path()).expect("a folder").count(), 1);
    assert_eq!(proxnet_in(folder.path(), "solve spec.toml --out saved").status, Some(0));
    let trace = read(folder.path().join("saved/trace.csv"));
    assert_eq!(
        trace.lines().filter_map(|line| line.split(',').next()).collect::<Vec<_>>(),
        ["iteration", "0", "4", "8", "10"]
    );
    assert!(read(folder.path().join("saved/result.json")).contains("\"format_version\": 1"));
}
