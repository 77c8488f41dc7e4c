package itelex

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"strconv"
	"time"
)

// An Entry says how to reach a subscriber.
type Entry struct {
	Address   string // host and port
	Extension byte   // as a direct-dial packet has it
	Text      bool   // it takes plain ASCII, not packets
}

// ErrNoSuchNumber means that the directory has no working entry.
var ErrNoSuchNumber = errors.New("the i-Telex directory has no such number")

// ParseExtension reads one or two digits, which name different machines: 5 is not 05.
func ParseExtension(digits string) (byte, error) {
	number, err := strconv.ParseUint(digits, 10, 8)
	switch {
	case digits == "":
		return 0, nil
	case err != nil || len(digits) > 2:
		return 0, fmt.Errorf("%q is not an extension: give one or two digits", digits)
	case len(digits) == 1:
		return byte(101 + (number+9)%10), nil
	}
	return byte(1 + (number+99)%100), nil
}

const (
	peerQuery    = 3
	peerNotFound = 4
	peerReply    = 5
)

// Lookup asks a subscriber server for a number.
func Lookup(ctx context.Context, server string, number uint32) (Entry, error) {
	const limit = 15 * time.Second
	conn, err := (&net.Dialer{Timeout: limit}).DialContext(ctx, "tcp", server)
	if err != nil {
		return Entry{}, err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	_ = conn.SetDeadline(time.Now().Add(limit))
	if _, err := conn.Write(append(binary.LittleEndian.AppendUint32([]byte{peerQuery, 5}, number), protocolVersion)); err != nil {
		return Entry{}, err
	}
	return readEntry(conn)
}

func readEntry(reply io.Reader) (Entry, error) {
	var head [2]byte
	var record struct {
		_         [46]byte // number, name and flags
		Kind      byte
		Host      [40]byte
		IP        [4]byte
		Port      uint16
		Extension byte
	}
	_, err := io.ReadFull(reply, head[:])
	if err == nil && head[0] == peerNotFound {
		return Entry{}, ErrNoSuchNumber
	}
	if err != nil || head[0] != peerReply || binary.Read(reply, binary.LittleEndian, &record) != nil {
		return Entry{}, errors.New("the i-Telex directory gave no readable answer")
	}
	const packetsByName, packetsByIP, textByName, textByIP, packetsByDynamicIP = 1, 2, 3, 4, 5
	host := net.IP(record.IP[:]).String()
	switch record.Kind {
	case packetsByName, textByName:
		name, _, _ := bytes.Cut(record.Host[:], []byte{0})
		host = string(name)
	case packetsByIP, textByIP, packetsByDynamicIP:
	default:
		return Entry{}, ErrNoSuchNumber
	}
	return Entry{net.JoinHostPort(host, strconv.Itoa(int(record.Port))), record.Extension, record.Kind == textByName || record.Kind == textByIP}, nil
}
