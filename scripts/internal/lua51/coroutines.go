package lua51

import (
	"errors"
	"fmt"

	lua "github.com/yuin/gopher-lua"
)

// A coroutine is one of gopher-lua's, which does nothing but switch stacks. Values pass
// through this struct instead, since gopher-lua miscounts them and then panics.
type coroutine struct {
	body    *lua.LFunction
	status  string
	passing []lua.LValue
}

// The results of coroutine.status.
const suspended, running, normal, dead = "suspended", "running", "normal", "dead"

// coroutineHalves are the Lua halves of starting and yielding, so that a switch is always a plain call from Lua.
const coroutineHalves = `
local received, suspend, finish, body = ...
local function start() finish(body()(received())) end
local function yield(...) suspend(...) return received() end
return start, yield`

func (in *Interpreter) openCoroutine() {
	library := in.define("coroutine", Functions{
		"create": createCoroutine, "resume": resumeCoroutine, "wrap": wrapCoroutine,
		"status": coroutineStatus, "running": runningCoroutine,
	})
	chunk, err := in.compile("coroutine", coroutineHalves, true)
	if err != nil {
		panic(err)
	}
	halves, _ := in.root.protect(chunk, in.newOperator(received), in.newOperator(suspend), in.newOperator(finish), in.newOperator(body))
	in.startCoroutine, _ = halves[0].(*lua.LFunction)
	library.RawSetString("yield", halves[1])
}

func body(state *lua.LState) int {
	state.Panic = raiseInLuasWords // the first Resume has put its own in
	return give(state, threadOf(state).coroutine.body)
}

func received(state *lua.LState) int {
	c := threadOf(state).coroutine
	values := c.passing
	c.passing = nil
	return give(state, values...)
}

func finish(state *lua.LState) int {
	c := threadOf(state).coroutine
	c.passing, c.status = arguments(state, 1), dead
	return 0
}

func suspend(state *lua.LState) int {
	c := threadOf(state).coroutine
	if c == nil || !canYield(state) {
		throw(state, threadOf(state).newFault(lua.LString("attempt to yield across metamethod/C-call boundary")))
	}
	c.passing, c.status = arguments(state, 1), suspended
	return state.Yield()
}

// canYield reports whether every call under way was an ordinary one from Lua. A
// metamethod, a for's iterator and a library's callback have Go code waiting below them.
func canYield(state *lua.LState) bool {
	for f := range frames(state) {
		if f.level > 0 && (f.function.IsG || f.instruction().opcode() != lua.OP_CALL) {
			return false
		}
	}
	return true
}

func newCoroutine(state *lua.LState) *thread {
	function, isFunction := state.Get(1).(*lua.LFunction)
	if !isFunction {
		BadArgument(state, 1, "Lua function expected")
	}
	t := threadOf(state).interpreter.newThread(deepestCoroutineCalls)
	t.coroutine = &coroutine{body: function, status: suspended}
	return t
}

func createCoroutine(state *lua.LState) int { return give(state, newCoroutine(state).state) }

func checkCoroutine(state *lua.LState) *thread {
	other, isThread := state.Get(1).(*lua.LState)
	if !isThread {
		BadArgument(state, 1, "coroutine expected")
	}
	return threadOf(other)
}

// enclosing returns the coroutine that a thread is running for, or nil.
func (t *thread) enclosing() *thread {
	for t != nil && t.coroutine == nil {
		t = t.caller
	}
	return t
}

func (t *thread) resume(other *thread, values []lua.LValue) ([]lua.LValue, *Fault) {
	c := other.coroutine
	if c.status != suspended {
		return nil, t.newFault(lua.LString(fmt.Sprintf("cannot resume %s coroutine", c.status)))
	}
	if t.nesting >= deepestNesting {
		return nil, t.newFault(lua.LString("C stack overflow"))
	}
	if outer := t.enclosing(); outer != nil {
		outer.coroutine.status = normal
		defer func() { outer.coroutine.status = running }()
	}
	other.caller, other.nesting = t, t.nesting+1
	c.passing, c.status = values, running
	_, err, _ := t.state.Resume(other.state, t.interpreter.startCoroutine)
	if failure, failed := errors.AsType[*lua.ApiError](err); failed {
		c.status = dead
		return nil, other.faultOf(failure.Object)
	}
	values = c.passing
	other.caller, c.passing = nil, nil
	return values, nil
}

func resumeCoroutine(state *lua.LState) int {
	other := checkCoroutine(state)
	results, fault := threadOf(state).resume(other, arguments(state, 2))
	if fault == nil {
		return give(state, lua.LTrue) + give(state, results...)
	}
	if fault.thread == other {
		other.caller = nil
	}
	return give(state, lua.LFalse, fault.value)
}

func wrapCoroutine(state *lua.LState) int {
	other := newCoroutine(state)
	return give(state, state.NewFunction(func(state *lua.LState) int {
		t := threadOf(state)
		results, fault := t.resume(other, arguments(state, 1))
		if fault != nil {
			if text, isText := ToText(fault.value); isText {
				fault.value = lua.LString(t.where(1) + text)
			}
			throw(state, fault)
		}
		return give(state, results...)
	}))
}

func coroutineStatus(state *lua.LState) int {
	return give(state, lua.LString(checkCoroutine(state).coroutine.status))
}

func runningCoroutine(state *lua.LState) int {
	if t := threadOf(state).enclosing(); t != nil {
		return give(state, t.state)
	}
	return give(state, lua.LNil)
}
