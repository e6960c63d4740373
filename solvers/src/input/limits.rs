//! Sizes past which input is refused, so that a damaged file cannot exhaust memory.

/// Bytes held at once: a pipe, a spec, an edge list, or one line of a table.
pub(super) const MAX_BYTES: usize = 1 << 30;
/// Cells in a row, which is also the largest LIBSVM index.
pub(super) const MAX_COLUMNS: usize = 5_000_000;
/// Rows of one file, which are numbered in 32 bits.
pub(super) const MAX_ROWS: usize = 4_000_000_000;
/// Numbers of a table that one process stores.
pub(super) const MAX_VALUES: usize = 500_000_000;
/// Edges in an edge list, repeats included.
pub(super) const MAX_EDGES: usize = 10_000_000;
