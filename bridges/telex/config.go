// Package telex is the telegram switch of RD 31.64.22-94 with its lines, and the bridge to i-Telex.
package telex

import (
	"fmt"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
)

// Scheme starts a telegraphic address: "telex:АРХЧШМ".
const Scheme = "telex"

// Config describes a switching centre. Its names are in capitals.
type Config struct {
	Centre string         // its direction. The alphabet of this is that of its own words
	Zone   *time.Location // of its date-time groups and its days. UTC if nil
	Lines  []LineConfig
	Groups []Group
	// Operator gets what is for the supervisor or the shift chief, if they have no line and no Group.
	Operator []core.Address
	ITelex   *ITelex // for lines with a Number
}

// A Group is an address index that stands for others: a circular, a fleet's collective
// call sign, or a name for an address of another bridge.
type Group struct {
	Index string
	To    []string // address indices, or addresses with a scheme
}

// LineConfig describes one channel. Several with one Address share its traffic.
type LineConfig struct {
	Address string   // the direction of its subscriber
	Also    []string // other directions that lie beyond it
	// OtherNames stand for Address itself, as an older name of its town does.
	OtherNames []string
	Out, In    string // routing indices from and to the centre
	// WatchNumbers answers only a number that is not the next, in place of acknowledging each telegram (§ 4.7).
	WatchNumbers bool
	// Subscriber says that a line which watches numbers does not lead to another centre, as such a line otherwise does.
	Subscriber bool

	// One of these says how it is reached, but Listen and Number may go together.
	Listen, Dial string // TCP
	Number       string // i-Telex, called when there is traffic
	Serial       string
	Spool        string
	Site         string // another station, over the trunk

	Password string
	Encoding Encoding      // of TCP text and of spool files
	ITelex   bool          // Listen takes i-Telex calls, not text
	Alphabet code.Alphabet // of a teleprinter
	Baud     int           // 50 if zero
	Echo     bool          // the serial loop returns what we send
}

// The limits that the document sets.
const (
	typingLimit   = 180 * time.Second   // § 4.4
	checkInterval = time.Hour           // § 6.4
	flashLimit    = 5 * time.Minute     // § 7.4
	maxAttempts   = 20                  // § 7.3
	maxRepeats    = 20                  // § 8.2.2
	archiveSpan   = 15 * 24 * time.Hour // § 8.2.2
)

// ParseName reads a direction or a routing index.
func ParseName(text string) (string, error) {
	name, err := ParseIndex(text)
	if _, rest := telegram.Split(name); err != nil || rest != "" || strings.ContainsAny(name, "0123456789") {
		return "", fmt.Errorf(`%q is not three letters of one alphabet, such as "LON" or "МСК", or it is the mark QTA`, text)
	}
	return name, nil
}

// ParseIndex reads one address index.
func ParseIndex(text string) (string, error) {
	addresses, err := telegram.ParseAddresses(text)
	if err != nil || len(addresses) != 1 || addresses[0].String() != addresses[0].Index || telegram.Defuse(text) != text {
		return "", fmt.Errorf("%q is not an address index: use 3 to %d letters and digits of one alphabet, and no mark such as QTA", text, telegram.MaxIndex)
	}
	return addresses[0].Index, nil
}
