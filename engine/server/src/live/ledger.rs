//! What each total has accumulated: since it rose above nominal, and in each day.

use std::collections::BTreeMap;

use ninefold_core::live::{HOURS_PER_YEAR, ROUNDING};

use crate::clock::Moment;
use crate::proto::{LiveOutput, PeriodRisk, RiskStatus};
use crate::store::Account;

/// A change that is dated further back corrects only so many days' sums.
const MAX_CORRECTED_DAYS: i64 = 400;

/// By total.
#[derive(Clone, Default)]
pub(crate) struct Ledger(BTreeMap<String, Account>);

/// For a time that has passed, each total's frequency as it was counted and as it is now known to have been.
pub(super) struct Correction {
    pub(super) span: [Moment; 2],
    pub(super) frequencies: Vec<[f64; 2]>,
}

fn excess(frequency: f64, nominal: f64) -> f64 {
    if frequency > nominal * (1.0 + ROUNDING) { frequency - nominal } else { 0.0 }
}

/// What a time at one frequency adds to each day that it touches. `counted` is a frequency that they already have.
fn days(
    total: &str,
    [mut from, to]: [Moment; 2],
    [frequency, nominal]: [f64; 2],
    counted: Option<f64>,
) -> Vec<PeriodRisk> {
    let mut days = Vec::new();
    while from < to {
        let end = to.min(from.midnight().after(24.0));
        let (hours, old) = (from.hours_until(end), counted.unwrap_or(0.0));
        days.push(PeriodRisk {
            output: total.into(),
            start_time: Some(from.midnight().into()),
            hours: if counted.is_some() { 0.0 } else { hours },
            accumulated_probability: (excess(frequency, nominal) - excess(old, nominal)) * hours
                / HOURS_PER_YEAR,
            expected_occurrences: (frequency - old) * hours / HOURS_PER_YEAR,
            peak_frequency_per_year: frequency,
        });
        from = end;
    }
    days
}

impl Account {
    fn accumulated_at(&self, time: Moment) -> f64 {
        self.accumulated
            + excess(self.frequency, self.nominal) * Moment(self.time).hours_until(time).max(0.0)
                / HOURS_PER_YEAR
    }

    fn days_until(&self, time: Moment) -> Vec<PeriodRisk> {
        days(&self.total, [Moment(self.time), time], [self.frequency, self.nominal], None)
    }
}

/// Of a total that has a value: that, and its nominal one.
fn frequencies(it: &LiveOutput) -> Option<[f64; 2]> {
    Some([it.frequency_per_year?, it.nominal_frequency_per_year?])
}

impl Ledger {
    pub(super) fn new(accounts: Vec<Account>) -> Self {
        Self(accounts.into_iter().map(|it| (it.total.clone(), it)).collect())
    }

    pub(super) fn accounts(&self) -> impl Iterator<Item = &Account> {
        self.0.values()
    }

    pub(super) fn is_accumulating(&self) -> bool {
        self.accounts().any(|it| it.since.is_some())
    }

    /// Whether it counts with the frequencies of these outputs.
    pub(super) fn follows(&self, outputs: &[LiveOutput]) -> bool {
        let counted = |it: &LiveOutput| self.0.get(&it.output).map(|it| [it.frequency, it.nominal]);
        outputs.iter().take_while(|it| it.is_total).all(|it| counted(it) == frequencies(it))
    }

    /// What the store does not have yet.
    pub(crate) fn days_until(&self, time: Moment) -> Vec<PeriodRisk> {
        self.accounts().flat_map(|it| it.days_until(time)).collect()
    }

    /// Once `outputs` hold, from `time` on. Also what to add to the days before that.
    pub(super) fn after(
        &self,
        outputs: &[LiveOutput],
        time: Moment,
        corrections: &[Correction],
    ) -> (Self, Vec<PeriodRisk>) {
        let (mut accounts, mut added) = (Vec::new(), self.days_until(time));
        for (place, output) in outputs.iter().enumerate().take_while(|it| it.1.is_total) {
            let Some([frequency, nominal]) = frequencies(output) else { continue };
            let last = self.0.get(&output.output);
            let (mut accumulated, mut since) =
                last.map_or((0.0, None), |it| (it.accumulated_at(time), it.since));
            let first = last.map_or(time, |it| Moment(it.first));
            for Correction { span: [from, to], frequencies } in corrections {
                let [counted, known] = frequencies[place];
                let more = (excess(known, nominal) - excess(counted, nominal)) * from.hours_until(*to)
                    / HOURS_PER_YEAR;
                accumulated += more;
                since = if more > 0.0 { Some(since.map_or(from.0, |it| it.min(from.0))) } else { since };
                // The days before the account was opened have counted nothing.
                let from = *from.max(&time.after(-24.0 * MAX_CORRECTED_DAYS as f64));
                let early = days(&output.output, [from, first.min(*to)], [known, nominal], Some(counted));
                added.extend(early.into_iter().map(|it| PeriodRisk { expected_occurrences: 0.0, ..it }));
                added.extend(days(&output.output, [from.max(first), *to], [known, nominal], Some(counted)));
            }
            let is_above = excess(frequency, nominal) > 0.0;
            accounts.push(Account {
                total: output.output.clone(),
                first: first.0,
                time: last.map_or(time.0, |it| it.time.max(time.0)),
                frequency,
                nominal,
                accumulated: if is_above { accumulated.max(0.0) } else { 0.0 },
                since: since.or(Some(time.0)).filter(|_| is_above),
            });
        }
        (Self::new(accounts), added)
    }

    /// Gives the totals what they have accumulated by `time`, and how long they may go on at their own frequencies.
    pub(crate) fn complete(&self, outputs: &mut [LiveOutput], time: Moment) {
        for output in outputs.iter_mut().take_while(|it| it.is_total) {
            let Some(rate) = frequencies(output).map(|[own, nominal]| excess(own, nominal)) else { continue };
            let account = self.0.get(&output.output).filter(|_| rate > 0.0);
            let accumulated = account.map_or(0.0, |it| it.accumulated_at(time));
            let left = output
                .thresholds
                .and_then(|it| it.accumulated_limit)
                .map_or(f64::INFINITY, |it| it - accumulated);
            output.accumulated_probability = Some(accumulated);
            output.accumulating_since =
                (rate > 0.0).then(|| account.and_then(|it| it.since).map_or(time, Moment).into());
            output.allowed_hours = Some(left.max(0.0) / rate * HOURS_PER_YEAR);
            if left <= 0.0 {
                (output.status, output.status_certain) = (RiskStatus::Alarm.into(), true);
            }
        }
    }
}
