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
