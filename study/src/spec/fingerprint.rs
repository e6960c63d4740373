//! Hashes that tell one setup from another. Checkpoints store them, so they must not change.

use proxnet_solvers::network::Graph;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use twox_hash::XxHash3_64;

/// XXH3 of parsed values with their defaults filled in, so that neither ranks, threads, paths, file
/// formats nor processors affect it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint {
    /// Each agent's rows as loaded, or its `q` and `c`. It follows the split and the agents' number.
    pub data: u64,
    /// The loss, standardising, intercept, penalties, constraints, form and `lipschitz`.
    pub problem: u64,
    /// The graphs, their weights and their failures.
    pub network: u64,
    /// The start and the seed.
    pub start: u64,
}

fn hash_words(words: impl IntoIterator<Item = u64>) -> u64 {
    let (mut hasher, mut words) = (XxHash3_64::new(), words.into_iter().peekable());
    // A call for each word would take far longer than the hashing.
    let mut run = [[0; 8]; 128];
    while words.peek().is_some() {
        let count =
            run.iter_mut().zip(&mut words).map(|(to, word)| *to = word.to_le_bytes()).count();
        std::hash::Hasher::write(&mut hasher, run[..count].as_flattened());
    }
    std::hash::Hasher::finish(&hasher)
}

/// −0 counts as 0.
pub(super) fn hash_numbers(numbers: &[f64]) -> u64 {
    hash_words(numbers.iter().map(|number| (number + 0.0).to_bits()))
}

pub(super) fn hash_graph(graph: &Graph) -> u64 {
    let ends = graph.edges().iter().flat_map(|&(i, j)| [i, j]);
    let words = [graph.nodes(), graph.is_directed().into()].into_iter().chain(ends);
    hash_words(words.map(|word| word as u64))
}

/// The order of keys does not count, and nor do absent ones, so an optional key can be added later.
pub(super) fn hash(value: &Value) -> u64 {
    let text = |text: &str| XxHash3_64::oneshot(text.as_bytes());
    let (kind, parts) = match value {
        Value::Null => (0, Vec::new()),
        Value::Bool(flag) => (1, vec![u64::from(*flag)]),
        Value::Number(number) => match number.as_u64() {
            Some(whole) => (2, vec![whole]),
            None => (3, vec![hash_numbers(number.as_f64().as_slice())]),
        },
        Value::String(string) => (4, vec![text(string)]),
        Value::Array(items) => (5, items.iter().map(hash).collect()),
        Value::Object(entries) => {
            let present = entries.iter().filter(|(_, value)| !value.is_null());
            let mut pairs: Vec<_> = present.map(|(key, value)| [text(key), hash(value)]).collect();
            pairs.sort_unstable();
            (6, pairs.concat())
        }
    };
    hash_words([kind].into_iter().chain(parts))
}
