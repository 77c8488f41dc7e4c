package position

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net"

	"go.bug.st/serial"
)

// A stream is closed when its context ends, which is the only way to cut short a read of a serial port.
type stream struct {
	io.ReadCloser
	release func() bool
}

func streamOf(ctx context.Context, source io.ReadCloser) stream {
	return stream{source, context.AfterFunc(ctx, func() { _ = source.Close() })}
}

func (s stream) Close() error {
	if !s.release() {
		return nil // the context has closed it
	}
	return s.ReadCloser.Close()
}

// dial leaves TCP's keep-alive on, which finds a server that has lost its power.
func dial(ctx context.Context, address string) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: connectLimit}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, errNoConnection(err)
	}
	return conn, nil
}

func errNoConnection(cause error) error {
	return fmt.Errorf("cannot connect: %w; check `source`, and that the server is running", cause)
}

func listenUDP(address string) (io.ReadCloser, error) {
	local, err := net.ResolveUDPAddr("udp", address)
	if err != nil {
		return nil, err
	}
	socket, err := net.ListenUDP("udp", local)
	if err != nil {
		return nil, fmt.Errorf("%w; give an address of this machine, and a port that no other program is using", err)
	}
	return socket, nil
}

func openSerial(device string, baud int) (io.ReadCloser, error) {
	const standardBaud = 4800
	port, err := serial.Open(device, &serial.Mode{BaudRate: cmp.Or(baud, standardBaud)})
	if err != nil {
		return nil, fmt.Errorf("cannot open it: %w; check that it is plugged in, that this user may use it, and that gpsd is not using it", err)
	}
	return port, nil
}
