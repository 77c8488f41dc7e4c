package core

import (
	"strings"
	"testing"
)

func TestDoubtfulWords(t *testing.T) {
	const text = "БУЙ 50-12N\nNOT LIT"
	for want, places := range map[string][]int{
		"": {len(text)}, "БУЙ": {0, 2}, "50-12N|LIT": {4, 17}, "50-12N NOT": {10}, "NOT LIT": {14, 15},
	} {
		message := Message{Text: "A hook's heading\n" + text, Original: text, Doubtful: places}
		if got := strings.Join(message.DoubtfulWords(), "|"); got != want {
			t.Errorf("%v: got %q, want %q", places, got, want)
		}
		message.Text = "withheld"
		if words := message.DoubtfulWords(); len(words) > 0 {
			t.Errorf("%q were given away", words)
		}
	}
}
