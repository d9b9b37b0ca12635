//! The totals' sums by day, week and year.

use std::collections::BTreeMap;
use std::sync::Arc;

use jiff::tz::Offset;
use ninefold_core::Error;

use crate::clock::Moment;
use crate::failure::{Result, invalid};
use crate::live::LiveState;
use crate::proto::{CalendarPeriod, GetHistoryRequest, GetHistoryResponse, PeriodRisk};

const MAX_PERIODS: usize = 10_000;
/// In hours. No period is longer.
const LEAP_YEAR: f64 = 366.0 * 24.0;

/// Of the period that `time` is in.
fn start(by: CalendarPeriod, time: Moment) -> Moment {
    let Ok(date) = jiff::Timestamp::from_microsecond(time.0).map(|it| Offset::UTC.to_datetime(it).date())
    else {
        return time;
    };
    let days = match by {
        CalendarPeriod::Week => date.weekday().to_monday_zero_offset().into(),
        CalendarPeriod::Year => date.day_of_year() - 1,
        CalendarPeriod::Day | CalendarPeriod::Unspecified => 0,
    };
    time.midnight().after(-24.0 * f64::from(days))
}

pub(super) async fn sums(state: Arc<LiveState>, request: &GetHistoryRequest) -> Result<GetHistoryResponse> {
    let by = CalendarPeriod::try_from(request.by).map_err(|_| invalid("this engine knows no such period"))?;
    let moment = |time: Option<_>, usual| time.map_or(Ok(usual), Moment::try_from).map_err(invalid);
    let [from, to] =
        [start(by, moment(request.start_time, Moment(0))?), moment(request.end_time, Moment(i64::MAX))?];
    let read = move |state: &Arc<LiveState>, inner: &mut crate::live::Inner| {
        let view = inner.view();
        let model = view.model.compiled.model();
        if !view.model.is_plant() {
            return Err(Error::Inapplicable(
                "only a plant's totals are summed by period, and this model has none".into(),
            )
            .into());
        }
        let mut sums = BTreeMap::new();
        let mut add = |day: PeriodRisk| {
            let begins = start(by, day.start_time.and_then(|it| it.try_into().ok()).unwrap_or_default());
            if (from..to).contains(&begins) && sums.len() <= MAX_PERIODS {
                let place = model.lookup_total(&day.output).unwrap_or(usize::MAX);
                let blank = || PeriodRisk {
                    output: day.output.clone(),
                    start_time: Some(begins.into()),
                    ..PeriodRisk::default()
                };
                sums.entry((place, day.output.clone(), begins)).or_insert_with(blank).add(&day);
            }
        };
        state.means.store.days(&state.name, [from, to.after(LEAP_YEAR)], &mut add)?;
        inner.ledger.days_until(view.time).into_iter().for_each(add);
        if sums.len() > MAX_PERIODS {
            return Err(Error::OverBudget(format!(
                "the totals have more than {MAX_PERIODS} periods in this range; ask for a shorter one"
            ))
            .into());
        }
        Ok(GetHistoryResponse { periods: sums.into_values().collect(), ..GetHistoryResponse::default() })
    };
    state.run(state.activate().await?, true, read).await
}
