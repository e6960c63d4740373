//! What the names and operators of equations mean.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::graph::{Graph, Node, NodeId, Scalar, ScalarId, Terms};
use super::syntax::{Expression, Line, Mistake, Term};

/// The most steps of expanding the equations, which powers of matrices could make endless.
const MAX_STEPS: usize = 2000;

/// The highest power of a matrix.
const MAX_POWER: f64 = 32.0;

/// The most sums and products in one matrix.
const MAX_MATRIX_SIZE: usize = 200;

/// A matrix is never formed, only applied.
pub(super) enum Matrix {
    Diagonal(ScalarId),
    /// W or K.
    Exchange(fn(NodeId) -> Node),
    /// `+` or `*`, the two sides, and the operations in all.
    Operation(char, Rc<Matrix>, Rc<Matrix>, usize),
}

#[derive(Clone)]
pub(super) enum Value {
    /// A number, or with D one for each agent. It stands for that multiple of I where it must.
    Scalar(ScalarId),
    Matrix(Rc<Matrix>),
    /// A variable. With no terms it is 0, which serves as any kind.
    Rows(Terms),
}

/// The graph so far, and what each name stands for.
pub(super) struct Scope {
    pub graph: Graph,
    pub names: BTreeMap<String, Value>,
    steps: usize,
}

impl Scope {
    pub fn new() -> Self {
        let mut graph = Graph::default();
        let names = [
            ("I", Value::Scalar(graph.number(1.0))),
            ("D", Value::Scalar(graph.scalar(Scalar::Degree))),
            ("W", Value::Matrix(Rc::new(Matrix::Exchange(Node::Mixed)))),
            ("K", Value::Matrix(Rc::new(Matrix::Exchange(Node::Disagreement)))),
        ];
        Self { graph, names: names.map(|(name, value)| (name.into(), value)).into(), steps: 0 }
    }

    pub fn set(&mut self, name: &str, node: NodeId) {
        self.names.insert(name.into(), Value::Rows(self.graph.terms(node)));
    }

    /// The node of a name, unless it is no variable.
    pub fn get(&mut self, name: &str) -> Option<NodeId> {
        match self.names.get(name)?.clone() {
            Value::Rows(terms) => Some(self.graph.sum(terms)),
            _ => None,
        }
    }

    pub fn assign(&mut self, Line { target, value, at }: &Line) -> Result<(), Mistake> {
        if target.ends_with('+') && self.names.contains_key(target) {
            return Err(Mistake(*at, format!("`{target}` is set twice")));
        }
        match self.evaluate(value)? {
            Value::Rows(terms) => {
                let node = self.graph.sum(terms);
                self.set(target, node);
            }
            Value::Scalar(zero) if self.graph.constant(zero) == Some(0.0) => {
                self.names.insert(target.clone(), Value::Rows(Vec::new()));
            }
            _ if target == "x" || target.ends_with('+') => {
                let cause =
                    "needs a row for each agent, but the right side is a number or a matrix";
                return Err(Mistake(*at, format!("`{target}` {cause}")));
            }
            other => _ = self.names.insert(target.clone(), other),
        }
        Ok(())
    }

    fn evaluate(&mut self, expression: &Expression) -> Result<Value, Mistake> {
        let parts = expression.term.parts().iter().map(|part| self.evaluate(part));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        let value =
            self.value(&expression.term, parts).and_then(|value| self.step().map(|()| value));
        value.map_err(|cause| Mistake(expression.at, cause))
    }

    fn step(&mut self) -> Result<(), String> {
        self.steps += 1;
        match self.steps > MAX_STEPS {
            true => Err(format!("the equations expand to over {MAX_STEPS} operations")),
            false => Ok(()),
        }
    }

    fn value(&mut self, term: &Term, parts: Vec<Value>) -> Result<Value, String> {
        let rows = |graph: &mut Graph, node| {
            let node = graph.node(node);
            Ok(Value::Rows(graph.terms(node)))
        };
        match (term, &parts[..]) {
            (Term::Number(value), _) => Ok(Value::Scalar(self.graph.number(*value))),
            (Term::Name(name), _) => self
                .names
                .get(name)
                .cloned()
                .ok_or_else(|| format!("`{name}` is used before a line of `update` has set it")),
            (Term::Operation(operator, _), [a, b]) => {
                self.operation(*operator, a.clone(), b.clone())
            }
            (Term::Gradient(_), [Value::Rows(point)]) => {
                let point = self.graph.sum(point.clone());
                rows(&mut self.graph, Node::Gradient(point))
            }
            (Term::Prox(_), [Value::Rows(point), Value::Scalar(step)]) => {
                if self.graph.constant(*step).is_some_and(|step| step < 0.0) {
                    return Err("the step of `prox` must not be negative".into());
                }
                let point = self.graph.sum(point.clone());
                rows(&mut self.graph, Node::Prox(point, *step))
            }
            (Term::Gradient(_), _) => Err("`grad` takes a variable, as in grad(x)".into()),
            _ => Err("`prox` takes a variable and a number, as in prox(x, step)".into()),
        }
    }

