package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// holds reports whether a later export has all that an earlier one had.
func holds(later, earlier any) bool {
	fields, isObject := earlier.(map[string]any)
	more, _ := later.(map[string]any)
	for name, value := range fields {
		if !holds(more[name], value) {
			return false
		}
	}
	return isObject || fmt.Sprint(later) == fmt.Sprint(earlier)
}

func opensWhole(t *testing.T, folder, exported string) *Store {
	s := open(t, folder)
	var now bytes.Buffer
	testkit.Must(t, errors.Join(s.Verify(), s.Export(&now)))
	lines := json.NewDecoder(&now)
	for line := range strings.Lines(testkit.Read(t, exported)) {
		var earlier, later any
		if err := errors.Join(json.Unmarshal([]byte(line), &earlier), lines.Decode(&later)); err != nil || !holds(later, earlier) {
			t.Fatalf("%s became %v: %v", line, later, err)
		}
	}
	return s
}

// Each fixture was written by a station of its format, with its export beside it. None may ever be changed.
func TestEveryEarlierStoreOpensWhole(t *testing.T) {
	for format := 2; format <= len(migrations); format++ {
		folder, name := t.TempDir(), fmt.Sprint("testdata/format", format)
		testkit.Write(t, folder, FileName, testkit.Read(t, name+".db"))
		s := opensWhole(t, folder, name+".jsonl")
		newest, err := s.Messages(Query{Kind: core.KindNavtex, Newest: true, Limit: 1})
		testkit.Must(t, err)
		evidence, err := s.Evidence(newest[0].ID)
		number, numberErr := s.LastNumber("HLA")
		if err != nil || numberErr != nil || evidence == "" || number.Number != 1 {
			t.Errorf("format %d lost its evidence or line numbers: %v", format, errors.Join(err, numberErr))
		}
		heard, err := s.Heard(time.Time{})
		testkit.Must(t, err)
		testkit.Equal(t, len(heard) == 1 && heard[0].Frequency == 518000, format >= receptionFormat)
	}
}

func TestAStoreOfFormatOneIsMigrated(t *testing.T) {
	folder := t.TempDir()
	source := testkit.Write(t, folder, "source.db", testkit.Read(t, "testdata/format2.db"))
	db, err := database.Connect(filepath.Join(folder, FileName), "", 1)
	testkit.Must(t, err)
	script := fmt.Sprintf("%s PRAGMA application_id = %d; PRAGMA user_version = 1; ATTACH '%s' AS source;", schema1, applicationID, source)
	for _, table := range []string{"messages", "deliveries", "keyed_values", "log"} {
		script += fmt.Sprintf("INSERT INTO %s SELECT * FROM source.%[1]s;", table)
	}
	_, err = db.Exec(script)
	testkit.Must(t, errors.Join(err, db.Close(), os.Remove(source)))
	_, err = opensWhole(t, folder, "testdata/format2.jsonl").LastNumber("HLA")
	testkit.Equal(t, err, ErrNotFound)
}
