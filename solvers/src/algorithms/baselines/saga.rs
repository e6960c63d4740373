//! The textbook methods with a table of gradients. Each fills its table at the start, and takes g_0
//! and h together by their prox. A step multiplies gradients of g_i = N f_i.

use crate::algorithms::centre::{Centre, FiniteSum, PickStep, Picking, Sampling, Table, Update};
use crate::algorithms::prelude::*;

/// Declares a method that has a step and a table, from its `update` and any further items.
macro_rules! table_method {
    ($(#[$doc:meta])* $name:ident, $update:ident $(, $further:item)*) => {
        method_with_a_step! { $(#[$doc])* $name }

        impl Update for $name {
            type State = Table;

            fn schedule(&self) -> Schedule {
                self.step
            }

            fn start(&self, centre: &mut Centre<'_>) -> Result<Table, Error> {
                Ok(Table::filled(centre, 1.0))
            }

            fn update(&self, table: &mut Table, centre: &mut Centre<'_>, pick: usize) -> Result<(), Error> {
                $update(table, centre, pick)
            }

            $($further)*

            fn dual(table: &Table, sum: &FiniteSum<'_>, agent: usize) -> Option<Vec<f64>> {
                Some(table.unpacked(sum, agent, -1.0))
            }
        }
    };
}

table_method!(
    /// SAGA (Defazio, Bach and Lacoste-Julien, 2014): z moves along (∇g_q(z) − t_q)/(N p_q) + mean(t),
    /// and then t_q = ∇g_q(z).
    Saga,
    saga
);

table_method!(
    /// SAG (Schmidt, Le Roux and Bach, 2013): t_q = ∇g_q(z), and then z moves along mean(t).
    ///
    /// With [`Sampling::cyclic`] it is IAG (Blatt, Hero and Gauchman, 2007).
    Sag,
    sag
);

table_method!(
    /// The nonconvex SAGA of Reddi, Sra, Póczos and Smola (2016), as the NESTT paper describes it: one
    /// draw gives SAGA's direction, and a second the entry to refresh. A step takes two gradients.
    TwoDrawSaga,
    aim,
    const SECOND_DRAW: bool = true;,
    fn finish(table: &mut Table, centre: &mut Centre<'_>, second: usize) -> Result<(), Error> {
        refresh(table, centre, second)
    }
);

fn practical_step(model: &FiniteSum<'_>, sampling: &Sampling) -> Schedule {
    model.practical_step(sampling).into()
}

impl Saga {
    /// `saga`.
    pub fn algorithm() -> Algorithm<PickStep, Picking<Self>> {
        let summary = "one agent's gradient in each iteration, corrected by a table of past ones";
        Picking::with_step(Info::new("saga", summary), false, Self::new, practical_step)
    }
}

impl TwoDrawSaga {
    /// `two-draw-saga`.
    pub fn algorithm() -> Algorithm<PickStep, Picking<Self>> {
        let info = Info::new("two-draw-saga", "SAGA with a second draw to refresh the table");
        Picking::with_step(info, false, Self::new, practical_step)
    }
}

impl Sag {
    /// `sag`, or with the agents taken `in_turn`, `iag`.
    pub fn algorithm(in_turn: bool) -> Algorithm<PickStep, Picking<Self>> {
        if in_turn {
            let info = Info::new("iag", "SAG with the agents taken in turn");
            return Picking::with_step(info, true, Self::new, |on, _| {
                on.practical_cyclic_step().into()
            });
        }
        let summary = "a step along the mean of a table of gradients, one of them fresh";
        Picking::with_step(Info::new("sag", summary), false, Self::new, practical_step)
    }
}

fn saga(table: &mut Table, centre: &mut Centre<'_>, pick: usize) -> Result<(), Error> {
    let probability = centre.sampling.probability(pick);
    table.descend(centre, pick, probability)
}

fn sag(table: &mut Table, centre: &mut Centre<'_>, pick: usize) -> Result<(), Error> {
    table.compare(centre, pick);
    table.commit(&centre.agents.sum, pick, 1.0);
    add_scaled(-centre.step, &table.total, &mut centre.z);
    centre.resolve()
}

/// The first draw: the moved point goes into the scratch, since the second still needs z.
fn aim(table: &mut Table, centre: &mut Centre<'_>, pick: usize) -> Result<(), Error> {
    let (sum, p, d) = (centre.agents.sum, centre.sampling.probability(pick), centre.z.len());
    table.compare(centre, pick);
    centre.scratch[..d].copy_from_slice(&centre.z);
    add_scaled(-centre.step, &table.total, &mut centre.scratch[..d]);
    sum.add_packed(pick, -centre.step / p, &table.change, &mut centre.scratch[..d]);
    Ok(())
}

fn refresh(table: &mut Table, centre: &mut Centre<'_>, second: usize) -> Result<(), Error> {
    let d = centre.z.len();
    table.compare(centre, second);
    table.commit(&centre.agents.sum, second, 1.0);
    centre.z.copy_from_slice(&centre.scratch[..d]);
    centre.resolve()
}
