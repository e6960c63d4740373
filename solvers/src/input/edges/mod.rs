//! Reads a graph from a list of edges.

mod layout;
mod nodes;

use std::path::Path;

use serde::{Deserialize, Serialize};

use self::layout::{Layout, plain_width, uncommented_width};
use self::nodes::{Nodes, Numbering, integer_id, look_alikes};
use super::InputError;
use super::error::quoted;
use super::limits::MAX_EDGES;
use super::number::{is_name, is_number};
use super::records::{Record, Records};
use super::summary::{Notes, counted};
use super::text::read_noting_encoding;

/// A graph whose nodes are numbered from 0. It need not be connected.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EdgeList {
    /// The number of nodes.
    pub nodes: usize,
    /// The edges in ascending order, with no repeats or self-loops. A directed edge is
    /// `(source, target)`; an undirected one has its smaller node first.
    pub edges: Vec<(usize, usize)>,
    /// The id or name that the file gives each node.
    pub names: Vec<String>,
    /// One line on what was read, and on anything skipped or renumbered.
    pub summary: String,
}

/// The order in which the nodes of a file are numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NodeOrder {
    /// Integer ids ascending, and names in natural order (`n2` before `n10`).
    #[default]
    Sorted,
    /// As the file first mentions them, which is networkx's order.
    Appearance,
}

/// How to read an edge list. Start from the default and set fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct EdgeOptions {
    /// Whether the first node of a line only sends to the second.
    pub directed: bool,
    /// Whether the first row holds names of columns, or `None` to detect it.
    pub header: Option<bool>,
    /// How nodes are numbered.
    pub node_order: NodeOrder,
}

/// Reads a file with one edge on each line.
///
/// Integer ids are numbered in ascending order and names in natural order (`n2` before `n10`), so
/// the order of the lines never matters. Weights and attributes are ignored.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("path.csv");
/// std::fs::write(&path, "source,target\n3,2\n1,2\n")?;
///
/// let graph = proxnet_solvers::input::read_edges(&path, false)?;
/// assert_eq!(graph.names, ["1", "2", "3"]);
/// assert_eq!(graph.edges, [(0, 1), (1, 2)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the file is unreadable, empty or too large, or a line is not an edge.
pub fn read_edges(path: &Path, directed: bool) -> Result<EdgeList, InputError> {
    read_edges_with(path, &EdgeOptions { directed, ..EdgeOptions::default() })
}

/// As [`read_edges`], with options that settle a file with two readings.
///
/// # Errors
/// As for `read_edges`.
pub fn read_edges_with(path: &Path, options: &EdgeOptions) -> Result<EdgeList, InputError> {
    let (directed, mut notes) = (options.directed, Notes::default());
    let text = read_noting_encoding(path, &mut notes)?;
    let layout = Layout::detect(path, &text, options.header, &mut notes)?;
    let (mut edges, nodes) = read_pairs(path, &text, &layout, &mut notes)?;
    let is_square = layout.width > 2 && layout.width == edges.len() + layout.ends[0].min(1);
    if is_square && layout.is_matrix(path, &text)? {
        return Err(InputError::in_file(
            path,
            "this looks like an adjacency matrix; list the edges instead, two nodes on each line",
        ));
    }

    let mut numbering = nodes.number();
    if let Some([first, second]) = look_alikes(&numbering.names) {
        notes.remark(format!("{} and {} are different nodes", quoted(first), quoted(second)));
    }
    if options.node_order == NodeOrder::Appearance {
        numbering = numbering.by_appearance();
    }
    let Numbering { numbers, names, description } = numbering;
    edges.iter_mut().for_each(|edge| *edge = (numbers[edge.0], numbers[edge.1]));
    // pandas numbers the columns that have no names.
    let may_be_header =
        text.starts_with("0,1\n") || text.starts_with("0,1,2\n") || starts_apart(&edges, &names);
    if options.header.is_none() && !layout.has_header && may_be_header {
        notes.remark(
            "the first row is read as an edge, so if it is a header, give --graph-header yes (network.header in a spec)",
        );
    }
    let listed = edges.len();
    edges.retain(|(source, target)| source != target);
    notes.skip(listed - edges.len(), "self-loop");
    let with_repeats = edges.len();
    let one_way = keep_distinct(&mut edges);
    if !directed {
        edges.iter_mut().for_each(|(i, j)| (*i, *j) = (*i.min(j), *i.max(j)));
        let both_ways = one_way - keep_distinct(&mut edges);
        // SNAP says so in its first comment.
        if both_ways < edges.len() && (both_ways > 0 || text.starts_with("# Directed graph")) {
            notes.remark(
                "the list looks directed, so if its edges are one-way, give --directed (network.directed in a spec)",
            );
        }
    }
    notes.skip(with_repeats - edges.len(), "repeated edge");

    let facts = format!(
        "{}, {} ({}); {description}",
        counted(names.len(), "node"),
        counted(edges.len(), if directed { "directed edge" } else { "undirected edge" }),
        layout.separator.description()
    );
    Ok(EdgeList { nodes: names.len(), edges, names, summary: notes.after(facts) })
}

