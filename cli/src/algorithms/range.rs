//! A method's main parameter, and the theory's limits on it.

use std::f64::consts::LN_10;

use proxnet_solvers::Error;
use proxnet_theory::sonata::Magnitude;
use serde_json::Value;

use crate::spec::{AlgorithmSpec, Setup};

pub struct Knob {
    pub parameter: &'static str,
    /// True for a step, false for a penalty.
    pub larger_is_bolder: bool,
    /// The theory's limits on it, given the entry's other parameters, or why there are none.
    pub proved: fn(&AlgorithmSpec, &Setup) -> Result<ProvedRange, Error>,
}

impl Knob {
    /// The keys that fix the main `parameter`: itself, and NESTT's list of penalties, which overrides it.
    pub fn keys_fixing(parameter: &str) -> [&str; 2] {
        [parameter, "eta"]
    }
}

pub struct ProvedRange {
    /// The boldest value that a theorem covers.
    pub limit: Limit,
    /// The same by the paper's formula as printed.
    pub printed: Option<Limit>,
    /// The constants that went in.
    pub constants: Value,
    /// What a reader must know to compare it with the measured values.
    pub remark: Option<String>,
}

impl ProvedRange {
    pub(super) fn new(limit: impl Into<Limit>, constants: Value) -> Self {
        Self { limit: limit.into(), printed: None, constants, remark: None }
    }

    pub(super) fn with_printed(self, printed: impl Into<Limit>) -> Self {
        Self { printed: Some(printed.into()), ..self }
    }

    pub(super) fn with_remark(self, remark: String) -> Self {
        Self { remark: Some(remark), ..self }
    }
}

/// The end of a range, which may be too small for an `f64`.
#[derive(Clone, Copy)]
pub enum Limit {
    Number(f64),
    Tiny(Magnitude),
}

impl Limit {
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number),
            Self::Tiny(_) => None,
        }
    }

    pub fn log10(self) -> f64 {
        match self {
            Self::Number(number) => number.log10(),
            Self::Tiny(magnitude) => magnitude.ln() / LN_10,
        }
    }
}

impl From<f64> for Limit {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<Magnitude> for Limit {
    fn from(magnitude: Magnitude) -> Self {
        magnitude.to_f64().map_or(Self::Tiny(magnitude), Self::Number)
    }
}
