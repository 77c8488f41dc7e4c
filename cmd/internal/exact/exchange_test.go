package exact

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/internal/mailfile"
	"github.com/sitorgate/sitorgate/internal/packing"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// An end is what one side keeps between calls. It implements Inbox.
type end struct {
	outbox    []Outgoing
	receipts  []Receipt
	transfers map[string]Transfer
	taken     []Letter
	doubts    []bool // whether each letter that came may have been a duplicate
	unwanted  int64
	diskError error
}

func newEnd(letters ...Letter) *end {
	e := &end{transfers: map[string]Transfer{}, unwanted: -1}
	for i, letter := range letters {
		id := uint32(i)
		place := func() int { return slices.IndexFunc(e.outbox, func(o Outgoing) bool { return o.ID == id }) }
		e.outbox = append(e.outbox, Outgoing{
			ID: id, Number: letter.Number, Content: letter.Pack(),
			Begin: func() error {
				e.outbox[place()].Begun = true
				return nil
			},
			End: func(receipt Receipt) error {
				e.outbox, e.receipts = slices.Delete(e.outbox, place(), place()+1), append(e.receipts, receipt)
				return nil
			},
		})
	}
	return e
}

func (e *end) Wants(number int64) bool   { return number != e.unwanted }
func (e *end) Load(name string) Transfer { return e.transfers[name] }

func (e *end) Save(name string, transfer Transfer) error {
	transfer.Content = slices.Clone(transfer.Content)
	e.transfers[name] = transfer
	return nil
}

func (e *end) Take(_ string, letter Letter, mayBeDuplicate bool) (Receipt, error) {
	e.doubts = append(e.doubts, mayBeDuplicate)
	if e.diskError == nil {
		e.taken = append(e.taken, letter)
	}
	return Receipt{Reference: int64(len(e.taken))}, e.diskError
}

func (e *end) exchange() *Exchange { return NewExchange(e.outbox, e) }

// A path returns a line as it is heard, or breaks the link.
type path func(line string) (heard string, holds bool)

func unspoilt(line string) (string, bool) { return line, true }

// call returns the lines that were sent.
func call(first, second *Exchange, over path) (sent []string, _ error) {
	for {
		text, err := first.turn()
		if text == "" {
			return sent, err
		}
		for line := range strings.SplitSeq(text, "\n") {
			heard, holds := over(line)
			if !holds {
				return sent, nil
			}
			sent = append(sent, line)
			for part := range strings.SplitSeq(heard, "\n") {
				if err := second.Hear(part); err != nil {
					return sent, err
				}
			}
		}
		first, second = second, first
	}
}

// withNoise has a file that does not compress.
func withNoise(number int64, size int) Letter {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(number)}).Read(content)
	return Letter{Number: number, Text: "Text", Files: []mailfile.File{{Name: "noise", Content: content}}}
}

func byNumber(letters []Letter) []Letter {
	return slices.SortedFunc(slices.Values(letters), func(a, b Letter) int { return int(a.Number - b.Number) })
}

func TestEveryLetterArrivesOnceOverABadPath(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		letters := func(label string) (letters []Letter) {
			for i, size := range rapid.SliceOfN(rapid.IntRange(1, 3000), 0, 3).Draw(t, label) {
				letters = append(letters, withNoise(int64(i+1), size))
			}
			return letters
		}
		up, down := letters("up"), letters("down")
		ship, coast := newEnd(up...), newEnd(down...)
		chance := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		bad := func(line string) (string, bool) {
			at := chance.IntN(len(line))
			faults := []string{"", line[:at] + "E" + line[at:], line[:at] + "\n" + line[at:], line + "\n" + line}
			if fault := chance.IntN(5 * len(faults)); fault < len(faults) {
				return faults[fault], true
			}
			return line, chance.IntN(20) > 0
		}
		for calls := 0; len(ship.outbox)+len(coast.outbox) > 0; calls++ {
			if _, err := call(coast.exchange(), ship.exchange(), bad); err != nil || calls > 100 {
				t.Fatalf("call %d: %v", calls, err)
			}
		}
		if !reflect.DeepEqual(byNumber(coast.taken), up) || !reflect.DeepEqual(byNumber(ship.taken), down) {
			t.Fatalf("%d letters went up and %d down", len(coast.taken), len(ship.taken))
		}
	})
}

