//! The command line.

mod bounds;
mod compare;
mod examples;
mod parameters;
mod problem;
mod prove;
mod report;
mod solve;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};

pub use self::bounds::*;
pub use self::compare::*;
pub use self::parameters::ParameterOptions;
pub use self::problem::*;
pub use self::prove::ProveOptions;
pub use self::report::*;
pub use self::solve::*;

/// Solve, verify and reproduce distributed nonconvex optimisation.
#[derive(Parser)]
#[command(name = "proxnet", version, after_help = examples::OVERVIEW)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
    /// As they were typed, after the program's name.
    #[arg(skip)]
    pub words: Vec<OsString>,
}

impl Arguments {
    pub fn of(words: Vec<OsString>) -> Result<Self, clap::Error> {
        let parsed = Self::try_parse_from(&words)?;
        Ok(Self { words: words.into_iter().skip(1).collect(), ..parsed })
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum FigureFormat {
    /// SVG alone
    Svg,
    /// Vector PDF with embedded fonts, beside each SVG
    Pdf,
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
    /// Where files go [default: reports/latest for reports, reports/latest/compare for compare; solve, bounds and prove write none]
    #[arg(long, global = true, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The format of the figures that are written
    #[arg(long, global = true, value_enum, value_name = "FORMAT", default_value_t = FigureFormat::Svg)]
    pub figures: FigureFormat,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check every claim, rerun every experiment, and write one site
    #[command(after_help = examples::REPORT)]
    Report {
        #[command(flatten)]
        checks: CheckOptions,
        #[command(flatten)]
        experiments: ExperimentOptions,
        #[command(flatten)]
        seed: Seed,
    },
    /// Check claims on random instances
    #[command(after_help = examples::VERIFY)]
    Verify(VerifyOptions),
    /// Rerun the papers' numerical sections
    #[command(after_help = examples::REPRODUCE)]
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
    #[command(after_help = examples::SOLVE)]
    Solve(Box<SolveOptions>),
    /// Run several algorithms on the same trials, or on each cell of a sweep, and plot and tabulate their costs
    #[command(after_help = examples::COMPARE)]
    Compare(Box<CompareOptions>),
    /// Show the proved parameter ranges of a spec's algorithms beside the measured edge of stability
    #[command(after_help = examples::BOUNDS)]
    Bounds(BoundsOptions),
    /// Prove that methods converge for all smooth functions, find where they fail, or check a certificate
    #[command(after_help = examples::PROVE)]
    Prove(ProveOptions),
    /// List the algorithms, losses, penalties, topologies, claims and experiments
    #[command(after_help = examples::LIST)]
    List,
}
