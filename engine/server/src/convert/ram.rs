//! The question and the reports of reliability, availability and maintainability.

use ninefold_core::analysis::{Ram, RamMethod, RamQuestion};
use ninefold_core::executor::Executor;
use ninefold_core::model::{ElementId, MAX_NAME_BYTES};
use ninefold_core::text::quote;
use ninefold_core::{Error, Figure, Result, Settings, Stopping};

use super::shortened;
use crate::failure::invalid;
use crate::proto::{self, RamRequest, RamResponse};
use crate::registry::Loaded;

const LEADING_ROWS: usize = 20;
// With the longest names and labels, these fit the 4 MiB that clients take by default.
const MAX_ROWS: usize = 1000;
const MAX_NOTES: usize = 100;
const NOTE_BYTES: usize = 4000;

pub(crate) fn question(request: &RamRequest) -> Result<RamQuestion> {
    let method = match request.method.as_str() {
        "" | "auto" => RamMethod::Auto,
        "exact" => RamMethod::Exact,
        "simulate" => RamMethod::Simulate,
        "plain" => RamMethod::Plain,
        other => {
            return Err(invalid(format!(
                "there is no method {}; use auto, exact, simulate or plain",
                quote(other)
            )));
        }
    };
    match request.time_hours {
        Some(f64::INFINITY) => {
            Err(invalid("the period must have an end; the long-run figures come with any finite time"))
        }
        Some(hours) if hours.is_nan() || hours < 0.0 => {
            Err(invalid(format!("the time must be zero or more hours, not {hours}")))
        }
        _ if matches!(request.executor.parse(), Ok(Executor::Cuda)) => Err(Error::Inapplicable(
            "the CUDA executor has no kernel for the histories of a repairable system; use the cpu".into(),
        )),
        hours => Ok(RamQuestion { hours, method }),
    }
}

/// For each of so many `outputs`. A time limit that was asked for goes on binding exact work.
pub(crate) fn settings(whole: Settings, asked: Option<proto::Stopping>, outputs: usize) -> Result<Settings> {
    let stopping = match asked {
        Some(proto::Stopping { trials, relative_error, max_seconds: Some(seconds) }) => {
            let part = (seconds / outputs as f64).max(f64::MIN_POSITIVE);
            Stopping::new(trials, relative_error, Some(part), Some(whole.stopping.confidence()))?
        }
        _ => whole.stopping.shared_by(outputs),
    };
    // An engine whose own executor is CUDA would otherwise refuse a request that names none.
    Ok(Settings { stopping, executor: Executor::Cpu, ..whole })
}

impl From<Figure> for proto::Figure {
    fn from(figure: Figure) -> Self {
        let Figure { value, low, high, variance, kind } = figure;
        let kind = proto::EstimateKind::from(kind).into();
        Self { value, low, high, exact: figure.is_exact(), variance, kind }
    }
}

fn largest(all: &[(String, Figure)], most: usize) -> impl Iterator<Item = (String, Option<proto::Figure>)> {
    let mut sorted: Vec<_> = all.iter().collect();
    sorted.sort_by(|a, b| b.1.value.total_cmp(&a.1.value));
    sorted.into_iter().take(most).map(|(name, it)| (shortened(name, MAX_NAME_BYTES), Some((*it).into())))
}

/// The core's, and then what a final message had no room for.
fn notes(ram: &Ram) -> Vec<String> {
    let own = ram.notes.iter().take(MAX_NOTES).map(|it| shortened(it, NOTE_BYTES));
    let rest = (ram.notes.len() > MAX_NOTES)
        .then(|| format!("{} more notes are not shown", ram.notes.len() - MAX_NOTES));
    let lists = [
        (ram.downtime_shares.len(), "shares of the downtime"),
        (ram.crew_loads.len(), "loads of crews"),
        (ram.empty_shelves.len(), "figures of shelves"),
    ];
    let cut = lists.into_iter().filter(|it| it.0 > MAX_ROWS && ram.stop.is_some());
    own.chain(rest)
        .chain(cut.map(|(count, what)| format!("of the {count} {what}, the largest {MAX_ROWS} are given")))
        .collect()
}

pub(crate) fn reply(loaded: &Loaded, output: ElementId, settings: &Settings, ram: &Ram) -> RamResponse {
    let model = loaded.compiled.model();
    let rows = if ram.stop.is_some() { MAX_ROWS } else { LEADING_ROWS };
    let shares = ram.downtime_shares.iter().take(rows).map(|&(id, share)| proto::DowntimeShare {
        component: model.name_of(id).into(),
        label: super::label(model, id),
        share: Some(share.into()),
    });
    let quantiles = ram
        .downtime_quantiles
        .iter()
        .map(|&(level, hours)| proto::DowntimeQuantile { level, hours: Some(hours.into()) });
    let omissions = ram.omissions.iter().map(|(field, reason)| proto::Omission {
        field: (*field).into(),
        reason: shortened(reason, NOTE_BYTES),
    });
    RamResponse {
        output: model.name_of(output).into(),
        label: super::label(model, output),
        time_hours: ram.hours,
        r#final: ram.stop.is_some(),
        unavailability: ram.unavailability.map(Into::into),
        mean_unavailability: ram.mean_unavailability.map(Into::into),
        unreliability: ram.unreliability.map(Into::into),
        steady_unavailability: ram.steady_unavailability.map(Into::into),
        steady_frequency: ram.steady_frequency.map(Into::into),
        mttf_hours: ram.mttf_hours.map(Into::into),
        mean_down_hours: ram.mean_down_hours.map(Into::into),
        downtime_shares: shares.collect(),
        downtime_share_count: ram.downtime_shares.len() as u32,
        crew_loads: largest(&ram.crew_loads, rows)
            .map(|(crew, load)| proto::CrewLoad { crew, load })
            .collect(),
        crew_count: ram.crew_loads.len() as u32,
        empty_shelves: largest(&ram.empty_shelves, rows)
            .map(|(shelf, share)| proto::EmptyShelf { shelf, share })
            .collect(),
        shelf_count: ram.empty_shelves.len() as u32,
        downtime_quantiles: quantiles.collect(),
        omissions: omissions.collect(),
        notes: notes(ram),
        method: ram.method.into(),
        executor: "cpu".into(),
        histories: ram.histories,
        seed: settings.seed,
        confidence: settings.stopping.confidence(),
        elapsed_seconds: ram.elapsed.as_secs_f64(),
        stop_reason: ram.stop.map(proto::StopReason::from).unwrap_or_default().into(),
        precision_reached: ram.is_precise,
        warnings: Vec::new(),
        model_id: loaded.id.clone(),
    }
}
