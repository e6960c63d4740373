//! The second-order test of a stationary point.
