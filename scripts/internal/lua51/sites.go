package lua51

import (
	"fmt"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

type variableKind string

// The kinds of variable, in the words of Lua's messages.
const (
	localVariable   variableKind = "local"
	upvalueVariable variableKind = "upvalue"
	globalVariable  variableKind = "global"
	fieldVariable   variableKind = "field"
	methodVariable  variableKind = "method"
)

// A variable is the name by which the source refers to a value. It is nil for a value with no name.
type variable struct {
	kind     variableKind
	name     string
	owner    *variable // of a field or a method
	register int       // of a local
}

// anyField is the name of a field whose key is computed.
const anyField = "?"

func (v *variable) lastName() string {
	if v == nil {
		return anyField
	}
	return v.name
}

// path returns the name as it was written, such as sitor.store.get.
func (v *variable) path() string {
	switch {
	case v.owner == nil:
		return v.name
	case v.kind == methodVariable:
		return v.owner.path() + ":" + v.name
	}
	return v.owner.path() + "." + v.name
}

// A site is a place in the source where an error can name a variable.
type site struct {
	line     int
	isCall   bool
	subject  *variable   // the function, in a call
	operands []*variable // or a call's arguments
}

func (s *site) operand(i int) *variable {
	if s == nil || i >= len(s.operands) {
		return nil
	}
	return s.operands[i]
}

// A siteTable has the site of each instruction of a function. It is kept as the
// function's last constant, so that the two are collected together.
type siteTable struct {
	sites []*site
	// internal marks our own Lua code, which tracebacks leave out.
	internal bool
}

func (*siteTable) String() string       { return "sites" }
func (*siteTable) Type() lua.LValueType { return lua.LTUserData }

func (f frame) siteTable() *siteTable {
	constants := f.function.Proto.Constants
	table, _ := constants[len(constants)-1].(*siteTable)
	return table
}

func (f frame) site() *site {
	if f.function.IsG {
		return nil
	}
	return f.siteTable().sites[f.pc]
}

func (f frame) line() int { return f.function.Proto.DbgSourcePositions[f.pc] }

// hidden reports whether a frame is ours, with no equal in lua5.1.
func (f frame) hidden() bool {
	if f.function.IsG {
		return isOperator(f.function)
	}
	return f.siteTable().internal
}

// callingSite returns where the running Go function was called from, if that was Lua.
func callingSite(state *lua.LState) (frame, *site) {
	for f := range frames(state) {
		if f.level > 0 {
			return f, f.site()
		}
	}
	return frame{}, nil
}

// wrongOperand raises the error for an operator's operand, counted from 0.
func wrongOperand(state *lua.LState, action string, operand int, value lua.LValue) {
	caller, place := callingSite(state)
	raise(state, caller.attemptTo(action, place.operand(operand), value))
}

func (f frame) attemptTo(action string, culprit *variable, value lua.LValue) string {
	if culprit == nil {
		return fmt.Sprintf("attempt to %s a %s value", action, value.Type())
	}
	message := fmt.Sprintf("attempt to %s %s '%s' (a %s value)", action, culprit.kind, culprit.name, value.Type())
	if value != lua.LNil {
		return message
	}
	if culprit.owner != nil && !strings.Contains(culprit.path(), anyField) {
		threadOf(f.state).missing = culprit.path()
	}
	return message + f.hint(culprit)
}

// explain says in Lua's words why the machine could not carry out the frame's instruction.
func (f frame) explain(complaint string) string {
	code, place := f.instruction(), f.site()
	switch opcode := code.opcode(); {
	case complaint == "too many recursions in gettable":
		return "loop in gettable"
	case complaint == "too many recursions in settable":
		return "loop in settable"
	case strings.HasPrefix(complaint, "attempt to compare "):
		left, right, _ := strings.Cut(strings.TrimPrefix(complaint, "attempt to compare "), " with ")
		if left == right {
			return "attempt to compare two " + left + " values"
		}
	case place == nil:
	case strings.HasPrefix(complaint, "attempt to call "):
		return f.attemptTo("call", place.subject, f.register(code.a()))
	case strings.HasPrefix(complaint, "attempt to index "):
		return f.explainIndex(opcode)
	case strings.HasPrefix(complaint, "cannot perform "), complaint == "__unm undefined":
		if left := f.operand(code.b()); left.Type() != lua.LTNumber {
			return f.attemptTo("perform arithmetic on", place.operand(0), left)
		}
		return f.attemptTo("perform arithmetic on", place.operand(1), f.operand(code.c()))
	}
	return complaint
}

func (f frame) explainIndex(opcode int) string {
	object, name := f.register(f.instruction().b()), f.site().operand(0)
	switch opcode {
	case lua.OP_SELF:
		name = f.site().subject.owner
	case lua.OP_SETTABLE, lua.OP_SETTABLEKS:
		object = f.register(f.instruction().a())
	}
	if object.Type() == lua.LTTable {
		return "attempt to index a metatable's __index or __newindex, which is not a table"
	}
	return f.attemptTo("index", name, object)
}
