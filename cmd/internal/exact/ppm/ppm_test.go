package ppm

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

// Stations of every release must agree on these. The first is the manual's example.
func TestTheFormatNeverChanges(t *testing.T) {
	testkit.Equal(t, fmt.Sprintf("%.8x", sha256.Sum256([]byte(primer))), "d06105c4bbe44fef")
	for text, want := range map[string]string{
		"Sail at noon": "AEB5532DDAB88D8AC0",
		"São Tomé, Привет, 你好你好\n": "020336892CB6CC85CB9C387B815261212EADC82FD6BDC2BA39",
	} {
		data, _ := Compress([]byte(text))
		testkit.Equal(t, fmt.Sprintf("%X", data), want)
	}
}

func TestAnyTextComesBack(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		start := rapid.IntRange(0, len(primer)).Draw(t, "start")
		text := fmt.Sprintf("%s%.200s", rapid.String().Draw(t, "text"), strings.ToValidUTF8(primer[start:], ""))
		data, _ := Compress([]byte(text))
		if back, err := Expand(data); err != nil || string(back) != text {
			t.Fatalf("it came back as %q, %v", back, err)
		}
	})
}

func TestWhatItDoesNotTake(t *testing.T) {
	for text, want := range map[string]bool{"\xff": false, strings.Repeat("я", LongestText): true, strings.Repeat("я", LongestText+1): false} {
		data, ok := Compress([]byte(text))
		back, _ := Expand(data)
		testkit.Equal(t, ok, want)
		testkit.Equal(t, string(back) == text, want)
	}
}

func FuzzExpand(f *testing.F) {
	data, _ := Compress([]byte("Sail at noon"))
	f.Add(data)
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := Expand(data)
		if _, ok := Compress(text); err == nil && !ok {
			t.Errorf("it gave %q, which cannot be compressed", text)
		}
	})
}
