package exact

import (
	"bytes"
	"reflect"
	"testing"
	"time"

	"github.com/andybalholm/brotli"
	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/internal/mailfile"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func compressed(plain []byte) []byte {
	packed := bytes.NewBuffer([]byte{methodBrotli})
	writer := brotli.NewWriter(packed)
	_, _ = writer.Write(plain)
	_ = writer.Close()
	return packed.Bytes()
}

func TestALetterHasTheFormThatTheManualGives(t *testing.T) {
	letter := Letter{
		Number: 12, Date: time.Date(2026, 11, 2, 9, 12, 0, 0, time.UTC), From: "office@owner.example", Subject: "São Tomé",
		To: []string{"a@b.example", "office"}, Cc: []string{"c@b.example"}, Bcc: []string{"d@b.example"},
		Text: "Hi\n", Files: []mailfile.File{{Name: "a b.csv", Type: "text/csv", Content: []byte("1,2")}},
	}
	plain, err := expand(letter.Pack(), 1000)
	testkit.Must(t, err)
	testkit.Equal(t, string(plain), "N12\nDhspzc\nFoffice@owner.example\nTa@b.example\nToffice\nCc@b.example\nBd@b.example\nSSão Tomé\nA3 text/csv a b.csv\n\nHi\n1,2")

	later, err := unpack(compressed(append([]byte("Xa tag of a later release\n"), plain...)), 1000)
	testkit.Must(t, err)
	testkit.Equal(t, reflect.DeepEqual(later, letter), true)
}

func TestAnyTextAndFileArrivesByteForByte(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		line := rapid.StringMatching(`[^\n]*`)
		letter := Letter{Subject: line.Draw(t, "subject"), Text: rapid.String().Draw(t, "text")}
		for _, content := range rapid.SliceOfN(rapid.SliceOf(rapid.Byte()), 0, 3).Draw(t, "files") {
			letter.Files = append(letter.Files, mailfile.File{Name: line.Draw(t, "name"), Content: content})
		}
		if got, err := unpack(letter.Pack(), 1<<20); err != nil || !reflect.DeepEqual(got, letter) {
			t.Fatalf("got %#v, %v", got, err)
		}
	})
}

func TestAMalformedLetterIsRefused(t *testing.T) {
	whole := compressed([]byte("\nSail at noon"))
	for _, packed := range [][]byte{nil, whole[:len(whole)-1], compressed([]byte("Sno end")), compressed([]byte("A9 t n\n\nshort")), compressed([]byte("A-1\n\n"))} {
		_, err := unpack(packed, 1000)
		testkit.Equal(t, err, errMalformed)
	}
}

func TestTheShorterMethodIsUsed(t *testing.T) {
	testkit.Equal(t, compress([]byte("Приход в порт в полдень"))[0], methodPPM)
	testkit.Equal(t, compress(bytes.Repeat([]byte("0123456789"), 500))[0], methodBrotli)
	_, err := expand([]byte{methodPPM + 1, 0}, 1000)
	testkit.Equal(t, err, errUnknownMethod)
}

func FuzzUnpack(f *testing.F) {
	f.Add([]byte("N12\nDhsnzc\nSHi\nA3 text/csv a.csv\n\nHi\n1,2"))
	f.Fuzz(func(t *testing.T, plain []byte) {
		letter, err := unpack(compressed(plain), 1<<16)
		if err != nil {
			return
		}
		again, err := unpack(letter.Pack(), 1<<20)
		if err != nil || again.Text != letter.Text || !reflect.DeepEqual(again.Files, letter.Files) {
			t.Errorf("%#v became %#v, %v", letter, again, err)
		}
	})
}
