//! A generator with a check, with the type of their instances hidden.

use std::any::Any;
use std::fmt::{self, Debug};
use std::panic::{AssertUnwindSafe, catch_unwind};

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Reason, TestRunner};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::prelude::*;

/// What the check made of one instance.
pub(crate) type Outcome = Result<Evidence, Error>;

/// A generated instance that has not been checked yet.
pub(crate) struct Candidate<'a> {
    pub json: String,
    pub check: Box<dyn FnOnce() -> Outcome + 'a>,
}

/// A proptest value tree: an instance, and the simpler ones around it.
pub(crate) trait Tree {
    fn current(&self) -> Candidate<'_>;

    /// Moves to a simpler instance if `keep`, else part of the way back. False if there is none.
    fn advance(&mut self, keep: bool) -> bool;
}

/// Draws a tree from the runner's random numbers.
pub(crate) type Generator<'a> = dyn Fn(&mut TestRunner) -> Result<Box<dyn Tree + 'a>, Reason> + 'a;

/// A claim's check of one instance.
type Check<'a, I> = dyn Fn(&I, &mut Evidence) -> Result<(), Error> + 'a;

struct Checked<'a, I> {
    tree: Box<dyn ValueTree<Value = I> + 'a>,
    check: &'a Check<'a, I>,
}

impl<I: Debug + Serialize> Tree for Checked<'_, I> {
    fn current(&self) -> Candidate<'_> {
        let instance = self.tree.current();
        // What JSON cannot hold is still checked, and is told apart by its debug form.
        let json = serde_json::to_string(&instance).unwrap_or_else(|_| format!("{instance:?}"));
        Candidate { json, check: Box::new(move || gather(&|it| (self.check)(&instance, it))) }
    }

    fn advance(&mut self, keep: bool) -> bool {
        if keep { self.tree.simplify() } else { self.tree.complicate() }
    }
}

/// A generator and a check. Each claim has its own types of both, so the work is left to [`lend`]
/// and [`replay`], which are compiled once for all claims with the same instances.
trait Parts: Send + Sync {
    /// A strategy need not outlive a call or cross threads, so it is built anew and only lent.
    fn lend(&self, borrower: &mut dyn FnMut(&Generator<'_>));

    fn replay(&self, stored: &Value) -> Outcome;
}

impl<G, C, S> Parts for (G, C)
where
    G: Fn() -> S + Send + Sync,
    C: Fn(&S::Value, &mut Evidence) -> Result<(), Error> + Send + Sync,
    S: Strategy<Value: Serialize + DeserializeOwned>,
{
    fn lend(&self, borrower: &mut dyn FnMut(&Generator<'_>)) {
        lend(self.0(), &self.1, borrower);
    }

    fn replay(&self, stored: &Value) -> Outcome {
        replay(stored, &self.1)
    }
}

fn lend<S: Strategy<Value: Serialize>>(
    strategy: S,
    check: &Check<'_, S::Value>,
    borrower: &mut dyn FnMut(&Generator<'_>),
) {
    borrower(&|runner| Ok(Box::new(Checked { tree: Box::new(strategy.new_tree(runner)?), check })));
}

fn replay<I: DeserializeOwned>(stored: &Value, check: &Check<'_, I>) -> Outcome {
    let instance = I::deserialize(stored)
        .map_err(|cause| Error::Data(format!("this is not an instance of the claim: {cause}")))?;
    gather(&|evidence| check(&instance, evidence))
}

/// A generator of instances with a check of one instance.
pub struct Property(Box<dyn Parts>);

impl Property {
    /// `generator` builds a proptest strategy whose instances meet the hypotheses, and `check`
    /// compares the statement's sides on one of them. An error or a panic in `check` fails the claim.
    pub fn new<I, S>(
        generator: impl Fn() -> S + Send + Sync + 'static,
        check: impl Fn(&I, &mut Evidence) -> Result<(), Error> + Send + Sync + 'static,
    ) -> Self
    where
        I: Debug + Serialize + DeserializeOwned,
        S: Strategy<Value = I>,
    {
        Self(Box::new((generator, check)))
    }

    /// Checks one stored instance.
    pub fn replay(&self, instance: &Value) -> Result<Evidence, Error> {
        self.0.replay(instance)
    }

    pub(crate) fn with_generator(&self, mut borrower: impl FnMut(&Generator<'_>)) {
        self.0.lend(&mut borrower);
    }
}

impl Debug for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Property").finish_non_exhaustive()
    }
}

fn gather(check: &dyn Fn(&mut Evidence) -> Result<(), Error>) -> Outcome {
    let mut evidence = Evidence::default();
    catch_unwind(AssertUnwindSafe(|| check(&mut evidence)))
        .unwrap_or_else(|panic| Err(Error::Data(format!("the check stopped: {}", cause(&*panic)))))
        .map(|()| evidence)
}

fn cause(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("a panic")
}
