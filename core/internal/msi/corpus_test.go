package msi

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/channel"
)

type realWarning struct {
	Text              string
	Issued, Cancelled time.Time
}

func readLines[T any](t *testing.T, path string) (all []T) {
	for line := range strings.Lines(testkit.Read(t, path)) {
		var value T
		testkit.Must(t, json.Unmarshal([]byte(line), &value))
		all = append(all, value)
	}
	return all
}

// These are the tests' own reading of the plain forms, which shares nothing with the parser.
const plainAngle = `(\d{2,3})-(\d\d?(?:\.\d+)?)(?:-(\d\d(?:\.\d+)?))? ?`

var (
	plainPosition = regexp.MustCompile(plainAngle + `([NS]),? ?` + plainAngle + `([EW])`)
	plainBox      = regexp.MustCompile(`(\S+[NS]) (\S+[NS]) AND (\S+[EW]) (\S+[EW])`)
	plainExpiry   = regexp.MustCompile(`CANCEL THIS MSG (\d{6}Z|\d\d) ([A-Z]{3} \d\d)`)
	plainCancels  = regexp.MustCompile(`CANCEL (HYDRO\w+) ((?:\d+/\d\d(?:, )?)+)`)
)

func plainPositions(text string) (positions []core.Position) {
	angle := func(parts []string) (degrees float64) {
		for i, part := range parts[:3] {
			var value float64
			_, _ = fmt.Sscan(part, &value)
			degrees += value / math.Pow(60, float64(i))
		}
		if parts[3] == "S" || parts[3] == "W" {
			return -degrees
		}
		return degrees
	}
	for _, parts := range plainPosition.FindAllStringSubmatch(plainBox.ReplaceAllString(text, "$1 $3 $1 $4 $2 $4 $2 $3"), -1) {
		positions = append(positions, core.Position{Latitude: angle(parts[1:5]), Longitude: angle(parts[5:9])})
	}
	return positions
}

func samePosition(a, b core.Position) bool {
	return math.Abs(a.Latitude-b.Latitude)+math.Abs(a.Longitude-b.Longitude) < 1e-6
}

func hasPosition(positions []core.Position, p core.Position) bool {
	return slices.ContainsFunc(positions, func(q core.Position) bool { return samePosition(p, q) })
}

func positionsOf(shapes []core.Shape) (positions []core.Position) {
	for _, shape := range shapes {
		positions = append(positions, shape.Positions...)
	}
	return positions
}

// A score counts what is right.
type score struct{ right, all int }

func (s *score) add(right bool) bool {
	if s.all++; right {
		s.right++
	}
	return right
}

func (s score) require(t *testing.T, what string, share float64) {
	t.Logf("%s: %d of %d", what, s.right, s.all)
	if s.all == 0 || float64(s.right) < share*float64(s.all) {
		t.Errorf("too few %s are right", what)
	}
}

func TestTheWarningsOfTheUSAgency(t *testing.T) {
	var positions, expiries, agencys, cancellations score
	for i, issued := range readLines[realWarning](t, testkit.Shared(t, "warnings/nga.jsonl")) {
		w, text := Read(core.Message{Text: issued.Text, Received: issued.Issued}), strings.Join(strings.Fields(issued.Text), " ")
		wanted := plainPositions(text)
		for _, p := range wanted {
			if !positions.add(hasPosition(positionsOf(w.Shapes), p)) {
				t.Logf("line %d: %v is not drawn", i+1, p)
			}
		}
		if len(w.Doubts) > 0 || slices.ContainsFunc(positionsOf(w.Shapes), func(p core.Position) bool { return !hasPosition(wanted, p) }) {
			t.Logf("line %d has doubts %v, or a position of another form", i+1, w.Doubts)
		}
		if parts := plainExpiry.FindStringSubmatch(text); parts != nil {
			written, _ := time.Parse("021504Z Jan 06", (parts[1] + "0001Z")[:7]+" "+parts[2])
			if !expiries.add(w.Expires.Equal(written)) {
				t.Logf("line %d: it expires at %v, not %v", i+1, written, w.Expires)
			}
			// The agency may have cancelled it sooner.
			agencys.add(issued.Cancelled.Sub(w.Expires) <= time.Minute)
		}
		var cancelled []string
		for _, parts := range plainCancels.FindAllStringSubmatch(text, -1) {
			for number := range strings.SplitSeq(strings.Trim(parts[2], ", "), ", ") {
				cancelled = append(cancelled, parts[1]+" "+strings.TrimLeft(number, "0"))
			}
		}
		if got := describeReferences(w.Cancels); len(cancelled)+len(w.Cancels) > 0 && !cancellations.add(got == strings.Join(cancelled, ", ")) {
			t.Logf("line %d: it cancels %v, not %s", i+1, cancelled, got)
		}
	}
	positions.require(t, "positions", 0.99)
	expiries.require(t, "self-cancellations", 0.99)
	agencys.require(t, "self-cancellations that are no sooner than the agency's own time", 0.97)
	cancellations.require(t, "cancellations of others", 0.99)
}

// A balticReading is a line of testdata/baltic-reading.jsonl.
type balticReading struct {
	Line            int
	Number, Expires string
	Cancels         []string
	Unreadable      bool
	Shapes          []struct {
		Kind   core.ShapeKind
		Radius float64 `json:"radius_nm"`
		At     []string
	}
}

