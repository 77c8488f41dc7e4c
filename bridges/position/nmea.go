package position

import (
	"bufio"
	"context"
	"io"
	"regexp"
	"strconv"
	"strings"
)

type nmeaFeed struct {
	io.Closer
	input *bufio.Reader
}

func openNMEA(ctx context.Context, c Config) (feed, error) {
	var source io.ReadCloser
	var err error
	switch c.Kind {
	case UDP:
		source, err = listenUDP(c.Address)
	case Serial:
		source, err = openSerial(c.Address, c.Baud)
	default:
		source, err = dial(ctx, c.Address)
	}
	if err != nil {
		return nil, err
	}
	return newNMEAFeed(streamOf(ctx, source)), nil
}

func newNMEAFeed(source io.ReadCloser) nmeaFeed {
	const largestDatagram = 1 << 16 // a shorter read would lose the rest of one
	return nmeaFeed{source, bufio.NewReaderSize(source, largestDatagram)}
}

func (f nmeaFeed) next() (reading, error) {
	for {
		sentence, err := f.nextSentence()
		if err != nil {
			return reading{}, err
		}
		if r, isPosition := readSentence(sentence); isPosition {
			return r, nil
		}
	}
}

// nextSentence returns what follows a $, up to the end of its checksum or its line. That passes
// over tag blocks and AIS, and does not wait for a line ending, which a datagram may lack.
func (f nmeaFeed) nextSentence() (string, error) {
	const longest = 200 // the standard has 82, which precise receivers exceed
	var sentence []byte
	for inside := false; ; {
		b, err := f.input.ReadByte()
		switch {
		case err != nil:
			return "", err
		case b == '$':
			inside, sentence = true, sentence[:0]
		case !inside:
		case b == '\r' || b == '\n':
			return string(sentence), nil
		case len(sentence) == longest:
			inside = false
		default:
			sentence = append(sentence, b)
			if star := len(sentence) - len("*hh"); star >= 0 && sentence[star] == '*' {
				return string(sentence), nil
			}
		}
	}
}

// A layout gives the places of a sentence's fields, where its name is field 0.
type layout struct {
	time, latitude, status int
	mode                   int    // 0 if it has none
	valid                  string // the statuses of a fix
}

// GGA's qualities 6, 7 and 8 are dead reckoning, manual input and simulation. Some receivers give 9 for SBAS.
var layouts = map[string]layout{
	"RMC": {time: 1, latitude: 3, status: 2, mode: 12, valid: "A"},
	"GGA": {time: 1, latitude: 2, status: 6, valid: "123459"},
	"GLL": {time: 5, latitude: 1, status: 6, mode: 7, valid: "A"},
}

// measuredModes leaves out estimated, manual, simulated and not valid. A sentence older than version 2.3 has no mode.
const measuredModes = "ADFPR"

// These are estimated, manual and simulated, as a mode and as GGA's quality.
const madeUpModes, madeUpQualities = "EMS", "678"

// A talker that starts with P is a maker's own sentence, such as Garmin's PGRMC.
var positionSentence = regexp.MustCompile(`^[A-OQ-Z][A-Z0-9](RMC|GGA|GLL),`)

// readSentence reports false for a sentence that does not give our position.
func readSentence(sentence string) (r reading, isPosition bool) {
	name := positionSentence.FindStringSubmatch(sentence)
	if name == nil {
		return r, false
	}
	body, sum, _ := strings.Cut(sentence, "*")
	if given, err := strconv.ParseUint(sum, 16, 8); err != nil || len(sum) != 2 || byte(given) != checksum(body) {
		// Its name may be damaged too, so it belongs to no talker's series.
		return reading{series: "damaged", void: "its sentences have a wrong checksum, or none"}, true
	}
	fields, places := strings.Split(body, ","), layouts[name[1]]
	field := func(i int) string {
		if i == 0 || i >= len(fields) {
			return ""
		}
		return fields[i]
	}
	r = reading{series: fields[0], receiver: fields[0][:len("GP")], stamp: field(places.time)}
	var hasLatitude, hasLongitude bool
	r.position.Latitude, hasLatitude = readAngle(field(places.latitude), field(places.latitude+1), "N", "S")
	r.position.Longitude, hasLongitude = readAngle(field(places.latitude+2), field(places.latitude+3), "E", "W")
	status, mode := field(places.status), field(places.mode)
	r.madeUp = isOneOf(mode, madeUpModes) || name[1] == "GGA" && isOneOf(status, madeUpQualities)
	switch {
	case status == "":
		r.void = "its sentences do not say whether the fix is valid"
	case !isOneOf(status, places.valid), mode != "" && !isOneOf(mode, measuredModes):
		r.void = receiverHasNoFix
	case !hasLatitude || !hasLongitude:
		r.void = "its position cannot be read"
	}
	return r, true
}

func isOneOf(field, letters string) bool { return len(field) == 1 && strings.Contains(letters, field) }

func checksum(body string) (sum byte) {
	for _, b := range []byte(body) {
		sum ^= b
	}
	return sum
}

// degreesAndMinutes wants two digits of degrees at least, so that decimal degrees are not read as minutes.
var degreesAndMinutes = regexp.MustCompile(`^(\d{2,3})([0-5]\d(?:\.\d*)?)$`)

func readAngle(text, hemisphere, positive, negative string) (float64, bool) {
	parts := degreesAndMinutes.FindStringSubmatch(text)
	if parts == nil || hemisphere != positive && hemisphere != negative {
		return 0, false
	}
	degrees, _ := strconv.ParseFloat(parts[1], 64)
	minutes, _ := strconv.ParseFloat(parts[2], 64)
	if hemisphere == negative {
		return -(degrees + minutes/60), true
	}
	return degrees + minutes/60, true
}
