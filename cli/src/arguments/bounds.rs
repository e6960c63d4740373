//! The options of `bounds`.

use std::path::PathBuf;

use clap::Args;

#[derive(Args)]
pub struct BoundsOptions {
    /// The spec. If it names no algorithm, every one that applies is examined
    #[arg(value_name = "SPEC.toml")]
    pub spec: PathBuf,
    /// Leave out the edge and the best value, which take about 20 runs for each algorithm
    #[arg(long)]
    pub proved_only: bool,
}
