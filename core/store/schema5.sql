-- Each NAVTEX message as a radio heard it, before any filter and whether or not it was a repeat. See package receptions.
CREATE TABLE receptions (
    id         INTEGER PRIMARY KEY,
    time       INTEGER NOT NULL,
    radio      TEXT NOT NULL,
    frequency  REAL NOT NULL,    -- Hz, or 0 if the radio did not know it
    station    TEXT NOT NULL,    -- its letter, or '*'
    navtex_id  TEXT NOT NULL,
    characters INTEGER NOT NULL,
    error_rate REAL NOT NULL,
    snr        REAL NOT NULL,
    good       INTEGER NOT NULL  -- 1 if it was whole, with under 4 % errors
) STRICT;
CREATE INDEX receptions_by_time ON receptions (time);
