//! A set of pages, checked as a whole and written to a folder.

use std::{collections::HashSet, path::Path};

use super::{
    Page, ReportError, html, links, markdown, page::Block, text::printable, write_atomically,
};

/// Pages that share a name, a navigation bar and a stylesheet.
///
/// ```
/// use proxnet_pages::{Page, ReportError, Site};
///
/// let folder = tempfile::tempdir()?;
/// let site = Site::new("Results").page(Page::new("index", "Overview")).navigation("Runs", "runs");
/// assert!(matches!(site.write(&folder), Err(ReportError::BrokenLink { .. })));
/// site.page(Page::new("runs", "Runs")).write(&folder)?;
/// assert!(folder.path().join("runs.html").is_file());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Site {
    pub(super) name: String,
    /// Labels with their link targets.
    pub(super) navigation: Vec<(String, String)>,
    pages: Vec<Page>,
    pub(super) has_pdf: bool,
}

/// A path relative to the output folder, and the bytes that belong there.
type OutputFile = (String, Vec<u8>);

impl Site {
    /// An empty site whose literal `name` heads every page.
    pub fn new(name: impl AsRef<str>) -> Self {
        Self {
            name: printable(name.as_ref()),
            navigation: Vec::new(),
            pages: Vec::new(),
            has_pdf: false,
        }
    }

    /// Adds a page.
    pub fn page(mut self, page: Page) -> Self {
        self.pages.push(page);
        self
    }

    /// Whether each figure is written as `STEM/NAME.pdf` too.
    pub fn with_pdf(self, has_pdf: bool) -> Self {
        Self { has_pdf, ..self }
    }

    /// Adds an entry to the navigation bar, with `target` as in [`Text::link`](super::Text::link).
    pub fn navigation(mut self, label: impl AsRef<str>, target: impl Into<String>) -> Self {
        self.navigation.push((printable(label.as_ref()), target.into()));
        self
    }

    /// Writes `STEM.html`, `STEM.md` and the assets of each page, and `style.css`, into `folder`.
    /// Each file is replaced atomically, and other files in the folder are left alone.
    ///
    /// # Errors
    /// Any [`ReportError`]. All but `Io` are found before the first file is written.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), ReportError> {
        let write =
            |(path, bytes): &OutputFile| write_atomically(folder.as_ref().join(path), bytes);
        self.files()?.iter().try_for_each(write)
    }

    /// What [`write`](Self::write) writes: each path from the folder, with its bytes.
    ///
    /// # Errors
    /// Any [`ReportError`] but `Io`.
    pub fn files(&self) -> Result<Vec<(String, Vec<u8>)>, ReportError> {
        let mut files = vec![(html::STYLESHEET_PATH.to_owned(), html::STYLESHEET.into())];
        for page in &self.pages {
            check_anchors(page)?;
            // Assets go first, so that an interrupted write leaves no page without its figures.
            files.extend(assets(page, self.has_pdf)?);
            files.push((format!("{}.html", page.stem), html::render(self, page)?.into()));
            files.push((format!("{}.md", page.stem), markdown::render(self, page).into()));
        }
        check_paths(&files)?;
        Ok(files)
    }

    /// Whether a link to `target` on the page `from` leads somewhere.
    pub(super) fn resolves(&self, from: &str, target: &str) -> bool {
        let (stem, anchor) = links::split_target(from, target);
        let page = self.pages.iter().find(|page| page.stem == stem);
        page.is_some_and(|page| anchor.is_none_or(|anchor| page.anchors().any(|id| id == anchor)))
    }
}

fn assets(page: &Page, has_pdf: bool) -> Result<Vec<OutputFile>, ReportError> {
    let mut files = Vec::new();
    for block in &page.blocks {
        match block {
            Block::Figure { svg, pdf, csv, plot, .. } => {
                files.extend(has_pdf.then(|| (pdf.clone(), plot.to_pdf())));
                files.push((svg.clone(), plot.to_svg().into()));
                files.push((csv.clone(), plot.to_csv().into()));
            }
            Block::Picture { png, picture, .. } => {
                let failure = |reason| ReportError::Picture { path: png.into(), reason };
                files.push((png.clone(), picture.to_png().map_err(failure)?));
            }
            Block::Attachment { path, bytes, .. } => files.push((path.clone(), bytes.clone())),
            _ => {}
        }
    }
    Ok(files)
}

fn check_anchors(page: &Page) -> Result<(), ReportError> {
    let mut seen = HashSet::new();
    match page.anchors().find(|&anchor| !seen.insert(anchor)) {
        Some(anchor) => {
            Err(ReportError::Duplicate { path: format!("{}.html#{anchor}", page.stem).into() })
        }
        None => Ok(()),
    }
}

fn check_paths(files: &[OutputFile]) -> Result<(), ReportError> {
    let mut seen = HashSet::new();
    for (path, _) in files {
        if !links::is_portable(path) {
            return Err(ReportError::InvalidPath { path: path.into() });
        }
        // The usual file systems of macOS and Windows ignore case.
        if !seen.insert(path.to_ascii_lowercase()) {
            return Err(ReportError::Duplicate { path: path.into() });
        }
    }
    Ok(())
}
