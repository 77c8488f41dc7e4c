// Package lua51 makes gopher-lua behave as the Lua 5.1 manual says. It keeps gopher-lua's
// parser, compiler and virtual machine, and mends them from outside in three ways:
//
//   - The syntax tree is rewritten before it is compiled, so that it avoids the compiler's
//     faults and calls our own operators where the machine's are wrong (rewrite.go).
//   - The standard library is our own, and holds only what is safe in a sandbox.
//   - Errors are put in Lua's words, with a hint and a traceback (faults.go).
//
// The tests compare it with the real lua5.1.
package lua51

import (
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/scripts/internal/pattern"
)

// Functions are Go functions by their names in Lua.
type Functions = map[string]lua.LGFunction

// Options are all that an interpreter knows of the world.
type Options struct {
	// ErrOverdue is raised once the channel given to SetLimit is closed.
	ErrOverdue error
	// Now is the time of day.
	Now func() time.Time
	// ReadModule returns the text of a file for require, or fs.ErrNotExist.
	ReadModule func(path string) (string, error)
	// Wait lets other goroutines use the interpreter until done is closed. It may raise an error instead.
	Wait func(state *lua.LState, done <-chan struct{})
	// Reserve is told the size of each text that .. is about to make, which may double at every step.
	Reserve func(bytes int)
	// Warn tells the script's author of a likely mistake.
	Warn func(text string)
}

// An Interpreter is one Lua state. Only one goroutine may use it at a time.
type Interpreter struct {
	options Options
	overdue <-chan struct{}
	// template has no context, since gopher-lua would start a goroutine to pass that on to each new thread.
	template *lua.LState
	root     *thread
	idle     []*thread

	operators map[string]*lua.LFunction // by the text that stands for each in a syntax tree
	patterns  map[string]*pattern.Pattern
	random    *rand.Rand
	loaded    *lua.LTable // package.loaded
	zone      *time.Location
	warned    map[string]bool
	// startCoroutine is the Lua function with which every coroutine begins.
	startCoroutine *lua.LFunction
}

// New returns an interpreter with the standard library, less print.
func New(options Options) *Interpreter {
	in := &Interpreter{
		options:  options,
		zone:     localZone(),
		warned:   map[string]bool{},
		template: lua.NewState(lua.Options{SkipOpenLibs: true, MinimizeStackMemory: true}),
		patterns: map[string]*pattern.Pattern{},
		random:   rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64())),
	}
	in.template.G.MainThread = in.template
	in.root = in.newThread(deepestCalls)
	in.defineOperators()
	in.openBase()
	in.openCoroutine()
	in.openString()
	in.openMath()
	in.openOS()
	in.define("table", tableLibrary)
	in.define("debug", debugLibrary)
	in.openPackage()
	return in
}

// State serves to make values, and to Call functions.
func (in *Interpreter) State() *lua.LState { return in.root.state }

// SetLimit makes whatever runs next raise an error once overdue is closed.
func (in *Interpreter) SetLimit(overdue <-chan struct{}) { in.overdue = overdue }

func (in *Interpreter) globals() *lua.LTable { return in.template.G.Global }

func (in *Interpreter) define(name string, functions Functions) *lua.LTable {
	library := in.template.CreateTable(0, len(functions))
	in.fill(library, functions)
	in.globals().RawSetString(name, library)
	return library
}

// fill goes by the order of the names, which pairs then follows.
func (in *Interpreter) fill(table *lua.LTable, functions Functions) {
	for _, name := range slices.Sorted(maps.Keys(functions)) {
		table.RawSetString(name, in.template.NewFunction(functions[name]))
	}
}

// give returns values from a Go function.
func give(state *lua.LState, values ...lua.LValue) int {
	for _, value := range values {
		state.Push(value)
	}
	return len(values)
}

// arguments returns a Go function's arguments, from the given one on.
func arguments(state *lua.LState, first int) []lua.LValue {
	values := make([]lua.LValue, max(state.GetTop()-first+1, 0))
	for i := range values {
		values[i] = state.Get(first + i)
	}
	return values
}

// apply calls a function without protection, and returns its first result.
func apply(state *lua.LState, function lua.LValue, values ...lua.LValue) lua.LValue {
	state.Push(function)
	state.Call(give(state, values...), 1)
	result := state.Get(-1)
	state.Pop(1)
	return result
}
