package position

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/sitorgate/sitorgate/core"
)

// A gpsdFeed reads the lines of JSON that gpsd_json(5) describes.
type gpsdFeed struct {
	io.Closer
	lines *bufio.Scanner
}

func openGPSD(ctx context.Context, address string) (feed, error) {
	conn, err := dial(ctx, address)
	if err != nil {
		return nil, err
	}
	source := streamOf(ctx, conn)
	if _, err := io.WriteString(conn, `?WATCH={"enable":true,"json":true};`+"\n"); err != nil {
		return nil, errors.Join(errNoConnection(err), source.Close())
	}
	return gpsdFeed{source, bufio.NewScanner(source)}, nil
}

func (f gpsdFeed) next() (reading, error) {
	for f.lines.Scan() {
		if r, isPosition := readReport(f.lines.Bytes()); isPosition {
			return r, nil
		}
	}
	return reading{}, cmp.Or(f.lines.Err(), io.EOF)
}

type gpsdReport struct {
	Class     string   `json:"class"`
	Device    string   `json:"device"`
	Mode      int      `json:"mode"`
	Status    int      `json:"status"`
	Time      string   `json:"time"`
	Latitude  *float64 `json:"lat"`
	Longitude *float64 `json:"lon"`
}

// readReport reports false for a line that says nothing of our position.
func readReport(line []byte) (_ reading, isPosition bool) {
	const (
		mode2D                                               = 2
		statusDeadReckoning, statusSurveyed, statusSimulated = 5, 7, 8
	)
	if !json.Valid(line) {
		return reading{void: `it does not speak gpsd's JSON; for plain NMEA, start the source with "tcp:"`}, true
	}
	var report gpsdReport
	if err := json.Unmarshal(line, &report); err != nil || report.Class != "TPV" {
		return reading{}, false
	}
	r := reading{series: report.Device, stamp: report.Time}
	isMeasured := report.Mode >= mode2D && !slices.Contains([]int{statusDeadReckoning, statusSurveyed, statusSimulated}, report.Status)
	if isMeasured && report.Latitude != nil && report.Longitude != nil {
		r.position = core.Position{Latitude: *report.Latitude, Longitude: *report.Longitude}
	} else {
		r.void = receiverHasNoFix
	}
	return r, true
}
