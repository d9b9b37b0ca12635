//! Minimal sets for people.

use ninefold_server::proto::{MinimalSet, MinimalSetsResponse, SetKind};

use super::estimates::time;
use super::numbers::{Round, count, grouped, significant};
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
        if reply.r#final && listed > 0 && reply.count != Some(listed) {
            text += &format!("  these are the first {}; --limit lists more\n", grouped(listed));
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
        let total = reply.count.map_or_else(|| count(reply.approximate_count), grouped);
        let (shown, longer) = reply.orders.split_at(reply.orders.len().min(MAX_ORDERS));
        let mut orders: Vec<String> =
            shown.iter().map(|it| format!("{}: {}", it.order, count(it.count))).collect();
        orders.extend(longer.last().map(|last| format!("and others up to {}", last.order)));
        let facts = [
            (kind, if self.is_truncated { format!("{total} within the limits") } else { total }),
            ("by order", orders.join("; ")),
            ("at", time(reply.time_hours)),
            ("polynomial", reply.polynomial.clone()),
        ];
        let title = labelled(&reply.output, reply.labels.get(&reply.output).map_or("", String::as_str));
        card(&title, &facts) + if reply.sets.is_empty() { "" } else { "\n" }
    }
}

fn line(set: &MinimalSet, reply: &MinimalSetsResponse) -> String {
    let is_of_success = matches!(reply.kind(), SetKind::Paths | SetKind::SuccessImplicants);
    let (own, opposite) =
        if is_of_success { (&set.working, &set.failed) } else { (&set.failed, &set.working) };
    let member = |name: &String| {
        reply.labels.get(name).map_or_else(|| name.clone(), |label| format!("{name} ({label})"))
    };
    let members: Vec<String> =
        own.iter().map(member).chain(opposite.iter().map(|it| format!("not {}", member(it)))).collect();
    let probability = set
        .probability
        .map_or_else(String::new, |it| format!("{:<10}  ", significant(it, 4, Round::Nearest)));
    format!("  {probability}{}\n", if members.is_empty() { "(always)".into() } else { members.join(", ") })
}
