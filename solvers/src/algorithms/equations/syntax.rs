//! The text of equations, as a tree.

use winnow::ascii::{digit0, digit1, till_line_ending};
use winnow::combinator::{alt, eof, opt, peek, preceded, repeat};
use winnow::error::ParserError;
use winnow::stream::Location;
use winnow::token::{any, one_of, take_while};
use winnow::{LocatingSlice, Parser};

/// The longest text, in bytes.
const MAX_LENGTH: usize = 10_000;

/// The most levels of an expression, counting brackets and each operator of a chain.
const MAX_DEPTH: usize = 100;

/// One assignment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Line {
    /// The name on the left, with its `+` if it has one.
    pub target: String,
    /// The right side.
    pub value: Expression,
    pub(super) at: usize,
}

/// A part of a right side.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expression {
    /// What it is.
    pub term: Term,
    /// The byte at which it, or its operator, stands.
    pub(super) at: usize,
    depth: usize,
}

/// The kinds of expression. `-a` is read as `-1 * a`, and `sqrt(a)` as `a ^ 0.5`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Term {
    /// A finite number.
    Number(f64),
    /// A name, with its `+` if it has one.
    Name(String),
    /// One of `+ - * / ^`, and its two sides.
    Operation(char, Box<[Expression; 2]>),
    /// `grad(v)`.
    Gradient(Box<Expression>),
    /// `prox(v, t)`.
    Prox(Box<[Expression; 2]>),
}

impl Expression {
    /// Shows `visit` every name in it, with its place, from left to right.
    pub(super) fn each_name<'a>(&'a self, visit: &mut impl FnMut(&'a str, usize)) {
        match &self.term {
            Term::Name(name) => visit(name, self.at),
            term => term.parts().iter().for_each(|part| part.each_name(visit)),
        }
    }
}

impl Term {
    pub(super) fn parts(&self) -> &[Expression] {
        match self {
            Self::Operation(_, parts) | Self::Prox(parts) => &parts[..],
            Self::Gradient(point) => std::slice::from_ref(point),
            _ => &[],
        }
    }
}

/// What is wrong, and at which byte.
#[derive(Debug)]
pub(super) struct Mistake(pub usize, pub String);

type Input<'a> = LocatingSlice<&'a str>;
type Parsed<T> = Result<T, Mistake>;

/// A token that does not match. The grammar looks ahead by one token, and words its own errors.
impl<'a> ParserError<Input<'a>> for Mistake {
    type Inner = Self;

    fn from_input(input: &Input<'a>) -> Self {
        Self(input.current_token_start(), String::new())
    }

    fn into_inner(self) -> Result<Self, Self> {
        Ok(self)
    }
}

pub(super) fn lines(text: &str) -> Parsed<Vec<Line>> {
    if text.len() > MAX_LENGTH {
        let cause = format!("the text is above the limit of {MAX_LENGTH} bytes");
        return Err(Mistake(text.floor_char_boundary(MAX_LENGTH), cause));
    }
    let (input, mut lines) = (&mut LocatingSlice::new(text), Vec::new());
    loop {
        while symbol(input, true, ";")?.is_some() {}
        if input.is_empty() {
            return Ok(lines);
        }
        let at = input.current_token_start();
        let target = opt(name).parse_next(input)?.ok_or_else(|| expected(input, "a name"))?;
        let is_next = opt(one_of(['+', '⁺'])).parse_next(input)?.is_some();
        if is_next && input.starts_with('=') {
            let cause = format!("write `{target}+ = ...` for the next value; there is no `+=`");
            return Err(Mistake(input.current_token_start() - 1, cause));
        }
        symbol(input, false, "=")?.ok_or_else(|| expected(input, "`=`"))?;
        let value = chain(input, Nesting::default(), "+-")?;
        if !input.is_empty() && symbol(input, false, ";\n")?.is_none() {
            return Err(expected(input, "an operator, such as `*`, or the end of the line"));
        }
        lines.push(Line { target: spelt(target, is_next), value, at });
    }
}

#[derive(Clone, Copy, Default)]
struct Nesting {
    depth: usize,
    /// A line may break there.
    in_brackets: bool,
}

fn spelt(name: &str, is_next: bool) -> String {
    format!("{name}{}", if is_next { "+" } else { "" })
}

fn expected(input: &Input<'_>, what: &str) -> Mistake {
    let found = match input.chars().next() {
        None | Some('\n') => "the line ends".into(),
        Some(other) if other.is_ascii_graphic() => format!("found `{other}`"),
        Some(other) => format!("found the character U+{:04X}", u32::from(other)),
    };
    Mistake(input.current_token_start(), format!("expected {what}, but {found}"))
}

/// Skips spaces and comments, and if `breaks`, line ends too.
fn blanks(input: &mut Input<'_>, breaks: bool) -> Parsed<()> {
    let space = take_while(1.., |it: char| it.is_whitespace() && (breaks || it != '\n'));
    repeat(0.., alt((space, preceded('#', till_line_ending)))).parse_next(input)
}

