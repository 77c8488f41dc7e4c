package radio

import (
	"fmt"

	"github.com/sitorgate/sitorgate/core"
)

// Lines lets the tracks of a Receiver that prints all share one page. It holds each
// one's characters until a line is whole, and puts its frequency in front.
type Lines struct{ held map[int][]core.Event }

// A sender's line that is longer than longestLine characters is broken after a word. Only a word of longestWord is itself broken.
const longestLine, longestWord = 100, 1000

// Take returns the events to show. Those of a receiver with one track pass unchanged.
func (l *Lines) Take(events []core.Event) (shown []core.Event) {
	if l.held == nil {
		l.held = map[int][]core.Event{}
	}
	for _, event := range events {
		if event.Track == 0 || event.Kind != core.Character {
			shown = append(l.release(shown, event.Track, len(l.held[event.Track])), event)
			continue
		}
		l.held[event.Track] = append(l.held[event.Track], event)
		shown = l.release(shown, event.Track, breakIn(l.held[event.Track]))
	}
	return shown
}

// breakIn returns how many of a line's characters are to be shown now.
func breakIn(line []core.Event) int {
	if line[len(line)-1].Rune == '\n' || len(line) == longestWord {
		return len(line)
	}
	for i := len(line); i > 1 && len(line) > longestLine; i-- {
		if line[i-1].Rune == ' ' {
			return i
		}
	}
	return 0
}

func (l *Lines) release(shown []core.Event, track, count int) []core.Event {
	if count == 0 {
		return shown
	}
	line := l.held[track][:count]
	l.held[track] = l.held[track][count:]
	if len(l.held[track]) == 0 {
		delete(l.held, track)
	}
	last := line[len(line)-1]
	own := func(r rune) core.Event {
		return core.Event{Kind: core.Character, Mode: last.Mode, At: last.At, Centre: last.Centre, Track: track, Rune: r, Confidence: 1, SNR: last.SNR}
	}
	for _, r := range fmt.Sprintf("%4.0f Hz | ", last.Centre) {
		shown = append(shown, own(r))
	}
	if shown = append(shown, line...); last.Rune != '\n' {
		shown = append(shown, own('\n'))
	}
	return shown
}
