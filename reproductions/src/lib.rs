//! Numerical sections of the papers, regenerated as reports.

pub mod report;
