package sdk

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/hashicorp/go-plugin"
)

// serveAttachable serves until it is interrupted, and leaves its address in a file for a station to attach to.
func serveAttachable(config *plugin.ServeConfig, file string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	listening, closed := make(chan *plugin.ReattachConfig, 1), make(chan struct{})
	config.Test = &plugin.ServeTestConfig{Context: ctx, ReattachConfigCh: listening, CloseCh: closed}
	go plugin.Serve(config)
	select {
	case <-closed:
		return errors.New("the plugin cannot listen for a station")
	case r := <-listening:
		handshake := fmt.Sprintf("%d|%d|%s|%s|%s\n", plugin.CoreProtocolVersion, r.ProtocolVersion, r.Addr.Network(), r.Addr, r.Protocol)
		if err := os.WriteFile(file, []byte(handshake), 0o600); err != nil {
			return err
		}
	}
	fmt.Fprintf(os.Stderr, "Waiting for a station whose [[plugin]] has attach = %q\n", file)
	<-closed
	return nil
}
