//! The errors-in-variables loss.
