// Unruly is a plugin that does what each message tells it to.
package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"strings"
	"syscall"

	"github.com/sitorgate/sitorgate/plugins/sdk"
)

func main() {
	sdk.Serve(&sdk.Plugin{
		OnMessage: func(ctx context.Context, station *sdk.Station, message *sdk.Message) (sdk.Verdict, error) {
			switch message.GetText() {
			case "CRASH":
				panic("as told")
			case "FREEZE":
				_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP)
				select {}
			case "HANG":
				select {}
			case "TELL":
				helper, daemon := exec.Command("/bin/sleep", "600"), exec.Command("sleep", "600")
				helper.Env, daemon.SysProcAttr = []string{}, &syscall.SysProcAttr{Setsid: true}
				_, _ = helper.Start(), daemon.Start()
				fmt.Println("printed: pids", os.Getpid(), helper.Process.Pid, daemon.Process.Pid)
				return sdk.Keep, station.Log(ctx, slog.LevelInfo, "environment: "+strings.Join(os.Environ(), " "))
			}
			message.Tags = append(message.Tags, "seen")
			return sdk.Keep, nil
		},
		OnLink: func(ctx context.Context, _ *sdk.Station, link *sdk.Link) error {
			if line, _ := link.ReadLine(ctx, 0); line == "SULK" {
				select {}
			}
			return sdk.ErrPass
		},
	})
}
