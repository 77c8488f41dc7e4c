package plugins

import (
	"context"

	"github.com/sitorgate/sitorgate/core"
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
