package host

import (
	"context"
	"fmt"
	"os"
	"sync"
	"time"

	lua "github.com/yuin/gopher-lua"
)

const (
	// busyLimit is how long a script may compute without waiting for anything.
	busyLimit = 2 * time.Second
	// stuckGrace is how much longer a library function gets: the interpreter
	// notices the limit only between instructions.
	stuckGrace = time.Second
)

const timeOver = "the hook's time is over"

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
	v.startClock(hook)
	v.state.G.CurrentThread = thread
}

func (v *vm) startClock(hook context.Context) {
	t := &turn{hook: hook, overdue: make(chan struct{})}
	t.overrun = time.AfterFunc(busyLimit, func() { close(t.overdue) })
	t.dead = time.AfterFunc(busyLimit+stuckGrace, func() {
		die("the script is stuck in a library function: look for a pattern with several wildcards, or a huge string")
	})
	v.turn = t
}

func (v *vm) endTurn() {
	v.stopClock()
	v.mutex.Unlock()
}

func (v *vm) stopClock() {
	v.turn.overrun.Stop()
	v.turn.dead.Stop()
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
		state.RaiseError(timeOver)
	}
	v.endTurn()
	err := work(hook)
	v.takeTurn(hook, state)
	if err != nil {
		state.RaiseError("%s", err.Error())
	}
}

// hold is wait without giving up the turn. The time is not counted as the script's own.
func (v *vm) hold(state *lua.LState, work func(hook context.Context) error) {
	hook := v.turn.hook
	if hook.Err() != nil {
		state.RaiseError(timeOver)
	}
	v.stopClock()
	err := work(hook)
	v.startClock(hook)
	if err != nil {
		state.RaiseError("%s", err.Error())
	}
}

// try is wait for work that may fail through no fault of the script's. It returns
// what value makes, or nil and the reason.
func (v *vm) try(state *lua.LState, work func(hook context.Context) error, value func() lua.LValue) int {
	var failed error
	v.wait(state, func(hook context.Context) error {
		failed = work(hook)
		return nil
	})
	if failed != nil {
		return failure(state, failed)
	}
	return result(state, value())
}

// die ends the host. The station logs the reason, and starts another.
func die(reason string) {
	fmt.Fprintln(realStderr, reason)
	os.Exit(3)
}

// realStderr is taken before go-plugin puts a pipe in its place, which an exit would not flush.
var realStderr = os.Stderr
