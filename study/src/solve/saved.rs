//! The folders of `solve`, and the files that `--out` writes.

use std::path::Path;

use proxnet_solvers::run::MAX_RECORDS;

use super::{SolveOptions, Solved, coefficients};
use crate::files::{Folder, IfBusy, Lock, json_file, spare_name};
use crate::spec::Setup;
use crate::{Error, Monitor, Study};

const FILES: [&str; 6] = [
    "result.json",
    "coefficients.csv",
    "trace.csv",
    "convergence.svg",
    "convergence.pdf",
    "resolved.toml",
];

/// The folders that a run holds. None of this is collective, so one rank may do it alone.
pub struct Folders {
    /// With the names that [`FILES`] have there.
    out: Option<(Folder, [String; 6])>,
    has_pdf: bool,
    _checkpoints: Option<Lock>,
}

impl Folders {
    pub fn take(study: &Study<'_>, options: &SolveOptions) -> Result<Self, Error> {
        let lock = |path: &Path| Lock::new(path, IfBusy::Refuse, study.monitor);
        let inputs = study.inputs();
        let out = options.out.as_deref().map(|out| {
            let lock = lock(out)?;
            let names = FILES.map(|name| spare_name(out, name, &inputs, study.monitor));
            Ok::<_, Error>((
                Folder::new(
                    lock,
                    names.iter().filter(|name| options.pdf || !name.ends_with(".pdf")),
                    &inputs,
                )?,
                names,
            ))
        });
        let out = out.transpose()?;
        let is_out = |path: &Path| out.as_ref().is_some_and(|(out, _)| out.lock.holds(path));
        let checkpoints = options.checkpoint.as_deref().filter(|path| !is_out(path));
        Ok(Self { _checkpoints: checkpoints.map(lock).transpose()?, out, has_pdf: options.pdf })
    }

    pub fn save(
        &self,
        (setup, solved): (&Setup, &Solved),
        may_have_passed_stop: bool,
        monitor: &dyn Monitor,
    ) -> Result<(), Error> {
        let Some((folder, names)) = &self.out else { return Ok(()) };
        let [result, coefficients, trace, plot, pdf, spec] = names.clone();
        let outcome = &solved.outcome;
        let agents = solved.agents.as_deref().unwrap_or_default();
        let mut files = vec![
            json_file(&result, &solved.json()),
            (coefficients, coefficients::csv(setup, outcome.solution.as_slice(), agents).into()),
            (trace, solved.trace_csv().into()),
            (plot, solved.convergence_plot().to_svg().into()),
        ];
        files.extend(self.has_pdf.then(|| (pdf, solved.convergence_plot().to_pdf())));
        let in_files = setup.spec().filter(|spec| spec.problem.given.is_none());
        match in_files.map(|it| it.resolved(setup, solved, may_have_passed_stop)) {
            Some(Ok(resolved)) => files.push((spec, resolved.into())),
            Some(Err(cause)) => {
                monitor.note(&format!("warning: the run cannot be saved as a spec: {cause}"))
            }
            None => {}
        }
        let saved = folder.save(&files)?;
        let names = files.iter().map(|file| &*file.0).collect::<Vec<_>>().join(", ");
        monitor.note(&format!("wrote {names} to {}{saved}", folder.path().display()));
        if outcome.trace.len() > MAX_RECORDS + 1 {
            monitor.note(&format!("the trace is thinned after its first {MAX_RECORDS} records"));
        }
        coefficients::explanation(setup).iter().for_each(|note| monitor.note(note));
        Ok(())
    }
}
