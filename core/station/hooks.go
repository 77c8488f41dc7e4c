package station

import (
	"context"
	"fmt"
	"slices"

	"github.com/sitorgate/sitorgate/core"
)

// An Extension is a script or a plugin. It has a hook for each of the hook
// interfaces that it also implements.
type Extension interface {
	// Name is what the log calls it.
	Name() string
	// Start readies the hooks. An error keeps the station from starting.
	Start(ctx context.Context, station *Station) error
	// Stop ends whatever Start began.
	Stop()
}

// A LifeHook hears when the station has started, and when it is about to stop.
type LifeHook interface {
	OnStart(ctx context.Context) error
	OnStop(ctx context.Context) error
}

// A CallHook sees each call that has been answered, once the caller has identified itself.
type CallHook interface {
	// OnCall returns false to hang up. After an error the call goes on.
	OnCall(ctx context.Context, call LinkInfo) (accept bool, err error)
}

// A LinkHook talks to a caller.
type LinkHook interface {
	// OnLink returns false to leave the link to the next extension. When it returns
	// true, the station ends the link. After an error the station stores all that the
	// caller has sent and goes on to send.
	OnLink(ctx context.Context, dialogue *Dialogue) (handled bool, err error)
}

// A MessageHook sees each message once it is stored, and again if the station
// died meanwhile.
type MessageHook interface {
	// OnMessage may change the message's subject, text and tags, or mark it
	// core.Dropped. After an error the message goes on as it was.
	OnMessage(ctx context.Context, message core.Message) (core.Message, error)
}

// A RouteHook chooses where a message goes, after the Routes and any earlier hook have.
type RouteHook interface {
	// OnRoute returns the new list. After an error the old one stands.
	OnRoute(ctx context.Context, message core.Message, to []core.Address) ([]core.Address, error)
}

// A LogHook sees each entry of the station's log before it is written.
type LogHook interface {
	// OnLog may change the entry's text and fields. After an error it is kept as it was.
	OnLog(ctx context.Context, entry core.LogEntry) (_ core.LogEntry, keep bool, err error)
}

func (s *Station) startExtensions(ctx context.Context) (stop func(), err error) {
	var started []Extension
	stop = func() {
		for _, extension := range slices.Backward(started) {
			extension.Stop()
		}
	}
	for _, extension := range s.config.Extensions {
		if err := extension.Start(ctx, s); err != nil {
			return stop, fmt.Errorf("%s did not start: %w", extension.Name(), err)
		}
		started = append(started, extension)
	}
	return stop, nil
}

// hooks yields the extensions that implement H, in order.
func hooks[H any](s *Station) func(yield func(string, H) bool) {
	return func(yield func(string, H) bool) {
		for _, extension := range s.config.Extensions {
			if hook, ok := extension.(H); ok && !yield(extension.Name(), hook) {
				return
			}
		}
	}
}

func (s *Station) hookFailed(ctx context.Context, extension, hook string, err error) {
	if ctx.Err() == nil {
		s.log.Error("hook failed", "extension", extension, "hook", hook, "error", err)
	}
}

func (s *Station) runMessageHooks(ctx context.Context, message core.Message) core.Message {
	for name, hook := range hooks[MessageHook](s) {
		changed, err := hook.OnMessage(ctx, message)
		if err != nil {
			s.hookFailed(ctx, name, "message", err)
			message.Mark(core.HookFailed)
			continue
		}
		message.Subject, message.Text, message.Tags = changed.Subject, changed.Text, changed.Tags
		if changed.Marked(core.Dropped) {
			s.log.Info("message dropped", "message", message.ID, "extension", name)
			message.Mark(core.Dropped)
			break
		}
	}
	return message
}

func (s *Station) runLifeHooks(ctx context.Context, name string, run func(LifeHook, context.Context) error) {
	for extension, hook := range hooks[LifeHook](s) {
		if err := run(hook, ctx); err != nil {
			s.hookFailed(ctx, extension, name, err)
		}
	}
}

func (s *Station) runLogHooks(ctx context.Context, entry core.LogEntry) (_ core.LogEntry, keep bool) {
	for name, hook := range hooks[LogHook](s) {
		changed, keep, err := hook.OnLog(ctx, entry)
		switch {
		case err != nil && ctx.Err() == nil:
			Unhooked(s.log).Error("hook failed", "extension", name, "hook", "log", "error", err)
		case err != nil:
		case !keep:
			return entry, false
		default:
			entry.Text, entry.Fields = changed.Text, changed.Fields
		}
	}
	return entry, true
}
