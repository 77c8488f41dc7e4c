package lua51

import (
	"crypto/rand"
	"math"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// An operator is a Go function that rewritten code calls in place of an instruction.
// In the syntax tree it is a string constant, which is swapped for the function once compiled.
type operator string

const (
	opIndex     operator = "index"
	opAssign    operator = "assign"
	opConstruct operator = "construct"
	opLength    operator = "length"
	opConcat    operator = "concat"
	opModulo    operator = "modulo"
	opPower     operator = "power"
	opForNumber operator = "for number"
	opIterate   operator = "iterate"
)

// operatorPrefix is random, so that no string in a script is taken for an operator.
var operatorPrefix = rand.Text()

func (o operator) constant() string { return operatorPrefix + string(o) }

// An arithmetic is a binary operator on numbers, with the metamethod that it falls back on.
type arithmetic struct {
	event   string
	compute func(a, b float64) float64
}

var (
	// The product is rounded before the subtraction, which a fused multiply-add would not do.
	modulo = arithmetic{"__mod", func(a, b float64) float64 { return a - float64(math.Floor(a/b)*b) }}
	power  = arithmetic{"__pow", exactPower}
	// The machine does these itself for two numbers. It would read "013" as octal, but
	// asks the strings' metatable first.
	onStrings = []arithmetic{
		{"__add", func(a, b float64) float64 { return a + b }},
		{"__sub", func(a, b float64) float64 { return a - b }},
		{"__mul", func(a, b float64) float64 { return a * b }},
		{"__div", func(a, b float64) float64 { return a / b }},
		{"__unm", func(a, _ float64) float64 { return -a }},
	}
)

func (in *Interpreter) defineOperators() {
	in.operators = map[string]*lua.LFunction{}
	for name, function := range map[operator]lua.LGFunction{
		opIndex: index, opAssign: assign, opConstruct: construct, opLength: length, opConcat: concat,
		opModulo: modulo.operate, opPower: power.operate, opForNumber: forNumber, opIterate: iterate,
	} {
		in.operators[name.constant()] = in.newOperator(function)
	}
}

// newOperator makes a function that tracebacks and the levels of error leave out. It is known by having no environment.
func (in *Interpreter) newOperator(function lua.LGFunction) *lua.LFunction {
	made := in.template.NewFunction(function)
	made.Env = nil
	return made
}

func isOperator(value lua.LValue) bool {
	function, isFunction := value.(*lua.LFunction)
	return isFunction && function.Env == nil
}

// binaryHandler finds a metamethod as § 2.8 does, passing over our own.
func binaryHandler(state *lua.LState, event string, a, b lua.LValue) lua.LValue {
	for _, operand := range [...]lua.LValue{a, b} {
		if handler := state.GetMetaField(operand, event); handler != lua.LNil && !isOperator(handler) {
			return handler
		}
	}
	return lua.LNil
}

func (o arithmetic) operate(state *lua.LState) int {
	left, right := state.Get(1), state.Get(min(2, state.GetTop()))
	a, leftIsNumber := toNumber(left)
	b, rightIsNumber := toNumber(right)
	if leftIsNumber && rightIsNumber {
		return give(state, lua.LNumber(o.compute(a, b)))
	}
	handler := binaryHandler(state, o.event, left, right)
	switch {
	case handler != lua.LNil:
	case leftIsNumber:
		wrongOperand(state, "perform arithmetic on", 1, right)
	default:
		wrongOperand(state, "perform arithmetic on", 0, left)
	}
	return give(state, apply(state, handler, left, right))
}

// longestChain is how many __index or __newindex tables Lua follows.
const longestChain = 100

// index is object[key].
func index(state *lua.LState) int { return give(state, lookUp(state, state.Get(1), state.Get(2))) }

func lookUp(state *lua.LState, object, key lua.LValue) lua.LValue {
	for step := range longestChain {
		table, isTable := object.(*lua.LTable)
		if isTable {
			if value := rawGet(table, key); value != lua.LNil || table.Metatable == lua.LNil {
				return value
			}
		}
		handler := state.GetMetaField(object, "__index")
		switch {
		case handler.Type() == lua.LTFunction:
			return apply(state, handler, object, key)
		case handler != lua.LNil:
			object = handler
		case isTable:
			return lua.LNil
		default:
			wrongOperand(state, "index", step, object)
		}
	}
	raise(state, "loop in gettable")
	return nil
}

// assign is object[key] = value.
func assign(state *lua.LState) int {
	object, key, value := state.Get(1), state.Get(2), state.Get(3)
	for step := range longestChain {
		table, isTable := object.(*lua.LTable)
		handler := state.GetMetaField(object, "__newindex")
		switch {
		case isTable && (handler == lua.LNil || rawGet(table, key) != lua.LNil):
			rawSet(state, table, key, value)
			return 0
		case handler.Type() == lua.LTFunction:
			apply(state, handler, object, key, value)
			return 0
		case handler == lua.LNil:
			wrongOperand(state, "index", step, object)
		}
		object = handler
	}
	raise(state, "loop in settable")
	return 0
}

// construct makes a table from lists of its items and fields. A field is a key and its
// value, and the first argument marks where each is among the values (see rewriter.table).
func construct(state *lua.LState) int {
	shape, lists := lua.LVAsString(state.Get(1)), checkTable(state, 2)
	var values []lua.LValue
	for _, each := range Pairs(lists) {
		list, _ := each.(*lua.LTable)
		for i := range slots(list) {
			values = append(values, list.RawGetInt(i+1))
		}
	}
	made, items := state.CreateTable(0, 0), 0
	isField := func(at int) bool { return at < len(shape) && shape[at] != shapeItem }
	for at, value := range values {
		if !isField(at) {
			items++
			made.RawSetInt(items, value)
		}
	}
	for at, key := range values {
		// As in lua5.1, an item wins over a field with the same index.
		i, isIndex := arrayIndex(key)
		if isField(at) && shape[at] == shapeKey && (!isIndex || i > items) {
			rawSet(state, made, key, values[at+1])
		}
	}
	return give(state, made)
}

// length is #value. Lua 5.1 has no __len for tables.
func length(state *lua.LState) int {
	switch value := state.Get(1).(type) {
	case lua.LString:
		return give(state, lua.LNumber(len(value)))
	case *lua.LTable:
		return give(state, lua.LNumber(Length(value)))
	default:
		wrongOperand(state, "get length of", 0, value)
		return 0
	}
}

// concat is a .. b .. c, from the right. It joins each run of texts in one step.
func concat(state *lua.LState) int {
	at := state.GetTop()
	right := state.Get(at)
	for at > 1 {
		left := state.Get(at - 1)
		if !lua.LVCanConvToString(left) || !lua.LVCanConvToString(right) {
			right = concatByHandler(state, at-2, left, right)
			at--
			continue
		}
		state.Replace(at, right)
		last := at
		for at > 1 && lua.LVCanConvToString(state.Get(at-1)) {
			at--
		}
		right = join(state, at, last)
	}
	return give(state, right)
}

func join(state *lua.LState, first, last int) lua.LString {
	const usualParts = 8 // so that the list is not on the heap
	parts := make([]string, 0, usualParts)
	size := 0
	for n := first; n <= last; n++ {
		part := CheckText(state, n)
		parts, size = append(parts, part), size+len(part)
	}
	threadOf(state).interpreter.options.Reserve(size)
	return lua.LString(strings.Join(parts, ""))
}

func concatByHandler(state *lua.LState, leftOperand int, left, right lua.LValue) lua.LValue {
	handler := binaryHandler(state, "__concat", left, right)
	switch {
	case handler != lua.LNil:
	case lua.LVCanConvToString(left):
		wrongOperand(state, "concatenate", leftOperand+1, right)
	default:
		wrongOperand(state, "concatenate", leftOperand, left)
	}
	return apply(state, handler, left, right)
}

// forNumber converts one of a numeric for's three values, which the second argument names.
func forNumber(state *lua.LState) int {
	number, isNumber := toNumber(state.Get(1))
	if !isNumber {
		raise(state, "'for' "+state.Get(2).String()+" must be a number")
	}
	return give(state, lua.LNumber(number))
}

// iterate gives a generic for exactly three values. The compiler would leave stale ones in place of those that are missing.
func iterate(state *lua.LState) int {
	if iterator := state.Get(1); !callable(state, iterator) {
		message := "attempt to call a " + iterator.Type().String() + " value"
		if iterator.Type() == lua.LTTable {
			message += ": loop over pairs(...) or ipairs(...) of it"
		}
		raise(state, message)
	}
	return give(state, state.Get(1), state.Get(2), state.Get(3))
}
