//! Finding the recurrence between the points at which a method takes gradients and those gradients.
//!
//! The equations run on symbols with numbers in place of M and 1 in place of D. Elimination gives the
//! coefficients for each such number, and interpolation their polynomials.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_rational::BigRational as Exact;
use num_traits::{One, ToPrimitive, Zero};
use proxnet_solvers::algorithms::{Equations, Expression, Line, Term};

use super::NoProof;

const MAX_ORDER: usize = 6;
const MAX_DELAY: usize = 4;

/// The numbers in place of M. They are far from those at which W or I + W vanishes, and all on one
/// side of them, since an even power would take two that mirror each other for a constant.
const SAMPLES: [i64; 14] = [7, 11, 17, 29, 13, 19, 23, 31, 37, 41, 43, 47, 53, 59];

type Parameters = BTreeMap<String, f64>;

/// A constant, and then the coefficient of each symbol. It does not end in 0.
type Affine = Vec<Exact>;

fn exact(number: f64) -> Exact {
    let text = number.to_string();
    let places = text.find('.').map_or(0, |point| text.len() - point - 1);
    Exact::new(
        text.replace('.', "").parse().unwrap_or_default(),
        BigInt::from(10).pow(places as u32),
    )
}

/// a + `factor` b.
fn combined(mut a: Affine, factor: &Exact, b: &Affine) -> Affine {
    a.resize(a.len().max(b.len()), Exact::zero());
    a.iter_mut().zip(b).filter(|(_, b)| !b.is_zero()).for_each(|(a, b)| *a += factor * b);
    while a.pop_if(|last| last.is_zero()).is_some() {}
    a
}

fn symbol(index: usize) -> Affine {
    (0..=index + 1).map(|place| if place > index { One::one() } else { Zero::zero() }).collect()
}

struct Machine {
    names: BTreeMap<String, Affine>,
    /// The symbols before those of the gradients.
    variables: usize,
    points: Vec<Affine>,
    calls: Vec<usize>,
}

impl Machine {
    fn value(&mut self, expression: &Expression) -> Result<Affine, NoProof> {
        let refused = |cause: &str| Err(NoProof(cause.into()));
        let (operator, a, b) = match &expression.term {
            Term::Number(number) => {
                return Ok(combined(Vec::new(), &exact(*number), &vec![One::one()]));
            }
            Term::Name(name) => {
                return self
                    .names
                    .get(name)
                    .cloned()
                    .ok_or_else(|| NoProof(format!("`{name}` has no value")));
            }
            Term::Operation(operator, sides) => {
                (*operator, self.value(&sides[0])?, self.value(&sides[1])?)
            }
            Term::Gradient(point) => {
                let point = self.value(point)?;
                if !self.points.contains(&point) {
                    self.points.push(point.clone());
                }
                self.calls.extend(self.points.iter().position(|known| *known == point));
                return Ok(symbol(self.variables + self.calls[self.calls.len() - 1]));
            }
            _ => return refused("it is not linear"),
        };
        if a.iter().chain(&b).any(|it| it.numer().bits() + it.denom().bits() > 10_000) {
            return refused("its equations are too large");
        }
        match (operator, &a[..], &b[..]) {
            ('+', ..) => Ok(combined(a, &One::one(), &b)),
            ('-', ..) => Ok(combined(a, &-Exact::one(), &b)),
            ('*' | '/', [], _) | ('*', _, []) => Ok(Vec::new()),
            ('*', [factor], _) => Ok(combined(Vec::new(), factor, &b)),
            ('*', _, [factor]) => Ok(combined(Vec::new(), factor, &a)),
            ('/', _, [divisor]) => Ok(combined(Vec::new(), &divisor.recip(), &a)),
            ('^', _, []) => Ok(vec![One::one()]),
            ('^', [], _) => Ok(a),
            ('^', [base], [power]) => match power
                .to_i32()
                .filter(|it| power.is_integer() && it.abs() <= 64)
            {
                Some(power) => Ok(vec![base.pow(power)]),
                None => refused("a root cannot be checked exactly; give its value as a parameter"),
            },
            _ => refused("it is not linear"),
        }
    }

    fn run(&mut self, lines: &[Line]) -> Result<Vec<usize>, NoProof> {
        for line in lines {
            let value = self.value(&line.value)?;
            self.names.insert(line.target.clone(), value);
        }
        for name in lines.iter().filter_map(|line| line.target.strip_suffix('+')) {
            let next = self.names.remove(&format!("{name}+"));
            self.names.extend(next.map(|value| (name.into(), value)));
        }
        Ok(std::mem::take(&mut self.calls))
    }
}

