// Package itelex speaks the protocol of the i-Telex teleprinter network. A packet is
// a type, a length and that many bytes.
package itelex

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"math/bits"
	"net"
	"os"
	"strings"
	"sync"
	"time"
)

const (
	directDial  = 1
	baudotData  = 2
	end         = 3
	reject      = 4
	acknowledge = 6 // how many codes have been printed, modulo 256
	version     = 7

	protocolVersion = 1
	// Piece is how many codes we put in a packet. Two pieces may be unprinted.
	Piece = 20
	// MostCodes is what a packet may hold.
	MostCodes = 50
	// patience covers a motor's start, and a machine's own greeting.
	patience = 45 * time.Second
)

// A Refusal is the far end's reason for not taking a call, such as "OCC".
type Refusal string

var meanings = map[Refusal]string{
	"ABS": "it is switched off",
	"DER": "its motor did not start",
	"NA":  "it has no such extension, or bars us",
	"NC":  "it has no free circuit",
	"OCC": "it is busy",
}

// IsKnown reports whether the protocol has such a reason.
func (r Refusal) IsKnown() bool { return meanings[r] != "" }

func (r Refusal) Error() string {
	if r.IsKnown() {
		return "the teleprinter answered " + string(r) + ": " + meanings[r]
	}
	return "the teleprinter answered " + string(r)
}

// A Conn is a call. It carries five-unit codes, with unit 1 as the lowest bit.
type Conn struct {
	conn    net.Conn
	packets *bufio.Reader
	called  bool
	ended   chan struct{}
	ending  sync.Once
	news    chan struct{} // of printed

	// For the reader alone.
	dialled bool
	piTelex bool
	early   []byte // what the caller typed in place of dialling

	mutex     sync.Mutex
	failure   error
	received  byte
	sent      int
	unprinted int
	ready     bool // it has acknowledged, so its motor runs
}

// Call starts a call on a connection that we have made.
func Call(conn net.Conn, extension byte) *Conn {
	c := newConn(conn, false)
	c.dialled = true
	c.send(version, protocolVersion)
	c.send(directDial, extension)
	go c.keepAcknowledging()
	return c
}

// Answer takes a call. It acknowledges nothing until the caller has dialled, since that starts a motor.
func Answer(conn net.Conn) *Conn { return newConn(conn, true) }

func newConn(conn net.Conn, called bool) *Conn {
	return &Conn{conn: conn, packets: bufio.NewReader(conn), called: called, ended: make(chan struct{}), news: make(chan struct{}, 1)}
}

// send leaves a failure for Read to find: a far end that has closed may have given its reason first.
func (c *Conn) send(kind byte, content ...byte) {
	_ = c.conn.SetWriteDeadline(time.Now().Add(patience))
	_, err := c.conn.Write(append([]byte{kind, byte(len(content))}, content...))
	if errors.Is(err, os.ErrDeadlineExceeded) {
		_ = c.conn.Close()
	}
}

func (c *Conn) acknowledge(more int) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.received += byte(more)
	c.send(acknowledge, c.received)
}

// keepAcknowledging is also the heartbeat.
func (c *Conn) keepAcknowledging() {
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	for {
		select {
		case <-tick.C:
			c.acknowledge(0)
		case <-c.ended:
			return
		}
	}
}

// reversed swaps the bit order: i-Telex has unit 1 as the highest of five bits.
func reversed(codes []byte) []byte {
	swapped := make([]byte, len(codes))
	for i, units := range codes {
		swapped[i] = bits.Reverse8(units) >> 3
	}
	return swapped
}

// AwaitDialling returns once the caller has dialled, typed or said that its motor runs. One that only tests the port does none of these.
func (c *Conn) AwaitDialling() (err error) {
	defer time.AfterFunc(patience, func() { _ = c.conn.Close() }).Stop()
	for !c.dialled && err == nil {
		c.early, err = c.takePacket()
	}
	return err
}

// ReadCodes returns the next codes, or io.EOF after the call's end. The Await methods work only while it is being called.
func (c *Conn) ReadCodes() (codes []byte, err error) {
	codes, c.early = c.early, nil
	for len(codes) == 0 && err == nil {
		codes, err = c.takePacket()
	}
	return codes, err
}

