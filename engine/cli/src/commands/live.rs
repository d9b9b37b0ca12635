//! `ninefold set`, `state`, `what-if`, `forecast` and `history`.

use clap::{Args, ValueEnum};
use ninefold_server::proto::change::State;
use ninefold_server::proto::*;
use prost_types::Timestamp;

use crate::connection::Common;
use crate::failure::Result;
use crate::output::{self, live, messages};
use crate::values;

pub(super) const CHANGE: &str = "COMPONENT=STATE";
pub(super) const STATES: &str = "\
A STATE is one of these, or a probability of being failed. A house event or a condition is true, false or
nominal. An initiator takes a frequency per year, and an alignment the name of a phase.
  down        Out of service, or failed. It says nothing of a common cause
  failed      Found failed, which makes a common cause likelier
  up          Seen working. Its law restarts, unless it is up already
  renewed     Up, and its law restarts in any case
  in-service  Back on its law, with the age that it had
  nominal     As the model has it";
const WORDS: &str = "down, failed, up, renewed, in-service, nominal, true, false or a probability";

pub(super) fn change(text: &str) -> std::result::Result<Change, String> {
    let parts = text.rsplit_once('=').filter(|it| !it.1.trim().is_empty());
    let (component, state) = parts.ok_or(format!("expected COMPONENT=STATE, with {WORDS}"))?;
    let state = State::of_word(state);
    Ok(Change { component: component.trim().into(), state: Some(state), ..Change::default() })
}

fn outage(text: &str) -> std::result::Result<Outage, String> {
    let parts =
        text.rsplit_once('=').and_then(|(component, period)| Some((component, period.split_once("..")?)));
    let (component, (start, end)) = parts.ok_or("expected COMPONENT=START..END, such as pump_a=2h..8h")?;
    Ok(Outage {
        component: component.trim().into(),
        start_hours: values::hours(start)?,
        end_hours: values::hours(end)?,
    })
}

#[derive(Args)]
pub(super) struct Named {
    /// The name that the model is loaded under
    #[arg(value_name = "NAME")]
    pub(super) name: String,
    #[command(flatten)]
    pub(super) common: Common,
}

impl Named {
    fn show<M: prost::Name>(&self, reply: M, text: impl FnOnce(&M) -> String) -> Result<()> {
        if self.common.json { output::json(&[reply]) } else { output::text(&text(&reply)) }
    }
}

#[derive(Args)]
#[command(after_help = STATES)]
pub(crate) struct Set {
    #[command(flatten)]
    named: Named,
    /// Applied together, or not at all
    #[arg(value_name = CHANGE, value_parser = change, required_unless_present = "replace")]
    changes: Vec<Change>,
    /// Return every component that is not named to nominal
    #[arg(long)]
    replace: bool,
    /// When these became so, such as 2026-03-01T08:00:00Z, or 2h for two hours ago. Without it, a state that
    /// already holds keeps its time [default: now]
    #[arg(long, value_name = "TIME", value_parser = values::moment)]
    since: Option<Timestamp>,
    /// When these were seen to hold. What is known from a later time is kept, so `now` corrects it [default: --since]
    #[arg(long, value_name = "TIME", value_parser = values::moment)]
    observed: Option<Timestamp>,
    /// Change nothing unless the state is at this revision
    #[arg(long, value_name = "N")]
    expect_revision: Option<u64>,
    /// A batch with this id is applied only once, so the command can safely be repeated
    #[arg(long, value_name = "ID")]
    request_id: Option<String>,
    /// For the history
    #[arg(long, value_name = "TEXT")]
    note: Option<String>,
}

impl Set {
    pub(super) async fn run(self) -> Result<()> {
        let request = ApplyChangesRequest {
            name: self.named.name.clone(),
            changes: self.changes.into_iter().map(|it| Change { since: self.since, ..it }).collect(),
            request_id: self.request_id.unwrap_or_default(),
            expected_revision: self.expect_revision,
            replace: self.replace,
            observed: self.observed.or(self.since.filter(|_| self.replace)),
            note: self.note.unwrap_or_default(),
        };
        let reply = self.named.common.live().await?.apply_changes(request).await?.into_inner();
        live::passed_over(&reply).iter().for_each(|it| messages::warning(it));
        self.named.show(reply, live::acknowledgement)
    }
}

#[derive(Args)]
pub(crate) struct ListStates {
    #[command(flatten)]
    named: Named,
    /// List the nominal components too
    #[arg(long)]
    all: bool,
    /// List those whose name or label has this text, nominal or not
    #[arg(long, value_name = "TEXT")]
    search: Option<String>,
}

impl ListStates {
    pub(super) async fn run(self) -> Result<()> {
        let (mut client, changed_only) =
            (self.named.common.live().await?, !self.all && self.search.is_none());
        let request = GetStateRequest {
            name: self.named.name.clone(),
            search: self.search.unwrap_or_default(),
            changed_only,
            ..Default::default()
        };
        let mut whole = client.get_state(request.clone()).await?.into_inner();
        while !whole.next_page_token.is_empty() {
            let page = client
                .get_state(GetStateRequest { page_token: whole.next_page_token, ..request.clone() })
                .await?
                .into_inner();
            whole.components.extend(page.components);
            whole.next_page_token = page.next_page_token;
        }
        self.named.show(whole, live::states)
    }
}

