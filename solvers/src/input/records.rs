//! From text to rows of cells.

use std::io::{Cursor, SeekFrom};
use std::path::Path;

use csv::StringRecord;

use super::InputError;
use super::limits::MAX_COLUMNS;
use super::number::starts_with_spreadsheet_error;
use super::summary::Notes;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    Tab,
    Semicolon,
    Comma,
    Whitespace,
}

impl Separator {
    /// Rarest inside a cell first, which is the order of preference.
    pub const ALL: [Self; 4] = [Self::Tab, Self::Semicolon, Self::Comma, Self::Whitespace];

    pub fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
            Self::Semicolon => b';',
            Self::Comma => b',',
            Self::Whitespace => b' ',
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Tab => "tab-separated",
            Self::Semicolon => "semicolon-separated",
            Self::Comma => "comma-separated",
            Self::Whitespace => "whitespace-separated",
        }
    }
}

/// A row that is neither empty nor a comment.
#[derive(Clone, Default)]
pub(super) struct Record {
    pub line: usize,
    /// Whether a quoted cell runs over a line end.
    pub spans_lines: bool,
    pub starts_quoted: bool,
    cells: StringRecord,
}

impl Record {
    /// The trimmed cell, which is empty past the end of the row.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or("")
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter()
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// Only a header may wrap; in data, a stray quote would swallow the rows below it.
    pub fn require_one_line(&self, path: &Path) -> Result<(), InputError> {
        if self.spans_lines {
            return Err(InputError::on_line(
                path,
                self.line,
                "a quote is not closed on this line; close or remove it",
            ));
        }
        Ok(())
    }
}

/// Whether a line, without its indentation, is a comment or a Markdown code fence.
pub(super) fn is_comment(line: &str) -> bool {
    let is_percent_comment = |rest: &str| rest.is_empty() || rest.starts_with([' ', '%']);
    (line.starts_with('#') && !starts_with_spreadsheet_error(line))
        || line.strip_prefix('%').is_some_and(is_percent_comment)
        || line.starts_with("```")
}

/// A cursor over the rows of a text.
pub(super) struct Records<'a> {
    path: &'a Path,
    text: &'a str,
    separator: Separator,
    offset: usize,
    lines_read: usize,
    comments: usize,
    empty_rows: usize,
    quoted_reader: csv::Reader<Cursor<&'a [u8]>>,
    quoted_cells: StringRecord,
}

impl<'a> Records<'a> {
    pub fn new(path: &'a Path, text: &'a str, separator: Separator) -> Self {
        let quoted_reader = csv::ReaderBuilder::new()
            .delimiter(separator.byte())
            .has_headers(false)
            .flexible(true)
            // Every seek refills the buffer.
            .buffer_capacity(512)
            .from_reader(Cursor::new(text.as_bytes()));
        Self {
            path,
            text,
            separator,
            offset: 0,
            lines_read: 0,
            comments: 0,
            empty_rows: 0,
            quoted_reader,
            quoted_cells: StringRecord::new(),
        }
    }

    /// The first rows: enough to see past a long preamble, but few if they are wide.
    pub fn sample(mut self) -> Result<Vec<Record>, InputError> {
        let (mut rows, mut record) = (Vec::new(), Record::default());
        while rows.len() < 200
            && (rows.len() < 8 || self.offset < 1 << 16)
            && self.advance(&mut record)?
        {
            rows.push(record.clone());
        }
        Ok(rows)
    }

    /// Reads the next row into `record`, and returns false at the end of the text.
    pub fn advance(&mut self, record: &mut Record) -> Result<bool, InputError> {
        while let Some(line) = self.text[self.offset..].split_inclusive('\n').next() {
            let start = self.offset;
            self.offset += line.len();
            self.lines_read += 1;
            let content = line.trim_start();
            if is_comment(content) {
                self.comments += 1;
                continue;
            }
            record.line = self.lines_read;
            record.spans_lines = false;
            record.starts_quoted = content.starts_with('"');
            record.cells.clear();
            self.split(line, start, record)?;
            if record.width() > 0 {
                return Ok(true);
            }
            self.empty_rows += 1;
        }
        Ok(false)
    }

    pub fn report_skipped(&self, notes: &mut Notes) {
        notes.skip(self.comments, "comment line");
        notes.skip(self.empty_rows, "empty row");
    }

    fn split(&mut self, line: &str, start: usize, record: &mut Record) -> Result<(), InputError> {
        let separator = self.separator.byte();
        let too_wide = match self.separator {
            _ if line.len() < MAX_COLUMNS => false,
            Separator::Whitespace => line.split_whitespace().count() > MAX_COLUMNS,
            _ => line.bytes().filter(|&byte| byte == separator).count() >= MAX_COLUMNS,
        };
        if too_wide {
            let message =
                format!("the row is above the limit of {MAX_COLUMNS} cells; check its line ends");
            return Err(InputError::on_line(self.path, record.line, message));
        }
        if self.separator == Separator::Whitespace {
            split_words(line, &mut record.cells);
        } else if line.contains('"') {
            self.split_quoted(start, record).map_err(|cause| {
                InputError::on_line(self.path, record.line, format!("{cause}; check the quotes"))
            })?;
        } else {
            let mut from = 0;
            for (at, _) in line.bytes().enumerate().filter(|&(_, byte)| byte == separator) {
                record.cells.push_field(trim(&line[from..at]));
                from = at + 1;
            }
            record.cells.push_field(trim(&line[from..]));
        }
        Ok(())
    }

    fn split_quoted(&mut self, start: usize, record: &mut Record) -> csv::Result<()> {
        let mut position = csv::Position::new();
        position.set_byte(start as u64);
        self.quoted_reader.seek_raw(SeekFrom::Start(start as u64), position)?;
        self.quoted_reader.read_record(&mut self.quoted_cells)?;
        for cell in &self.quoted_cells {
            // The csv crate leaves the quotes on a cell that has a space before it.
            let unquoted = cell
                .strip_prefix(' ')
                .and_then(|cell| cell.trim().strip_prefix('"')?.strip_suffix('"'));
            record.cells.push_field(trim(unquoted.unwrap_or(cell)));
        }
        let end = self.quoted_reader.position().byte() as usize;
        if let Some(continuation) = self.text.get(self.offset..end).filter(|rest| !rest.is_empty())
        {
            record.spans_lines = true;
            self.lines_read += continuation.lines().count();
            self.offset = end;
        }
        Ok(())
    }
}

/// `str::trim`, with a shortcut for the usual cell that needs none.
#[inline]
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => cell,
        _ => cell.trim(),
    }
}

/// Splits at runs of whitespace, except inside R's quotes and networkx's tuples.
fn split_words(line: &str, cells: &mut StringRecord) {
    let mut rest = line.trim();
    // Remembering a failed search keeps a line of unclosed brackets linear.
    let mut may_close = true;
    while !rest.is_empty() {
        let enclosed = match rest.as_bytes()[0] {
            b'"' => rest[1..].split_once('"'),
            b'(' if may_close => {
                let end = rest.find(')');
                may_close = end.is_some();
                end.map(|end| rest.split_at(end + 1))
            }
            _ => None,
        };
        let (word, after) = enclosed.unwrap_or_else(|| {
            rest.split_at(
                rest.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(rest.len()),
            )
        });
        cells.push_field(trim(word));
        rest = after.trim_ascii_start();
    }
}
