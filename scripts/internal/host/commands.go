package host

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	lua "github.com/yuin/gopher-lua"
)

var errTooMuchOutput = fmt.Errorf("its output is larger than the limit of %d MiB", maxRead>>20)

// A cappedBuffer stops a command that prints without end.
type cappedBuffer struct {
	content bytes.Buffer
	stop    context.CancelCauseFunc
}

func (b *cappedBuffer) Write(data []byte) (int, error) {
	if b.content.Len()+len(data) > maxRead {
		b.stop(errTooMuchOutput)
		return 0, errTooMuchOutput
	}
	return b.content.Write(data)
}

// run uses no shell, so its arguments stay text.
func (h *host) run(state *lua.LState) int {
	fields := checkFields(state, "sitor.run", "command", "args", "input")
	program, arguments, input := fields.text("command"), fields.list("args"), fields.text("input")
	if !slices.Contains(h.program.Grants.Commands, program) {
		state.RaiseError(`the script may not run that: add commands = [%q] to its [[script]]`, program)
	}
	h.vm.checkTime(state)
	ctx, cancel := context.WithTimeout(h.vm.turn.hook, outsideTimeout)
	defer cancel()
	var output cappedBuffer
	ctx, output.stop = context.WithCancelCause(ctx)
	defer output.stop(nil)
	command := exec.CommandContext(ctx, program, arguments...)
	command.Stdin, command.Stdout, command.Stderr, command.WaitDelay = strings.NewReader(input), &output, os.Stderr, time.Second
	// It starts within this turn, so that no Lua runs while the limit is lifted.
	err := withoutMemoryLimit(command.Start)
	return h.vm.try(state, func(context.Context) error {
		if err != nil {
			return err
		}
		return await(ctx, command, program)
	}, func() lua.LValue {
		return record(state, values{"status": lua.LNumber(command.ProcessState.ExitCode()), "output": lua.LString(output.content.String())})
	})
}

// await returns nil if a command exits, with any status, and its output is whole.
func await(ctx context.Context, command *exec.Cmd, program string) error {
	err := command.Wait()
	switch {
	case errors.Is(context.Cause(ctx), errTooMuchOutput):
		return fmt.Errorf("%s was stopped: %w", program, errTooMuchOutput)
	case err == nil || command.ProcessState.ExitCode() > 0:
		return nil
	case ctx.Err() != nil:
		return fmt.Errorf("%s took too long, and was killed: the limit is %v, or the hook's own", program, outsideTimeout)
	case errors.Is(err, exec.ErrWaitDelay):
		return fmt.Errorf("%s ended, but its output may be cut: a process that it left running still holds it", program)
	}
	return fmt.Errorf("%s did not finish: %w", program, err)
}
