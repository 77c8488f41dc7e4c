package plugins

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
	"time"

	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc/connectivity"

	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/internal/textfile"
	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// attachedTimeout leaves time to think at a breakpoint.
const attachedTimeout = time.Hour

// listeningAt reads the handshake line that a plugin has left in a file, and tries its address.
func listeningAt(ctx context.Context, file string) (net.Addr, error) {
	const mostBytes = 64 << 10
	const network, address, protocol = 2, 3, 4 // their places in the line
	text, err := textfile.ReadFile(file, mostBytes)
	if err != nil {
		return nil, err
	}
	line, _, _ := strings.Cut(text.Content, "\n")
	parts := strings.Split(line, "|")
	if len(parts) <= protocol {
		return nil, fmt.Errorf("%s does not start with a line such as 1|1|unix|PATH|grpc", file)
	}
	conn, err := (&net.Dialer{Timeout: pingTimeout}).DialContext(ctx, parts[network], parts[address])
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	return conn.RemoteAddr(), nil
}

func findAttached(ctx context.Context, file string) (net.Addr, error) {
	address, err := listeningAt(ctx, file)
	if err != nil {
		return nil, fmt.Errorf("there is no plugin to attach to (%w): start it first, with %s=%s in its environment", err, pluginv1.AttachKey, file)
	}
	return address, nil
}

// attachTo makes go-plugin connect to a program that is already running, as one under a debugger is.
func (c *child) attachTo(ctx context.Context, file string, settings *plugin.ClientConfig) error {
	address, err := findAttached(ctx, file)
	if err != nil {
		return err
	}
	if c.process.socketFolder, err = os.MkdirTemp("", "plugin-dir"); err != nil {
		return err
	}
	settings.RunnerFunc = nil
	settings.Reattach = &plugin.ReattachConfig{
		Protocol: plugin.ProtocolGRPC, ProtocolVersion: pluginv1.Version, Addr: address,
		Test:         true, // go-plugin then leaves it running
		ReattachFunc: func() (runner.AttachedRunner, error) { return c.process, nil },
	}
	return nil
}

// followConnection takes an attached plugin for gone when its connection is. The health checks keep that from going idle.
func (c *child) followConnection() {
	c.conn.WaitForStateChange(context.Background(), connectivity.Ready)
	c.process.end(errors.New("the connection to the attached plugin was closed"))
}

// detach leaves an attached plugin running.
func (c *child) detach() {
	if c.conn != nil {
		_ = c.conn.Close()
	}
	c.process.end(nil)
}

// awaitPlugin waits quietly for an attached plugin to be started again, or for a reload.
func (p *Plugin) awaitPlugin(changed <-chan struct{}) {
	const lookEvery = 200 * time.Millisecond
	for file := p.currentConfig().Attach; file != "" && pause.For(p.lifetime, lookEvery); {
		if _, err := listeningAt(p.lifetime, file); err == nil {
			return
		}
		select {
		case <-changed:
			return
		default:
		}
	}
}
