package main

import (
	"database/sql"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// piecesHold looks in the store itself, since no command shows the text of a link that is still open.
func piecesHold(t *testing.T, folder, text string) (holds bool) {
	db, err := sql.Open("sqlite", filepath.Join(folder, "data", "sitorgate.db")+"?_pragma=busy_timeout(10000)")
	testkit.Must(t, err)
	defer db.Close()
	testkit.Must(t, db.QueryRow("SELECT count(*) > 0 AND instr(coalesce(group_concat(piece ->> 'text', ''), ''), ?) FROM link_text", text).Scan(&holds))
	return holds
}

func TestTextOfAnOpenLinkOutlivesAKill(t *testing.T) {
	t.Parallel()
	for name, script := range map[string]string{"unattended": "", "read by a hook": `sitor.on("link", function(link) while link:read_line() do end end)`} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			folder, air := t.TempDir(), product.Air(t, "--speed", "10")
			testkit.Write(t, folder, "s.lua", script)
			config := "[[script]]\npath = 's.lua'\n[[route]]\nto = 'mail:a@example.org'"
			run := product.Station(t, folder, air, config)
			product.OnAir(t, air, "call 1234", "POSITION 6301N\nLEAKING\n"+strings.Repeat("RY ", 2000))
			testkit.Eventually(t, "the text", func() bool { return piecesHold(t, folder, "LEAKING") })
			testkit.Equal(t, product.Run(t, folder, "", "messages"), "")
			kill(t, run)
			if script == "" {
				testkit.Contains(t, product.Run(t, folder, "", "messages"), "6301N", "LEAKING", "incomplete")
			}
			product.Station(t, folder, product.Air(t), config).Err.Await(t, "msg=delivered")
			mails := product.Maildir(t, folder)
			testkit.Equal(t, len(mails), 1)
			testkit.Contains(t, mails[0].Subject+mails[0].Body, "(incomplete)POSITION 6301N\nLEAKING")
		})
	}
}

func TestALinkThatEndsLeavesNoPieces(t *testing.T) {
	t.Parallel()
	folder, air := t.TempDir(), product.Air(t, "--speed", "10")
	run := product.Station(t, folder, air, "")
	call := product.OnAir(t, air, "call 1234", strings.Repeat("RY ", 70)+"END")
	testkit.Eventually(t, "the text", func() bool { return piecesHold(t, folder, "RY") })
	call.Succeeds()
	run.Err.Await(t, "link ended")
	testkit.Equal(t, piecesHold(t, folder, ""), false)
	kill(t, run)
	stored := product.Run(t, folder, "", "messages", "--json")
	testkit.Equal(t, strings.Count(stored, "\n"), 1)
	testkit.Contains(t, stored, "RY END", `"complete":true`)
}

func TestAnUrgentCallCutOffByAKillReachesTheOperator(t *testing.T) {
	t.Parallel()
	folder, air := t.TempDir(), product.Air(t, "--speed", "10")
	run := product.Station(t, folder, air, register)
	product.OnAir(t, air, "call "+shipCall, "+?URG+?FIRE IN ENGINE ROOM\n"+strings.Repeat("RY ", 2000))
	testkit.Eventually(t, "the text", func() bool { return piecesHold(t, folder, "ROOM") })
	kill(t, run)
	product.Station(t, folder, product.Air(t), register).Err.Await(t, "its text has been recovered")
	testkit.Eventually(t, "the operator's copy", func() bool {
		return strings.Contains(product.Run(t, folder, "", "mailbox", "list", "operator"), "URGENT (incomplete)")
	})
	testkit.Contains(t, product.Run(t, folder, "", "mailbox", "show", "2"), "FIRE IN ENGINE ROOM")
	testkit.Contains(t, product.Run(t, folder, "", "messages", "--json"), `"alarm"`)
}
