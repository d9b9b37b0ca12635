//! The attributes of a basic event in a Galileo file, as a law and a behaviour.

use libm::exp;
use ninefold_core::Probability;
use ninefold_core::model::{Behaviour, Law, Lognormal, TimeLaw};
use ninefold_core::text::{quote, suggest};

use super::statement::{Slip, Word};
use crate::units;

const READ: [&str; 10] =
    ["lambda", "prob", "dorm", "phases", "interval", "repair", "shape", "rate", "mean", "stddev"];
/// Attributes that are not honoured, with what they are and the value at which they change nothing.
const REFUSED: [(&str, &str, Option<f64>); 6] = [
    ("cov", "imperfect coverage", Some(1.0)),
    ("res", "a restoration factor", Some(0.0)),
    ("repl", "replication", Some(1.0)),
    ("aph", "a phase-type distribution from a file", None),
    ("maintain", "a rate of maintenance", Some(0.0)),
    ("prio", "a priority of repair", None),
];
/// The attributes of each law. The first says that the event has that law.
const LAWS: [&[&str]; 4] = [&["lambda", "phases"], &["prob"], &["shape", "rate"], &["mean", "stddev"]];

pub(super) struct Event {
    pub(super) law: Law,
    pub(super) behaviour: Behaviour,
    pub(super) states_dormancy: bool,
    pub(super) states_interval: bool,
}

impl Event {
    /// Whether its dormancy can matter.
    pub(super) fn wears(&self) -> bool {
        !matches!(self.law, Law::Fixed(_) | Law::Exponential { failure_rate: 0.0 })
    }

    pub(super) fn is_drawn_once(&self) -> bool {
        matches!(self.law, Law::Fixed(it) if it.failed > 0.0)
    }
}

/// Each key with its value.
struct Attributes<'a>(Vec<(Word<'a>, Word<'a>)>);

impl<'a> Attributes<'a> {
    fn parse(words: &[Word<'a>]) -> Result<Self, Slip> {
        let mut attributes = Self(Vec::new());
        for triple in words.chunks(3) {
            let key = triple[0];
            let shown = quote(key.text);
            if !triple.get(1).is_some_and(|it| it.is("=")) {
                let cause = "expected an attribute such as `dorm=0.5`";
                return key.slip(format!("{cause}, but found {shown}; is a `;` missing before it?"));
            }
            let Some(&value) = triple.get(2).filter(|it| !READ.iter().any(|key| it.is(key))) else {
                return key.slip(format!("{shown} has no value"));
            };
            if let Some((name, what, neutral)) = REFUSED.iter().find(|it| key.is(it.0)) {
                if neutral.is_none() || value.number().ok() != *neutral {
                    let only = neutral.map_or(String::new(), |it| format!("; only `{name}={it}` is read"));
                    return key.slip(format!("{shown} gives {what}, which is not supported{only}"));
                }
            } else if !READ.iter().any(|it| key.is(it)) {
                let hint = match suggest(key.text, READ) {
                    near if near.is_empty() => format!("; the attributes are {}", READ.join(", ")),
                    near => near,
                };
                return key.slip(format!("unknown attribute {shown}{hint}"));
            }
            if attributes.get(key.text).is_some() {
                return key.slip(format!("{shown} is given twice"));
            }
            attributes.0.push((key, value));
        }
        Ok(attributes)
    }

    fn get(&self, key: &str) -> Option<&Word<'a>> {
        self.0.iter().find(|it| it.0.is(key)).map(|it| &it.1)
    }

    fn number(&self, key: &str) -> Result<Option<f64>, Slip> {
        self.get(key).map(Word::number).transpose()
    }

    fn count(&self, key: &str) -> Result<Option<u32>, Slip> {
        self.get(key).map(Word::count).transpose()
    }

    /// The attributes of the one law that it has.
    fn law(&self, name: &Word) -> Result<&'static [&'static str], Slip> {
        let law_of = |key: &Word| LAWS.into_iter().find(|law| law.iter().any(|it| key.is(it)));
        let mut given = self.0.iter().filter_map(|(key, _)| Some((key, law_of(key)?)));
        let Some((first, law)) = given.next() else {
            return name
                .slip("it has no law; give `lambda`, `prob`, `shape` and `rate`, or `mean` and `stddev`");
        };
        if let Some((other, _)) = given.find(|it| it.1 != law) {
            return other.slip(format!("{} does not go with {}", quote(other.text), quote(first.text)));
        }
        match law.iter().find(|&&key| key != "phases" && self.get(key).is_none()) {
            Some(missing) => first.slip(format!("{} needs `{missing}` beside it", quote(first.text))),
            None => Ok(law),
        }
    }
}

pub(super) fn read(name: &Word, words: &[Word]) -> Result<Event, Slip> {
    let attributes = Attributes::parse(words)?;
    let required = |key| Ok::<_, Slip>(attributes.number(key)?.unwrap_or_default());
    let repair_rate = attributes.number("repair")?.filter(|&rate| rate != 0.0);
    let law = match (attributes.law(name)?[0], attributes.get("prob"), repair_rate) {
        (_, Some(value), Some(_)) => return value.slip("an event with `prob` cannot have `repair`"),
        (_, Some(value), None) => Law::Fixed(probability(value)?),
        ("lambda", _, None) => Law::Exponential { failure_rate: required("lambda")? },
        ("lambda", _, Some(repair_rate)) => {
            Law::Repairable { failure_rate: required("lambda")?, repair_rate, on_demand: 0.0 }
        }
        // Storm divides the time by `rate`, whatever that word suggests.
        ("shape", ..) => Law::Weibull { scale: required("rate")?, shape: required("shape")?, location: 0.0 },
        // Storm takes both as moments of the logarithm.
        _ => Law::Lognormal(Lognormal::new(exp(required("mean")?), required("stddev")?)),
    };
    let (dormancy, interval) =
        (attributes.number("dorm")?, attributes.count("interval")?.filter(|&it| it > 0));
    let has_own_repair = matches!(law, Law::Repairable { .. });
    let behaviour = Behaviour {
        repair_time: repair_rate.filter(|_| !has_own_repair).map(|rate| TimeLaw::Exponential { rate }),
        dormancy: dormancy.unwrap_or(1.0),
        phases: attributes.count("phases")?.unwrap_or(1),
        threshold: interval.unwrap_or(1),
        ..Behaviour::default()
    };
    Ok(Event { law, behaviour, states_dormancy: dormancy.is_some(), states_interval: interval.is_some() })
}

/// From the digits where it can be, so that the complement keeps its own.
fn probability(value: &Word) -> Result<Probability, Slip> {
    match value.text.contains('/') {
        true => Probability::of_failure(value.number()?),
        false => units::probability(value.text),
    }
    .or_else(|cause| value.slip(cause))
}
