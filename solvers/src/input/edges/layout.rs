//! Finds the separator, the header and the node columns of an edge list from its first rows.

use std::path::Path;

use super::nodes::integer_id;
use crate::input::InputError;
use crate::input::number::{is_name, is_number};
use crate::input::records::{Record, Records, Separator};
use crate::input::summary::Notes;

/// The usual names of the two ends of an edge, in lower case and without punctuation.
const END_NAMES: [[&str; 2]; 15] = [
    ["source", "target"],
    ["source", "destination"],
    ["sourceid", "targetid"],
    ["src", "dst"],
    ["src", "dest"],
    ["from", "to"],
    ["fromnode", "tonode"],
    ["fromnodeid", "tonodeid"],
    ["sender", "receiver"],
    ["origin", "destination"],
    ["endnodes1", "endnodes2"],
    ["node1", "node2"],
    ["v1", "v2"],
    ["u", "v"],
    ["i", "j"],
];

pub(super) struct Layout {
    pub separator: Separator,
    /// Rows above this line are titles or the header.
    pub first_line: usize,
    /// The positions of the source and the target.
    pub ends: [usize; 2],
    /// Cells in the first edge or the header, without networkx's attributes.
    pub width: usize,
    pub has_header: bool,
}

/// The number of cells before any trailing comment.
pub(super) fn uncommented_width(row: &Record) -> usize {
    let comment = row.cells().skip(2).position(|cell| cell.starts_with('#'));
    comment.map_or_else(|| row.width(), |position| position + 2)
}

/// The number of cells before a comment or networkx's `{...}`, which may itself hold separators.
pub(super) fn plain_width(row: &Record) -> usize {
    let attributes = row.cells().skip(2).position(|cell| cell.starts_with(['{', '#']));
    attributes.map_or_else(|| row.width(), |position| position + 2)
}

impl Layout {
    pub fn detect(
        path: &Path,
        text: &str,
        declared: Option<bool>,
        notes: &mut Notes,
    ) -> Result<Self, InputError> {
        if text.starts_with("%%MatrixMarket") {
            let message = "this is a Matrix Market file; delete this line and the line of sizes to leave an edge list";
            return Err(InputError::on_line(path, 1, message));
        }
        if ["<?xml", "<graphml", "<gexf", "graph [", "graph\n["]
            .iter()
            .any(|start| text.starts_with(start))
        {
            let message = "this is GML or XML; save an edge list, as with networkx.write_edgelist";
            return Err(InputError::in_file(path, message));
        }
        let (separator, rows) = choose_separator(path, text)?;
        let named = rows.iter().take(10).enumerate().find_map(|(index, row)| {
            let ends = named_ends(row)?;
            let is_title =
                |above: &Record| above.width() != row.width() || above.line + 1 < row.line;
            let below_titles = rows[..index].last().is_none_or(is_title);
            (below_titles && !names_nodes(row.cell(ends[0]), row.cell(ends[1]), &rows[index + 1..]))
                .then_some((index, ends))
        });
        let named = named.filter(|_| declared != Some(false));
        let titles = rows.iter().take_while(|row| row.width() == 1).count();
        let (preamble, ends) = match (named, declared) {
            (Some((index, ends)), _) => (index + 1, ends),
            (None, Some(true)) => (count_preamble(&rows).max(titles + 1), [0, 1]),
            (None, Some(false)) => (count_preamble(&rows).min(titles), [0, 1]),
            // pandas numbers the columns that have no names.
            (None, None) if text.starts_with(",0,1\n") || text.starts_with(",0,1,2\n") => {
                (1, [0, 1])
            }
            (None, None) => (count_preamble(&rows), [0, 1]),
        };
        let Some(first) = rows.get(preamble) else {
            return Err(InputError::in_file(
                path,
                "the file has no edges; give two nodes on each line",
            ));
        };
        let header = rows[..preamble].last().filter(|row| {
            named.is_some() || declared == Some(true) || row.width() == plain_width(first)
        });
        let has_header = header.is_some();
        for row in &rows[..preamble] {
            row.require_one_line(path)?;
        }
        notes.skip(preamble - usize::from(has_header), "title line");
        notes.skip(usize::from(has_header), "header line");
        let ends = match header {
            // An unnamed first column is the index that pandas and R write.
            Some(row) if named.is_none() && row.cell(0).is_empty() && row.width() > 2 => [1, 2],
            _ => ends,
        };
        let width = plain_width(header.unwrap_or(first));
        Ok(Self { separator, first_line: first.line, ends, width, has_header })
    }

