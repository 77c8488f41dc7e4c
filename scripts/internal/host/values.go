package host

import (
	"maps"
	"slices"
	"strings"
	"time"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/scripts/internal/lua51"
)

type values map[string]lua.LValue

func record(state *lua.LState, entries values) *lua.LTable {
	table := state.CreateTable(0, len(entries))
	// pairs follows the order of insertion, and a replayed hook must write the same text.
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		table.RawSetString(name, entries[name])
	}
	return table
}

func list(state *lua.LState, items []string) *lua.LTable {
	table := state.CreateTable(len(items), 0)
	for _, item := range items {
		table.Append(lua.LString(item))
	}
	return table
}

func listOf[T any](state *lua.LState, items []T, convert func(*lua.LState, T) *lua.LTable) *lua.LTable {
	table := state.CreateTable(len(items), 0)
	for _, item := range items {
		table.Append(convert(state, item))
	}
	return table
}

func result(state *lua.LState, value lua.LValue) int {
	state.Push(value)
	return 1
}

func failure(state *lua.LState, err error) int {
	state.Push(lua.LNil)
	state.Push(lua.LString(err.Error()))
	return 2
}

func yes() lua.LValue { return lua.LTrue }

// duration reads an argument in seconds, which may be absent.
func duration(state *lua.LState, argument int) time.Duration {
	const longest = 1e9
	if state.Get(argument) == lua.LNil {
		return 0
	}
	seconds := lua51.CheckNumber(state, argument)
	if !(seconds >= 0 && seconds <= longest) {
		lua51.BadArgument(state, argument, "a number of seconds is needed")
	}
	return time.Duration(seconds * float64(time.Second))
}

// optional is nil for empty text, so that a script can test it with `if`.
func optional(text string) lua.LValue {
	if text == "" {
		return lua.LNil
	}
	return lua.LString(text)
}

// validText mends a string that was cut inside a character: gRPC carries only UTF-8.
func validText(text string) string { return strings.ToValidUTF8(text, "\ufffd") }

// fields reads a table that a script made, and raises an error on a wrong type.
type fields struct {
	state *lua.LState
	owner string
	table *lua.LTable
}

// checkFields takes a function's one table argument, and refuses a misspelt field.
func checkFields(state *lua.LState, function string, known ...string) fields {
	table, ok := state.Get(1).(*lua.LTable)
	if !ok {
		state.RaiseError("%s takes a table: %s{ %s = ... }", function, function, known[0])
	}
	for name := range lua51.Pairs(table) {
		if !slices.Contains(known, name.String()) {
			state.RaiseError("%s has no field %q; it has %s%s", function, name.String(), strings.Join(known, ", "), didYouMean(name.String(), known))
		}
	}
	return fields{state, function, table}
}

// didYouMean ends a message about an unknown name.
func didYouMean(name string, known []string) string {
	if near := lua51.Nearest(name, known); near != "" {
		return ". Did you mean " + near + "?"
	}
	return ""
}

// readBack reads a table that a hook may have changed, and returns what would be raised.
func readBack(state *lua.LState, owner string, table *lua.LTable, read func(fields)) error {
	_, err := call(state, state.NewFunction(func(state *lua.LState) int {
		read(fields{state, owner, table})
		return 0
	}))
	return err
}

func (f fields) text(name string) string { return f.asText(name, f.table.RawGetString(name)) }

func (f fields) number(name string) float64 {
	value := f.table.RawGetString(name)
	if value != lua.LNil && value.Type() != lua.LTNumber {
		f.state.RaiseError("%s: %s must be a number, not a %s", f.owner, name, value.Type())
	}
	return float64(lua.LVAsNumber(value))
}

// pairs takes a table of texts by name, and returns it in order of name.
func (f fields) pairs(name string) (names, texts []string) {
	table, ok := f.table.RawGetString(name).(*lua.LTable)
	if !ok {
		return nil, nil
	}
	byName := map[string]string{}
	for key, value := range lua51.Pairs(table) {
		keyText := f.asBytes("each key of "+name, key)
		byName[keyText] = f.asBytes(name+"."+keyText, value)
	}
	names = slices.Sorted(maps.Keys(byName))
	for _, key := range names {
		texts = append(texts, byName[key])
	}
	return names, texts
}

func (f fields) asText(name string, value lua.LValue) string {
	return validText(f.asBytes(name, value))
}

func (f fields) asBytes(name string, value lua.LValue) string {
	text, isText := lua51.ToText(value)
	if value != lua.LNil && !isText {
		f.state.RaiseError("%s: %s must be text, not a %s", f.owner, name, value.Type())
	}
	return text
}

// list takes one text or a list of them.
func (f fields) list(name string) []string {
	table, ok := f.table.RawGetString(name).(*lua.LTable)
	if !ok {
		return slices.DeleteFunc([]string{f.text(name)}, func(text string) bool { return text == "" })
	}
	var items []string
	for key, item := range lua51.Pairs(table) {
		// Going by its pairs, nothing after a hole in the list is lost.
		if key.Type() == lua.LTNumber {
			items = append(items, f.asText("each of "+name, item))
		} else if key.String() != "n" { // many libraries keep a list's length there
			lua51.Warn(f.state, f.owner+": "+name+" is a list, so its named fields are ignored; use table.insert")
		}
	}
	return items
}

// arguments is list, with empty text in each hole so that no argument takes the place of another.
func (f fields) arguments(name string) (items []string) {
	const most = 10000
	table, ok := f.table.RawGetString(name).(*lua.LTable)
	if !ok {
		return f.list(name)
	}
	var last lua.LNumber
	for key := range lua51.Pairs(table) {
		index, _ := key.(lua.LNumber)
		last = max(last, index)
	}
	if last > most {
		f.state.RaiseError("%s: %s may have at most %d items", f.owner, name, most)
	}
	for i := range int(last) {
		items = append(items, f.asText("each of "+name, lua51.Item(table, i+1)))
	}
	return items
}
