-- A store of format 1, whose edge list has a `Repair Time (h)` that its engine did not read. It is never regenerated.
PRAGMA application_id = 1313427013;
PRAGMA user_version = 1;
PRAGMA journal_mode = WAL;
BEGIN TRANSACTION;
CREATE TABLE history (
    name TEXT NOT NULL,
    time INTEGER NOT NULL,   -- microseconds since 1970
    number INTEGER NOT NULL, -- counts a name's entries
    request_id TEXT,
    digest INTEGER,          -- of the request
    entry BLOB NOT NULL,     -- HistoryEntry
    PRIMARY KEY (name, time)
) STRICT;
INSERT INTO "history" VALUES('net',1798102869297206,1,NULL,0,X'4C82F12EA43C1CB608031A0C08D5BEB3D90610F081DC8D0122203838373564363739653933383733656531383066333832373065646336616637');
CREATE TABLE models (
    id TEXT PRIMARY KEY,
    pinned INTEGER NOT NULL, -- loaded without a name
    source BLOB NOT NULL     -- ModelSource
) STRICT;
INSERT INTO "models" VALUES('8875d679e93873ee180f38270edc6af7',0,X'2D7453362052D7920A3C0A340A076E65742E637376122966726F6D2C746F2C6D7474662C5265706169722054696D65202868290A612C622C313030302C31300A12040A021001');
CREATE TABLE names (
    name TEXT PRIMARY KEY,
    model TEXT NOT NULL,
    state_id TEXT NOT NULL
) STRICT, WITHOUT ROWID;
INSERT INTO "names" VALUES('net','8875d679e93873ee180f38270edc6af7','fd1f9aaa75a7cc5e');
CREATE TABLE states (
    name TEXT NOT NULL,
    component TEXT NOT NULL,
    change BLOB NOT NULL, -- Change
    PRIMARY KEY (name, component)
) STRICT, WITHOUT ROWID;
CREATE UNIQUE INDEX requests ON history (name, request_id) WHERE request_id IS NOT NULL;
COMMIT;
