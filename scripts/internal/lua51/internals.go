package lua51

import (
	"iter"
	"reflect"

	lua "github.com/yuin/gopher-lua"
)

// This file reads the few facts that gopher-lua keeps in private fields. It writes none.
// If a new version renames a field, every test fails at once.

func fieldIndex(owner reflect.Type, name string) int {
	field, found := owner.FieldByName(name)
	if !found {
		panic("gopher-lua's " + owner.Name() + " has no field " + name)
	}
	return field.Index[0]
}

var (
	tableType    = reflect.TypeFor[lua.LTable]()
	tableArray   = fieldIndex(tableType, "array")
	tableKeys    = fieldIndex(tableType, "keys")
	tableHash    = fieldIndex(tableType, "dict")
	tableStrings = fieldIndex(tableType, "strdict")

	stateFrame     = fieldIndex(reflect.TypeFor[lua.LState](), "currentFrame")
	frameType      = reflect.TypeFor[lua.LState]().Field(stateFrame).Type.Elem()
	frameFunction  = fieldIndex(frameType, "Fn")
	frameNext      = fieldIndex(frameType, "Pc")
	frameTailCalls = fieldIndex(frameType, "TailCall")
	frameCaller    = fieldIndex(frameType, "Parent")
)

// slots returns the size of a table's array, with its nils.
func slots(table *lua.LTable) int { return reflect.ValueOf(table).Elem().Field(tableArray).Len() }

// hashKeys counts the keys outside a table's array. gopher-lua never forgets a dead one.
func hashKeys(table *lua.LTable) (live, dead int) {
	fields := reflect.ValueOf(table).Elem()
	live = fields.Field(tableHash).Len() + fields.Field(tableStrings).Len()
	return live, fields.Field(tableKeys).Len() - live
}

// A frame is one call under way.
type frame struct {
	state     *lua.LState
	level     int // as state.GetStack counts
	function  *lua.LFunction
	pc        int // of the instruction that is running
	tailCalls int // how many functions this one has replaced
}

// frames lists a thread's calls, the innermost first.
func frames(state *lua.LState) iter.Seq[frame] {
	return func(yield func(frame) bool) {
		level := 0
		for link := reflect.ValueOf(state).Elem().Field(stateFrame); !link.IsNil(); link = link.Elem().Field(frameCaller) {
			fields := link.Elem()
			f := frame{
				state:     state,
				level:     level,
				function:  (*lua.LFunction)(fields.Field(frameFunction).UnsafePointer()),
				pc:        max(int(fields.Field(frameNext).Int())-1, 0),
				tailCalls: int(fields.Field(frameTailCalls).Int()),
			}
			if !yield(f) {
				return
			}
			level += 1 + f.tailCalls
		}
	}
}

// register returns one of a Lua function's registers.
func (f frame) register(index int) lua.LValue {
	if record, found := f.state.GetStack(f.level); found {
		if _, value := f.state.GetLocal(record, index+1); value != nil {
			return value
		}
	}
	return lua.LNil
}

// An instruction has the layout of gopher-lua's opcode.go: 6 bits of opcode, then 8 of A, 9 of C and 9 of B.
type instruction uint32

func (i instruction) opcode() int { return int(i >> 26) }
func (i instruction) a() int      { return int(i >> 18 & 0xff) }
func (i instruction) c() int      { return int(i >> 9 & 0x1ff) }
func (i instruction) b() int      { return int(i & 0x1ff) }

const noOperation = uint32(lua.OP_NOP) << 26

func (f frame) instruction() instruction { return instruction(f.function.Proto.Code[f.pc]) }

// operand returns what an instruction's B or C names: a constant if its top bit is set, or else a register.
func (f frame) operand(index int) lua.LValue {
	const constant = 0x100
	if index&constant != 0 {
		return f.function.Proto.Constants[index&^constant]
	}
	return f.register(index)
}
