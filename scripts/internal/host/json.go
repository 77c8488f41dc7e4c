package host

import (
	"encoding/json"
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/scripts/internal/lua51"
)

// jsonNull is sitor.json.null, which can stand in a table where nil cannot.
var jsonNull = &lua.LUserData{Metatable: lua.LNil}

func showNull(state *lua.LState) int { return result(state, lua.LString("null")) }

// fromJSON puts null in place of each of JSON's.
func fromJSON(state *lua.LState, text string, null lua.LValue) (lua.LValue, error) {
	// This also bounds the depth.
	if err := json.Unmarshal([]byte(text), new(json.RawMessage)); err != nil {
		return lua.LNil, errors.New("not JSON: " + err.Error())
	}
	return nextJSON(state, json.NewDecoder(strings.NewReader(text)), null)
}

func nextJSON(state *lua.LState, decoder *json.Decoder, null lua.LValue) (lua.LValue, error) {
	token, err := decoder.Token()
	switch value := token.(type) {
	case string:
		return lua.LString(value), nil
	case float64:
		if math.Abs(value) == math.MaxFloat64 {
			value *= math.Inf(1) // as toJSON writes math.huge
		}
		return lua.LNumber(value), nil
	case bool:
		return lua.LBool(value), nil
	case json.Delim:
		return containerFromJSON(state, decoder, null, value == '{')
	}
	return null, err
}

func containerFromJSON(state *lua.LState, decoder *json.Decoder, null lua.LValue, object bool) (lua.LValue, error) {
	table := state.CreateTable(0, 0)
	for index := 1; decoder.More(); index++ {
		key, err := lua.LValue(lua.LNumber(index)), error(nil)
		if object {
			key, err = nextJSON(state, decoder, null)
		}
		value, valueErr := nextJSON(state, decoder, null)
		if err = errors.Join(err, valueErr); err != nil {
			return lua.LNil, err
		}
		// With no nil at its end, # of a list is the place of its last value.
		if object || value != lua.LNil {
			table.RawSet(key, value)
		}
	}
	_, err := decoder.Token()
	return table, err
}

func decodeJSON(state *lua.LState) int {
	// Any other second argument is taken for a stray, such as the count that gsub returns.
	null := lua.LNil
	if state.Get(2) == jsonNull {
		null = jsonNull
	}
	value, err := fromJSON(state, strings.TrimPrefix(lua51.CheckText(state, 1), "\ufeff"), null)
	if err != nil {
		return failure(state, err)
	}
	return result(state, value)
}

func encodeJSON(state *lua.LState) int {
	return result(state, lua.LString(toJSON(state, state.CheckAny(1), 0)))
}

// keptText is for text that the script expects to get back as it was.
func keptText(state *lua.LState, text string) string {
	if !utf8.ValidString(text) {
		lua51.Warn(state, "JSON and the store take only UTF-8, so a byte of this text has been replaced; check whether the text was cut in the middle of a multi-byte character")
	}
	return text
}

// toJSON makes an array of a table with only the keys 1 to n, and an object of any other.
func toJSON(state *lua.LState, value lua.LValue, depth int) json.RawMessage {
	const deepest = 64
	var encoded []byte
	var err error
	if value == jsonNull {
		value = lua.LNil
	}
	switch value := value.(type) {
	case *lua.LNilType:
		encoded = []byte("null")
	case lua.LBool:
		encoded, err = json.Marshal(value)
	case lua.LNumber:
		encoded, err = json.Marshal(max(-math.MaxFloat64, min(value, math.MaxFloat64))) // JSON has no infinity
	case lua.LString:
		encoded, err = json.Marshal(keptText(state, string(value)))
	case *lua.LTable:
		if depth == deepest {
			state.RaiseError("a table that holds itself, or is nested over %d deep, cannot be JSON", deepest)
		}
		object := map[string]json.RawMessage{}
		value.ForEach(func(key, item lua.LValue) { object[keptText(state, key.String())] = toJSON(state, item, depth+1) })
		array := make([]json.RawMessage, 0, len(object))
		for i := 1; value.RawGetInt(i) != lua.LNil; i++ {
			array = append(array, object[strconv.Itoa(i)])
		}
		if len(array) == len(object) {
			encoded, err = json.Marshal(array)
		} else {
			encoded, err = json.Marshal(object)
		}
	default:
		err = errors.New("it is a " + value.Type().String())
	}
	if err != nil {
		state.RaiseError("this value cannot be JSON: %s", err.Error())
	}
	return encoded
}