/// For so many `iterations`, the point and the gradient of each call of `grad`: from any state, or
/// else from the start.
fn trajectory(
    (equations, parameters): (&Equations, &Parameters),
    mu: i64,
    iterations: usize,
    from_any_state: bool,
) -> Result<Vec<Vec<[Affine; 2]>>, NoProof> {
    let (variables, [start, update], mu) = (equations.variables(), equations.lines(), mu as f64);
    let numbers = [("I", 1.0), ("D", 1.0), ("K", mu), ("W", 1.0 - mu)].into_iter();
    let numbers = numbers.chain(parameters.iter().map(|(name, value)| (name.as_str(), *value)));
    let numbers =
        numbers.map(|(name, value)| (name, combined(Vec::new(), &exact(value), &vec![One::one()])));
    let first =
        variables.iter().map(|&name| (name, if name == "x" { symbol(0) } else { Vec::new() }));
    let names = numbers.chain(first).map(|(name, value)| (name.into(), value)).collect();
    let mut machine =
        Machine { names, variables: variables.len(), points: Vec::new(), calls: Vec::new() };
    machine.run(start)?;
    if from_any_state {
        machine.points.clear();
        for (index, name) in variables.iter().enumerate() {
            machine
                .names
                .get_mut(*name)
                .filter(|value| value.len() != 1)
                .into_iter()
                .for_each(|value| *value = symbol(index));
        }
    }
    let iteration = |_| {
        let pair = |machine: &Machine, call: usize| {
            [machine.points[call].clone(), symbol(variables.len() + call)]
        };
        Ok(machine.run(update)?.into_iter().map(|call| pair(&machine, call)).collect())
    };
    (0..iterations).map(iteration).collect()
}

/// The factors with which the `columns` sum to `target`, if there are any.
fn solve(columns: &[Affine], target: &Affine) -> Option<Vec<Exact>> {
    // Each vector of the basis ends at a place of its own, and knows how it was made.
    let mut basis: BTreeMap<usize, (Affine, Affine)> = BTreeMap::new();
    let reduce = |basis: &BTreeMap<usize, (Affine, Affine)>,
                  mut vector: Affine,
                  mut recipe: Affine| {
        while let Some((known, made)) = basis.get(&vector.len()) {
            let factor = -(&vector[known.len() - 1] / &known[known.len() - 1]);
            (vector, recipe) = (combined(vector, &factor, known), combined(recipe, &factor, made));
        }
        (vector, recipe)
    };
    for (index, column) in columns.iter().enumerate() {
        let reduced = reduce(&basis, column.clone(), symbol(index));
        basis.extend((!reduced.0.is_empty()).then_some((reduced.0.len(), reduced)));
    }
    let (rest, recipe) = reduce(&basis, target.clone(), Vec::new());
    rest.is_empty().then(|| {
        (1..=columns.len()).map(|index| -recipe.get(index).cloned().unwrap_or_default()).collect()
    })
}

/// Which call of `grad` obeys a recurrence, of what order, and after how many iterations.
#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    call: usize,
    order: usize,
    pub delay: usize,
}

impl Shape {
    /// The lowest order, and for it the shortest delay.
    pub fn find(equations: &Equations, parameters: &Parameters) -> Result<Self, NoProof> {
        for order in 1..=MAX_ORDER {
            let run = trajectory((equations, parameters), SAMPLES[0], MAX_DELAY + order + 1, true)?;
            if run[0].is_empty() {
                return Err(NoProof("it takes no gradient".into()));
            }
            let shapes = (0..=MAX_DELAY)
                .flat_map(|delay| (0..run[0].len()).map(move |call| Self { call, order, delay }));
            if let Some(shape) = shapes.into_iter().find(|shape| shape.coefficients(&run).is_some())
            {
                return Ok(shape);
            }
        }
        Err(NoProof(format!(
            "the proofs are for methods that take one new gradient in an iteration, and whose points obey a recurrence of order at most {MAX_ORDER}"
        )))
    }

    /// δʲX and δʲG, for j up to the order.
    fn differences(&self, run: &[Vec<[Affine; 2]>], count: usize) -> [Vec<Affine>; 2] {
        [0, 1].map(|part| {
            let mut values: Vec<_> = run[self.delay..][..count]
                .iter()
                .map(|calls| calls[self.call][part].clone())
                .collect();
            for j in 1..count {
                for k in (j..count).rev() {
                    values[k] =
                        combined(std::mem::take(&mut values[k]), &-Exact::one(), &values[k - 1]);
                }
            }
            values
        })
    }

