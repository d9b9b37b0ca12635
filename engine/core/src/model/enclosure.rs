//! Interval arithmetic on the operators of expressions: what a term can be over a range of time, and whether it
//! may jump, bend or peak there.
//!
//! An enclosure may be too wide, and may call a smooth term rough. It never errs the other way, and both errors
//! vanish as the range shrinks.

use std::f64::consts::{FRAC_PI_2, PI};

use super::{Law, Number, Operator};

/// With more arguments that vary, the corners are too many to try.
const MAX_VARYING: usize = 6;
const STEPS: [&str; 11] = ["floor", "ceil", "not", "and", "or", "eq", "df", "lt", "gt", "leq", "geq"];

#[derive(Clone, Copy, Debug)]
pub(super) struct Enclosure {
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) is_smooth: bool,
}

impl Enclosure {
    pub(super) const ANYTHING: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY, is_smooth: true };
    const UNDECIDED: Self = Self { low: 0.0, high: 1.0, is_smooth: false };

    pub(super) fn point(value: f64) -> Self {
        Self::hull([value])
    }

    /// An undefined value could be anything.
    pub(super) fn hull(values: impl IntoIterator<Item = f64>) -> Self {
        let nothing = Self { low: f64::INFINITY, high: f64::NEG_INFINITY, is_smooth: true };
        values.into_iter().fold(nothing, |all, it| match it.is_nan() {
            true => Self::ANYTHING,
            false => Self { low: all.low.min(it), high: all.high.max(it), ..all },
        })
    }

    fn is_point(self) -> bool {
        self.low == self.high
    }

    /// A zero at the very end counts, or one that lies between two ranges would be seen by neither.
    fn crosses_zero(self) -> bool {
        self.low < 0.0 && self.high >= 0.0
    }

    fn truth(self) -> Option<bool> {
        (self.is_point() || self.low > 0.0 || self.high < 0.0).then_some(self.low != 0.0)
    }

    fn decided(truth: Option<bool>) -> Self {
        truth.map_or(Self::UNDECIDED, |it| Self::point(f64::from(u8::from(it))))
    }

    #[must_use]
    pub(super) fn smooth_if(self, is_smooth: bool) -> Self {
        Self { is_smooth: self.is_smooth && is_smooth, ..self }
    }

    /// For a function that only rises or only falls with each of the two.
    fn with(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let ends = |it: Self| [it.low, it.high];
        Self::hull(ends(self).into_iter().flat_map(|a| ends(other).map(|b| function(a, b))))
    }

    fn over(self, divisor: Self) -> Self {
        if divisor.low < 0.0 && divisor.high > 0.0 {
            Self::ANYTHING
        } else {
            self.with(divisor, |a, b| a / b)
        }
    }

    fn and_zero(self, value_at_zero: f64, argument: Self) -> Self {
        Self::hull([self.low, self.high].into_iter().chain(argument.crosses_zero().then_some(value_at_zero)))
    }
}

impl Law {
    pub(super) fn enclosure(&self, from: f64, to: f64) -> Enclosure {
        Enclosure::hull(self.extremes(from, to).map(|it| it.failed)).smooth_if(self.is_smooth(from, to))
    }
}

impl Operator {
    pub(super) fn enclose(self, x: &[Enclosure]) -> Enclosure {
        let name = self.name();
        let enclosure = match name {
            "ite" | "switch" => return cases(x),
            "min" => return least(x.iter().copied()),
            "max" => {
                let negated = |it: Enclosure| Enclosure { low: -it.high, high: -it.low, ..it };
                return negated(least(x.iter().copied().map(negated)));
            }
            _ if x.iter().all(|it| it.is_point()) => self.corners(x),
            _ => self.varying(name, x),
        };
        // A step that is not taken hides what its arguments do. Any other term may look constant only by rounding, as the
        // top of a narrow peak does.
        if enclosure.is_point() && STEPS.contains(&name) {
            return Enclosure::point(enclosure.low);
        }
        enclosure.smooth_if(x.iter().all(|it| it.is_smooth))
    }

    /// A function can turn or peak sharply only where an argument passes zero, so that counts as a bend.
    fn varying(self, name: &str, x: &[Enclosure]) -> Enclosure {
        let fold = |step: fn(Enclosure, Enclosure) -> Enclosure| x[1..].iter().copied().fold(x[0], step);
        let keep_sign = |x: &[Enclosure]| !x.iter().any(|it| it.crosses_zero());
        let is_below =
            |a: Enclosure, b: Enclosure| (a.high < b.low || a.low >= b.high).then_some(a.high < b.low);
        let junction = |deciding: bool| match x.iter().any(|it| it.truth() == Some(deciding)) {
            true => Some(deciding),
            false => x.iter().all(|it| it.truth().is_some()).then_some(!deciding),
        };
        match name {
            "add" => fold(|a, b| a.with(b, |a, b| a + b)),
            "sub" => fold(|a, b| a.with(b, |a, b| a - b)),
            "mean" => fold(|a, b| a.with(b, |a, b| a + b)).over(Enclosure::point(x.len() as f64)),
            "mul" => {
                let is_linear = x.iter().filter(|it| !it.is_point()).count() == 1;
                fold(|a, b| a.with(b, |a, b| a * b)).smooth_if(is_linear || keep_sign(x))
            }
            "div" => fold(Enclosure::over).smooth_if(keep_sign(&x[1..])),
            "abs" => self.corners(x).and_zero(0.0, x[0]).smooth_if(keep_sign(x)),
            "cosh" => self.corners(x).and_zero(1.0, x[0]).smooth_if(keep_sign(x)),
            "pow" if x[0].low < 0.0 && (!x[1].is_point() || x[1].low < 0.0 && x[0].crosses_zero()) => {
                Enclosure::ANYTHING.smooth_if(false)
            }
            "pow" => self.corners(x).and_zero(0.0, x[0]).smooth_if(keep_sign(x)),
            "exp" | "sinh" | "tanh" | "atan" | "sqrt" => self.corners(x).smooth_if(keep_sign(x)),
            "sin" | "cos" | "tan" => self.periodic(name, x[0]),
            "floor" | "ceil" => self.corners(x).smooth_if(false),
            "mod" => {
                let (quotient, most) = (x[0].over(x[1]), x[1].low.abs().max(x[1].high.abs()));
                match quotient.low.trunc() {
                    whole if whole == quotient.high.trunc() => x[0].with(x[1], |a, b| a - whole * b),
                    _ => Enclosure::hull([if x[0].low < 0.0 { -most } else { 0.0 }, most]).smooth_if(false),
                }
            }
            "not" => Enclosure::decided(x[0].truth().map(|it| !it)),
            "and" => Enclosure::decided(junction(false)),
            "or" => Enclosure::decided(junction(true)),
            "eq" | "df" => {
                Enclosure::decided((x[0].high < x[1].low || x[1].high < x[0].low).then_some(name == "df"))
            }
            "lt" => Enclosure::decided(is_below(x[0], x[1])),
            "gt" => Enclosure::decided(is_below(x[1], x[0])),
            "geq" => Enclosure::decided(is_below(x[0], x[1]).map(|it| !it)),
            "leq" => Enclosure::decided(is_below(x[1], x[0]).map(|it| !it)),
            "exponential" | "GLM" | "Weibull" | "periodic-test" => self.timed(name, x),
            "histogram" | "histogram by widths" => Enclosure::ANYTHING,
            _ => self.corners(x),
        }
    }

