package host

import (
	"context"
	"encoding/json"
	"log/slog"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/internal/utc"
	"github.com/sitorgate/sitorgate/plugins/sdk"
	"github.com/sitorgate/sitorgate/scripts/internal/lua51"
)

type functions = lua51.Functions

func (h *host) installAPI(state *lua.LState) error {
	api := state.SetFuncs(state.NewTable(), functions{
		"on": h.on, "bridge": h.bridge, "after": h.after, "every": h.every, "at": h.at, "sleep": h.sleep,
		"log": h.logger(slog.LevelInfo), "warn": h.logger(slog.LevelWarn),
		"mail": h.mail, "telegram": h.telegram, "broadcast": h.broadcast, "call": h.call, "send": h.send, "submit": h.submit,
		"check_address": h.checkAddress, "cancel": h.cancel,
		"tune": h.tune, "messages": h.messages, "warnings": h.warnings, "mailbox": h.mailbox, "offer": h.offer, "collect": h.collect, "discard": h.discard,
		"ships": h.ships, "ship_note": h.shipNote, "set_ship_note": h.setShipNote, "accept": h.accept, "air_text": airText, "id": identify,
		"http": h.http, "run": h.run, "parse_time": parseTime, "upper": changeCase(strings.ToUpper), "lower": changeCase(strings.ToLower),
	})
	for name, library := range map[string]functions{
		"store": {"get": h.get, "set": h.set, "keys": h.keys},
		"json":  {"encode": encodeJSON, "decode": decodeJSON},
		"files": {"read": h.readFile, "write": h.writeFile(replaceFile), "append": h.writeFile(appendToFile), "list": h.listFiles},
		"url":   {"escape": escapeURL, "unescape": unescapeURL, "query": encodeQuery},
	} {
		api.RawSetString(name, state.SetFuncs(state.NewTable(), library))
	}
	jsonNull.Metatable = record(state, values{"__tostring": state.NewFunction(showNull)})
	state.SetField(api.RawGetString("json"), "null", jsonNull)
	encoded, err := sdk.Settings[json.RawMessage](h.station)
	if err != nil {
		return err
	}
	settings, err := fromJSON(state, string(encoded), lua.LNil)
	api.RawSetString("settings", settings)
	api.RawSetString("station", record(state, values{"ids": list(state, h.station.IDs()), "answerback": lua.LString(h.station.Answerback())}))
	h.vm.interpreter.Provide("sitor", api)
	state.SetGlobal("print", api.RawGetString("log"))
	return err
}

func (h *host) logger(level slog.Level) lua.LGFunction {
	return func(state *lua.LState) int {
		words := make([]string, state.GetTop())
		for i := range words {
			words[i] = lua51.Show(state, state.Get(i+1))
		}
		h.vm.wait(state, func(ctx context.Context) error { return h.station.Log(ctx, level, validText(strings.Join(words, " "))) })
		return 0
	}
}

func (h *host) tune(state *lua.LState) int {
	fields := checkFields(state, "sitor.tune", "frequency", "mode", "radio")
	radio, frequency, mode := fields.text("radio"), int64(fields.number("frequency")), fields.text("mode")
	return h.vm.try(state, func(ctx context.Context) error { return h.station.Tune(ctx, radio, frequency, mode) }, yes)
}

// changeCase does for every alphabet what string.upper and string.lower do for A to Z.
func changeCase(change func(string) string) lua.LGFunction {
	return func(state *lua.LState) int { return result(state, lua.LString(change(lua51.CheckText(state, 1)))) }
}

func identify(state *lua.LState) int {
	id, err := ident.Parse(lua51.CheckText(state, 1))
	if err != nil {
		return failure(state, err)
	}
	forms := values{"name": lua.LString(id.String()), "signals": lua.LString(id)}
	if number, ok := id.Number(); ok {
		forms["number"] = lua.LString(number)
	}
	return result(state, record(state, forms))
}

// parseTime is sitor.parse_time. A time with no zone is in UTC, wherever the station is.
func parseTime(state *lua.LState) int {
	moment, err := utc.Parse(lua51.CheckText(state, 1))
	if err != nil {
		return failure(state, err)
	}
	return result(state, lua.LNumber(moment.Unix()))
}
