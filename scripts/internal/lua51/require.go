package lua51

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// modules is the state of require and module (§ 5.3).
type modules struct {
	library, loaded *lua.LTable
	read            func(path string) (string, error)
	loading         map[string]*loading
}

// A loading is a module whose text is running. Other hooks may run whenever it waits.
type loading struct {
	by   *thread
	done chan struct{}
}

func (in *Interpreter) openPackage() {
	m := &modules{read: in.options.ReadModule, loaded: in.template.CreateTable(0, 0), loading: map[string]*loading{}}
	m.library = in.define("package", Functions{"seeall": seeAll})
	loaders := in.template.CreateTable(0, 0)
	loaders.Append(in.template.NewFunction(m.findPreloaded))
	loaders.Append(in.template.NewFunction(m.findFile))
	m.library.RawSetString("loaders", loaders)
	m.library.RawSetString("loaded", m.loaded)
	m.library.RawSetString("preload", in.template.CreateTable(0, 0))
	m.library.RawSetString("path", lua.LString("./?.lua;./?/init.lua"))
	m.library.RawSetString("cpath", lua.LString(""))
	m.library.RawSetString("config", lua.LString("/\n;\n?\n!\n-"))
	for _, name := range strings.Fields("_G coroutine debug math os package string table") {
		m.loaded.RawSetString(name, in.globals().RawGetString(name))
	}
	in.loaded = m.loaded
	in.fill(in.globals(), Functions{"require": m.require, "module": m.module})
}

// Provide makes a table a global, and a module that require finds.
func (in *Interpreter) Provide(name string, library *lua.LTable) {
	in.globals().RawSetString(name, library)
	in.loaded.RawSetString(name, library)
}

func (m *modules) require(state *lua.LState) int {
	name, t := CheckText(state, 1), threadOf(state)
	for other := m.loading[name]; other != nil && !t.runsWithin(other.by); other = m.loading[name] {
		t.interpreter.options.Wait(state, other.done)
	}
	if module := m.loaded.RawGetString(name); lua.LVAsBool(module) {
		return give(state, module)
	}
	if m.loading[name] != nil {
		raise(state, fmt.Sprintf("loop or previous error loading module '%s': it requires itself, perhaps through another", name))
	}
	m.loading[name] = &loading{by: t, done: make(chan struct{})}
	defer close(m.loading[name].done)
	defer delete(m.loading, name)
	if module := apply(state, m.findLoader(state, name), lua.LString(name)); module != lua.LNil {
		m.loaded.RawSetString(name, module)
	} else if m.loaded.RawGetString(name) == lua.LNil {
		m.loaded.RawSetString(name, lua.LTrue)
	}
	return give(state, m.loaded.RawGetString(name))
}

// runsWithin reports whether a thread is the other, or one that the other is waiting for.
func (t *thread) runsWithin(other *thread) bool {
	for t != nil && t != other {
		t = t.caller
	}
	return t != nil
}

func (m *modules) table(state *lua.LState, name string) *lua.LTable {
	table, isTable := m.library.RawGetString(name).(*lua.LTable)
	if !isTable {
		raise(state, "'package."+name+"' must be a table")
	}
	return table
}

func (m *modules) findLoader(state *lua.LState, name string) lua.LValue {
	searchers, tried := m.table(state, "loaders"), ""
	for i := 1; Item(searchers, i) != lua.LNil; i++ {
		found := apply(state, Item(searchers, i), lua.LString(name))
		if found.Type() == lua.LTFunction {
			return found
		}
		tried += lua.LVAsString(found)
	}
	if advice, known := withheld[name]; known {
		raise(state, fmt.Sprintf("module '%s' not found: the sandbox leaves it out; %s", name, advice))
	}
	if strings.HasSuffix(name, ".lua") {
		raise(state, fmt.Sprintf("module '%s' not found: leave out the .lua", name))
	}
	raise(state, fmt.Sprintf("module '%s' not found:%s the sandbox loads only Lua files from the script's folder", name, tried))
	return nil
}

func (m *modules) findPreloaded(state *lua.LState) int {
	return give(state, state.GetField(m.table(state, "preload"), CheckText(state, 1)))
}

func (m *modules) findFile(state *lua.LState) int {
	name, tried := CheckText(state, 1), ""
	templates, _ := ToText(m.library.RawGetString("path"))
	for template := range strings.FieldsFuncSeq(templates, func(r rune) bool { return r == ';' }) {
		file := path.Clean(strings.ReplaceAll(template, "?", strings.ReplaceAll(name, ".", "/")))
		if !fs.ValidPath(file) || path.Ext(file) != ".lua" {
			continue
		}
		source, err := m.read(file)
		if errors.Is(err, fs.ErrNotExist) {
			tried += " no file '" + file + "';"
			continue
		}
		var chunk *lua.LFunction
		if err == nil {
			chunk, err = Compile(state, file, source)
		}
		if err != nil {
			raise(state, fmt.Sprintf("error loading module '%s': %v", name, err))
		}
		return give(state, chunk)
	}
	return give(state, lua.LString(tried))
}

// module is how libraries were first written for 5.1: it makes the caller's globals the fields of a new table.
func (m *modules) module(state *lua.LState) int {
	name := CheckText(state, 1)
	module, exists := m.loaded.RawGetString(name).(*lua.LTable)
	if !exists {
		module = globalTable(state, name)
		m.loaded.RawSetString(name, module)
	}
	if module.RawGetString("_NAME") == lua.LNil {
		module.RawSetString("_M", module)
		module.RawSetString("_NAME", lua.LString(name))
		module.RawSetString("_PACKAGE", lua.LString(name[:strings.LastIndex(name, ".")+1]))
	}
	caller, _ := threadOf(state).level(1)
	if !caller.isLua() {
		raise(state, "'module' not called from a Lua function")
	}
	caller.function.Env = module
	for _, option := range arguments(state, 2) {
		apply(state, option, module)
	}
	return 0
}

// globalTable finds or makes the table that a name such as a.b.c stands for.
func globalTable(state *lua.LState, name string) *lua.LTable {
	table := state.G.Global
	for part := range strings.SplitSeq(name, ".") {
		if table.RawGetString(part) == lua.LNil {
			table.RawSetString(part, state.CreateTable(0, 0))
		}
		inner, isTable := table.RawGetString(part).(*lua.LTable)
		if !isTable {
			raise(state, "name conflict for module '"+name+"'")
		}
		table = inner
	}
	return table
}

func seeAll(state *lua.LState) int {
	module := checkTable(state, 1)
	if module.Metatable == lua.LNil {
		module.Metatable = state.CreateTable(0, 1)
	}
	state.SetField(module.Metatable, "__index", state.G.Global)
	return 0
}
