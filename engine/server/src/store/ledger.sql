-- What format 2 adds. A BLOB is sealed as in schema.sql.

CREATE TABLE accounts (
    name TEXT NOT NULL,
    total TEXT NOT NULL,
    account BLOB NOT NULL, -- Account, in ledger.rs
    PRIMARY KEY (name, total)
) STRICT, WITHOUT ROWID;

-- Up to the time of the accounts. These rows outlast the history.
CREATE TABLE days (
    name TEXT NOT NULL,
    day INTEGER NOT NULL, -- its midnight in UTC, in microseconds since 1970
    total TEXT NOT NULL,
    sums BLOB NOT NULL,   -- PeriodRisk
    PRIMARY KEY (name, day, total)
) STRICT, WITHOUT ROWID;
