-- The deliveries to and from ships, at this site and at the others of its network. See package ledger.
CREATE TABLE ship_records (
    id          INTEGER PRIMARY KEY,
    store       TEXT NOT NULL,    -- the other site's, or '' for this one
    key         TEXT NOT NULL,
    change      INTEGER NOT NULL, -- rises with each change in that store
    ship        TEXT NOT NULL,
    first_key   TEXT NOT NULL,    -- the same for each copy of a text that has moved between sites
    stage       INTEGER NOT NULL, -- 0 queued, 1 passed on to another site, 2 ended
    created     INTEGER NOT NULL,
    expires     INTEGER NOT NULL,
    delivery_id INTEGER UNIQUE REFERENCES deliveries ON DELETE CASCADE, -- this site's
    record      TEXT,             -- another site's, as core.ShipRecord in JSON
    UNIQUE (store, key)
) STRICT;
CREATE INDEX ship_records_by_change ON ship_records (store, change);
CREATE INDEX ship_records_by_ship ON ship_records (ship, first_key, stage, expires);
CREATE INDEX far_records_by_ship ON ship_records (ship, created) WHERE store != '';
CREATE INDEX far_records_by_time ON ship_records (created) WHERE store != '';

-- The test of the JSON keeps one damaged row from failing the migration.
CREATE VIEW ship_deliveries AS SELECT * FROM (
    SELECT id, key, created, expires,
        CASE
            WHEN scheme = 'mailbox' THEN target
            WHEN scheme = 'trunk' AND target GLOB '*/mailbox:*' THEN upper(substr(target, instr(target, ':') + 1))
            WHEN scheme = 'mail' AND json_valid(handling) THEN handling ->> 'ship'
        END AS ship,
        coalesce(iif(json_valid(handling), handling ->> 'first_key', NULL), key) AS first_key,
        CASE WHEN state = 'queued' THEN 0 WHEN state = 'delivered' AND scheme = 'trunk' THEN 1 ELSE 2 END AS stage
    FROM deliveries
) WHERE ship IS NOT NULL;

INSERT INTO ship_records (store, key, change, ship, first_key, stage, created, expires, delivery_id)
    SELECT '', key, id, ship, first_key, stage, created, expires, id FROM ship_deliveries;

-- Triggers also see what a command changes beside the station.
-- A change is never numbered below the time, so a store that is restored from a backup uses no number again.
CREATE TRIGGER ship_delivery_added AFTER INSERT ON deliveries WHEN new.scheme IN ('mailbox', 'trunk', 'mail') BEGIN
    REPLACE INTO ship_records (store, key, change, ship, first_key, stage, created, expires, delivery_id)
        SELECT '', key, max(unixepoch() * 1000000, coalesce((SELECT max(change) FROM ship_records WHERE store = ''), 0) + 1),
            ship, first_key, stage, created, expires, id FROM ship_deliveries WHERE id = new.id;
END;

CREATE TRIGGER ship_delivery_changed AFTER UPDATE ON deliveries WHEN new.scheme IN ('mailbox', 'trunk', 'mail')
    AND (new.state, new.target, new.offers, new.expires) != (old.state, old.target, old.offers, old.expires) BEGIN
    REPLACE INTO ship_records (store, key, change, ship, first_key, stage, created, expires, delivery_id)
        SELECT '', key, max(unixepoch() * 1000000, coalesce((SELECT max(change) FROM ship_records WHERE store = ''), 0) + 1),
            ship, first_key, stage, created, expires, id FROM ship_deliveries WHERE id = new.id;
END;
