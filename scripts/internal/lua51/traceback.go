package lua51

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// A long traceback shows only its ends.
const innermostShown, outermostShown = 10, 4

var debugLibrary = Functions{"traceback": debugTraceback, "getinfo": debugInfo, "getmetatable": rawMetatable}

// calls lists the frames of this thread and of those that wait for it, the innermost first.
// With wholeHook it goes on past the start of a coroutine, to whatever resumed it.
func (t *thread) calls(wholeHook bool) iter.Seq[frame] {
	return func(yield func(frame) bool) {
		for on := t; on != nil; on = on.caller {
			for f := range frames(on.state) {
				if !f.hidden() && !yield(f) {
					return
				}
			}
			if on.coroutine != nil && !wholeHook {
				return
			}
		}
	}
}

// level returns a frame as error and getfenv count them, with 0 for the running function.
// A function that made a tail call has a level, but no frame.
func (t *thread) level(level int) (f frame, exists bool) {
	for f := range t.calls(false) {
		if level == 0 {
			return f, true
		}
		level -= 1 + f.tailCalls
		if level < 0 {
			return frame{}, true
		}
	}
	return frame{}, false
}

func (f frame) isLua() bool { return f.function != nil && !f.function.IsG }

func (f frame) place() string { return fmt.Sprintf("%s:%d: ", f.function.Proto.SourceName, f.line()) }

// where returns "file:line: " for a level, or "" if that is not Lua code.
func (t *thread) where(level int) string {
	if f, _ := t.level(level); f.isLua() {
		return f.place()
	}
	return ""
}

func (t *thread) innermostPlace() string {
	for f := range t.calls(true) {
		if f.isLua() {
			return f.place()
		}
	}
	return ""
}

// calledAs returns the name under which a frame's caller called it.
func calledAs(f, caller frame) *variable {
	if f.tailCalls > 0 || !caller.isLua() || caller.state != f.state {
		return nil
	}
	if place := caller.site(); place != nil && place.isCall && caller.instruction().opcode() != lua.OP_SELF {
		return place.subject
	}
	return nil
}

// traceback describes the calls from a level outwards. Go functions are shown only inLuasLayout.
func (t *thread) traceback(level int, inLuasLayout bool) (lines []string) {
	all := slices.Collect(t.calls(!inLuasLayout))
	if !inLuasLayout {
		level = 0
	}
	all = append(all[min(max(level, 0), len(all)):], frame{})
	for i, f := range all[:len(all)-1] {
		switch outer := len(all) - 2 - i; {
		case i >= innermostShown && outer > outermostShown:
		case i >= innermostShown && outer == outermostShown:
			lines = append(lines, "...")
		case inLuasLayout && !f.isLua():
			lines = append(lines, "[C]: in "+describe(f, all[i+1]))
		case inLuasLayout:
			lines = append(lines, f.place()+"in "+describe(f, all[i+1]))
		case f.isLua():
			lines = append(lines, strings.TrimSuffix(f.place(), ": ")+" in "+describe(f, all[i+1]))
		}
	}
	return lines
}

func describe(f, caller frame) string {
	name := calledAs(f, caller)
	switch {
	case name != nil && name.name != anyField:
		return "function '" + name.name + "'"
	case !f.isLua():
		return "?"
	case f.function.Proto.LineDefined == 0:
		return "main chunk"
	}
	return fmt.Sprintf("function <%s:%d>", f.function.Proto.SourceName, f.function.Proto.LineDefined)
}

// debugTraceback is debug.traceback([coroutine,] [message [, level]]).
func debugTraceback(state *lua.LState) int {
	t, first, level := threadOf(state), 1, 1
	if other, isThread := state.Get(1).(*lua.LState); isThread {
		t, first, level = threadOf(other), 2, 0
	}
	message, isText := ToText(state.Get(first))
	if isText {
		message += "\n"
	} else if state.GetTop() >= first {
		return give(state, state.Get(first))
	}
	lines := t.traceback(optInt(state, first+1, level), true)
	return give(state, lua.LString(message+strings.Join(append([]string{"stack traceback:"}, lines...), "\n\t")))
}

// debugInfo is debug.getinfo, for a function or a level. Libraries use it to name a caller.
func debugInfo(state *lua.LState) int {
	t, info := threadOf(state), state.CreateTable(0, 0)
	function, isFunction := state.Get(1).(*lua.LFunction)
	line := -1
	if !isFunction {
		level := checkInt(state, 1)
		f, exists := t.level(level)
		if !exists {
			return give(state, lua.LNil)
		}
		caller, _ := t.level(level + 1)
		if name := calledAs(f, caller); name != nil {
			info.RawSetString("name", lua.LString(name.name))
			info.RawSetString("namewhat", lua.LString(name.kind))
		}
		if f.isLua() {
			line = f.line()
		}
		function = f.function
	}
	info.RawSetString("currentline", lua.LNumber(line))
	describeFunction(info, function)
	return give(state, info)
}

func describeFunction(info *lua.LTable, function *lua.LFunction) {
	what, source, name, first, last := "C", "=[C]", "[C]", -1, -1
	switch {
	case function == nil:
		what, source, name = "tail", "=(tail call)", "(tail call)"
	case !function.IsG:
		name, first, last = function.Proto.SourceName, function.Proto.LineDefined, function.Proto.LastLineDefined
		what, source = "Lua", "@"+name
		if first == 0 {
			what = "main"
		}
	}
	if function != nil {
		info.RawSetString("func", function)
	}
	info.RawSetString("what", lua.LString(what))
	info.RawSetString("source", lua.LString(source))
	info.RawSetString("short_src", lua.LString(name))
	info.RawSetString("linedefined", lua.LNumber(first))
	info.RawSetString("lastlinedefined", lua.LNumber(last))
}
