package scripts

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A writer makes up Lua programs whose results the manual settles. They do not depend
// on the order of pairs, on the length of a list with holes, or on the sign of a computed zero.
type writer struct {
	*rand.Rand
	names   []string // that may be read and assigned
	varargs bool
	inLoop  bool
	made    int
}

func (w *writer) pick(choices ...string) string { return choices[w.IntN(len(choices))] }

func (w *writer) several(most int, separator string, one func() string) string {
	parts := make([]string, w.IntN(most+1))
	for i := range parts {
		parts[i] = one()
	}
	return strings.Join(parts, separator)
}

func (w *writer) name() string { return w.pick(w.names...) }

func (w *writer) newName() string {
	w.made++
	if w.IntN(4) == 0 {
		return w.pick("a", "b", "c") // which hides another
	}
	return fmt.Sprint("v", w.made)
}

func (w *writer) constant() string {
	return w.pick("nil", "true", "false", "1", "2", "3", "7", "010", "0.5", "1e3", "0x10", "518000", `"013"`, `"x"`, `"1e1"`, `" 2 "`, `""`)
}

func (w *writer) key(depth int) string {
	if w.IntN(3) == 0 {
		return "key(" + w.expression(depth) + ")"
	}
	return w.pick("1", "2", "3", "4", "5", "0", "-1", "1.5", "490", "518000", "2^31", `"x"`, "true")
}

func (w *writer) target(depth int) string {
	switch w.IntN(6) {
	case 0:
		return "T[" + w.key(depth) + "]"
	case 1:
		return w.pick("T.x", "T.y", "M.x", "M[2]", "G")
	}
	return w.name()
}

// number is an expression that seldom fails.
func (w *writer) number(depth int) string {
	if w.IntN(12) == 0 {
		return "(" + w.expression(depth) + ")"
	}
	return w.pick("2", "-3", "0.1", `"07"`, "14070.1", "M", "num("+w.expression(depth)+")", "num("+w.name()+")")
}

func (w *writer) expression(depth int) string {
	if depth <= 0 {
		return w.pick(w.constant(), w.name(), w.name(), "G")
	}
	one := func() string { return w.expression(depth - 1 - w.IntN(2)) }
	switch w.IntN(17) {
	case 0, 1, 2:
		return one() + w.pick(" and ", " or ") + one()
	case 3:
		return "(" + one() + ")"
	case 4:
		return "not " + one()
	case 5:
		return "(" + one() + w.pick(" == ", " ~= ") + one() + ")"
	case 6:
		return "(num(" + one() + ")" + w.pick(" < ", " <= ", " > ", " >= ") + w.pick("2", "num("+one()+")") + ")"
	case 7:
		return "unsigned(" + w.pick("", "- ") + w.number(depth-1) + w.pick(" + ", " - ", " * ", " / ", " % ") + w.number(depth-1) + ")"
	case 8:
		return "(" + w.number(depth-1) + " .. " + w.number(depth-1) + w.pick("", " .. 1", ` .. "s"`) + ")"
	case 9:
		return w.target(depth - 1)
	case 10:
		return w.pick("id", "note", "none", "two", "M", "M:method") + "(" + w.several(3, ", ", one) + ")"
	case 11:
		return w.constructor(depth - 1)
	case 12:
		return "(" + w.function(depth-1) + ")(" + w.several(3, ", ", one) + ")"
	case 13:
		return w.pick("attempt", "drain", "keep") + "(" + w.function(depth-1) + ")"
	case 14:
		if w.varargs {
			return w.pick("...", "(...)", `select("#", ...)`)
		}
	case 15:
		return "(id(" + one() + ", " + one() + "))"
	}
	return one()
}

func (w *writer) constructor(depth int) string {
	var fields []string
	if w.IntN(6) == 0 {
		fields = slices.Repeat([]string{"1"}, []int{48, 49, 50, 51, 99, 100}[w.IntN(6)])
	}
	for i := range w.IntN(4) {
		fields = append(fields, w.pick("", "", fmt.Sprint("f", i, " = "), fmt.Sprint("[", 200+i, "] = "))+w.expression(depth))
	}
	return "{" + strings.Join(fields, ", ") + "}"
}

func (w *writer) function(depth int) string {
	outer := *w
	parameters := strings.Fields(w.several(2, " ", w.newName))
	w.names, w.varargs, w.inLoop = slices.Concat(w.names, parameters), w.IntN(2) == 0, false
	if w.varargs {
		parameters = append(parameters, "...")
	}
	body := w.statements(depth) + " return " + w.several(3, ", ", func() string { return w.expression(depth) })
	w.names, w.varargs, w.inLoop = outer.names, outer.varargs, outer.inLoop
	return "function(" + strings.Join(parameters, ", ") + ") " + body + " end"
}

