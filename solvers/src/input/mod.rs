//! Readers of data and graph files.
