//! GPDA.
