package host

import (
	"context"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/plugins/sdk"
	"github.com/sitorgate/sitorgate/scripts/internal/lua51"
)

type fire = func(context.Context) error

func (h *host) after(state *lua.LState) int {
	lua51.CheckNumber(state, 1)
	delay := duration(state, 1)
	return h.setTimer(state, func(ctx context.Context, f fire) (sdk.Timer, error) { return h.station.After(ctx, delay, f) })
}

func (h *host) every(state *lua.LState) int {
	interval := duration(state, 1)
	return h.setTimer(state, func(ctx context.Context, f fire) (sdk.Timer, error) { return h.station.Every(ctx, interval, f) })
}

func (h *host) at(state *lua.LState) int {
	schedule := validText(lua51.CheckText(state, 1))
	return h.setTimer(state, func(ctx context.Context, f fire) (sdk.Timer, error) { return h.station.At(ctx, schedule, f) })
}

// setTimer returns a table with a cancel method.
func (h *host) setTimer(state *lua.LState, set func(context.Context, fire) (sdk.Timer, error)) int {
	handler := lua51.CheckFunction(state, 2)
	timer := fetch(h, state, func(ctx context.Context) (sdk.Timer, error) {
		return set(ctx, func(ctx context.Context) error {
			return h.vm.run(ctx, func(state *lua.LState) error {
				_, err := call(state, handler)
				return err
			})
		})
	})
	return result(state, state.SetFuncs(state.NewTable(), functions{"cancel": func(state *lua.LState) int {
		h.vm.wait(state, timer.Cancel)
		return 0
	}}))
}

func (h *host) sleep(state *lua.LState) int {
	length := duration(state, 1)
	h.vm.wait(state, func(ctx context.Context) error {
		pause.For(ctx, length)
		return ctx.Err()
	})
	return 0
}
