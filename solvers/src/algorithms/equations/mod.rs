//! Methods that are typed as equations.

mod graph;
mod keys;
mod meaning;
mod method;
mod program;
mod state;
mod syntax;

use std::collections::BTreeMap;

use self::graph::{Graph, Node, Scalar};
pub use self::keys::Written;
use self::meaning::{Scope, Value};
pub use self::method::TypedMethod;
use self::state::Slot;
use self::syntax::Mistake;
pub use self::syntax::{Expression, Line, Term};
use crate::exchange::Batches;
use crate::{Error, Schedule, nearest_name};

const MATRICES: [&str; 4] = ["W", "I", "K", "D"];
const FUNCTIONS: [&str; 3] = ["grad", "prox", "sqrt"];

/// The keys of the two texts.
const PARTS: [&str; 2] = ["start", "update"];

/// A method as a few lines of text. `docs/equations.md` gives the language.
///
/// ```
/// use proxnet_solvers::algorithms::Equations;
/// use proxnet_solvers::exchange::{Batches, LocalSolver};
/// use proxnet_solvers::nalgebra::{self, dmatrix, dvector};
/// use proxnet_solvers::network::{Graph, Network};
/// use proxnet_solvers::problem::{Problem, Quadratic};
/// use proxnet_solvers::run::Run;
///
/// let tracking = Equations::new("y = grad(x)", "x+ = W*x - step*y; y+ = W*y + grad(x+) - grad(x)")?;
/// let method = tracking.method(&[("step".into(), 0.1.into())].into(), Batches::default(), 1)?;
/// let losses = (0..5).map(|i| Quadratic::new(dmatrix![1.0], dvector![-f64::from(i)]));
/// let problem = Problem::new(losses.collect::<Result<Vec<_>, _>>()?)?;
/// let network = Network::new(Graph::ring(5)?)?;
/// let outcome = Run::default().solve(&mut LocalSolver::new(method, &problem, &network, &dmatrix![0.0])?)?;
/// assert!((outcome.solution[0] - 2.0).abs() < 1e-8);
/// assert_eq!(outcome.last.cost.rounds, outcome.last.iteration);
/// # Ok::<(), proxnet_solvers::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Equations {
    texts: [String; 2],
    lines: [Vec<Line>; 2],
}

impl Equations {
    /// Reads the lines that run once, and those of an iteration.
    pub fn new(start: &str, update: &str) -> Result<Self, Error> {
        let mut equations =
            Self { texts: [start, update].map(Into::into), lines: Default::default() };
        for part in 0..2 {
            let lines = syntax::lines(&equations.texts[part]);
            equations.lines[part] = lines.map_err(|mistake| equations.located(part, mistake))?;
            for Line { target, at, .. } in &equations.lines[part] {
                let name = target.trim_end_matches('+');
                let cause = match name {
                    _ if MATRICES.contains(&name) || FUNCTIONS.contains(&name) => {
                        format!("`{name}` has a meaning of its own, so choose another name")
                    }
                    _ if part == 0 && name != target => {
                        format!("the start has no next values, so write `{name}` without `+`")
                    }
                    _ => continue,
                };
                return Err(equations.located(part, Mistake(*at, cause)));
            }
        }
        if !equations.lines[1].iter().any(|line| line.target.trim_end_matches('+') == "x") {
            let cause = "no line sets `x+`, so the agents' points would never move".into();
            return Err(equations.located(1, Mistake(0, cause)));
        }
        Ok(equations)
    }

    /// The start and the update, as they were typed.
    pub fn texts(&self) -> [&str; 2] {
        [&self.texts[0], &self.texts[1]]
    }

    /// The same, parsed.
    pub fn lines(&self) -> [&[Line]; 2] {
        [&self.lines[0], &self.lines[1]]
    }

    /// x, and every other name that a line sets.
    pub fn variables(&self) -> Vec<&str> {
        let set = self.lines.iter().flatten().map(|line| line.target.trim_end_matches('+'));
        distinct(["x"].into_iter().chain(set))
    }

    /// The names that no line sets, in the order in which they appear.
    pub fn parameters(&self) -> Vec<&str> {
        let variables = self.variables();
        let is_parameter = |name: &&str| {
            !(name.ends_with('+') || variables.contains(name) || MATRICES.contains(name))
        };
        distinct(self.names().into_iter().map(|(name, ..)| name).filter(is_parameter))
    }

    /// Whether a right side has this name.
    pub fn mentions(&self, name: &str) -> bool {
        self.names().iter().any(|it| it.0 == name)
    }

    /// Whether they call `prox`.
    pub fn has_prox(&self) -> bool {
        fn calls(expression: &Expression) -> bool {
            matches!(expression.term, Term::Prox(_)) || expression.term.parts().iter().any(calls)
        }
        self.lines.iter().flatten().any(|line| calls(&line.value))
    }

