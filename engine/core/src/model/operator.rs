//! The operators of expressions. Here a deviate stands for its mean.

use super::law::{not_negative, positive};
use super::{Law, PeriodicTest};
use crate::base::Probability;

/// A value with one minus it, so that `1 − exp(−x)` and `1 − 0.999999` keep their digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number {
    pub value: f64,
    pub(crate) complement: f64,
}

impl From<f64> for Number {
    fn from(value: f64) -> Self {
        Self { value, complement: 1.0 - value }
    }
}

impl From<Probability> for Number {
    fn from(probability: Probability) -> Self {
        Self { value: probability.failed, complement: probability.working }
    }
}

impl Number {
    pub(super) fn as_probability(self) -> Result<Probability, String> {
        if self.value >= 0.0 && self.complement >= 0.0 {
            return Ok(Probability {
                failed: self.value.abs().min(1.0),
                working: self.complement.abs().min(1.0),
            });
        }
        Err(format!("a probability must lie between 0 and 1, not {:?}", self.value))
    }
}

#[derive(Clone, Copy)]
enum Rule {
    Plain(fn(&[f64]) -> f64),
    /// It knows its complement better than a subtraction would.
    Paired(fn(&[Number]) -> Number),
    /// Pairs of a condition and a value, and then the value if no condition holds.
    Cases,
    Checked(fn(&[f64]) -> Result<f64, String>),
    /// Its last argument is the time, and the others make a law.
    Timed(fn(&[f64]) -> Law),
}

/// Named as in Open-PSA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator(u8);

const ANY: &[usize] = &[];

fn fold(x: &[f64], step: fn(f64, f64) -> f64) -> f64 {
    x.iter().copied().reduce(step).unwrap_or(f64::NAN)
}

fn truth(value: bool) -> f64 {
    f64::from(u8::from(value))
}

