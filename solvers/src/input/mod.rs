//! Readers of data and graph files.
//!
//! Encodings, separators and formats are detected from the content, never from the file's name.
//! Whatever a reader skips or infers is stated in the `summary` of its result.

mod agreement;
mod data_file;
mod dealing;
mod dense;
mod dialect;
mod edges;
mod error;
mod foreign;
mod in_memory;
mod labels;
mod libsvm;
mod limits;
mod loading;
mod npy;
mod number;
mod quotes;
mod record;
mod records;
mod schema;
mod shards;
mod source;
mod store;
mod summary;
mod table;
mod text;

pub use edges::{EdgeList, EdgeOptions, NodeOrder, read_edges, read_edges_with};
pub use error::InputError;
pub use number::Decimal;
pub use shards::{Shards, read_partitioned, read_shards};
pub use table::{Table, TableOptions, Target, read_tables};
pub use text::{read_document, read_text};
