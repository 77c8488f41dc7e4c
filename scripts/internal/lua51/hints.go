package lua51

import (
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/parse"

	"github.com/sitorgate/sitorgate/internal/editdistance"
)

const (
	useFiles    = "use sitor.files, and set files in the script's table of the config"
	useRequire  = "use require for code in the script's folder"
	noDebugging = "it has only debug.traceback, debug.getinfo and debug.getmetatable"
)

// withheld is what Lua 5.1 has and the sandbox does not, with what to do instead.
var withheld = map[string]string{
	"io": useFiles + ", or print; a library that only looks at io loads after io = {}", "os.remove": useFiles, "os.rename": useFiles, "os.tmpname": useFiles,
	"dofile": useRequire, "loadfile": useRequire, "package.loadlib": useRequire, "string.dump": useRequire,
	"os.execute":   "use sitor.run, and set commands in the script's table of the config",
	"os.getenv":    "use sitor.settings",
	"newproxy":     "use a table with a metatable",
	"os.exit":      "return from the hook, or call error",
	"os.setlocale": "the locale is always C",
	"debug.debug":  noDebugging, "debug.getfenv": noDebugging, "debug.setfenv": noDebugging, "debug.getregistry": noDebugging,
	"debug.gethook": noDebugging, "debug.sethook": noDebugging, "debug.getlocal": noDebugging, "debug.setlocal": noDebugging,
	"debug.setmetatable": noDebugging, "debug.getupvalue": noDebugging, "debug.setupvalue": noDebugging,
}

// inLaterLua is what people bring from Lua 5.2 and later, with its equal in 5.1.
var inLaterLua = map[string]string{
	"table.unpack": "unpack", "table.pack": `{ n = select("#", ...), ... }`, "rawlen": "the # operator",
	"table.move": "a loop", "math.tointeger": "math.floor", "math.type": "type",
	"utf8": "a module of your own", "bit32": "a module of your own",
}

// foreignSyntax is what people bring from other languages, or paste from a page, by the token at which the parser stops.
var foreignSyntax = []struct {
	tokens, inLine, advice string
}{
	{"/", "//", "Lua 5.1 has no //; use math.floor(a / b), or -- for a comment"},
	{"!", "!=", "write ~= for !="},
	{"<", "<const>", "Lua 5.1 has no <const>"},
	{"+", "+=", "write a = a + b"},
	{"&|", "", "Lua 5.1 has no bitwise operators, and its logical ones are `and` and `or`"},
	{"\xc2\xe2", "", "the line has a character from outside ASCII, such as a curly quote or a no-break space"},
}

func syntaxHint(source string, syntax *parse.Error) string {
	lines := strings.Split(source, "\n")
	line := lines[min(max(syntax.Pos.Line, 1), len(lines))-1]
	for _, foreign := range foreignSyntax {
		if len(syntax.Token) == 1 && strings.Contains(foreign.tokens, syntax.Token) && strings.Contains(line, foreign.inLine) {
			return ": " + foreign.advice
		}
	}
	return ""
}

// hint says why a variable may be nil, in words to add to a message. It is empty if nothing is known.
func (f frame) hint(v *variable) string {
	if v == nil || f.valueOf(v) != lua.LNil {
		return ""
	}
	path := v.path()
	if v.kind != localVariable && v.kind != upvalueVariable {
		if advice, known := withheld[path]; known {
			return ": the sandbox leaves out " + path + "; " + advice
		}
		if equal, known := inLaterLua[path]; known {
			return ": Lua 5.1 has no " + path + "; use " + equal
		}
	}
	if near := Nearest(v.name, f.neighbours(v)); near != "" {
		return ": there is no " + path + "; did you mean " + strings.TrimSuffix(path, v.name) + near + "?"
	}
	if v.kind == globalVariable {
		for name, module := range Pairs(threadOf(f.state).interpreter.loaded) {
			if library, isTable := module.(*lua.LTable); isTable && library != f.state.G.Global && library.RawGetString(path) != lua.LNil {
				return ": there is no " + path + "; did you mean " + name.String() + "." + path + "?"
			}
		}
	}
	return ""
}

// valueOf looks a variable up again, without running any of the script's code.
func (f frame) valueOf(v *variable) lua.LValue {
	switch {
	case v == nil:
		return lua.LNil
	case v.kind == localVariable:
		return f.register(v.register)
	case v.kind == upvalueVariable:
		if i := slices.Index(f.function.Proto.DbgUpvalues, v.name); i >= 0 {
			return f.function.Upvalues[i].Value()
		}
	}
	for _, table := range f.tablesOf(v) {
		if value := table.RawGetString(v.name); value != lua.LNil {
			return value
		}
	}
	return lua.LNil
}

// tablesOf returns the tables in which a global, a field or a method is looked for.
func (f frame) tablesOf(v *variable) (tables []*lua.LTable) {
	var holder lua.LValue
	switch v.kind {
	case globalVariable:
		holder = f.function.Env
	case methodVariable: // its object, which may have no name, is the call's first argument
		holder = f.register(f.instruction().a() + 1)
	default:
		holder = f.valueOf(v.owner)
	}
	for range longestChain {
		if table, isTable := holder.(*lua.LTable); isTable {
			tables = append(tables, table)
		}
		holder = f.state.GetMetaField(holder, "__index")
		if holder == lua.LNil {
			break
		}
	}
	return tables
}

// neighbours returns the names that a variable may be a slip for.
func (f frame) neighbours(v *variable) (names []string) {
	const mostKeys = 150 // a larger table holds data, and searching it would slow every error
	if v.kind == globalVariable {
		names = slices.Clone(f.function.Proto.DbgUpvalues)
		for _, local := range f.function.Proto.DbgLocals {
			if local.StartPc <= f.pc && !strings.HasPrefix(local.Name, "(") {
				names = append(names, local.Name)
			}
		}
	}
	for _, table := range f.tablesOf(v) {
		keys := 0
		for key := range Pairs(table) {
			if name, isName := key.(lua.LString); isName {
				names = append(names, string(name))
			}
			keys++
			if keys == mostKeys {
				break
			}
		}
	}
	return names
}

// Nearest returns the other name that a name is most likely a slip for, or "".
func Nearest(name string, others []string) (nearest string) {
	const lettersForEachSlip, mostSlips = 4, 2
	fold := strings.NewReplacer("_", "")
	wanted := []byte(strings.ToLower(fold.Replace(name)))
	allowed := min(len(wanted)/lettersForEachSlip, mostSlips)
	for _, other := range others {
		if other == name || len(other) > 2*len(name) {
			continue
		}
		folded := []byte(strings.ToLower(fold.Replace(other)))
		slips := editdistance.Of(wanted, folded, editdistance.Rules[byte]{Limit: mostSlips})
		if slips == 2 && sameLetters(wanted, folded) {
			slips = min(1, allowed) // two letters have changed places
		}
		if slips <= allowed {
			nearest, allowed = other, slips-1
		}
	}
	return nearest
}

func sameLetters(a, b []byte) bool {
	return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}
