package audio

// The client of a KiwiSDR's sound stream, which is a WebSocket. It takes one channel, as upper-sideband audio.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net/url"
	"slices"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"

	"github.com/sitorgate/sitorgate/modem"
)

type kiwiSource struct{}

func (kiwiSource) check(target string) error {
	_, err := kiwiURL(target)
	return err
}

func (kiwiSource) traits(string) Traits {
	return Traits{Reconnects: true, Streams: true, Tunes: true, OneChannel: true}
}

// kiwiSpan is the Hz from the lowest channel of one connection to the highest. About the usual centre, it keeps their tones in the passband.
const kiwiSpan = 1500

func (kiwiSource) checkTuning(options Options) error {
	switch {
	case options.SDR == nil || len(options.SDR.Frequencies) == 0:
		return errUntuned
	case slices.Max(options.SDR.Frequencies)-slices.Min(options.SDR.Frequencies) > kiwiSpan:
		return fmt.Errorf("one connection to a KiwiSDR hears channels up to %s apart: where several frequencies lie close together, leave out the highest or the lowest", kilohertz(kiwiSpan))
	case options.Rate != 0:
		return errors.New("a KiwiSDR states its own sample rate: leave the rate unset")
	}
	return nil
}

func (s kiwiSource) open(ctx context.Context, target string, options Options) (Port, error) {
	address, err := kiwiURL(target)
	if err = cmp.Or(err, s.checkTuning(options)); err != nil {
		return nil, wrongSetup{err}
	}
	if err := options.SDR.awaitTurn(ctx); err != nil {
		return nil, err
	}
	port, err := connectKiwi(ctx, address, options.SDR)
	options.SDR.turn.note(err)
	if err != nil {
		return nil, kiwiUnreachable.after(err)
	}
	return port, nil
}

func connectKiwi(ctx context.Context, address *url.URL, settings *SDR) (*kiwiPort, error) {
	ctx, cancel := context.WithTimeout(ctx, silenceLimit)
	defer cancel()
	conn, err := dialKiwi(ctx, address, settings.Password != "")
	if err != nil {
		return nil, err
	}
	midway := (slices.Min(settings.Frequencies) + slices.Max(settings.Frequencies)) / 2
	port := &kiwiPort{conn: conn, session: newKiwiSession(midway - modem.DefaultCentre), turn: &settings.turn}
	if err := port.logIn(ctx, settings.Password); err != nil {
		_ = conn.CloseNow()
		return nil, err
	}
	return port, nil
}

type kiwiPort struct {
	conn    *websocket.Conn
	session *kiwiSession
	turn    *kiwiTurn
	rate    int
	report  atomic.Pointer[Report]
	spoke   time.Time // when a keep-alive was last sent
}

// logIn returns at the first sound, since the server may refuse us at any step before that.
func (p *kiwiPort) logIn(ctx context.Context, password string) error {
	// A failure to send shows in the next read, after any refusal that came before it.
	_ = p.conn.Write(ctx, websocket.MessageText, []byte(kiwiLogin(password)))
	for !p.session.sounding {
		message, err := p.read(ctx)
		if err != nil {
			return kiwiFull.after(fmt.Errorf("%w; the KiwiSDR sent no sound, so it may be full, or its owner may not allow programs", err))
		}
		if _, err := p.answer(ctx, message); err != nil {
			return kiwiFull.after(err)
		}
	}
	p.rate = int(math.Round(p.session.rate)) // which is out by at most 42 ppm, and the receiver follows far more
	return nil
}

func (p *kiwiPort) read(ctx context.Context) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, silenceLimit)
	defer cancel()
	_, message, err := p.conn.Read(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("the KiwiSDR has sent nothing for %v", silenceLimit)
	} else if err != nil {
		return nil, errors.New("the KiwiSDR has closed the connection")
	}
	return message, nil
}

// answer replies to a message, and returns any samples that it had.
func (p *kiwiPort) answer(ctx context.Context, message []byte) ([]float32, error) {
	const keepAliveEvery = time.Second
	ctx, cancel := context.WithTimeout(ctx, silenceLimit)
	defer cancel()
	samples, replies, err := p.session.take(message)
	if time.Since(p.spoke) >= keepAliveEvery && p.session.rate != 0 {
		replies, p.spoke = append(replies, "SET keepalive"), time.Now()
	}
	for _, reply := range replies {
		_ = p.conn.Write(ctx, websocket.MessageText, []byte(reply)) // as in logIn
	}
	p.report.Store(new(p.session.report()))
	return samples, err
}

func (p *kiwiPort) Rate() int { return p.rate }

func (p *kiwiPort) Findings() Findings { return Findings{Frequency: p.session.dial} }

func (p *kiwiPort) Report() Report { return *p.report.Load() }

func (p *kiwiPort) Run(ctx context.Context, process func(in, out []float32)) error {
	err := p.listen(ctx, process)
	if ctx.Err() != nil {
		return nil //nolint:nilerr // being stopped is no failure
	}
	p.turn.note(err)
	return kiwiUnreachable.after(err)
}

// listen returns only with an error.
func (p *kiwiPort) listen(ctx context.Context, process func(in, out []float32)) error {
	var out []float32
	for lastSound := time.Now(); time.Since(lastSound) < silenceLimit; {
		message, err := p.read(ctx)
		if err != nil {
			return err
		}
		in, err := p.answer(ctx, message)
		switch {
		case err != nil:
			return err
		case math.Abs(p.session.rate-float64(p.rate)) > 2: // the rate drifts by a fraction of a hertz
			return errors.New("the KiwiSDR has changed its sample rate")
		case len(in) > 0:
			out = slices.Grow(out[:0], len(in))[:len(in)]
			process(in, out)
			lastSound = time.Now()
		}
	}
	return fmt.Errorf("the KiwiSDR has sent no sound for %v", silenceLimit)
}

func (p *kiwiPort) Close() error {
	_ = p.conn.CloseNow() // the server may have closed it first
	return nil
}
