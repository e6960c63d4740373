//! One agent reads a table in memory where it lies, and gets the problem that a copy would give.

use std::sync::Arc;

use proxnet_solvers::input::{Table, TableOptions};
use proxnet_solvers::ranks::Ranks;

use crate::*;

#[test]
fn a_lent_table_gives_the_bits_of_a_copied_one_and_stays_as_it_was() -> Result<(), Error> {
    let ranks = &Ranks::default();
    // Tall, wide and sparse, and each large enough for threads too.
    for (rows, columns, is_sparse) in [
        (45, 3, false),
        (9, 21, false),
        (50, 7, true),
        (30_011, 19, false),
        (7003, 77, false),
        (30_011, 19, true),
    ] {
        let matrix =
            normal_start(rows, columns, 1).map(|it| if it < -1.5 { 0.0 } else { 3.0 * it + 7.0 });
        let features = match is_sparse {
            true => Features::Sparse(to_sparse(&matrix, |it| it != 0.0)),
            false => Features::Dense(matrix),
        };
        let table = Arc::new(Table::new(features.clone(), signs(rows, 2), Vec::new(), Vec::new())?);
        let lent = table.shards(&TableOptions::default(), Ok(Split::InOrder), 1)?.data;
        let own = vec![Dataset::new(features.clone(), signs(rows, 2))?];
        let moments = |data: &[Dataset]| {
            let scaling =
                Scaling::of(ranks, data, RowLoss::Huber, (columns, false), Default::default());
            scaling.moments().0.to_vec()
        };
        let halves = table.shards(&TableOptions::default(), Ok(Split::Shuffled(1)), 2)?.data;
        assert_eq!(moments(&lent), moments(&halves));
        for (standardizes, has_intercept, width) in
            [(false, false, 1.0), (true, false, 1.0), (false, true, 1.0), (false, false, 0.3)]
        {
            let measure = |data: &[Dataset]| {
                let data =
                    if standardizes { data[0].clone().standardized() } else { data[0].clone() };
                let mut data = vec![if has_intercept { data.with_intercept() } else { data }];
                let shape = (columns, has_intercept);
                Scaling::of(ranks, &data, RowLoss::Huber, shape, Default::default())
                    .apply(ranks, &mut data)?;
                let problem = Problem::from_shards_with_width(ranks, RowLoss::Huber, width, data)?;
                let x = normal_start(problem.dimension(), 1, 3) / 10.0;
                Ok::<_, Error>((problem.objective(x.as_slice()), problem.gradient(x.as_slice())))
            };
            assert_eq!(measure(&lent)?, measure(&own)?, "{rows} x {columns}");
        }
        assert!(table.features == features);
    }
    Ok(())
}
