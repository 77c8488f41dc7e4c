package host

import (
	"context"
	"slices"
	"time"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/plugins/sdk"
	"github.com/sitorgate/sitorgate/scripts/internal/lua51"
)

// fetch waits for a value from the station, and raises its error.
func fetch[T any](h *host, state *lua.LState, get func(context.Context) (T, error)) (value T) {
	h.vm.wait(state, func(ctx context.Context) (err error) {
		value, err = get(ctx)
		return err
	})
	return value
}

func (h *host) messages(state *lua.LState) int {
	if state.GetTop() == 0 {
		state.Push(state.NewTable())
	}
	fields := checkFields(state, "sitor.messages", "kind", "since", "limit", "id", "ship")
	since, clock := int64(fields.number("since")), h.supply.Clock()
	query := sdk.Query{ID: int64(fields.number("id")), Kind: fields.text("kind"), Since: time.Unix(since, 0), Limit: int(fields.number("limit"))}
	query.Ship = fields.text("ship")
	if len(clock) > 0 {
		query.Since = time.Unix(0, 0) // the store does not know a test's clock
	}
	messages := fetch(h, state, func(ctx context.Context) ([]*sdk.Message, error) { return h.station.Messages(ctx, query) })
	if len(clock) > 0 {
		messages = slices.DeleteFunc(messages, func(m *sdk.Message) bool { return clock.Shown(m.GetReceived()) < since })
	}
	return result(state, listOf(state, messages, h.messageTable))
}

func (h *host) warnings(state *lua.LState) int {
	return result(state, listOf(state, fetch(h, state, h.station.Warnings), h.messageTable))
}

func (h *host) mailbox(state *lua.LState) int {
	name := validText(lua51.CheckText(state, 1))
	waiting := fetch(h, state, func(ctx context.Context) ([]*sdk.Delivery, error) { return h.station.Mailbox(ctx, name) })
	return result(state, listOf(state, waiting, h.deliveryTable))
}

func (h *host) offer(state *lua.LState) int {
	id := int64(lua51.CheckNumber(state, 1))
	return h.vm.try(state, func(ctx context.Context) error { return h.station.Offer(ctx, id) }, yes)
}

func (h *host) collect(state *lua.LState) int {
	id := int64(lua51.CheckNumber(state, 1))
	h.vm.wait(state, func(ctx context.Context) error { return h.station.Collect(ctx, id) })
	return 0
}

func (h *host) discard(state *lua.LState) int {
	id, reason := int64(lua51.CheckNumber(state, 1)), validText(lua51.OptText(state, 2, ""))
	h.vm.wait(state, func(ctx context.Context) error { return h.station.Discard(ctx, id, reason) })
	return 0
}

func (h *host) get(state *lua.LState) int {
	key := validText(lua51.CheckText(state, 1))
	return h.readKept(state, state.Get(2), func(ctx context.Context) ([]byte, error) { return h.station.Get(ctx, key) })
}

func (h *host) set(state *lua.LState) int {
	key := validText(keptText(state, lua51.CheckText(state, 1)))
	return h.writeKept(state, state.Get(2), func(ctx context.Context, encoded []byte) error { return h.station.Set(ctx, key, encoded) })
}

// readKept and writeKept keep the script's turn, so that no other hook comes between reading a value and writing it back.
func (h *host) readKept(state *lua.LState, ifAbsent lua.LValue, read func(context.Context) ([]byte, error)) int {
	var encoded []byte
	h.vm.hold(state, func(ctx context.Context) (err error) {
		encoded, err = read(ctx)
		return err
	})
	if len(encoded) == 0 {
		return result(state, ifAbsent)
	}
	value, err := fromJSON(state, string(encoded), lua.LNil)
	if err != nil {
		state.RaiseError("%s", err.Error())
	}
	return result(state, value)
}

func (h *host) writeKept(state *lua.LState, value lua.LValue, write func(context.Context, []byte) error) int {
	var encoded []byte
	if value != lua.LNil {
		encoded = toJSON(state, value, 0)
	}
	h.vm.hold(state, func(ctx context.Context) error { return write(ctx, encoded) })
	return 0
}

func (h *host) keys(state *lua.LState) int {
	prefix := validText(lua51.OptText(state, 1, ""))
	return result(state, list(state, fetch(h, state, func(ctx context.Context) ([]string, error) { return h.station.Keys(ctx, prefix) })))
}
