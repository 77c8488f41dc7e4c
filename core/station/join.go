package station

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/airtext"
	"github.com/sitorgate/sitorgate/core/code"
)

// An Exchange puts a link through to a person or a machine, live.
type Exchange interface {
	// Connect may fail with a ServiceCode, which the ship is told.
	Connect(ctx context.Context, target string, caller LinkInfo) (Line, error)
}

// Exchanges tries each in turn, until one is not Absent.
type Exchanges []Exchange

// Connect implements Exchange.
func (e Exchanges) Connect(ctx context.Context, target string, caller LinkInfo) (Line, error) {
	for _, exchange := range e {
		if line, err := exchange.Connect(ctx, target, caller); !errors.Is(err, Absent) {
			return line, err
		}
	}
	return nil, Absent
}

// A Line is the far end of a live connection. The two ends speak in turns.
type Line interface {
	// Say gives it one line from the radio.
	Say(ctx context.Context, text string) error
	// Listen returns its turn's text, and an error once it has cleared the connection.
	Listen(ctx context.Context) (string, error)
	Close() error
}

// A ServiceCode is a radiotelex answer to a connection that fails.
type ServiceCode string

// The codes.
const (
	Absent      ServiceCode = "ABS"
	OutOfOrder  ServiceCode = "DER"
	Busy        ServiceCode = "OCC"
	NoCircuit   ServiceCode = "NC"
	NoSuchParty ServiceCode = "NP"
	Barred      ServiceCode = "NA"
)

func (c ServiceCode) Error() string { return string(c) }

// Join connects a link to a line until the ship sends NNNN or KKKK, or the line
// clears. It returns "", or the code for why there was no connection.
func (s *Station) Join(ctx context.Context, d *Dialogue, to core.Address) (string, error) {
	exchange := s.config.Exchanges[to.Scheme()]
	if exchange == nil {
		return string(Absent), nil
	}
	// The far end is not kept waiting for a ship that has gone.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		select {
		case <-d.Done():
			time.AfterFunc(lastWords, cancel)
		case <-ctx.Done():
		}
	}()
	line, err := exchange.Connect(ctx, to.Target(), d.LinkInfo)
	if err != nil {
		refusal, _ := errors.AsType[ServiceCode](err)
		return string(cmp.Or(refusal, OutOfOrder)), nil
	}
	defer line.Close()
	for reply := "GA TEXT"; d.Write(reply) == nil; {
		if done, err := passTurn(ctx, d, line); done {
			return "", err
		}
		said, cleared := line.Listen(ctx)
		if reply = "\n" + airtext.Prepare(code.MTK2, said); cleared != nil {
			return "", d.Write(reply)
		}
	}
	return "", nil
}

// passTurn gives the line what the ship says until it hands over.
func passTurn(ctx context.Context, d *Dialogue, line Line) (done bool, err error) {
	for {
		next, err := d.read(ctx, joinPatience, true, "NNNN", "KKKK")
		if err != nil {
			return true, err
		}
		if next.turnOver {
			return false, nil
		}
		text := strings.TrimSuffix(strings.TrimSuffix(strings.TrimRight(next.text, " "), "NNNN"), "KKKK")
		ends := text != strings.TrimRight(next.text, " ")
		if cleared := (text != "" || !ends) && line.Say(ctx, text) != nil; cleared || ends {
			return true, nil
		}
	}
}

const (
	joinPatience = 3 * defaultPatience
	// lastWords is the time that a line has to print what came just before a link's end.
	lastWords = 5 * time.Second
)
