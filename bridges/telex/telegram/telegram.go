// Package telegram reads the telegram format of RD 31.64.22-94, sections 2 to 4, as it arrives.
package telegram

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/telex/internal/spelling"
	"github.com/sitorgate/sitorgate/core"
)

// Limits of the format.
const (
	MaxText      = 5000 // characters (§ 3.2). A line end is one
	MaxIndex     = 8    // characters of an address (§ 2.5.2)
	maxAddresses = 100
	MaxNumber    = 999
)

// A Telegram is what lay between a start and an end. With a Fault, only the parts
// that could be read are set.
type Telegram struct {
	Line   int // of the input, from 1
	Number int
	// Route is the routing index before the number, which a centre's heading has (§ 5.6).
	Route string
	// Service marks a centre's own telegram (§ 6.2), or one that it returns. Nothing answers it.
	Service   bool
	Priority  core.Priority
	Unmarked  bool // it gave no priority, and has the default
	Addresses []Address
	Text      string

	// Heading is the rest of the first line, and Body all after it, as they were typed.
	Heading, Body string
	Fault         *Fault
}

// An Address is one address index, with what qualifies it.
type Address struct {
	Index   string
	Except  []string // left out of a circular (§ 9.3.3.2)
	Control bool     // the operator gets a copy (§ 10.13)
	Line    int
	// AfterDash is set if it starts a line, and the dash that ended the last one may have been meant to leave it out.
	AfterDash bool
}

// String returns the address as ParseAddresses reads it.
func (a Address) String() string {
	text := strings.Join(append([]string{a.Index}, a.Except...), "-")
	if a.Control {
		return WordsFor(a.Index).Control + " " + text
	}
	return text
}

// A Code names a kind of fault, as a returned telegram does.
type Code string

// The codes. The first three are the document's.
const (
	BadAddress Code = "INV ADS"
	NoEnd      Code = "NO EOM"
	TimedOut   Code = "TIME OUT"
	BadNumber  Code = "INV NR"
	Mixed      Code = "MIXED ALPHABETS"
	TooLong    Code = "TOO LONG"
	NoText     Code = "NO TEXT"
	NoStart    Code = "NO SOM"
	Cancelled  Code = "CANCELLED" // by its sender (§ 4.6)
)

// A Fault is why a telegram cannot be taken.
type Fault struct {
	Code   Code
	Line   int
	Advice string
}

func (f *Fault) Error() string { return string(f.Code) + ": " + f.Advice }

func faultAt(line int, code Code, format string, arguments ...any) *Fault {
	return &Fault{code, line, fmt.Sprintf(format, arguments...)}
}

// Words are the format's fixed words in one alphabet.
type Words struct {
	Start, End string
	Machine    string // after a centre's name, the address of the switch itself
	Control    string
	priorities [4]string // lowest first
}

// The two sets of words. A Latin one has the keys of the Russian one on a teleprinter.
var (
	Russian = Words{"ЗЦЗЦ", "НННН", "МХ", "КОНТРОЛЬ", [4]string{"ЛЛ", "ФФ", "ДД", "СС"}}
	Latin   = Words{"ZCZC", "NNNN", "MX", "CONTROL", [4]string{"LL", "FF", "DD", "SS"}}
)

// WordsFor returns the words in the alphabet of a name.
func WordsFor(name string) Words {
	if strings.ContainsFunc(name, spelling.IsCyrillic) {
		return Russian
	}
	return Latin
}

// Priority returns the index of § 2.5.1.
func (w Words) Priority(priority core.Priority) string {
	return w.priorities[min(max(priority, core.Low), core.Distress)-core.Low]
}

func parsePriority(word string) (core.Priority, bool) {
	found, ok := Find(word, Russian.priorities[:])
	return core.Low + core.Priority(slices.Index(Russian.priorities[:], found)), ok
}
