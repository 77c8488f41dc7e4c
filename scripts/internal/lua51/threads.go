package lua51

import (
	"context"

	lua "github.com/yuin/gopher-lua"
)

const (
	// deepestCalls is about what lua5.1 allows. Each level costs a thread one byte even
	// if it is never used, so a coroutine, of which there may be thousands, has fewer.
	deepestCalls, deepestCoroutineCalls = 16384, 4096
	// deepestNesting bounds protected calls and coroutines within each other, as in lua5.1.
	deepestNesting = 200
	// A thread's stack of values starts small, and grows in steps up to 4 MiB.
	firstValues, moreValues, mostValues = 128, 1024, 1 << 18
	mostIdleThreads                     = 16
)

// A thread is a Lua stack with what we know of it. It is the context of its state,
// which the machine asks before each instruction whether time is up.
type thread struct {
	context.Context
	interpreter *Interpreter
	state       *lua.LState
	caller      *thread    // which is waiting for this one
	nesting     int        // how many are
	coroutine   *coroutine // nil on the thread of a protected call
	fault       *Fault     // the error that ended it
	missing     string     // for its next Fault
}

func (t *thread) Done() <-chan struct{} { return t.interpreter.overdue }
func (t *thread) Err() error            { return t.interpreter.options.ErrOverdue }

func threadOf(state *lua.LState) *thread {
	t, _ := state.Context().(*thread)
	return t
}

func (in *Interpreter) newThread(depth int) *thread {
	in.template.Options = lua.Options{
		MinimizeStackMemory: true, CallStackSize: depth,
		RegistrySize: firstValues, RegistryGrowStep: moreValues, RegistryMaxSize: mostValues,
	}
	t := &thread{Context: context.Background(), interpreter: in}
	t.state, _ = in.template.NewThread()
	t.state.SetContext(t)
	t.state.Panic = raiseInLuasWords
	return t
}

func (in *Interpreter) takeThread() *thread {
	if len(in.idle) == 0 {
		return in.newThread(deepestCalls)
	}
	t := in.idle[len(in.idle)-1]
	in.idle = in.idle[:len(in.idle)-1]
	return t
}

// Call runs a function in protected mode, and returns its results or a *Fault.
func Call(state *lua.LState, function lua.LValue, values ...lua.LValue) ([]lua.LValue, error) {
	results, fault := threadOf(state).protect(function, values...)
	if fault != nil {
		return nil, fault
	}
	return results, nil
}

// protect makes a protected call on a thread of its own. In gopher-lua an error cuts
// every closure on its thread loose from its locals, even those outside the call.
func (t *thread) protect(function lua.LValue, values ...lua.LValue) (results []lua.LValue, fault *Fault) {
	in := t.interpreter
	if t.nesting >= deepestNesting {
		return nil, t.newFault(lua.LString("C stack overflow"))
	}
	if !callable(t.state, function) {
		return nil, t.newFault(lua.LString("attempt to call a " + function.Type().String() + " value"))
	}
	inner := in.takeThread()
	inner.caller, inner.nesting = t, t.nesting+1
	defer func() {
		if cause := recover(); cause != nil {
			fault = inner.faultOf(cause)
		}
	}()
	inner.state.Push(function)
	inner.state.Call(give(inner.state, values...), lua.MultRet)
	results = arguments(inner.state, 1)
	// Only a thread that ended well is used again.
	inner.state.SetTop(0)
	inner.caller = nil
	if len(in.idle) < mostIdleThreads {
		in.idle = append(in.idle, inner)
	}
	return results, nil
}

func callable(state *lua.LState, value lua.LValue) bool {
	return value.Type() == lua.LTFunction || state.GetMetaField(value, "__call").Type() == lua.LTFunction
}

// passOnIfOverdue keeps the place of an endless loop. Once time is up, the
// caller's next instruction would fail anyway, and be blamed instead.
func passOnIfOverdue(state *lua.LState, fault *Fault) {
	select {
	case <-threadOf(state).Done():
		throw(state, fault)
	default:
	}
}

func protectedCall(state *lua.LState) int {
	results, fault := threadOf(state).protect(checkAny(state, 1), arguments(state, 2)...)
	if fault != nil {
		passOnIfOverdue(state, fault)
		return give(state, lua.LFalse, fault.value)
	}
	return give(state, lua.LTrue) + give(state, results...)
}

// handledCall is xpcall. The handler sees the stack that failed, as debug.traceback needs.
func handledCall(state *lua.LState) int {
	handler := checkAny(state, 2)
	results, fault := threadOf(state).protect(state.Get(1))
	if fault == nil {
		return give(state, lua.LTrue) + give(state, results...)
	}
	passOnIfOverdue(state, fault)
	results, fault = fault.thread.protect(handler, fault.value)
	if fault != nil {
		return give(state, lua.LFalse, lua.LString("error in error handling"))
	}
	return give(state, lua.LFalse, append(results, lua.LNil)[0])
}
