//! Estimates for people.

use ninefold_server::proto::{CompareResponse, Estimate, EstimateKind, StopReason};

use super::numbers::{self, Round, grouped, short};
use super::table::{card, heading, labelled, table};

/// More outputs than this are shown as a table.
const MAX_CARDS: usize = 2;
pub(super) const GIVEN: &str = "given the initiating event";

/// The unavailability to lead with. When no trial failed, the estimate of 0 would mislead, so it is the bound.
struct Headline {
    failed: f64,
    working: f64,
    /// Up for an upper bound on unavailability, and down for a lower one.
    direction: Round,
    digits: usize,
}

impl Headline {
    fn of(estimate: &Estimate) -> Self {
        let (failed, working) =
            (estimate.interval.unwrap_or_default(), estimate.availability_interval.unwrap_or_default());
        let (failed, working, direction) = match estimate.kind() {
            EstimateKind::Exact | EstimateKind::Estimated => {
                (estimate.unavailability, estimate.availability, Round::Nearest)
            }
            EstimateKind::LowerBound => (failed.low, working.high, Round::Down),
            EstimateKind::Bounded if failed.low > 0.5 => (failed.low, working.high, Round::Down),
            _ => (failed.high, working.low, Round::Up),
        };
        // Enough that the interval's ends differ.
        let digits =
            estimate.relative_error.map_or(3.0, |error| (2.0 - error.log10().floor()).clamp(4.0, 10.0));
        Self { failed, working, direction, digits: digits as usize }
    }

    fn unavailability(&self) -> String {
        bounded(self.direction, numbers::probability(self.failed, self.working, self.digits, self.direction))
    }

    fn opposite(&self) -> Round {
        match self.direction {
            Round::Nearest => Round::Nearest,
            Round::Down => Round::Up,
            Round::Up => Round::Down,
        }
    }

    fn availability(&self) -> String {
        bounded(self.opposite(), numbers::percentage(self.working, self.failed, self.opposite()))
    }

    fn nines(&self) -> String {
        if self.failed == 0.0 { "∞".into() } else { numbers::nines(self.failed) }
    }

    fn downtime(&self) -> String {
        bounded(self.direction, numbers::yearly_downtime(self.failed, self.direction))
    }
}

/// What a year's downtime assumes, if the value gives one. The value at an instant says nothing of the rest of the year.
fn downtime_basis(estimate: &Estimate) -> Option<&'static str> {
    match estimate.time_hours {
        _ if estimate.sequence => None,
        None => Some("if the fixed probabilities are shares of time"),
        Some(f64::INFINITY) => Some("in the steady state"),
        Some(_) => None,
    }
}

/// Where the downtime is to be had, when this result has none.
fn downtime_advice(estimate: &Estimate) -> String {
    match estimate.time_hours.filter(|it| it.is_finite() && !estimate.sequence) {
        Some(_) => "not given by one instant; `ninefold curve` gives it for a period".into(),
        None => String::new(),
    }
}

fn bounded(direction: Round, number: String) -> String {
    match direction {
        Round::Nearest => number,
        Round::Down => format!("at least {number}"),
        Round::Up => format!("at most {number}"),
    }
}

fn interval(estimate: &Estimate) -> String {
    let (failed, working) =
        (estimate.interval.unwrap_or_default(), estimate.availability_interval.unwrap_or_default());
    let digits = Headline::of(estimate).digits;
    let low = numbers::probability(failed.low, working.high, digits, Round::Down);
    let high = numbers::probability(failed.high, working.low, digits, Round::Up);
    match estimate.kind() {
        EstimateKind::Exact => "exact".into(),
        EstimateKind::Estimated => format!("{low} to {high}  ({})", error(estimate)),
        EstimateKind::UpperBound => format!("{low} to {high}  (no failure seen)"),
        EstimateKind::LowerBound => format!("{low} to {high}  (only failures seen)"),
        EstimateKind::Bounded => format!("{low} to {high}  (for certain)"),
        _ => format!("{low} to {high}  (not yet reliable)"),
    }
}

