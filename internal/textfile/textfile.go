// Package textfile reads text as people save it: with or without a byte-order
// mark, in UTF-8, UTF-16 or a legacy code page, with any line ending.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	xunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Text is a decoded file.
type Text struct {
	Content string // UTF-8 with "\n" line ends
	// Guessed names the code page, if nothing in the file marked it. Tell the user.
	Guessed string
}

// ReadFile reads a file of at most limit bytes.
func ReadFile(path string, limit int64) (Text, error) {
	file, err := os.Open(path)
	if err != nil {
		_, suffixedErr := os.Stat(path + ".txt")
		if errors.Is(err, fs.ErrNotExist) && suffixedErr == nil {
			err = fmt.Errorf("%w (but there is %s.txt, as Notepad names it: rename that)", err, filepath.Base(path))
		}
		return Text{}, err
	}
	defer file.Close()
	text, err := Read(file, limit, "")
	if err != nil {
		err = fmt.Errorf("cannot read %s: %w", path, err)
	}
	return text, err
}

// Read reads at most limit bytes in the named encoding, or works it out if the name is empty.
func Read(source io.Reader, limit int64, encodingName string) (Text, error) {
	data, err := io.ReadAll(io.LimitReader(source, limit+1))
	if err != nil {
		return Text{}, err
	}
	if int64(len(data)) > limit {
		return Text{}, fmt.Errorf("it is larger than the limit of %d KiB", limit>>10)
	}
	return Decode(data, encodingName)
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// terminalColours come with text piped from a program that thought it wrote to a screen.
var terminalColours = regexp.MustCompile(`\x1b\[[0-9;]*[mK]`)

// mostlyUTF8 forgives a stray byte. In a legacy code page most bytes above 127 are strays.
func mostlyUTF8(data []byte) bool {
	strays, characters := 0, 0
	for _, r := range string(data) {
		if r == utf8.RuneError {
			strays++
		} else if r >= utf8.RuneSelf {
			characters++
		}
	}
	return 4*strays <= characters || utf8.Valid(data)
}

// Decode decodes data in the named encoding, or works it out if the name is empty.
func Decode(data []byte, encodingName string) (Text, error) {
	chosen, guessed, err := choose(data, encodingName)
	if err != nil {
		return Text{}, err
	}
	decoded, err := chosen.NewDecoder().Bytes(data)
	if err != nil {
		return Text{}, err
	}
	content, err := clean(string(decoded))
	return Text{content, guessed}, err
}

func choose(data []byte, encodingName string) (chosen encoding.Encoding, guessed string, err error) {
	switch chosen = marked(data); {
	case encodingName != "":
		if chosen, err = htmlindex.Get(encodingName); err != nil {
			err = fmt.Errorf("%q is not an encoding: try utf-8, utf-16le, cp1251, koi8-r, cp866 or cp1252", encodingName)
		}
	case chosen != nil:
	case mostlyUTF8(data):
		chosen = xunicode.UTF8
	default:
		chosen, guessed = guessCodePage(data)
	}
	return chosen, guessed, err
}

func clean(text string) (string, error) {
	text = strings.TrimRight(strings.TrimLeft(text, "\ufeff"), "\x1a\x00") // DOS ends a file with Ctrl-Z
	if strings.ContainsRune(text, 0) {
		return "", errors.New("it is not a text file: save it as plain text")
	}
	return lineEnds.Replace(terminalColours.ReplaceAllString(text, "")), nil
}

// marked returns the encoding that a byte-order mark, or UTF-16's regular high bytes, shows.
func marked(data []byte) encoding.Encoding {
	little, big := xunicode.UTF16(xunicode.LittleEndian, xunicode.IgnoreBOM), xunicode.UTF16(xunicode.BigEndian, xunicode.IgnoreBOM)
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return little
	case bytes.HasPrefix(data, []byte("\xfe\xff")):
		return big
	case bytes.HasPrefix(data, []byte("\xef\xbb\xbf")):
		return xunicode.UTF8
	}
	var highBytes [2]int // those of Latin and Cyrillic, at even and at odd offsets
	for i, b := range data {
		if b <= 4 {
			highBytes[i%2]++
		}
	}
	switch most := len(data) * 2 / 5; {
	case highBytes[1] > most && highBytes[0] < highBytes[1]/4:
		return little
	case highBytes[0] > most && highBytes[1] < highBytes[0]/4:
		return big
	}
	return nil
}

// guessCodePage takes bytes above 127 for Western accents if they stand beside
// Latin letters, and otherwise picks the code page that makes them likeliest as Russian.
func guessCodePage(data []byte) (encoding.Encoding, string) {
	inRuns, besideLatin := 0, 0
	for i := 1; i < len(data); i++ {
		switch low, high := min(data[i-1], data[i]), max(data[i-1], data[i]); {
		case low >= utf8.RuneSelf:
			inRuns++
		case high >= utf8.RuneSelf && unicode.IsLetter(rune(low)):
			besideLatin++
		}
	}
	if inRuns <= besideLatin {
		return charmap.Windows1252, "cp1252"
	}
	pages := []*charmap.Charmap{charmap.Windows1251, charmap.KOI8R, charmap.CodePage866}
	best := 0
	for i, page := range pages {
		if russianness(data, page) > russianness(data, pages[best]) {
			best = i
		}
	}
	return pages[best], []string{"cp1251", "koi8-r", "cp866"}[best]
}

func russianness(data []byte, page *charmap.Charmap) (score int) {
	const rarestFirst = "ёъфэщцюшжхйчбзгьыяупдмклврстниаео"
	const offence = len(rarestFirst)
	previous := ' '
	for _, b := range data {
		r := page.DecodeByte(b)
		if b >= utf8.RuneSelf {
			rank := strings.IndexRune(rarestFirst, unicode.ToLower(r))
			if score += rank; rank < 0 || unicode.IsUpper(r) && unicode.IsLower(previous) {
				score -= offence
			}
		}
		previous = r
	}
	return score
}
