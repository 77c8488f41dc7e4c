package audio

// The client of rtl_tcp. The server sends a greeting of 12 bytes, and then unsigned 8-bit IQ for ever.

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"slices"
	"sync/atomic"
	"time"
)

type rtlSource struct{}

func rtlAddress(target string) (string, error) {
	address, err := withDefaults(target, "127.0.0.1", "1234")
	if err != nil {
		err = fmt.Errorf("%q is not the address of an rtl_tcp server, since %w: write it as rtl_tcp:127.0.0.1:1234", target, err)
	}
	return address, err
}

func (rtlSource) check(target string) error {
	_, err := rtlAddress(target)
	return err
}

func (rtlSource) traits(string) Traits {
	return Traits{Reconnects: true, IQ: true, Streams: true, Tunes: true}
}

func (rtlSource) checkTuning(options Options) error {
	if options.IQ != "" && options.IQ != "u8" {
		return fmt.Errorf("rtl_tcp gives IQ as u8 and not %s: leave out --iq, or iq in the config file", options.IQ)
	}
	_, err := options.SDR.middle()
	return cmp.Or(err, checkRTLRate(cmp.Or(options.Rate, rtlRate)))
}

func (s rtlSource) open(ctx context.Context, target string, options Options) (Port, error) {
	const patience = 5 * time.Second
	address, err := rtlAddress(target)
	if err = cmp.Or(err, s.checkTuning(options)); err != nil {
		return nil, wrongSetup{err}
	}
	conn, err := (&net.Dialer{Timeout: patience}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot reach rtl_tcp at %s (%w): plug the dongle in and start `rtl_tcp`; on another computer it needs `-a 0.0.0.0`",
			address, withoutAddresses(err))
	}
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	port := &rtlPort{Conn: conn, rate: cmp.Or(options.Rate, rtlRate)}
	port.middle, _ = options.SDR.middle() // checkTuning has passed
	if err := errors.Join(conn.SetDeadline(time.Now().Add(patience)), port.setUp(options.SDR)); err != nil {
		_ = conn.Close()
		return nil, fmt.Errorf("the server at %s %w", address, err)
	}
	return port, nil
}

type rtlPort struct {
	net.Conn
	rate        int
	middle      float64
	description string
	faint       atomic.Bool
	gaps        atomic.Int64
}

func (p *rtlPort) setUp(settings *SDR) error {
	var greeting struct {
		Magic     [4]byte
		Tuner     rtlTuner
		GainSteps uint32
	}
	switch err := binary.Read(p.Conn, binary.BigEndian, &greeting); {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return errors.New("sent no greeting: rtl_tcp serves one client at a time, so stop any other that is using it, or check the port")
	case err != nil:
		return fmt.Errorf("closed the connection (%w): see what rtl_tcp has printed", withoutAddresses(err))
	case string(greeting.Magic[:]) != "RTL0":
		return errors.New("is not rtl_tcp: check the port, which is usually 1234")
	}
	var commands []rtlCommand
	commands, p.description = settings.commands(greeting.Tuner, p.middle, p.rate)
	if err := binary.Write(p.Conn, binary.BigEndian, commands); err != nil {
		return fmt.Errorf("did not accept the tuning commands: %w", withoutAddresses(err))
	}
	return nil
}

func (p *rtlPort) Rate() int { return p.rate }

func (p *rtlPort) Findings() Findings { return Findings{IQ: true, Frequency: p.middle} }

func (p *rtlPort) Report() Report {
	report := Report{Source: p.description, Gaps: p.gaps.Load()}
	if p.faint.Load() {
		report.Advice = "the dongle's samples hardly vary, so it is not even hearing the band's noise: check the antenna, the gain and direct sampling"
	}
	return report
}

func (p *rtlPort) Run(ctx context.Context, process func(in, out []float32)) error {
	const heldUp = 2 * time.Second // the server itself holds half a second
	defer context.AfterFunc(ctx, func() { _ = p.Close() })()
	decoder := newPCMDecoder(p.Conn, unsigned8, 2)
	stale := 2 * (p.rate / 2) // values: the pairs of half a second, which may be from before the tuning
	var out []float32
	for {
		_ = p.SetReadDeadline(time.Now().Add(silenceLimit)) // if it is closed, the read says so
		asked := time.Now()
		in, err := decoder.frames()
		if err == nil && time.Since(asked) > heldUp {
			p.gaps.Add(1)
		}
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, os.ErrDeadlineExceeded):
			return fmt.Errorf("rtl_tcp has sent nothing for %v: check the dongle and the network", silenceLimit)
		case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
			return errors.New("rtl_tcp has closed the connection")
		case err != nil:
			return fmt.Errorf("the connection to rtl_tcp has failed: %w", withoutAddresses(err))
		}
		skipped := min(stale, len(in))
		stale -= skipped
		if in = in[skipped:]; len(in) > 0 {
			p.noteLevel(in)
			out = slices.Grow(out[:0], len(in))[:len(in)]
			process(in, out)
		}
	}
}

func (p *rtlPort) Close() error { return closeOnce(p.Conn) }

// noteLevel looks for samples that span so few of the 256 steps that rounding, and not the band's noise, limits what is heard.
func (p *rtlPort) noteLevel(samples []float32) {
	const looked, fewestSteps, step = 1024, 3, 1.0 / 128
	if len(samples) >= looked {
		span := slices.Max(samples[:looked]) - slices.Min(samples[:looked])
		p.faint.Store(math.Round(float64(span)/step) < fewestSteps)
	}
}
