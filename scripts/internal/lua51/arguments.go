package lua51

import (
	"fmt"
	"math"

	lua "github.com/yuin/gopher-lua"
)

// These functions read a Go function's arguments, with Lua's conversions and Lua's words for a wrong one.

// BadArgument raises an error about the running function's nth argument.
func BadArgument(state *lua.LState, n int, reason string) {
	name, hint := "?", ""
	caller, place := callingSite(state)
	if place != nil && place.isCall {
		name = place.subject.lastName()
		if place.subject.kind == methodVariable {
			n--
		}
		if n > 0 && n <= len(place.operands) {
			hint = caller.hint(place.operands[n-1])
		}
	}
	if n == 0 {
		raise(state, fmt.Sprintf("calling '%s' on bad self (%s)", name, reason))
	}
	raise(state, fmt.Sprintf("bad argument #%d to '%s' (%s)%s", n, name, reason, hint))
}

func wrongType(state *lua.LState, n int, wanted string) {
	got := state.Get(n).Type().String()
	if n > state.GetTop() {
		got = "no value"
	}
	BadArgument(state, n, wanted+" expected, got "+got)
}

func checkAny(state *lua.LState, n int) lua.LValue {
	if n > state.GetTop() {
		BadArgument(state, n, "value expected")
	}
	return state.Get(n)
}

// CheckText takes a string or a number.
func CheckText(state *lua.LState, n int) string {
	text, isText := ToText(state.Get(n))
	if !isText {
		wrongType(state, n, "string")
	}
	return text
}

// OptText is CheckText for an argument that may be nil.
func OptText(state *lua.LState, n int, ifAbsent string) string {
	if state.Get(n) == lua.LNil {
		return ifAbsent
	}
	return CheckText(state, n)
}

// CheckNumber takes a number or a numeral.
func CheckNumber(state *lua.LState, n int) float64 {
	number, isNumber := toNumber(state.Get(n))
	if !isNumber {
		wrongType(state, n, "number")
	}
	return number
}

// checkInt drops any fraction. A huge number, such as math.huge, becomes one that is
// past the end of any string or table and still leaves room to count in an int.
func checkInt(state *lua.LState, n int) int {
	const huge = min(math.MaxInt32, math.MaxInt/2)
	number := CheckNumber(state, n)
	if math.IsNaN(number) {
		return -huge
	}
	return int(max(-huge, min(number, huge)))
}

func optInt(state *lua.LState, n, ifAbsent int) int {
	if state.Get(n) == lua.LNil {
		return ifAbsent
	}
	return checkInt(state, n)
}

func checkTable(state *lua.LState, n int) *lua.LTable {
	table, isTable := state.Get(n).(*lua.LTable)
	if !isTable {
		wrongType(state, n, "table")
	}
	return table
}

// CheckFunction takes a function.
func CheckFunction(state *lua.LState, n int) *lua.LFunction {
	function, isFunction := state.Get(n).(*lua.LFunction)
	if !isFunction {
		wrongType(state, n, "function")
	}
	return function
}
