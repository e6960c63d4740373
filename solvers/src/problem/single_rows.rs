//! The rows of agents that have one each, side by side, so that a method can take them at random.

use fearless_simd::Level;

use super::{Problem, RowLoss};
use crate::kernels::{Design, Row};
use crate::{Error, memory};

/// Those of this rank's agents.
pub(crate) struct SingleRows {
    design: Design,
    first_agent: usize,
    /// Each one's loss and weight, or just one pair if they are all alike.
    losses: Vec<(RowLoss, f64)>,
}

/// The loss of one row, with its weight.
#[derive(Clone, Copy)]
pub(crate) struct RowModel<'a> {
    pub row: Row<'a>,
    pub loss: RowLoss,
    pub weight: f64,
}

impl RowModel<'_> {
    /// The weighted derivative in the `margin`.
    #[inline]
    pub(crate) fn slope(self, margin: f64) -> f64 {
        self.weight * self.row.slope(Level::new(), self.loss, margin)
    }
}

impl SingleRows {
    /// `None` if another rank hosts the agent. Its margin fetches the row of the `coming` one.
    #[inline]
    pub(crate) fn of(&self, [agent, coming]: [usize; 2]) -> Option<RowModel<'_>> {
        let index = agent.checked_sub(self.first_agent).filter(|&it| it < self.design.rows())?;
        let (loss, weight) = self.losses[index.min(self.losses.len() - 1)];
        let row = self.design.row(index).before(coming.wrapping_sub(self.first_agent));
        Some(RowModel { row, loss, weight })
    }
}

impl Problem {
    /// Copies the rows, unless that has been done. Every loss must be that of one row. Collective.
    pub(crate) fn stack_rows(&self) -> Result<(), Error> {
        let block = self.ranks.block(self.agents());
        let models = || self.losses[block.clone()].iter().filter_map(|loss| loss.as_linear_model());
        let numbers: usize = models().map(|model| model.design.stored() + 4).sum();
        let is_needed = self.stacked.get().is_none() && !block.is_empty();
        let bytes = if is_needed { 8.0 * numbers as f64 } else { 0.0 };
        self.ranks.agree(memory::require("a copy of the rows", bytes)).map_err(Error::Memory)?;
        if is_needed {
            let mut losses: Vec<_> = models().map(|model| (model.loss, model.weight)).collect();
            if losses.iter().all(|&pair| pair == losses[0]) {
                losses.truncate(1);
            }
            let design = Design::stacked(&Vec::from_iter(models().map(|model| &model.design)));
            self.stacked.get_or_init(|| SingleRows { design, first_agent: block.start, losses });
        }
        Ok(())
    }

    /// [`SingleRows::of`], once they are [stacked](Self::stack_rows).
    #[inline]
    pub(crate) fn single_row(&self, agents: [usize; 2]) -> Option<RowModel<'_>> {
        self.stacked.get()?.of(agents)
    }
}
