package chat

import (
	"fmt"
	"os"
	"strings"

	"golang.org/x/term"
)

const (
	bold, dim, inverse, plain = "\x1b[1m", "\x1b[2m", "\x1b[7m", "\x1b[0m"
	// eraseFooter goes from the input line up to the line being received, and clears from there.
	eraseFooter = "\r\x1b[2A\x1b[J"
)

// A screen keeps three lines under the terminal's own scrolling text: the line
// being received, the link's state, and the line being typed.
type screen struct {
	out      *os.File
	finished []string
	arriving []rune
	drawn    string
}

func (s *screen) width() int {
	const usual = 80
	if width, _, err := term.GetSize(int(s.out.Fd())); err == nil && width > 10 {
		return width - 1
	}
	return usual - 1
}

func (s *screen) receive(character rune) {
	if character != '\n' {
		s.arriving = append(s.arriving, character)
	}
	if character == '\n' || len(s.arriving) >= s.width() {
		s.endArriving()
	}
}

func (s *screen) endArriving() {
	s.finished, s.arriving = append(s.finished, bold+string(s.arriving)+plain), nil
}

func (s *screen) note(text string) {
	if len(s.arriving) > 0 {
		s.endArriving()
	}
	for line := range strings.SplitSeq(text, "\n") {
		s.finished = append(s.finished, dim+line+plain)
	}
}

func (s *screen) echo(line string) { s.finished = append(s.finished, "> "+line) }

func (s *screen) draw(status, typed string) {
	width, tail := s.width(), []rune("> "+typed)
	s.show(fmt.Sprintf("%s%s%s\r\n%s%-*.*s%s\r\n%s", bold, string(s.arriving), plain,
		inverse, width, width, " "+status, plain, string(tail[max(0, len(tail)-width):])))
}

func (s *screen) close() {
	if len(s.arriving) > 0 {
		s.endArriving()
	}
	s.show("")
}

func (s *screen) show(footer string) {
	if footer == s.drawn && len(s.finished) == 0 {
		return
	}
	var text strings.Builder
	if s.drawn != "" {
		text.WriteString(eraseFooter)
	}
	for _, line := range s.finished {
		text.WriteString(line + "\r\n")
	}
	fmt.Fprint(s.out, text.String()+footer)
	s.finished, s.drawn = nil, footer
}
