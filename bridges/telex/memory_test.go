package telex

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestClause6_5_2_ALossOfMemory(t *testing.T) {
	c := london(t).start()
	c.connect("HUL").sends("ZCZC 001|HUL|TEXT|NNNN").getsOneWith("LHA001")
	c.stop()
	files, _ := filepath.Glob(filepath.Join(c.host.Data, store.FileName+"*"))
	for _, file := range files {
		testkit.Must(t, os.Remove(file))
	}
	c.start().stop() // the subscriber has not yet been told
	line := c.start().connect("HUL").getsOneWith("ZCZC LHA001 ", "|SYSTEM RESTART HLA LR0000 LHA LS0000|LR, LS-0000")
	c.connect("DOV").sends("ZCZC 001|DOV|NEVER USED|NNNN").getsOneWith("LDA001", "NEVER USED")
	c.at("2612201400")
	line.getsOneWith("HLA LR0000 LHA LS 001")
}
