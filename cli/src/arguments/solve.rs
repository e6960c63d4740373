//! The options of `solve`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::{ParameterOptions, ProblemOptions};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Backend {
    /// Threads of this process
    Local,
    /// Ranks of an MPI job, under mpirun; it needs a build with `--features mpi`
    Mpi,
}

#[derive(Args)]
pub struct SolveOptions {
    /// A spec, in place of --data. The options override its keys
    #[arg(value_name = "SPEC.toml", required_unless_present = "data")]
    pub spec: Option<PathBuf>,
    /// The algorithm, or which of the spec's to run [default: one that suits the problem]
    #[arg(long, value_name = "NAME")]
    pub algorithm: Option<String>,
    #[command(flatten)]
    pub parameters: ParameterOptions,
    /// Stop when stationarity and consensus error are this small, in your units and in scaled ones; 0 runs all the iterations [default: 1e-8]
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
    pub checkpoints: CheckpointOptions,
    #[command(flatten)]
    pub problem: ProblemOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Checkpoints")]
pub struct CheckpointOptions {
    /// Keep the state of the run in this folder
    #[arg(long, value_name = "DIR")]
    pub checkpoint: Option<PathBuf>,
    /// Continue from the folder's checkpoint, if it has one
    #[arg(long, requires = "checkpoint", conflicts_with = "certify")]
    pub resume: bool,
    /// The time between saves [default: 1, or as much more as keeps saving under 2% of the run]
    #[arg(long, value_name = "SECONDS", requires = "checkpoint", value_parser = seconds)]
    pub checkpoint_every: Option<Duration>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    duration.ok_or("expected a number of seconds, at least 0")
}
