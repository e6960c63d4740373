//! Proofs and counterexamples for a study's algorithms.

mod page;

use std::path::{Path, PathBuf};

use proxnet_pages::Site;
use proxnet_proofs::{Certificate, Class, Counterexample};
use proxnet_solvers::Instance;
use proxnet_solvers::algorithms::{Info, Terms};
use proxnet_solvers::input::read_document;
use rayon::prelude::*;
use serde_json::{Value, json};

pub use self::page::statement;
use crate::error::{At, Error};
use crate::files::{Folder, IfBusy, Lock, json_file};
use crate::registry::certified::{class_of, parameters, with_prover};
use crate::spec::{Setup, Tuning};
use crate::{AlgorithmSpec, Kept, Study};

/// How to [prove](Study::prove).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct ProveOptions {
    /// The folder for the page, the certificates and the counterexamples.
    pub out: Option<PathBuf>,
}

/// What is known of one algorithm's main parameter.
#[non_exhaustive]
pub struct Proof {
    /// The algorithm's name.
    pub algorithm: String,
    /// Its name in tables.
    pub label: String,
    /// The name of the parameter, if it has one.
    pub parameter: Option<&'static str>,
    /// One that the checker has accepted, or why no proof was found.
    pub certificate: Result<Certificate, String>,
    /// Whether that is about the iterates x, and not about other points at which gradients are taken.
    pub is_about_iterates: bool,
    /// The limit that the algorithm's paper prints, and its decimal logarithm. The first is absent if
    /// it is too small for a number.
    pub paper: Option<(Option<f64>, f64)>,
    /// The most cautious value that was seen to diverge.
    pub counterexample: Option<Counterexample>,
    /// See [`Answer::cycle`](proxnet_proofs::Answer::cycle).
    pub cycle: Option<f64>,
    /// The text of a spec that runs the counterexample.
    pub counterexample_spec: Option<String>,
}

/// The result of [`Study::prove`].
#[non_exhaustive]
pub struct Proved {
    /// The functions that the proofs are about.
    pub class: Class,
    /// One for each algorithm.
    pub proofs: Vec<Proof>,
    /// The network, in words.
    network: String,
    is_saved: bool,
}

impl Study<'_> {
    /// Seeks a proof and a counterexample for each of the study's algorithms, or if it has none, for
    /// every one that is written as equations. The class is that of the problem's curvatures.
    pub fn prove(&self, options: &ProveOptions) -> Result<Proved, Error> {
        let setup = self.class_setup()?;
        let on = &setup.instance;
        let class = class_of(&on.problem).at(self.place("problem"))?;
        let written = self.registry.algorithms().filter(|(info, _)| info.written.is_some());
        let all: Vec<_> =
            written.filter(|_| self.algorithms.is_empty()).map(|it| it.0.name.into()).collect();
        let entries = self.select(&all)?;
        let infos = entries.iter().map(|entry| self.checked_info(&entry.algorithm, on));
        let infos = infos.collect::<Result<Vec<_>, _>>()?;
        let folder = options.out.as_deref().map(|out| self.proof_folder(out)).transpose()?;
        self.monitor.begin("proving", None);
        let proofs = entries
            .par_iter()
            .zip(infos)
            .map(|(entry, info)| self.proof(info, &entry.algorithm, &entry.look.label, &setup));
        let network =
            setup.statement().parts.into_iter().find(|part| part.0 == "Network").map(|part| part.1);
        let mut proved = Proved {
            class,
            proofs: proofs.collect(),
            network: network.unwrap_or_default(),
            is_saved: false,
        };
        match folder.map(|folder| proved.save_in(&folder)) {
            Some(Err(cause)) => return Err(cause.after(Kept::Proved(Box::new(proved)))),
            Some(Ok(note)) => self.monitor.note(&note),
            None => {}
        }
        Ok(proved)
    }

    fn proof_folder(&self, out: &Path) -> Result<Folder, Error> {
        Proved::folder(Lock::new(out, IfBusy::Refuse, self.monitor)?, &self.inputs())
    }

    /// A mistake in an entry is an error, and not a missing proof.
    fn checked_info(&self, entry: &AlgorithmSpec, on: &Instance) -> Result<Info, Error> {
        let info = self.registry.info(entry)?;
        let is_comparable = info.terms == Terms::Any || on.problem.prox().is_identity();
        if info.check(on).is_ok() && is_comparable && !entry.parameters.is_empty() {
            self.registry.for_worst_case(entry, on)?;
        }
        Ok(info)
    }

    fn proof(&self, info: Info, entry: &AlgorithmSpec, label: &str, setup: &Setup) -> Proof {
        let answer = with_prover(info, entry, &setup.instance, |prover| prover.answer());
        let (certificate, counterexample, cycle) = match answer {
            Ok(answer) => (
                answer.certificate.map_err(|cause| cause.to_string()),
                answer.counterexample,
                answer.cycle,
            ),
            Err(cause) => (Err(cause), None, None),
        };
        let keys = self.registry.keys(entry);
        let with = |parameters: &mut dyn Iterator<Item = (&String, &f64)>| {
            let entry = AlgorithmSpec { tuning: Tuning::Auto, ..entry.clone() };
            parameters
                .filter(|it| keys.contains(it.0))
                .fold(entry, |entry, (key, &value)| entry.with(key, value))
        };
        // The paper's limit is for the same other parameters.
        let mut held = with(&mut certificate.iter().flat_map(parameters));
        info.main.iter().for_each(|main| _ = held.parameters.remove(main.name));
        let printed =
            self.registry.proved_range(&held, &setup.instance).ok().and_then(|range| range.printed);
        let failing = counterexample.as_ref().zip(setup.spec());
        Proof {
            algorithm: entry.name.clone(),
            label: label.into(),
            parameter: info.main.map(|main| main.name),
            is_about_iterates: certificate
                .as_ref()
                .is_ok_and(|it| it.theorem().is_ok_and(|it| it.is_about_iterates)),
            certificate,
            paper: printed.map(|limit| (limit.number(), limit.log10())),
            counterexample_spec: failing.and_then(|(found, spec)| {
                spec.of_quadratics(setup, found, with(&mut found.parameters.iter())).ok()
            }),
            counterexample,
            cycle,
        }
    }
}

