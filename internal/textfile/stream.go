package textfile

import (
	"bytes"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"
)

// Stream hands on text as it arrives, for input that another program is still
// writing. The first piece that is not plain ASCII settles the encoding.
func Stream(source io.Reader, encodingName string, take func(Text) error) error {
	afterReturn, guessed, settled := false, "", false
	for buffer := make([]byte, 1<<16); ; {
		n, readErr := source.Read(buffer)
		piece := buffer[:n]
		if !settled && (encodingName != "" || bytes.ContainsFunc(piece, func(r rune) bool { return r == 0 || r >= utf8.RuneSelf })) {
			var chosen encoding.Encoding
			var err error
			if chosen, guessed, err = choose(piece, encodingName); err != nil {
				return err
			}
			source, settled = transform.NewReader(io.MultiReader(bytes.NewReader(bytes.Clone(piece)), source), chosen.NewDecoder()), true
			continue
		}
		text := string(piece)
		if afterReturn {
			text = strings.TrimPrefix(text, "\n")
		}
		afterReturn = bytes.HasSuffix(piece, []byte("\r"))
		text, err := clean(text)
		if err == nil && text != "" {
			err, guessed = take(Text{text, guessed}), ""
		}
		if err != nil || readErr == io.EOF {
			return err
		} else if readErr != nil {
			return readErr
		}
	}
}
