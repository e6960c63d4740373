//! Feeds the readers of tables and graphs with any bytes, and checks what they return. The last
//! two bytes choose the reader and the options.

#![no_main]

use std::path::PathBuf;

use proxnet_solvers::input::{
    Decimal, EdgeOptions, InputError, NodeOrder, TableOptions, Target, read_edges_with,
    read_shards, read_tables,
};
use proxnet_solvers::problem::Split;
use proxnet_solvers::ranks::Ranks;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let &[ref content @ .., first, second] = input else { return };
    // Millions of columns are valid, and would take most of the time.
    let mut runs = content.split(|byte| !byte.is_ascii_digit());
    if runs.any(|digits| (5..=7).contains(&digits.len()) || digits.starts_with(b"00000")) {
        return;
    }
    let path = std::env::temp_dir().join(format!("proxnet-fuzz-{}", std::process::id()));
    std::fs::write(&path, content).unwrap();
    let mut choices = Choices(u16::from_le_bytes([first, second]).into());
    let outcome = choices.pick([table, graph])(path, choices);
    if let Err(message) = outcome.map_err(|error| error.to_string()) {
        assert!(!message.contains('\n'), "{message}");
        assert!(!message.contains("the file changed"), "the passes disagree: {message}");
    }
});

/// Options, as the digits of a number in mixed bases.
struct Choices(usize);

impl Choices {
    fn pick<T, const N: usize>(&mut self, options: [T; N]) -> T {
        let digit = self.0 % N;
        self.0 /= N;
        options.into_iter().nth(digit).unwrap()
    }
}

fn table(path: PathBuf, mut choices: Choices) -> Result<(), InputError> {
    let (paths, mut options) = ([path], TableOptions::default());
    options.ignore = choices.pick(["", "1", "2"]).split_terminator(' ').map(Into::into).collect();
    options.header = choices.pick([None, Some(true), Some(false)]);
    options.labels = choices.pick([false, true]);
    options.decimal = choices.pick([None, Some(Decimal::Point), Some(Decimal::Comma)]);
    options.target = choices.pick([
        Target::Last,
        Target::None,
        Target::Named("1".into()),
        Target::LeftOut("a".into()),
    ]);
    let table = read_tables(&paths, &options)?;
    let rows = table.features.rows();
    assert_eq!(table.rows_per_file, [rows]);
    assert_eq!(table.columns.len(), table.features.columns());
    assert!(!table.summary.contains('\n'));

    // Shards refuse values that are not finite, so this shows too that there are none.
    let split = choices.pick([Split::InOrder, Split::Shuffled(1), Split::ByLabel]);
    let shards = read_shards(&Ranks::default(), &paths, &options, split, |rows| rows.min(2));
    let data = shards.expect("the shards of a table that can be read whole").data;
    assert_eq!(data.iter().map(|shard| shard.rows()).sum::<usize>(), rows);
    Ok(())
}

fn graph(path: PathBuf, mut choices: Choices) -> Result<(), InputError> {
    let mut options = EdgeOptions::default();
    options.header = choices.pick([None, Some(true), Some(false)]);
    options.directed = choices.pick([false, true]);
    options.node_order = choices.pick([NodeOrder::Sorted, NodeOrder::Appearance]);
    let graph = read_edges_with(&path, &options)?;
    assert!(graph.nodes > 0 && graph.names.len() == graph.nodes);
    assert!(graph.edges.is_sorted_by(|first, second| first < second));
    let is_edge = |&(i, j): &(usize, usize)| i < j || (options.directed && i > j);
    assert!(graph.edges.iter().all(|edge| is_edge(edge) && edge.0.max(edge.1) < graph.nodes));
    assert!(!graph.summary.contains('\n'));
    Ok(())
}