    /// Each α_j, and then each β_j.
    fn coefficients(&self, run: &[Vec<[Affine; 2]>]) -> Option<Vec<Exact>> {
        let ([points, gradients], n) = (self.differences(run, self.order + 1), self.order);
        let factors = solve(&[&points[..n], &gradients[..n]].concat(), &points[n])?;
        Some(
            factors
                .into_iter()
                .enumerate()
                .map(|(index, factor)| if index < n { -factor } else { factor })
                .collect(),
        )
    }

    /// G is the gradient over L, times the `mass` of the lightest agent.
    pub fn recurrence(
        &self,
        equations: &Equations,
        parameters: &Parameters,
        (lipschitz, mass): (f64, f64),
    ) -> Result<Recurrence, NoProof> {
        let (n, lost) = (self.order, || {
            NoProof("its recurrence has too high a degree in the graph's matrix".into())
        });
        let run = |mu, from_any_state| {
            trajectory((equations, parameters), mu, self.delay + n + 1, from_any_state)
        };
        // Newton's form, built up until one more sample adds nothing.
        let (mut polynomials, mut basis) = (vec![Affine::new(); 2 * n], vec![Exact::one()]);
        let at = |polynomial: &Affine, mu: &Exact| {
            polynomial.iter().rev().fold(Exact::zero(), |sum, it| sum * mu + it)
        };
        let mut samples = SAMPLES.into_iter();
        loop {
            let sample = samples.next().ok_or_else(lost)?;
            let (values, mu) =
                (self.coefficients(&run(sample, true)?).ok_or_else(lost)?, exact(sample as f64));
            let errors: Vec<_> = values
                .iter()
                .zip(&polynomials)
                .map(|(value, known)| value - at(known, &mu))
                .collect();
            if errors.iter().all(Zero::is_zero) {
                break;
            }
            for (polynomial, error) in polynomials.iter_mut().zip(errors) {
                *polynomial =
                    combined(std::mem::take(polynomial), &(error / at(&basis, &mu)), &basis);
            }
            basis = combined([&[Exact::zero()], &basis[..]].concat(), &-mu, &basis);
        }

        let constant = |index: usize| polynomials[index].first().cloned().unwrap_or_default();
        let [points, gradients] = self.differences(&run(0, false)?, n);
        let conserved = (1..n).fold(points[n - 1].clone(), |sum, j| {
            combined(
                combined(sum, &constant(j), &points[j - 1]),
                &-constant(n + j),
                &gradients[j - 1],
            )
        });
        let unit = exact(lipschitz) / exact(mass);
        polynomials[n..].iter_mut().flatten().for_each(|coefficient| *coefficient *= &unit);
        let [alpha, beta] = [&polynomials[..n], &polynomials[n..]];
        let floats = |all: &[Affine]| {
            all.iter().map(|own| own.iter().filter_map(ToPrimitive::to_f64).collect()).collect()
        };
        Ok(Recurrence {
            alpha: floats(alpha),
            beta: floats(beta),
            exact: [alpha, beta].map(|all| {
                all.iter().map(|own| own.iter().map(ToString::to_string).collect()).collect()
            }),
            starts_well: conserved.is_empty(),
        })
    }
}

/// See [`Certificate::alpha`](crate::Certificate::alpha).
#[derive(Clone)]
pub(super) struct Recurrence {
    pub alpha: Vec<Vec<f64>>,
    pub beta: Vec<Vec<f64>>,
    pub exact: [Vec<Vec<String>>; 2],
    /// Whether the start leaves the conserved mean at 0.
    starts_well: bool,
}

impl Recurrence {
    pub fn order(&self) -> usize {
        self.alpha.len()
    }

    /// The α_j and the β_j in a mode.
    pub fn at(&self, mu: f64) -> [Vec<f64>; 2] {
        let value =
            |own: &Vec<f64>| own.iter().rev().fold(0.0, |sum, coefficient| sum * mu + coefficient);
        [&self.alpha, &self.beta].map(|all| all.iter().map(value).collect())
    }

    /// Why the method does not rest exactly at the stationary points, if it does not.
    pub fn inexactness(&self) -> Option<&'static str> {
        let [alpha, _] = self.at(0.0);
        if self.order() < 2 || !self.beta[0].is_empty() || alpha[..2] != [0.0, 0.0] {
            Some(
                "it does not rest at a stationary point: with a constant step, agents with different functions settle elsewhere",
            )
        } else if !self.starts_well {
            Some(
                "its start leaves a conserved mean other than 0, so it rests at a wrong point; a tracker must start at the gradient, and a copy of x at x",
            )
        } else {
            None
        }
    }
}