    /// For an operator that only rises or only falls with each argument, while the others are held.
    fn corners(self, x: &[Enclosure]) -> Enclosure {
        let varying: Vec<usize> = (0..x.len()).filter(|&index| !x[index].is_point()).collect();
        if varying.len() > MAX_VARYING {
            return Enclosure::ANYTHING;
        }
        let mut corner: Vec<Result<Number, ()>> = x.iter().map(|it| Ok(it.low.into())).collect();
        Enclosure::hull((0..1 << varying.len()).map(|choice: usize| {
            for (bit, &index) in varying.iter().enumerate() {
                corner[index] = Ok([x[index].low, x[index].high][choice >> bit & 1].into());
            }
            self.apply(&corner, drop).map_or(f64::NAN, |it| it.value)
        }))
    }

    /// Each quarter turn counts as a bend.
    fn periodic(self, name: &str, x: Enclosure) -> Enclosure {
        let passes = |phase: f64, period: f64| {
            ((x.low - phase) / period).floor() != ((x.high - phase) / period).floor()
        };
        let (ends, top) = (self.corners(&[x]), if name == "cos" { 0.0 } else { FRAC_PI_2 });
        let enclosure = match name {
            _ if !(x.high - x.low).is_finite() => Enclosure::ANYTHING,
            "tan" if passes(top, PI) => Enclosure::ANYTHING,
            "tan" => ends,
            _ => Enclosure::hull([
                if passes(top + PI, 2.0 * PI) { -1.0 } else { ends.low },
                if passes(top, 2.0 * PI) { 1.0 } else { ends.high },
            ]),
        };
        enclosure.smooth_if(!passes(0.0, FRAC_PI_2))
    }

    /// A built-in law, at a time or with parameters that are expressions.
    fn timed(self, name: &str, x: &[Enclosure]) -> Enclosure {
        let (time, parameters) = (x[x.len() - 1], &x[..x.len() - 1]);
        let least: Vec<f64> = parameters.iter().map(|it| it.low).collect();
        let own = match self.law(&least) {
            Some(Ok(law)) if time.high.is_finite() => law.enclosure(time.low.max(0.0), time.high.max(0.0)),
            _ => return Enclosure::UNDECIDED,
        };
        let calendar: &[usize] = match (name, x.len()) {
            _ if parameters.iter().all(|it| it.is_point()) => return own,
            ("Weibull", _) => {
                return self.corners(x).smooth_if(!time.with(x[2], |a, b| a - b).crosses_zero());
            }
            ("periodic-test", 4) => &[1, 2],
            ("periodic-test", 5) => &[2, 3],
            ("periodic-test", _) => &[3, 4, 6, 7],
            _ => return self.corners(x),
        };
        Enclosure::hull([0.0, 1.0]).smooth_if(own.is_smooth && calendar.iter().all(|&it| x[it].is_point()))
    }
}

/// Only the cases that may be taken count.
fn cases(x: &[Enclosure]) -> Enclosure {
    let mut possible = Vec::new();
    let mut last = x[x.len() - 1];
    for case in x.chunks_exact(2) {
        match case[0].truth() {
            Some(true) => {
                last = case[1];
                break;
            }
            Some(false) => {}
            None => possible.push(case[1]),
        }
    }
    let all = Enclosure::hull(possible.iter().chain([&last]).flat_map(|it| [it.low, it.high]));
    all.smooth_if(
        (possible.is_empty() || all.is_point()) && possible.iter().chain([&last]).all(|it| it.is_smooth),
    )
}

fn least(x: impl Iterator<Item = Enclosure> + Clone) -> Enclosure {
    let lowest = x.clone().fold(Enclosure::point(f64::INFINITY), |a, b| if b.high <= a.high { b } else { a });
    let mut rivals = x.clone().filter(|it| it.low <= lowest.high);
    let all = Enclosure::hull([x.map(|it| it.low).fold(f64::INFINITY, f64::min), lowest.high]);
    all.smooth_if((rivals.clone().count() == 1 || all.is_point()) && rivals.all(|it| it.is_smooth))
}
