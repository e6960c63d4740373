//! The library, used as a program would.

mod comparison;
mod equations;
mod proofs;
mod ranks;
mod registry;
mod units;

use std::path::{Path, PathBuf};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}
