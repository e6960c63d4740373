//! A result, as JSON, tables, figures and files.

use std::path::PathBuf;

use proxnet_pages::Page;
use proxnet_study::{Compared, Figures, Kept, Proved};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::values::{bad_input, bytes, failure, object_of};

pub fn figures(pdf: bool, width: Option<f64>) -> Figures {
    let mut figures = Figures::default();
    (figures.pdf, figures.width) = (pdf, width);
    figures
}

/// A caption, and rows of which the first is the header.
type Shown = (String, Vec<Vec<String>>);

fn shown<const N: usize>(
    caption: String,
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> Shown {
    (caption, [header.map(String::from)].into_iter().chain(rows).map(Vec::from).collect())
}

#[pyclass(module = "proxnet._native")]
pub struct Answer(pub Kept);

#[pymethods]
impl Answer {
    /// What the command prints with `--json`. Each object is made by `record` from a dictionary.
    fn fields<'py>(&self, record: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let json = match &self.0 {
            Kept::Solved(it) => it.json(),
            Kept::Compared(it) => it.json(),
            Kept::Swept(it) => it.json(),
            Kept::Proved(it) => it.json(),
            _ => Default::default(),
        };
        object_of(&json, record)
    }

    /// Of one run, the fields without the lists, and the bytes of the solution and of the agents' points.
    fn brief<'py>(
        &self,
        record: &Bound<'py, PyAny>,
    ) -> PyResult<(Bound<'py, PyAny>, [Bound<'py, PyByteArray>; 2])> {
        let Kept::Solved(solved) = &self.0 else { return Err(bad_input("it is not one run")) };
        let (py, agents) = (record.py(), solved.agents.as_deref().unwrap_or_default().concat());
        let points = [bytes(py, solved.outcome.solution.as_slice())?, bytes(py, &agents)?];
        Ok((object_of(&solved.brief_json(), record)?, points))
    }

    /// The traces, or a sweep's tidy table. Of a proof, its certificate.
    fn text(&self) -> Option<String> {
        match &self.0 {
            Kept::Solved(it) => Some(it.trace_csv()),
            Kept::Compared(it) => Some(it.comparison.traces_csv()),
            Kept::Swept(it) => Some(it.csv()),
            Kept::Proved(it) => it.proofs.first()?.certificate.as_ref().ok().map(|it| it.to_json()),
            _ => None,
        }
    }

    /// The tables that the command prints.
    fn tables(&self) -> Vec<Shown> {
        match &self.0 {
            Kept::Compared(it) => {
                let tests = Vec::from_iter(it.test_rows().into_iter().map(Vec::from));
                let runs = shown(it.run_caption(), Compared::HEADER, it.run_rows());
                [runs]
                    .into_iter()
                    .chain((!tests.is_empty()).then(|| (String::new(), tests)))
                    .collect()
            }
            Kept::Swept(it) => it.tables(),
            Kept::Proved(it) => vec![shown(it.setting(), Proved::HEADER, it.rows())],
            _ => Vec::new(),
        }
    }

    /// Each figure's name and SVG.
    fn figures(&self, py: Python<'_>) -> Vec<(String, String)> {
        let drawn =
            |page: Page| page.plots().map(|(name, plot)| (name.into(), plot.to_svg())).collect();
        py.detach(|| match &self.0 {
            Kept::Solved(it) => vec![("convergence".into(), it.convergence_plot().to_svg())],
            Kept::Compared(it) => drawn(it.page(Figures::default())),
            Kept::Swept(it) => drawn(it.page(Figures::default())),
            _ => Vec::new(),
        })
    }

    fn save(
        &mut self,
        py: Python<'_>,
        out: PathBuf,
        pdf: bool,
        width: Option<f64>,
    ) -> PyResult<()> {
        py.detach(|| match &mut self.0 {
            Kept::Compared(it) => it.save(&out, figures(pdf, width)).map_err(failure),
            Kept::Swept(it) => it.save(&out, figures(pdf, width)).map_err(failure),
            Kept::Proved(it) => it.save(&out).map_err(failure),
            _ => Err(bad_input("give `out` to `solve`")),
        })
    }
}
