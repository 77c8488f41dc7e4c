package textfile

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestFilesAsPeopleSaveThem(t *testing.T) {
	cyrillic := []encoding.Encoding{charmap.Windows1251, charmap.KOI8R, charmap.CodePage866}
	for text, pages := range map[string][]encoding.Encoding{
		"Шторм в Белом море\nвсем судам\n":   cyrillic,
		"ВСЕМ СУДАМ ШТОРМОВОЕ\nВЕТЕР 20 М/С": cyrillic,
		"centre = \"МСК\"\n":            cyrillic[:1],
		"Tempête à Brest, 54°N\n“déjà”": {charmap.Windows1252},
	} {
		for _, saved := range append([]encoding.Encoding{
			unicode.UTF8, unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
			unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		}, pages...) {
			data, err := saved.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
			testkit.Must(t, err)
			_, isPage := saved.(*charmap.Charmap)
			streamed := ""
			testkit.Must(t, Stream(strings.NewReader(data), "", func(piece Text) error {
				streamed += piece.Content
				return nil
			}))
			testkit.Equal(t, streamed, text)
			if got, err := Decode([]byte(data), ""); got.Content != text || (got.Guessed != "") != isPage {
				t.Errorf("%v: got %+v, %v", saved, got, err)
			}
		}
	}
}

func TestStrayBytesAndColours(t *testing.T) {
	got, _ := Decode([]byte("\x1b[32mШторм\x1b[0m \xe9"), "")
	testkit.Equal(t, got, Text{Content: "Шторм \ufffd"})
}

func TestRefusals(t *testing.T) {
	_, err := Read(strings.NewReader(strings.Repeat("x", 2049)), 2048, "")
	testkit.Contains(t, fmt.Sprint(err), "2 KiB")
	_, err = Decode([]byte("RIFF\x24\x00\x00\x00WAVEfmt "), "")
	testkit.Contains(t, fmt.Sprint(err), "not a text file")
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfeA\x00\r"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, _ := Decode(data, ""); !utf8.ValidString(text.Content) || strings.Contains(text.Content, "\r") {
			t.Errorf("got %q", text.Content)
		}
	})
}
