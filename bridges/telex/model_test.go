package telex

import (
	"io"
	"net"
	"strings"
	"sync"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

// A model is one i-Telex call to or from a machine that has one shift for both directions.
type model struct {
	net.Conn
	paper *testkit.Buffer
	// afterCode runs when each code has been printed, even in the midst of a packet.
	afterCode func(count int)

	mutex sync.Mutex
	row   string
}

func newModel(conn net.Conn, paper *testkit.Buffer) *model {
	return &model{Conn: conn, paper: paper, row: wireLetters, afterCode: func(int) {}}
}

// callLine dials a line of the switch.
func callLine(t *testing.T, address string) *model {
	m := newModel(dialLine(t, address), new(testkit.Buffer))
	m.packet(7, 1)
	m.packet(1, 0)
	m.packet(6, 0)
	go m.print()
	return m
}

func (m *model) packet(kind byte, content ...byte) {
	_, _ = m.Write(append([]byte{kind, byte(len(content))}, content...))
}

// types shifts only if it must. "|" ends a line, and "@" is who-are-you.
func (m *model) types(text string) {
	const whoAreYou, figures, letters, mostInPacket = 18, 27, 31, 40
	m.mutex.Lock()
	defer m.mutex.Unlock()
	var codes []byte
	for _, r := range strings.ReplaceAll(text, "|", "\r\n") {
		if r == '@' {
			m.row, codes = wireFigures, append(codes, figures, whoAreYou)
			continue
		}
		if !strings.ContainsRune(m.row, r) && m.row == wireLetters {
			m.row, codes = wireFigures, append(codes, figures)
		} else if !strings.ContainsRune(m.row, r) {
			m.row, codes = wireLetters, append(codes, letters)
		}
		codes = append(codes, byte(strings.IndexRune(m.row, r)))
	}
	for len(codes) > 0 {
		length := min(len(codes), mostInPacket)
		m.packet(2, codes[:length]...)
		codes = codes[length:]
	}
}

// print works until the call ends.
func (m *model) print() {
	for head, count := make([]byte, 2), 0; ; {
		_, err := io.ReadFull(m, head)
		content := make([]byte, head[1])
		_, _ = io.ReadFull(m, content)
		if err != nil || head[0] == 3 {
			return
		}
		for i := 0; head[0] == 2 && i < len(content); i++ {
			count++
			m.printCode(content[i], count)
			m.afterCode(count)
		}
	}
}

// printCode acknowledges a code in the same step, so that no typing comes between.
func (m *model) printCode(units byte, count int) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.packet(6, byte(count))
	switch character := m.row[units]; character {
	case '<':
		m.row = wireLetters
	case '>':
		m.row = wireFigures
	case '\r':
	default:
		_, _ = m.paper.Write([]byte{character})
	}
}

// greets counts up from -24 while it prints its greeting, and sends that only after the count has reached zero.
func (m *model) greets(greeting string) *model {
	m.packet(6, 256-24)
	m.packet(6, 0)
	m.types(greeting)
	return m
}

// actsOnceAfter greets, prints, and acts when the paper first ends with a text.
func (m *model) actsOnceAfter(printed string, act func()) {
	done := false
	m.afterCode = func(int) {
		if !done && strings.HasSuffix(m.paper.String(), printed) {
			done = true
			act()
		}
	}
	m.greets("01.02.2026  10:30|").print()
}

// hangsUpAfterATelegram types a sign-off first.
func (m *model) hangsUpAfterATelegram(signOff string) {
	start := len(m.paper.String())
	shifts := 0
	m.afterCode = func(int) {
		if strings.HasSuffix(m.paper.String()[start:], "NNNN"+strings.Repeat("\n", 8)) {
			shifts++
		}
		if shifts > strings.Count(separator, "\x0e") {
			m.types(signOff)
			m.packet(3)
		}
	}
	m.print()
}

// onNumber has the centre's first line called by number, and answered by each function in turn. The last takes all later calls.
func (c *centre) onNumber(t *testing.T, paper *testkit.Buffer, answers ...func(*model)) *centre {
	address := serve(t, func(conn net.Conn) {
		answers[0](newModel(conn, paper))
		answers = answers[min(1, len(answers)-1):]
	})
	c.config.ITelex = &ITelex{Subscribers: []Subscriber{{Number: "100", Address: address}}}
	c.config.Lines[0].Listen, c.config.Lines[0].Number = "", "100"
	return c
}
