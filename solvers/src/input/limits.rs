//! Sizes past which input is refused, so that a damaged file cannot exhaust memory.

/// Bytes in one file, both before and after decompression.
pub(super) const MAX_BYTES: u64 = 1 << 30;
/// Cells in a row, which is also the largest LIBSVM index.
pub(super) const MAX_COLUMNS: usize = 5_000_000;
/// Numbers stored for a table, over all its files.
pub(super) const MAX_VALUES: usize = 200_000_000;
/// Edges in an edge list, repeats included.
pub(super) const MAX_EDGES: usize = 10_000_000;
