package telex

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/internal/baudot"
	"github.com/sitorgate/sitorgate/bridges/telex/internal/itelex"
	"github.com/sitorgate/sitorgate/core/airtext"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// SchemeITelex starts the address of a teleprinter on i-Telex: "itelex:234200".
const SchemeITelex = "itelex"

// ITelex calls teleprinters by number. It implements core.LanedBridge and station.Exchange.
type ITelex struct {
	Directory   string // the host and port of a subscriber server, if any
	Subscribers []Subscriber
	Answerback  string

	station atomic.Pointer[station.Station] // nil unless its Extension has started

	mutex   sync.Mutex
	cleared map[string]time.Time // when each lane that has just been hung up on may be called again
}

// A Subscriber is a teleprinter that the directory need not be asked for.
type Subscriber struct {
	Number    string
	Address   string // host and port
	Extension string
	Alphabet  code.Alphabet
}

// dialled is a number, after a country's letters if a ship gives them (§ 10.5), and an extension.
var dialled = regexp.MustCompile(`^([A-Z]{0,3}) ?(\d{3,9})(?:-(\d\d?))?$`)

// CheckExtension checks a Subscriber's.
func CheckExtension(digits string) (string, error) {
	_, err := itelex.ParseExtension(digits)
	return digits, err
}

// Resolve takes only a number, so that a ship cannot name a host.
func (x *ITelex) Resolve(target string) (string, error) {
	parts := dialled.FindStringSubmatch(strings.ToUpper(strings.TrimSpace(target)))
	if parts == nil {
		return "", fmt.Errorf("%.40q is not a telex number: give 3 to 9 digits", target)
	}
	if _, listed := x.subscriber(parts); !listed && x.Directory == "" {
		return "", fmt.Errorf("%s is not a telex number that this station knows", parts[0])
	}
	return strings.ReplaceAll(parts[0], " ", ""), nil
}

// Lane gives each subscriber a lane of the queue, whichever of its extensions is called.
func (*ITelex) Lane(target string) string {
	if parts := dialled.FindStringSubmatch(target); parts != nil {
		return parts[2]
	}
	return target
}

func (x *ITelex) subscriber(parts []string) (Subscriber, bool) {
	for _, number := range []string{parts[1] + parts[2], parts[2]} {
		if i := slices.IndexFunc(x.Subscribers, func(s Subscriber) bool { return s.Number == number }); i >= 0 {
			return x.Subscribers[i], true
		}
	}
	return Subscriber{}, false
}

// find returns how to reach a number, and the alphabet that is listed for it.
func (x *ITelex) find(ctx context.Context, number string) (itelex.Entry, code.Alphabet, error) {
	number, err := x.Resolve(number)
	if err != nil {
		return itelex.Entry{}, code.ITA2, errors.Join(itelex.ErrNoSuchNumber, err)
	}
	parts := dialled.FindStringSubmatch(number)
	subscriber, listed := x.subscriber(parts)
	entry := itelex.Entry{Address: subscriber.Address}
	if !listed {
		digits, _ := strconv.ParseUint(parts[2], 10, 32)
		entry, err = itelex.Lookup(ctx, x.Directory, uint32(digits))
	}
	if extension := cmp.Or(parts[3], subscriber.Extension); extension != "" {
		entry.Extension, _ = itelex.ParseExtension(extension)
	}
	return entry, subscriber.Alphabet, err
}

func (x *ITelex) dial(ctx context.Context, number string, alphabet code.Alphabet) (port, error) {
	x.awaitCleared(ctx, number)
	entry, listed, err := x.find(ctx, number)
	if err != nil {
		return nil, err
	}
	conn, err := (&net.Dialer{Timeout: 15 * time.Second}).DialContext(ctx, "tcp", entry.Address)
	if err != nil {
		return nil, err
	}
	if !entry.Text {
		return newTeleprinter(packetWire{itelex.Call(conn, entry.Extension), conn}, cmp.Or(alphabet, listed), x.Answerback), nil
	}
	p, err := awaitAdmission(ctx, conn, Encoding{}, "")
	if err != nil {
		return nil, err
	}
	return asciiPort{p}, nil
}

// A packetWire is an i-Telex call.
type packetWire struct {
	*itelex.Conn
	socket net.Conn
}

func (w packetWire) Receive() (baudot.Typing, error) {
	codes, err := w.ReadCodes()
	typing := baudot.Typing{Codes: codes, Printed: w.Printed(), Recoded: w.IsPiTelex()}
	if typing.Recoded {
		typing.RoundTrip = longestRoundTrip(w.socket)
	}
	return typing, err
}

// Framing has each packet say its shift again: a program such as piTelex types only between the packets that it reads.
func (packetWire) Framing() baudot.Framing {
	return baudot.Framing{Codes: itelex.Piece, Tail: itelex.MostCodes - itelex.Piece, OwnShift: true}
}

// An asciiPort is a subscriber that takes a teleprinter's characters as plain text.
type asciiPort struct{ *textPort }

func (asciiPort) Fit(text string) string { return airtext.Prepare(code.ITA2, text) }
func (asciiPort) Latin() bool            { return true }

// clearingTime is how long a subscriber is left to stop its motor. piTelex does not start it for a call that comes sooner.
const clearingTime = 3 * time.Second

func (x *ITelex) startClearing(number string) {
	x.mutex.Lock()
	defer x.mutex.Unlock()
	if x.cleared == nil {
		x.cleared = map[string]time.Time{}
	}
	now := time.Now()
	maps.DeleteFunc(x.cleared, func(_ string, cleared time.Time) bool { return cleared.Before(now) })
	x.cleared[x.Lane(number)] = now.Add(clearingTime)
}

func (x *ITelex) awaitCleared(ctx context.Context, number string) {
	x.mutex.Lock()
	cleared := x.cleared[x.Lane(number)]
	x.mutex.Unlock()
	pause.For(ctx, time.Until(cleared))
}

// call returns once the far machine is running.
func (x *ITelex) call(ctx context.Context, number string, endless bool) (*conversation, error) {
	p, err := x.dial(ctx, number, code.ITA2)
	if err != nil {
		return nil, err
	}
	live, hangUp := context.WithCancel(ctx)
	context.AfterFunc(live, func() { _ = p.Close() })
	c := newConversation(live, p, slog.New(slog.DiscardHandler), func() {
		x.startClearing(number)
		hangUp()
	})
	c.endless = endless
	go func() {
		defer hangUp()
		for err := error(nil); err == nil; {
			var typed piece
			typed, err = readPiece(p)
			if typed.text != "" {
				c.hear(typed)
			}
		}
	}()
	if err := awaitTurn(ctx, p); err != nil {
		hangUp()
		return nil, err
	}
	return c, nil
}

// Connect serves a ship's DIRTLX.
func (x *ITelex) Connect(ctx context.Context, number string, _ station.LinkInfo) (station.Line, error) {
	c, err := x.call(ctx, number, false)
	if err != nil {
		return nil, serviceCode(err)
	}
	return c, nil
}

func serviceCode(err error) station.ServiceCode {
	refusal, refused := errors.AsType[itelex.Refusal](err)
	switch {
	case errors.Is(err, itelex.ErrNoSuchNumber):
		return station.NoSuchParty
	case !refused:
		return station.NoCircuit
	case refusal == "" || len(refusal) > 3:
		return station.OutOfOrder
	}
	return station.ServiceCode(refusal)
}
