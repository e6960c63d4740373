//! Choices that draw every alternative and keep one.
//!
//! Unlike proptest's unions they do not fork the random stream, and each later draw reads the same
//! words whichever is kept. So the search can change one choice and leave the rest of an instance.

use proptest::prelude::*;

/// One of two strategies, each with its weight. It shrinks toward the first.
pub fn either<S: Strategy>(
    (first_weight, first): (u8, S),
    (second_weight, second): (u8, impl Strategy<Value = S::Value>),
) -> impl Strategy<Value = S::Value> {
    let total = (u32::from(first_weight) + u32::from(second_weight)).max(1);
    (0..total, first, second)
        .prop_map(move |(pick, a, b)| if pick < u32::from(first_weight) { a } else { b })
}

/// Half of them `None`.
pub(crate) fn optional<S: Strategy>(values: S) -> impl Strategy<Value = Option<S::Value>> {
    (any::<bool>(), values).prop_map(|(present, value)| present.then_some(value))
}

/// [`either`] with the syntax of `prop_oneof!`.
macro_rules! one_of {
    ($weight:literal => $first:expr, $other:literal => $second:expr $(,)?) => {
        $crate::instances::either(($weight, $first), ($other, $second))
    };
    ($weight:literal => $first:expr, $($other:literal => $rest:expr),+ $(,)?) => {
        $crate::instances::either(($weight, $first), (0 $(+ $other)+, one_of![$($other => $rest),+]))
    };
    ($($each:expr),+ $(,)?) => { one_of![$(1 => $each),+] };
}

pub(crate) use one_of;
