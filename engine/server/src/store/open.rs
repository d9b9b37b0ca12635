//! Opens a data directory. Nothing is written to a store until all of it has been read and found sound.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::{Kept, KeptState, ledger, unseal};
use crate::clock::Moment;
use crate::proto::{HistoryEntry, PeriodRisk};

const FILE: &str = "ninefold.sqlite";
/// "NINE".
const APPLICATION: u32 = 0x4e49_4e45;
const FORMAT: u32 = 2;
const LEDGER: &str = include_str!("ledger.sql");

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

pub(super) fn with_schema(connection: Connection) -> rusqlite::Result<Connection> {
    let marks = format!("PRAGMA application_id = {APPLICATION}; PRAGMA user_version = {FORMAT};");
    connection.execute_batch(&format!("BEGIN; {marks} {} {LEDGER} COMMIT;", include_str!("schema.sql")))?;
    Ok(connection)
}

pub(super) fn has_ledger(connection: &Connection) -> rusqlite::Result<bool> {
    connection.prepare_cached("SELECT 1 FROM sqlite_schema WHERE name = 'accounts'")?.exists([])
}

/// Format 1 lacks the ledger, and its rows mean the same. A release that reads only that format would misread the states
/// that are written now, so the store moves on within the transaction that writes the first of them, or the first
/// account. It is thus whole in one format or the other, and until then a full disk does not matter.
pub(super) fn migrate(connection: &Connection) -> rusqlite::Result<()> {
    if has_ledger(connection)? {
        Ok(())
    } else {
        connection.execute_batch(&format!("{LEDGER} PRAGMA user_version = {FORMAT};"))
    }
}

/// `accept` is given what the store holds, and may still refuse it.
pub(super) fn open<T>(
    folder: &Path,
    accept: impl FnOnce(Kept) -> Result<T, String>,
) -> Result<(Connection, T), String> {
    let path = folder.join(FILE);
    let log = PathBuf::from(format!("{}-wal", path.display()));
    if !path.exists() && !log.exists() {
        create(folder, &path)
            .map_err(|cause| format!("cannot make a store in {}: {cause}", folder.display()))?;
    }
    let had_log = log.exists();
    read(&path, accept).map_err(|cause| {
        if cause
            .downcast_ref::<rusqlite::Error>()
            .is_some_and(|it| it.sqlite_error_code() == Some(ErrorCode::DatabaseBusy))
        {
            return format!("another engine is using {}", path.display());
        }
        if !had_log && log.metadata().is_ok_and(|it| it.len() == 0) {
            let _ = fs::remove_file(&log);
        }
        format!("cannot use {}: {cause}; it was left as it is", path.display())
    })
}

/// Under another name at first, so that a store which exists is whole, and an empty file is known to be damage.
fn create(folder: &Path, path: &Path) -> Outcome<()> {
    let mut folders = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut folders, 0o700);
    folders.recursive(true).create(folder)?;
    let draft = folder.join(format!("{FILE}.{:016x}", rand::random::<u64>()));
    let write = || -> Outcome<()> {
        let connection = with_schema(Connection::open(&draft)?)?;
        connection.pragma_update(None, "journal_mode", "WAL")?;
        connection.close().map_err(|it| it.1)?;
        // A link, where there are links, since it cannot replace the store of an engine that started at the same time.
        match fs::hard_link(&draft, path) {
            Err(_) if !path.exists() => Ok(fs::rename(&draft, path)?),
            _ => Ok(()),
        }
    };
    let outcome = write();
    let _ = fs::remove_file(&draft);
    #[cfg(unix)]
    File::open(folder)?.sync_all()?;
    outcome
}

fn check_format(application: u32, format: u32) -> Outcome<()> {
    match (application, format) {
        (APPLICATION, 1..=FORMAT) => Ok(()),
        (APPLICATION, 1..) => {
            Err(format!("it has format {format}, from a newer release; this one reads up to format {FORMAT}")
                .into())
        }
        _ => Err("it is damaged, or is not a Ninefold store".into()),
    }
}

fn read<T>(path: &Path, accept: impl FnOnce(Kept) -> Result<T, String>) -> Outcome<(Connection, T)> {
    let mut header = Vec::new();
    File::open(path)?.take(72).read_to_end(&mut header)?;
    let word =
        |at: usize| header.get(at..at + 4).and_then(|it| it.try_into().ok()).map_or(0, u32::from_be_bytes);
    check_format(word(68), word(60))?;

    let connection = Connection::open_with_flags(
        path,
        OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
    )?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
    // An engine that was just killed may take a moment to let go.
    connection.busy_timeout(std::time::Duration::from_secs(1))?;
    connection.execute_batch(
        "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; BEGIN EXCLUSIVE; ROLLBACK;",
    )?;
    // The log may hold a newer header.
    check_format(word(68), connection.pragma_query_value(None, "user_version", |row| row.get(0))?)?;
    let verdict: String = connection.pragma_query_value(None, "integrity_check", |row| row.get(0))?;
    if verdict != "ok" {
        return Err(format!("it is damaged ({})", verdict.lines().last().unwrap_or_default()).into());
    }
    let accepted = accept(contents(&connection).map_err(|cause| format!("it is damaged ({cause})"))?)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false)?;
    Ok((connection, accepted))
}

fn contents(connection: &Connection) -> rusqlite::Result<Kept> {
    let mut entries = connection.prepare("SELECT entry FROM history")?;
    entries.query_map([], |row| unseal::<HistoryEntry>(row, 0))?.try_for_each(|entry| entry.map(drop))?;
    if has_ledger(connection)? {
        let mut days = connection.prepare("SELECT sums FROM days")?;
        days.query_map([], |row| unseal::<PeriodRisk>(row, 0))?.try_for_each(|day| day.map(drop))?;
    }
    let mut models = connection.prepare("SELECT id, pinned, source FROM models")?;
    let mut names = connection.prepare("SELECT name, model, state_id FROM names")?;
    let mut changes = connection.prepare("SELECT change FROM states WHERE name = ?")?;
    let mut last = connection
        .prepare("SELECT time, number, entry FROM history WHERE name = ? ORDER BY time DESC LIMIT 1")?;
    let state = |row: &rusqlite::Row| {
        let name: String = row.get(0)?;
        let (time, entries, entry) =
            last.query_row([&name], |row| Ok((row.get(0)?, row.get(1)?, unseal::<HistoryEntry>(row, 2)?)))?;
        let changes = changes.query_map([&name], |row| unseal(row, 0))?.collect::<Result<_, _>>()?;
        Ok(KeptState {
            accounts: ledger::accounts(connection, &name)?,
            name,
            model: row.get(1)?,
            id: row.get(2)?,
            revision: entry.revision,
            time: Moment(time),
            entries,
            changes,
        })
    };
    Ok(Kept {
        models: models
            .query_map([], |row| Ok((row.get(0)?, row.get(1)?, unseal(row, 2)?)))?
            .collect::<Result<_, _>>()?,
        states: names.query_map([], state)?.collect::<Result<_, _>>()?,
    })
}
