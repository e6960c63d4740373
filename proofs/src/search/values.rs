//! Searching among values of four significant digits.

use proxnet_solvers::algorithms::MainParameter;

pub(super) fn with_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

pub(super) fn rounded(value: f64) -> f64 {
    with_digits(value, 4)
}

/// A value that `holds` and a bolder one that does not, within a factor of 1e14 of the `guess`.
pub(super) fn bracket(
    main: MainParameter,
    guess: f64,
    mut holds: impl FnMut(f64) -> bool,
) -> Option<[f64; 2]> {
    let mut near = rounded(guess);
    let is_safe = holds(near);
    for _ in 0..16 {
        let far = rounded(main.bolder(near, if is_safe { 8.0 } else { 0.125 }));
        if holds(far) != is_safe {
            return Some(if is_safe { [near, far] } else { [far, near] });
        }
        near = far;
    }
    None
}

/// Narrows such a pair until their ratio is within `width`.
pub(super) fn bisect(
    mut ends: [f64; 2],
    width: f64,
    mut holds: impl FnMut(f64) -> bool,
) -> [f64; 2] {
    loop {
        let middle = rounded(ends[0].sqrt() * ends[1].sqrt());
        if ends.contains(&middle) || (ends[0] / ends[1]).ln().abs() <= width.ln() {
            return ends;
        }
        ends[usize::from(!holds(middle))] = middle;
    }
}
