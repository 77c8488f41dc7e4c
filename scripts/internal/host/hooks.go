package host

import (
	"context"
	"maps"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/plugins/sdk"
)

// on is sitor.on. A hook may have several handlers, which run in the order given.
func (h *host) on(state *lua.LState) int {
	offer := map[string]func(){
		"message": func() { h.plugin.OnMessage = h.onMessage },
	}
	name, handler := state.CheckString(1), state.CheckFunction(2)
	if offer[name] == nil {
		state.RaiseError("sitor.on: there is no hook %q; there are %s", name, strings.Join(slices.Sorted(maps.Keys(offer)), ", "))
	}
	if h.loaded {
		state.RaiseError("sitor.on belongs at the top level of the script, not inside a hook")
	}
	offer[name]()
	h.handlers[name] = append(h.handlers[name], handler)
	return 0
}

// judge runs a hook's handlers until one returns false.
func (h *host) judge(state *lua.LState, hook string, subject lua.LValue) (sdk.Verdict, error) {
	for _, handler := range h.handlers[hook] {
		result, err := call(state, handler, subject)
		if err != nil || result == lua.LFalse {
			return result == lua.LFalse, err
		}
	}
	return sdk.Keep, nil
}

func (h *host) onMessage(ctx context.Context, _ *sdk.Station, message *sdk.Message) (verdict sdk.Verdict, err error) {
	err = h.vm.run(ctx, func(state *lua.LState) error {
		table := messageTable(state, message)
		if verdict, err = h.judge(state, "message", table); err != nil {
			return err
		}
		return readBack(state, "msg", table, func(changed fields) {
			message.Subject, message.Text, message.Tags = changed.text("subject"), changed.text("text"), changed.list("tags")
		})
	})
	return verdict, err
}

func messageTable(state *lua.LState, m *sdk.Message) *lua.LTable {
	table := record(state, values{
		"id": lua.LNumber(m.GetId()), "received": lua.LNumber(m.GetReceived()),
		"kind": lua.LString(m.GetKind()), "source": lua.LString(m.GetSource()),
		"from": optional(m.GetSender()), "to": optional(m.GetTo()),
		"subject": lua.LString(m.GetSubject()), "text": lua.LString(m.GetText()),
		"marks": list(state, m.GetMarks()), "tags": list(state, m.GetTags()),
		"errors": lua.LNumber(m.GetErrors()), "error_rate": lua.LNumber(m.GetErrorRate()), "snr": lua.LNumber(m.GetSnr()),
		"complete": lua.LBool(!slices.Contains(m.GetMarks(), "incomplete")),
	})
	if n := m.GetNavtex(); n != nil {
		table.RawSetString("navtex", record(state, values{
			"id": lua.LString(n.GetId()), "station": lua.LString(n.GetStation()), "subject": lua.LString(n.GetSubject()),
			"subject_name": lua.LString(n.GetSubjectName()), "serial": lua.LString(n.GetSerial()),
		}))
	}
	return table
}
