package radio

import (
	"fmt"

	"github.com/sitorgate/sitorgate/core"
)

// Lines lets the tracks of a Receiver that prints all share one page. It holds each
// one's characters until a line is whole, and puts its frequency in front.
type Lines struct{ held map[int][]core.Event }

// Take returns the events to show. Those of a receiver with one track pass unchanged.
func (l *Lines) Take(events []core.Event) (shown []core.Event) {
	const longest = 100 // characters, for a sender that never ends a line
	if l.held == nil {
		l.held = map[int][]core.Event{}
	}
	for _, event := range events {
		if event.Track == 0 || event.Kind != core.Character {
			shown = append(l.release(shown, event.Track), event)
			continue
		}
		if l.held[event.Track] = append(l.held[event.Track], event); event.Rune == '\n' || len(l.held[event.Track]) == longest {
			shown = l.release(shown, event.Track)
		}
	}
	return shown
}

func (l *Lines) release(shown []core.Event, track int) []core.Event {
	line := l.held[track]
	if delete(l.held, track); len(line) == 0 {
		return shown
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
