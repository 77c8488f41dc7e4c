package host

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/parse"
)

const (
	// busyLimit is how long a script may compute without waiting for anything.
	busyLimit = 2 * time.Second
	// stuckGrace is how much longer a library function gets: the interpreter
	// notices the limit only between instructions.
	stuckGrace = time.Second
)

var errBusy = fmt.Errorf("the script ran for over %v without a pause: look for an endless loop", busyLimit)

// A vm lets several hooks of one script be under way, with one running at a time.
// Each has a goroutine and a Lua thread, and gives up its turn whenever it waits.
// Coroutines could not serve: gopher-lua cannot yield across pcall.
type vm struct {
	state *lua.LState
	mutex sync.Mutex
	turn  *turn // of whoever holds mutex
}

type turn struct {
	hook          context.Context
	overdue       chan struct{}
	overrun, dead *time.Timer
}

func newVM() *vm {
	v := &vm{}
	v.state = newSandbox(turnContext{context.Background(), v})
	return v
}

// A turnContext ends when the present turn is overdue. The interpreter checks it
// before each instruction.
type turnContext struct {
	context.Context
	vm *vm
}

func (c turnContext) Done() <-chan struct{} { return c.vm.turn.overdue }
func (turnContext) Err() error              { return errBusy }

func (v *vm) takeTurn(hook context.Context, thread *lua.LState) {
	v.mutex.Lock()
	t := &turn{hook: hook, overdue: make(chan struct{})}
	t.overrun = time.AfterFunc(busyLimit, func() { close(t.overdue) })
	t.dead = time.AfterFunc(busyLimit+stuckGrace, func() {
		die("the script is stuck in a library function: look for a pattern with several wildcards, or a huge string")
	})
	v.turn, v.state.G.CurrentThread = t, thread
}

func (v *vm) endTurn() {
	v.turn.overrun.Stop()
	v.turn.dead.Stop()
	v.mutex.Unlock()
}

// run gives one hook a thread of its own.
func (v *vm) run(hook context.Context, work func(*lua.LState) error) error {
	v.takeTurn(hook, v.state)
	defer v.endTurn()
	if err := hook.Err(); err != nil {
		return err
	}
	thread, _ := v.state.NewThread()
	thread.SetContext(turnContext{context.Background(), v})
	v.state.G.CurrentThread = thread
	return work(thread)
}

// wait lets other hooks run during work, which must not touch Lua values. It raises
// work's error in the script, as it does if the hook's own time has run out.
func (v *vm) wait(state *lua.LState, work func(hook context.Context) error) {
	hook := v.turn.hook
	if hook.Err() != nil {
		// The turn goes on, so a script that catches this and loops still meets busyLimit.
		state.RaiseError("the hook's time is over")
	}
	v.endTurn()
	err := work(hook)
	v.takeTurn(hook, state)
	if err != nil {
		state.RaiseError("%s", err.Error())
	}
}

// die ends the host. The station logs the reason, and starts another.
func die(reason string) {
	fmt.Fprintln(realStderr, reason)
	os.Exit(3)
}

// realStderr is taken before go-plugin puts a pipe in its place, which an exit would not flush.
var realStderr = os.Stderr

func compile(state *lua.LState, file, source string) (*lua.LFunction, error) {
	if strings.HasPrefix(source, "#!") {
		source = "--" + source
	}
	chunk, err := state.Load(strings.NewReader(source), file)
	failure, ok := errors.AsType[*lua.ApiError](err)
	if !ok {
		return chunk, err
	}
	if syntax, ok := errors.AsType[*parse.Error](failure.Cause); ok {
		if syntax.Pos.Line == parse.EOF {
			return nil, fmt.Errorf("%s:%d: %s at the end of the file: is an `end` or a bracket missing?", file, strings.Count(strings.TrimSpace(source), "\n")+1, syntax.Message)
		}
		return nil, fmt.Errorf("%s:%d: %s near %q", file, syntax.Pos.Line, syntax.Message, syntax.Token)
	}
	if semantic, ok := errors.AsType[*lua.CompileError](failure.Cause); ok {
		return nil, fmt.Errorf("%s:%d: %s", file, semantic.Line, semantic.Message)
	}
	return nil, err
}

// call runs a function and returns its first result. An error names file and line.
func call(state *lua.LState, function *lua.LFunction, arguments ...lua.LValue) (lua.LValue, error) {
	err := state.CallByParam(lua.P{Fn: function, NRet: 1, Protect: true}, arguments...)
	if failure, ok := errors.AsType[*lua.ApiError](err); ok {
		return lua.LNil, errors.New(validText(failure.Object.String()))
	} else if err != nil {
		return lua.LNil, err
	}
	defer state.Pop(1)
	return state.Get(-1), nil
}
