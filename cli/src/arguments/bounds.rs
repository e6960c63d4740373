//! The options of `bounds`.

use std::path::PathBuf;

use clap::Args;

use super::{ParameterOptions, ProblemOptions};

#[derive(Args)]
pub struct BoundsOptions {
    /// A spec, in place of --data. The options override its keys
    #[arg(value_name = "SPEC.toml", required_unless_present = "data")]
    pub spec: Option<PathBuf>,
    /// The algorithm [default: those of the spec, or every one that applies]
    #[arg(long, value_name = "NAME")]
    pub algorithm: Option<String>,
    #[command(flatten)]
    pub parameters: ParameterOptions,
    /// Leave out the edge and the best value, which take about 20 runs for each algorithm
    #[arg(long)]
    pub proved_only: bool,
    #[command(flatten)]
    pub problem: ProblemOptions,
}
