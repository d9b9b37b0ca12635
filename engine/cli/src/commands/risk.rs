//! `ninefold risk` and `schedule`.

use std::path::PathBuf;

use clap::Args;
use ninefold_server::proto::model_choice::Choice;
use ninefold_server::proto::schedule_request::Plant;
use ninefold_server::proto::*;
use prost_types::Timestamp;

use super::flags::{Subject, Time};
use super::live::{CHANGE, STATES, change};
use crate::failure::{Failure, Result};
use crate::output::csv::Csv;
use crate::output::progress::Progress;
use crate::output::{self, messages, risk, schedule};
use crate::{inputs, values};

#[derive(Args)]
#[command(after_help = STATES, mut_arg("outputs", |it| it.help(OUTPUTS)))]
pub(crate) struct Risk {
    /// Suppose this state; may be repeated. All else is nominal, whatever a loaded model's live state is
    #[arg(long = "set", value_name = CHANGE, value_parser = change)]
    changes: Vec<Change>,
    /// List this many of the leading sequences
    #[arg(long, value_name = "N", default_value = "10")]
    sequences: u32,
    #[command(flatten)]
    time: Time,
    #[command(flatten)]
    subject: Subject,
}

const OUTPUTS: &str = "Report on this total or end state; may be repeated [default: all]";

impl Risk {
    pub(super) async fn run(self) -> Result<()> {
        let subject = &self.subject;
        let request = RiskRequest {
            model: subject.model()?,
            outputs: subject.outputs.clone(),
            changes: self.changes,
            time_hours: self.time.hours,
            sequences: Some(self.sequences),
            max_nodes: subject.max_nodes(),
        };
        let progress = Progress::start(subject.common.json);
        let mut reply = subject.connect().await?.risk(request).await?;
        drop(progress);
        messages::diagnostics("warning", &std::mem::take(&mut reply.warnings));
        let totals = std::mem::take(&mut reply.totals);
        match subject.common.json {
            true => output::json_within(&reply, "totals", &totals),
            false => output::text(&totals.iter().map(risk::total).collect::<Vec<_>>().join("\n")),
        }
    }
}

const TABLE: &str = "\
The table has the columns equipment, start, and end or duration, and may have state and task. A time is a date with a
time of day, or a span from now such as 36 h. With --server and a model's name, the schedule starts from its live
state, which it does not change.";

#[derive(Args)]
#[command(after_help = TABLE, mut_arg("outputs", |it| it.help(OUTPUTS)))]
pub(crate) struct Schedule {
    /// The planned work, as CSV
    #[arg(long, value_name = "CSV")]
    tasks: PathBuf,
    /// Suppose this state first; may be repeated
    #[arg(long = "set", value_name = CHANGE, value_parser = change)]
    changes: Vec<Change>,
    /// The time that spans count from, such as 2026-03-01T08:00:00Z [default: now]
    #[arg(long, value_name = "TIME", value_parser = values::moment)]
    origin: Option<Timestamp>,
    /// Start from nominal, and not from a loaded model's live state
    #[arg(long)]
    from_nominal: bool,
    /// List every step of the profile
    #[arg(long)]
    steps: bool,
    /// Write the steps as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    subject: Subject,
}

impl Schedule {
    pub(super) async fn run(self) -> Result<()> {
        let subject = &self.subject;
        let plant = subject.model()?.map(|it| match it.choice {
            Some(Choice::Loaded(name)) if !self.from_nominal => Plant::Name(name),
            choice => Plant::Model(ModelChoice { choice }),
        });
        if subject.common.server.is_some() && subject.max_nodes() > 0 {
            return Err(Failure::Usage(
                "a schedule has the budget of the engine at --server; give --max-nodes to that".into(),
            ));
        }
        let request = ScheduleRequest {
            plant,
            tasks: Vec::new(),
            table: Some(inputs::table(&self.tasks)?),
            outputs: subject.outputs.clone(),
            changes: self.changes,
            origin: self.origin,
        };
        let progress = Progress::start(subject.common.json);
        let mut reply = subject.common.schedule(&subject.hardware, request).await?;
        drop(progress);
        messages::diagnostics("warning", &std::mem::take(&mut reply.warnings));
        let profiles = std::mem::take(&mut reply.profiles);
        let mut csv = Csv::default();
        match (subject.common.json, self.csv) {
            (true, _) => output::json_within(&reply, "profiles", &profiles),
            (_, true) => profiles.iter().try_for_each(|it| csv.steps(it, reply.origin)),
            _ => output::text(&schedule::result(&reply, &profiles, self.steps)),
        }
    }
}
