package kiss

import (
	"bytes"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestFraming(t *testing.T) {
	testkit.Equal(t, fmt.Sprintf("% X", frame{port: 1, data: []byte{0xC0, 0xDB, 0xDC}}.encode()), "C0 10 DB DC DB DD DC C0")
	testkit.Equal(t, fmt.Sprintf("% X", frame{port: 12}.encode()), "C0 DB DC C0")
	frames := new(decoder).feed(append(append([]byte{0xC0, 0xC0, 0}, make([]byte, 3*maxFrame)...), 0xC0, 0x01, 30, 0xC0))
	testkit.Equal(t, fmt.Sprint(len(frames), frames[0].tooLong, len(frames[0].data) < 2*maxFrame, frames[1]), "2 true true {0 1 [30] false}")
}

func TestFramesMayBeSplitOrRunTogether(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		var stream []byte
		var want, got []frame
		for _, data := range rapid.SliceOf(rapid.SliceOfN(rapid.SampledFrom([]byte{0, 0xC0, 0xDB, 0xDC, 0xDD}), 1, 9)).Draw(t, "frames") {
			want = append(want, frame{port: 3, data: data})
			stream = append(stream, want[len(want)-1].encode()...)
		}
		for d := new(decoder); len(stream) > 0; {
			n := rapid.IntRange(1, len(stream)).Draw(t, "piece")
			got, stream = append(got, d.feed(stream[:n])...), stream[n:]
		}
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("got %v", got)
		}
	})
}

func TestPackedDataCannotActOnALinkInEitherCase(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		sent := packet{dataFlag | rapid.Byte().Draw(t, "sequence"), rapid.SliceOfN(rapid.Byte(), 0, 300).Draw(t, "payload")}
		line := sent.line()
		keys, changes := code.ITA2.Keys(line)
		for _, key := range keys {
			if key.Signal == code.KeyPlus.Signal || key.Signal == code.KeyWhoAreYou.Signal || key.Case == code.Figures || changes != nil {
				t.Fatalf("%q has %v", line, key)
			}
		}
		if got, whole := readPacket(line); !whole || got.header != sent.header || !bytes.Equal(got.payload, sent.payload) {
			t.Fatalf("%q read as %v", line, got)
		}
		damaged := []byte(line)
		damaged[rapid.IntRange(0, len(line)-1).Draw(t, "place")] = rapid.SampledFrom([]byte("AY Z-+*")).Draw(t, "wrong")
		if _, whole := readPacket(string(damaged)); whole && string(damaged) != line {
			t.Fatalf("%q passed", damaged)
		}
	})
}

// The line is worked out apart from this code, from the rule in docs/kiss.md.
func TestTheDocumentedPacking(t *testing.T) {
	testkit.Equal(t, packet{0x80, []byte("HI")}.line(), "GULXQVXEOPCP")
}

func TestTextIsDividedBetweenUIFramesAtLinesAndCharacters(t *testing.T) {
	text := "ZCZC EA01\n" + strings.Repeat("Я", 300) + "\n"
	frames := uiFrames("364775427", "", text)
	testkit.Equal(t, string(frames[0]), "\x9c\x9e\x86\x82\x98\x98\xe0"+"\x6e\x6e\x6a\x68\x64\x6e\x61"+"\x03\xf0ZCZC EA01\r") // 775427>NOCALL
	var all string
	for _, ui := range frames {
		information, err := informationOf(ui)
		if all += string(information); err != nil || len(information) > 256 || !utf8.Valid(information) {
			t.Errorf("%q: %v", information, err)
		}
	}
	testkit.Equal(t, all, strings.ReplaceAll(text, "\n", "\r"))
}

func FuzzClientStream(f *testing.F) {
	f.Add(frame{data: uiFrames("A", "B", "TEXT")[0]}.encode())
	f.Add([]byte(packet{0x80, []byte("HI")}.line()))
	f.Fuzz(func(t *testing.T, stream []byte) {
		for _, found := range new(decoder).feed(stream) {
			if information, err := informationOf(found.data); err == nil && len(information) > len(found.data)-16 {
				t.Fatalf("% X has no room for its header", found.data)
			}
		}
		if p, whole := readPacket(string(stream)); whole && p.line() != strings.TrimRight(string(stream), " ") {
			t.Fatalf("%q read as %v", stream, p)
		}
	})
}
