//! The spec file, and the problem, network and start that it describes.

mod algorithm;
mod cautions;
mod compare;
mod copies;
mod data;
mod editing;
mod fingerprint;
mod footprint;
mod form;
mod held_out;
mod model;
mod network;
mod own_losses;
mod penalty;
mod problem;
mod resolved;
mod run;
mod setup;
mod split;
mod statement;
mod sweep;
mod topology;
mod values;

use proxnet_solvers::channel::Channel;
use proxnet_solvers::run::Criterion;
use std::path::{Path, PathBuf};

use proxnet_solvers::input::{InputError, read_document};
use proxnet_solvers::nearest_name;
use serde::{Deserialize, Serialize};

pub(crate) use self::algorithm::COMPRESS;
pub use self::algorithm::{AlgorithmSpec, Tuning};
pub(crate) use self::cautions::some_of;
pub(crate) use self::compare::CompareSpec;
pub(crate) use self::data::Variables;
pub use self::editing::Given;
pub(crate) use self::fingerprint::Fingerprint;
pub(crate) use self::held_out::HeldOut;
pub use self::held_out::Scores;
pub use self::network::{NetworkSpec, NodeOrderName};
pub use self::penalty::{PENALTIES, PenaltySpec};
pub use self::problem::{DecimalMark, LossName, ProblemSpec};
pub(crate) use self::resolved::parameter_table;
pub use self::run::RunSpec;
pub(crate) use self::setup::Setup;
pub use self::split::SplitSpec;
pub(crate) use self::statement::Statement;
use self::sweep::SweepSpec;
pub use self::topology::Topology;
use self::values::OneOrMany;
use crate::error::{At, Error};
use crate::files::FORMAT_VERSION;

const DEFAULT_SEED: u64 = 1;

const IF_DATA: &str = "Give a table as --data FILE --loss LOSS, and an edge list as --graph FILE";

/// A problem, a network and algorithms, as a TOML file gives them. `docs/spec.md` explains the keys.
#[derive(Clone, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the fields are the keys")]
#[serde(deny_unknown_fields)]
pub struct Spec {
    #[serde(default, rename = "format_version")]
    _format_version: u32,
    pub seed: Option<u64>,
    pub problem: ProblemSpec,
    #[serde(default)]
    pub network: NetworkSpec,
    #[serde(default)]
    pub links: Channel,
    #[serde(default)]
    pub algorithms: Vec<AlgorithmSpec>,
    #[serde(default)]
    pub run: RunSpec,
    #[serde(default)]
    pub(crate) compare: CompareSpec,
    #[serde(default)]
    pub(crate) sweep: SweepSpec,
    /// The file that it was read from.
    #[serde(skip)]
    path: Option<PathBuf>,
}

/// Read before the rest, whose keys a later format may have changed.
#[derive(Deserialize)]
struct Version {
    format_version: Option<u32>,
}

