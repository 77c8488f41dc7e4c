package host

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"
	"time"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/internal/textfile"
)

// Grants are all that a script may reach outside the station.
type Grants struct {
	Files    string   // a folder
	HTTP     []string // the starts of URLs
	Commands []string // programs
}

const (
	// maxRead bounds a file, a response and a command's output.
	maxRead = 1 << 20
	// maxFile keeps a script that appends for ever from filling the disk.
	maxFile = 256 << 20
	// outsideTimeout is for a link hook, which has no deadline of its own.
	outsideTimeout = 20 * time.Second
)

func readLimited(source io.Reader) (string, error) {
	content, err := io.ReadAll(io.LimitReader(source, maxRead+1))
	if len(content) > maxRead {
		return "", fmt.Errorf("it is larger than the limit of %d MiB", maxRead>>20)
	}
	return string(content), err
}

// inFolder runs work in the granted folder. os.Root keeps ".." and links from leaving it.
func (h *host) inFolder(state *lua.LState, work func(*os.Root) error, value func() lua.LValue) int {
	if h.program.Grants.Files == "" {
		state.RaiseError(`the script may not use files: add files = "FOLDER" to its [[script]]`)
	}
	return h.vm.try(state, func(context.Context) error {
		if err := os.MkdirAll(h.program.Grants.Files, 0o750); err != nil {
			return err
		}
		root, err := os.OpenRoot(h.program.Grants.Files)
		if err != nil {
			return err
		}
		defer root.Close()
		return work(root)
	}, value)
}

func (h *host) readFile(state *lua.LState) int {
	name := state.CheckString(1)
	var text textfile.Text
	return h.inFolder(state, func(root *os.Root) error {
		file, err := root.Open(name)
		if err != nil {
			return err
		}
		defer file.Close()
		text, err = textfile.Read(file, maxRead, "")
		return err
	}, func() lua.LValue { return lua.LString(text.Content) })
}

func (h *host) writeFile(mode int) lua.LGFunction {
	return func(state *lua.LState) int {
		name, content := state.CheckString(1), state.CheckString(2)
		return h.inFolder(state, func(root *os.Root) error {
			_ = root.MkdirAll(path.Dir(name), 0o750) // opening the file says what is wrong
			file, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|mode, 0o640)
			if err != nil {
				return err
			}
			if size, _ := file.Seek(0, io.SeekEnd); size+int64(len(content)) > maxFile {
				err = fmt.Errorf("%s would pass the limit of %d MiB", name, maxFile>>20)
			} else {
				_, err = file.WriteString(content)
			}
			return errors.Join(err, file.Close())
		}, yes)
	}
}

func (h *host) listFiles(state *lua.LState) int {
	folder := state.OptString(1, ".")
	var names []string
	return h.inFolder(state, func(root *os.Root) error {
		entries, err := fs.ReadDir(root.FS(), folder)
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		return err
	}, func() lua.LValue { return list(state, names) })
}

// allows compares URLs part by part, so that "https://a.example" does not allow "https://a.example.net".
func (g Grants) allows(target *url.URL) bool {
	return slices.ContainsFunc(g.HTTP, func(text string) bool {
		granted, err := url.Parse(text)
		return err == nil && granted.Scheme == target.Scheme && strings.EqualFold(granted.Host, target.Host) &&
			strings.HasPrefix(path.Clean("/"+target.Path)+"/", strings.TrimSuffix(granted.Path, "/")+"/")
	})
}

func (h *host) http(state *lua.LState) int {
	fields := checkFields(state, "sitor.http", "url", "method", "headers", "body")
	body := fields.text("body")
	method := cmp.Or(strings.ToUpper(fields.text("method")), map[bool]string{true: http.MethodGet, false: http.MethodPost}[body == ""])
	request, err := http.NewRequestWithContext(h.vm.turn.hook, method, fields.text("url"), strings.NewReader(body))
	if err != nil {
		state.RaiseError("sitor.http: %s", err.Error())
	}
	if !h.program.Grants.allows(request.URL) {
		state.RaiseError(`the script may not reach that URL: add http = ["%s://%s"] to its [[script]]`, request.URL.Scheme, request.URL.Host)
	}
	names, texts := fields.pairs("headers")
	for i := range names {
		request.Header.Set(names[i], texts[i])
	}
	client := http.Client{Timeout: outsideTimeout, CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
		const mostRedirects = 5
		if len(earlier) > mostRedirects || !h.program.Grants.allows(next.URL) {
			return http.ErrUseLastResponse
		}
		return nil
	}}
	var status int
	return h.vm.try(state, func(context.Context) error {
		response, err := client.Do(request)
		if err != nil {
			return err
		}
		defer response.Body.Close()
		status = response.StatusCode
		body, err = readLimited(response.Body)
		return err
	}, func() lua.LValue {
		return record(state, values{"status": lua.LNumber(status), "body": lua.LString(body)})
	})
}

// A cappedBuffer stops a command that prints without end.
type cappedBuffer struct{ content bytes.Buffer }

func (b *cappedBuffer) Write(data []byte) (int, error) {
	if b.content.Len()+len(data) > maxRead {
		return 0, fmt.Errorf("its output is larger than the limit of %d MiB", maxRead>>20)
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
	var output cappedBuffer
	var status int
	return h.vm.try(state, func(ctx context.Context) error {
		ctx, cancel := context.WithTimeout(ctx, outsideTimeout)
		defer cancel()
		command := exec.CommandContext(ctx, program, arguments...)
		command.Stdin, command.Stdout, command.Stderr, command.WaitDelay = strings.NewReader(input), &output, os.Stderr, time.Second
		err := command.Run()
		if status = command.ProcessState.ExitCode(); status > 0 {
			return nil
		}
		if err != nil && ctx.Err() != nil {
			return fmt.Errorf("%s took too long, and was killed: the limit is %v, or the hook's own", program, outsideTimeout)
		}
		return err
	}, func() lua.LValue {
		return record(state, values{"status": lua.LNumber(status), "output": lua.LString(output.content.String())})
	})
}
