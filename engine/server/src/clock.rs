//! Wall-clock time.

use std::time::{SystemTime, UNIX_EPOCH};

use prost_types::Timestamp;

/// Microseconds since 1970.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment(pub(crate) i64);

impl Moment {
    pub(crate) fn now() -> Self {
        Self(SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |it| it.as_micros() as i64))
    }

    /// Now, or just after this if the clock has been set back.
    pub(crate) fn next(self) -> Self {
        Self::now().max(Self(self.0 + 1))
    }

    pub(crate) fn hours(self) -> f64 {
        self.0 as f64 / 3.6e9
    }

    pub(crate) fn hours_until(self, later: Self) -> f64 {
        Self(later.0.saturating_sub(self.0)).hours()
    }

    #[must_use]
    pub(crate) fn after(self, hours: f64) -> Self {
        Self(self.0.saturating_add((hours * 3.6e9) as i64))
    }

    /// That began its day, in UTC.
    #[must_use]
    pub(crate) fn midnight(self) -> Self {
        Self(self.0 - self.0.rem_euclid(86_400_000_000))
    }
}

impl From<Moment> for Timestamp {
    fn from(Moment(micros): Moment) -> Self {
        Self { seconds: micros.div_euclid(1_000_000), nanos: micros.rem_euclid(1_000_000) as i32 * 1000 }
    }
}

impl TryFrom<Timestamp> for Moment {
    type Error = String;

    fn try_from(time: Timestamp) -> Result<Self, String> {
        if !(-62_135_596_800..253_402_300_800).contains(&time.seconds)
            || !(0..1_000_000_000).contains(&time.nanos)
        {
            return Err("a time must lie in the years 1 to 9999".into());
        }
        Ok(Self(time.seconds * 1_000_000 + i64::from(time.nanos / 1000)))
    }
}
