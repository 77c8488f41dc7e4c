package rehearsal

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/sitorgate/sitorgate/cmd/internal/chat"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core/ident"
)

// notes passes the script's own log lines, and any trouble, to the caller's screen.
type notes chan string

func (n notes) Write(line []byte) (int, error) {
	_, text, _ := strings.Cut(strings.TrimSpace(string(line)), " ") // after the time
	if (strings.Contains(text, "extension=") || !strings.HasPrefix(text, "level=INFO")) && len(n) < cap(n) {
		n <- text
	}
	return len(line), nil
}

// Try lets the user call a script, at the keyboard or through a pipe.
func Try(ctx context.Context, script string, with []string, from ident.ID, speed float64) error {
	log := make(notes, 1000)
	stage, err := Start(ctx, script, with, speed, log)
	if err != nil {
		return err
	}
	link, err := stage.Call(ctx, from)
	if err == nil && chat.AtKeyboard() {
		err = chat.Keyboard(link, os.Stdin, os.Stdout, log)
	} else if err == nil {
		err = chat.NewPipe(os.Stdin, "", os.Stdout, os.Stderr).Run(link)
	}
	deliveries, readErr := stage.Stop()
	for len(log) > 0 {
		fmt.Fprintln(os.Stderr, <-log)
	}
	for _, delivery := range deliveries {
		fmt.Fprintln(os.Stderr, "sent", printout.Harmless(Summary(delivery)))
	}
	return errors.Join(err, readErr, stage.Close())
}