var balticReceived = time.Date(2026, 5, 15, 0, 0, 0, 0, time.UTC)

func (r balticReading) fault(w *core.Warning) string {
	var cancels []string
	for _, reference := range w.Cancels {
		cancels = append(cancels, describeNumber(reference.Number, reference.Year))
	}
	expires := describeTime(w.Expires)
	date, isBareDate := strings.CutSuffix(r.Expires, "T23:59Z")
	switch {
	case describeNumber(w.Number, w.Year) != r.Number:
		return "number"
	case expires != r.Expires && (!isBareDate || expires != date+"T00:01Z"):
		return "expiry"
	case !slices.Equal(cancels, r.Cancels):
		return "cancellations"
	case r.Unreadable != slices.Contains(w.Doubts, core.UnreadablePosition) || len(w.Shapes) != len(r.Shapes):
		return "count of shapes"
	}
	for i, wanted := range r.Shapes {
		got := w.Shapes[i]
		if got.Kind != wanted.Kind || math.Abs(got.Radius-wanted.Radius) > 0.001 || !slices.EqualFunc(got.Positions, plainPositions(strings.Join(wanted.At, " ")), samePosition) {
			return "shape"
		}
	}
	return ""
}

func TestTheBalticWarnings(t *testing.T) {
	texts := readLines[realWarning](t, testkit.Shared(t, "warnings/baltic.jsonl"))
	var whole score
	for _, reading := range readLines[balticReading](t, "testdata/baltic-reading.jsonl") {
		w := Read(core.Message{Text: texts[reading.Line-1].Text, Received: balticReceived})
		if fault := reading.fault(w); !whole.add(fault == "") || len(w.Doubts) > 0 {
			t.Logf("line %d: %s: %s", reading.Line, fault, describe(w))
		}
	}
	whole.require(t, "whole warnings", 0.97)
}

var (
	weakCount = flag.Int("weak.count", 12, "how many Baltic warnings to send through noise; each round of 200 has noise of its own")
	weakSeed  = flag.Uint64("weak.seed", 1, "that of the first warning's noise")
	weakSNR   = flag.Float64("weak.snr", -12, "dB in 2500 Hz")
)

func heardThroughNoise(text string, seed uint64) (messages []core.Message) {
	const rate, level = 8000, 0.5
	header, _ := navtex.ParseID("JA22")
	elements, _ := radio.Broadcast{Text: text, Navtex: &header}.Elements()
	burst := modem.Burst{At: 1, Elements: elements, Tones: modem.Tones{Centre: 1700, Shift: 170}}
	transmitter, samples := modem.NewTransmitter(rate, level), make([]float32, int(burst.End()+2)*rate)
	transmitter.Send(burst)
	transmitter.Fill(samples)
	channel.New(channel.Options{Rate: rate, Level: level, SNR: *weakSNR, Seed: seed}).Process(samples)
	receiver := radio.NewReceiver(radio.ReceiverOptions{Rate: rate, Centre: burst.Tones.Centre})
	var assembler navtex.Assembler
	events := slices.Clone(receiver.Process(samples))
	for _, event := range append(events, receiver.Flush()...) {
		messages = append(messages, assembler.Take(event)...)
	}
	return messages
}

func TestNothingIsSurelyWrongAfterNoise(t *testing.T) {
	texts := readLines[realWarning](t, testkit.Shared(t, "warnings/baltic.jsonl"))
	var sent, sure, doubtful, expiries, cancellations, unflagged int
	for i := range *weakCount {
		text := texts[i%len(texts)].Text
		clean := Read(core.Message{Text: asSent(text), Received: balticReceived})
		sent += len(clean.Shapes)
		for _, m := range heardThroughNoise(text, *weakSeed+uint64(i)) {
			m.Received = balticReceived
			w := Read(m)
			isWrong := !w.Expires.IsZero() && !w.Expires.Equal(clean.Expires)
			for _, shape := range w.Shapes {
				if shape.Doubtful {
					doubtful++
					continue
				}
				sure++
				isWrong = isWrong || slices.ContainsFunc(shape.Positions, func(p core.Position) bool { return !hasPosition(positionsOf(clean.Shapes), p) })
			}
			for _, reference := range w.Cancels {
				isWrong = isWrong || !slices.Contains(clean.Cancels, reference)
			}
			if isWrong {
				t.Errorf("%d: %s\nshould be %s\nin %s\nwith doubts at %v", i, describe(w), describe(clean), m.Text, m.Doubtful)
			}
			if !w.Expires.IsZero() {
				expiries++
			}
			cancellations += len(w.Cancels)
			if len(w.Doubts) == 0 && describeShapes(w.Shapes) != describeShapes(clean.Shapes) {
				unflagged++
				t.Logf("%d: with no doubt, %s\nshould be %s\nin %s", i, describe(w), describe(clean), m.Text)
			}
		}
	}
	t.Logf("%d shapes sent: %d drawn as sure, %d as doubtful. %d expiries and %d cancellations were taken. %d warnings lack a shape, or have one of another kind, and show no doubt.",
		sent, sure, doubtful, expiries, cancellations, unflagged)
	if sure+doubtful < sent/2 {
		t.Error("too little is drawn")
	}
}

func asSent(text string) string { return code.ITA2.Fold(text).Text }
