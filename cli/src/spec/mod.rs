//! The spec file, and the problem, network and start that it describes.

mod algorithm;
mod copies;
mod data;
mod fingerprint;
mod form;
mod network;
mod penalty;
mod problem;
mod resolved;
mod run;
mod setup;
mod topology;
mod values;

use std::path::{Path, PathBuf};

use proxnet_solvers::input::read_text;
use serde::Deserialize;

pub use algorithm::{AlgorithmSpec, Tuning};
pub use data::Variables;
pub use fingerprint::Fingerprint;
pub use form::Form;
pub use network::NodeOrderName;
pub use penalty::{PENALTIES, PenaltySpec};
pub use problem::{DecimalMark, LossName, SplitName};
pub use resolved::parameter_table;
pub use run::RunSpec;
pub use setup::Setup;
pub use topology::Topology;

use self::network::NetworkSpec;
use self::problem::ProblemSpec;
use self::values::OneOrMany;
use crate::arguments::ProblemOptions;
use crate::failure::{Failure, nearest};

/// The version of specs, and of the files that commands write.
pub const FORMAT_VERSION: u32 = 1;

const DEFAULT_SEED: u64 = 1;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spec {
    #[serde(default, rename = "format_version")]
    _format_version: u32,
    pub seed: Option<u64>,
    problem: ProblemSpec,
    #[serde(default)]
    network: NetworkSpec,
    #[serde(default)]
    pub algorithms: Vec<AlgorithmSpec>,
    #[serde(default)]
    pub run: RunSpec,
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
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let text = read_text(path).map_err(Failure::input)?;
        let located = |error: toml::de::Error| {
            Failure::input(format!("{}{}", path.display(), describe(&error, &text)))
        };
        if let Some(version) = toml::from_str::<Version>(&text)
            .map_err(located)?
            .format_version
            .filter(|&version| version != FORMAT_VERSION)
        {
            return Err(Failure::input(format!(
                "{}: `format_version` is {version}, but this proxnet reads {FORMAT_VERSION}",
                path.display()
            )));
        }
        Ok(Self { path: Some(path.into()), ..toml::from_str(&text).map_err(located)? })
    }

    pub fn from_options(options: ProblemOptions) -> Result<Self, Failure> {
        let (Some(data), Some(loss)) = (options.data, options.loss) else {
            return Err(Failure::input("give a spec, or --data and --loss"));
        };
        let problem = ProblemSpec {
            loss,
            data: Some(OneOrMany::One(data)),
            target: options.target.map(problem::Column::Name),
            ignore: (!options.ignore.is_empty()).then(|| {
                OneOrMany::Many(options.ignore.into_iter().map(problem::Column::Name).collect())
            }),
            standardize: options.standardize,
            intercept: options.intercept,
            split: options.split,
            decimal: options.decimal,
            header: options.header,
            index_base: options.index_base,
            penalty: options.penalty,
            constraint: None,
            lipschitz: None,
            partial_consensus: None,
            subspace: None,
            agents: Vec::new(),
        };
        let network = NetworkSpec {
            agents: options.agents,
            topology: options.topology,
            file: options.graph,
            directed: options.directed,
            header: options.graph_header,
            node_order: options.node_order,
            ..NetworkSpec::default()
        };
        Ok(Self {
            _format_version: FORMAT_VERSION,
            seed: None,
            problem,
            network,
            algorithms: Vec::new(),
            run: RunSpec::default(),
            path: None,
        })
    }

    pub fn seed(&self) -> u64 {
        self.seed.unwrap_or(DEFAULT_SEED)
    }

    pub fn set_split(&mut self, split: SplitName) {
        self.problem.split = Some(split);
    }

    pub fn is_pca(&self) -> bool {
        self.problem.loss == LossName::Pca
    }

    pub fn states_lipschitz(&self) -> bool {
        self.problem.lipschitz.is_some()
    }

    /// Where `key` stands, for a message.
    pub fn place(&self, key: &str) -> String {
        self.path.as_ref().map_or_else(|| key.into(), |path| format!("{}: {key}", path.display()))
    }

    /// The files that the spec is read from and names.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let graph = self.network.file.as_ref().map(|file| self.resolve(file));
        self.data_files().into_iter().chain(graph).chain(self.path.clone()).collect()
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

/// The line, the cause, the nearest known name if one was misspelt, and the line's text.
fn describe(error: &toml::de::Error, text: &str) -> String {
    let message = error.message().trim_end();
    // serde writes "unknown field `x`, expected one of `a`, `b`".
    let mut quoted = message.split('`').skip(1).step_by(2);
    let advice = quoted
        .next()
        .filter(|_| message.starts_with("unknown"))
        .and_then(|name| nearest(name, quoted));
    let advice = advice.map_or_else(String::new, |name| format!("; did you mean `{name}`?"));
    let Some(before) = error.span().and_then(|span| text.get(..span.start)) else {
        return format!(": {message}{advice}");
    };
    let line = before.matches('\n').count();
    let shown: String = text.lines().nth(line).unwrap_or_default().chars().take(120).collect();
    format!(", line {}: {message}{advice}\n  | {shown}", line + 1)
}
