//! Models, live states and their history, in SQLite. Without a data directory the same tables are in memory, and
//! hold no models.

mod ledger;
mod open;

use std::path::Path;

use parking_lot::Mutex;
use prost::Message;
use rusqlite::types::Type;
use rusqlite::{Connection, OptionalExtension, Params, Row, params};

pub(crate) use ledger::Account;

use crate::clock::Moment;
use crate::failure::{Failure, Result};
use crate::proto::{Change, HistoryEntry, ModelSource};

const SEAL_BYTES: usize = 8;
/// Old entries are deleted with every so many new ones, and no more than the second number at once.
const PRUNING: [i64; 2] = [16, 1000];
/// With the largest entry on top, a page fits the 4 MiB that clients take by default.
const PAGE_BYTES: usize = 1 << 20;

/// How much history each name keeps.
#[derive(Clone, Copy, Debug)]
pub struct Retention {
    pub entries: u64,
    pub days: f64,
}

impl Retention {
    pub const IN_MEMORY: Self = Self { entries: 10_000, days: 90.0 };
    pub const ON_DISK: Self = Self { entries: 1_000_000, days: 90.0 };
}

pub(crate) struct Store {
    connection: Mutex<Connection>,
    pub(crate) is_durable: bool,
    retention: Retention,
}

/// What a store held when it was opened.
pub(crate) struct Kept {
    /// The id, whether it was loaded without a name, and the source.
    pub(crate) models: Vec<(String, bool, ModelSource)>,
    pub(crate) states: Vec<KeptState>,
}

#[derive(Default)]
pub(crate) struct KeptState {
    pub(crate) name: String,
    pub(crate) model: String,
    pub(crate) id: String,
    pub(crate) revision: u64,
    /// The last entry's time and number.
    pub(crate) time: Moment,
    pub(crate) entries: i64,
    pub(crate) changes: Vec<Change>,
    pub(crate) accounts: Vec<Account>,
}

/// SQLite checks its own structure, and not what is in it.
pub(crate) fn seal(message: &impl Message) -> Vec<u8> {
    let bytes = message.encode_to_vec();
    [&blake3::hash(&bytes).as_bytes()[..SEAL_BYTES], &bytes].concat()
}

fn unseal<M: Message + Default>(row: &Row, column: usize) -> rusqlite::Result<M> {
    let parts = row.get_ref(column)?.as_blob()?.split_at_checked(SEAL_BYTES);
    let sound = parts.filter(|(seal, bytes)| blake3::hash(bytes).as_bytes().starts_with(seal));
    let damaged =
        || rusqlite::Error::FromSqlConversionFailure(column, Type::Blob, "a checksum is wrong".into());
    sound.and_then(|(_, bytes)| M::decode(bytes).ok()).ok_or_else(damaged)
}

fn unreadable(cause: rusqlite::Error) -> Failure {
    ninefold_core::Error::Internal(format!("the store cannot be read: {cause}")).into()
}

impl Store {
    pub(crate) fn in_memory(retention: Retention) -> Result<Self> {
        let connection = Connection::open_in_memory().and_then(open::with_schema).map_err(unreadable)?;
        Ok(Self { connection: Mutex::new(connection), is_durable: false, retention })
    }

    pub(crate) fn open<T>(
        folder: &Path,
        retention: Retention,
        accept: impl FnOnce(Kept) -> std::result::Result<T, String>,
    ) -> std::result::Result<(Self, T), String> {
        let (connection, accepted) = open::open(folder, accept)?;
        Ok((Self { connection: Mutex::new(connection), is_durable: true, retention }, accepted))
    }

    /// All of it or none. When it returns, the disk has it.
    pub(crate) fn write(&self, write: impl FnOnce(&Writer) -> rusqlite::Result<()>) -> Result<()> {
        let connection = self.connection.lock();
        let writer = Writer { connection: &connection, retention: self.retention };
        writer.run("BEGIN", []).and_then(|()| write(&writer)).and_then(|()| writer.run("COMMIT", [])).map_err(
            |cause| {
                // SQLite may have rolled back already.
                let _ = writer.run("ROLLBACK", []);
                tracing::error!(%cause, "a write to the store failed");
                Failure::NotStored(format!("nothing was changed, as the store cannot be written: {cause}"))
            },
        )
    }

    /// Leaves a single file, which may then be copied.
    pub(crate) fn checkpoint(&self) {
        if let Err(cause) = self.connection.lock().execute_batch("PRAGMA wal_checkpoint(TRUNCATE)") {
            tracing::warn!(%cause, "the store's log is left beside it");
        }
    }

    /// The entry that a request made, with the request's digest.
    pub(crate) fn request(&self, name: &str, id: &str) -> Result<Option<(i64, HistoryEntry)>> {
        let (connection, sql) =
            (self.connection.lock(), "SELECT digest, entry FROM history WHERE name = ? AND request_id = ?");
        let find = || {
            connection
                .prepare_cached(sql)?
                .query_row([name, id], |row| Ok((row.get(0)?, unseal(row, 1)?)))
                .optional()
        };
        find().map_err(unreadable)
    }

