-- With ledger.sql, format 2. Each BLOB is a message of the API, after the first 8 bytes of its BLAKE3 hash.

CREATE TABLE models (
    id TEXT PRIMARY KEY,
    pinned INTEGER NOT NULL, -- loaded without a name
    source BLOB NOT NULL     -- ModelSource
) STRICT;

CREATE TABLE names (
    name TEXT PRIMARY KEY,
    model TEXT NOT NULL,
    state_id TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- The last that was said of each component, nominal or not. A row with no component has the time of the last whole picture.
CREATE TABLE states (
    name TEXT NOT NULL,
    component TEXT NOT NULL,
    change BLOB NOT NULL, -- Change
    PRIMARY KEY (name, component)
) STRICT, WITHOUT ROWID;

-- A name's last entry is always kept, and has its revision.
CREATE TABLE history (
    name TEXT NOT NULL,
    time INTEGER NOT NULL,   -- microseconds since 1970
    number INTEGER NOT NULL, -- counts a name's entries
    request_id TEXT,
    digest INTEGER,          -- of the request
    entry BLOB NOT NULL,     -- HistoryEntry
    PRIMARY KEY (name, time)
) STRICT;

CREATE UNIQUE INDEX requests ON history (name, request_id) WHERE request_id IS NOT NULL;