func TestABrokenTransferResumes(t *testing.T) {
	letter := withNoise(1, 8*pieceBytes)
	ship, coast := newEnd(), newEnd(letter)
	lines := 0
	_, err := call(coast.exchange(), ship.exchange(), func(line string) (string, bool) {
		lines++
		return line, lines <= 7
	})
	testkit.Must(t, err)
	sent, err := call(coast.exchange(), ship.exchange(), unspoilt)
	testkit.Must(t, err)
	var kinds []kind
	for _, line := range sent {
		p, _ := readPacket(line)
		kinds = append(kinds, p.kind)
	}
	testkit.Equal(t, fmt.Sprintf("%d", kinds), fmt.Sprintf("%d", []kind{kindOffer, kindHave, kindStart, kindMore | 8, kindTaken}))
	testkit.Equal(t, reflect.DeepEqual(ship.taken, []Letter{letter}), true)
}

func TestALetterThatIsNotStoredIsNotAcknowledged(t *testing.T) {
	ship, coast := newEnd(), newEnd(Letter{Text: "Sail"})
	ship.diskError = errors.New("disk full")
	_, err := call(coast.exchange(), ship.exchange(), unspoilt)
	testkit.Equal(t, err, ship.diskError)
	testkit.Equal(t, len(coast.outbox), 1)
	ship.diskError = nil
	_, err = call(coast.exchange(), ship.exchange(), unspoilt)
	testkit.Must(t, err)
	testkit.Equal(t, len(ship.taken), 1)
}

func TestADeclinedLetterStays(t *testing.T) {
	ship, coast := newEnd(), newEnd(Letter{Number: 1, Text: "One"}, Letter{Number: 2, Text: "Two"})
	ship.unwanted = 1
	offering := NewExchange(nil, coast)
	offering.sender.askFirst = true
	offering.sender.add(coast.outbox)
	_, err := call(offering, ship.exchange(), unspoilt)
	testkit.Must(t, err)
	testkit.Equal(t, fmt.Sprint(ship.taken[0].Text, len(ship.taken), coast.outbox[0].Number, coast.outbox[0].Begun), "Two1 1 false")
}

func TestALetterPastALimitIsRefused(t *testing.T) {
	ship, coast := newEnd(withNoise(1, FromShip.Packed), Letter{Text: strings.Repeat("A", FromShip.Unpacked)}), newEnd()
	taking := coast.exchange()
	taking.receiver.limits = FromShip
	sent, err := call(ship.exchange(), taking, unspoilt)
	testkit.Must(t, err)
	testkit.Contains(t, fmt.Sprint(ship.receipts), "32 KiB when compressed", "256 KiB")
	testkit.Equal(t, len(coast.taken), 0)
	testkit.Equal(t, len(sent) < 2*turnBytes/pieceBytes, true)
}

func TestALinkThatCarriesNothingWholeEnds(t *testing.T) {
	ship, coast := newEnd().exchange(), newEnd(Letter{Text: "Sail"}).exchange()
	sent, err := call(coast, ship, func(line string) (string, bool) { return line[1:], true })
	testkit.Must(t, err)
	testkit.Equal(t, len(sent), 2*fruitlessTurns)
	testkit.Equal(t, ship.unfinished() && coast.unfinished(), true)
}

// FuzzHear gives packets a right CRC, which chance would not.
func FuzzHear(f *testing.F) {
	f.Add(byte(kindStart), []byte{0, 0, 0, 0, 3, 0, 1}, byte(kindMore), []byte{2, 3})
	f.Add(byte(kindHave), []byte{0, 0, 0, 0, 2}, byte(kindOffer), []byte{0, 0, 0, 0, 9, 1, 1})
	f.Fuzz(func(t *testing.T, firstKind byte, first []byte, secondKind byte, second []byte) {
		exchange := newEnd(Letter{Text: "Sail"}).exchange()
		testkit.Must(t, exchange.Hear(string(first)))
		testkit.Must(t, exchange.Hear(packing.Line(firstKind, first)))
		testkit.Must(t, exchange.Hear(packing.Line(secondKind, second)))
		text, err := exchange.turn()
		testkit.Must(t, err)
		for line := range strings.Lines(text) {
			testkit.Equal(t, IsPacket(strings.TrimSuffix(line, "\n")), true)
		}
	})
}

func TestALetterThatMayHaveBeenTakenComesAgainMarked(t *testing.T) {
	coast, ship := newEnd(withNoise(1, 500)), newEnd()
	ship.diskError = errors.New("killed")
	_, err := call(coast.exchange(), ship.exchange(), unspoilt)
	testkit.Equal(t, err, ship.diskError)
	ship.diskError = nil
	_, err = call(coast.exchange(), ship.exchange(), unspoilt)
	testkit.Must(t, err)
	testkit.Equal(t, fmt.Sprint(ship.doubts), "[false true]")
}
