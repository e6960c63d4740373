//! The HTML writer. It visits every formula and link, so it is also where they are checked.

use std::path::PathBuf;

use math_core::{LatexToMathML, MathDisplay};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{Page, ReportError, Site, Table, Text, Tone, links, page::Block, text::Span};

pub(super) const STYLESHEET_PATH: &str = "style.css";
pub(super) const STYLESHEET: &str = include_str!("style.css");

type Rendered = Result<Markup, ReportError>;

pub(super) fn render(site: &Site, page: &Page) -> Result<String, ReportError> {
    let writer = Writer { site, stem: &page.stem, typesetter: LatexToMathML::default() };
    let document = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (page.title) " · " (site.name) }
                link rel="stylesheet" href=(writer.file_url(STYLESHEET_PATH));
            }
            body {
                (writer.navigation()?)
                main {
                    h1 { (page.title) }
                    // A line for each block keeps the diffs of a committed report small.
                    @for block in &page.blocks { "\n" (writer.block(block)?) }
                }
            }
        }
        "\n"
    };
    Ok(document.into_string())
}

struct Writer<'a> {
    site: &'a Site,
    stem: &'a str,
    typesetter: LatexToMathML,
}

impl Writer<'_> {
    fn navigation(&self) -> Rendered {
        Ok(html! {
            nav {
                strong { (self.site.name) }
                @for (label, target) in &self.site.navigation {
                    a href=(self.page_url(target)?) aria-current=[(target == self.stem).then_some("page")] { (label) }
                }
            }
        })
    }

    fn block(&self, block: &Block) -> Rendered {
        Ok(match block {
            Block::Heading { nested: false, anchor, text } => {
                html! { h2 id=(anchor) { (self.text(text)?) } }
            }
            Block::Heading { nested: true, anchor, text } => {
                html! { h3 id=(anchor) { (self.text(text)?) } }
            }
            Block::CardStart => PreEscaped(r#"<section class="card">"#.into()),
            Block::CardEnd => PreEscaped("</section>".into()),
            Block::Paragraph(text) => html! { p { (self.text(text)?) } },
            Block::Bullets(items) => {
                html! { ul { @for item in items { li { (self.text(item)?) } } } }
            }
            Block::Formula(latex) => {
                html! { div.formula { (self.math(latex, MathDisplay::Block)?) } }
            }
            Block::Code(code) => html! { pre { code { (code) } } },
            Block::Table(table) => self.table(table)?,
            Block::Counts(counts) => html! {
                ul.counts {
                    @for (count, label, tone) in counts {
                        li class=(tone_class(*tone)) {
                            strong { (count) } " " (symbol(*tone)) (self.text(label)?)
                        }
                    }
                }
            },
            Block::Definitions(entries) => html! {
                dl { @for (label, text) in entries { dt { (self.text(label)?) } dd { (self.text(text)?) } } }
            },
            Block::Figure { svg, pdf, csv, plot, caption } => html! {
                figure.plot.narrow[plot.is_narrow] {
                    a href=(self.file_url(svg)) { img src=(self.file_url(svg)) alt=(plot.description()); }
                    figcaption {
                        (self.text(caption)?) " " a.data href=(self.file_url(csv)) download { "Data (CSV)" }
                        @if self.site.has_pdf { " " a.data href=(self.file_url(pdf)) { "PDF" } }
                    }
                }
            },
            Block::Picture { png, caption, .. } => html! {
                figure.picture {
                    img src=(self.file_url(png)) alt="Grey picture";
                    figcaption { (self.text(caption)?) }
                }
            },
            Block::Attachment { path, name, description, .. } => html! {
                p.attachment { a href=(self.file_url(path)) download { (name) } " " (self.text(description)?) }
            },
        })
    }

    fn table(&self, table: &Table) -> Rendered {
        let class = |column| table.is_numeric(column).then_some("number");
        Ok(html! {
            figure.table {
                @if !table.caption.is_empty() { figcaption { (self.text(&table.caption)?) } }
                div.scroll {
                    table {
                        thead { tr {
                            @for (column, cell) in table.header.iter().enumerate() {
                                th scope="col" class=[class(column)] { (self.text(cell)?) }
                            }
                        } }
                        tbody {
                            @for row in &table.rows {
                                "\n"
                                tr {
                                    @for (column, cell) in row.iter().enumerate() {
                                        td class=[class(column)] { (self.text(cell)?) }
                                    }
                                }
                            }
                        }
                    }
                }
            }
        })
    }

    fn text(&self, text: &Text) -> Rendered {
        Ok(html! { @for span in &text.spans { (self.span(span)?) } })
    }

    fn span(&self, span: &Span) -> Rendered {
        Ok(match span {
            Span::Plain(words) => html! { (words) },
            Span::Code(code) => html! { code { (code) } },
            Span::Math(latex) => html! { span.math { (self.math(latex, MathDisplay::Inline)?) } },
            Span::Detail(words) => html! { " " small { (words) } },
            Span::Bold(text) => html! { strong { (self.text(text)?) } },
            Span::Link { label, target } => {
                html! { a href=(self.page_url(target)?) { (self.text(label)?) } }
            }
            Span::Badge { label, tone } => {
                html! { span class={ "badge " (tone_class(*tone)) } { (symbol(*tone)) (label) } }
            }
        })
    }

    fn math(&self, latex: &str, display: MathDisplay) -> Rendered {
        match self.typesetter.convert_with_local_state(latex, display) {
            Ok(converted) => Ok(PreEscaped(converted.mathml)),
            Err(error) => Err(ReportError::Formula {
                path: self.path(),
                latex: latex.into(),
                reason: error.error_message(),
            }),
        }
    }

    fn page_url(&self, target: &str) -> Result<String, ReportError> {
        if self.site.resolves(self.stem, target) {
            Ok(links::page_url(self.stem, target, "html"))
        } else {
            Err(ReportError::BrokenLink { path: self.path(), target: target.into() })
        }
    }

    fn file_url(&self, path: &str) -> String {
        links::file_url(self.stem, path)
    }

    fn path(&self) -> PathBuf {
        format!("{}.html", self.stem).into()
    }
}

fn symbol(tone: Tone) -> Markup {
    html! { span.symbol aria-hidden="true" { (tone.symbol()) } }
}

fn tone_class(tone: Tone) -> &'static str {
    match tone {
        Tone::Good => "good",
        Tone::Caution => "caution",
        Tone::Bad => "bad",
        Tone::Neutral => "neutral",
    }
}
