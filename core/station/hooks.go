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

// A MessageHook sees each message once it is stored, and again if the station
// died meanwhile.
type MessageHook interface {
	// OnMessage may change the message's subject, text and tags, or mark it
	// core.Dropped. After an error the message goes on as it was.
	OnMessage(ctx context.Context, message core.Message) (core.Message, error)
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
			stop()
			return nil, fmt.Errorf("%s did not start: %w", extension.Name(), err)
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
