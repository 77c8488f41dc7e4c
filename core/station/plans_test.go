package station

import (
	"database/sql"
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/internal/lanes"
	"github.com/sitorgate/sitorgate/core/internal/ledger"
	"github.com/sitorgate/sitorgate/core/internal/linktext"
	"github.com/sitorgate/sitorgate/core/internal/receptions"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// mayScan gives, by a part of its text, each statement that reads a whole table or sorts, and why that is in order.
var mayScan = map[string]string{
	"WHERE id IN (SELECT id FROM messages NOT INDEXED":                  "it walks from one end, and stops at its limit",
	"WHERE id IN (SELECT id FROM messages INDEXED BY messages_by_":      "it sorts only the IDs of one span of time or one party",
	"INDEXED BY messages_unhandled":                                     "that index holds only what waits",
	"FROM log ORDER BY id DESC LIMIT":                                   "it walks from the end, and stops at its limit",
	"GROUP BY scheme, target":                                           "it counts the queue, from an index",
	"FROM link_text GROUP BY link":                                      "it runs after a crash",
	"EXISTS (SELECT 1 FROM link_text)":                                  "it stops at the first row",
	"FROM sqlite_sequence":                                              "it has one row for each table",
	"SET created = created + ?3, expires = expires + ?3 WHERE state !=": "it runs when the clock jumps",
}

// unprepared are the statements that read everything by design, or the schema.
var unprepared = []string{"SELECT id, message FROM messages ORDER BY id", "FROM keyed_values ORDER BY owner, key", "SELECT entry FROM log ORDER BY id", "user_version"}

func TestNoQueryScansOrSortsWithoutAReason(t *testing.T) {
	db := database.Of(runEveryQuery(t))
	parameter := regexp.MustCompile(`\?\d*|:[a-z]+`)
	costly := regexp.MustCompile(`^SCAN [a-z]|TEMP B-TREE|AUTOMATIC`)
	for _, statement := range db.Statements() {
		rows, err := db.Readers.Query("EXPLAIN QUERY PLAN " + parameter.ReplaceAllString(statement, "abs(1)"))
		plan, err := database.Collect(rows, err, func(row *sql.Rows) (step string, err error) {
			err = row.Scan(new(int), new(int), new(int), &step)
			return step, err
		})
		testkit.Must(t, err)
		excused := false
		for part := range mayScan {
			excused = excused || strings.Contains(statement, part)
		}
		if !excused && slices.ContainsFunc(plan, costly.MatchString) {
			t.Errorf("%s\nhas the plan\n%s", statement, strings.Join(plan, "\n"))
		}
	}
	for _, written := range statementsInSource(t) {
		run := slices.ContainsFunc(db.Statements(), func(statement string) bool { return strings.Contains(statement, written) })
		if !run && !slices.ContainsFunc(unprepared, func(part string) bool { return strings.Contains(written, part) }) {
			t.Errorf("runEveryQuery does not run: %s", written)
		}
	}
}

func statementsInSource(t *testing.T) (statements []string) {
	isSQL := regexp.MustCompile(`^(SELECT|UPDATE|DELETE|WHERE|INDEXED|ORDER) `)
	testkit.Must(t, filepath.WalkDir("..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			if literal, ok := node.(*ast.BasicLit); ok {
				if text, _ := strconv.Unquote(literal.Value); isSQL.MatchString(text) {
					statements = append(statements, text)
				}
			}
		}
		return nil
	}))
	testkit.Equal(t, len(statements) > 40, true)
	return statements
}

