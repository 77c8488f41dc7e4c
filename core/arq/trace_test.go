package arq

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// TestTraces plays testdata/*.txt. A cycle is one line:
//
//	what the master sends | what the slave answers
//
// "-" is silence. After ">" comes what the other end hears instead, with "*" for a
// mutilated signal. "3 x" before a line repeats it. Other lines start with a station,
// "master" or "slave", and give it an order or check it. A station that no "is" line
// has set up is played by the trace itself, as other makers' equipment.
func TestTraces(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txt")
	for _, path := range paths {
		content, err := os.ReadFile(path)
		testkit.Must(t, err)
		for _, scene := range strings.Split("\n"+string(content), "\n== ")[1:] {
			lines := strings.Split(scene, "\n")
			t.Run(strings.TrimSuffix(filepath.Base(path), ".txt")+"/"+lines[0], func(t *testing.T) {
				stage := &stage{t: t, stations: map[string]*player{"master": {}, "slave": {}}}
				for _, line := range lines[1:] {
					stage.play(line)
				}
			})
		}
	}
}

type player struct {
	*Engine
	text    string
	events  []string
	counts  Counts
	hearing []code.Signal
}

type stage struct {
	t        *testing.T
	stations map[string]*player
	line     string
}

var signalsByName = func() map[string]code.Signal {
	names := map[string]code.Signal{"*": code.Mutilated, "CS1": code.CS1, "CS2": code.CS2, "CS3": code.CS3, "CS4": code.CS4, "CS5": code.CS5}
	for i := range code.ValidCount {
		names[code.AtIndex(i).String()] = code.AtIndex(i)
	}
	names["+"], names["?"], names["WRU"] = code.KeyPlus.Signal, code.KeyQuestion.Signal, code.KeyWhoAreYou.Signal
	return names
}()

func parseSignals(text string) (signals []code.Signal) {
	for _, name := range strings.Fields(text) {
		if signal, known := signalsByName[name]; known {
			signals = append(signals, signal)
		} else if name != "-" {
			panic("no signal is called " + name)
		}
	}
	return signals
}

func (s *stage) play(line string) {
	s.line = line
	line, _, _ = strings.Cut(line, "#")
	words := strings.Fields(line)
	switch {
	case len(words) == 0:
	case s.stations[words[0]] != nil:
		s.direct(s.stations[words[0]], words[1], words[2:], line)
	case len(words) > 2 && words[1] == "x":
		count, _ := strconv.Atoi(words[0])
		for range count {
			for cycle := range strings.SplitSeq(strings.Join(words[2:], " "), ";") {
				s.cycle(cycle)
			}
		}
	default:
		s.cycle(line)
	}
}

func (s *stage) cycle(line string) {
	left, right, _ := strings.Cut(line, "|")
	master, slave := s.stations["master"], s.stations["slave"]
	slave.hearing = s.transmit(master, left)
	// The master's signals end its slot, and the slave's start theirs.
	slave.hearing = append(make([]code.Signal, 3-len(slave.hearing)), slave.hearing...)
	if slave.Engine != nil {
		slave.hearing = slave.hearing[3-slave.Expects():]
	}
	master.hearing = s.transmit(slave, right)
}

func (s *stage) transmit(p *player, script string) (heard []code.Signal) {
	sent, instead, garbled := strings.Cut(script, ">")
	if p.Engine != nil {
		if got := p.Step(p.hearing); !slices.Equal(got, parseSignals(sent)) {
			s.t.Fatalf("at %q: %v was sent in place of %s", s.line, got, sent)
		}
		p.collect()
	}
	if garbled {
		return parseSignals(instead)
	}
	return parseSignals(sent)
}

func (p *player) collect() {
	for _, event := range p.Events() {
		switch event.Kind {
		case Cycle:
		case Received:
			p.text += string(event.Rune)
		case Connected:
			p.events = append(p.events, "connected:"+string(event.Peer))
		case Ended:
			p.events, p.counts = append(p.events, string(event.Outcome)), event.Counts
		case GotTurn, LostTurn, Rephasing, Rephased:
			p.events = append(p.events, map[EventKind]string{GotTurn: "turn", LostTurn: "no-turn", Rephasing: "rephasing", Rephased: "rephased"}[event.Kind])
		}
	}
	if !p.Standby() {
		p.counts = p.Counts()
	}
}

func (s *stage) direct(p *player, verb string, words []string, line string) {
	var quoted string
	if start := strings.Index(line, `"`); start >= 0 {
		quoted, _ = strconv.Unquote(strings.TrimSpace(line[start:]))
	}
	expect := func(got, want string) {
		if got != want {
			s.t.Fatalf("at %q: got %q", s.line, got)
		}
	}
	switch verb {
	case "is":
		p.Engine = New(parseOptions(words, quoted))
	case "calls":
		testkit.Must(s.t, p.Call(ident.ID(words[0])))
	case "cannot-call":
		expect(fmt.Sprint(p.Call(ident.ID(words[0]))), ErrTooSoon.Error())
	case "breaks-in-after":
		cycles, _ := strconv.Atoi(words[0])
		p.BreakInAfter(cycles)
	case "writes":
		p.Write(quoted)
	case "printed":
		expect(p.text, quoted)
	case "acknowledged":
		expect(strconv.Itoa(p.counts.Acknowledged), words[0])
	case "saw":
		p.collect()
		expect(strings.Join(p.events, " "), strings.Join(words, " "))
		p.events = nil
	case "stands-by":
		expect(strconv.FormatBool(p.Standby()), "true")
	default:
		map[string]func(){"hands-over": p.HandOver, "breaks-in": p.BreakIn, "asks-who": p.WhoAreYou, "ends": p.End, "hangs-up": p.HangUp}[verb]()
	}
}

func parseOptions(words []string, answerback string) Options {
	options := Options{Answerback: answerback}
	for _, word := range words {
		if word == "answerback" {
			break
		}
		options.NoRephase = options.NoRephase || word == "no-rephase"
		options.SendFirst = options.SendFirst || word == "send-first"
		if cycles, ok := strings.CutPrefix(word, "idle="); ok {
			options.IdleCycles, _ = strconv.Atoi(cycles)
		} else if alphabet, err := code.ParseAlphabet(word); err == nil {
			options.Alphabet = alphabet
		} else if id, err := ident.Parse(word); err == nil {
			options.IDs = append(options.IDs, id)
		}
	}
	return options
}
