//! A comparison for every combination of some keys' values.

mod cells;
mod page;
mod scaling;
mod store;
mod tables;

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use proxnet_pages::Page;
use proxnet_solvers::run::with_threads;
use serde_json::{Map, Value, json};

use self::cells::{Cell, Planned};
use self::store::Store;
use crate::compare::{Entry, Saving};
use crate::error::{At, Error};
use crate::spec::CompareSpec;
use crate::{CompareOptions, Figures, Kept, Monitor, Study};

/// The result of [`Study::sweep`].
pub struct Swept {
    /// What limits the study as a whole.
    pub remarks: Vec<String>,
    /// Whether it was stopped before the last cell had ended.
    pub interrupted: bool,
    keys: Vec<String>,
    /// Those that ended, in the order of the combinations.
    cells: Vec<Cell>,
    entries: Vec<Entry>,
    saving: Saving,
}

/// Passes on only a request to stop, since the cells' notes and progress would interleave.
struct Quiet<'a>(Option<&'a AtomicBool>);

impl Monitor for Quiet<'_> {
    fn interrupt(&self) -> Option<&AtomicBool> {
        self.0
    }
}

impl Study<'_> {
    /// Whether its spec has a `[sweep]`.
    pub fn has_sweep(&self) -> bool {
        self.spec().is_some_and(|spec| !spec.sweep.is_empty())
    }

    /// Makes the [comparison](Self::compare) for each combination of the spec's `[sweep]`, several at a
    /// time. With a folder, each is saved as it ends, and the same call resumes from those. A cell
    /// that fails does not stop the others, whose results are kept in [`Error::AfterResult`].
    pub fn sweep(&self, options: &CompareOptions) -> Result<Swept, Error> {
        let spec = self
            .spec()
            .filter(|_| self.has_sweep())
            .ok_or("there is none")
            .at(self.place("sweep"))?;
        let entries = self.select(&options.algorithms)?;
        let planned = cells::plan(self, spec, &entries)?;
        let complete = spec.compare.complete(options).at(self.place("compare"))?;
        let resolved = spec.resolved_sweep(
            self,
            entries.iter().map(Entry::labelled),
            CompareSpec::of(&complete),
        );
        let saving = Saving::new(self, options, resolved);
        let folder = saving.take(options, self.monitor)?;
        let store = Store::open(self, options, &planned, &entries);
        let ended = self.run_cells(&planned, options, &store)?;

        let keys = spec.sweep.keys().iter().map(|(key, _)| key.clone()).collect();
        let (interrupted, cells) =
            (ended.iter().any(Option::is_none), Vec::from_iter(ended.into_iter().flatten()));
        let mut swept = Swept { remarks: Vec::new(), interrupted, keys, cells, entries, saving };
        let failure = swept.cells.iter().find_map(|cell| {
            Some(format!("{}: {}", swept.title(cell), cell.json["error"].as_str()?))
        });
        if swept.cells.iter().all(|cell| cell.json["error"].is_string()) {
            return Err(failure.map_or(Error::Interrupted, Error::Input));
        }
        swept.remarks = swept.all_remarks(planned.len());
        swept.remarks.iter().for_each(|remark| self.monitor.note(remark));
        let saved = folder.iter().try_for_each(|folder| {
            swept.saving.save(
                folder,
                swept.page(options.figures),
                swept.json(),
                options.figures,
                self.monitor,
            )
        });
        match saved.err().or(failure.map(Error::Input)) {
            Some(cause) => return Err(cause.after(Kept::Swept(Box::new(swept)))),
            None if interrupted => store.explain(self.monitor),
            None => store.clear(),
        }
        Ok(swept)
    }

    /// A cell is absent if it was interrupted.
    fn run_cells(
        &self,
        planned: &[Planned],
        options: &CompareOptions,
        store: &Store,
    ) -> Result<Vec<Option<Cell>>, Error> {
        let cells: Vec<_> = planned
            .iter()
            .enumerate()
            .map(|(index, it)| Mutex::new(store.recall(index, it)))
            .collect();
        let open: Vec<_> = (0..cells.len())
            .filter(|&index| cells[index].lock().is_ok_and(|cell| cell.is_none()))
            .collect();
        if open.len() < cells.len() {
            self.monitor.note(&format!(
                "resuming with {} of {} cells saved",
                cells.len() - open.len(),
                cells.len()
            ));
        }
        self.monitor.begin("cells", Some(cells.len() as u64));
        let (quiet, next, done) = (
            Quiet(self.monitor.interrupt()),
            AtomicUsize::new(0),
            AtomicUsize::new(cells.len() - open.len()),
        );
        let work = || {
            while let Some(&index) = open
                .get(next.fetch_add(1, Relaxed))
                .filter(|_| quiet.0.is_none_or(|flag| !flag.load(Relaxed)))
            {
                let Some(cell) = planned[index].run(self.registry, options, &quiet) else { break };
                store.keep(index, &cell, self.monitor);
                cells[index].lock().into_iter().next().map(|mut place| place.replace(cell));
                self.monitor.advance(done.fetch_add(1, Relaxed) as u64 + 1, None);
            }
        };
        let workers = rayon::current_num_threads().min(open.len()).max(1);
        let threads = rayon::current_num_threads() / workers;
        std::thread::scope(|scope| {
            let spawned = (1..workers).filter_map(|_| {
                std::thread::Builder::new().spawn_scoped(scope, || with_threads(threads, work)).ok()
            });
            let _others: Vec<_> = spawned.collect();
            if workers == 1 {
                work();
                return Ok(());
            }
            with_threads(threads, work)
        })
        .map_err(Error::input)?;
        Ok(cells.into_iter().map(|cell| cell.into_inner().ok().flatten()).collect())
    }
}

