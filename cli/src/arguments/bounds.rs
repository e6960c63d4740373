//! The options of `bounds`.

use std::path::PathBuf;

use clap::Args;

#[derive(Args)]
pub struct BoundsOptions {
    /// The spec
    #[arg(value_name = "SPEC.toml")]
    pub spec: PathBuf,
}
