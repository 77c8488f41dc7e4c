package station

import (
	"cmp"
	"context"
	"errors"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/links"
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
	return d.dialogue.Join(ctx, func(ctx context.Context) (links.Line, string) {
		line, err := exchange.Connect(ctx, to.Target(), d.LinkInfo)
		if err != nil {
			refusal, _ := errors.AsType[ServiceCode](err)
			return nil, string(cmp.Or(refusal, OutOfOrder))
		}
		return line, ""
	})
}