func runEveryQuery(t *testing.T) *store.Store {
	f := newFixture(t)
	f.Bridges["laned"] = lanedBridge{f.bridge}
	s := f.start()
	records, now := s.store, time.Now()
	id, err := s.Submit(core.Message{Kind: core.KindText, Text: "A"})
	testkit.Must(t, err)
	_, err = s.SubmitFor(id, "", core.Message{Kind: core.KindText, Text: "B"})
	testkit.Must(t, err)
	for range 2 {
		_, err = s.Send(Outgoing{To: []core.Address{"laned:ok", "mailbox:A"}, Cause: id})
		testkit.Must(t, err)
	}
	testkit.Must(t, records.Enqueue([]core.Delivery{{Key: "late", To: "gone:a", Expires: now}}))
	testkit.Eventually(t, "the deliveries", func() bool {
		return f.bridge.delivered.Len() == 3 && len(f.messages(store.Query{Kind: core.KindReport})) == 1
	})
	damage(t, s, "INSERT INTO messages (received, kind, handled, message) VALUES (1, 'text', 0, '{')")
	damage(t, s, "UPDATE deliveries SET state = 'queued', handling = '{' WHERE key = 'late'")
	f.log.Await(t, "has not been routed")
	f.log.Await(t, "its record cannot be read")

	// Only the plans matter from here on, so the results are not looked at.
	for choice := range 1 << 9 {
		on := func(bit int) int64 { return int64(choice >> bit & 1) }
		query := store.Query{ID: on(0), AfterID: on(1), BeforeID: on(2), Kind: core.KindText[:on(3)], Party: "P"[:on(4)], Unhandled: on(5) > 0, Newest: on(6) > 0, Limit: 1}
		query.Since, query.Until = database.Time(on(7)), database.Time(on(8))
		_, _ = records.Messages(query)
	}
	_ = records.RecordAttempt(core.Delivery{ID: f.send(s, "C", "mailbox:C")[0].ID, State: core.Queued, NextTry: now}, store.Report{})
	_ = lanes.EndWaits(database.Of(records), SchemeMailbox, lanes.Due{Now: now})
	_, _ = records.Backlogs()
	_, _ = records.DeliveriesIn(core.Queued)
	_, _ = records.DeliveriesOf(id)
	_, _ = records.Newest(core.Delivered, 1)
	_, _ = records.QueuedFor("mailbox:A", 1)
	_, _ = records.NextDue("laned", now, now)
	_, _ = records.Expired("test", now, 1)
	_, _ = records.Evidence(id)
	_, _ = records.Keys("a", "b")
	_, _ = records.Log(1)
	_, _ = records.Heard(now)
	_, _ = s.LastShipChange()
	_, _ = s.ShipChanges(0, 1)
	_, _ = s.ShipCopies("A", "")
	_, _ = s.UnsettledShipRecords("A")
	_, _ = s.ShipRecordsElsewhere("A")
	_, _ = s.ShipRecordsElsewhere("")
	_ = records.MakeLaneDue("laned", "ok")
	records.SetSeries(1)
	_, _ = s.Submit(core.Message{Kind: core.KindText, Envelope: &core.Envelope{To: []core.Address{"mailbox:B"}}})
	testkit.Eventually(t, "a record with a message", func() bool {
		found, _ := s.UnsettledShipRecords("B")
		return len(found) > 0
	})
	_, _ = records.LastNumber("A")
	_, _ = records.Numbers(store.NumberQuery{})
	_ = errors.Join(records.SetValue("a", "b", []byte("c")), records.Replay(id), records.MakeDue("test"), records.Offer(1), records.Cancel(1), records.Retry(1, now))
	testkit.Must(t, records.Write(func(tx *store.Tx) error {
		inner := database.TxOf(tx)
		_, offerErr := tx.Offer(1)
		_, pruneErr := tx.Prune(core.KindText, "", now, 1)
		_, otherErr := tx.Prune("", core.KindText, now.Add(time.Hour), 1)
		_, uncausedErr := tx.PruneDeliveries(now, 1)
		_, farErr := ledger.Prune(inner, now, 1)
		_, heardErr := receptions.Prune(inner, now, 1)
		appendErr := linktext.Append(inner, "a", core.Message{})
		_, recoverErr := linktext.Recover(inner)
		return errors.Join(offerErr, pruneErr, otherErr, uncausedErr, farErr, heardErr, appendErr, recoverErr, tx.PruneRecords(now), tx.FollowClock(now, now.Add(1), now),
			tx.KeepEvidence(core.Message{}, now), tx.UpdateMessage(core.Message{}), tx.Redirect(core.Delivery{}), lanes.Merge(inner, "test"))
	}))
	return records
}

// damage does what only a broken disk or a hand edit could.
func damage(t *testing.T, s *Station, statement string) {
	_, err := database.Of(s.store).Writer.Exec(statement)
	testkit.Must(t, err)
}
