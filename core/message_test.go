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
		message := Message{Text: "edited by a hook", Original: text, Doubtful: places}
		if got := strings.Join(message.DoubtfulWords(), "|"); got != want {
			t.Errorf("%v: got %q, want %q", places, got, want)
		}
	}
}
