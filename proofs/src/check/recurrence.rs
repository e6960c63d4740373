//! Running the equations on symbols, to see that they obey the recurrence.
//!
//! It holds from any state once the delay has passed, and so at every later iteration of any run.

use std::collections::BTreeMap;

use num_traits::{One, ToPrimitive, Zero};
use proxnet_solvers::algorithms::{Equations, Expression, Line, Term};

use super::exact::{Polynomial, Rational, decimal, whole};
use super::{MAX_DEGREE, Recurrence, Rejected, require};
use crate::{Certificate, Operator};

/// D^e M^k s, as s, e and k. Without a symbol s it is a matrix, and a number is a multiple of I.
type Monomial = (Option<usize>, i32, usize);

/// Monomials with their coefficients, none of which is 0.
#[derive(Clone, Default, PartialEq)]
struct Sum(BTreeMap<Monomial, Rational>);

impl Sum {
    fn of(monomial: Monomial, coefficient: Rational) -> Self {
        Self::default().plus(&Self([(monomial, coefficient)].into()), 1)
    }

    fn number(value: Rational) -> Self {
        Self::of((None, 0, 0), value)
    }

    fn is_variable(&self) -> bool {
        self.0.keys().all(|monomial| monomial.0.is_some())
    }

    fn plus(mut self, other: &Self, sign: i64) -> Self {
        for (monomial, coefficient) in &other.0 {
            *self.0.entry(*monomial).or_default() += coefficient * whole(sign);
        }
        self.0.retain(|_, coefficient| !coefficient.is_zero());
        self
    }

    /// A variable times a number or D is read the other way round.
    fn times(&self, other: &Self) -> Result<Self, Rejected> {
        let is_diagonal = other.0.keys().all(|it| it.0.is_none() && it.2 == 0);
        let (left, right) =
            if self.is_variable() && is_diagonal { (other, self) } else { (self, other) };
        let mut product = Self::default();
        require(left.0.len() * right.0.len() <= 20_000, "the equations are too large")?;
        for (&(symbol, e, k), a) in &left.0 {
            for (&(own, f, l), b) in &right.0 {
                require(symbol.is_none(), "the equations are not linear")?;
                require(k == 0 || f == 0, "D enters other than through D^-1 K and D^-1 grad")?;
                let bits = [a, b].map(|it| it.numer().bits() + it.denom().bits());
                let is_small =
                    k + l <= 8 * MAX_DEGREE && (e + f).abs() < 100 && bits[0] + bits[1] < 20_000;
                require(is_small, "the equations are too large")?;
                *product.0.entry((own, e + f, k + l)).or_default() += a * b;
            }
        }
        Ok(product.plus(&Self::default(), 1))
    }

    fn power(&self, exponent: &Self) -> Result<Self, Rejected> {
        let value = exponent.0.get(&(None, 0, 0)).cloned().unwrap_or_default();
        let is_whole = *exponent == Self::number(value.clone()) && value.is_integer();
        let count = value.to_i32().filter(|count| is_whole && (-64..=64).contains(count));
        let count = count.ok_or_else(|| Rejected("a power is not a small whole number".into()))?;
        let base = match self.0.first_key_value() {
            _ if count >= 0 => self.clone(),
            Some((&(None, e, 0), value)) if self.0.len() == 1 => {
                Self::of((None, -e, 0), value.recip())
            }
            _ => {
                return Err(Rejected(
                    "only a number other than 0, or a multiple of D, can divide".into(),
                ));
            }
        };
        (0..count.abs()).try_fold(Self::number(One::one()), |product, _| base.times(&product))
    }
}

#[derive(Clone)]
struct Run {
    names: BTreeMap<String, Sum>,
    /// What a gradient's symbol is multiplied by.
    unit: Sum,
    /// The distinct points of all gradients so far. Their symbols count down from the largest number.
    points: Vec<Sum>,
    /// For each iteration, x before it, and then which of those points each call of `grad` took.
    history: Vec<(Sum, Vec<usize>)>,
}

fn gradient_at(point: usize) -> Sum {
    Sum::of((Some(usize::MAX - point), 0, 0), One::one())
}

impl Run {
    fn evaluate(&mut self, expression: &Expression) -> Result<Sum, Rejected> {
        match &expression.term {
            Term::Number(value) => decimal(*value).map(Sum::number),
            Term::Name(name) => self
                .names
                .get(name)
                .cloned()
                .ok_or_else(|| Rejected(format!("`{name}` has no value with this operator"))),
            Term::Operation(operator, sides) => {
                let (a, b) = (self.evaluate(&sides[0])?, self.evaluate(&sides[1])?);
                match operator {
                    '+' => Ok(a.plus(&b, 1)),
                    '-' => Ok(a.plus(&b, -1)),
                    '*' => a.times(&b),
                    '/' => b.power(&Sum::number(whole(-1)))?.times(&a),
                    _ => a.power(&b),
                }
            }
            Term::Gradient(point) => {
                let point = self.evaluate(point)?;
                require(
                    point.0.keys().all(|it| it.0.is_some() && it.1 == 0),
                    "a gradient's point depends on D other than through D^-1 K and D^-1 grad",
                )?;
                let known = self.points.iter().position(|other| *other == point);
                let index = known.unwrap_or(self.points.len());
                self.points.extend(known.is_none().then_some(point));
                self.history.last_mut().into_iter().for_each(|latest| latest.1.push(index));
                self.unit.times(&gradient_at(index))
            }
            _ => Err(Rejected("the equations are not linear".into())),
        }
    }