#[derive(Args)]
#[command(after_help = STATES)]
pub(crate) struct WhatIf {
    #[command(flatten)]
    named: Named,
    /// Evaluated together, and not applied
    #[arg(value_name = CHANGE, value_parser = change, required = true)]
    changes: Vec<Change>,
    /// When these became so, as for `set`
    #[arg(long, value_name = "TIME", value_parser = values::moment)]
    since: Option<Timestamp>,
    /// Report on this output alone; may be repeated
    #[arg(long = "output", value_name = "NAME")]
    outputs: Vec<String>,
}

impl WhatIf {
    pub(super) async fn run(self) -> Result<()> {
        let changes = self.changes.into_iter().map(|it| Change { since: self.since, ..it }).collect();
        let request = WhatIfRequest { name: self.named.name.clone(), changes, outputs: self.outputs };
        let mut reply = self.named.common.live().await?.what_if(request).await?.into_inner();
        output::messages::diagnostics("warning", &reply.warnings);
        if !self.named.common.json {
            return output::text(&live::what_if(&reply));
        }
        let outputs = std::mem::take(&mut reply.outputs);
        std::mem::take(&mut reply.current).into_iter().zip(outputs).try_for_each(|(current, output)| {
            output::json_within(
                &WhatIfResponse { current: vec![current], ..reply.clone() },
                "outputs",
                &[output],
            )
        })
    }
}

#[derive(Args)]
#[command(after_help = STATES)]
pub(crate) struct Forecast {
    #[command(flatten)]
    named: Named,
    /// Changes to suppose first
    #[arg(value_name = CHANGE, value_parser = change)]
    changes: Vec<Change>,
    /// How far ahead, such as 72 or 7d
    #[arg(long, value_name = "HOURS", value_parser = values::hours, default_value = "24")]
    hours: f64,
    /// Evenly spaced points
    #[arg(long, value_name = "N", default_value = "13")]
    points: u32,
    /// A planned outage, from now, such as pump_a=2h..8h; may be repeated
    #[arg(long = "outage", value_name = "COMPONENT=START..END", value_parser = outage)]
    outages: Vec<Outage>,
    /// Report on this output alone; may be repeated
    #[arg(long = "output", value_name = "NAME")]
    outputs: Vec<String>,
}

impl Forecast {
    pub(super) async fn run(self) -> Result<()> {
        let Self { named, changes, hours, points, outages, outputs } = self;
        let request = ForecastRequest {
            name: named.name.clone(),
            hours: Some(hours),
            points: Some(points),
            outages,
            changes,
            outputs,
        };
        let reply = named.common.live().await?.forecast(request).await?.into_inner();
        output::messages::diagnostics("warning", &reply.warnings);
        named.show(reply, live::forecast)
    }
}

#[derive(Args)]
pub(crate) struct History {
    #[command(flatten)]
    named: Named,
    /// From this time, such as 2026-03-01T08:00:00Z, or 2h for two hours ago
    #[arg(long, visible_alias = "since", value_name = "TIME", value_parser = values::moment)]
    from: Option<Timestamp>,
    /// Before this time
    #[arg(long, visible_alias = "until", value_name = "TIME", value_parser = values::moment)]
    to: Option<Timestamp>,
    /// Show this many of the last entries, or all [default: all with --from or --json, and else 50]
    #[arg(long, value_name = "N", value_parser = values::limit)]
    limit: Option<u64>,
    /// In place of the entries, give what a plant's totals have accumulated in each such period, in UTC
    #[arg(long, value_name = "PERIOD", conflicts_with = "limit")]
    by: Option<Period>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Period {
    Day = CalendarPeriod::Day as isize,
    Week = CalendarPeriod::Week as isize,
    Year = CalendarPeriod::Year as isize,
}

impl History {
    pub(super) async fn run(self) -> Result<()> {
        let (mut client, is_json) = (self.named.common.live().await?, self.named.common.json);
        let limit =
            self.limit.or((self.from.is_none() && !is_json).then_some(50)).filter(|it| *it < u64::MAX);
        let mut request = GetHistoryRequest {
            name: self.named.name,
            start_time: self.from,
            end_time: self.to,
            newest_first: limit.is_some(),
            ..Default::default()
        };
        if let Some(by) = self.by {
            let periods = client
                .get_history(GetHistoryRequest { by: by as i32, ..request })
                .await?
                .into_inner()
                .periods;
            return if is_json {
                output::json(&periods)
            } else {
                output::text(&output::risk::periods(&periods))
            };
        }
        let show = |entries: &[HistoryEntry]| {
            if is_json { output::json(entries) } else { output::text(&live::history(entries)) }
        };
        let mut last = Vec::new();
        loop {
            let page = client.get_history(request.clone()).await?.into_inner();
            let is_gone = |oldest: &Timestamp| {
                self.from.is_some_and(|it| it.seconds < oldest.seconds) && request.page_token.is_empty()
            };
            page.oldest_time.filter(is_gone).inspect(|oldest| {
                messages::note(&format!("the history begins at {}", live::time(Some(*oldest))))
            });
            if limit.is_some() {
                last.extend(page.entries)
            } else {
                show(&page.entries)?
            }
            request.page_token = page.next_page_token;
            if request.page_token.is_empty() || limit.is_some_and(|it| last.len() as u64 >= it) {
                break;
            }
        }
        last.truncate(limit.unwrap_or(0) as usize);
        last.reverse();
        show(&last)
    }
}
