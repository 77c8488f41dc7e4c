package plugins

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

const (
	startTimeout = 20 * time.Second
	pingTimeout  = 2 * time.Second
	stopTimeout  = 3 * time.Second
)

// A child is one run of a plugin's program.
type child struct {
	process  *process
	client   *plugin.Client
	conn     *grpc.ClientConn
	hooks    pluginv1.HooksClient
	offers   *pluginv1.StartReply
	callback *grpc.Server
	started  time.Time
	stopOnce sync.Once
}

func (p *Plugin) startChild(ctx context.Context, config Config) (*child, error) {
	c := &child{started: time.Now(), callback: grpc.NewServer(), process: newProcess(config)}
	output := &outputLog{log: p.log, level: slog.LevelInfo}
	c.client = plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig: plugin.HandshakeConfig{
			ProtocolVersion: pluginv1.Version, MagicCookieKey: pluginv1.CookieKey, MagicCookieValue: pluginv1.CookieValue,
		},
		Plugins:          plugin.PluginSet{},
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		SkipHostEnv:      true,
		StartTimeout:     startTimeout,
		Logger:           hclog.NewNullLogger(),
		Stderr:           &outputLog{log: p.log, level: slog.LevelWarn},
		SyncStdout:       output,
		SyncStderr:       output,
		RunnerFunc: func(_ hclog.Logger, template *exec.Cmd, socketFolder string) (runner.Runner, error) {
			c.process.prepare(template.Env, socketFolder)
			return c.process, nil
		},
	})
	if err := c.connect(ctx, config, &callbacks{station: p.station, log: p.log}); err != nil {
		c.stop()
		return nil, err
	}
	return c, nil
}

func (c *child) connect(ctx context.Context, config Config, station pluginv1.StationServer) error {
	protocol, err := c.client.Client()
	if err != nil {
		return c.process.explainStart(err)
	}
	client, ok := protocol.(*plugin.GRPCClient)
	if !ok {
		return errors.New("it does not speak gRPC")
	}
	c.conn, c.hooks = client.Conn, pluginv1.NewHooksClient(client.Conn)

	// The folder is private to this user, and go-plugin removes it.
	socket := filepath.Join(c.process.socketFolder, "station")
	listener, err := new(net.ListenConfig).Listen(ctx, "unix", socket)
	if err != nil {
		return err
	}
	pluginv1.RegisterStationServer(c.callback, station)
	go func() { _ = c.callback.Serve(listener) }()

	ctx, cancel := context.WithTimeout(ctx, max(startTimeout, config.Timeout))
	defer cancel()
	c.offers, err = c.hooks.Start(ctx, &pluginv1.StartRequest{
		StationAddress: "unix:" + filepath.ToSlash(socket), Name: config.Name, Program: config.Program,
	})
	return c.explain(err)
}

func (c *child) has(hook pluginv1.Hook) bool { return slices.Contains(c.offers.GetHooks(), hook) }

// explain turns a gRPC error into the plugin's own words, or what became of it.
func (c *child) explain(err error) error {
	const exitNotice = 500 * time.Millisecond
	switch code := status.Code(err); {
	case err == nil:
		return nil
	case code == codes.DeadlineExceeded:
		return context.DeadlineExceeded
	case code == codes.Unavailable && c.process.exitsWithin(exitNotice):
		return c.process.failure()
	}
	return errors.New(status.Convert(err).Message())
}

// killIfFrozen asks go-plugin's health service, whose own Ping has no deadline.
func (c *child) killIfFrozen() {
	ctx, cancel := context.WithTimeout(context.Background(), pingTimeout)
	defer cancel()
	_, err := grpc_health_v1.NewHealthClient(c.conn).Check(ctx, &grpc_health_v1.HealthCheckRequest{Service: plugin.GRPCServiceName})
	if code := status.Code(err); code == codes.DeadlineExceeded || code == codes.Unavailable {
		c.process.kill(fmt.Errorf("it did not answer a health check within %v, and was killed", pingTimeout))
		c.process.exitsWithin(stopTimeout)
	}
}

func (c *child) stop() {
	c.stopOnce.Do(func() {
		// go-plugin's polite shutdown would wait for ever on a frozen child.
		force := time.AfterFunc(stopTimeout, func() { c.process.kill(nil) })
		defer force.Stop()
		c.client.Kill()
		c.callback.Stop()
		c.process.release()
	})
}