/// Each one's name, the numbers of arguments that it takes, and its rule.
const OPERATORS: [(&str, &[usize], Rule); 50] = [
    ("neg", &[1], Rule::Plain(|x| -x[0])),
    ("add", ANY, Rule::Plain(|x| x.iter().sum())),
    ("sub", ANY, Rule::Paired(subtract)),
    ("mul", ANY, Rule::Plain(|x| x.iter().product())),
    ("div", ANY, Rule::Plain(|x| fold(x, |a, b| a / b))),
    ("pi", &[0], Rule::Plain(|_| std::f64::consts::PI)),
    ("abs", &[1], Rule::Plain(|x| x[0].abs())),
    ("acos", &[1], Rule::Plain(|x| libm::acos(x[0]))),
    ("asin", &[1], Rule::Plain(|x| libm::asin(x[0]))),
    ("atan", &[1], Rule::Plain(|x| libm::atan(x[0]))),
    ("cos", &[1], Rule::Plain(|x| libm::cos(x[0]))),
    ("cosh", &[1], Rule::Plain(|x| libm::cosh(x[0]))),
    (
        "exp",
        &[1],
        Rule::Paired(|x| Number { value: libm::exp(x[0].value), complement: -libm::expm1(x[0].value) }),
    ),
    ("log", &[1], Rule::Plain(|x| libm::log(x[0]))),
    ("log10", &[1], Rule::Plain(|x| libm::log10(x[0]))),
    ("mod", &[2], Rule::Plain(|x| x[0] % x[1])),
    ("pow", &[2], Rule::Plain(|x| libm::pow(x[0], x[1]))),
    ("sin", &[1], Rule::Plain(|x| libm::sin(x[0]))),
    ("sinh", &[1], Rule::Plain(|x| libm::sinh(x[0]))),
    ("tan", &[1], Rule::Plain(|x| libm::tan(x[0]))),
    ("tanh", &[1], Rule::Plain(|x| libm::tanh(x[0]))),
    ("sqrt", &[1], Rule::Plain(|x| x[0].sqrt())),
    ("ceil", &[1], Rule::Plain(|x| x[0].ceil())),
    ("floor", &[1], Rule::Plain(|x| x[0].floor())),
    ("min", ANY, Rule::Plain(|x| fold(x, f64::min))),
    ("max", ANY, Rule::Plain(|x| fold(x, f64::max))),
    ("mean", ANY, Rule::Plain(|x| x.iter().sum::<f64>() / x.len() as f64)),
    ("not", &[1], Rule::Plain(|x| truth(x[0] == 0.0))),
    ("and", ANY, Rule::Plain(|x| truth(x.iter().all(|&it| it != 0.0)))),
    ("or", ANY, Rule::Plain(|x| truth(x.iter().any(|&it| it != 0.0)))),
    ("eq", &[2], Rule::Plain(|x| truth(x[0] == x[1]))),
    ("df", &[2], Rule::Plain(|x| truth(x[0] != x[1]))),
    ("lt", &[2], Rule::Plain(|x| truth(x[0] < x[1]))),
    ("gt", &[2], Rule::Plain(|x| truth(x[0] > x[1]))),
    ("leq", &[2], Rule::Plain(|x| truth(x[0] <= x[1]))),
    ("geq", &[2], Rule::Plain(|x| truth(x[0] >= x[1]))),
    ("ite", &[3], Rule::Cases),
    ("switch", ANY, Rule::Cases),
    ("exponential", &[2], Rule::Timed(|x| Law::Exponential { failure_rate: x[0] })),
    (
        "GLM",
        &[4],
        Rule::Timed(|x| Law::Repairable { on_demand: x[0], failure_rate: x[1], repair_rate: x[2] }),
    ),
    ("Weibull", &[4], Rule::Timed(|x| Law::Weibull { scale: x[0], shape: x[1], location: x[2] })),
    ("periodic-test", &[4, 5, 11], Rule::Timed(periodic_test)),
    (
        "uniform-deviate",
        &[2],
        Rule::Checked(|x| not_negative("range", x[1] - x[0]).map(|()| x[0].midpoint(x[1]))),
    ),
    ("normal-deviate", &[2], Rule::Checked(|x| not_negative("standard deviation", x[1]).map(|()| x[0]))),
    ("lognormal-deviate", &[2, 3], Rule::Checked(lognormal)),
    ("gamma-deviate", &[2], Rule::Checked(|x| shapes(x).map(|()| x[0] * x[1]))),
    ("beta-deviate", &[2], Rule::Checked(|x| shapes(x).map(|()| x[0] / (x[0] + x[1])))),
    ("histogram", ANY, Rule::Checked(|x| histogram(x, |low, high, weight| (weight, low.midpoint(high))))),
    // No XML name has a space, so these two cannot be written in a file.
    ("histogram by widths", ANY, Rule::Checked(|x| histogram(x, |low, high, value| (high - low, value)))),
    ("share of", &[2], Rule::Checked(share)),
];

fn subtract(x: &[Number]) -> Number {
    match *x {
        [one, it] if one == 1.0.into() => Number { value: it.complement, complement: it.value },
        _ => x[1..].iter().fold(x[0].value, |rest, it| rest - it.value).into(),
    }
}

fn periodic_test(x: &[f64]) -> Law {
    Law::Tested(Box::new(match *x {
        [rate, interval, first] => PeriodicTest::new(rate, interval, first),
        [rate, repair_rate, interval, first] => {
            PeriodicTest { repair_rate, ..PeriodicTest::new(rate, interval, first) }
        }
        _ => PeriodicTest {
            failure_rate: x[0],
            failure_rate_in_test: x[1],
            repair_rate: x[2],
            interval: x[3],
            first_test: x[4],
            failure_at_start: x[5],
            duration: x[6],
            available_in_test: x[7] != 0.0,
            coverage: x[8],
            bad_restart: x[9],
            ..PeriodicTest::new(x[0], x[3], x[4])
        },
    }))
}

fn shapes(x: &[f64]) -> Result<(), String> {
    x.iter().try_for_each(|&parameter| positive("parameter of a deviate", parameter))
}

fn lognormal(x: &[f64]) -> Result<f64, String> {
    match *x {
        [mean, factor, level] if factor >= 1.0 && level > 0.0 && level < 1.0 => {
            positive("mean", mean).map(|()| mean)
        }
        [_, _, _] => Err("an error factor must be at least 1, and its level between 0 and 1".into()),
        _ => not_negative("lognormal's σ", x[1]).map(|()| libm::exp(x[0] + x[1] * x[1] / 2.0)),
    }
}

