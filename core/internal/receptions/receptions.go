// Package receptions keeps a row for each NAVTEX message that a radio hears, so that its antenna can be judged.
// The stored messages cannot serve for that, since repeats are merged and filtered messages are not kept.
package receptions

import (
	"cmp"
	"database/sql"
	"math"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
)

// goodErrorRate is the rate under which a message counts as received (IMO MSC.148(77)).
const goodErrorRate = 0.04

// Record passes over a message that is not NAVTEX.
func Record(db *database.DB, m core.Message) error {
	if m.Navtex == nil {
		return nil
	}
	station := m.Navtex.Station
	if slices.Contains(m.Doubtful, len("ZCZC ")) { // a misread letter would list a station that was never heard
		station = "*"
	}
	good := m.ErrorRate < goodErrorRate && m.Whole()
	return db.Write(func(tx *database.Tx) error {
		_, err := tx.Exec("INSERT INTO receptions VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)", database.Millis(m.Received), m.Source, m.Frequency,
			station, m.Navtex.ID, utf8.RuneCountInString(m.Text), m.ErrorRate, m.SNR, good)
		return err
	})
}

// Prune removes up to limit rows from before a time, and returns how many.
func Prune(tx *database.Tx, before time.Time, limit int) (int, error) {
	removed, err := tx.Exec("DELETE FROM receptions WHERE id IN (SELECT id FROM receptions WHERE time < ? LIMIT ?)", database.Millis(before), limit)
	return int(removed), err
}

// A heading is what the rows of one sum have in common.
type heading struct {
	day, radio, station string
	frequency           float64
}

type reception struct {
	heading
	id             string
	characters     int
	errorRate, snr float64
	good           bool
}

func scan(row *sql.Rows) (r reception, err error) {
	var millis int64
	err = row.Scan(&millis, &r.radio, &r.frequency, &r.station, &r.id, &r.characters, &r.errorRate, &r.snr, &r.good)
	r.day = database.Time(millis).UTC().Format(time.DateOnly)
	return r, err
}

// Since sums the rows from a time on, with the latest day first.
func Since(db *database.DB, since time.Time) (sums []core.StationDay, _ error) {
	rows, err := db.Query("SELECT time, radio, frequency, station, navtex_id, characters, error_rate, snr, good FROM receptions WHERE time >= ? ORDER BY time",
		database.Millis(since))
	all, err := database.Collect(rows, err, scan)
	groups := map[heading][]reception{}
	for _, r := range all {
		groups[r.heading] = append(groups[r.heading], r)
	}
	for _, group := range groups {
		sums = append(sums, sum(group))
	}
	slices.SortFunc(sums, func(a, b core.StationDay) int {
		return cmp.Or(cmp.Compare(b.Day, a.Day), cmp.Compare(a.Frequency, b.Frequency), cmp.Compare(a.Station, b.Station), cmp.Compare(a.Radio, b.Radio))
	})
	return sums, err
}

// sum weighs each message by its length.
func sum(group []reception) core.StationDay {
	first := group[0]
	day := core.StationDay{Day: first.day, Radio: first.radio, Frequency: first.frequency, Station: first.station, Messages: len(group), BestSNR: first.snr}
	for _, r := range group {
		if r.good {
			day.Good++
		}
		if !slices.Contains(day.IDs, r.id) {
			day.IDs = append(day.IDs, r.id)
		}
		day.Characters += r.characters
		day.ErrorRate += r.errorRate * float64(r.characters)
		day.SNR += r.snr * float64(r.characters)
		day.BestSNR = max(day.BestSNR, r.snr)
	}
	characters := float64(max(day.Characters, 1))
	day.ErrorRate = math.Round(day.ErrorRate/characters*1e4) / 1e4
	day.SNR = math.Round(day.SNR/characters*10) / 10
	return day
}
