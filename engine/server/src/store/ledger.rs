//! What the totals have accumulated.

use rusqlite::{Connection, OptionalExtension, params};

use super::{Store, Writer, open, seal, unreadable, unseal};
use crate::clock::Moment;
use crate::failure::Result;
use crate::proto::PeriodRisk;

/// One total, at the last time that its frequency was recorded. Times are microseconds since 1970, and frequencies are
/// per year.
#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Account {
    #[prost(string, tag = "1")]
    pub(crate) total: String,
    /// When it was opened.
    #[prost(int64, tag = "2")]
    pub(crate) first: i64,
    #[prost(int64, tag = "3")]
    pub(crate) time: i64,
    #[prost(double, tag = "4")]
    pub(crate) frequency: f64,
    #[prost(double, tag = "5")]
    pub(crate) nominal: f64,
    /// The integral of the excess over nominal, from `since` to `time`.
    #[prost(double, tag = "6")]
    pub(crate) accumulated: f64,
    /// None at or below nominal.
    #[prost(int64, optional, tag = "7")]
    pub(crate) since: Option<i64>,
}

impl PeriodRisk {
    /// A correction may take away, though not more than there is.
    pub(crate) fn add(&mut self, other: &Self) {
        self.hours += other.hours;
        self.accumulated_probability =
            (self.accumulated_probability + other.accumulated_probability).max(0.0);
        self.expected_occurrences = (self.expected_occurrences + other.expected_occurrences).max(0.0);
        self.peak_frequency_per_year = self.peak_frequency_per_year.max(other.peak_frequency_per_year);
    }
}

pub(super) fn accounts(connection: &Connection, name: &str) -> rusqlite::Result<Vec<Account>> {
    if !open::has_ledger(connection)? {
        return Ok(Vec::new());
    }
    let mut rows = connection.prepare_cached("SELECT account FROM accounts WHERE name = ?")?;
    rows.query_map([name], |row| unseal(row, 0))?.collect()
}

impl Store {
    /// Gives `each` the days that begin from the first time up to the second.
    pub(crate) fn days(
        &self,
        name: &str,
        [from, to]: [Moment; 2],
        mut each: impl FnMut(PeriodRisk),
    ) -> Result<()> {
        let connection = self.connection.lock();
        let mut read = || {
            if !open::has_ledger(&connection)? {
                return Ok(());
            }
            let mut rows =
                connection.prepare_cached("SELECT sums FROM days WHERE name = ? AND day >= ? AND day < ?")?;
            rows.query_map(params![name, from.0, to.0], |row| unseal(row, 0))?
                .try_for_each(|it| it.map(&mut each))
        };
        read().map_err(unreadable)
    }
}

impl Writer<'_> {
    /// Replaces a name's accounts, and adds to its days.
    pub(crate) fn set_accounts<'a>(
        &self,
        name: &str,
        accounts: impl Iterator<Item = &'a Account>,
        added: &[PeriodRisk],
    ) -> rusqlite::Result<()> {
        open::migrate(self.connection)?;
        self.run("DELETE FROM accounts WHERE name = ?", [name])?;
        for it in accounts {
            self.run("INSERT INTO accounts VALUES (?, ?, ?)", params![name, it.total, seal(it)])?;
        }
        let mut find = self
            .connection
            .prepare_cached("SELECT sums FROM days WHERE name = ? AND day = ? AND total = ?")?;
        for it in added {
            let day = it.start_time.and_then(|it| Moment::try_from(it).ok()).unwrap_or_default().0;
            let found = find.query_row(params![name, day, it.output], |row| unseal(row, 0)).optional()?;
            let mut sums = found.unwrap_or_else(|| PeriodRisk {
                output: it.output.clone(),
                start_time: it.start_time,
                ..PeriodRisk::default()
            });
            sums.add(it);
            self.run(
                "INSERT OR REPLACE INTO days VALUES (?, ?, ?, ?)",
                params![name, day, it.output, seal(&sums)],
            )?;
        }
        Ok(())
    }
}
