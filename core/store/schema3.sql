-- A delivery's lane is named by its bridge: a radio, a far site, a telex number. See package lanes.
ALTER TABLE deliveries ADD COLUMN lane TEXT NOT NULL DEFAULT '';
CREATE TRIGGER redirected AFTER UPDATE OF scheme, target ON deliveries BEGIN
    UPDATE deliveries SET lane = '' WHERE id = new.id;
END;

DROP INDEX deliveries_by_state;
CREATE INDEX deliveries_by_state ON deliveries (state);
CREATE INDEX queued_by_lane ON deliveries (scheme, lane, priority DESC, next_try, id) WHERE state = 'queued';
CREATE INDEX queued_by_time ON deliveries (scheme, next_try, lane) WHERE state = 'queued';
CREATE INDEX urgent_by_lane ON deliveries (scheme, lane) WHERE state = 'queued' AND next_try = 0 AND priority > 0;
CREATE INDEX uncaused_by_time ON deliveries (created) WHERE message_id <= 0 AND state != 'queued';

-- How far jumps of the clock have moved received. The keys of what a message causes come from its first date.
ALTER TABLE messages ADD COLUMN redated INTEGER NOT NULL DEFAULT 0;

CREATE INDEX messages_of_kind ON messages (kind);
CREATE INDEX messages_by_time ON messages (received);
-- The test of the JSON keeps one damaged row from failing the migration.
CREATE INDEX messages_by_sender ON messages (iif(json_valid(message), message ->> 'from', NULL), received);
CREATE INDEX messages_by_addressee ON messages (iif(json_valid(message), message ->> 'to', NULL), received);

CREATE INDEX receipts_by_time ON receipts (time);
CREATE INDEX evidence_by_time ON evidence (time);
CREATE INDEX line_numbers_by_age ON line_numbers (time);

-- The messages that hooks have brought in, by a key of their cause and content, so that a replay adds none.
CREATE TABLE caused_messages (
    message_id INTEGER PRIMARY KEY REFERENCES messages ON DELETE CASCADE,
    key        TEXT NOT NULL UNIQUE
) STRICT;

-- What open links have received. See package linktext.
CREATE TABLE link_text (
    id    INTEGER PRIMARY KEY,
    link  TEXT NOT NULL,
    piece TEXT NOT NULL -- core.Message as JSON
) STRICT;
CREATE INDEX link_text_by_link ON link_text (link);
