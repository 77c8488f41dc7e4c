package lua51

import (
	"runtime"
	"runtime/metrics"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// mostResults keeps unpack and string.byte within a thread's stack.
const mostResults = mostValues / 2

func (in *Interpreter) openBase() {
	globals := in.globals()
	in.fill(globals, Functions{
		"assert": assert, "error": raiseError, "pcall": protectedCall, "xpcall": handledCall,
		"getmetatable": getMetatable, "setmetatable": setMetatable,
		"next": next, "select": selectValues, "unpack": unpack,
		"tonumber": convertToNumber, "tostring": convertToString, "collectgarbage": collectGarbage,
		"load": load, "loadstring": loadString, "getfenv": getEnvironment, "setfenv": setEnvironment,
		"type": func(state *lua.LState) int {
			return give(state, lua.LString(checkAny(state, 1).Type().String()))
		},
		"rawequal": func(state *lua.LState) int {
			return give(state, lua.LBool(checkAny(state, 1) == checkAny(state, 2)))
		},
		"rawget": func(state *lua.LState) int {
			return give(state, rawGet(checkTable(state, 1), checkAny(state, 2)))
		},
		"rawset": func(state *lua.LState) int {
			rawSet(state, checkTable(state, 1), checkAny(state, 2), checkAny(state, 3))
			return give(state, state.Get(1))
		},
	})
	in.fill(globals, Functions{
		"pairs":  traversal(in.template.NewFunction(next), lua.LNil),
		"ipairs": traversal(in.template.NewFunction(nextItem), lua.LNumber(0)),
	})
	globals.RawSetString("_G", globals)
	globals.RawSetString("_VERSION", lua.LString(lua.LuaVersion))
}

func traversal(iterator, first lua.LValue) lua.LGFunction {
	return func(state *lua.LState) int { return give(state, iterator, checkTable(state, 1), first) }
}

func next(state *lua.LState) int {
	key, value := nextPair(checkTable(state, 1), state.Get(2))
	if key == lua.LNil {
		return give(state, lua.LNil)
	}
	return give(state, key, value)
}

func nextItem(state *lua.LState) int {
	table, index := checkTable(state, 1), checkInt(state, 2)+1
	if value := Item(table, index); value != lua.LNil {
		return give(state, lua.LNumber(index), value)
	}
	return 0
}

func getMetatable(state *lua.LState) int { return give(state, state.GetMetatable(checkAny(state, 1))) }

// rawMetatable is debug.getmetatable, which takes no notice of __metatable.
func rawMetatable(state *lua.LState) int {
	if table, isTable := state.Get(1).(*lua.LTable); isTable {
		return give(state, table.Metatable)
	}
	return getMetatable(state)
}

func setMetatable(state *lua.LState) int {
	table, metatable := checkTable(state, 1), state.Get(2)
	if state.GetTop() < 2 || metatable != lua.LNil && metatable.Type() != lua.LTTable {
		BadArgument(state, 2, "nil or table expected")
	}
	if state.GetMetaField(table, "__metatable") != lua.LNil {
		raise(state, "cannot change a protected metatable")
	}
	table.Metatable = metatable
	return give(state, table)
}

func selectValues(state *lua.LState) int {
	count := state.GetTop() - 1
	if text, isText := state.Get(1).(lua.LString); isText && strings.HasPrefix(string(text), "#") {
		return give(state, lua.LNumber(count))
	}
	first := checkInt(state, 1)
	if first < 0 {
		first += count + 1
	}
	if first < 1 {
		BadArgument(state, 1, "index out of range")
	}
	return max(count-first+1, 0)
}

func unpack(state *lua.LState) int {
	table := checkTable(state, 1)
	first, last := optInt(state, 2, 1), optInt(state, 3, Length(table))
	if last-first >= mostResults {
		raise(state, "too many results to unpack")
	}
	for index := first; index <= last; index++ {
		state.Push(Item(table, index))
	}
	return max(last-first+1, 0)
}

func convertToNumber(state *lua.LState) int {
	const decimal, leastBase, greatestBase = 10, 2, 36
	var number float64
	var valid bool
	switch base := optInt(state, 2, decimal); {
	case base == decimal:
		number, valid = toNumber(checkAny(state, 1))
	case base < leastBase || base > greatestBase:
		BadArgument(state, 2, "base out of range")
	case state.Get(1) != lua.LNil: // released versions give nil for a capture that was not found
		number, valid = parseInBase(CheckText(state, 1), base)
	}
	if !valid {
		return give(state, lua.LNil)
	}
	return give(state, lua.LNumber(number))
}

func convertToString(state *lua.LState) int {
	value := checkAny(state, 1)
	if state.GetMetaField(value, "__tostring") != lua.LNil {
		return give(state, shown(state, value))
	}
	return give(state, lua.LString(Show(state, value)))
}

// collectGarbage can collect and count. Go's collector is not the script's to stop or tune.
func collectGarbage(state *lua.LState) int {
	switch option := OptText(state, 1, "collect"); option {
	case "count":
		heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
		metrics.Read(heap)
		return give(state, lua.LNumber(heap[0].Value.Uint64())/(1<<10))
	case "step":
		return give(state, lua.LTrue)
	case "collect":
		runtime.GC()
	case "stop", "restart", "setpause", "setstepmul":
	default:
		BadArgument(state, 1, "invalid option '"+option+"'")
	}
	return give(state, lua.LNumber(0))
}
