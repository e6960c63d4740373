//! Finds the separator, the header and the columns of a delimited table from its first rows.

use std::path::Path;

use super::header::{Sample, counts_rows, tail};
use crate::input::number::is_number;
use crate::input::records::{Record, Records, Separator};
use crate::input::schema::Columns;
use crate::input::summary::Notes;
use crate::input::{Decimal, InputError, TableOptions};

/// Fewer rows could count up by chance.
const MIN_COUNTED_ROWS: usize = 5;

/// Where the data of one file is.
pub(in crate::input) struct Layout {
    pub separator: Separator,
    /// Rows above this line are titles or the header.
    pub first_line: usize,
    /// Cells in each row.
    pub width: usize,
    pub columns: Columns,
    /// Positions with neither a name nor values.
    pub blank_columns: Vec<usize>,
    /// The decimal mark, once it is known.
    pub decimal: Option<Decimal>,
}

impl Layout {
    pub fn detect(
        path: &Path,
        text: &str,
        options: &TableOptions,
        notes: &mut Notes,
    ) -> Result<Self, InputError> {
        let (separator, rows) = choose_separator(path, text, options.decimal)?;
        let no_data = || InputError::no_rows(path);
        if rows.is_empty() {
            return Err(no_data());
        }
        let sample = Sample::new(path, separator, &rows);
        let (titles, has_header) = sample.find_header(options.header)?;
        for title in &rows[..titles] {
            title.require_one_line(path)?;
        }
        notes.skip(titles, "title line");
        let body = &rows[titles + usize::from(has_header)..];
        let first = body.first().ok_or_else(no_data)?;
        let header = if has_header {
            Some(rows[titles].clone())
        } else if options.header != Some(false) {
            sample
                .commented_header(text, first)
                .inspect(|_| notes.remark("column names taken from a comment"))
        } else {
            None
        };

        let mut names: Vec<String> = Vec::new();
        if let Some(header) = &header {
            if sample.omits_row_names(header) {
                names.push(String::new());
            }
            names.extend(
                header
                    .cells()
                    .take(header.width().max(sample.width))
                    .map(|name| name.replace('\n', " ")),
            );
            if names.len() < sample.width {
                return Err(sample.short_header(header));
            }
        }
        let width = names.len().max(sample.width);
        let is_blank = |&column: &usize| {
            names.get(column).is_none_or(String::is_empty)
                && body.iter().all(|row| row.cell(column).is_empty())
        };
        let (blank_columns, mut columns): (Vec<_>, Vec<_>) = (0..width).partition(is_blank);
        notes.skip(blank_columns.len(), "empty column");
        // pandas leaves every level of an index unnamed, but names one that was read back and saved
        // again. If only the target has a name, the later unnamed columns are its features.
        let names_features = names.iter().filter(|name| !name.is_empty()).count() > 1;
        let is_index = |&(order, &column): &(usize, &usize)| {
            let name = names.get(column);
            name.is_some_and(|name| {
                ((order == 0 || names_features) && name.is_empty())
                    || name.starts_with("Unnamed: 0")
            })
        };
        let candidates = columns.iter().take(columns.len().saturating_sub(1));
        let indices = candidates.enumerate().take_while(is_index).count();
        columns.drain(..indices);
        notes.skip(indices, "unnamed index column");
        let names = header
            .map(|_| columns.iter().map(|&column| std::mem::take(&mut names[column])).collect());
        let (mut columns, decimal) = (Columns { positions: columns, names }, options.decimal);
        columns.ignore(path, &options.ignore, notes)?;
        if let Some(&column) = columns.positions.first()
            && body.len() >= MIN_COUNTED_ROWS
            && counts_rows(body.iter(), column)
        {
            notes.remark(format!(
                "column {0} counts the rows, so if it is an index, give --ignore {0} (problem.ignore in a spec)",
                column + 1
            ));
        }
        Ok(Self { separator, first_line: first.line, width, columns, blank_columns, decimal })
    }

    pub fn description(&self) -> String {
        let article = if self.columns.names.is_some() { "with a" } else { "no" };
        format!("{}, {article} header", self.separator.description())
    }
}

/// Of the separators that split most rows, the one that leaves the fewest cells that are not numbers.
fn choose_separator(
    path: &Path,
    text: &str,
    decimal: Option<Decimal>,
) -> Result<(Separator, Vec<Record>), InputError> {
    let mut candidates = Vec::new();
    for separator in Separator::ALL {
        let rows = Records::new(path, text, separator).sample()?;
        let body = tail(&rows);
        let splits = 2 * body.iter().filter(|row| row.len() > 1).count() >= body.len().max(1);
        let text_cells = body
            .iter()
            .flat_map(Record::cells)
            .filter(|cell| !cell.is_empty() && !is_number(cell))
            .count();
        let cuts_numbers = separator == Separator::Comma
            && decimal == Some(Decimal::Comma)
            && !body.iter().flat_map(Record::cells).any(|cell| cell.contains(','))
            && body.iter().all(|row| row.len() <= 2);
        // A fixed-point mean, since a stray quote can shorten one separator's sample.
        let text_per_row = 1000 * text_cells / body.len().max(1);
        candidates.push(((!splits || cuts_numbers, cuts_numbers, text_per_row), separator, rows));
    }
    let best = candidates.into_iter().min_by_key(|(rank, ..)| *rank);
    Ok(best.map_or((Separator::Comma, Vec::new()), |(_, separator, rows)| (separator, rows)))
}
