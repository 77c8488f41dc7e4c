package station

import (
	"context"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/hooks"
	"github.com/sitorgate/sitorgate/core/internal/links"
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

// An AnsweredHook sees each Call of our own that has been answered, before anything is said.
type AnsweredHook interface {
	// OnAnswered cannot refuse. After an error the call goes on.
	OnAnswered(ctx context.Context, call LinkInfo) error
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

// linkHooks gives the call and link hooks the public types that they take.
func (s *Station) linkHooks() (all []links.Hook) {
	for name, hook := range hooks.Each[CallHook](s.extensions) {
		all = append(all, links.Hook{Name: name, OnCall: func(ctx context.Context, call links.Info) (bool, error) {
			return hook.OnCall(ctx, LinkInfo(call))
		}})
	}
	for name, hook := range hooks.Each[AnsweredHook](s.extensions) {
		all = append(all, links.Hook{Name: name, OnAnswered: func(ctx context.Context, call links.Info) error {
			return hook.OnAnswered(ctx, LinkInfo(call))
		}})
	}
	for name, hook := range hooks.Each[LinkHook](s.extensions) {
		all = append(all, links.Hook{Name: name, OnLink: func(ctx context.Context, d *links.Dialogue) (bool, error) {
			return hook.OnLink(ctx, frontOf(d))
		}})
	}
	return all
}