/// A value as a title shows it.
fn shown(value: &toml::Value) -> String {
    let text = value.as_str().map_or_else(|| value.to_string().replace('"', ""), Into::into);
    let name = Some(PathBuf::from(&text))
        .filter(|path| path.is_absolute())
        .and_then(|path| Some(path.file_name()?.display().to_string()));
    let text = name.unwrap_or(text);
    if text.chars().count() > 60 {
        text.chars().take(57).chain("...".chars()).collect()
    } else {
        text
    }
}

impl Swept {
    /// The last part of a key, unless another ends in the same.
    fn short_key(&self, index: usize) -> &str {
        let last = |key: &'_ str| key.len() - key.rsplit('.').next().unwrap_or(key).len();
        let (key, own) = (&self.keys[index], &self.keys[index][last(&self.keys[index])..]);
        if self.keys.iter().filter(|other| other[last(other)..] == *own).count() > 1 {
            key
        } else {
            own
        }
    }

    /// These of a cell's keys, with their values.
    fn title_of(&self, cell: &Cell, keys: impl IntoIterator<Item = usize>) -> String {
        let parts = keys.into_iter().map(|index| match &cell.at[index] {
            toml::Value::String(_) if self.keys.len() > 1 => shown(&cell.at[index]),
            value => format!("{} = {}", self.short_key(index), shown(value)),
        });
        parts.collect::<Vec<_>>().join(", ")
    }

    fn title(&self, cell: &Cell) -> String {
        self.title_of(cell, 0..self.keys.len())
    }

    /// What the cells remark, each once, with the cells that do so unless all do.
    fn all_remarks(&self, planned: usize) -> Vec<String> {
        let mut groups: Vec<(String, &str, Vec<String>)> = Vec::new();
        for cell in &self.cells {
            let lists =
                ["remarks", "warnings"].into_iter().filter_map(|key| cell.json[key].as_array());
            for said in lists.flatten().chain([&cell.json["error"]]).filter_map(Value::as_str) {
                let gist = said.replace(|it: char| !it.is_alphabetic(), "");
                match groups.iter_mut().find(|group| group.0 == gist) {
                    Some(group) => group.2.push(self.title(cell)),
                    None => groups.push((gist, said, vec![self.title(cell)])),
                }
            }
        }
        let stopped = self
            .interrupted
            .then(|| format!("stopped after {} of {planned} cells", self.cells.len()));
        let remarks = groups.into_iter().map(|(_, said, titles)| match titles.len() - 1 {
            0 => format!("with {}: {said}", titles[0]),
            others => {
                format!("with {}, and likewise in {others} more of the cells: {said}", titles[0])
            }
        });
        stopped.into_iter().chain(remarks).collect()
    }

    /// Whether some run [fell short](crate::Solved::fell_short).
    pub fn fell_short(&self) -> bool {
        self.cells.iter().any(|cell| cell.fell_short)
    }

    /// What `compare --json` prints.
    pub fn json(&self) -> Value {
        let cells = self.cells.iter().map(|cell| {
            let at = Map::from_iter(
                self.keys.iter().zip(&cell.at).map(|(key, value)| (key.clone(), json!(value))),
            );
            let rest = cell
                .json
                .as_object()
                .into_iter()
                .flatten()
                .map(|(key, value)| (key.clone(), value.clone()));
            Map::from_iter([("at".into(), at.into())].into_iter().chain(rest))
        });
        json!({ "cells": Vec::from_iter(cells), "slopes": self.slopes(), "remarks": self.remarks })
    }

    /// Its page, which holds every figure and table.
    pub fn page(&self, figures: Figures) -> Page {
        page::page(self, figures)
    }

    /// Writes what [`CompareOptions::out`] would have, to the folder `out`.
    pub fn save(&self, out: &Path, figures: Figures) -> Result<(), Error> {
        self.saving.save_to(out, self.page(figures), self.json(), figures)
    }
}
