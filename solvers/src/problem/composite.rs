//! The general form with nonsmooth terms and sets.

use std::ops::Range;

use super::{LinearlyConstrained, Prox};
use crate::Error;

/// Minimise f(x) + h(x) on X subject to Ax = b, where h and X separate over blocks of x.
pub struct Composite {
    pub(crate) smooth: LinearlyConstrained,
    blocks: Vec<Prox>,
}

impl Composite {
    /// Each of `blocks` acts on the next [`entries`](Prox::entries) variables. Any that remain are free.
    pub fn new(
        smooth: LinearlyConstrained,
        blocks: impl IntoIterator<Item = Prox>,
    ) -> Result<Self, Error> {
        let blocks: Vec<Prox> = blocks.into_iter().filter(|block| block.entries > 0).collect();
        let covered = blocks.iter().map(Prox::entries).fold(0, usize::saturating_add);
        if covered > smooth.a.cols() {
            return Err(Error::Data(format!(
                "the blocks have {covered} entries, but the problem has {} variables",
                smooth.a.cols()
            )));
        }
        Ok(Self { smooth, blocks })
    }

    /// Each block with its variables.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = (Range<usize>, &Prox)> {
        self.blocks.iter().scan(0, |end, block| {
            *end += block.entries;
            Some((*end - block.entries..*end, block))
        })
    }

    /// f(x) + h(x).
    pub(crate) fn value(&self, x: &[f64]) -> f64 {
        let terms = self.blocks().map(|(range, block)| block.value(&x[range]));
        self.smooth.loss.value(x) + terms.sum::<f64>()
    }

    /// Applies each block's prox, with the `step` of its first variable.
    pub(crate) fn prox(&self, step: impl Fn(usize) -> f64, x: &mut [f64], scratch: &mut [f64]) {
        for (range, block) in self.blocks() {
            block.apply(step(range.start), &mut x[range], scratch);
        }
    }
}