    fn follow(&mut self, lines: &[Line]) -> Result<(), Rejected> {
        for line in lines {
            let value = self.evaluate(&line.value)?;
            self.names.insert(line.target.clone(), value);
        }
        let next: Vec<_> = self.names.extract_if(.., |name, _| name.ends_with('+')).collect();
        self.names.extend(
            next.into_iter().map(|(name, value)| (name.trim_end_matches('+').into(), value)),
        );
        Ok(())
    }

    fn iterate(&mut self, update: &[Line]) -> Result<(), Rejected> {
        self.history.push((self.names["x"].clone(), Vec::new()));
        self.follow(update)
    }

    /// δⁿX + Σ α_j δʲX − Σ β_j δʲG at the end of the `delay`, for the points of one `call` of `grad`,
    /// without its `first` terms and with every δʲ lowered by as much.
    fn residual(
        &self,
        recurrence: &Recurrence,
        call: usize,
        delay: usize,
        first: usize,
    ) -> Result<Sum, Rejected> {
        let taken = || self.history[delay..].iter().map(|it| it.1[call]);
        let mut points: Vec<_> = taken().map(|index| self.points[index].clone()).collect();
        let (mut gradients, mut total) = (Vec::from_iter(taken().map(gradient_at)), Sum::default());
        let matrix = |it: &Polynomial| {
            Sum((0..).zip(&it.0).map(|(k, it)| ((None, 0, k), it.clone())).collect())
        };
        for (alpha, beta) in recurrence.alpha.iter().zip(&recurrence.beta).skip(first) {
            total = total
                .plus(&matrix(alpha).times(&points[0])?, 1)
                .plus(&matrix(beta).times(&gradients[0])?, -1);
            for sequence in [&mut points, &mut gradients] {
                *sequence =
                    sequence.windows(2).map(|pair| pair[1].clone().plus(&pair[0], -1)).collect();
            }
        }
        Ok(total.plus(&points[0], 1))
    }
}

/// Gives whether the points of the recurrence are the iterates. A gradient is `unit` times B times G.
pub(super) fn check(
    certificate: &Certificate,
    recurrence: &Recurrence,
    unit: Rational,
) -> Result<bool, Rejected> {
    let Certificate { start, update, operator, delay, .. } = certificate;
    let equations = Equations::new(start, update).map_err(|cause| Rejected(cause.to_string()))?;
    let ([start, update], variables) = (equations.lines(), equations.variables());
    let monomial = |symbol, e, k| Sum::of((symbol, e, k), One::one());
    let weight = i32::from(*operator == Operator::WeightedLaplacian);
    let mut names =
        BTreeMap::from_iter(variables.iter().map(|&name| (name.to_owned(), Sum::default())));
    let main = certificate.parameter.iter().zip(&certificate.value);
    for (name, value) in certificate.parameters.iter().chain(main) {
        let is_new = names.insert(name.clone(), Sum::number(decimal(*value)?)).is_none();
        require(
            is_new && equations.parameters().contains(&name.as_str()),
            "a parameter is not one of the equations', or is given twice",
        )?;
    }
    names.extend([("x".into(), monomial(Some(0), 0, 0)), ("I".into(), monomial(None, 0, 0))]);
    names.extend((weight == 1).then(|| ("D".into(), monomial(None, 1, 0))));
    match operator {
        Operator::Mixing => {
            names.insert("W".into(), monomial(None, 0, 0).plus(&monomial(None, 0, 1), -1))
        }
        _ => names.insert("K".into(), monomial(None, weight, 1)),
    };
    let mut actual = Run {
        names,
        unit: Sum::of((None, weight, 0), unit),
        points: Vec::new(),
        history: Vec::new(),
    };
    actual.follow(start)?;

    let (mut generic, steps) = (actual.clone(), delay + recurrence.alpha.len() + 1);
    (0..steps).try_for_each(|_| actual.iterate(update))?;
    // Any state is a power of D times some other, so each variable may take the power that suits it.
    let constants: Vec<_> =
        generic.names.clone().into_iter().filter(|it| !it.1.is_variable()).collect();
    for (symbol, (name, value)) in
        generic.names.iter_mut().enumerate().filter(|it| it.1.1.is_variable())
    {
        *value = monomial(Some(symbol), actual.names[name].0.keys().next().map_or(0, |it| it.1), 0);
    }
    generic.points.clear();
    for _ in 0..steps {
        generic.iterate(update)?;
        require(
            constants.iter().all(|(name, value)| generic.names[name] == *value),
            "a number changes from one iteration to the next",
        )?;
    }

    let obeys = |&call: &usize| {
        generic.residual(recurrence, call, *delay, 0).is_ok_and(|it| it.0.is_empty())
    };
    let call = (0..generic.history[0].1.len()).find(obeys);
    let call = call.ok_or_else(|| {
        Rejected("with these parameters, the equations do not obey the recurrence".into())
    })?;
    let conserved = actual.residual(recurrence, call, *delay, 1)?;
    let has_no_mean = conserved.0.keys().all(|it| it.1 == 0 && it.2 > 0);
    require(
        has_no_mean,
        "the start leaves a conserved mean other than 0, so the method rests at a wrong point",
    )?;
    let point = &generic.points[generic.history[*delay].1[call]];
    Ok(generic.history[*delay..].iter().any(|(x, _)| x == point))
}
