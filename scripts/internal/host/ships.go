package host

import (
	"context"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/core/airtext"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/plugins/sdk"
	"github.com/sitorgate/sitorgate/scripts/internal/lua51"
)

func (h *host) ships(state *lua.LState) int {
	return result(state, listOf(state, fetch(h, state, h.station.Ships), func(state *lua.LState, s *sdk.Ship) *lua.LTable {
		return record(state, values{
			"id": lua.LString(s.GetId()), "callsign": lua.LString(s.GetCallsign()), "name": optional(s.GetName()),
			"answerback": optional(s.GetAnswerback()), "alphabet": lua.LString(s.GetAlphabet()), "closed": lua.LBool(s.GetClosed()),
		})
	}))
}

func (h *host) shipNote(state *lua.LState) int {
	ship, name := validText(lua51.CheckText(state, 1)), validText(lua51.CheckText(state, 2))
	return h.readKept(state, lua.LNil, func(ctx context.Context) ([]byte, error) { return h.station.ShipNote(ctx, ship, name) })
}

func (h *host) setShipNote(state *lua.LState) int {
	ship, name := validText(lua51.CheckText(state, 1)), validText(lua51.CheckText(state, 2))
	return h.writeKept(state, state.Get(3), func(ctx context.Context, encoded []byte) error {
		return h.station.SetShipNote(ctx, ship, name, encoded)
	})
}

// accept returns a reference, or nil and a reason to give the ship.
func (h *host) accept(state *lua.LState) int {
	fields := checkFields(state, "sitor.accept", "ship", "to", "subject", "text", "priority", "reply_to")
	text := &sdk.ShipText{
		Ship: fields.text("ship"), To: fields.list("to"), Subject: fields.text("subject"), Text: fields.text("text"),
		Priority: fields.priority(), ReplyTo: int64(fields.number("reply_to")),
	}
	var reference int64
	return h.vm.try(state, func(ctx context.Context) (err error) {
		reference, err = h.station.Accept(ctx, text)
		return err
	}, func() lua.LValue { return lua.LNumber(reference) })
}

func airText(state *lua.LState) int {
	alphabet, err := code.ParseAlphabet(lua51.OptText(state, 2, "ita2"))
	if err != nil {
		lua51.BadArgument(state, 2, err.Error())
	}
	return result(state, lua.LString(airtext.Prepare(alphabet, lua51.CheckText(state, 1))))
}
