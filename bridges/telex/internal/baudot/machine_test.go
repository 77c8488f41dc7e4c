package baudot

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

var packets = Framing{Codes: 20, OwnShift: true}

// keys returns the codes of a text without its first shift, as a machine that is in that case sends them.
func keys(alphabet code.Alphabet, text string) []byte { return Encode(alphabet, text)[1:] }

func TestKeysAreReadInTheShiftThatWeSent(t *testing.T) {
	for sent, typed := range map[string]string{"AB\x0e": "1500", "12 A": "UTC", "A Я": "ЖДУ", "Я A": "Q"} {
		m := NewMachine(code.MTK2)
		piece, _ := m.Send(Encode(code.MTK2, sent), packets, time.Time{})
		testkit.Equal(t, m.Read(Typing{Codes: keys(code.MTK2, typed), Printed: len(piece)}, time.Time{}), Reading{Sure: typed})
	}
}

func TestAShiftThatIsNotReportedPrintedIsInDoubtUntilItMustHaveActed(t *testing.T) {
	const burst = "ON OUR WAY TO THE PILOT"
	for _, example := range []struct {
		typed   string
		after   time.Duration
		doubted bool
	}{{burst, RoundTrip / 2, true}, {burst, RoundTrip, false}, {"ON", RoundTrip, true}, {"ON", RoundTrip + 7*slowestCode, false}} {
		m, start := NewMachine(code.ITA2), time.Time{}
		m.Send(Encode(code.ITA2, "3220 G"), packets, start)
		reading := m.Read(Typing{Codes: keys(code.ITA2, example.typed)}, start.Add(example.after))
		testkit.Equal(t, reading.Doubted+reading.Sure, example.typed)
		testkit.Equal(t, reading.Doubted != "", example.doubted)
	}
}

func TestARecodedKeyIsInDoubtWhileAShiftOfOursWaitsInTheBuffer(t *testing.T) {
	const measured = 100 * time.Millisecond
	for after, want := range map[time.Duration]Reading{measured: {Doubted: "15A"}, measured + 6*slowestCode: {Sure: "15A"}} {
		m, start := NewMachine(code.ITA2), time.Time{}
		m.Send(Encode(code.ITA2, "AT 1"), packets, start)
		testkit.Equal(t, m.Read(Typing{Codes: Encode(code.ITA2, "15A"), Recoded: true, RoundTrip: measured}, start.Add(after)), want)
	}
}

func TestAKeyGarblesWhatAProgramHasNotYetPrintedButItsOwnTextDoesNot(t *testing.T) {
	for typed, garbles := range map[string]bool{"15A": true, "3": true, "A ": true, "01.02.2026  10:30 HULL": false} {
		m, start := NewMachine(code.ITA2), time.Time{}
		m.Send(Encode(code.ITA2, "PAY 1500"), packets, start)
		m.Read(Typing{Codes: keys(code.ITA2, typed), Recoded: true}, start.Add(RoundTrip))
		testkit.Equal(t, m.TakeGarbled(), garbles)
	}
}

func TestTheLastShiftsGoWithTheLastCharacter(t *testing.T) {
	_, rest := NewMachine(code.ITA2).Send(Encode(code.ITA2, "NNNN\n\n\x0e\x0e"), Framing{Codes: 5, Tail: 6}, time.Time{})
	testkit.Equal(t, len(rest), 0)
}

func TestAnEchoCrossesNothing(t *testing.T) {
	const text = "ZCZC LHA001 12201200 ETA 1500 UTC BERTH 4"
	m, heard := NewMachine(code.ITA2), ""
	for codes := Encode(code.ITA2, text); len(codes) > 0; {
		var piece []byte
		piece, codes = m.Send(codes, packets, time.Time{})
		heard += m.Read(Typing{Codes: piece}, time.Time{}).Sure
	}
	testkit.Equal(t, heard, text)
	testkit.Equal(t, m.TakeGarbled(), false)
}

// A crossing is a far machine with one shift, and what is on its way in each direction.
type crossing struct {
	far     code.Printer
	paper   strings.Builder
	printed int
	toFar   []byte
	toUs    []Typing
	meant   []string // by each of toUs
}

func (c *crossing) printOne() {
	if r, prints := c.far.Print(signals[c.toFar[0]]); prints {
		c.paper.WriteRune(r)
	}
	c.toFar, c.printed = c.toFar[1:], c.printed+1
}

// strike shifts only if the machine is in another case.
func (c *crossing) strike(r rune, reportsLate int) {
	key, _ := code.MTK2.Key(r)
	codes := []byte{unitsOf(key.Signal)}
	if key.Case != c.far.Case() {
		c.far.Print(shiftInto[key.Case])
		codes = []byte{unitsOf(shiftInto[key.Case]), codes[0]}
	}
	c.paper.WriteRune(r)
	c.toUs = append(c.toUs, Typing{Codes: codes, Printed: max(0, c.printed-reportsLate)})
	c.meant = append(c.meant, string(r))
}

func TestCrossingTrafficIsRightOrKnownToBeInDoubt(t *testing.T) {
	characters := rapid.SampledFrom([]rune("EQ13ЯЖ"))
	testkit.Check(t, func(t *rapid.T) {
		text := rapid.StringOfN(characters, 1, 40, -1).Draw(t, "text")
		framing := Framing{Codes: rapid.IntRange(2, 20).Draw(t, "piece"), OwnShift: rapid.Bool().Draw(t, "own shift")}
		m, c, codes := NewMachine(code.MTK2), &crossing{far: code.Printer{Alphabet: code.MTK2}}, Encode(code.MTK2, text)
		for keysLeft := rapid.IntRange(0, 3).Draw(t, "keys"); len(codes)+len(c.toFar)+len(c.toUs) > 0; {
			switch step := rapid.IntRange(0, 7).Draw(t, "step"); {
			case step == 7 && keysLeft > 0:
				keysLeft--
				c.strike(characters.Draw(t, "key"), rapid.IntRange(0, 3).Draw(t, "late"))
			case len(c.toUs) > 0 && (step == 6 || len(codes)+len(c.toFar) == 0):
				if reading := m.Read(c.toUs[0], time.Time{}); reading.Doubted == "" && reading.Sure != c.meant[0] {
					t.Fatalf("%q was read as %q", c.meant[0], reading.Sure)
				}
				c.toUs, c.meant = c.toUs[1:], c.meant[1:]
			case len(codes) > 0 && (step == 5 || len(c.toFar) == 0):
				var piece []byte
				piece, codes = m.Send(codes, framing, time.Time{})
				c.toFar = append(c.toFar, piece...)
			case len(c.toFar) > 0:
				c.printOne()
			}
		}
		if !strings.Contains(c.paper.String(), text) && !m.TakeGarbled() {
			t.Fatalf("%q was printed as %q", text, c.paper.String())
		}
	})
}

func FuzzRead(f *testing.F) {
	f.Add("ETA 1500 Я", []byte{31, 1, 27, 9, 0, 255}, 3)
	f.Fuzz(func(t *testing.T, sent string, codes []byte, printed int) {
		m := NewMachine(code.MTK2)
		piece, _ := m.Send(Encode(code.MTK2, sent), packets, time.Time{})
		reading := m.Read(Typing{Codes: codes, Printed: printed}, time.Time{})
		isControl := func(r rune) bool { return r < ' ' && r != '\n' }
		if len(piece) > packets.Codes || strings.ContainsFunc(reading.Doubted+reading.Sure, isControl) {
			t.Fatalf("sent %v and read %+v", piece, reading)
		}
	})
}