// takePacket acts on one packet, and returns its codes if it has any.
func (c *Conn) takePacket() ([]byte, error) {
	kind, content, err := c.readPacket()
	if err != nil {
		return nil, c.fail(err)
	}
	if !c.dialled && (kind == directDial || kind == baudotData || kind == acknowledge) {
		c.dialled = true
		go c.keepAcknowledging()
	}
	switch {
	case kind == baudotData:
		c.acknowledge(len(content))
		return reversed(content), nil
	case kind == end:
		return nil, c.fail(io.EOF)
	case kind == reject:
		return nil, c.fail(refusalOf(content))
	case kind == acknowledge && len(content) == 1:
		c.notePrinted(content[0])
	case kind == version:
		// The program's name follows the number: piTelex gives "pi003a".
		c.piTelex = len(content) > 0 && strings.HasPrefix(string(content[1:]), "pi")
		if c.called {
			c.send(version, protocolVersion)
		}
	case kind == directDial:
		c.acknowledge(0)
	}
	return nil, nil
}

// IsPiTelex reports whether the far end has named itself so. Only the reader may ask.
func (c *Conn) IsPiTelex() bool { return c.piTelex }

func refusalOf(content []byte) Refusal {
	return Refusal(strings.Map(func(r rune) rune {
		if r < 'A' || r > 'Z' {
			return -1
		}
		return r
	}, strings.ToUpper(string(content))))
}

func (c *Conn) readPacket() (kind byte, content []byte, err error) {
	const longestSilence = 5 * time.Minute
	_ = c.conn.SetReadDeadline(time.Now().Add(longestSilence))
	var head [2]byte
	if _, err := io.ReadFull(c.packets, head[:]); err != nil {
		return 0, nil, err
	}
	if head[0] >= ' ' || head[0] == '\r' || head[0] == '\n' {
		return 0, nil, errors.New("the far end sends plain text, not i-Telex packets")
	}
	content = make([]byte, head[1])
	_, err = io.ReadFull(c.packets, content)
	return head[0], content, err
}

func (c *Conn) notePrinted(count byte) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	// A machine that prints a greeting counts up to zero meanwhile: piTelex starts at -24.
	c.unprinted, c.ready = int(byte(c.sent)-count), true
	select {
	case c.news <- struct{}{}:
	default:
	}
}

func (c *Conn) fail(err error) error {
	c.ending.Do(func() {
		c.failure = err
		close(c.ended)
	})
	return c.failure
}

// Ended returns why the call is over, or nil.
func (c *Conn) Ended() error {
	select {
	case <-c.ended:
		return c.failure
	default:
		return nil
	}
}

// Printed returns how many codes the far end has said that it printed, as far as ReadCodes has read.
func (c *Conn) Printed() int {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return max(0, c.sent-c.unprinted)
}

// AwaitRoom returns once the far end can take another Piece.
func (c *Conn) AwaitRoom(ctx context.Context) error { return c.awaitPrinter(ctx, Piece) }

// AwaitPrinted returns once the far end's motor runs, and it has printed all that it was sent.
func (c *Conn) AwaitPrinted(ctx context.Context) error { return c.awaitPrinter(ctx, 0) }

// awaitPrinter returns once no more than most codes are unprinted. One goroutine at a time may call it.
func (c *Conn) awaitPrinter(ctx context.Context, most int) error {
	stalled := time.NewTimer(patience)
	defer stalled.Stop()
	for last := -1; ; {
		over := cmp.Or(c.Ended(), ctx.Err())
		c.mutex.Lock()
		unprinted, ready := c.unprinted, c.ready
		c.mutex.Unlock()
		switch {
		case ready && unprinted <= most:
			return nil
		case over != nil:
			return cmp.Or(c.Ended(), over)
		case unprinted != last:
			last = unprinted
			stalled.Reset(patience)
		}
		select {
		case <-c.news:
		case <-c.ended:
		case <-ctx.Done():
		case <-stalled.C:
			if !ready {
				return errors.New("the teleprinter took the connection, but never said that its motor runs")
			}
			return errors.New("the teleprinter has stopped printing")
		}
	}
}

// Send sends one packet.
func (c *Conn) Send(codes []byte) error {
	c.mutex.Lock()
	c.sent += len(codes)
	c.unprinted += len(codes)
	c.mutex.Unlock()
	c.send(baudotData, reversed(codes)...)
	return nil
}

// Close ends the call.
func (c *Conn) Close() error {
	_ = c.conn.SetWriteDeadline(time.Now().Add(time.Second))
	_, _ = c.conn.Write([]byte{end, 0})
	_ = c.fail(net.ErrClosed)
	return c.conn.Close()
}
