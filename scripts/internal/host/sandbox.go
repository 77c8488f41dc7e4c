package host

import (
	"context"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// maxString bounds string.rep. Other ways to a huge string meet the memory limit.
const maxString = 16 << 20

// allowed lists all that a script may use of Lua's own library.
var allowed = map[string][]string{
	"_G": strings.Fields(`_G _VERSION assert error getmetatable ipairs next pairs pcall rawequal rawget rawset
		select setmetatable tonumber tostring type unpack xpcall coroutine math os string table`),
	"coroutine": strings.Fields("create resume running status wrap yield"),
	"os":        strings.Fields("clock date difftime time"),
	"string":    strings.Fields("__index byte char find format gmatch gsub len lower match rep reverse sub upper"),
	"table":     strings.Fields("concat getn insert maxn remove sort"),
}

func newSandbox(limit context.Context) *lua.LState {
	// Past this index a table is a hash, so t[1e7] = 1 does not fill ten million slots.
	lua.MaxArrayIndex = 1 << 20
	state := lua.NewState(lua.Options{
		SkipOpenLibs: true, MinimizeStackMemory: true, RegistrySize: 256, RegistryMaxSize: 1 << 18, RegistryGrowStep: 1024,
	})
	for _, open := range []lua.LGFunction{lua.OpenBase, lua.OpenCoroutine, lua.OpenMath, lua.OpenOs, lua.OpenString, lua.OpenTable} {
		state.Push(state.NewFunction(open))
		state.Call(0, 0)
	}
	for library, names := range allowed {
		table, _ := state.GetGlobal(library).(*lua.LTable)
		table.ForEach(func(name, _ lua.LValue) {
			if !slices.Contains(names, name.String()) {
				table.RawSet(name, lua.LNil)
			}
		})
	}
	wrap(state, "string", "rep", boundRep)
	wrap(state, "string", "format", coerceFormat)
	wrap(state, "table", "sort", withoutTrailingNils)
	wrap(state, "table", "remove", withoutTrailingNils)
	state.SetGlobal("pcall", state.NewFunction(protectedCall(limit, false)))
	state.SetGlobal("xpcall", state.NewFunction(protectedCall(limit, true)))
	for _, name := range []string{"create", "wrap"} {
		wrap(state, "coroutine", name, func(state *lua.LState, original lua.LGFunction) int {
			return limitCoroutine(limit, state, original)
		})
	}
	return state
}

// wrap replaces a function in the real library table, so that method calls on strings get it too.
func wrap(state *lua.LState, library, name string, wrapper func(*lua.LState, lua.LGFunction) int) {
	table := state.GetGlobal(library)
	original, _ := state.GetField(table, name).(*lua.LFunction)
	state.SetField(table, name, state.NewFunction(func(state *lua.LState) int { return wrapper(state, original.GFunction) }))
}

func boundRep(state *lua.LState, original lua.LGFunction) int {
	if float64(len(state.CheckString(1)))*float64(state.CheckNumber(2)) > maxString {
		state.RaiseError("string.rep would make more than the limit of %d MiB", maxString>>20)
	}
	return original(state)
}

// limitCoroutine puts a new coroutine under the limit of whichever turn resumes it.
// It would otherwise keep that of the turn that made it.
func limitCoroutine(limit context.Context, state *lua.LState, original lua.LGFunction) int {
	state.RemoveContext()
	defer state.SetContext(limit)
	results := original(state)
	made := state.Get(-1)
	if wrapped, ok := made.(*lua.LFunction); ok {
		made = wrapped.Upvalues[0].Value()
	}
	if thread, ok := made.(*lua.LState); ok {
		thread.SetContext(limit)
	}
	return results
}
