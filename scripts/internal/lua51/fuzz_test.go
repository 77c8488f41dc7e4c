package lua51

import (
	"errors"
	"io/fs"
	"strings"
	"testing"
	"time"

	lua "github.com/yuin/gopher-lua"
)

// run fails the test if a chunk makes Go panic, even where the interpreter turns that into an error.
func run(t *testing.T, source string, values ...lua.LValue) {
	in := New(Options{
		ErrOverdue: errors.New("overdue"), Now: time.Now, Warn: func(string) {}, Reserve: func(int) {},
		ReadModule: func(string) (string, error) { return "", fs.ErrNotExist },
	})
	overdue := make(chan struct{})
	defer time.AfterFunc(20*time.Millisecond, func() { close(overdue) }).Stop()
	in.SetLimit(overdue)
	chunk, err := Compile(in.State(), "fuzz", source)
	if err == nil {
		_, err = Call(in.State(), chunk, values...)
	}
	if err != nil && strings.Contains(err.Error(), "a fault in the interpreter") {
		t.Fatal(err)
	}
}

func FuzzSource(f *testing.F) {
	f.Add(`local t = { 1, x = 2, [9] = ... } for k, v in pairs(t) do t[k] = #t .. k % 2 end`)
	f.Add(`local f = function(a, ...) repeat a, b = b, (a or f(1)) until not a goto x ::x:: end coroutine.wrap(f)()`)
	f.Add(`function string:m() return self.x.y end xpcall(("a").m, debug.traceback) return -"1" ^ 2`)
	f.Fuzz(func(t *testing.T, source string) { run(t, source) })
}

func FuzzPatternsFormatsAndNumerals(f *testing.F) {
	f.Add("a (b) 013", `(%f[%w]%a-)%s*%b()()[^%]a-z]?%1$`, "%1%%")
	f.Add("0x1p-2", "%-+ #012.3g%q", "%c %U")
	f.Fuzz(func(t *testing.T, a, b, c string) {
		for _, call := range []string{"a:gsub(b, c)", "a:find(b, #c)", "b:format(a, c)", "os.date(c, 0)", "tonumber(a), tonumber(a, 16)"} {
			run(t, "local a, b, c = ... return "+call, lua.LString(a), lua.LString(b), lua.LString(c))
		}
	})
}