/// The next token, if it is among the `wanted`. Printed operators count as the typed ones.
fn symbol(input: &mut Input<'_>, breaks: bool, wanted: &str) -> Parsed<Option<char>> {
    blanks(input, breaks)?;
    let typed = |it| match it {
        '−' => '-',
        '×' | '·' | '@' => '*',
        other => other,
    };
    opt(alt(("**".value('^'), any.map(typed))).verify(|it| wanted.contains(*it))).parse_next(input)
}

fn name<'a>(input: &mut Input<'a>) -> Parsed<&'a str> {
    let first = one_of(|it: char| it.is_alphabetic() || it == '_');
    (first, take_while(0.., |it: char| it.is_alphanumeric() || it == '_')).take().parse_next(input)
}

fn number(input: &mut Input<'_>) -> Parsed<f64> {
    let digits = alt(((digit1, opt(('.', digit0))).void(), ('.', digit1).void()));
    let exponent = opt((one_of(['e', 'E']), opt(one_of(['+', '-'])), digit1));
    (digits, exponent).take().parse_to().parse_next(input)
}

/// A `+` that touches a name marks its next value, unless a name, a number or a bracket follows.
fn next_mark(input: &mut Input<'_>) -> Parsed<()> {
    let no_operand = alt((eof.void(), one_of(|it| ")+-−*×·@/^,;#\r\n".contains(it)).void()));
    let plus = ('+', peek((take_while(0.., [' ', '\t']), no_operand)));
    alt(('⁺'.void(), plus.void())).parse_next(input)
}

fn built(term: Term, at: usize) -> Parsed<Expression> {
    let depth = 1 + term.parts().iter().map(|part| part.depth).max().unwrap_or(0);
    within_limit(depth, at).map(|depth| Expression { term, at, depth })
}

fn within_limit(depth: usize, at: usize) -> Parsed<usize> {
    let advice = "give a part of it a name on a line of its own";
    let cause = || format!("the expression is over {MAX_DEPTH} levels deep; {advice}");
    if depth > MAX_DEPTH { Err(Mistake(at, cause())) } else { Ok(depth) }
}

fn operation(operator: char, sides: [Expression; 2], at: usize) -> Parsed<Expression> {
    built(Term::Operation(operator, Box::new(sides)), at)
}

/// A sum of products, or a product of factors, which groups from the left.
fn chain(input: &mut Input<'_>, nesting: Nesting, operators: &str) -> Parsed<Expression> {
    let part = |input: &mut Input<'_>| match operators {
        "+-" => chain(input, nesting, "*/"),
        _ => factor(input, nesting),
    };
    let mut left = part(input)?;
    loop {
        let at = input.current_token_start();
        match symbol(input, nesting.in_brackets, operators)? {
            Some(operator) => left = operation(operator, [left, part(input)?], at)?,
            None => return Ok(left),
        }
    }
}

/// It ends at the next token.
fn factor(input: &mut Input<'_>, nesting: Nesting) -> Parsed<Expression> {
    blanks(input, nesting.in_brackets)?;
    let at = input.current_token_start();
    let nesting = Nesting { depth: within_limit(nesting.depth + 1, at)?, ..nesting };
    if symbol(input, false, "-")?.is_some() {
        return operation('*', [built(Term::Number(-1.0), at)?, factor(input, nesting)?], at);
    }
    let base = atom(input, nesting)?;
    blanks(input, nesting.in_brackets)?;
    let at = input.current_token_start();
    match symbol(input, false, "^")? {
        Some(_) => operation('^', [base, factor(input, nesting)?], at),
        None => Ok(base),
    }
}

fn atom(input: &mut Input<'_>, nesting: Nesting) -> Parsed<Expression> {
    let at = input.current_token_start();
    let until = |input: &mut Input<'_>, end: &str| {
        let inner = chain(input, Nesting { in_brackets: true, ..nesting }, "+-")?;
        symbol(input, true, end)?.map(|_| inner).ok_or_else(|| expected(input, &format!("`{end}`")))
    };
    if let Some(value) = opt(number).parse_next(input)? {
        return match value.is_finite() {
            true => built(Term::Number(value), at),
            false => Err(Mistake(at, "this number is too large".into())),
        };
    }
    if symbol(input, false, "(")?.is_some() {
        return until(input, ")");
    }
    let word = opt(name).parse_next(input)?;
    let word = word.ok_or_else(|| expected(input, "a name, a number or `(`"))?;
    let is_next = opt(next_mark).parse_next(input)?.is_some();
    if is_next || symbol(input, false, "(")?.is_none() {
        return built(Term::Name(spelt(word, is_next)), at);
    }
    match word {
        "grad" => built(Term::Gradient(Box::new(until(input, ")")?)), at),
        "prox" => built(Term::Prox(Box::new([until(input, ",")?, until(input, ")")?])), at),
        "sqrt" => operation('^', [until(input, ")")?, built(Term::Number(0.5), at)?], at),
        _ => Err(Mistake(
            at,
            format!(
                "`{word}` is no function: those are grad, prox and sqrt, and a product needs `*`"
            ),
        )),
    }
}