func (w *writer) statements(depth int) string {
	return w.several(4, " ", func() string { return w.statement(depth) + ";" })
}

func (w *writer) block(depth int, loops bool, names ...string) string {
	outer := *w
	w.names, w.inLoop = slices.Concat(w.names, names), w.inLoop || loops
	body := w.statements(depth)
	if w.inLoop && w.IntN(4) == 0 {
		body += " break"
	}
	w.names, w.inLoop = outer.names, outer.inLoop
	return " " + body + " "
}

func (w *writer) statement(depth int) string {
	value := func() string { return w.expression(min(depth+1, 3)) }
	values := func() string { return value() + w.several(2, "", func() string { return ", " + value() }) }
	if depth <= 0 {
		return w.pick("note("+value()+")", w.name()+" = "+value())
	}
	name, other := w.newName(), w.newName()
	switch w.IntN(15) {
	case 0, 1:
		statement := "local " + name + ", " + other + " = " + values()
		w.names = slices.Concat(w.names, []string{name, other})
		return statement
	case 2:
		statement := "local " + name + " = " + w.pick(value(), w.function(depth-1))
		w.names = slices.Concat(w.names, []string{name})
		return statement
	case 3, 4:
		return w.target(1) + " = " + value()
	case 5:
		return w.target(0) + ", " + w.target(0) + " = " + values()
	case 6:
		return "if " + value() + " then" + w.block(depth-1, false) + w.pick("", "else"+w.block(depth-1, false), "elseif "+value()+" then"+w.block(depth-1, false)) + "end"
	case 7:
		return "for " + name + " = " + w.pick("1, 2", `"01", "02"`, "2, 1, -1", "1, 0", "0, 1, 0.5") + " do" + w.block(depth-1, true, name) + "end"
	case 8:
		return "for " + name + w.pick("", ", _") + " in " + w.pick("ipairs{5, 6}", "twice()", "next, {9}", "(twice())") + " do" + w.block(depth-1, true, name) + "end"
	case 9:
		return "while " + w.pick("", "("+value()+") and ") + "fuel() do" + w.block(depth-1, true) + "end"
	case 10:
		return "repeat" + w.block(depth-1, true) + "until not fuel()"
	case 11:
		return "keep(function() " + w.name() + " = " + w.name() + " return " + w.name() + " end)"
	case 12:
		return "do" + w.block(depth-1, false) + "end"
	case 13:
		return w.pick("if coroutine.running() then note(coroutine.yield("+values()+")) end", "if "+value()+" == 1 then error(\"raised\", "+w.pick("0", "1")+") end")
	}
	return "note(" + values() + ")"
}

// programPrelude has what the programs call. Each returns all that it has noted.
const programPrelude = `
function run(program)
  local notes, kept, left = {}, {}, 12
  T, G = {}, nil
  function id(...) return ... end
  function none() end
  function two() return 1, 2 end
  function note(...) notes[#notes + 1] = show(...) return (...) end
  function unsigned(n) return n == 0 and 0 or n ~= n and 1 or n end
  function num(v) v = type(v) ~= "table" and tonumber(v) return v and v ~= 0 and v or 4 end
  function key(v) return (type(v) == "number" or type(v) == "string") and v or 6 end
  function keep(f) kept[#kept + 1] = f end
  function fuel() left = left - 1 return left > 0 and left % 3 > 0 end
  function twice() local n = 0 return function(s, c) note(s, c) n = n + 1 return n < 3 and n or nil end end
  function attempt(f) return note(pcall(f, 1, nil)) end
  function drain(f)
    local co = coroutine.create(f)
    for i = 1, 4 do note(coroutine.resume(co, unpack({ i, 8 }, 1, i % 3))) note(coroutine.status(co)) end
  end
  local events = {}
  for _, event in ipairs{ "add", "sub", "mul", "div", "mod", "concat", "call", "newindex" } do
    events["__" .. event] = function(a, b) note(event, a, b) return 5 end
  end
  events.__unm = function() return 6 end
  events.__index = function(_, k) return k == "method" and id or note(k) end
  M = setmetatable({}, events)
  note(pcall(program, 1, nil, "3"))
  for i = 1, math.min(#kept, 20) do note(pcall(kept[i])) end
  return table.concat(notes, " | "), T
end`

func (w *writer) program() string {
	w.names, w.varargs = []string{"a", "b", "c"}, true
	return "return run(function(a, ...) local b, c = 2, 'c' " + w.statements(3) + " " + w.statements(2) + " note(a, b, c) end)"
}
