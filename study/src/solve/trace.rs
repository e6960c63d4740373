//! A run's trace, as plots and as CSV.

use proxnet_pages::{Plot, Series};
use proxnet_solvers::run::{Cost, Record, Status};

use super::solved::Solved;

impl Solved {
    pub(super) fn series(&self, label: &str, measure: fn(&Record) -> f64) -> Series {
        let mut points: Vec<_> = self
            .outcome
            .trace
            .iter()
            .map(|record| (record.iteration as f64, measure(record)))
            .collect();
        if let (Status::Diverged, Some(&(iteration, _))) = (self.outcome.status, points.last()) {
            points.push((iteration, f64::INFINITY));
        }
        Series::new(label, points)
    }

    /// Stationarity and consensus error against the iteration, if the run [kept a trace](super::SolveOptions::trace).
    pub fn convergence_plot(&self) -> Plot {
        Plot::new(format!("Convergence of {}", self.algorithm), "iteration", "residual")
            .log_y()
            .series(self.series("stationarity", |record| record.stationarity))
            .series(self.series("consensus error", |record| record.consensus_error))
    }

    /// That trace as CSV. The finer costs get columns only if they say more than the others.
    pub fn trace_csv(&self) -> String {
        let last = self.outcome.last.cost;
        let is_fine =
            ["batch", "batches", "compress"].iter().any(|key| self.parameters.contains_key(*key))
                || last.messages_lost > 0
                || last.simulated_seconds > 0.0;
        let mut csv = String::from(
            "iteration,objective,stationarity,consensus_error,gradient_evaluations,rounds,floats_sent,seconds",
        );
        csv.extend(is_fine.then_some(",row_gradients,bits_sent,messages_lost,simulated_seconds"));
        for Record { iteration, objective, stationarity, consensus_error, cost, seconds, .. } in
            &self.outcome.trace
        {
            let Cost {
                rounds,
                floats_sent,
                row_gradients,
                bits_sent,
                messages_lost,
                simulated_seconds,
                ..
            } = cost;
            csv += &format!(
                "\n{iteration},{objective:e},{stationarity:e},{consensus_error:e},{},{rounds},{floats_sent},{seconds:e}",
                cost.gradients()
            );
            csv.extend(is_fine.then(|| {
                format!(",{row_gradients},{bits_sent},{messages_lost},{simulated_seconds:e}")
            }));
        }
        csv + "\n"
    }
}
