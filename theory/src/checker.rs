//! Running a claim on random instances, and shrinking what violates it.

use std::cell::RefCell;
use std::fmt::{self, Debug};
use std::sync::Arc;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestError, TestRng, TestRunner};
use proxnet_solvers::Error;
use proxnet_solvers::random::stream;
use rand::RngExt;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::{Claim, Evidence, Verdict, Violation};

/// A stored counterexample must fail by this many tolerances.
const DECISIVE: f64 = 1e6;

/// An instance on which a statement fails.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The instance, as [`Property::replay`] takes it.
    pub instance: Value,
    /// How it fails.
    #[serde(flatten)]
    pub violation: Violation,
}

/// What a check of one claim found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ClaimReport {
    /// The claim's ID.
    pub id: String,
    /// The recorded verdict, or `Violated`.
    pub verdict: Verdict,
    /// Whether all came out as recorded. If not, `surprise` says what differed.
    pub as_recorded: bool,
    /// The random instances that were run, up to the first violation.
    pub cases: u32,
    /// Those on which nothing was compared.
    pub discarded: u32,
    /// The comparisons made on them all.
    pub comparisons: u64,
    /// See [`Evidence::tightest_ratio`]; absent for an identity.
    pub tightest_ratio: Option<f64>,
    /// The shrunk instance of a violated claim, or the stored one of a corrected claim.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Counterexample>,
    /// What came out otherwise than recorded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub surprise: Option<String>,
}

#[derive(Default)]
struct Sample {
    cases: u32,
    discarded: u32,
    comparisons: u64,
    tightest_ratio: Option<f64>,
    /// The shrunk instance that violates the statement or cannot be run, and the reason.
    failure: Option<(Value, String)>,
}

type Replay = dyn Fn(&Value) -> Result<Evidence, Error> + Send + Sync;

/// A generator of instances with a check of one instance.
pub struct Property {
    sample: Box<dyn Fn(&mut TestRunner) -> Sample + Send + Sync>,
    replay: Box<Replay>,
}

impl Property {
    /// `generator` builds a proptest strategy whose instances meet the hypotheses, and `check`
    /// compares the statement's sides on one of them. An error from `check` fails the claim.
    pub fn new<I, S>(
        generator: impl Fn() -> S + Send + Sync + 'static,
        check: impl Fn(&I, &mut Evidence) -> Result<(), Error> + Send + Sync + 'static,
    ) -> Self
    where
        I: Debug + Serialize + DeserializeOwned,
        S: Strategy<Value = I>,
    {
        let evaluate = Arc::new(move |instance: &I| {
            let mut evidence = Evidence::default();
            check(instance, &mut evidence).map(|()| evidence)
        });
        let evaluate_stored = Arc::clone(&evaluate);
        Self {
            sample: Box::new(move |runner| sample(runner, &generator(), &*evaluate)),
            replay: Box::new(move |stored| {
                let instance = I::deserialize(stored).map_err(|cause| {
                    Error::Data(format!("this is not an instance of the claim: {cause}"))
                })?;
                evaluate_stored(&instance)
            }),
        }
    }

    /// Checks one stored instance.
    pub fn replay(&self, instance: &Value) -> Result<Evidence, Error> {
        (self.replay)(instance)
    }

    fn counterexample(&self, instance: &Value) -> Option<Counterexample> {
        let violation = self.replay(instance).ok()?.violation()?.clone();
        Some(Counterexample { instance: instance.clone(), violation })
    }
}

impl Debug for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Property").finish_non_exhaustive()
    }
}

fn sample<I: Debug + Serialize>(
    runner: &mut TestRunner,
    strategy: &impl Strategy<Value = I>,
    evaluate: &impl Fn(&I) -> Result<Evidence, Error>,
) -> Sample {
    // The tally closes at the first failure, so that shrinking does not count as more cases.
    let tally = RefCell::new((Sample::default(), false));
    let result = runner.run(strategy, |instance| {
        let evaluated = evaluate(&instance);
        let failure = match &evaluated {
            Ok(evidence) => evidence.violation().map(ToString::to_string),
            Err(error) => Some(format!("an instance could not be run: {error}")),
        };
        let (sample, closed) = &mut *tally.borrow_mut();
        if !*closed {
            let evidence = evaluated.unwrap_or_default();
            sample.cases += 1;
            sample.discarded += u32::from(evidence.comparisons() == 0);
            sample.comparisons += evidence.comparisons();
            sample.tightest_ratio =
                sample.tightest_ratio.into_iter().chain(evidence.tightest_ratio()).reduce(f64::max);
            *closed = failure.is_some();
        }
        failure.map_or(Ok(()), |reason| Err(TestCaseError::fail(reason)))
    });
    let failure = result.err().map(|error| match error {
        TestError::Fail(reason, instance) => {
            (serde_json::to_value(instance).unwrap_or_default(), reason.to_string())
        }
        TestError::Abort(reason) => (Value::Null, format!("the generator gave up: {reason}")),
    });
    Sample { failure, ..tally.into_inner().0 }
}

impl Claim {
    /// Checks the statement on `cases` random instances, and the printed form of a corrected claim
    /// on its counterexample. The instances depend only on `seed` and the claim's ID.
    pub fn check(&self, cases: u32, seed: u64) -> ClaimReport {
        let key: [u8; 32] = stream(seed, 0, &self.id).random();
        let config = Config {
            cases,
            failure_persistence: None,
            max_shrink_iters: 4096,
            ..Config::default()
        };
        let mut runner =
            TestRunner::new_with_rng(config, TestRng::from_seed(RngAlgorithm::ChaCha, &key));
        let Sample { cases, discarded, comparisons, tightest_ratio, failure } =
            (self.property.sample)(&mut runner);

        let (verdict, counterexample, surprise) = if let Some((instance, reason)) = failure {
            let counterexample = self.property.counterexample(&instance);
            let reason = if counterexample.is_some() {
                reason
            } else {
                format!("{reason}; instance: {instance}")
            };
            (Verdict::Violated, counterexample, Some(reason))
        } else {
            let stored = self
                .correction
                .as_ref()
                .and_then(|printed| printed.property.counterexample(&printed.counterexample));
            let decisive = |Counterexample { violation, .. }: &Counterexample| {
                violation.left - violation.right > DECISIVE * violation.tolerance
            };
            let surprise = if self.correction.is_some() && !stored.as_ref().is_some_and(decisive) {
                Some("the printed form does not clearly fail on its stored counterexample".into())
            } else {
                (5 * u64::from(discarded) >= u64::from(cases))
                    .then(|| format!("{discarded} of {cases} cases compared nothing"))
            };
            (self.recorded_verdict(), stored, surprise)
        };
        let as_recorded = surprise.is_none();
        ClaimReport {
            id: self.id.clone(),
            verdict,
            as_recorded,
            cases,
            discarded,
            comparisons,
            tightest_ratio,
            counterexample,
            surprise,
        }
    }
}
