//! The word that follows a name in a Galileo statement, and says what kind of gate it is.

use ninefold_core::model::{CouplingRule, Logic};
use ninefold_core::text::{quote, suggest};

use super::statement::{Slip, Word};

const WORDS: [&str; 12] =
    ["and", "or", "pand", "por", "csp", "wsp", "hsp", "spare", "fdep", "pdep", "seq", "mutex"];

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Gate(Logic),
    /// `KofN`, whose N is checked.
    Vote {
        failures: u32,
        children: u32,
    },
    /// With the dormancy that its word implies.
    Spare(Option<f64>),
    /// It acts on its children, and has no output.
    Coupling(CouplingRule),
    /// Known, and why it is not read.
    Refused(&'static str),
}

/// The kind of gate that `words` start with, and its children. None for a basic event.
pub(super) fn split<'w, 'a>(words: &'w [Word<'a>]) -> Result<Option<(Kind, &'w [Word<'a>])>, Slip> {
    match words {
        [word, equals, rest @ ..] if equals.is("=") && (word.is("pdep") || word.is("rdep")) => {
            let Some((number, children)) = rest.split_first().filter(|it| !it.0.is_quoted) else {
                return equals.slip("a number is missing after `=`");
            };
            let kind = match kind(word) {
                Some(refused) => refused,
                None => Kind::Coupling(CouplingRule::Dependency { probability: number.number()? }),
            };
            Ok(Some((kind, children)))
        }
        [_, equals, ..] if equals.is("=") => Ok(None),
        [word, ..] if word.is("pdep") => word.slip("`pdep` needs its probability, as in `pdep=0.3`"),
        [word, children @ ..] => match kind(word) {
            Some(kind) => Ok(Some((kind, children))),
            None if word.is_quoted => word.slip(format!(
                "expected a kind of gate or an attribute such as `lambda=`, but found the name {}",
                quote(word.text)
            )),
            None => {
                let hint = match suggest(word.text, WORDS) {
                    near if near.is_empty() => format!(
                        "; the gates are {}, and votes such as 2of3, and a basic event has attributes such as \
                         `lambda=`",
                        WORDS.join(", ")
                    ),
                    near => near,
                };
                word.slip(format!("unknown kind of gate {}{hint}", quote(word.text)))
            }
        },
        [] => Ok(None),
    }
}

pub(super) fn kind(word: &Word) -> Option<Kind> {
    if word.is_quoted {
        return None;
    }
    let text = word.text.to_ascii_lowercase();
    Some(match text.as_str() {
        "and" => Kind::Gate(Logic::And),
        "or" => Kind::Gate(Logic::Or),
        "pand" | "pand-inc" | "pand-incl" | "pand<=" => Kind::Gate(Logic::InOrder),
        "por" | "por-inc" | "por-incl" | "por<=" => Kind::Gate(Logic::FailedFirst),
        "csp" => Kind::Spare(Some(0.0)),
        "hsp" => Kind::Spare(Some(1.0)),
        "wsp" | "spare" => Kind::Spare(None),
        "fdep" => Kind::Coupling(CouplingRule::Dependency { probability: 1.0 }),
        "seq" => Kind::Coupling(CouplingRule::Sequence),
        "mutex" => Kind::Coupling(CouplingRule::Exclusion),
        "pand-ex" | "pand-excl" | "pand<" | "por-ex" | "por-excl" | "por<" => Kind::Refused(
            "an exclusive priority gate is not supported; `pand` and `por` accept simultaneous failures",
        ),
        "sand" => Kind::Refused("a sequential AND is not supported; `seq` beside an `and` forces an order"),
        "rdep" => Kind::Refused("a rate dependency is not supported"),
        "ru" | "fcfs" | "prio" | "nd" | "ru_f" | "ru_p" | "ru_nd" | "repairbox" => {
            Kind::Refused("a repair unit is not supported; a native model has crews")
        }
        _ => return numbered(&text),
    })
}

/// The kinds whose word holds numbers.
fn numbered(text: &str) -> Option<Kind> {
    if let Some(failures) = text.strip_prefix("vot") {
        return Some(Kind::Gate(Logic::AtLeast(failures.parse().ok()?)));
    }
    if text.strip_prefix("insp").is_some_and(|it| it.parse::<f64>().is_ok()) {
        return Some(Kind::Refused(
            "an inspection at fixed times is not supported; `NinspR` has N stages at rate R",
        ));
    }
    let (first, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let first = first.parse().ok()?;
    if let Some(children) = rest.strip_prefix("of") {
        Some(Kind::Vote { failures: first, children: children.parse().ok()? })
    } else if let Some(rate) = rest.strip_prefix("insp") {
        Some(Kind::Coupling(CouplingRule::Inspection { phases: first, rate: rate.parse().ok()? }))
    } else {
        rest.starts_with("rep").then_some(Kind::Refused("a periodic replacement is not supported"))
    }
}
