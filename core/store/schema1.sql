-- Times are Unix milliseconds.

CREATE TABLE messages (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    received  INTEGER NOT NULL,
    kind      TEXT NOT NULL,
    handled   INTEGER NOT NULL, -- 0 until the hooks and routes have seen it
    message   TEXT NOT NULL     -- core.Message as JSON
) STRICT;
CREATE INDEX messages_by_kind ON messages (kind, received);
CREATE INDEX messages_unhandled ON messages (id) WHERE handled = 0;

CREATE TABLE deliveries (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    key        TEXT NOT NULL UNIQUE,
    message_id INTEGER NOT NULL, -- 0 if no message caused it
    sender     TEXT NOT NULL,
    scheme     TEXT NOT NULL,
    target     TEXT NOT NULL,
    subject    TEXT NOT NULL,
    text       TEXT NOT NULL,
    priority   INTEGER NOT NULL,
    state      TEXT NOT NULL,
    created    INTEGER NOT NULL,
    expires    INTEGER NOT NULL,
    next_try   INTEGER NOT NULL,
    attempts   INTEGER NOT NULL,
    last_error TEXT NOT NULL,
    offers     INTEGER NOT NULL DEFAULT 0,
    handling   TEXT NOT NULL -- core.Handling as JSON
) STRICT;
CREATE INDEX deliveries_by_state ON deliveries (state, scheme, next_try);
CREATE INDEX deliveries_by_message ON deliveries (message_id);
CREATE INDEX deliveries_by_target ON deliveries (scheme, target, state);

-- What scripts and plugins keep.
CREATE TABLE keyed_values (
    owner TEXT NOT NULL,
    key   TEXT NOT NULL,
    value BLOB NOT NULL,
    PRIMARY KEY (owner, key)
) STRICT;

CREATE TABLE log (
    id    INTEGER PRIMARY KEY AUTOINCREMENT,
    entry TEXT NOT NULL -- core.LogEntry as JSON
) STRICT;