    fn operation(&mut self, operator: char, a: Value, b: Value) -> Result<Value, String> {
        use Value::{Matrix as M, Rows, Scalar as S};
        let one = self.graph.number(1.0);
        Ok(match (operator, a, b) {
            ('-', a, b) => {
                let minus = S(self.graph.number(-1.0));
                let negative = self.operation('*', minus, b)?;
                self.operation('+', a, negative)?
            }
            (_, S(a), S(b)) => {
                let result = self.graph.operation(operator, a, b);
                if self.graph.constant(result).is_some_and(|value| !value.is_finite()) {
                    return Err("with these parameters, this gives no finite number".into());
                }
                S(result)
            }
            ('/', a, S(b)) => {
                let inverse = self.operation('/', S(one), S(b))?;
                self.operation('*', inverse, a)?
            }
            ('/', ..) => return Err("only a number or D can divide".into()),
            ('^', M(matrix), S(power)) => match self.graph.constant(power) {
                Some(power) if power.fract() == 0.0 && (0.0..=MAX_POWER).contains(&power) => {
                    (0..power as usize).try_fold(S(one), |product, _| {
                        self.operation('*', M(matrix.clone()), product)
                    })?
                }
                _ => {
                    return Err(format!("a matrix takes only a whole power from 0 to {MAX_POWER}"));
                }
            },
            ('^', ..) => return Err("only a number or a matrix has powers".into()),
            ('+', Rows(mut sum), Rows(more)) => {
                self.graph.add(&mut sum, one, &more);
                Rows(sum)
            }
            (_, Rows(zero), other) | (_, other, Rows(zero)) if zero.is_empty() => {
                if operator == '+' { other } else { Rows(zero) }
            }
            ('+', Rows(_), _) | ('+', _, Rows(_)) => {
                return Err("one side is a variable and the other a number or a matrix, so they cannot be added or subtracted".into());
            }
            (_, S(factor), Rows(v)) | (_, Rows(v), S(factor)) => {
                Rows(self.apply(&Matrix::Diagonal(factor), v)?)
            }
            (_, M(matrix), Rows(v)) => Rows(self.apply(&matrix, v)?),
            (_, Rows(_), Rows(_)) => return Err("two variables cannot be multiplied".into()),
            (_, Rows(_), M(_)) => {
                return Err("a matrix multiplies a variable from the left, as in W*x".into());
            }
            (_, a, b) => {
                let [a, b] = [a, b].map(|side| match side {
                    M(matrix) => matrix,
                    S(factor) => Rc::new(Matrix::Diagonal(factor)),
                    Rows(_) => unreachable!("the arms above take every variable"),
                });
                let size =
                    |side: &Matrix| if let Matrix::Operation(.., size) = side { *size } else { 0 };
                let size = 1 + size(&a) + size(&b);
                if size > MAX_MATRIX_SIZE {
                    return Err(format!("this matrix has over {MAX_MATRIX_SIZE} operations"));
                }
                M(Rc::new(Matrix::Operation(operator, a, b, size)))
            }
        })
    }

    fn apply(&mut self, matrix: &Matrix, v: Terms) -> Result<Terms, String> {
        self.step()?;
        let (mut sum, factor, more) = match matrix {
            Matrix::Exchange(product) => return Ok(self.graph.exchange(*product, v)),
            Matrix::Operation('*', left, right, _) => {
                let inner = self.apply(right, v)?;
                return self.apply(left, inner);
            }
            Matrix::Operation(_, left, right, _) => {
                (self.apply(left, v.clone())?, self.graph.number(1.0), self.apply(right, v)?)
            }
            Matrix::Diagonal(factor) => (Vec::new(), *factor, v),
        };
        self.graph.add(&mut sum, factor, &more);
        Ok(sum)
    }
}