    /// From the first time up to the second, and whether there are more.
    pub(crate) fn history(
        &self,
        name: &str,
        [from, to]: [Moment; 2],
        is_backward: bool,
        most: usize,
    ) -> Result<(Vec<HistoryEntry>, bool)> {
        let order = if is_backward { "DESC" } else { "ASC" };
        let sql = format!(
            "SELECT entry FROM history WHERE name = ? AND time >= ? AND time < ? ORDER BY time {order}"
        );
        let page = || {
            let connection = self.connection.lock();
            let mut statement = connection.prepare_cached(&sql)?;
            let (mut rows, mut entries, mut bytes) =
                (statement.query(params![name, from.0, to.0])?, Vec::new(), 0);
            while let Some(row) = rows.next()? {
                bytes += row.get_ref(0)?.as_blob()?.len();
                if entries.len() == most || (bytes > PAGE_BYTES && !entries.is_empty()) {
                    return Ok((entries, true));
                }
                entries.push(unseal(row, 0)?);
            }
            Ok((entries, false))
        };
        page().map_err(unreadable)
    }
}

/// Within one transaction.
pub(crate) struct Writer<'a> {
    connection: &'a Connection,
    retention: Retention,
}

impl Writer<'_> {
    fn run(&self, sql: &str, parameters: impl Params) -> rusqlite::Result<()> {
        self.connection.prepare_cached(sql)?.execute(parameters).map(drop)
    }

    /// `source` is sealed.
    pub(crate) fn add_model(&self, id: &str, is_pinned: bool, source: &[u8]) -> rusqlite::Result<()> {
        let sql = "INSERT INTO models VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET pinned = 1 WHERE excluded.pinned > pinned";
        self.run(sql, params![id, is_pinned, source])
    }

    /// For a model to which this release gives another id.
    pub(crate) fn rename_model(&self, old: &str, new: &str) -> rusqlite::Result<()> {
        self.run("UPDATE OR REPLACE models SET id = ?2 WHERE id = ?1", [old, new])?;
        self.run("UPDATE names SET model = ?2 WHERE model = ?1", [old, new])
    }

    pub(crate) fn remove_model(&self, id: &str) -> rusqlite::Result<()> {
        self.run("DELETE FROM models WHERE id = ?", [id])
    }

    fn remove_unwanted_models(&self) -> rusqlite::Result<()> {
        self.run("DELETE FROM models WHERE NOT pinned AND id NOT IN (SELECT model FROM names)", [])
    }

    pub(crate) fn set_name(&self, name: &str, model: &str, state_id: &str) -> rusqlite::Result<()> {
        self.run("INSERT OR REPLACE INTO names VALUES (?, ?, ?)", [name, model, state_id])?;
        self.remove_unwanted_models()
    }

    pub(crate) fn remove_name(&self, name: &str) -> rusqlite::Result<()> {
        let ledger = if open::has_ledger(self.connection)? { &["accounts", "days"][..] } else { &[] };
        ["names", "states", "history"]
            .iter()
            .chain(ledger)
            .try_for_each(|table| self.run(&format!("DELETE FROM {table} WHERE name = ?"), [name]))?;
        self.remove_unwanted_models()
    }

    pub(crate) fn set_states<'a>(
        &self,
        name: &str,
        mut changes: impl Iterator<Item = &'a Change>,
    ) -> rusqlite::Result<()> {
        open::migrate(self.connection)?;
        let sql = "INSERT OR REPLACE INTO states VALUES (?, ?, ?)";
        changes.try_for_each(|it| self.run(sql, params![name, it.component, seal(it)]))
    }

    pub(crate) fn remove_state(&self, name: &str, component: &str) -> rusqlite::Result<()> {
        self.run("DELETE FROM states WHERE name = ? AND component = ?", [name, component])
    }

    pub(crate) fn add_entry(
        &self,
        name: &str,
        time: Moment,
        number: i64,
        digest: i64,
        entry: &HistoryEntry,
    ) -> rusqlite::Result<()> {
        let request = Some(&entry.request_id).filter(|it| !it.is_empty());
        self.run(
            "INSERT INTO history VALUES (?, ?, ?, ?, ?, ?)",
            params![name, time.0, number, request, digest, seal(entry)],
        )?;
        if number % PRUNING[0] == 0 { self.prune(name, time, number) } else { Ok(()) }
    }

    /// `time` and `number` are those of the last entry, which stays.
    pub(crate) fn prune(&self, name: &str, time: Moment, number: i64) -> rusqlite::Result<()> {
        let first_time = Moment::now().0.saturating_sub((self.retention.days * 8.64e10) as i64).min(time.0);
        let first_number = number - self.retention.entries.min(number as u64) as i64 + 1;
        let mut oldest = self
            .connection
            .prepare_cached("SELECT time, number FROM history WHERE name = ? ORDER BY time LIMIT ?")?;
        let (mut rows, mut last) = (oldest.query(params![name, PRUNING[1]])?, i64::MIN);
        while let Some(row) = rows.next()? {
            if row.get::<_, i64>(0)? >= first_time && row.get::<_, i64>(1)? >= first_number {
                break;
            }
            last = row.get(0)?;
        }
        drop(rows);
        self.run("DELETE FROM history WHERE name = ? AND time <= ?", params![name, last])
    }
}