    /// Each name on a right side, with its part and its place there.
    fn names(&self) -> Vec<(&str, usize, usize)> {
        let mut names = Vec::new();
        for (part, lines) in self.lines.iter().enumerate() {
            lines
                .iter()
                .for_each(|it| it.value.each_name(&mut |name, at| names.push((name, part, at))));
        }
        names
    }

    /// The method with these `parameters`, for points of this `dimension`.
    pub fn method(
        &self,
        parameters: &BTreeMap<String, Schedule>,
        batches: Batches,
        dimension: usize,
    ) -> Result<TypedMethod, Error> {
        self.require(|name| parameters.contains_key(name))?;
        let (mut scope, mut schedules) = (Scope::new(), Vec::new());
        for name in self.parameters() {
            let scalar = match parameters[name].constant() {
                Some(value) => scope.graph.number(value),
                None => {
                    schedules.push(parameters[name]);
                    scope.graph.scalar(Scalar::Schedule(schedules.len() - 1))
                }
            };
            scope.names.insert(name.into(), Value::Scalar(scalar));
        }
        Ok(TypedMethod::new(self.graph(scope)?, schedules, batches, dimension))
    }

    /// Points at the first parameter that has no value.
    fn require(&self, has_value: impl Fn(&str) -> bool) -> Result<(), Error> {
        let parameters = self.parameters();
        let is_open = |name: &str| parameters.contains(&name) && !has_value(name);
        let Some((name, part, at)) = self.names().into_iter().find(|it| is_open(it.0)) else {
            return Ok(());
        };
        let known = parameters.iter().copied().filter(|name| has_value(name));
        let cause = match nearest_name(
            name,
            self.variables().into_iter().chain(MATRICES).chain(known),
        ) {
            _ if FUNCTIONS.contains(&name) => format!("`{name}` is a function, and needs brackets"),
            Some(nearest) => format!(
                "no line sets `{name}`, and it has no value as a parameter; did you mean `{nearest}`?"
            ),
            None => format!(
                "no line sets `{name}`, so it is a parameter: give it a value, as in {name} = 0.5"
            ),
        };
        Err(self.located(part, Mistake(at, cause)))
    }

    fn graph(&self, mut scope: Scope) -> Result<(Graph, Vec<Slot>), Error> {
        let (variables, zero) = (self.variables(), scope.graph.sum(Vec::new()));
        let present: Vec<_> =
            (0..variables.len()).map(|it| scope.graph.node(Node::Variable(it))).collect();
        variables.iter().for_each(|name| scope.set(name, zero));
        scope.set("x", present[0]);
        for line in &self.lines[0] {
            scope.assign(line).map_err(|mistake| self.located(0, mistake))?;
        }

        // What the start made a number or a matrix stays one.
        let first: Vec<_> = variables.iter().map(|name| scope.get(name)).collect();
        (0..variables.len())
            .filter(|&it| first[it].is_some())
            .for_each(|it| scope.set(variables[it], present[it]));
        let mut read = Vec::new();
        for line in &self.lines[1] {
            line.value.each_name(&mut |name, _| read.push(name));
            let name = line.target.trim_end_matches('+');
            let is_read = read.contains(&name)
                && !self.lines[1]
                    .iter()
                    .take_while(|it| it.at < line.at)
                    .any(|it| it.target == name);
            let was_variable = scope.get(name).is_some();
            scope.assign(line).map_err(|mistake| self.located(1, mistake))?;
            if is_read && !(was_variable && scope.get(&line.target).is_some()) {
                let cause = format!(
                    "`{name}` passes from one iteration to the next, so it must be a variable with a row for each agent, before and after this line"
                );
                return Err(self.located(1, Mistake(line.at, cause)));
            }
        }
        let next =
            variables.iter().map(|name| scope.get(&format!("{name}+")).or_else(|| scope.get(name)));
        let next: Vec<_> = next.map(|node| node.unwrap_or(zero)).collect();
        let first: Vec<_> = first.into_iter().map(|node| node.unwrap_or(zero)).collect();
        let slots = state::slots(&mut scope.graph, &first, &next);
        Ok((scope.graph, slots))
    }

    fn located(&self, part: usize, Mistake(at, cause): Mistake) -> Error {
        let (before, after) = self.texts[part].split_at(self.texts[part].floor_char_boundary(at));
        let left: Vec<char> = before.rsplit('\n').next().unwrap_or_default().chars().collect();
        let right = after.lines().next().unwrap_or_default().chars().take(50);
        let shown = &left[left.len().saturating_sub(50)..];
        let text =
            shown.iter().copied().chain(right).map(|it| if it.is_control() { ' ' } else { it });
        Error::Equations {
            key: PARTS[part],
            line: 1 + before.matches('\n').count(),
            column: 1 + left.len(),
            cause: format!(
                "{cause}\n  | {}\n  | {}^",
                String::from_iter(text),
                " ".repeat(shown.len())
            ),
        }
    }
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = std::collections::BTreeSet::new();
    names.filter(|name| seen.insert(*name)).collect()
}
