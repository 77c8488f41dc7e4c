package audio

// Samples in bare datagrams with no header, as GQRX and SDR++ send them.

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync/atomic"
	"time"
)

type udpSource struct{}

func udpAddress(target string) (string, error) {
	address, err := withDefaults(target, "127.0.0.1", "7355")
	if err != nil {
		return "", fmt.Errorf("%q is not an address to listen on, since %w: write it as udp:127.0.0.1:7355", target, err)
	}
	if host, _, _ := net.SplitHostPort(address); net.ParseIP(host).IsMulticast() {
		return "", fmt.Errorf("%s is a multicast group, which udp: does not join: for ka9q-radio, use an exec: source that runs its pcmrecord", host)
	}
	return address, nil
}

func (udpSource) check(target string) error {
	_, err := udpAddress(target)
	return err
}

func (udpSource) traits(string) Traits { return Traits{Reconnects: true, IQ: true, Streams: true} }

func (udpSource) open(ctx context.Context, target string, options Options) (Port, error) {
	const socketBuffer = 4 << 20 // bytes; the system may give fewer
	address, err := udpAddress(target)
	if err != nil {
		return nil, wrongSetup{err}
	}
	port := &udpPort{rate: cmp.Or(options.Rate, DefaultRate), format: signed16, iq: options.IQ != ""}
	if port.iq {
		var raw bool
		if port.format, raw = rawIQ[options.IQ]; !raw || options.Rate == 0 {
			return nil, wrongSetup{errors.New("IQ by UDP has no header: name its form (u8, s16 or f32) and give its rate")}
		}
	}
	conn, err := new(net.ListenConfig).ListenPacket(ctx, "udp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on UDP %s (%w): give an address of this computer, such as 127.0.0.1 or 0.0.0.0, and a port that no other program is using",
			address, withoutAddresses(err))
	}
	port.UDPConn = conn.(*net.UDPConn)
	_ = port.SetReadBuffer(socketBuffer)
	return port, nil
}

type udpPort struct {
	*net.UDPConn
	rate   int
	format sampleFormat
	iq     bool

	sender atomic.Pointer[string] // the latest one's IP address
	gaps   atomic.Int64
	ragged atomic.Bool // the latest datagram ended in mid-sample
}

func (p *udpPort) Rate() int { return p.rate }

func (p *udpPort) Findings() Findings { return Findings{IQ: p.iq} }

func (p *udpPort) Report() Report {
	report := Report{Source: "UDP on " + p.LocalAddr().String(), Gaps: p.gaps.Load()}
	if sender := p.sender.Load(); sender == nil {
		report.Advice = "have GQRX or SDR++ send its audio to UDP " + p.LocalAddr().String()
	} else {
		report.Source += " from " + *sender
	}
	if p.ragged.Load() {
		report.Advice = "the datagrams do not hold whole samples: check the sender's format"
	}
	return report
}

func (p *udpPort) Run(ctx context.Context, process func(in, out []float32)) error {
	const mostWaiting = 4096 // datagrams: 43 s of GQRX's
	defer context.AfterFunc(ctx, func() { _ = p.Close() })()
	datagrams := make(chan datagram, mostWaiting)
	var err error
	go func() {
		defer close(datagrams)
		err = p.receive(datagrams)
	}()
	var in, out []float32
	pass := func(next datagram) {
		count := len(next.samples) / p.format.size
		in, out = slices.Grow(in[:0], count)[:count], slices.Grow(out[:0], count)[:count]
		p.format.decode(in, next.samples)
		process(in, out)
	}
	fillGaps(datagrams, pass, func(lost time.Duration) { p.giveSilence(lost, process) })
	if ctx.Err() != nil {
		return nil
	}
	return err
}

// frameValues is the values in one sample: two for IQ.
func (p *udpPort) frameValues() int {
	if p.iq {
		return 2
	}
	return 1
}

func (p *udpPort) giveSilence(length time.Duration, process func(in, out []float32)) {
	const pieceSize = 4096 // values
	in, out := make([]float32, pieceSize), make([]float32, pieceSize)
	for left := int(length.Seconds()*float64(p.rate)) * p.frameValues(); left > 0; left -= pieceSize {
		process(in[:min(left, pieceSize)], out[:min(left, pieceSize)])
	}
}

// receive empties the socket apart from the decoding, since the system drops what finds no room there.
func (p *udpPort) receive(datagrams chan<- datagram) error {
	const largest = 1 << 16 // bytes
	frameSize := p.format.size * p.frameValues()
	buffer := make([]byte, largest)
	var last time.Time
	for dropping := false; ; {
		size, from, err := p.ReadFromUDPAddrPort(buffer)
		if err != nil {
			return fmt.Errorf("the UDP socket has failed: %w", withoutAddresses(err))
		}
		// Each datagram starts afresh, so a stray one cannot put the later ones out of step.
		p.ragged.Store(size%frameSize != 0)
		if size -= size % frameSize; size == 0 {
			continue
		}
		if !last.IsZero() && time.Since(last) > shortestGap {
			p.gaps.Add(1)
		}
		last = time.Now()
		p.sender.Store(new(from.Addr().Unmap().String()))
		lasts := time.Duration(size/frameSize) * time.Second / time.Duration(p.rate)
		select {
		case datagrams <- datagram{bytes.Clone(buffer[:size]), lasts, last}:
			dropping = false
		default:
			if !dropping {
				p.gaps.Add(1)
			}
			dropping = true
		}
	}
}

func (p *udpPort) Close() error { return closeOnce(p.UDPConn) }