    /// Whether the rows are more plausibly an adjacency matrix, whose first columns would pass for edges.
    pub fn is_matrix(&self, path: &Path, text: &str) -> Result<bool, InputError> {
        let mut rows = Records::new(path, text, self.separator).sample()?;
        rows.retain(|row| row.line >= self.first_line);
        let offset = self.ends[0].min(1);
        let is_bit = |cell: &str| matches!(integer_id(cell), Some(0 | 1));
        let zero_diagonal =
            rows.iter().zip(offset..).all(|(row, column)| integer_id(row.cell(column)) == Some(0));
        Ok(zero_diagonal
            || rows.iter().all(|row| self.ends.iter().all(|&end| is_bit(row.cell(end)))))
    }
}

/// The first separator that gives most rows two plausible nodes.
fn choose_separator(path: &Path, text: &str) -> Result<(Separator, Vec<Record>), InputError> {
    let is_node = |cell: &str| {
        let is_two_ids = cell.contains([' ', '\t']) && cell.split_whitespace().all(is_number);
        let is_cut_tuple = cell.starts_with('(') && !cell.ends_with(')');
        !is_two_ids && !is_cut_tuple && !cell.contains('{')
    };
    for separator in [Separator::Tab, Separator::Semicolon, Separator::Comma] {
        let rows = Records::new(path, text, separator).sample()?;
        let plausible = rows.iter().filter(|row| row.width() > 1 && is_node(row.cell(0))).count();
        if 2 * plausible > rows.len() {
            return Ok((separator, rows));
        }
    }
    Ok((Separator::Whitespace, Records::new(path, text, Separator::Whitespace).sample()?))
}

fn named_ends(row: &Record) -> Option<[usize; 2]> {
    let simplify = |cell: &str| cell.to_lowercase().replace([' ', '_', '-', '.'], "");
    let names: Vec<_> = row.cells().map(simplify).collect();
    let find = |wanted: &str| names.iter().position(|name| name == wanted);
    END_NAMES.iter().find_map(|[source, target]| Some([find(source)?, find(target)?]))
}

/// Whether header-like words are nodes after all: `u v` above `v w`, or `node1 node2` above `node3 node4`.
fn names_nodes(source: &str, target: &str, below: &[Record]) -> bool {
    let stem = |name| str::trim_end_matches(name, |c: char| c.is_ascii_digit());
    let is_letter = |name: &str| matches!(name.as_bytes(), [only] if only.is_ascii_alphabetic());
    let resembles = |cell| {
        stem(cell) == stem(source) || cell == target || (is_letter(cell) && is_letter(source))
    };
    if below.is_empty() {
        return is_letter(source) || stem(source) != source;
    }
    below.iter().any(|row| row.cells().take(2).any(resembles))
}

/// The rows above the edges, where no header has familiar names.
fn count_preamble(rows: &[Record]) -> usize {
    let has_id = |row: &Record| row.cells().take(2).any(|cell| integer_id(cell).is_some());
    let words = rows.iter().take_while(|row| !has_id(row)).count();
    let (above, below) = rows.split_at(words);
    let has_two_ids = |row: &Record| (0..2).all(|end| integer_id(row.cell(end)).is_some());
    if below.len() >= above.len() && below.iter().all(has_two_ids) {
        return words;
    }
    let titles = above.iter().take_while(|row| row.width() == 1 && rows.len() > 1).count();
    let names_weights = matches!(&rows[titles..], [first, second, ..]
        if plain_width(first) == plain_width(second) && is_name(first.cell(2)) && is_number(second.cell(2)));
    titles + usize::from(names_weights)
}
