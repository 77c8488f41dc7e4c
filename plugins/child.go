package plugins

import (
	"cmp"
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

	"github.com/sitorgate/sitorgate/core/station"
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
	offers   *pluginv1.LoadReply
	callback *grpc.Server
	plugin   *Plugin
	timers   timers
	links    links
	calls    sync.WaitGroup // hooks and outgoing calls under way
	started  time.Time
	stopOnce sync.Once
}

func (p *Plugin) startChild(ctx context.Context, config Config) (*child, error) {
	c := &child{plugin: p, started: time.Now(), callback: grpc.NewServer(), process: newProcess(config)}
	if err := verify(config); err != nil {
		return nil, err
	}
	c.timers.init(c)
	// What a child prints may come from its log hook, so the hooks are not shown it.
	output := &outputLog{log: station.Unhooked(p.log), level: slog.LevelInfo}
	settings := &plugin.ClientConfig{
		HandshakeConfig: plugin.HandshakeConfig{
			ProtocolVersion: pluginv1.Version, MagicCookieKey: pluginv1.CookieKey, MagicCookieValue: pluginv1.CookieValue,
		},
		Plugins:          plugin.PluginSet{},
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		SkipHostEnv:      true,
		StartTimeout:     startTimeout,
		Logger:           hclog.NewNullLogger(),
		Stderr:           &outputLog{log: station.Unhooked(p.log), level: slog.LevelWarn},
		SyncStdout:       output,
		SyncStderr:       output,
		RunnerFunc: func(_ hclog.Logger, template *exec.Cmd, socketFolder string) (runner.Runner, error) {
			c.process.prepare(template.Env, socketFolder)
			return c.process, nil
		},
	}
	if c.attached() {
		if err := c.attachTo(ctx, config.Attach, settings); err != nil {
			return nil, err
		}
	}
	c.client = plugin.NewClient(settings)
	if err := c.connect(ctx, config); err != nil {
		c.stop()
		return nil, err
	}
	if c.attached() {
		go c.followConnection()
	}
	return c, nil
}

func (c *child) attached() bool { return c.process.config.Attach != "" }

func (c *child) connect(ctx context.Context, config Config) error {
	protocol, err := c.client.Client()
	if err != nil {
		return c.process.explainStart(err)
	}
	client, ok := protocol.(*plugin.GRPCClient)
	if !ok {
		return errors.New("the plugin does not speak gRPC, which the station requires")
	}
	c.conn, c.hooks = client.Conn, pluginv1.NewHooksClient(client.Conn)

	// The folder is private to this user, and go-plugin removes it.
	socket := filepath.Join(c.process.socketFolder, "station")
	listener, err := new(net.ListenConfig).Listen(ctx, "unix", socket)
	if err != nil {
		return err
	}
	pluginv1.RegisterStationServer(c.callback, &callbacks{child: c, station: c.plugin.station, log: c.plugin.log})
	go func() { _ = c.callback.Serve(listener) }()

	ctx, cancel := context.WithTimeout(ctx, max(startTimeout, config.Timeout))
	defer cancel()
	request := &pluginv1.LoadRequest{
		StationAddress: "unix:" + filepath.ToSlash(socket), Name: config.Name, Program: config.Program,
		Settings: cmp.Or(string(config.Settings), "{}"), Answerback: c.plugin.station.Answerback(),
	}
	for _, id := range c.plugin.station.IDs() {
		request.Ids = append(request.Ids, id.String())
	}
	if c.offers, err = c.hooks.Load(ctx, request); errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return fmt.Errorf("the script or plugin did not finish loading in %v", max(startTimeout, config.Timeout))
	}
	return c.explain(err)
}

// anyHook is for calls that a child gets only because it asked for them some other way.
const anyHook = pluginv1.Hook_HOOK_UNSPECIFIED

func (c *child) has(hook pluginv1.Hook) bool {
	return hook == anyHook || slices.Contains(c.offers.GetHooks(), hook)
}

// call makes one call within a time limit.
func (c *child) call(ctx context.Context, timeout time.Duration, invoke func(context.Context, *child) error) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	err := c.explain(invoke(ctx, c))
	if errors.Is(err, context.DeadlineExceeded) {
		c.killIfFrozen()
		return fmt.Errorf("the script or plugin gave no answer within %v, which is its timeout setting", timeout)
	}
	return err
}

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
	if code := status.Code(err); !c.attached() && (code == codes.DeadlineExceeded || code == codes.Unavailable) {
		c.process.kill(fmt.Errorf("the script or plugin did not answer a health check within %v, and was killed", pingTimeout))
		c.process.exitsWithin(stopTimeout)
	}
}

func (c *child) stop() {
	c.stopOnce.Do(func() {
		c.timers.stop()
		// go-plugin's polite shutdown would wait for ever on a frozen child.
		force := time.AfterFunc(stopTimeout, func() { c.process.kill(nil) })
		defer force.Stop()
		c.client.Kill()
		if c.attached() {
			c.detach()
		}
		c.callback.Stop()
		c.process.release()
	})
}
