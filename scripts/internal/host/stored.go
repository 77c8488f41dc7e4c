package host

import (
	"context"
	"time"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/plugins/sdk"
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
	fields := checkFields(state, "sitor.messages", "kind", "since", "limit", "id")
	query := sdk.Query{ID: int64(fields.number("id")), Kind: fields.text("kind"), Since: time.Unix(int64(fields.number("since")), 0), Limit: int(fields.number("limit"))}
	messages := fetch(h, state, func(ctx context.Context) ([]*sdk.Message, error) { return h.station.Messages(ctx, query) })
	return result(state, listOf(state, messages, messageTable))
}

func (h *host) mailbox(state *lua.LState) int {
	name := validText(state.CheckString(1))
	waiting := fetch(h, state, func(ctx context.Context) ([]*sdk.Delivery, error) { return h.station.Mailbox(ctx, name) })
	return result(state, listOf(state, waiting, deliveryTable))
}

func (h *host) offer(state *lua.LState) int {
	id := state.CheckInt64(1)
	return h.vm.try(state, func(ctx context.Context) error { return h.station.Offer(ctx, id) }, yes)
}

func (h *host) collect(state *lua.LState) int {
	id := state.CheckInt64(1)
	h.vm.wait(state, func(ctx context.Context) error { return h.station.Collect(ctx, id) })
	return 0
}

// get and set keep the script's turn, so that no other hook comes between reading a value and writing it back.
func (h *host) get(state *lua.LState) int {
	key := validText(state.CheckString(1))
	var encoded []byte
	h.vm.hold(state, func(ctx context.Context) (err error) {
		encoded, err = h.station.Get(ctx, key)
		return err
	})
	if len(encoded) == 0 {
		return result(state, state.Get(2))
	}
	value, err := fromJSON(state, string(encoded))
	if err != nil {
		state.RaiseError("%s", err.Error())
	}
	return result(state, value)
}

func (h *host) set(state *lua.LState) int {
	var encoded []byte
	if value := state.Get(2); value != lua.LNil {
		encoded = toJSON(state, value, 0)
	}
	key := validText(state.CheckString(1))
	h.vm.hold(state, func(ctx context.Context) error { return h.station.Set(ctx, key, encoded) })
	return 0
}

func (h *host) keys(state *lua.LState) int {
	prefix := validText(state.OptString(1, ""))
	return result(state, list(state, fetch(h, state, func(ctx context.Context) ([]string, error) { return h.station.Keys(ctx, prefix) })))
}
