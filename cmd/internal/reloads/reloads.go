// Package reloads carries a request to reload from the command line to a running station,
// and the outcome back. Both are files in the data folder, so they work on every system,
// and only for those who may write there.
package reloads

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/internal/durable"
	"github.com/sitorgate/sitorgate/internal/pause"
)

const (
	// A request is an empty file. The station removes it, and then writes an answer of the same name.
	prefix, asked, answered = "reload-", ".asked", ".answered"
	lookEvery               = 250 * time.Millisecond
	// noticeWithin is how long a station has to take a request, and finishWithin to answer it.
	noticeWithin, finishWithin = 5 * time.Second, 2 * time.Minute
)

// An Outcome is what came of a reload.
type Outcome struct {
	Waiting []string // the changes that take a restart
	Fault   string
}

// Serve answers requests until ctx ends.
func Serve(ctx context.Context, folder string, reload func() Outcome) {
	for pause.For(ctx, lookEvery) {
		entries, _ := os.ReadDir(folder) // the station reports a lost folder
		for _, entry := range entries {
			name, isRequest := strings.CutSuffix(entry.Name(), asked)
			if !isRequest || !strings.HasPrefix(name, prefix) || os.Remove(filepath.Join(folder, entry.Name())) != nil {
				continue
			}
			answer, _ := json.Marshal(reload()) // it holds only text
			path := filepath.Join(folder, name)
			_ = durable.WriteFile(path+".draft", path+answered, answer) // whoever asked says that none came
		}
	}
}

// Ask has the station of a data folder reload, and waits for the outcome.
func Ask(ctx context.Context, folder string) (outcome Outcome, err error) {
	path := filepath.Join(folder, prefix+rand.Text())
	notRunning := fmt.Errorf("no station is running on the data folder %s: start it with `sitorgate run`. "+
		"If it is running, it may be busy with another reload, or be an older release that reloads only on SIGHUP. "+
		"If you have changed the data folder in the config file, restart the station", folder)
	if err := os.WriteFile(path+asked, nil, 0o640); errors.Is(err, fs.ErrNotExist) {
		return outcome, notRunning
	} else if err != nil {
		return outcome, fmt.Errorf("cannot ask the station: %w; run this as the station's user", err)
	}
	defer os.RemoveAll(path + asked)
	defer os.RemoveAll(path + answered)
	for began := time.Now(); time.Since(began) < finishWithin && pause.For(ctx, lookEvery/4); {
		if answer, err := os.ReadFile(path + answered); err == nil {
			err = json.Unmarshal(answer, &outcome)
			return outcome, err
		}
		if time.Since(began) > noticeWithin && os.Remove(path+asked) == nil {
			return outcome, notRunning
		}
	}
	return outcome, errors.New("the station has not answered: its log says whether it reloaded")
}
