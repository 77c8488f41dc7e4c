package store

import (
	"errors"
	"path/filepath"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func open(t testing.TB, folder string) *Store {
	s, err := Open(folder)
	testkit.Must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func TestAMessageOutlivesTheProcess(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "данные 100% ?#")
	first := open(t, folder)
	message := core.Message{Received: time.Now(), Kind: core.KindNavtex, Text: "ЩИ'); --", Navtex: &core.Navtex{ID: "EA01"}}
	testkit.Must(t, first.SaveMessage(&message, false))
	testkit.Must(t, first.Close())
	got, err := database.Only(open(t, folder).Messages(Query{Unhandled: true, Kind: core.KindNavtex}))
	if err != nil || got.ID != message.ID || got.Text != message.Text || got.Navtex.ID != "EA01" || !got.Received.Equal(message.Received) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestQueueOrder(t *testing.T) {
	s, now := open(t, t.TempDir()), time.Now()
	testkit.Must(t, s.Enqueue([]core.Delivery{
		{Key: "a", To: "mail:a"}, {Key: "b", To: "mail:b", Priority: core.Urgent}, {Key: "c", To: "mail:c"},
		{Key: "a", To: "mail:again"}, {Key: "d", To: "other:d"},
		{Key: "e", To: "mail:e", Priority: core.Low}, {Key: "e", To: "mail:e", Priority: core.Distress}, {Key: "b", To: "mail:b", Priority: core.Low},
	}))
	order := ""
	for {
		d, err := s.NextDue("mail", now, now.Add(time.Hour))
		if errors.Is(err, ErrNotFound) {
			break
		}
		order += d.To.Target()
		d.NextTry = now.Add(time.Minute)
		testkit.Must(t, s.RecordAttempt(d, Report{}))
	}
	testkit.Equal(t, order, "ebac")
	yearsAgo := now.AddDate(-50, 0, 0)
	if _, err := s.NextDue("mail", yearsAgo, yearsAgo.Add(time.Hour)); err != nil {
		t.Errorf("with the clock set back, nothing is due: %v", err)
	}
}

func TestFilesThatAreNotOursAreLeftAlone(t *testing.T) {
	for want, statement := range map[string]string{
		"install a newer sitorgate": "PRAGMA user_version = 999", "another program's": "PRAGMA application_id = 7", "restore a backup": "",
	} {
		folder := t.TempDir()
		s := open(t, folder)
		_, err := s.db.Writer.Exec(statement)
		testkit.Must(t, errors.Join(err, s.Close()))
		if statement == "" {
			testkit.Write(t, folder, FileName, testkit.Traffic(1, 5000))
		}
		before := testkit.Read(t, folder, FileName)
		if _, err := Open(folder); err == nil {
			t.Fatalf("opened despite %q", statement)
		} else {
			testkit.Contains(t, err.Error(), want)
		}
		if testkit.Read(t, folder, FileName) != before {
			t.Errorf("%s: the file was changed", want)
		}
	}
}

func TestOneStationToAFolder(t *testing.T) {
	folder := t.TempDir()
	first, err := Lock(folder)
	testkit.Must(t, err)
	if _, err := Lock(folder); err == nil {
		t.Fatal("locked twice")
	} else {
		testkit.Contains(t, err.Error(), "another station")
	}
	testkit.Must(t, first.Close())
	second, err := Lock(folder)
	testkit.Must(t, err)
	testkit.Must(t, second.Close())
}
