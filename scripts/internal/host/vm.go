package host

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/internal/trial"
	"github.com/sitorgate/sitorgate/scripts/internal/lua51"
	"github.com/sitorgate/sitorgate/scripts/internal/supply"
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
// Coroutines could not serve: Lua 5.1 cannot yield across pcall.
type vm struct {
	interpreter *lua51.Interpreter
	supply      *supply.Client
	mutex       sync.Mutex
	turn        *turn // of whoever holds mutex
}

type turn struct {
	hook          context.Context
	overrun, dead *time.Timer
}

func newVM(station *supply.Client, reserve func(bytes int)) *vm {
	now := func() time.Time { return time.Unix(station.Clock().Shown(time.Now().Unix()), 0) }
	warn := func(text string) { fmt.Fprintln(realStderr, text) }
	v := &vm{supply: station}
	v.interpreter = lua51.New(lua51.Options{ErrOverdue: errBusy, Now: now, ReadModule: station.ReadModule, Wait: v.waitFor, Warn: warn, Reserve: reserve})
	return v
}

func (v *vm) takeTurn(hook context.Context) {
	v.mutex.Lock()
	v.startClock(hook)
}

func (v *vm) startClock(hook context.Context) {
	t, overdue := &turn{hook: hook}, make(chan struct{})
	t.overrun = time.AfterFunc(busyLimit, func() { close(overdue) })
	t.dead = time.AfterFunc(busyLimit+stuckGrace, func() {
		die("the script is stuck in a library function: look for a huge string or table")
	})
	v.turn = t
	v.interpreter.SetLimit(overdue)
}

func (v *vm) endTurn() {
	v.stopClock()
	v.mutex.Unlock()
}

func (v *vm) stopClock() {
	v.turn.overrun.Stop()
	v.turn.dead.Stop()
}

// run gives one hook its first turn.
func (v *vm) run(hook context.Context, work func(*lua.LState) error) (err error) {
	v.supply.Record(trial.Event{Began: true})
	defer func() {
		ended := trial.Event{Ended: true}
		if errors.As(err, new(scriptError)) && hook.Err() == nil {
			ended.Fault = err.Error()
		}
		v.supply.Record(ended)
	}()
	v.takeTurn(hook)
	defer v.endTurn()
	if err := hook.Err(); err != nil {
		return err
	}
	return work(v.interpreter.State())
}

// A scriptError is one that the script raised and did not catch, or that its bridge returned.
type scriptError string

func (e scriptError) Error() string { return string(e) }

// call runs a function and returns its first two results. An error names file and line, and has a traceback.
func call(state *lua.LState, function *lua.LFunction, arguments ...lua.LValue) ([2]lua.LValue, error) {
	first := [2]lua.LValue{lua.LNil, lua.LNil}
	results, err := lua51.Call(state, function, arguments...)
	if err != nil {
		return first, scriptError(validText(err.Error()))
	}
	copy(first[:], results)
	return first, nil
}

// checkTime raises an error if the hook's own time has run out. The turn goes on, so a
// script that catches the error and loops still meets busyLimit.
func (v *vm) checkTime(state *lua.LState) {
	if v.turn.hook.Err() != nil {
		state.RaiseError("the hook's time is over: make it finish sooner, or raise timeout in its [[script]]")
	}
}

// wait lets other hooks run during work, which must not touch Lua values. It raises
// work's error in the script, as it does if the hook's own time has run out.
func (v *vm) wait(state *lua.LState, work func(hook context.Context) error) {
	hook := v.turn.hook
	v.checkTime(state)
	v.endTurn()
	err := work(hook)
	v.takeTurn(hook)
	if err != nil {
		state.RaiseError("%s", err.Error())
	}
}

func (v *vm) waitFor(state *lua.LState, done <-chan struct{}) {
	v.wait(state, func(hook context.Context) error {
		select {
		case <-done:
			return nil
		case <-hook.Done():
			return hook.Err()
		}
	})
}

// hold is wait without giving up the turn. The time is not counted as the script's own.
func (v *vm) hold(state *lua.LState, work func(hook context.Context) error) {
	hook := v.turn.hook
	v.checkTime(state)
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
