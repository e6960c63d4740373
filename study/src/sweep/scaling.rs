//! Cost against a swept number or the spectral gap, with fitted slopes.

use proxnet_pages::{Plot, Series};
use serde_json::{Value, json};

use super::Swept;
use super::cells::Cell;
use crate::comparison::{CostKind, GRADIENTS, ROUNDS};

/// Cells that differ in one number, each with that number.
pub(super) struct Axis<'a> {
    /// The swept key, or `spectral_gap`.
    pub key: &'a str,
    pub name: &'a str,
    /// The other keys, which these cells share.
    pub shared: Vec<usize>,
    pub cells: Vec<(f64, &'a Cell)>,
}

/// The least-squares line through the logarithms.
struct Fit {
    slope: f64,
    intercept: f64,
    points: usize,
}

fn fit(points: &[(f64, f64)]) -> Option<Fit> {
    let logs = points
        .iter()
        .map(|(x, y)| (x.ln(), y.ln()))
        .filter(|(x, y)| x.is_finite() && y.is_finite());
    let (logs, sum) =
        (Vec::from_iter(logs), |terms: &mut dyn Iterator<Item = f64>| terms.sum::<f64>());
    let [x, y] = [sum(&mut logs.iter().map(|it| it.0)), sum(&mut logs.iter().map(|it| it.1))]
        .map(|total| total / logs.len() as f64);
    let spread = sum(&mut logs.iter().map(|it| (it.0 - x).powi(2)));
    let slope = sum(&mut logs.iter().map(|it| (it.0 - x) * (it.1 - y))) / spread;
    (spread > 1e-12).then_some(Fit { slope, intercept: y - slope * x, points: logs.len() })
}

impl Swept {
    pub(super) const SCALED_COSTS: [&'static CostKind; 2] = [&ROUNDS, &GRADIENTS];

    /// Each numeric key, and then the spectral gap, for every combination of the keys that are left.
    pub(super) fn axes(&self) -> Vec<Axis<'_>> {
        let mut axes = Vec::new();
        let mut add = |key, name, shared: Vec<usize>, position: &dyn Fn(&Cell) -> Option<f64>| {
            let mut groups: Vec<Vec<(f64, &Cell)>> = Vec::new();
            for (x, cell) in self.cells.iter().filter_map(|cell| Some((position(cell)?, cell))) {
                match groups.iter_mut().find(|group| {
                    shared.iter().all(|&index| group[0].1.at[index] == cell.at[index])
                }) {
                    Some(group) => group.push((x, cell)),
                    None => groups.push(vec![(x, cell)]),
                }
            }
            groups.iter_mut().for_each(|group| group.sort_by(|a, b| a.0.total_cmp(&b.0)));
            groups.retain(|group| group[group.len() - 1].0 - group[0].0 > 1e-9 * group[0].0.abs());
            axes.extend(groups.into_iter().map(|cells| Axis {
                key,
                name,
                shared: shared.clone(),
                cells,
            }));
        };
        let others = |is_varied: &dyn Fn(usize) -> bool| {
            Vec::from_iter((0..self.keys.len()).filter(|&it| !is_varied(it)))
        };
        for (index, key) in self.keys.iter().enumerate().filter(|(_, key)| *key != "seed") {
            let number = |cell: &Cell| {
                cell.at[index].as_float().or(cell.at[index].as_integer().map(|it| it as f64))
            };
            add(key.as_str(), self.short_key(index), others(&|other| other == index), &number);
        }
        let gap =
            |cell: &Cell| cell.json["network"]["spectral_gap"].as_f64().filter(|gap| *gap > 0.0);
        add(
            "spectral_gap",
            "spectral gap",
            others(&|index| self.keys[index].starts_with("network.")),
            &gap,
        );
        axes
    }

    /// The median cost of the entry at `position` in each cell, where it ran and spent any.
    fn points(&self, axis: &Axis<'_>, position: usize, kind: &CostKind) -> Vec<(f64, f64)> {
        let accuracy = self.accuracy();
        let point = |&(x, cell): &(f64, &Cell)| {
            Some((x, cell.comparison.median_cost(position, accuracy, kind)?))
        };
        axis.cells
            .iter()
            .filter_map(point)
            .filter(|point| point.1 > 0.0 && point.1.is_finite())
            .collect()
    }

    /// A number that can be 0 has a linear axis, and no slope.
    pub(super) fn scaling_plot(&self, axis: &Axis<'_>, kind: &CostKind) -> Plot {
        let (mut plot, is_log) =
            (Plot::new("", axis.name, kind.title).narrow().log_y(), axis.cells[0].0 > 0.0);
        for (position, entry) in self.entries.iter().enumerate() {
            let (points, look) = (self.points(axis, position, kind), &entry.look);
            plot = match fit(&points).filter(|_| is_log) {
                _ if points.is_empty() => plot,
                Some(Fit { slope, intercept, .. }) => {
                    let ends = [points[0].0, points[points.len() - 1].0]
                        .map(|x| (x, (intercept + slope * x.ln()).exp()));
                    let name = format!(
                        "{}, slope {}",
                        look.label,
                        format!("{slope:.2}").replace('-', "−")
                    );
                    plot.series(look.dress(Series::new(name, ends).fitted_to(points)))
                }
                None => plot.series(look.dress(Series::new(&look.label, points))),
            };
        }
        if is_log { plot.log_x() } else { plot }
    }

    /// The exponents of power laws between the costs and each axis.
    pub(super) fn slopes(&self) -> Vec<Value> {
        let mut slopes = Vec::new();
        for axis in self.axes().iter().filter(|axis| axis.cells[0].0 > 0.0) {
            let at = axis
                .shared
                .iter()
                .map(|&index| (self.keys[index].clone(), json!(axis.cells[0].1.at[index])));
            let at = serde_json::Map::from_iter(at);
            for (kind, (position, entry)) in Self::SCALED_COSTS
                .into_iter()
                .flat_map(|kind| self.entries.iter().enumerate().map(move |it| (kind, it)))
            {
                slopes.extend(fit(&self.points(axis, position, kind)).map(|Fit { slope, points, .. }| {
                    json!({ "label": entry.look.label, "cost": kind.key, "against": axis.key, "at": at, "accuracy": self.accuracy(), "slope": slope, "points": points })
                }));
            }
        }
        slopes
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_power_law_gives_its_exponent_and_one_point_gives_none() {
        let fit = super::fit(&[(2.0, 12.0), (4.0, 48.0), (8.0, 192.0), (16.0, f64::INFINITY)])
            .expect("a line");
        assert!(
            (fit.slope - 2.0).abs() < 1e-12
                && (fit.intercept.exp() - 3.0).abs() < 1e-12
                && fit.points == 3
        );
        assert!(super::fit(&[(2.0, 12.0), (2.0, 13.0)]).is_none());
    }
}
