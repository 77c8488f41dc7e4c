package host

import (
	"context"
	"log/slog"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/plugins/sdk"
)

func (h *host) installAPI(state *lua.LState) error {
	api := state.SetFuncs(state.NewTable(), map[string]lua.LGFunction{
		"on":   h.on,
		"log":  h.logger(slog.LevelInfo),
		"warn": h.logger(slog.LevelWarn),
		"mail": h.mail,
	})
	settings := lua.LValue(state.NewTable())
	if len(h.program.Settings) > 0 {
		var err error
		if settings, err = fromJSON(state, string(h.program.Settings)); err != nil {
			return err
		}
	}
	api.RawSetString("settings", settings)
	state.SetGlobal("sitor", api)
	state.SetGlobal("print", api.RawGetString("log"))
	return nil
}

func (h *host) logger(level slog.Level) lua.LGFunction {
	return func(state *lua.LState) int {
		words := make([]string, state.GetTop())
		for i := range words {
			words[i] = state.ToStringMeta(state.Get(i + 1)).String()
		}
		h.vm.wait(state, func(ctx context.Context) error { return h.station.Log(ctx, level, validText(strings.Join(words, " "))) })
		return 0
	}
}

var priorities = map[string]sdk.Priority{"low": sdk.Low, "": sdk.Normal, "normal": sdk.Normal, "urgent": sdk.Urgent, "distress": sdk.Distress}

func (h *host) mail(state *lua.LState) int {
	fields := checkFields(state, "sitor.mail", "to", "subject", "body", "priority")
	out := sdk.Outgoing{Subject: fields.text("subject"), Text: fields.text("body")}
	for _, address := range fields.list("to") {
		out.To = append(out.To, "mail:"+address)
	}
	return h.queue(fields, out)
}

// queue sends out at the priority that the fields name, and returns its first delivery's ID.
func (h *host) queue(fields fields, out sdk.Outgoing) int {
	var known bool
	if out.Priority, known = priorities[fields.text("priority")]; !known {
		fields.state.RaiseError(`%s: priority is "low", "normal", "urgent" or "distress"`, fields.owner)
	}
	var ids []int64
	h.vm.wait(fields.state, func(ctx context.Context) (err error) {
		ids, err = h.station.Send(ctx, out)
		return err
	})
	fields.state.Push(lua.LNumber(ids[0]))
	return 1
}
