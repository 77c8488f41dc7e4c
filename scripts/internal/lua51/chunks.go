package lua51

import (
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// These functions load code from text, and set its environment. It runs in the same sandbox.

func loadString(state *lua.LState) int {
	source := CheckText(state, 1)
	return loadChunk(state, OptText(state, 2, source), source)
}

func load(state *lua.LState) int {
	reader, name := CheckFunction(state, 1), OptText(state, 2, "=(load)")
	var source strings.Builder
	for {
		results, fault := threadOf(state).protect(reader)
		if fault != nil {
			return give(state, lua.LNil, fault.value)
		}
		if len(results) == 0 || results[0] == lua.LNil || results[0] == lua.LString("") {
			return loadChunk(state, name, source.String())
		}
		piece, isText := ToText(results[0])
		if !isText {
			return give(state, lua.LNil, lua.LString("reader function must return a string"))
		}
		source.WriteString(piece)
	}
}

func loadChunk(state *lua.LState, name, source string) int {
	function, err := threadOf(state).interpreter.compile(chunkName(name), source, false)
	if err != nil {
		return give(state, lua.LNil, lua.LString(err.Error()))
	}
	return give(state, function)
}

// chunkName shortens a name as Lua's messages do. One that starts with = or @ stands as it is.
func chunkName(name string) string {
	const longest = 43
	if strings.HasPrefix(name, "=") || strings.HasPrefix(name, "@") {
		return name[1:]
	}
	start, _, _ := strings.Cut(name[:min(len(name), longest)], "\n")
	if start != name {
		start += "..."
	}
	return `[string "` + start + `"]`
}

// environmentOwner returns the function that the first argument names, by itself or by its level.
func environmentOwner(state *lua.LState) *lua.LFunction {
	if function, isFunction := state.Get(1).(*lua.LFunction); isFunction {
		return function
	}
	level := optInt(state, 1, 1)
	if level < 0 {
		BadArgument(state, 1, "level must be non-negative")
	}
	f, exists := threadOf(state).level(level)
	if !exists {
		BadArgument(state, 1, "invalid level")
	}
	if f.function == nil {
		raise(state, "no function environment for tail call")
	}
	return f.function
}

func getEnvironment(state *lua.LState) int {
	if function := environmentOwner(state); !function.IsG {
		return give(state, function.Env)
	}
	return give(state, state.G.Global)
}

func setEnvironment(state *lua.LState) int {
	environment, function := checkTable(state, 2), environmentOwner(state)
	if function.IsG {
		raise(state, "'setfenv' cannot change environment of given object")
	}
	function.Env = environment
	return give(state, function)
}
