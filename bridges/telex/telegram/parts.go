package telegram

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/sitorgate/sitorgate/bridges/telex/internal/spelling"
	"github.com/sitorgate/sitorgate/core"
)

// read makes a telegram of the heading and address lines, and the text.
func read(preamble, text string, firstLine, lastLine int, fault *Fault) Telegram {
	first, addressLines, _ := strings.Cut(preamble, "\n")
	t := Telegram{
		Line: firstLine, Heading: strings.TrimSpace(first), Body: strings.TrimSpace(addressLines + text),
		Text: strings.TrimRight(strings.TrimLeft(text, "\n"), " \n"),
	}
	t.Fault = cmp.Or(fault, t.readHeading(), t.readAddresses(addressLines))
	switch {
	case t.Fault != nil:
	case t.Text == "":
		t.Fault = faultAt(lastLine, NoText, "there is no text: it goes on the lines after the addresses")
	case utf8.RuneCountInString(t.Text) > MaxText:
		t.Fault = tooLong(lastLine)
	}
	return t
}

// headingForm is a subscriber's number (§ 2.4), or a centre's whole heading (§ 5.6).
var headingForm = regexp.MustCompile(`^(?:(\pL[\pL4]{2,5}|4[\pL4]{2}) ?)?(\d{3})(?: +\d{8} +(\S+)(.*))?$`)

func (t *Telegram) readHeading() *Fault {
	parts := headingForm.FindStringSubmatch(capitals(t.Heading))
	if parts != nil {
		t.Number, _ = strconv.Atoi(parts[2])
	}
	if t.Number == 0 {
		return faultAt(t.Line, BadNumber, "the first line must hold only ZCZC and a number from 001 to 999, not %.40q", t.Heading)
	}
	t.Route, t.Service = parts[1], strings.HasSuffix(parts[3], "000") || strings.TrimSpace(parts[4]) != ""
	return nil
}

func capitals(text string) string { return strings.ToUpper(norm.NFC.String(text)) }

func isDash(r rune) bool { return unicode.Is(unicode.Pd, r) || r == '−' }

// continues reports whether an address line goes on in the next (§ 2.5).
func continues(line string) bool {
	last, _ := utf8.DecodeLastRuneInString(line)
	return isDash(last)
}

// A token is a word of an address line.
type token struct {
	word     string
	line     int
	excluded bool // a dash came before it on its line
}

func tokens(lines string, firstLine int) (all []token) {
	for i, line := range strings.Split(capitals(lines), "\n") {
		spaced := strings.Map(func(r rune) rune {
			if isDash(r) {
				return '-'
			}
			return r
		}, strings.ReplaceAll(strings.TrimRight(line, ". "), ",", " "))
		excluded := false
		for word := range strings.FieldsSeq(strings.ReplaceAll(spaced, "-", " - ")) {
			if word != "-" {
				all = append(all, token{word, firstLine + i, excluded})
			}
			excluded = word == "-"
		}
	}
	return all
}

func (t *Telegram) readAddresses(lines string) *Fault {
	words := tokens(lines, t.Line+1)
	if len(words) == 0 {
		return faultAt(t.Line+1, BadAddress, "there is no address: it goes on the line after ZCZC")
	}
	priority, given := parsePriority(words[0].word)
	var fault *Fault
	if t.Addresses, fault = addressesOf(words[map[bool]int{true: 1}[given]:], words[0].line); fault != nil {
		return fault
	}
	// § 2.5.1
	if t.Priority, t.Unmarked = priority, !given; t.Unmarked {
		t.Priority = map[bool]core.Priority{true: core.Normal, false: core.Low}[len(t.Addresses) == 1]
	}
	return checkOneAlphabet(words)
}

// ParseAddresses reads an address line that has no priority. It does not hold
// different addresses to one alphabet.
func ParseAddresses(line string) ([]Address, error) {
	addresses, fault := addressesOf(tokens(line, 1), 1)
	if fault != nil {
		return nil, fault
	}
	return addresses, nil
}

func isControl(word string) bool { return Is(word, Russian.Control, Latin.Control, "KONTROL") }

func addressesOf(words []token, line int) (addresses []Address, _ *Fault) {
	control := false
	for i, next := range words {
		if isControl(next.word) {
			control = true
			continue
		}
		direction, rest := Split(next.word)
		if callsign, marked := strings.CutPrefix(rest, Russian.Control); marked {
			next.word, control = direction+callsign, true
		}
		index, fault := readIndex(next)
		switch {
		case fault != nil:
			return nil, fault
		case next.excluded && len(addresses) > 0:
			last := &addresses[len(addresses)-1]
			last.Except = append(last.Except, index)
		case next.excluded:
			return nil, faultAt(next.line, BadAddress, "-%s excludes from nothing: put it after a circular address", index)
		default:
			afterDash := i > 0 && words[i-1].line < next.line
			addresses = append(addresses, Address{Index: index, Control: control, Line: next.line, AfterDash: afterDash})
			control = false
		}
	}
	if len(addresses) == 0 || len(addresses) > maxAddresses {
		return nil, faultAt(line, BadAddress, "give from 1 to %d addresses", maxAddresses)
	}
	// A mark at the end of the line has only the address before it to belong to.
	addresses[len(addresses)-1].Control = addresses[len(addresses)-1].Control || control
	return addresses, nil
}

// readIndex puts a stray look-alike into the alphabet of the letters around it.
func readIndex(next token) (string, *Fault) {
	word := next.word
	length := utf8.RuneCountInString(word)
	if length > MaxIndex {
		return "", faultAt(next.line, BadAddress, "%.40q is too long for an address: the limit is %d characters", word, MaxIndex)
	}
	if length < 3 || strings.ContainsFunc(word, func(r rune) bool { return !spelling.IsCyrillic(r) && !isLatin(r) && !isDigit(r) }) {
		return "", faultAt(next.line, BadAddress, "%.40q is no priority (%s) and no address (3 to %d letters and digits)", word, strings.Join(new(WordsFor(word)).priorities[:], ", "), MaxIndex)
	}
	if !strings.ContainsFunc(word, spelling.IsCyrillic) || !strings.ContainsFunc(word, isLatin) {
		return word, nil
	}
	direction, rest := Split(word)
	russianDirection, isRussian := asRussian(direction)
	if isRussian && !strings.ContainsFunc(rest, spelling.IsCyrillic) {
		return russianDirection + rest, nil
	}
	if russian, ok := asRussian(word); ok {
		return russian, nil
	}
	if callsign, ok := asLatin(rest); ok && isRussian && strings.ContainsFunc(direction, spelling.IsCyrillic) {
		return russianDirection + callsign, nil
	}
	if latin, ok := asLatin(word); ok {
		return latin, nil
	}
	return "", faultAt(next.line, Mixed, "%s mixes Russian and Latin letters: only a call sign may be Latin after a Russian direction", word)
}

// checkOneAlphabet applies § 2.8 to the letters that do not look alike.
func checkOneAlphabet(words []token) *Fault {
	onlyRussian := slices.IndexFunc(words, func(t token) bool {
		_, ok := asLatin(t.word)
		return !ok
	})
	onlyLatin := slices.IndexFunc(words, func(t token) bool {
		direction, _ := Split(t.word) // a Latin call sign may follow it
		_, ok := asRussian(direction)
		return !ok
	})
	if onlyRussian < 0 || onlyLatin < 0 {
		return nil
	}
	return faultAt(words[max(onlyRussian, onlyLatin)].line, Mixed, "%s is Russian and %s is Latin: write the whole address line in one alphabet",
		words[onlyRussian].word, words[onlyLatin].word)
}
