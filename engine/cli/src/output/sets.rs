//! Minimal sets for people.

use ninefold_server::proto::{Interval, MinimalSet, MinimalSetsResponse, SetKind};

use super::estimates::time;
use super::numbers::{Round, count, grouped, significant};
use super::risk::rate;
use super::table::{card, labelled};

const MAX_ORDERS: usize = 8;

/// Follows a stream, whose messages continue each other.
pub(crate) struct Listing {
    is_truncated: bool,
    /// None between two outputs.
    listed: Option<u64>,
}

impl Listing {
    pub(crate) fn new(is_truncated: bool) -> Self {
        Self { is_truncated, listed: None }
    }

    pub(crate) fn text(&mut self, reply: &MinimalSetsResponse) -> String {
        let mut text = if self.listed.is_none() { self.head(reply) } else { String::new() };
        text.extend(reply.sets.iter().map(|set| line(set, reply)));
        let listed = self.listed.unwrap_or(0) + reply.sets.len() as u64;
        let is_all = reply.count == Some(listed) || reply.max_unlisted_probability == Some(0.0);
        if reply.r#final && listed > 0 && !is_all && !reply.count_unknown {
            text += &format!("  these are the first {}; --limit lists more\n", grouped(listed));
        }
        if reply.r#final {
            let facts = [
                ("ranking", ranking(reply, listed)),
                (
                    "they hold",
                    coverage(reply)
                        .filter(|_| !is_all || self.is_truncated || reply.count_unknown)
                        .unwrap_or_default(),
                ),
            ];
            if facts.iter().any(|it| !it.1.is_empty()) {
                text += &card("", &facts);
            }
        }
        self.listed = (!reply.r#final).then_some(listed);
        text
    }

    fn head(&self, reply: &MinimalSetsResponse) -> String {
        let kind = match reply.kind() {
            SetKind::Cuts => "minimal cuts",
            SetKind::Paths => "minimal paths",
            SetKind::SuccessImplicants => "prime implicants of success",
            SetKind::PrimeImplicants | SetKind::Unspecified => "prime implicants",
        };
        let total = match reply.count.map_or_else(|| count(reply.approximate_count), grouped) {
            _ if reply.sets.iter().any(|it| it.frequency_per_year.is_some()) => {
                "the most frequent, each with its initiator first; they overlap, so their sum is too high"
                    .into()
            }
            _ if reply.count_unknown => {
                "an unknown number; these are the likeliest that a search found".into()
            }
            total if self.is_truncated => format!("{total} within the limits"),
            total => total,
        };
        let (shown, longer) = reply.orders.split_at(reply.orders.len().min(MAX_ORDERS));
        let mut orders: Vec<String> =
            shown.iter().map(|it| format!("{}: {}", it.order, count(it.count))).collect();
        orders.extend(longer.last().map(|last| format!("and others up to {}", last.order)));
        let facts = [
            (kind, total),
            ("of a total of", reply.frequency_per_year.map(rate).unwrap_or_default()),
            ("not counted", reply.note.clone()),
            ("by order", orders.join("; ")),
            ("at", time(reply.time_hours)),
            ("polynomial", reply.polynomial.clone()),
        ];
        let title = labelled(&reply.output, reply.labels.get(&reply.output).map_or("", String::as_str));
        card(&title, &facts) + if reply.sets.is_empty() { "" } else { "\n" }
    }
}

/// What a search has made certain. Empty where all the sets are known.
fn ranking(reply: &MinimalSetsResponse, listed: u64) -> String {
    let others = match reply.max_unlisted_probability {
        Some(0.0) => "; there is no other".into(),
        Some(most) if most < 1.0 => format!("; no other is above {}", significant(most, 3, Round::Up)),
        _ => String::new(),
    };
    match reply.certain_count {
        _ if !reply.count_unknown => String::new(),
        _ if listed == 0 => format!("none was found{others}"),
        _ if reply.ranking_certain => {
            format!("these are certainly the likeliest {}{others}", grouped(listed))
        }
        0 => format!("not certain, so likelier sets may be missing{others}"),
        certain => format!("only the first {} are certainly the likeliest{others}", grouped(certain)),
    }
}

fn coverage(reply: &MinimalSetsResponse) -> Option<String> {
    let is_of_success = matches!(reply.kind(), SetKind::Paths | SetKind::SuccessImplicants);
    let (Interval { low, high }, held) = reply.listed_share.zip(reply.listed_probability)?;
    let percent = |share: f64, round| format!("{}%", significant(100.0 * share, 4, round));
    Some(format!(
        "{} to {} of the {}, or {}",
        percent(low, Round::Down),
        percent(high, Round::Up),
        if is_of_success { "availability" } else { "unavailability" },
        super::bounds::range(held, 4)
    ))
}

fn line(set: &MinimalSet, reply: &MinimalSetsResponse) -> String {
    let is_of_success = matches!(reply.kind(), SetKind::Paths | SetKind::SuccessImplicants);
    let (own, opposite) =
        if is_of_success { (&set.working, &set.failed) } else { (&set.failed, &set.working) };
    let member = |name: &String| {
        reply.labels.get(name).map_or_else(|| name.clone(), |label| format!("{name} ({label})"))
    };
    let initiator = Some(&set.initiator).filter(|it| !it.is_empty()).into_iter();
    let members: Vec<String> = initiator
        .chain(own)
        .map(member)
        .chain(opposite.iter().map(|it| format!("not {}", member(it))))
        .collect();
    let probability = set
        .probability
        .map_or_else(String::new, |it| format!("{:<10}  ", significant(it, 4, Round::Nearest)));
    let probability = set.frequency_per_year.map_or(probability, |it| format!("{:<13}  ", rate(it)));
    format!("  {probability}{}\n", if members.is_empty() { "(always)".into() } else { members.join(", ") })
}
