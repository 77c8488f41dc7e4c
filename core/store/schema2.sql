-- Each number that a telex line has used. Its newest row is the line's count.
CREATE TABLE line_numbers (
    id          INTEGER PRIMARY KEY,
    route       TEXT NOT NULL,    -- the routing index
    number      INTEGER NOT NULL,
    time        INTEGER NOT NULL,
    message_id  INTEGER NOT NULL, -- what came in, or 0
    delivery_id INTEGER NOT NULL  -- what went out, or 0
) STRICT;
CREATE INDEX line_numbers_by_route ON line_numbers (route, id);
CREATE INDEX line_numbers_by_time ON line_numbers (route, time);

-- What has been taken from a source that may offer it again.
CREATE TABLE receipts (
    key  TEXT PRIMARY KEY,
    time INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- These hold only what is queued, so their cost does not grow with the archive.
DROP INDEX deliveries_by_target;
CREATE INDEX queued_by_target ON deliveries (scheme, target, priority DESC, id) WHERE state = 'queued';
CREATE INDEX queued_by_expiry ON deliveries (scheme, expires) WHERE state = 'queued';

-- What else each signal of a recent NAVTEX message could have been, for merging its repeats.
CREATE TABLE evidence (
    message_id INTEGER PRIMARY KEY,
    time       INTEGER NOT NULL,
    odds       BLOB NOT NULL
) STRICT;