/// Empty where the bounds say nothing, or no more than the lines above them.
fn guaranteed(estimate: &Estimate) -> String {
    let is_sampled = !matches!(estimate.kind(), EstimateKind::Exact | EstimateKind::Bounded);
    let bounds = estimate.guaranteed.filter(|it| is_sampled && (it.low > 0.0 || it.high < 1.0));
    bounds.map_or_else(String::new, |it| super::bounds::range(it, 4))
}

/// Whoever interrupts a run may have waited for a value that suits them.
fn anytime(estimate: &Estimate) -> String {
    let Some(it) = estimate.anytime.filter(|_| !estimate.r#final) else { return String::new() };
    let [low, high] =
        [(it.low, Round::Down), (it.high, Round::Up)].map(|(end, round)| numbers::significant(end, 4, round));
    format!("{low} to {high}  (holds at {} whenever you stop)", numbers::level(estimate.confidence))
}

fn error(estimate: &Estimate) -> String {
    let percent = |error: f64| numbers::significant(100.0 * error, 2, Round::Up);
    estimate.relative_error.map_or_else(String::new, |error| format!("±{}%", percent(error)))
}

/// Direct sampling's gain over itself is not worth a line.
fn gain(estimate: &Estimate) -> Option<String> {
    estimate.gain.filter(|gain| (gain - 1.0).abs() > 1e-9).map(short)
}

fn interval_title(estimate: &Estimate) -> String {
    if matches!(estimate.kind(), EstimateKind::Exact | EstimateKind::Bounded) {
        return "range".into();
    }
    format!("{} interval", numbers::level(estimate.confidence))
}

pub(super) fn time(hours: Option<f64>) -> String {
    match hours {
        None => String::new(),
        Some(f64::INFINITY) => "the steady state".into(),
        Some(hours) => format!("{hours} h"),
    }
}

/// To follow a value that holds only at its time.
fn at_instant(estimate: &Estimate) -> String {
    estimate.time_hours.filter(|it| it.is_finite()).map_or_else(String::new, |hours| format!(" at {hours} h"))
}

fn method(estimate: &Estimate) -> String {
    let Estimate { method, executor, trials, seed, .. } = estimate;
    let elapsed = numbers::duration(estimate.elapsed_seconds, Round::Nearest);
    if matches!(estimate.kind(), EstimateKind::Exact | EstimateKind::Bounded) {
        return format!("{method} on {executor}, in {elapsed}");
    }
    format!("{method} on {executor}, {} trials in {elapsed}, seed {seed}", grouped(*trials))
}

pub(super) fn stop(reason: StopReason, misses_precision: bool) -> String {
    let reason = match reason {
        StopReason::Unspecified => "interrupted",
        StopReason::Precision => "precision reached",
        StopReason::Trials => "trials done",
        StopReason::Time => "time limit",
        StopReason::Budget => "budget of nodes",
        StopReason::Exact => return String::new(),
    };
    if misses_precision { format!("{reason}, precision not reached") } else { reason.into() }
}

/// The output that is furthest from any precision.
fn weakest(estimates: &[Estimate]) -> Option<&Estimate> {
    let error = |estimate: &Estimate| estimate.relative_error.unwrap_or(f64::INFINITY);
    estimates.iter().max_by(|a, b| error(a).total_cmp(&error(b)))
}

pub(crate) fn progress_line(estimates: &[Estimate]) -> String {
    weakest(estimates).map_or_else(String::new, |estimate| {
        format!(
            "{}  Q {} {}  variance {}  {} trials  {}/s",
            estimate.output,
            Headline::of(estimate).unavailability(),
            error(estimate),
            short(estimate.variance),
            short(estimate.trials as f64),
            short(estimate.trials_per_second),
        )
    })
}

/// The facts of how it was worked out.
pub(super) fn run(estimate: &Estimate, seeks_precision: bool) -> [(&'static str, String); 5] {
    // A mere bound has no precision at all, whether or not any was sought.
    let falls_short = seeks_precision || estimate.relative_error.is_none();
    [
        ("at", time(estimate.time_hours)),
        ("method", method(estimate)),
        (
            "executor",
            Some(&estimate.executor_note)
                .filter(|it| !it.is_empty())
                .map(|why| format!("{}, as {why}", estimate.executor))
                .unwrap_or_default(),
        ),
        ("note", estimate.note.clone()),
        ("stopped", stop(estimate.stop_reason(), falls_short && !estimate.precision_reached)),
    ]
}

pub(crate) fn result(estimates: &[Estimate], seeks_precision: bool) -> String {
    let Some(weakest) = weakest(estimates) else { return String::new() };
    let run = |estimate| run(estimate, seeks_precision);
    if estimates.len() <= MAX_CARDS {
        let cards: Vec<String> = estimates.iter().map(|estimate| one(estimate, &run(estimate))).collect();
        return cards.join("\n");
    }
    let (title, has_gains) = (interval_title(weakest), estimates.iter().any(|it| gain(it).is_some()));
    let (has_systems, basis) =
        (estimates.iter().any(|it| !it.sequence), estimates.iter().find_map(downtime_basis));
    let columns = |[availability, nines, downtime]: [String; 3]| {
        let shown = [(has_systems, availability), (has_systems, nines), (basis.is_some(), downtime)];
        shown.into_iter().filter(|it| it.0).map(|it| it.1)
    };
    let value = if has_systems { "unavailability" } else { "probability" };
    let titles = columns(["availability", "nines", "downtime a year"].map(String::from));
    let has_bounds = estimates.iter().any(|it| !guaranteed(it).is_empty());
    let mut rest = heading(&[value, &title]);
    rest.extend(has_bounds.then(|| "guaranteed".into()));
    rest.push(if has_gains { "gain" } else { "" }.into());
    let mut rows: Vec<Vec<String>> = vec![["output".into()].into_iter().chain(titles).chain(rest).collect()];
    rows.extend(estimates.iter().map(|estimate| {
        let it = Headline::of(estimate);
        let of_time = if estimate.sequence {
            Default::default()
        } else {
            [it.availability(), it.nines(), it.downtime()]
        };
        let gain = gain(estimate).map(|it| format!("{it} by {}", estimate.method)).unwrap_or_default();
        let mut rest = vec![it.unavailability(), interval(estimate)];
        rest.extend(has_bounds.then(|| guaranteed(estimate)));
        rest.extend([gain, estimate.label.clone()]);
        [estimate.output.clone()].into_iter().chain(columns(of_time)).chain(rest).collect()
    }));
    let advice = || estimates.iter().map(downtime_advice).max().unwrap_or_default();
    let has_sequences = estimates.iter().any(|it| it.sequence);
    let meanings = [
        ("downtime", basis.map_or_else(advice, String::from)),
        (
            "sequences",
            if has_sequences { format!("each value is a probability {GIVEN}") } else { String::new() },
        ),
    ];
    let polynomials = estimates.iter().map(|it| (it.output.as_str(), it.polynomial.clone()));
    table(&rows) + &card("", &meanings.into_iter().chain(run(weakest)).chain(polynomials).collect::<Vec<_>>())
}

fn one(estimate: &Estimate, run: &[(&str, String)]) -> String {
    let (it, title, at) = (Headline::of(estimate), interval_title(estimate), at_instant(estimate));
    let if_sampled = |fact: String| if estimate.exact { String::new() } else { fact };
    let values = match estimate.sequence {
        true => vec![("probability", format!("{}, {GIVEN}", it.unavailability()))],
        false => vec![
            ("availability", format!("{}{at}  ({} nines)", it.availability(), it.nines())),
            ("unavailability", format!("{}{at}", it.unavailability())),
        ],
    };
    let downtime = downtime_basis(estimate).map(|basis| format!("{} a year, {basis}", it.downtime()));
    let facts = [
        (title.as_str(), if_sampled(interval(estimate))),
        ("guaranteed", guaranteed(estimate)),
        ("as interrupted", anytime(estimate)),
        (
            "variance",
            if estimate.kind() == EstimateKind::Bounded {
                String::new()
            } else {
                if_sampled(short(estimate.variance))
            },
        ),
        ("gain", gain(estimate).map(|it| format!("{it} times over direct sampling")).unwrap_or_default()),
        ("polynomial", estimate.polynomial.clone()),
        ("downtime", downtime.unwrap_or_else(|| downtime_advice(estimate))),
    ];
    let run = run.iter().filter(|it| it.0 != "at" || estimate.sequence).cloned();
    card(
        &labelled(&estimate.output, &estimate.label),
        &values.into_iter().chain(facts).chain(run).collect::<Vec<_>>(),
    )
}

/// A table for each output, and then why the other methods did not run.
pub(crate) fn comparison(replies: &[CompareResponse], seeks_precision: bool) -> String {
    let (ran, refused): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.refusal.is_empty());
    let mut parts = Vec::new();
    for (index, first) in ran.first().iter().flat_map(|reply| reply.estimates.iter().enumerate()) {
        let title = format!("{} interval", numbers::level(first.confidence));
        let mut rows = vec![heading(&["  method", "unavailability", &title, "trials", "time", "gain", ""])];
        rows.extend(ran.iter().filter_map(|reply| {
            let it = reply.estimates.get(index)?;
            let falls_short =
                seeks_precision && !it.precision_reached && it.stop_reason() != StopReason::Exact;
            Some(vec![
                format!("  {}", reply.method),
                Headline::of(it).unavailability(),
                interval(it),
                if it.trials == 0 { String::new() } else { grouped(it.trials) },
                numbers::duration(it.elapsed_seconds, Round::Nearest),
                it.gain.map(short).unwrap_or_default(),
                if falls_short { "precision not reached".into() } else { String::new() },
            ])
        }));
        parts.push(format!("{}\n{}", labelled(&first.output, &first.label), table(&rows)));
    }
    let refusals: Vec<_> =
        refused.iter().map(|reply| (reply.method.as_str(), reply.refusal.clone())).collect();
    parts.extend((!refusals.is_empty()).then(|| card("not run", &refusals)));
    parts.join("\n")
}

/// What a reader must not overlook, in either format.
pub(crate) fn caveats(estimates: &[Estimate], seeks_precision: bool) -> Vec<String> {
    let mut caveats = Vec::new();
    let mut note = |applies: &dyn Fn(&Estimate) -> bool, caveat: &str| {
        let names: Vec<&str> =
            estimates.iter().filter(|it| applies(it)).map(|it| it.output.as_str()).collect();
        match names[..] {
            [] => {}
            [only] => caveats.push(format!("{only}: {caveat}")),
            [first, ..] => caveats.push(format!("{first} and {} more: {caveat}", names.len() - 1)),
        }
    };
    note(
        &|it| it.kind() == EstimateKind::UpperBound,
        "no trial failed, so unavailability has only an upper bound",
    );
    note(
        &|it| it.kind() == EstimateKind::LowerBound,
        "every trial failed, so unavailability has only a lower bound",
    );
    note(
        &|it| it.kind() == EstimateKind::Unreliable,
        "too few trials have counted, so only the interval can be trusted",
    );
    note(&|it| it.kind() == EstimateKind::Bounded, "unavailability is known only to lie within its range");
    note(
        &|it| seeks_precision && it.r#final && !it.precision_reached && it.stop_reason() != StopReason::Exact,
        "precision not reached; allow more with --max-seconds or --trials",
    );
    caveats
}