impl Spec {
    /// The files that it names are relative to its folder.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let text = read_document(path).map_err(|error| match error {
            InputError::Invalid { .. } => {
                // What follows the semicolon is advice for a table.
                let error = error.to_string();
                let cause = error.rsplit_once("; ").map_or(&*error, |(cause, _)| cause);
                Error::Input(format!("{cause}, so it cannot be read as a spec. {IF_DATA}"))
            }
            _ => Error::input(error),
        })?;
        let text = without_fences(text);
        if is_data(&text) {
            return Err(Error::Input(format!("{}: this is not a spec. {IF_DATA}", path.display())));
        }
        let located = |error: toml::de::Error| {
            Error::input(format!("{}{}", path.display(), describe(&error, &text)))
        };
        let version = text.contains("format_version").then(|| toml::from_str::<Version>(&text));
        let version = version.transpose().map_err(located)?.and_then(|it| it.format_version);
        if let Some(version) = version.filter(|&version| version != FORMAT_VERSION) {
            return Err(Error::input(format!(
                "{}: `format_version` is {version}, but this proxnet reads {FORMAT_VERSION}",
                path.display()
            )));
        }
        let spec = toml::from_str(&text).or_else(|error| {
            let keys: toml::Table = toml::from_str(&text).unwrap_or_default();
            let is_class =
                error.message().contains("`loss`") && editing::add_missing_loss(&mut keys.clone());
            if !is_class {
                return Err(located(error));
            }
            Self::from_keys(keys).at(path.display())
        });
        let mut spec = Self { path: Some(path.into()), ..spec? };
        // The first release wrote no criterion into a resolved spec, which must still repeat its run.
        if text.starts_with(resolved::HEADING) {
            spec.run.criterion.get_or_insert(Criterion::Absolute);
        }
        Ok(spec.placed())
    }

    /// With each algorithm told where it stands.
    fn placed(mut self) -> Self {
        for index in 0..self.algorithms.len() {
            self.algorithms[index].place = self.place(&format!("algorithms[{index}]"));
        }
        self
    }

    /// The spec of this problem, with every other key at its default.
    pub fn new(problem: ProblemSpec) -> Self {
        let (seed, network, links, algorithms, run, compare, sweep, path) = Default::default();
        Self {
            _format_version: FORMAT_VERSION,
            seed,
            problem,
            network,
            links,
            algorithms,
            run,
            compare,
            sweep,
            path,
        }
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed.unwrap_or(DEFAULT_SEED)
    }

    /// Where `key` stands, for a message.
    pub(crate) fn place(&self, key: &str) -> String {
        self.path.as_ref().map_or_else(|| key.into(), |path| format!("{}: {key}", path.display()))
    }

    /// The files that the spec is read from and names.
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        let others =
            self.network.file.iter().chain(&self.problem.test).map(|file| self.resolve(file));
        self.data_files().into_iter().chain(others).chain(self.path.clone()).collect()
    }

    /// The file that it was read from, or else its data.
    pub(crate) fn source(&self) -> Option<PathBuf> {
        self.path.clone().or(self.data_files().pop())
    }

    fn data_files(&self) -> Vec<PathBuf> {
        let files = self.problem.data.iter().flat_map(OneOrMany::as_slice);
        files.map(|file| self.resolve(file)).collect()
    }

    /// A file that the spec names, relative to the spec.
    fn resolve(&self, file: &Path) -> PathBuf {
        self.path
            .as_deref()
            .and_then(Path::parent)
            .map_or_else(|| file.into(), |folder| folder.join(file))
    }
}

/// A spec that was copied from Markdown, without its fences but with the same line numbers.
fn without_fences(text: String) -> String {
    let start = text.trim_start();
    match start.trim_end().strip_suffix("```").filter(|_| start.starts_with("```")) {
        Some(rest) => format!("{}#{rest}", &text[..text.len() - start.len()]),
        None => text,
    }
}

/// Whether the first lines hold values, with no heading and few keys.
fn is_data(text: &str) -> bool {
    let lines = text.lines().map(str::trim).filter(|it| !it.is_empty() && !it.starts_with('#'));
    let lines: Vec<_> = lines.take(1000).collect();
    let is_setting =
        |line: &&str| line.starts_with(['[', '{']) || line.contains('=') || line.contains(": ");
    lines.iter().any(|line| line.contains(|c: char| c.is_ascii_digit()) || line.contains(','))
        && 2 * lines.iter().copied().filter(is_setting).count() < lines.len()
        && !lines.iter().any(|line| line.starts_with('[') || line.starts_with("problem"))
}

/// A message of serde's, with the nearest known name if one was misspelt.
fn advice_on(message: &str) -> String {
    let message = message.trim_end();
    // It writes "unknown field `x`, expected one of `a`, `b`".
    let mut quoted = message.split('`').skip(1).step_by(2);
    let nearest = quoted
        .next()
        .filter(|_| message.starts_with("unknown"))
        .and_then(|name| nearest_name(name, quoted));
    match nearest {
        Some(name) => format!("{message}; did you mean `{name}`?"),
        None if message.starts_with("invalid type: sequence") => {
            format!(
                "{message}; to try several values, list them under [sweep], as in \"network.agents\" = [10, 20]"
            )
        }
        None => message.into(),
    }
}

/// The line, the cause, any advice, and the line's text.
fn describe(error: &toml::de::Error, text: &str) -> String {
    let message = advice_on(error.message());
    let Some(before) = error.span().and_then(|span| text.get(..span.start)) else {
        return format!(": {message}");
    };
    let line = before.matches('\n').count();
    // A word processor or a web page leaves characters that look right.
    let stray = text[before.len()..].chars().next().filter(|it| "\u{a0}“”‘’−–".contains(*it));
    let advice = stray
        .map_or(String::new(), |it| format!("; retype the character U+{:04X} in ASCII", it as u32));
    let shown: String = text.lines().nth(line).unwrap_or_default().chars().take(120).collect();
    format!(", line {}: {message}{advice}\n  | {shown}", line + 1)
}
