// Package sdk is for writing Sitorgate plugins in Go. Fill in the hooks that you
// want and call Serve.
package sdk

import (
	"context"
	"io"
	"os"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// A Message is a text that reached the station.
type Message = pluginv1.Message

// A Plugin is a set of hooks. Any may be nil. Hooks can run at the same time as
// one another, and should return when their ctx ends.
type Plugin struct {
	// Start runs first. It may still fill in other hooks. An error keeps the station from starting.
	Start func(ctx context.Context, station *Station) error

	// OnMessage may change the message's Subject, Text and Tags.
	OnMessage func(ctx context.Context, station *Station, message *Message) (Verdict, error)
}

// A Verdict is a hook's decision on what it was shown.
type Verdict bool

// The verdicts.
const (
	Keep Verdict = false
	Drop Verdict = true
)

// Serve runs the plugin until the station stops it or dies.
func Serve(p *Plugin) {
	if os.Getenv(pluginv1.CookieKey) != "" {
		// The station holds our standard input open for as long as it lives.
		go func() {
			_, _ = io.Copy(io.Discard, os.Stdin)
			os.Exit(0)
		}()
	}
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: plugin.HandshakeConfig{
			ProtocolVersion: pluginv1.Version, MagicCookieKey: pluginv1.CookieKey, MagicCookieValue: pluginv1.CookieValue,
		},
		Plugins:    plugin.PluginSet{pluginv1.PluginName: registrar{hooks: &server{plugin: p}}},
		GRPCServer: plugin.DefaultGRPCServer,
		Logger:     hclog.New(&hclog.LoggerOptions{Level: hclog.Error}),
	})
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
