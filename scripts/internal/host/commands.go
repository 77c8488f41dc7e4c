package host

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	lua "github.com/yuin/gopher-lua"
)

// lingerLimit is how long a command's pipes may stay open after it has ended.
const lingerLimit = time.Second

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
	program, arguments, input := fields.text("command"), fields.arguments("args"), fields.text("input")
	if !slices.Contains(h.program.Grants.Commands, program) {
		state.RaiseError(`the script may not run that command: add commands = [%q] to its [[script]]`, program)
	}
	h.vm.checkTime(state)
	ctx, cancel := context.WithTimeout(h.vm.turn.hook, outsideTimeout)
	defer cancel()
	var output cappedBuffer
	ctx, output.stop = context.WithCancelCause(ctx)
	defer output.stop(nil)
	// Through a pipe of its own, os/exec would report cut output only after an exit status of 0.
	reader, writer, err := os.Pipe()
	if err != nil {
		return failure(state, err)
	}
	defer reader.Close()
	command := exec.CommandContext(ctx, program, arguments...)
	command.Stdin, command.Stdout, command.Stderr, command.WaitDelay = strings.NewReader(input), writer, os.Stderr, lingerLimit
	// It starts within this turn, so that no Lua runs while the limit is lifted.
	err = errors.Join(withoutMemoryLimit(command.Start), writer.Close())
	return h.vm.try(state, func(context.Context) error {
		if err != nil {
			return err
		}
		return await(ctx, command, reader, &output)
	}, func() lua.LValue {
		return record(state, values{"status": lua.LNumber(command.ProcessState.ExitCode()), "output": lua.LString(output.content.String())})
	})
}

// await returns nil if a command exits, with any status, and its output is whole.
func await(ctx context.Context, command *exec.Cmd, pipe io.ReadCloser, output io.Writer) error {
	copied := make(chan error)
	go func() {
		_, err := io.Copy(output, pipe)
		copied <- err
	}()
	program, err := command.Args[0], command.Wait()
	defer time.AfterFunc(lingerLimit, func() { _ = pipe.Close() }).Stop()
	copyErr, exited := <-copied, command.ProcessState.Exited() && ctx.Err() == nil
	switch {
	case errors.Is(context.Cause(ctx), errTooMuchOutput):
		return fmt.Errorf("%s was stopped: %w", program, errTooMuchOutput)
	case exited && copyErr == nil:
		return nil
	case ctx.Err() != nil:
		return fmt.Errorf("%s took too long, and was killed: the limit is %v, or the hook's timeout if that comes first", program, outsideTimeout)
	case exited:
		return fmt.Errorf("%s ended, but its output may be cut short: a process that it left running still has the output open", program)
	}
	return fmt.Errorf("%s did not finish: %w", program, err)
}