/// Sorts the edges, drops the repeats and counts the rest.
fn keep_distinct(edges: &mut Vec<(usize, usize)>) -> usize {
    edges.sort_unstable();
    edges.dedup();
    edges.len()
}

/// Whether the first of several edges joins two names that occur nowhere else.
fn starts_apart(edges: &[(usize, usize)], names: &[String]) -> bool {
    let [(first, second), rest @ ..] = edges else { return false };
    let is_alone =
        |node: &usize| is_name(&names[*node]) && rest.iter().all(|(i, j)| i != node && j != node);
    !rest.is_empty() && is_alone(first) && is_alone(second)
}

/// Every line's edge, as keys of the returned nodes.
fn read_pairs(
    path: &Path,
    text: &str,
    layout: &Layout,
    notes: &mut Notes,
) -> Result<(Vec<(usize, usize)>, Nodes), InputError> {
    let mut records = Records::new(path, text, layout.separator);
    let mut record = Record::default();
    let (mut pairs, mut nodes) = (Vec::new(), Nodes::default());
    // "NA" or "1.5" is a fair name among names, but a fault among integer ids.
    let (mut has_names, mut faulty_id) = (false, None);
    let mut has_extras = false;
    while records.advance(&mut record)? {
        if record.line < layout.first_line {
            continue;
        }
        if pairs.len() == MAX_EDGES {
            let message =
                format!("the list is above the limit of {MAX_EDGES} edges; use a smaller graph");
            return Err(InputError::on_line(path, record.line, message));
        }
        has_extras |= require_edge(path, &record, layout)? > 2;
        let [source, target] = layout.ends.map(|end| {
            let cell = record.cell(end);
            if !has_names && integer_id(cell).is_none() {
                has_names = is_name(cell) && cell.contains(char::is_alphanumeric);
                faulty_id.get_or_insert_with(|| {
                    let message =
                        format!("{} is not a node; use whole numbers or names", quoted(cell));
                    InputError::in_cell(path, record.line, end, message)
                });
            }
            nodes.key(cell)
        });
        pairs.push((source, target));
    }
    if let Some(error) = faulty_id.filter(|_| !has_names) {
        return Err(error);
    }
    if has_extras {
        notes.remark("weights and other columns ignored");
    }
    records.report_skipped(notes);
    Ok((pairs, nodes))
}

/// Checks that the row is two nodes and perhaps weights or attributes, and counts its cells.
fn require_edge(path: &Path, record: &Record, layout: &Layout) -> Result<usize, InputError> {
    record.require_one_line(path)?;
    let cells = uncommented_width(record);
    if let Some(&end) = layout.ends.iter().find(|&&end| end >= cells || record.cell(end).is_empty())
    {
        let message = format!(
            "a node is missing from the row that starts {}; give two nodes on each line ({})",
            quoted(record.cell(0)),
            layout.separator.description()
        );
        return Err(InputError::in_cell(path, record.line, end, message));
    }
    let width = plain_width(record);
    // A third number on some lines only may be a neighbour in an adjacency list, not a weight.
    let is_uneven = if layout.has_header { width > layout.width } else { width != layout.width };
    if is_uneven {
        let message = format!(
            "the row has {width} cells where the first has {}; give one edge on each line, and quote names that hold the separator",
            layout.width
        );
        return Err(InputError::on_line(path, record.line, message));
    }
    match (2..width).find(|&column| !layout.has_header && !is_number(record.cell(column))) {
        Some(column) => {
            let message = format!(
                "{} is not a weight; quote names that hold the separator, or add a header such as source,target,kind",
                quoted(record.cell(column))
            );
            Err(InputError::in_cell(path, record.line, column, message))
        }
        None => Ok(cells),
    }
}
