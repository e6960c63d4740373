//! NESTT.
