//! The options of `compare`.

use std::path::PathBuf;

use clap::Args;

#[derive(Args)]
pub struct CompareOptions {
    /// The spec
    #[arg(value_name = "SPEC.toml")]
    pub spec: PathBuf,
}
