package telex

import (
	"context"
	"errors"
	"net"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/sitorgate/sitorgate/internal/pause"
)

const knowsDelivery = true

// awaitDelivery waits until the far end's system has acknowledged every byte. A write
// alone succeeds even to a client that has left.
func awaitDelivery(ctx context.Context, conn net.Conn) error {
	socket, ok := conn.(syscall.Conn)
	if !ok {
		return nil
	}
	raw, err := socket.SyscallConn()
	backoff := pause.Backoff{First: 200 * time.Microsecond, Longest: tick}
	for looks := 1; err == nil; looks++ {
		var unacknowledged int
		var state *unix.TCPInfo
		var sizeErr, stateErr error
		err = errors.Join(raw.Control(func(fd uintptr) {
			state, stateErr = unix.GetsockoptTCPInfo(int(fd), unix.IPPROTO_TCP, unix.TCP_INFO)
			unacknowledged, sizeErr = unix.IoctlGetInt(int(fd), unix.SIOCOUTQ)
		}), sizeErr, stateErr)
		switch {
		case err != nil:
		case unacknowledged == 0:
			return nil
		case state.State == unix.BPF_TCP_CLOSE:
			err = errors.New("the subscriber has left")
		case !pause.For(ctx, backoff.After(looks)):
			err = errors.New("the line was cut")
		}
	}
	return err
}

// longestRoundTrip bounds a connection's as RFC 6298 does, with a margin for the programs at its ends. It is zero if unknown.
func longestRoundTrip(conn net.Conn) (longest time.Duration) {
	const margin = 100 * time.Millisecond
	socket, ok := conn.(syscall.Conn)
	if !ok {
		return 0
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return 0
	}
	_ = raw.Control(func(fd uintptr) {
		if state, err := unix.GetsockoptTCPInfo(int(fd), unix.IPPROTO_TCP, unix.TCP_INFO); err == nil {
			longest = time.Duration(state.Rtt+4*state.Rttvar)*time.Microsecond + margin
		}
	})
	return longest
}
