package telex

import (
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/sitorgate/sitorgate/bridges/telex/internal/baudot"
	"github.com/sitorgate/sitorgate/core/code"
)

// An Encoding is that of a line's text. The zero value is UTF-8.
type Encoding struct {
	name string // empty for UTF-8, so that a file in another encoding is still recognised
	page *charmap.Charmap
}

// ParseEncoding reads "utf-8", "koi8-r", "cp1251" or "cp866".
func ParseEncoding(name string) (Encoding, error) {
	switch strings.ReplaceAll(strings.ToLower(name), "-", "") {
	case "utf8":
		return Encoding{}, nil
	case "koi8r":
		return Encoding{"koi8-r", charmap.KOI8R}, nil
	case "cp1251", "windows1251":
		return Encoding{"cp1251", charmap.Windows1251}, nil
	case "cp866":
		return Encoding{"cp866", charmap.CodePage866}, nil
	}
	return Encoding{}, fmt.Errorf("%q is not an encoding of a line: use utf-8, koi8-r, cp1251 or cp866", name)
}

// reader never cuts a character between reads that have room for all that has come.
func (e Encoding) reader(source io.Reader) io.Reader {
	if e.page == nil {
		return transform.NewReader(source, unicode.UTF8.NewDecoder())
	}
	return transform.NewReader(source, e.page.NewDecoder())
}

// Fit spells out what the code page lacks.
func (e Encoding) Fit(text string) string {
	if e.page == nil {
		return text
	}
	var fitted strings.Builder
	for _, r := range text {
		if _, has := e.page.EncodeRune(r); has {
			fitted.WriteRune(r)
		} else {
			fitted.WriteString(code.MTK2.Fold(string(r)).Text)
		}
	}
	return fitted.String()
}

// A screen needs no second carriage return and no shifts, and the separator's own CR stays as it is.
var screenLineEnds = strings.NewReplacer("\r\n\n\n\n\n\n\n\n", "\r\n\n\n\n\n\n\n\n", "\n", "\r\n", string(baudot.FigureShift), "")

func (e Encoding) bytes(text string) []byte {
	text = screenLineEnds.Replace(text)
	if e.page == nil {
		return []byte(text)
	}
	encoded, _ := e.page.NewEncoder().Bytes([]byte(e.Fit(text)))
	return encoded
}
