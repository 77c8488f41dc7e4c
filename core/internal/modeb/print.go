package modeb

import (
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/shifts"
	"github.com/sitorgate/sitorgate/modem"
)

// A page is the printing of one transmission.
type page struct {
	printer   code.Printer
	lineEnded bool // § 4.6.4: printing may start
	begun     bool
	// faded is set by unreadable signals between the phasing and the first line end, which may have been the start of the text.
	faded  bool
	lastAt float64
	// doubtful holds unsure characters until text follows. At a transmission's
	// ends they are more likely idle signals or noise than lost text.
	doubtful []core.Event
	odds     []byte // of the signals since the last character
}

// mostUnprinted bounds odds, for a sender that idles on shifts.
const mostUnprinted = 8

func (r *Receiver) print(x reading) {
	p := &r.page
	event := core.Event{Kind: core.Character, Mode: core.FEC, At: x.at, Confidence: x.Confidence, SNR: modem.Decibels(float64(x.ratio))}
	if !r.options.Strict && (x.Signal.Traffic() || x.mutilated()) {
		p.odds = shifts.AppendOdds(p.odds[max(0, len(p.odds)-mostUnprinted*code.ValidCount):], &x.odds)
	}
	if x.alphabet != p.printer.Alphabet {
		p.printer.SetAlphabet(x.alphabet)
	}
	event.Recognised = x.alphabet != r.options.Alphabet
	character, prints, mutilated := x.Print(&p.printer)
	if prints {
		event.Odds, p.odds = string(p.odds), p.odds[:0]
	}
	if mutilated {
		p.faded = p.faded || !p.lineEnded
		if (p.begun || p.lineEnded) && len(p.doubtful) < r.squelch.patience {
			event.Rune, event.Mutilated, event.Gap = r.options.ErrorCharacter, true, x.gap
			p.doubtful = append(p.doubtful, event)
		}
		return
	}
	p.lineEnded = p.lineEnded || x.endsLine()
	if !prints || character == '\n' && !p.begun && len(p.doubtful) == 0 || r.options.Strict && !p.lineEnded {
		return
	}
	event.Rune, event.Ambiguous = character, x.ambiguous
	if !p.begun {
		// Phasing in a fade can pass for a character, but not for a sure one or for several.
		const sure, several = 0.999, 8
		if x.Confidence < sure && len(p.doubtful) < several {
			p.doubtful = append(p.doubtful, event)
			return
		}
	}
	p.doubtful = append(p.doubtful, event)
	r.release()
}

// printShortText prints a text that ended before any of it was sure.
func (r *Receiver) printShortText() {
	if p := &r.page; !p.begun && p.lineEnded && slices.ContainsFunc(p.doubtful, func(e core.Event) bool { return !e.Mutilated }) {
		r.release()
	}
}

func (r *Receiver) release() {
	p := &r.page
	if !p.begun {
		p.begun = true
		r.opening.Joined = r.opening.Joined || p.faded
		r.opening.Kind, r.opening.At = core.Begin, p.doubtful[0].At
		r.events = append(r.events, r.opening)
	}
	r.events = append(r.events, p.doubtful...)
	p.lastAt, p.doubtful = p.doubtful[len(p.doubtful)-1].At, p.doubtful[:0]
}

// phased drops what was taken for the start of the text: it has yet to come. After
// phasing, noise is read as more of it, so only a clear pair shows that nothing has been missed.
func (p *page) phased(isClear bool) {
	if !p.begun {
		p.doubtful, p.faded = p.doubtful[:0], !isClear
	}
}

func (r *reading) endsLine() bool {
	return r.Signal == code.CarriageReturn || r.Signal == code.LineFeed
}
