//! `proxnet compare`.

use crate::{folder_with, proxnet_in, read, root};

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
