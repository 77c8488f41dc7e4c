//go:build linux

package plugins

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func TestMain(m *testing.M) { product.Main(m) }

func buildUnruly(t *testing.T) (folder string) {
	folder = t.TempDir()
	testkit.Output(t, "go", "build", "-o", folder, "./testdata/unruly")
	return folder
}

const unruly = "[[plugin]]\npath = 'unruly'\ntimeout = '500ms'\nenv = 'GIVEN=yes'\n"

func TestAnUnrulyPluginCostsOnlyItsAnswer(t *testing.T) {
	folder, air := buildUnruly(t), product.Air(t, "--speed", "40", "--snr", "20")
	testkit.Write(t, folder, "other.lua", "sitor.on('message', function(msg) table.insert(msg.tags, 'other') end)")
	run := product.Station(t, folder, air, unruly+"[[script]]\npath = 'other.lua'\n[[route]]\ntag = 'other'\nto = 'mail:a@example.org'")
	// Each turn is a message, so the plugin misbehaves while the link goes on.
	traffic := testkit.Traffic(1, 400)
	call := product.OnAir(t, air, "call 002320204 --id 364775427", "\n+?CRASH+?FREEZE+?HANG+?FINE+?"+traffic)
	call.Succeeds()
	testkit.Contains(t, call.Err.String(), " 0 repeats")
	testkit.Eventually(t, "five mails", func() bool { return len(product.Maildir(t, folder)) == 5 })
	testkit.Contains(t, run.Err.String(), `msg="panic: as told" extension=unruly`, `msg="hook failed" extension=unruly hook=message error="its process ended: exit status 2"`,
		"gave no answer within 500ms", "did not answer a health check", "extension restarted")
	testkit.Contains(t, product.Run(t, folder, "", "messages"), "[hook-failed]  other", "seen  other\n")
}

func TestALinkHookThatHangsLosesNoText(t *testing.T) {
	folder, air := buildUnruly(t), product.Air(t, "--speed", "10")
	run := product.Station(t, folder, air, unruly)
	product.OnAir(t, air, "call 1234", "SULK\nIMPORTANT+?").Succeeds()
	run.Err.Await(t, "link ended")
	testkit.Contains(t, run.Err.String(), "left its link alone for over 3s")
	testkit.Contains(t, product.Run(t, folder, "", "messages"), "SULK\n    IMPORTANT")
}

func TestACleanEnvironmentAndNoOrphans(t *testing.T) {
	t.Setenv("SMTP_PASSWORD", "s3cret")
	folder, air := buildUnruly(t), product.Air(t, "--speed", "40")
	run := product.Station(t, folder, air, unruly)
	product.OnAir(t, air, "send -", "TELL").Succeeds()
	run.Err.Await(t, "GIVEN=yes")
	run.Err.Await(t, "printed: pids")
	testkit.Equal(t, strings.Contains(run.Err.String(), "s3cret"), false)

	testkit.Must(t, run.Process.Kill())
	for _, pid := range regexp.MustCompile(`pids (\d+) (\d+) (\d+)`).FindStringSubmatch(run.Err.String())[1:] {
		testkit.Eventually(t, "process "+pid+" to end", func() bool {
			stat, err := os.ReadFile("/proc/" + pid + "/stat")
			return err != nil || strings.Contains(string(stat), ") Z")
		})
	}
}

func TestAPluginStartedByHandIsAttachedAndMayPause(t *testing.T) {
	folder, air := buildUnruly(t), product.Air(t, "--speed", "40")
	config := unruly + "attach = 'debug.attach'\n[[route]]\ntag = 'seen'\nto = 'mail:a@example.org'"
	testkit.Write(t, folder, "station.toml", config)
	product.Start(t, folder, nil, "run").Fails("start it first, with SITORGATE_ATTACH=")
	byHand := func() *exec.Cmd {
		command, said := exec.CommandContext(t.Context(), "./unruly"), new(testkit.Buffer)
		command.Dir, command.Env, command.Stderr = folder, []string{"SITORGATE_ATTACH=debug.attach"}, said
		testkit.Must(t, command.Start())
		t.Cleanup(func() { _ = command.Wait() })
		said.Await(t, "Waiting for a station")
		return command
	}
	first := byHand()
	run := product.Station(t, folder, air, config)

	// A debugger stops it for longer than its timeout and a health check.
	testkit.Must(t, first.Process.Signal(syscall.SIGSTOP))
	product.OnAir(t, air, "send -", "ONE").Succeeds()
	time.Sleep(pingEvery + pingTimeout)
	testkit.Must(t, first.Process.Signal(syscall.SIGCONT))
	run.Err.Await(t, "msg=delivered")
	testkit.Equal(t, strings.Contains(run.Err.String(), "level=ERROR"), false)

	testkit.Must(t, first.Process.Kill())
	run.Err.Await(t, "extension is down")
	second := byHand()
	run.Err.Await(t, "extension restarted")
	testkit.Contains(t, product.Run(t, folder, "", "check"), "it is listening")
	product.OnAir(t, air, "send -", "TWO").Succeeds()
	run.Err.Await(t, "delivery=2")
	testkit.Must(t, second.Process.Signal(syscall.SIGSTOP))
	testkit.Must(t, run.Process.Signal(syscall.SIGTERM))
	run.Succeeds()
	testkit.Must(t, second.Process.Signal(syscall.SIGCONT))
	testkit.Must(t, second.Process.Signal(syscall.SIGINT))
	testkit.Must(t, second.Wait())
}

func TestWhatKeepsAPluginFromStarting(t *testing.T) {
	folder := buildUnruly(t)
	product.Run(t, folder, "TEXT", "encode", "--rate", "8000", "-o", "air.wav", "-")
	run := func(config string) *product.Process {
		testkit.Write(t, folder, "station.toml", "[[radio]]\naudio = 'file:air.wav'\n"+config)
		return product.Start(t, folder, nil, "run")
	}
	sum := fmt.Sprintf("%x", sha256.Sum256([]byte(testkit.Read(t, folder, "unruly"))))
	run(unruly + "sha256 = '" + sum + "'").Succeeds()
	run(unruly + "sha256 = 'abc'").Fails("is " + sum + ", not the one in the config")
	testkit.Must(t, os.Chmod(testkit.Write(t, folder, "other", "#!/bin/sh\necho no such module >&2\n"), 0o700))
	run("[[plugin]]\npath = 'other'").Fails("did not shake hands", "no such module")
	run(unruly+"[[route]]\nto = 'pager:1'").Fails("station.toml:8", `no bridge takes "pager:1"`)
	testkit.Contains(t, fmt.Sprint(Scaffold(filepath.Join(folder, "data"))), "not empty")
}

func TestSchedulesAreInUTCAndSkipAClockJump(t *testing.T) {
	moscow := time.FixedZone("MSK", 3*3600)
	before := time.Date(2026, 3, 1, 9, 29, 59, 5e8, moscow)
	for text, want := range map[string]bool{"06:30": true, "6:30": true, "09:30": false, "30 */2 * * SUN": true, "30 6 * * MON": false} {
		schedule, err := parseSchedule(text)
		testkit.Must(t, err)
		if isDue(schedule, before, before.Add(time.Second)) != want || isDue(schedule, before.AddDate(-50, 0, 0), before) {
			t.Errorf("%s: want %v", text, want)
		}
	}
	for _, text := range []string{"25:00", "noon", "0 0 30 2 *", ""} {
		_, err := parseSchedule(text)
		testkit.Contains(t, fmt.Sprint(err), "not a schedule")
	}
}
