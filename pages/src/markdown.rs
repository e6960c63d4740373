//! The Markdown writer, in GitHub's dialect.

use super::{Page, Site, Table, Text, links, page::Block, text::Span};

pub(super) fn render(site: &Site, page: &Page) -> String {
    let writer = Writer { stem: &page.stem, in_table: false };
    let mut navigation = bold(&escape(&site.name));
    for (label, target) in &site.navigation {
        navigation += &format!(" · {}", writer.text(&Text::link(label, target)));
    }
    let mut parts = vec![navigation, format!("# {}", escape(&page.title))];
    parts.extend(page.blocks.iter().map(|block| writer.block(block)));
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n") + "\n"
}

impl Table {
    /// The table alone, with its caption.
    pub fn to_markdown(&self) -> String {
        Writer { stem: "", in_table: false }.table(self) + "\n"
    }
}

struct Writer<'a> {
    stem: &'a str,
    /// In a table, `|` ends the cell even inside code or a formula.
    in_table: bool,
}

impl Writer<'_> {
    fn block(&self, block: &Block) -> String {
        let url = |path| links::file_url(self.stem, path);
        match block {
            Block::Heading { nested, anchor, text } => {
                let hashes = if *nested { "###" } else { "##" };
                format!("<a id=\"{anchor}\"></a>\n\n{hashes} {}", self.text(text))
            }
            Block::CardStart | Block::CardEnd => String::new(),
            Block::Paragraph(text) => self.line(text),
            Block::Bullets(items) => list(items.iter().map(|item| self.line(item))),
            Block::Formula(latex) => fenced("math", latex),
            Block::Code(code) => fenced("text", code),
            Block::Table(table) => self.table(table),
            Block::Counts(counts) => {
                let counts = counts.iter().map(|(count, label, tone)| {
                    format!("{} **{count}** {}", tone.symbol(), self.text(label))
                });
                counts.collect::<Vec<_>>().join(" · ")
            }
            Block::Definitions(entries) => {
                list(entries.iter().map(|(label, text)| {
                    format!("{}: {}", bold(&self.text(label)), self.text(text))
                }))
            }
            Block::Figure { svg, csv, plot, caption, .. } => {
                let (description, caption) = (escape(&plot.description()), self.line(caption));
                format!("![{description}]({})\n\n{caption} [Data (CSV)]({})", url(svg), url(csv))
            }
            Block::Picture { png, caption, .. } => {
                format!("![Grey picture]({})\n\n{}", url(png), self.line(caption))
            }
            Block::Attachment { path, name, description, .. } => {
                format!("[{}]({}) {}", code_span(name), url(path), self.text(description))
            }
        }
    }

    fn table(&self, table: &Table) -> String {
        let writer = Writer { in_table: true, ..*self };
        let row = |cells: &Vec<Text>| {
            let cells: Vec<_> = cells.iter().map(|cell| writer.text(cell)).collect();
            format!("| {} |", cells.join(" | "))
        };
        let rule = |column| {
            if table.is_numeric(column) { " ---: |" } else { " --- |" }
        };
        let rules: String = (0..table.header.len()).map(rule).collect();
        let mut lines = Vec::new();
        if !table.caption.is_empty() {
            lines.push(self.line(&table.caption) + "\n");
        }
        lines.extend([row(&table.header), format!("|{rules}")]);
        lines.extend(table.rows.iter().map(row));
        lines.join("\n")
    }

    /// Text that opens a line, where indentation, `-`, `+` and `1.` would start a block.
    fn line(&self, text: &Text) -> String {
        let mut line = self.text(text).trim().to_owned();
        let after_digits = line.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = line.len() - after_digits.len();
        let is_numbered = digits > 0 && matches!(after_digits.split(' ').next(), Some("." | ")"));
        if is_numbered || line.starts_with(['-', '+']) {
            line.insert(digits, '\\');
        }
        line
    }

    fn text(&self, text: &Text) -> String {
        text.spans.iter().map(|span| self.span(span)).collect()
    }

    fn span(&self, span: &Span) -> String {
        match span {
            Span::Plain(words) => escape(words),
            Span::Detail(words) => format!(" ({})", escape(words)),
            Span::Code(code) if self.in_table => code_span(&code.replace('|', r"\|")),
            Span::Code(code) => code_span(code),
            // The table parser turns `\|` into `|`, which would make a norm an absolute value.
            Span::Math(latex) if self.in_table => {
                format!("$`{}`$", latex.replace(r"\|", r"\Vert ").replace('|', r"\|").trim_end())
            }
            Span::Math(latex) => format!("$`{latex}`$"),
            Span::Bold(text) => bold(&self.text(text)),
            Span::Link { label, target } => {
                format!("[{}]({})", self.text(label), links::page_url(self.stem, target, "md"))
            }
            Span::Badge { label, tone } => format!("{} {}", tone.symbol(), bold(&escape(label))),
        }
    }
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        match character {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            // GitHub looks for formulas after it has removed backslashes; a span stops it.
            '$' => escaped.push_str(r"<span>\$</span>"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '!' => {
                escaped.extend(['\\', character])
            }
            // Bare addresses would become links.
            ':' if text[at..].starts_with("://") => escaped.push_str(r"\:"),
            '.' if text[..at].ends_with("www") => escaped.push_str(r"\."),
            _ => escaped.push(character),
        }
    }
    escaped
}

fn bold(markdown: &str) -> String {
    match markdown.trim() {
        "" => String::new(),
        trimmed => format!("**{trimmed}**"),
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.map(|item| format!("- {item}")).collect::<Vec<_>>().join("\n")
}

/// At least `shortest` backticks, and more than any run in `content`, so it cannot close them.
fn fence(content: &str, shortest: usize) -> String {
    let longest_run = content.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(shortest.max(longest_run + 1))
}

fn code_span(code: &str) -> String {
    let fence = fence(code, 1);
    let padding = if code.contains('`') { " " } else { "" };
    format!("{fence}{padding}{code}{padding}{fence}")
}

fn fenced(language: &str, content: &str) -> String {
    let fence = fence(content, 3);
    format!("{fence}{language}\n{content}\n{fence}")
}
