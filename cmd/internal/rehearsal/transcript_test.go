package rehearsal

import (
	"strings"
	"testing"
)

func FuzzParseTranscript(f *testing.F) {
	f.Add("with a = 1\ncall W1AW\n>HI+?\n< *\n~ A\n~ B\n# note")
	f.Fuzz(func(t *testing.T, text string) {
		if transcript, err := ParseTranscript("name", text); err == nil && len(transcript.steps) == 0 || err != nil && !strings.HasPrefix(err.Error(), "name") {
			t.Errorf("got %v, %v", transcript, err)
		}
	})
}
