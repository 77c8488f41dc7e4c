// Package ident converts between station numbers and identification signals
// (ITU-R M.491) and derives the check-sum signals of M.625 § 2.5.
package ident

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sitorgate/sitorgate/core/code"
)

// An ID is a station's four or seven identification signals, as letters. Make
// one with Parse. The empty ID is an unknown station.
type ID string

// digitLetters is Table 3a, numbers 0 to 19.
const digitLetters = "VXQKMPCYFSTBUEOIRZDA"

// upperPlaces says, by the leading digit of a 5-digit number, which of its other
// digits are sent with ten added. The leading digit itself is not sent.
var upperPlaces = []string{"1000", "0100", "0010", "0001", "1100", "1010", "1001", "0110", "0101", "0011"}

var (
	digitsOnly  = regexp.MustCompile(`^[0-9]+$`)
	lettersOnly = regexp.MustCompile(`^[A-Z]+$`)
	callsign    = regexp.MustCompile(`^[0-9]?[A-Z]{1,2}[0-9]{1,4}[A-Z]{1,4}$`)
)

// Parse reads a 9-digit MMSI, a 4- or 5-digit selcall, four or seven letters, or
// an amateur call sign, which stands for its customary 4-letter selcal.
func Parse(text string) (ID, error) {
	s := strings.ToUpper(strings.TrimSpace(text))
	switch {
	case digitsOnly.MatchString(s):
		return fromNumber(s)
	case lettersOnly.MatchString(s) && len(s) == 4:
		return ID(s), nil
	case lettersOnly.MatchString(s) && len(s) == 7:
		if i := strings.IndexAny(s, "GHJLNW"); i >= 0 {
			return "", fmt.Errorf("%q cannot be an ID: a 7-letter ID has no %c (nor any of G H J L N W); use an MMSI or four letters", text, s[i])
		}
		return ID(s), nil
	}
	for part := range strings.SplitSeq(s, "/") {
		if callsign.MatchString(part) {
			return fromCallsign(part), nil
		}
	}
	return "", fmt.Errorf("%q is not an ID: give a 9-digit MMSI, a 4- or 5-digit selcall, 4 or 7 letters, or an amateur call sign", text)
}

func fromNumber(digits string) (ID, error) {
	var letters []byte
	switch len(digits) {
	case 4, 5:
		places := "0000"
		if len(digits) == 5 {
			places, digits = upperPlaces[digits[0]-'0'], digits[1:]
		}
		for i := range 4 {
			letters = append(letters, digitLetters[digits[i]-'0'+10*(places[i]-'0')])
		}
	case 9:
		n, _ := strconv.Atoi(digits)
		for range 7 {
			letters = append(letters, digitLetters[n%20])
			n /= 20
		}
		slices.Reverse(letters)
	default:
		return "", fmt.Errorf("%q has %d digits: an MMSI has 9 and a selcall 4 or 5 (leading zeros count)", digits, len(digits))
	}
	return ID(letters), nil
}

// fromCallsign keeps the first letter and the last three, doubling the first if
// there are too few.
func fromCallsign(sign string) ID {
	letters := slices.DeleteFunc([]byte(sign), func(c byte) bool { return c <= '9' })
	for len(letters) < 4 {
		letters = slices.Insert(letters, 0, letters[0])
	}
	return ID(string(letters[0]) + string(letters[len(letters)-3:]))
}

// FromSignals returns the ID that received signals spell.
func FromSignals(signals []code.Signal) (ID, bool) {
	letters := make([]byte, len(signals))
	for i, signal := range signals {
		letter, ok := signal.Letter()
		if !ok {
			return "", false
		}
		letters[i] = letter
	}
	id, err := Parse(string(letters))
	return id, err == nil
}

// Long reports whether id has seven signals, and so takes part in automatic identification.
func (id ID) Long() bool { return len(id) == 7 }

// Signals returns the identification signals.
func (id ID) Signals() []code.Signal {
	signals := make([]code.Signal, len(id))
	for i := range signals {
		signals[i] = code.Letter(id[i])
	}
	return signals
}

// Number returns the MMSI or selcall number. Not every ID has one.
func (id ID) Number() (string, bool) {
	values, ok := id.values()
	if !ok {
		return "", false
	}
	if id.Long() {
		n := 0
		for _, v := range values {
			n = n*20 + v
		}
		return fmt.Sprintf("%09d", n), n < 1e9
	}
	var digits, places string
	for _, v := range values {
		digits += strconv.Itoa(v % 10)
		places += strconv.Itoa(v / 10)
	}
	if lead := slices.Index(upperPlaces, places); lead >= 0 {
		return strconv.Itoa(lead) + digits, true
	}
	return digits, places == "0000"
}

// Checksums returns the three check-sum signals of a 7-signal ID, and nil for any other.
func (id ID) Checksums() []code.Signal {
	v, ok := id.values()
	if !ok || !id.Long() {
		return nil
	}
	sums := make([]code.Signal, 3)
	for i := range sums {
		sums[i] = code.Letter(digitLetters[(v[2*i]+v[2*i+1]+v[2*i+2])%20])
	}
	return sums
}

// String returns the MMSI if there is one, and otherwise the letters: four
// letters are as often an amateur's selcal as a number.
func (id ID) String() string {
	if number, ok := id.Number(); ok && id.Long() {
		return number
	}
	return string(id)
}

func (id ID) values() ([]int, bool) {
	values := make([]int, len(id))
	for i := range values {
		values[i] = strings.IndexByte(digitLetters, id[i])
	}
	return values, !slices.Contains(values, -1)
}
