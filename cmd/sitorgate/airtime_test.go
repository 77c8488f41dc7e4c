package main

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

var linkDuration = regexp.MustCompile(`link ended.* duration=(\S+)`)

// BenchmarkMailCall reports the length of a whole call on a clean link, as the station logs it.
func BenchmarkMailCall(b *testing.B) {
	for _, c := range []struct{ name, text, alphabet string }{{"Empty", "", "ita2"}, {"English", "letter-en.txt", "ita2"}, {"Russian", "letter-ru.txt", "mtk2"}} {
		b.Run(c.name, func(b *testing.B) {
			text := ""
			if c.text != "" {
				text = string([]rune(testkit.Read(b, "testdata", c.text))[:600])
			}
			for b.Loop() {
				for _, way := range []string{"exact", "plain"} {
					down, up := timeCalls(b, text, c.alphabet, way == "plain")
					b.ReportMetric(down.Seconds(), "s-down-"+way)
					b.ReportMetric(up.Seconds(), "s-up-"+way)
				}
			}
		})
	}
}

// timeCalls has a ship collect a text in one call, and send it in the next.
func timeCalls(b *testing.B, text, alphabet string, plain bool) (down, up time.Duration) {
	c, ship := startCoast(b, b.TempDir(), "alphabet = '"+alphabet+"'", ""), b.TempDir()
	calls := 0
	call := func() time.Duration {
		if plain {
			c.collect(ship, "--plain").Succeeds()
		} else {
			c.collect(ship).Succeeds()
		}
		calls++
		testkit.Eventually(b, "the link's end", func() bool { return strings.Count(c.Err.String(), "link ended") == calls })
		length, err := time.ParseDuration(linkDuration.FindAllStringSubmatch(c.Err.String(), -1)[calls-1][1])
		testkit.Must(b, err)
		return length
	}
	if text == "" {
		return call(), call()
	}
	c.mail(text, "--header", "Subject: Voyage news")
	down = call()
	testkit.Write(b, ship, "outbox/a.txt", "To: "+owner+"\nSubject: Voyage news\n\n"+text)
	up = call()
	testkit.Eventually(b, "the mail", func() bool { return len(product.Maildir(b, c.folder)) == 1 })
	return down, up
}