impl Proof {
    /// The value that is proved.
    pub fn certified(&self) -> Option<f64> {
        self.certificate.as_ref().ok()?.value
    }

    /// Reads a certificate's file. Then [`Certificate::check`] says whether it proves its statement.
    pub fn read_certificate(path: &Path) -> Result<Certificate, Error> {
        Certificate::from_json(&read_document(path).map_err(Error::input)?).at(path.display())
    }
}

impl Proved {
    fn folder(lock: Lock, inputs: &[PathBuf]) -> Result<Folder, Error> {
        Folder::new(
            lock,
            Folder::page_names("index").into_iter().chain(["result.json".into()]),
            inputs,
        )
    }

    /// Writes the page, the certificates and the counterexamples to the folder `out`.
    pub fn save(&mut self, out: &Path) -> Result<(), Error> {
        self.save_in(&Self::folder(Lock::new(out, IfBusy::Refuse, &())?, &[])?).map(drop)
    }

    /// Gives a note on what was written.
    fn save_in(&mut self, folder: &Folder) -> Result<String, Error> {
        let mut files = Site::new("proxnet").page(page::page(self)).files()?;
        files.push(json_file("result.json", &self.described(true)));
        let saved = folder.save(&files)?;
        self.is_saved = true;
        Ok(format!("wrote {}{saved}", folder.path().join("index.html").display()))
    }

    /// The names of the certificate and the counterexample of the proof at this `position`.
    fn file_names(&self, position: usize) -> [String; 2] {
        let plain = |proof: &Proof| {
            let kept = proof
                .label
                .chars()
                .map(|it| if it.is_ascii_alphanumeric() { it.to_ascii_lowercase() } else { '-' });
            String::from_iter(kept.take(40)).trim_matches('-').to_owned()
        };
        let mut stem = plain(&self.proofs[position]);
        if stem.is_empty() || self.proofs.iter().filter(|other| plain(other) == stem).count() > 1 {
            stem = format!("{}_{stem}", position + 1);
        }
        [format!("{stem}-certificate.json"), format!("{stem}-counterexample.toml")]
    }

    /// What `prove --json` prints.
    pub fn json(&self) -> Value {
        self.described(self.is_saved)
    }

    fn described(&self, has_files: bool) -> Value {
        let proofs = self.proofs.iter().enumerate().map(|(position, proof)| {
            let certificate = proof.certificate.as_ref().ok();
            let mut json = json!({
                "algorithm": proof.algorithm,
                "label": proof.label,
                "parameter": proof.parameter,
                "status": if certificate.is_some() { "proved" } else { "no-proof-found" },
                "certified": proof.certified(),
                "paper": proof.paper.and_then(|paper| paper.0),
                "paper_log10": proof.paper.map(|paper| paper.1),
                "counterexample": proof.counterexample.as_ref().map(|found| found.value),
                "cycle": proof.cycle,
                "parameters": certificate.map(|it| serde_json::Map::from_iter(parameters(it).map(|(key, value)| (key.clone(), json!(value))))),
                "reason": proof.certificate.as_ref().err(),
            });
            if has_files {
                let [first, second] = self.file_names(position).map(|name| format!("index/{name}"));
                json["certificate"] = json!(certificate.map(|_| first));
                json["counterexample_spec"] = json!(proof.counterexample_spec.as_ref().map(|_| second));
            }
            json
        });
        json!({ "lipschitz": self.class.lipschitz, "weak_convexity": self.class.weak_convexity, "proofs": Vec::from_iter(proofs) })
    }
}
