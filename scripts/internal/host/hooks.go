package host

import (
	"context"
	"maps"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/internal/trial"
	"github.com/sitorgate/sitorgate/plugins/sdk"
	"github.com/sitorgate/sitorgate/scripts/internal/lua51"
)

// on is sitor.on. A hook may have several handlers, which run in the order given.
func (h *host) on(state *lua.LState) int {
	offer := map[string]func(){
		"start":   func() { h.plugin.OnStart = h.notify("start") },
		"stop":    func() { h.plugin.OnStop = h.notify("stop") },
		"call":    func() { h.plugin.OnCall = h.onCall },
		"link":    func() { h.plugin.OnLink = h.onLink },
		"message": func() { h.plugin.OnMessage = h.onMessage },
		"route":   func() { h.plugin.OnRoute = h.onRoute },
		"log":     func() { h.plugin.OnLog = h.onLog },
	}
	name, handler := lua51.CheckText(state, 1), lua51.CheckFunction(state, 2)
	if offer[name] == nil {
		hooks := slices.Sorted(maps.Keys(offer))
		state.RaiseError("sitor.on: there is no hook %q; there are %s%s", name, strings.Join(hooks, ", "), didYouMean(name, hooks))
	}
	h.checkLoading(state, "sitor.on")
	offer[name]()
	h.handlers[name] = append(h.handlers[name], handler)
	return 0
}

func (h *host) checkLoading(state *lua.LState, function string) {
	if h.loaded {
		state.RaiseError("%s belongs at the top level of the script, not inside a hook", function)
	}
}

// bridge is sitor.bridge. Its function returns false and a reason to refuse a delivery for good.
// Nil and a reason, as a failed sitor.http gives, puts it off.
func (h *host) bridge(state *lua.LState) int {
	scheme, deliver := lua51.CheckText(state, 1), lua51.CheckFunction(state, 2)
	if h.checkLoading(state, "sitor.bridge"); h.plugin.Bridges == nil {
		h.plugin.Bridges = map[string]sdk.Bridge{}
	}
	h.supply.Record(trial.Event{Scheme: scheme})
	h.plugin.Bridges[scheme] = func(ctx context.Context, _ *sdk.Station, delivery *sdk.Delivery) error {
		return h.vm.run(ctx, func(state *lua.LState) error {
			results, err := call(state, deliver, h.deliveryTable(state, delivery))
			reason, hasReason := lua51.ToText(results[1])
			switch {
			case results[0] == lua.LFalse:
				return sdk.Refusal(validText(reason))
			case results[0] == lua.LNil && hasReason:
				return scriptError(validText(reason))
			}
			return err
		})
	}
	return 0
}

func (h *host) notify(hook string) func(context.Context, *sdk.Station) error {
	return func(ctx context.Context, _ *sdk.Station) error {
		return h.vm.run(ctx, func(state *lua.LState) error {
			for _, handler := range h.handlers[hook] {
				if _, err := call(state, handler); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

func (h *host) onCall(ctx context.Context, _ *sdk.Station, c *sdk.Call) (verdict sdk.Verdict, err error) {
	err = h.vm.run(ctx, func(state *lua.LState) error {
		verdict, err = h.judge(state, "call", record(state, values{
			"peer": optional(c.GetPeer()), "called": lua.LString(c.GetCalled()), "radio": lua.LString(c.GetRadio()),
		}))
		return err
	})
	return verdict, err
}

// onLink offers the link to each handler, until one does not return false.
func (h *host) onLink(ctx context.Context, _ *sdk.Station, link *sdk.Link) error {
	return h.vm.run(ctx, func(state *lua.LState) error {
		table := h.linkTable(state, link)
		for _, handler := range h.handlers["link"] {
			if results, err := call(state, handler, table); err != nil || results[0] != lua.LFalse {
				return err
			}
		}
		return sdk.ErrPass
	})
}

// onRoute lets a handler return a new list, or change the one that it is given.
func (h *host) onRoute(ctx context.Context, _ *sdk.Station, message *sdk.Message, to []string) ([]string, error) {
	err := h.vm.run(ctx, func(state *lua.LState) error {
		for _, handler := range h.handlers["route"] {
			chosen := lua.LValue(list(state, to))
			results, err := call(state, handler, h.messageTable(state, message), chosen)
			if err != nil {
				return err
			}
			if results[0] == lua.LFalse {
				chosen = lua.LNil
			} else if results[0] != lua.LNil {
				chosen = results[0]
			}
			if err := readBack(state, "the route hook", record(state, values{"its result": chosen}), func(f fields) { to = f.list("its result") }); err != nil {
				return err
			}
		}
		return nil
	})
	return to, err
}

func (h *host) onLog(ctx context.Context, _ *sdk.Station, entry *sdk.LogEntry) (verdict sdk.Verdict, err error) {
	err = h.vm.run(ctx, func(state *lua.LState) error {
		table := h.entryTable(state, entry)
		if verdict, err = h.judge(state, "log", table); err != nil {
			return err
		}
		return readBack(state, "entry", table, func(changed fields) { readEntry(changed, entry) })
	})
	return verdict, err
}

// judge runs a hook's handlers until one returns false.
func (h *host) judge(state *lua.LState, hook string, subject lua.LValue) (sdk.Verdict, error) {
	for _, handler := range h.handlers[hook] {
		results, err := call(state, handler, subject)
		if err != nil || results[0] == lua.LFalse {
			return results[0] == lua.LFalse, err
		}
	}
	return sdk.Keep, nil
}

func (h *host) onMessage(ctx context.Context, _ *sdk.Station, message *sdk.Message) (verdict sdk.Verdict, err error) {
	err = h.vm.run(ctx, func(state *lua.LState) error {
		table := h.messageTable(state, message)
		if verdict, err = h.judge(state, "message", table); err != nil {
			return err
		}
		return readBack(state, "msg", table, func(changed fields) {
			message.Subject, message.Text, message.Tags = changed.text("subject"), changed.text("text"), changed.list("tags")
		})
	})
	return verdict, err
}