/// The first bound, then each bin's upper bound and its number. `bin` gives a bin's weight and value.
fn histogram(x: &[f64], bin: fn(f64, f64, f64) -> (f64, f64)) -> Result<f64, String> {
    let (mut low, mut weights, mut sum) = (x[0], 0.0, 0.0);
    for &[high, number] in x[1..].as_chunks().0 {
        let (weight, value) = bin(low, high, number);
        positive("width of a bin", high - low)?;
        not_negative("weight of a bin", weight)?;
        (low, weights, sum) = (high, weights + weight, sum + weight * value);
    }
    positive("sum of a histogram's weights", weights).map(|()| sum / weights)
}

/// A part over what remains of 1 when others are taken. Rounding may put it a hair above 1.
fn share(x: &[f64]) -> Result<f64, String> {
    let (part, remaining) = (x[0], 1.0 - x[1]);
    if part > remaining + Operator::ROUNDING {
        return Err(format!("the paths of a fork have probabilities that add up to {}", part + x[1]));
    }
    Ok(if part == 0.0 { 0.0 } else { part / remaining.max(part) })
}

impl Operator {
    /// How far above 1 the sum of exclusive probabilities may be taken for 1.
    pub const ROUNDING: f64 = 1e-12;

    pub fn names() -> impl Iterator<Item = &'static str> {
        OPERATORS.iter().map(|operator| operator.0)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::names().position(|other| other == name).map(|index| Self(index as u8))
    }

    pub(crate) fn is_deviate(self) -> bool {
        self.name().ends_with("-deviate") || self.name().starts_with("histogram")
    }

    pub(crate) fn name(self) -> &'static str {
        OPERATORS[usize::from(self.0)].0
    }

    pub(super) fn check(self, count: usize) -> Result<(), String> {
        let (name, counts, _) = OPERATORS[usize::from(self.0)];
        if counts.contains(&count) || (counts.is_empty() && count > 0) {
            return Ok(());
        }
        let counts: Vec<String> = counts.iter().map(ToString::to_string).collect();
        let wanted = if counts.is_empty() { "1 or more".into() } else { counts.join(" or ") };
        Err(format!("<{name}> has {count} arguments, but takes {wanted}"))
    }

    /// For a built-in law, from all its arguments but the time.
    pub(super) fn law(self, parameters: &[f64]) -> Option<Result<Law, String>> {
        let Rule::Timed(make) = OPERATORS[usize::from(self.0)].2 else { return None };
        let law = make(parameters);
        Some(law.check().map(|()| law))
    }

    /// An argument that is wrong spoils the result, unless a condition passes it over.
    pub(crate) fn apply<E: Clone>(
        self,
        arguments: &[Result<Number, E>],
        wrong: impl Fn(String) -> E,
    ) -> Result<Number, E> {
        let (name, _, rule) = OPERATORS[usize::from(self.0)];
        let numbers = || arguments.iter().cloned().collect::<Result<Vec<Number>, E>>();
        let values = || Ok(numbers()?.iter().map(|number| number.value).collect::<Vec<f64>>());
        let number = match rule {
            Rule::Cases => {
                for case in arguments.chunks_exact(2) {
                    if case[0].clone()?.value != 0.0 {
                        return case[1].clone();
                    }
                }
                return arguments[arguments.len() - 1].clone();
            }
            Rule::Paired(evaluate) => evaluate(&numbers()?),
            Rule::Plain(evaluate) => evaluate(&values()?).into(),
            Rule::Checked(evaluate) => evaluate(&values()?).map_err(&wrong)?.into(),
            Rule::Timed(make) => {
                let x = values()?;
                let (law, hours) = (make(&x[..x.len() - 1]), x[x.len() - 1]);
                law.check()
                    .and_then(|()| not_negative("time", hours))
                    .and_then(|()| law.at_without_underflow(hours))
                    .map_err(&wrong)?
                    .into()
            }
        };
        if number.value.is_nan() {
            Err(wrong(format!("<{name}> is undefined for {:?}", values()?)))
        } else {
            Ok(number)
        }
    }
}
