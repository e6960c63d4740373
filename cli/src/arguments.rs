//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use proxnet_reproductions::Scale;

use crate::spec::{DecimalMark, LossName, PenaltySpec, SplitName, Topology};

const EXAMPLES: &str = "Examples:
  proxnet report
  proxnet verify prox-pda/eq-14 --cases 10000
  proxnet solve --data data/wdbc.csv --loss logistic --standardize --penalty l2:0.01 --graph data/karate.edges
  proxnet compare examples/compare.toml

Exit status: 0 success; 1 a run diverged or missed its tolerance, or a check came out otherwise
than recorded; 2 bad input; 130 interrupted.";

/// Solve, verify and reproduce distributed nonconvex optimisation.
#[derive(Parser)]
#[command(name = "proxnet", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Common {
    /// Print one JSON document on standard output, and nothing else
    #[arg(long, global = true)]
    pub json: bool,
    /// The most threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Where files go [default: reports/latest for reports; solve and bounds write none]
    #[arg(long, global = true, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check every claim, rerun every experiment, and write one site
    Report {
        #[command(flatten)]
        checks: CheckOptions,
        #[command(flatten)]
        experiments: ExperimentOptions,
        #[command(flatten)]
        seed: Seed,
    },
    /// Check claims on random instances
    Verify {
        /// Claims or papers, as `proxnet list` names them [default: all]
        #[arg(value_name = "ID")]
        ids: Vec<String>,
        #[command(flatten)]
        checks: CheckOptions,
        #[command(flatten)]
        seed: Seed,
    },
    /// Rerun the papers' numerical sections
    Reproduce {
        /// Experiments or papers, as `proxnet list` names them [default: all]
        #[arg(value_name = "ID")]
        ids: Vec<String>,
        #[command(flatten)]
        experiments: ExperimentOptions,
        #[command(flatten)]
        seed: Seed,
    },
    /// Run one algorithm on a spec or a data file
    Solve(Box<SolveOptions>),
    /// Run all of a spec's algorithms and plot them together
    Compare {
        /// The spec
        #[arg(value_name = "SPEC.toml")]
        spec: PathBuf,
    },
    /// Show the proved parameter ranges of a spec's algorithms beside the measured edge of stability
    Bounds {
        /// The spec
        #[arg(value_name = "SPEC.toml")]
        spec: PathBuf,
    },
    /// List the algorithms, losses, penalties, topologies, claims and experiments
    List,
}

#[derive(Args)]
pub struct Seed {
    /// The seed of all random draws
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,
}

#[derive(Args)]
pub struct CheckOptions {
    /// Random instances for each claim
    #[arg(long, value_name = "N", default_value_t = 300, value_parser = value_parser!(u32).range(1..))]
    pub cases: u32,
}

#[derive(Args)]
pub struct ExperimentOptions {
    /// `quick` takes seconds; `paper` uses the papers' own sizes and trial counts
    #[arg(long, value_name = "quick|paper", default_value_t = Scale::Quick)]
    pub scale: Scale,
    /// The picture for dictionary learning [default: the built-in camera.png]
    #[arg(long, value_name = "FILE")]
    pub image: Option<PathBuf>,
    /// A table of samples by genes for sonata/genes [default: synthetic data]
    #[arg(long, value_name = "FILE")]
    pub genes: Option<PathBuf>,
    /// A column of that table to leave out, such as a label: its name, or its number from 1
    #[arg(long, value_name = "COLUMN", requires = "genes")]
    pub target: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Backend {
    /// Threads of this process
    Local,
    /// Ranks of an MPI job; not in this build
    Mpi,
}

#[derive(Args)]
pub struct SolveOptions {
    /// A spec, in place of --data and the options of the problem
    #[arg(
        value_name = "SPEC.toml",
        required_unless_present = "data",
        conflicts_with = "ProblemOptions"
    )]
    pub spec: Option<PathBuf>,
    /// The algorithm, or which of the spec's to run [default: one that suits the problem]
    #[arg(long, value_name = "NAME")]
    pub algorithm: Option<String>,
    /// Stop when stationarity and consensus error are this small; 0 runs all the iterations [default: 1e-8]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    pub tolerance: Option<f64>,
    /// The most iterations [default: 1000000]
    #[arg(long, value_name = "K")]
    pub iterations: Option<u64>,
    /// The seed of the start and of random graphs [default: 1]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// Check the claims that apply at every iteration
    #[arg(long)]
    pub certify: bool,
    /// Where the agents run
    #[arg(long, value_enum, default_value_t = Backend::Local)]
    pub backend: Backend,
    #[command(flatten)]
    pub problem: ProblemOptions,
}

#[derive(Args)]
#[command(next_help_heading = "The problem, without a spec")]
pub struct ProblemOptions {
    /// A CSV, TSV or LIBSVM file, gzipped or not
    #[arg(long, value_name = "FILE", requires = "loss")]
    pub data: Option<PathBuf>,
    /// The loss of a row
    #[arg(long, value_enum)]
    pub loss: Option<LossName>,
    /// The target's name, or its number from 1 [default: the last column]. For pca, a column to leave out
    #[arg(long, value_name = "COLUMN")]
    pub target: Option<String>,
    /// The number of agents [default: the graph's nodes, or 10]
    #[arg(long, value_name = "N")]
    pub agents: Option<usize>,
    /// The shape of the network [default: ring]
    #[arg(long, value_enum, value_name = "NAME", conflicts_with = "graph")]
    pub topology: Option<Topology>,
    /// An edge list
    #[arg(long, value_name = "FILE")]
    pub graph: Option<PathBuf>,
    /// A penalty, such as l2:0.01
    #[arg(long, value_name = "KIND:WEIGHT")]
    pub penalty: Option<PenaltySpec>,
    /// Give each feature mean 0 and variance 1
    #[arg(long)]
    pub standardize: bool,
    /// Add an unpenalised constant term, as the last entry of the solution
    #[arg(long)]
    pub intercept: bool,
    /// How rows are dealt to agents [default: in-order]
    #[arg(long, value_enum)]
    pub split: Option<SplitName>,
    /// The decimal mark, where the file leaves it open
    #[arg(long, value_enum)]
    pub decimal: Option<DecimalMark>,
    /// Whether the first row holds names, where the file leaves it open
    #[arg(long, value_name = "yes|no", value_parser = clap::builder::BoolishValueParser::new())]
    pub header: Option<bool>,
}
