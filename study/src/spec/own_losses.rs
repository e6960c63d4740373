//! Problems without a table: a program's function, or a stand-in for a class of functions.

use proxnet_solvers::problem::{Loss, Problem};
use proxnet_solvers::ranks::Ranks;

use super::problem::Built;
use super::{Given, Spec, Variables};
use crate::error::{At, Error};

/// (L − m)x²/4 + (L + m)(1 − cos x)/2, whose curvature takes every value from −m to L.
struct Wave(f64, f64);

impl Loss for Wave {
    fn dimension(&self) -> usize {
        1
    }

    fn value(&self, x: &[f64]) -> f64 {
        (self.0 - self.1) * x[0] * x[0] / 4.0 + (self.0 + self.1) * (1.0 - x[0].cos()) / 2.0
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        out[0] = ((self.0 - self.1) * x[0] + (self.0 + self.1) * x[0].sin()) / 2.0;
    }

    fn lipschitz(&self) -> f64 {
        self.0
    }

    fn weak_convexity(&self) -> f64 {
        self.1
    }

    fn lower_bound(&self) -> Option<f64> {
        Some(0.0)
    }
}

impl Spec {
    /// Absent if the problem has a table or quadratics. `agents` is the count that the network asks for.
    pub(super) fn own_problem(&self, ranks: &Ranks, agents: usize) -> Result<Option<Built>, Error> {
        let (spec, place) = (&self.problem, self.place("problem"));
        let problem = match (&spec.given, spec.lipschitz) {
            (Some(_), _) if ranks.size() > 1 => {
                return Err("only data in files can be shared among ranks").at(place);
            }
            (Some(Given::Function(..)), _) if spec.describes_data() => {
                return Err("a function takes none of the keys that describe a table").at(place);
            }
            (Some(Given::Function(function, shape, bound)), _) => {
                Problem::from_joint_function(function.clone(), *shape, *bound)
            }
            (_, Some(lipschitz)) if spec.stands_in => {
                proxnet_solvers::memory::require(
                    format_args!("{agents} agents"),
                    1000.0 * agents as f64,
                )
                .at(&place)?;
                let concavity = spec.weak_convexity.unwrap_or(lipschitz).min(lipschitz);
                Problem::new((0..agents).map(|_| Wave(lipschitz, concavity)))
            }
            _ if spec.is_class => {
                return Err(
                    "it has a `lipschitz` but no `loss`, which is enough only for `proxnet prove`",
                )
                .at(place);
            }
            _ => return Ok(None),
        };
        let problem = problem.at(place)?;
        let (variables, form) = (Variables::numbered(problem.dimension()), self.form(&[])?);
        Ok(Some(Built {
            problem,
            variables,
            form,
            scaling: None,
            warnings: Vec::new(),
            held_out: None,
            data: 0,
        }))
    }
}
