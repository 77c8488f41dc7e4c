package host

import (
	"encoding/json"
	"errors"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

func fromJSON(state *lua.LState, text string) (lua.LValue, error) {
	// This also bounds the depth.
	if err := json.Unmarshal([]byte(text), new(json.RawMessage)); err != nil {
		return lua.LNil, errors.New("not JSON: " + err.Error())
	}
	return nextJSON(state, json.NewDecoder(strings.NewReader(text)))
}

func nextJSON(state *lua.LState, decoder *json.Decoder) (lua.LValue, error) {
	token, err := decoder.Token()
	switch value := token.(type) {
	case string:
		return lua.LString(value), nil
	case float64:
		return lua.LNumber(value), nil
	case bool:
		return lua.LBool(value), nil
	case json.Delim:
		return containerFromJSON(state, decoder, value == '{')
	}
	return lua.LNil, err
}

func containerFromJSON(state *lua.LState, decoder *json.Decoder, object bool) (lua.LValue, error) {
	table := state.CreateTable(0, 0)
	for index := 1; decoder.More(); index++ {
		key, err := lua.LValue(lua.LNumber(index)), error(nil)
		if object {
			key, err = nextJSON(state, decoder)
		}
		value, valueErr := nextJSON(state, decoder)
		if err = errors.Join(err, valueErr); err != nil {
			return lua.LNil, err
		}
		table.RawSet(key, value)
	}
	_, err := decoder.Token()
	return table, err
}
