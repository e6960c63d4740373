//! A page and the blocks it is made of.

use super::{Picture, Plot, Table, Text, Tone, links::anchor_id, text::printable};

/// One page of a report. Each builder method appends a block.
///
/// Its figures and data go in a folder named after its stem. Stems and file names may hold ASCII
/// letters, digits, `-`, `_` and inner dots.
///
/// ```
/// use proxnet_pages::{Page, Picture, Plot};
///
/// let page = Page::new("runs/first", "A first run")
///     .heading("results", "Results")
///     .figure("gap", Plot::new("", "iteration", "gap"), "The gap.")
///     .picture("atom", Picture::grey(2, 1, [0.0, 1.0]), "An atom.");
/// assert_eq!(page.figure_paths(), ["runs/first/gap.svg", "runs/first/atom.png"]);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Page {
    pub(super) stem: String,
    pub(super) title: String,
    pub(super) blocks: Vec<Block>,
}

/// File paths here are relative to the output folder.
#[derive(Clone, Debug)]
pub(super) enum Block {
    Heading { nested: bool, anchor: String, text: Text },
    CardStart,
    CardEnd,
    Paragraph(Text),
    Bullets(Vec<Text>),
    Formula(String),
    Code(String),
    Table(Table),
    Counts(Vec<(usize, Text, Tone)>),
    Definitions(Vec<(Text, Text)>),
    Figure { svg: String, pdf: String, csv: String, plot: Box<Plot>, caption: Text },
    Picture { png: String, picture: Picture, caption: Text },
    Attachment { path: String, name: String, bytes: Vec<u8>, description: Text },
}

impl Page {
    /// An empty page with a literal title. `stem` is its path without an extension, such as
    /// `index` or `prox-pda/classification`.
    pub fn new(stem: impl Into<String>, title: impl AsRef<str>) -> Self {
        Self { stem: stem.into(), title: printable(title.as_ref()), blocks: Vec::new() }
    }

    /// The page's path without an extension, which is also the target of links to it.
    pub fn stem(&self) -> &str {
        &self.stem
    }

    /// The page's title.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The SVG of each figure and the PNG of each picture, in order, relative to the output folder.
    pub fn figure_paths(&self) -> Vec<String> {
        let path = |block: &Block| match block {
            Block::Figure { svg: path, .. } | Block::Picture { png: path, .. } => {
                Some(path.clone())
            }
            _ => None,
        };
        self.blocks.iter().filter_map(path).collect()
    }

    /// Every figure's name and plot, in order.
    pub fn plots(&self) -> impl Iterator<Item = (&str, &Plot)> {
        self.blocks.iter().filter_map(|block| match block {
            Block::Figure { svg, plot, .. } => {
                Some((&svg[self.stem.len() + 1..svg.len() - ".svg".len()], &**plot))
            }
            _ => None,
        })
    }

    /// The plot of the figure that has this `name`.
    pub fn plot(&self, name: &str) -> Option<&Plot> {
        self.plots().find(|figure| figure.0 == name).map(|figure| figure.1)
    }

    /// Frames the blocks that `fill` appends. On a wide screen, a figure stands beside what follows it.
    pub fn card(self, fill: impl FnOnce(Self) -> Self) -> Self {
        fill(self.with(Block::CardStart)).with(Block::CardEnd)
    }

    /// A section heading, which links reach as `stem#anchor`. Any string can be an anchor.
    pub fn heading(self, anchor: impl AsRef<str>, text: impl Into<Text>) -> Self {
        self.with(Block::Heading {
            nested: false,
            anchor: anchor_id(anchor.as_ref()),
            text: text.into(),
        })
    }

    /// A heading one level below [`heading`](Self::heading).
    pub fn subheading(self, anchor: impl AsRef<str>, text: impl Into<Text>) -> Self {
        self.with(Block::Heading {
            nested: true,
            anchor: anchor_id(anchor.as_ref()),
            text: text.into(),
        })
    }

    /// A paragraph.
    pub fn paragraph(self, text: impl Into<Text>) -> Self {
        self.with(Block::Paragraph(text.into()))
    }

    /// A bullet list.
    pub fn bullets(self, items: impl IntoIterator<Item = impl Into<Text>>) -> Self {
        self.with(Block::Bullets(items.into_iter().map(Into::into).collect()))
    }

    /// A displayed formula, in LaTeX without dollar signs.
    pub fn formula(self, latex: impl AsRef<str>) -> Self {
        self.with(Block::Formula(printable_lines(latex.as_ref().trim())))
    }

    /// Literal lines in a fixed-width font.
    pub fn code(self, code: impl AsRef<str>) -> Self {
        self.with(Block::Code(printable_lines(code.as_ref())))
    }

    /// A table.
    pub fn table(self, table: Table) -> Self {
        self.with(Block::Table(table))
    }

    /// A row of headline counts, each a number, its label and its tone.
    pub fn counts(self, counts: impl IntoIterator<Item = (usize, impl Into<Text>, Tone)>) -> Self {
        let counts = counts.into_iter().map(|(count, label, tone)| (count, label.into(), tone));
        self.with(Block::Counts(counts.collect()))
    }

    /// A list of labels, each with its text.
    pub fn definitions(
        self,
        entries: impl IntoIterator<Item = (impl Into<Text>, impl Into<Text>)>,
    ) -> Self {
        let entries = entries.into_iter().map(|(label, text)| (label.into(), text.into()));
        self.with(Block::Definitions(entries.collect()))
    }

    /// A plot, written to `STEM/NAME.svg`, with a link to its data in `STEM/NAME.csv`.
    pub fn figure(self, name: impl AsRef<str>, plot: Plot, caption: impl Into<Text>) -> Self {
        let base = format!("{}/{}", self.stem, name.as_ref());
        let [svg, pdf, csv] = ["svg", "pdf", "csv"].map(|kind| format!("{base}.{kind}"));
        self.with(Block::Figure { svg, pdf, csv, plot: plot.into(), caption: caption.into() })
    }

    /// A picture, written to `STEM/NAME.png`.
    pub fn picture(
        self,
        name: impl AsRef<str>,
        picture: Picture,
        caption: impl Into<Text>,
    ) -> Self {
        let png = format!("{}/{}.png", self.stem, name.as_ref());
        self.with(Block::Picture { png, picture, caption: caption.into() })
    }

    /// A data file, written unchanged to `STEM/FILE_NAME` and linked for download.
    pub fn attachment(
        self,
        file_name: impl Into<String>,
        bytes: impl Into<Vec<u8>>,
        description: impl Into<Text>,
    ) -> Self {
        let name = file_name.into();
        let path = format!("{}/{name}", self.stem);
        self.with(Block::Attachment {
            path,
            name,
            bytes: bytes.into(),
            description: description.into(),
        })
    }

    fn with(mut self, block: Block) -> Self {
        self.blocks.push(block);
        self
    }

    pub(super) fn anchors(&self) -> impl Iterator<Item = &str> {
        self.blocks.iter().filter_map(|block| match block {
            Block::Heading { anchor, .. } => Some(anchor.as_str()),
            _ => None,
        })
    }
}

/// Like [`printable`], but keeps the line breaks and tabs that lay out code.
fn printable_lines(text: &str) -> String {
    let line = |line: &str| line.split('\t').map(printable).collect::<Vec<_>>().join("\t");
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}
