// Package itelex speaks the protocol of the i-Telex teleprinter network. A packet is
// a type, a length and that many bytes.
package itelex

import (
	"bufio"
	"context"
	"errors"
	"io"
	"math/bits"
	"net"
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
	// window is the most codes that may be unprinted. A packet may hold 50.
	window = 40
	// patience covers a motor's start, and a machine's own greeting.
	patience = 45 * time.Second
)

// A Refusal is the far end's reason for not taking a call, such as "OCC".
type Refusal string

func (r Refusal) Error() string { return "the teleprinter answered " + string(r) }

// A Conn is a call. It carries five-unit codes, with unit 1 as the lowest bit.
type Conn struct {
	conn    net.Conn
	packets *bufio.Reader
	called  bool
	ended   chan struct{}
	ending  sync.Once
	news    chan struct{} // of printed

	mutex          sync.Mutex
	failure        error
	sent, received byte
	printed        byte
	ready          bool // it has acknowledged, so its motor runs
}

// Call starts a call on a connection that we have made.
func Call(conn net.Conn, extension byte) *Conn {
	c := newConn(conn, false)
	c.send(version, protocolVersion)
	c.send(directDial, extension)
	go c.keepAcknowledging()
	return c
}

// Answer takes a call.
func Answer(conn net.Conn) *Conn {
	c := newConn(conn, true)
	go c.keepAcknowledging()
	return c
}

func newConn(conn net.Conn, called bool) *Conn {
	return &Conn{conn: conn, packets: bufio.NewReader(conn), called: called, ended: make(chan struct{}), news: make(chan struct{}, 1)}
}

// send leaves a failure for Read to find.
func (c *Conn) send(kind byte, content ...byte) {
	_ = c.conn.SetWriteDeadline(time.Now().Add(patience))
	if _, err := c.conn.Write(append([]byte{kind, byte(len(content))}, content...)); err != nil {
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

// ReadCodes returns the next codes, or io.EOF after the call's end. WriteCodes works only while it is being called.
func (c *Conn) ReadCodes() ([]byte, error) {
	for {
		kind, content, err := c.readPacket()
		switch {
		case err != nil:
			return nil, c.fail(err)
		case kind == baudotData && len(content) > 0:
			c.acknowledge(len(content))
			return reversed(content), nil
		case kind == end:
			return nil, c.fail(io.EOF)
		case kind == reject:
			return nil, c.fail(refusalOf(content))
		case kind == acknowledge && len(content) == 1:
			c.notePrinted(content[0])
		case kind == version && c.called:
			c.send(version, protocolVersion)
		case kind == directDial:
			c.acknowledge(0)
		}
	}
}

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
	c.printed, c.ready = count, true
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

// awaitPrinter returns once no more than most codes are unprinted.
func (c *Conn) awaitPrinter(ctx context.Context, most byte) error {
	stalled := time.NewTimer(patience)
	defer stalled.Stop()
	for last, over := -1, false; ; {
		c.mutex.Lock()
		unprinted, ready := c.sent-c.printed, c.ready
		c.mutex.Unlock()
		switch {
		case ready && unprinted <= most:
			return nil
		case over:
			return c.failure
		case int(unprinted) != last:
			last = int(unprinted)
			stalled.Reset(patience)
		}
		select {
		case <-c.news:
		case <-c.ended:
			over = true
		case <-ctx.Done():
			return ctx.Err()
		case <-stalled.C:
			return errors.New("the teleprinter has stopped printing")
		}
	}
}

// WriteCodes returns once the far end says that it has printed them all. With none, it
// waits for the call to be taken. One goroutine at a time may call it.
func (c *Conn) WriteCodes(ctx context.Context, codes []byte) error {
	for len(codes) > 0 {
		if err := c.awaitPrinter(ctx, window/2); err != nil {
			return err
		}
		piece := codes[:min(len(codes), window/2)]
		c.mutex.Lock()
		c.sent += byte(len(piece))
		c.mutex.Unlock()
		c.send(baudotData, reversed(piece)...)
		codes = codes[len(piece):]
	}
	return c.awaitPrinter(ctx, 0)
}

// Close ends the call.
func (c *Conn) Close() error {
	_ = c.conn.SetWriteDeadline(time.Now().Add(time.Second))
	_, _ = c.conn.Write([]byte{end, 0})
	_ = c.fail(net.ErrClosed)
	return c.conn.Close()
}
