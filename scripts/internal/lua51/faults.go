package lua51

import (
	"fmt"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// A Fault is a Lua error, with where it was raised.
type Fault struct {
	value   lua.LValue
	thread  *thread // whose stack is left as it was
	missing string  // the whole name of a nil field, which Lua's message gives only in part
}

// Error gives the message and a traceback, on one line as a log wants it.
func (f *Fault) Error() string {
	message := f.message()
	if f.missing != "" && !strings.Contains(message, f.missing) {
		message += ": " + f.missing + " is nil"
	}
	if calls := f.thread.traceback(1, false); len(calls) > 0 {
		message += "; traceback: " + strings.Join(calls, ", from ")
	}
	return message
}

// message shows an error of any type. Unless it is text, that may run the script's code.
func (f *Fault) message() string {
	value := f.value
	if handler := f.thread.state.GetMetaField(value, "__tostring"); handler != lua.LNil {
		if results, fault := f.thread.protect(handler, value); fault == nil && len(results) > 0 {
			value = results[0]
		}
	}
	if text, isText := ToText(value); isText {
		return text
	}
	var fields []string
	if table, isTable := value.(*lua.LTable); isTable {
		const mostFields = 8
		for key, field := range Pairs(table) {
			if text, isText := ToText(field); isText && len(fields) < mostFields {
				fields = append(fields, fmt.Sprintf(", with %s = %q", key, text))
			}
		}
	}
	return "the error is a " + value.Type().String() + " value" + strings.Join(fields, "")
}

func (t *thread) newFault(value lua.LValue) *Fault {
	fault := &Fault{value: value, thread: t, missing: t.missing}
	t.missing = ""
	return fault
}

// throw raises any value as it is.
func throw(state *lua.LState, fault *Fault) {
	threadOf(state).fault = fault
	state.Error(fault.value, 0)
}

// raise raises a message from a Go function, after the place that called it.
func raise(state *lua.LState, message string) {
	t := threadOf(state)
	level := 1
	for f := range frames(state) {
		if f.hidden() {
			level = 0
		}
		break
	}
	throw(state, t.newFault(lua.LString(t.where(level)+message)))
}

// raiseInLuasWords is each thread's Panic. It is called with the error on the stack and the calls still in place.
func raiseInLuasWords(state *lua.LState) {
	t := threadOf(state)
	if t.fault == nil {
		t.fault = t.newFault(lua.LString(t.reword(state.Get(-1).String())))
	}
	panic(&lua.ApiError{Type: lua.ApiErrorRun, Object: t.fault.value})
}

// reword takes a message from the machine, or from a Go function's RaiseError. gopher-lua
// has begun it with the place of the innermost Lua function, if any, and a space.
func (t *thread) reword(message string) string {
	if strings.HasSuffix(message, " registry overflow") {
		return t.innermostPlace() + "stack overflow"
	}
	for f := range frames(t.state) {
		if f.function.IsG {
			continue
		}
		complaint := strings.TrimPrefix(message, f.place())
		if f.level == 0 {
			complaint = f.explain(complaint)
		}
		return t.innermostPlace() + complaint
	}
	return strings.TrimPrefix(message, " ")
}

// faultOf returns the fault behind a panic. gopher-lua itself panics when calls go too deep.
func (t *thread) faultOf(cause any) *Fault {
	if t.fault != nil {
		return t.fault
	}
	complaint := fmt.Sprint(cause)
	if complaint == "lua callstack overflow" {
		complaint = "stack overflow"
	} else {
		complaint = "a fault in the interpreter, which is worth reporting: " + complaint
	}
	t.fault = t.newFault(lua.LString(t.innermostPlace() + complaint))
	return t.fault
}

// raiseError is Lua's error.
func raiseError(state *lua.LState) int {
	t := threadOf(state)
	value, level := state.Get(1), optInt(state, 2, 1)
	if text, isText := ToText(value); isText && level > 0 {
		value = lua.LString(t.where(level) + text)
	}
	throw(state, t.newFault(value))
	return 0
}

func assert(state *lua.LState) int {
	if !lua.LVAsBool(checkAny(state, 1)) {
		raise(state, OptText(state, 2, "assertion failed!"))
	}
	return state.GetTop()
}

// Warn tells the script's author of a likely mistake, the first time that it is made.
func Warn(state *lua.LState, text string) {
	t := threadOf(state)
	if !t.interpreter.warned[text] {
		t.interpreter.warned[text] = true
		t.interpreter.options.Warn(t.where(1) + text)
	}
}
