package host

import (
	"context"
	"errors"
	"math"
	"time"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/plugins/sdk"
	"github.com/sitorgate/sitorgate/scripts/internal/lua51"
)

// A linkAction is one method of a link, with its arguments read.
type linkAction func(context.Context) (lua.LValue, error)

func (h *host) linkTable(state *lua.LState, link *sdk.Link) *lua.LTable {
	table := record(state, values{
		"peer": optional(link.Peer), "called": lua.LString(link.Called), "radio": lua.LString(link.Radio), "outgoing": lua.LBool(link.Outgoing),
	})
	for name, prepare := range linkMethods(link) {
		table.RawSetString(name, state.NewFunction(func(state *lua.LState) int {
			if state.Get(1) != table {
				state.RaiseError("write link:%s(...), with a colon", name)
			}
			return h.act(state, prepare(state))
		}))
	}
	table.RawSetString("quality", state.NewFunction(func(state *lua.LState) int {
		q := fetch(h, state, link.Quality)
		return result(state, record(state, values{
			"snr": decibels(math.Round(q.GetSnr())), "sent": lua.LNumber(q.GetSent()), "received": lua.LNumber(q.GetReceived()),
			"waiting": lua.LNumber(q.GetWaiting()), "repeats": lua.LNumber(q.GetRepeats()),
		}))
	}))
	return table
}

func linkMethods(link *sdk.Link) map[string]func(*lua.LState) linkAction {
	order := func(give func(context.Context) error) func(*lua.LState) linkAction {
		return func(*lua.LState) linkAction {
			return func(ctx context.Context) (lua.LValue, error) { return lua.LTrue, give(ctx) }
		}
	}
	write := func(ending string) func(*lua.LState) linkAction {
		return func(state *lua.LState) linkAction {
			text := ""
			for i := 2; i <= state.GetTop(); i++ {
				text += lua51.CheckText(state, i)
			}
			return func(ctx context.Context) (lua.LValue, error) {
				return lua.LTrue, link.Write(ctx, validText(text)+ending)
			}
		}
	}
	return map[string]func(*lua.LState) linkAction{
		"write": write(""), "write_line": write("\n"),
		"flush": order(link.Flush), "hand_over": order(link.HandOver), "break_in": order(link.BreakIn), "hang_up": order(link.HangUp),
		"read_line": reader("link:read_line", link.ReadLine), "read_in_turn": reader("link:read_in_turn", link.ReadInTurn),
		"set_alphabet": func(state *lua.LState) linkAction {
			name := validText(lua51.CheckText(state, 2))
			return func(ctx context.Context) (lua.LValue, error) { return lua.LTrue, link.SetAlphabet(ctx, name) }
		},
		"join": func(state *lua.LState) linkAction {
			line := validText(lua51.CheckText(state, 2))
			return func(ctx context.Context) (lua.LValue, error) { return asText(link.Join(ctx, line)) }
		},
		"who_are_you": func(state *lua.LState) linkAction {
			timeout := duration(state, 2)
			return func(ctx context.Context) (lua.LValue, error) { return asText(link.WhoAreYou(ctx, timeout)) }
		},
		"ask": func(state *lua.LState) linkAction {
			question, timeout := validText(lua51.CheckText(state, 2)), duration(state, 3)
			return func(ctx context.Context) (lua.LValue, error) { return asText(link.Ask(ctx, question, timeout)) }
		},
	}
}

// reader makes a method that takes a timeout and the marks that end a line.
func reader(name string, read func(context.Context, time.Duration, ...string) (string, error)) func(*lua.LState) linkAction {
	return func(state *lua.LState) linkAction {
		timeout := duration(state, 2)
		marks := fields{state, name, record(state, values{"marks": state.Get(3)})}.list("marks")
		return func(ctx context.Context) (lua.LValue, error) { return asText(read(ctx, timeout, marks...)) }
	}
}

func asText(text string, err error) (lua.LValue, error) { return lua.LString(text), err }

// act gives nil and "timeout", "closed" or "over" for what the far end can cause, and raises anything else.
func (h *host) act(state *lua.LState, action linkAction) int {
	var ended error
	value := fetch(h, state, func(ctx context.Context) (lua.LValue, error) {
		value, err := action(ctx)
		if errors.Is(err, sdk.ErrClosed) || errors.Is(err, sdk.ErrTimeout) || errors.Is(err, sdk.ErrTurnOver) {
			ended, err = err, nil
		}
		return value, err
	})
	if ended != nil {
		return failure(state, ended)
	}
	return result(state, value)
}
