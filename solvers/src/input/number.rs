//! Numbers as people write them.

use super::error::quoted;

/// The mark between the whole and the fractional part of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// As in `1234.5` or `1,234.5`.
    Point,
    /// As in `1234,5` or `1.234,5`.
    Comma,
}

pub(super) const DECIMAL_OPTION: &str =
    "--decimal point or --decimal comma (problem.decimal in a spec)";

impl Decimal {
    fn marks(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

/// Parses cells, reusing one buffer for those that need respelling.
pub(super) struct NumberParser {
    decimal: Decimal,
    buffer: String,
    /// Whether any number had its thousands grouped.
    pub saw_thousands: bool,
}

impl NumberParser {
    pub fn new(decimal: Decimal) -> Self {
        Self { decimal, buffer: String::new(), saw_thousands: false }
    }

    /// The cell's value, if it is a finite number.
    #[inline]
    pub fn parse(&mut self, cell: &str) -> Option<f64> {
        short_decimal(cell.as_bytes(), self.decimal.marks().0 as u8)
            .or_else(|| self.parse_any(cell))
    }

    fn parse_any(&mut self, cell: &str) -> Option<f64> {
        let plain = match self.decimal {
            Decimal::Point => cell.parse().ok(),
            Decimal::Comma => None,
        };
        plain.or_else(|| self.respell(cell)).filter(|value| value.is_finite())
    }

    fn respell(&mut self, cell: &str) -> Option<f64> {
        let (mark, other_mark) = self.decimal.marks();
        let is_grouping =
            |c| c == other_mark || matches!(c, ' ' | '\u{a0}' | '\u{202f}' | '\'' | '’');
        let unsigned = cell.trim_start_matches(['+', '-', '−']);
        let (whole, fraction) = unsigned.split_once(mark).unwrap_or((unsigned, ""));
        let grouped = unsigned.contains(is_grouping);
        if grouped && (fraction.contains(is_grouping) || !in_threes(whole.split(is_grouping))) {
            return None;
        }
        self.buffer.clear();
        self.buffer.extend(cell.chars().filter(|&c| !is_grouping(c)).map(|c| match c {
            '−' => '-',
            // Fortran writes 1.5D+03.
            'D' if !fraction.is_empty() => 'e',
            c if c == mark => '.',
            c => c,
        }));
        let value = self.buffer.parse().ok()?;
        self.saw_thousands |= grouped;
        Some(value)
    }

    /// Why `parse` refused the cell, and what to do.
    pub fn complaint(&self, cell: &str) -> String {
        let value = quoted(cell);
        if cell.is_empty() {
            "the value is missing; fill it in or remove the row".into()
        } else if is_missing(cell) {
            format!("{value} is missing or not finite; give a finite number or remove the row")
        } else if is_number(cell) {
            let mark = self.decimal.marks().0;
            format!(
                "{value} does not fit the decimal mark '{mark}'; use one mark throughout, and name it with {DECIMAL_OPTION}"
            )
        } else {
            format!(
                "{value} is not a number; write it like -12{}5, or remove the row or column",
                self.decimal.marks().0
            )
        }
    }
}

/// A signed number of up to 15 digits with no exponent. The digits and the power of ten are both
/// exact, so their quotient is correctly rounded (Clinger, 1990).
#[inline]
fn short_decimal(cell: &[u8], mark: u8) -> Option<f64> {
    const POWERS: [f64; 15] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
    let is_negative = *cell.first()? == b'-';
    let unsigned = &cell[usize::from(is_negative)..];
    if unsigned.len() > POWERS.len() || !unsigned.first()?.is_ascii_digit() {
        return None;
    }
    let (mut digits, mut decimals) = (0_i64, None);
    for (at, &byte) in unsigned.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits.wrapping_mul(10).wrapping_add((byte - b'0').into()),
            _ if byte == mark && decimals.is_none() => decimals = Some(unsigned.len() - 1 - at),
            _ => return None,
        }
    }
    let size = digits as f64 / POWERS[decimals.unwrap_or(0)];
    Some(f64::from_bits(size.to_bits() | u64::from(is_negative) << 63))
}

fn in_threes<'a>(mut groups: impl Iterator<Item = &'a str>) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| {
        (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0')
    }) && groups.all(|group| group.len() == 3 && digits(group))
}

/// The cell's value with a decimal point, and with a decimal comma.
pub(super) fn readings(cell: &str) -> [Option<f64>; 2] {
    [Decimal::Point, Decimal::Comma].map(|decimal| NumberParser::new(decimal).parse(cell))
}

/// Whether the cell is a finite number with either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    // A bare trailing comma is a separator, as in "1, 2" split at its spaces.
    !cell.ends_with(',')
        && [Decimal::Point, Decimal::Comma]
            .into_iter()
            .any(|decimal| NumberParser::new(decimal).parse(cell).is_some())
}

/// Whether the cell is empty, not finite, or a usual stand-in for a missing value.
pub(super) fn is_missing(cell: &str) -> bool {
    ["", "?", "NA", "N/A", "<NA>", "NULL"].iter().any(|word| cell.eq_ignore_ascii_case(word))
        || cell.parse().is_ok_and(|value: f64| !value.is_finite())
        || starts_with_spreadsheet_error(cell)
}

/// Whether the cell is text that could name a column.
pub(super) fn is_name(cell: &str) -> bool {
    !is_number(cell) && !is_missing(cell)
}

pub(super) fn starts_with_spreadsheet_error(text: &str) -> bool {
    const ERRORS: [&str; 9] =
        ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!", "SPILL!", "WERT!"];
    text.strip_prefix('#').is_some_and(|rest| ERRORS.iter().any(|error| rest.starts_with(error)))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::short_decimal;

    #[test]
    fn short_decimals_have_the_bits_of_the_standard_parser() {
        let rng = &mut crate::random::stream(1, 0, "decimals");
        let mut taken = 0;
        for _ in 0..100_000 {
            let length = rng.random_range(0..18);
            let cell: String = (0..length)
                .map(|_| char::from(b"01234567899.-"[rng.random_range(0..13)]))
                .collect();
            if let Some(value) = short_decimal(cell.as_bytes(), b'.') {
                assert_eq!(Ok(value.to_bits()), cell.parse().map(f64::to_bits), "{cell}");
                taken += 1;
            }
        }
        assert!(taken > 30_000, "{taken}");
    }
}
