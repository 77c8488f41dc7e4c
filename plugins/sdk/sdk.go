// Package sdk is for writing Sitorgate plugins in Go. Fill in the hooks that you
// want and call Serve.
package sdk

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// The types that hooks are given. To see the fields of one, such as Delivery, run
//
//	go doc github.com/sitorgate/sitorgate/plugins/protocol/v1.Delivery
type (
	// A Message is a text that reached the station.
	Message = pluginv1.Message
	// A Call is one that the station has answered.
	Call = pluginv1.LinkInfo
	// A LogEntry is a line of the station's log.
	LogEntry = pluginv1.LogEntry
	// A Delivery is a text on its way to one address.
	Delivery = pluginv1.Delivery
)

// A Plugin is a set of hooks. Any may be nil. Hooks can run at the same time as
// one another, and should return when their ctx ends. An error is logged, and the
// station goes on as if there were no such hook.
type Plugin struct {
	// Load runs first, and may still fill in other hooks. An error keeps the station from starting.
	Load func(ctx context.Context, station *Station) error
	// OnStart runs once every extension has loaded, and after each restart of this one.
	OnStart func(ctx context.Context, station *Station) error
	OnStop  func(ctx context.Context, station *Station) error

	// OnCall returns Drop to hang up on a caller.
	OnCall func(ctx context.Context, station *Station, call *Call) (Verdict, error)
	// OnLink talks to a caller. When it returns, the link is ended; ErrPass leaves it to the next extension.
	OnLink func(ctx context.Context, station *Station, link *Link) error
	// OnMessage may change the message's Subject, Text and Tags. It also gets what the plugin itself submits, whose Source is the plugin's name.
	OnMessage func(ctx context.Context, station *Station, message *Message) (Verdict, error)
	// OnRoute gets the addresses that a message is going to so far, and returns those it should go to.
	OnRoute func(ctx context.Context, station *Station, message *Message, to []string) ([]string, error)
	// OnLog may change the entry's Text and Fields.
	OnLog func(ctx context.Context, station *Station, entry *LogEntry) (Verdict, error)

	// Bridges carry deliveries, by the scheme of their address.
	Bridges map[string]Bridge
}

// A Bridge returns nil once a delivery is safely with the far end. After an error
// it is tried again later, unless the error is a Refusal.
type Bridge func(ctx context.Context, station *Station, delivery *Delivery) error

// A Refusal says why a delivery can never be made.
type Refusal string

func (r Refusal) Error() string { return string(r) }

// A Verdict is a hook's decision on what it was shown.
type Verdict bool

// The verdicts.
const (
	Keep Verdict = false
	Drop Verdict = true
)

const runByHand = `This program is a plugin, which a Sitorgate station starts by itself. Add these lines to the
station's config file, and then start the station with "sitorgate run":

  [[plugin]]
  path = %q

To run it by hand, as under a debugger, set SITORGATE_ATTACH: see "Debugging" in the plugin reference.
`

// Serve runs the plugin until the station stops it or dies. Print nothing to standard output before calling it.
//
// To run a plugin by hand, as under a debugger, set SITORGATE_ATTACH to the name of a file,
// and give the same file as attach in its [[plugin]] table.
func Serve(p *Plugin) {
	if os.Getenv(pluginv1.CookieKey) == "" && os.Getenv(pluginv1.AttachKey) == "" {
		fmt.Fprintf(os.Stderr, runByHand, os.Args[0])
		os.Exit(1)
	}
	if os.Getenv(pluginv1.CookieKey) != "" {
		// The station holds our standard input open for as long as it lives.
		go func() {
			_, _ = io.Copy(io.Discard, os.Stdin)
			os.Exit(0)
		}()
	}
	config := &plugin.ServeConfig{
		HandshakeConfig: plugin.HandshakeConfig{
			ProtocolVersion: pluginv1.Version, MagicCookieKey: pluginv1.CookieKey, MagicCookieValue: pluginv1.CookieValue,
		},
		Plugins:    plugin.PluginSet{pluginv1.PluginName: registrar{hooks: NewServer(p)}},
		GRPCServer: plugin.DefaultGRPCServer,
		Logger:     hclog.New(&hclog.LoggerOptions{Level: hclog.Error}),
	}
	file := os.Getenv(pluginv1.AttachKey)
	if file == "" || os.Getenv(pluginv1.CookieKey) != "" {
		plugin.Serve(config)
	} else if err := serveAttachable(config, file); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

type registrar struct {
	plugin.NetRPCUnsupportedPlugin
	plugin.GRPCPlugin // only its server half is ever called
	hooks             pluginv1.HooksServer
}

func (r registrar) GRPCServer(_ *plugin.GRPCBroker, s *grpc.Server) error {
	pluginv1.RegisterHooksServer(s, r.hooks)
	return nil
}
