package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func TestAReplayDoublesNothingThatAScriptCauses(t *testing.T) {
	t.Parallel()
	folder := scriptedStation(t, `
		local function remind() sitor.mail{ to = "a@example.org", subject = "REMINDER", body = "-" } end
		sitor.bridge("loop", function(d) sitor.submit{ subject = "LOOPED", text = d.text } end)
		sitor.on("message", function(m)
			if not m.navtex then return end
			m.subject = m.subject .. #m.tags
			m.tags[#m.tags + 1] = "seen"
			for _ = 1, 2 do sitor.submit{ subject = "LINE", text = "SAME" } end
			assert(sitor.accept{ ship = "UFGE", to = "mailbox:B", subject = "ACCEPTED", text = "-" })
			sitor.send{ to = "loop:x", text = "-" }
			sitor.after(0, function()
				remind()
				remind()
				sitor.after(0, function() remind() sitor.log("reminded") end)
			end)
		end)
		sitor.on("route", function(m) if m.navtex then sitor.submit{ subject = "ROUTED", text = "-" } end end)`)
	testkit.Write(t, folder, "station.toml", testkit.Read(t, folder, "station.toml")+
		"[[radio]]\nrate = 8000\naudio = '"+product.Air(t)[1]+"'\n[station]\nid = '1234'\n[[route]]\nto = 'mail:a@example.org'\n"+register)
	run := product.Start(t, folder, nil, "run")
	for round := 1; round <= 2; round++ {
		testkit.Eventually(t, "the timers", func() bool { return strings.Count(run.Err.String(), "reminded") == round })
		testkit.Eventually(t, "the mail", func() bool {
			return len(product.Maildir(t, folder)) >= 9 && !strings.Contains(product.Run(t, folder, "", "queue", "list"), "mail:")
		})
		counts := map[string]int{}
		for _, mail := range product.Maildir(t, folder) {
			counts[mail.Subject]++
		}
		testkit.Equal(t, fmt.Sprint(counts), "map[ACCEPTED:1 EB010:1 LINE:2 LOOPED:1 REMINDER:3 ROUTED:1]")
		product.Run(t, folder, "", "replay", "1")
	}
}
