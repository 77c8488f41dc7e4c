package journal

import (
	"io"
	"log/slog"
	"strconv"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestAnOuterLogThatNobodyReadsCostsTheStoreNothing(t *testing.T) {
	records, err := store.Open(t.TempDir())
	testkit.Must(t, err)
	defer records.Close()
	unread, blocked := io.Pipe()
	defer unread.Close()
	seen := make(chan core.LogEntry, sinkBacklog)
	j := New(slog.New(slog.NewTextHandler(blocked, nil)), records, func(entry core.LogEntry) { seen <- entry })
	j.LeaveHooks()
	const rounds, each = 3, sinkBacklog / 2
	for range rounds {
		for range each {
			j.Log().Info("entry")
		}
		for range each {
			<-seen
		}
	}
	j.Close()

	entries, err := records.Log(2 * rounds * each)
	testkit.Must(t, err)
	stored, counted := 0, 0
	for _, entry := range entries {
		if entry.Text == notShown {
			count, _ := strconv.Atoi(entry.Fields[0].Value)
			counted += count
		} else {
			stored++
		}
	}
	testkit.Equal(t, stored, rounds*each)
	testkit.Equal(t, counted, rounds*each)
}
