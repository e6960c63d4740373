//! The files of a comparison or a sweep.

use std::path::{Path, PathBuf};

use proxnet_pages::{Page, Plot, Site, Text};
use serde_json::Value;

use crate::files::{Folder, IfBusy, Lock, json_file, spare_name};
use crate::{CompareOptions, Error, Monitor, Spec, Study};

/// How figures are drawn and written.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Figures {
    /// Whether each is written as PDF, beside its SVG.
    pub pdf: bool,
    /// The printed width in millimetres. By default it is 85, and 175 for small multiples.
    pub width: Option<f64>,
}

impl Figures {
    pub(crate) fn sized(self, plot: Plot) -> Plot {
        self.width.into_iter().fold(plot, Plot::width)
    }
}

/// A folder, with the name that the resolved spec has there.
type Taken = (Folder, String);

/// What a result needs, beyond its own numbers, to be saved at any time.
pub(crate) struct Saving {
    /// The spec or the data.
    source: Option<PathBuf>,
    command: Option<String>,
    inputs: Vec<PathBuf>,
    /// The spec that repeats it, or why there is none.
    resolved: Option<Result<String, String>>,
}

impl Saving {
    pub fn new(
        study: &Study<'_>,
        options: &CompareOptions,
        resolved: Option<Result<String, String>>,
    ) -> Self {
        Self {
            source: study.spec().and_then(Spec::source),
            command: options.command.clone(),
            inputs: study.inputs(),
            resolved,
        }
    }

    /// The folder that the `options` name, if any, locked before the work begins.
    pub fn take(
        &self,
        options: &CompareOptions,
        monitor: &dyn Monitor,
    ) -> Result<Option<Taken>, Error> {
        options.out.as_deref().map(|out| self.folder(out, options.if_busy, monitor)).transpose()
    }

    /// Writes a finished result to `out`.
    pub fn save_to(
        &self,
        out: &Path,
        page: Page,
        json: Value,
        figures: Figures,
    ) -> Result<(), Error> {
        self.save(&self.folder(out, IfBusy::Refuse, &())?, page, json, figures, &())
    }

    fn folder(&self, out: &Path, if_busy: IfBusy, monitor: &dyn Monitor) -> Result<Taken, Error> {
        let lock = Lock::new(out, if_busy, monitor)?;
        let spec = spare_name(lock.path(), "resolved.toml", &self.inputs, monitor);
        let names =
            Folder::page_names("index").into_iter().chain(["result.json".into(), spec.clone()]);
        Folder::new(lock, names, &self.inputs).map(|folder| (folder, spec))
    }

    /// A page of this `kind`, with its `lead` and the command that rebuilds it.
    pub fn titled(&self, kind: &str, lead: Text) -> Page {
        let name = self
            .source
            .as_deref()
            .and_then(Path::file_name)
            .map(|name| format!(": {}", name.display()));
        let lead = self
            .command
            .iter()
            .fold(lead, |lead, command| lead + " To rebuild: " + Text::code(command));
        Page::new("index", format!("{kind}{}", name.unwrap_or_default())).paragraph(lead)
    }

    pub fn save(
        &self,
        (folder, spec): &Taken,
        page: Page,
        json: Value,
        figures: Figures,
        monitor: &dyn Monitor,
    ) -> Result<(), Error> {
        let mut files = Site::new("proxnet").with_pdf(figures.pdf).page(page).files()?;
        files.push(json_file("result.json", &json));
        match &self.resolved {
            Some(Ok(text)) => files.push((spec.clone(), text.clone().into())),
            Some(Err(cause)) => {
                monitor.note(&format!("warning: the comparison cannot be saved as a spec: {cause}"))
            }
            None => {}
        }
        let saved = folder.save(&files)?;
        monitor.note(&format!("wrote {}{saved}", folder.path().join("index.html").display()));
        Ok(())
    }
}
