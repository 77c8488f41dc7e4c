package main

import (
	"path/filepath"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func TestTheReloadCommandSaysWhatCameOfIt(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	testkit.Write(t, folder, "a.lua", `sitor.on("start", function() print("word", sitor.settings.word) end) assert(sitor.settings.word ~= "bad")`)
	save := func(word, more string) *product.Process {
		testkit.Write(t, folder, "station.toml", more+"[[script]]\npath = 'a.lua'\nsettings.word = '"+word+"'\n")
		return product.Start(t, folder, nil, "reload")
	}
	save("one", "").Fails("no station is running")
	run := product.Start(t, folder, nil, "run")
	run.Err.Await(t, "word one")

	save("two", "").Succeeds()
	run.Err.Await(t, "word two")
	save("bad", "").Fails("a.lua goes on as it was", "assertion failed")
	later := save("two", "[station]\nid = '1234'\n")
	later.Succeeds()
	testkit.Contains(t, later.Err.String(), "wait for a restart: [station]")

	testkit.Must(t, run.Process.Kill())
	save("three", "").Fails("no station is running")
	left, _ := filepath.Glob(filepath.Join(folder, "data", "reload*"))
	testkit.Equal(t, len(left), 0)
}
