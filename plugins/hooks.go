package plugins

import (
	"context"
	"errors"
	"time"

	"google.golang.org/grpc"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// OnMessage implements station.MessageHook.
func (p *Plugin) OnMessage(ctx context.Context, message core.Message) (core.Message, error) {
	var reply *pluginv1.MessageReply
	err := p.call(ctx, pluginv1.Hook_HOOK_MESSAGE, func(ctx context.Context, c *child) (err error) {
		reply, err = c.hooks.OnMessage(ctx, messageToWire(message))
		return err
	})
	if changed := reply.GetChanged(); changed != nil {
		message.Subject, message.Text, message.Tags = changed.GetSubject(), changed.GetText(), changed.GetTags()
	}
	if reply.GetDrop() {
		message.Mark(core.Dropped)
	}
	return message, err
}

// OnStart implements station.LifeHook.
func (p *Plugin) OnStart(ctx context.Context) error { return p.setBegun(true).begin(ctx) }

// OnStop implements station.LifeHook.
func (p *Plugin) OnStop(ctx context.Context) error { return p.setBegun(false).end(ctx) }

func (p *Plugin) setBegun(begun bool) *child {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.begun = begun
	return p.current
}

func (c *child) begin(ctx context.Context) error {
	defer c.timers.start()
	return c.notify(ctx, c.plugin.currentConfig().Timeout, pluginv1.Hook_HOOK_START, c.hooks.OnStart)
}

func (c *child) end(ctx context.Context) error {
	c.timers.stop()
	timeout := c.plugin.currentConfig().Timeout
	if c.attached() {
		timeout = defaultTimeout // a breakpoint must not keep the station from stopping
	}
	return c.notify(ctx, timeout, pluginv1.Hook_HOOK_STOP, c.hooks.OnStop)
}

func (c *child) notify(ctx context.Context, timeout time.Duration, hook pluginv1.Hook, method func(context.Context, *pluginv1.Empty, ...grpc.CallOption) (*pluginv1.Empty, error)) error {
	if !c.has(hook) {
		return nil
	}
	return c.call(ctx, timeout, func(ctx context.Context, _ *child) error {
		_, err := method(ctx, &pluginv1.Empty{})
		return err
	})
}

// OnCall implements station.CallHook.
func (p *Plugin) OnCall(ctx context.Context, call station.LinkInfo) (bool, error) {
	var reply *pluginv1.CallReply
	err := p.call(ctx, pluginv1.Hook_HOOK_CALL, func(ctx context.Context, c *child) (err error) {
		reply, err = c.hooks.OnCall(ctx, linkToWire(call))
		return err
	})
	return !reply.GetRefuse(), err
}

// OnLink implements station.LinkHook.
func (p *Plugin) OnLink(ctx context.Context, dialogue *station.Dialogue) (bool, error) {
	c, err := p.acquire(ctx, pluginv1.Hook_HOOK_LINK)
	if c == nil {
		return false, err
	}
	defer c.calls.Done()
	return c.talk(ctx, dialogue, 0)
}

// OnRoute implements station.RouteHook.
func (p *Plugin) OnRoute(ctx context.Context, message core.Message, to []core.Address) ([]core.Address, error) {
	err := p.call(ctx, pluginv1.Hook_HOOK_ROUTE, func(ctx context.Context, c *child) error {
		reply, err := c.hooks.OnRoute(ctx, &pluginv1.RouteRequest{Message: messageToWire(message), To: convertAll[string](to)})
		to = convertAll[core.Address](reply.GetTo())
		return err
	})
	return to, err
}

// OnLog implements station.LogHook.
func (p *Plugin) OnLog(ctx context.Context, entry core.LogEntry) (core.LogEntry, bool, error) {
	var reply *pluginv1.LogReply
	err := p.call(ctx, pluginv1.Hook_HOOK_LOG, func(ctx context.Context, c *child) (err error) {
		reply, err = c.hooks.OnLog(ctx, entryToWire(entry))
		return err
	})
	if changed := reply.GetChanged(); changed != nil {
		entry.Text, entry.Fields = changed.GetText(), nil
		for _, field := range changed.GetFields() {
			entry.Fields = append(entry.Fields, core.Field{Name: field.GetName(), Value: field.GetValue()})
		}
	}
	return entry, !reply.GetDrop(), err
}

// A bridge takes the deliveries of a plugin's schemes.
type bridge struct{ plugin *Plugin }

// deliverTimeout is longer than a hook's, since a bridge waits on a network and only its own queue waits on it.
const deliverTimeout = time.Minute

// Resolve takes any address: the plugin may be down now, and can refuse it later.
func (bridge) Resolve(target string) (string, error) { return target, nil }

func (b bridge) Deliver(ctx context.Context, delivery core.Delivery) error {
	c, err := b.plugin.acquire(ctx, anyHook)
	if err != nil {
		return err
	}
	defer c.calls.Done()
	if err := delivery.CheckExpiry(); err != nil { // it may have waited for a restart
		return err
	}
	var reply *pluginv1.DeliverReply
	err = c.call(ctx, max(deliverTimeout, b.plugin.currentConfig().Timeout), func(ctx context.Context, c *child) (err error) {
		reply, err = c.hooks.Deliver(ctx, deliveryToWire(delivery))
		return err
	})
	if refusal := reply.GetRefusal(); refusal != "" {
		return core.Permanent(errors.New(refusal))
	}
	return err
}
