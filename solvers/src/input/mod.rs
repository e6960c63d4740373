//! Readers of data and graph files.
//!
//! Encodings, separators and formats are detected from the content, never from the file's name.
//! Whatever a reader skips or infers is stated in the `summary` of its result.

mod dense;
mod edges;
mod error;
mod libsvm;
mod limits;
mod number;
mod records;
mod summary;
mod table;
mod targets;
mod text;

pub use edges::{EdgeList, read_edges};
pub use error::InputError;
pub use number::Decimal;
pub use table::{Table, TableOptions, Target, read_tables};
pub use text::read_text;
