// Package modeb is the receiver of M.625 mode B, from soft elements to text. docs/receiver.md has its model and equations.
//
// Elements pass through the framer, the coherent reader, the combiner, the text reader and the squelch, each in a file of
// its own. This file holds the receiving station's procedure of § 4.4 to § 4.6.
package modeb

import (
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/modem"
)

const (
	// bothCopies is more evidence than one copy of a signal can give.
	bothCopies = 3
	// These count pairs of phasing: the four signals of § 4.4.3, a pause in the traffic (§ 4.6.2), and most of the 16 that open a transmission (§ 4.4.2).
	phasedAt, pausePhasing, openingPhasing = 2, 4, 12
)

// Options are fec.Options with their defaults filled in.
type Options struct {
	Alphabet                           code.Alphabet
	RecogniseCyrillic, Monitor, Strict bool
	IDs                                []ident.ID
	SidebandKnown, LowerSideband       bool
	ErrorCharacter                     rune
	Patience                           int // unreadable pairs after which a signal is lost (§ 4.6.6)
}

type condition uint8

const (
	standby    condition = iota
	unphased             // a signal, but Strict forbids joining it
	collective           // CBRS
	calling              // in a selective call signal
	selected             // SBRS
	unselected           // stand-by for the rest of another station's broadcast (§ 4.5.5)
)

// A Receiver turns the elements of one channel into text.
type Receiver struct {
	options       Options
	framer        framer
	squelch       squelch
	coherent      coherentReader
	text          *textReader
	framed, pairs []pair
	turns         [2]float64
	previous      code.Signal
	afterPhasing  bool
	disagreed     [2]bool // in the last two pairs
	// The sideband is that of the options, or else that of the last phasing.
	sidebandKnown, lowerSideband bool

	condition       condition
	call            call
	opening         core.Event // the Begin to give with the first character
	page            page
	phasing         int // pairs in a row
	phasingInverted bool
	strays          []reading
	alphas          int
	events          []core.Event
}

// NewReceiver returns a receiver in stand-by.
func NewReceiver(options Options) *Receiver {
	return &Receiver{
		options: options, sidebandKnown: options.SidebandKnown, lowerSideband: options.LowerSideband,
		text: newTextReader(options), squelch: squelch{patience: options.Patience},
	}
}

// Active reports whether a mode B signal is being heard, printed or not.
func (r *Receiver) Active() bool { return r.squelch.open }

// Process takes elements. The events are valid until the next call. They lag by 2.5 s, or up to 12 s if the signal is weak.
func (r *Receiver) Process(elements []modem.Element) []core.Event {
	r.framed, r.events = r.framed[:0], r.events[:0]
	for _, element := range elements {
		r.framed, r.turns = r.framer.push(element, r.framed), [2]float64{element.HighTurns, element.LowTurns}
	}
	r.readFramed()
	return r.events
}

// Flush returns what is left at the end of the audio.
func (r *Receiver) Flush() []core.Event {
	r.framed, r.events = r.framer.flush(r.framed[:0]), r.events[:0]
	r.readFramed()
	r.readPairs(r.coherent.flush(r.pairs[:0]))
	r.judgeAll(r.text.flush())
	r.finish(core.Lost)
	r.squelch.close()
	return r.events
}

func (r *Receiver) readFramed() {
	if r.options.Strict {
		r.readPairs(r.framed)
		return
	}
	r.pairs = r.pairs[:0]
	for i := range r.framed {
		r.pairs = r.coherent.push(&r.framed[i], r.turns, r.pairs)
	}
	r.readPairs(r.pairs)
}

func (r *Receiver) readPairs(pairs []pair) {
	for i := range pairs {
		p := &pairs[i]
		next := reading{at: p.at, inverted: p.inverted, evidence: p.evidence, ratio: p.ratio, periodic: p.periodic, alphabet: r.options.Alphabet}
		if r.options.Strict {
			next.Signal, next.Confidence = combineHard(p, r.previous)
			r.previous = next.Signal
			r.judge(next)
			continue
		}
		next.gap = r.lostWholePairs(p)
		next.spoilt = p.conflicting || next.gap
		next.odds, r.previous = combineSoft(p, r.previous)
		// A slip from phasing to phasing loses no text.
		isPhasing := r.previous == code.RQ && p.evidence > 0
		if p.slipped && r.squelch.open && (!r.afterPhasing || !isPhasing) {
			r.markGap(next)
		}
		r.afterPhasing = isPhasing
		r.judgeAll(r.text.push(&next, r.previous))
	}
}

// lostWholePairs looks for a loss that leaves the framing as it was. It parts the copies of two or three signals in a row.
func (r *Receiver) lostWholePairs(p *pair) bool {
	now, earlier := p.copiesDisagree(), r.disagreed[0] || r.disagreed[1]
	r.disagreed = [2]bool{r.disagreed[1], now}
	return now && earlier
}

// markGap puts an unreadable signal before a reading. Any number may have been lost in a
// slip, shifts among them, and what is left on either side could read as one text.
func (r *Receiver) markGap(gap reading) {
	for i := range gap.odds {
		gap.odds[i] = 1.0 / code.ValidCount
	}
	gap.at -= code.Elements * modem.ElementTime / 2 // which is after the pair before, however short the slip
	gap.evidence, gap.spoilt, gap.gap = 0, true, true
	r.judgeAll(r.text.push(&gap, code.Space))
}

func (r *Receiver) judgeAll(readings []reading) {
	for i := range readings {
		r.judge(readings[i])
	}
}

func (r *Receiver) judge(next reading) {
	passed, lost := r.squelch.take(next)
	if lost {
		r.finish(core.Lost)
	}
	if r.condition == standby && len(passed) > 0 {
		passed = r.wake(passed)
	}
	for _, reading := range passed {
		r.checkPolarity(reading)
	}
}

// wake leaves stand-by, and returns those of the first readings that belong to the signal.
func (r *Receiver) wake(first []reading) []reading {
	const noiseBefore = 4 // readings that can pass for signal just before its phasing
	r.phasing, r.alphas = 0, 0
	inverted := first[len(first)-1].inverted
	if i := slices.IndexFunc(first, func(x reading) bool { return x.is(code.RQ) }); i >= 0 && i <= noiseBefore && !r.options.Strict {
		r.begin(collective, core.Event{Reversed: first[i].inverted, Joined: true})
		return first[i:]
	}
	// Signals with only one copy in, before the clock has settled, are not to be trusted.
	if i := slices.IndexFunc(first, func(x reading) bool { return x.evidence > bothCopies }); i > 0 {
		first = first[i:]
	}
	switch {
	case r.options.Strict:
		r.condition = unphased
	case r.sidebandKnown && inverted != r.lowerSideband, looksLikeCall(first):
		r.begin(calling, core.Event{Reversed: !inverted, Joined: true})
	default:
		r.begin(collective, core.Event{Reversed: inverted, Joined: true})
	}
	return first
}

func (r *Receiver) begin(c condition, opening core.Event) {
	opening.Mode = core.FEC
	r.condition, r.opening, r.call = c, opening, call{}
	r.page = page{printer: code.Printer{Alphabet: r.options.Alphabet}}
}

func (r *Receiver) finish(how core.EventKind) {
	if r.page.begun {
		// What is still held back came after the last character, and could not be read.
		endFaded := how == core.End && len(r.page.doubtful) > 0
		r.events = append(r.events, core.Event{Kind: how, Mode: core.FEC, At: r.page.lastAt, Gap: endFaded})
	}
	r.condition, r.page, r.strays = standby, page{}, nil
}

// checkPolarity holds back readings of the wrong polarity. In a deep fade a few can seem
// inverted; only a run of them is a selective call or another transmission.
func (r *Receiver) checkPolarity(x reading) {
	const convincing = 12 // readings, which must also have the evidence that opens the squelch
	if r.condition == standby || r.condition == unphased {
		r.take(x)
		return
	}
	if expected := r.opening.Reversed != (r.condition != collective); x.inverted == expected {
		for _, stray := range r.strays {
			stray.Signal, stray.Confidence, stray.odds = code.Mutilated, 0, code.Odds{}
			r.take(stray)
		}
		r.strays = nil
		r.take(x)
		return
	}
	r.strays = append(r.strays, x)
	if len(r.strays) < convincing || evidenceOf(r.strays) < openAt && len(r.strays) < r.squelch.patience {
		return
	}
	run, afterPhasing, opening := r.strays, r.condition == collective && r.phasing >= phasedAt, r.opening
	r.finish(core.Lost)
	if afterPhasing && !x.is(code.RQ) {
		r.begin(calling, core.Event{Reversed: opening.Reversed, Joined: opening.Joined})
	} else {
		run = r.wake(run)
	}
	for _, reading := range run {
		r.take(reading)
	}
}

func evidenceOf(readings []reading) (sum float64) {
	for i := range readings {
		sum += readings[i].evidence
	}
	return sum
}

func (r *Receiver) take(x reading) {
	if r.condition == standby {
		return
	}
	if x.is(code.RQ) {
		r.takePhasing(x)
		return
	}
	if !x.mutilated() {
		r.phasing = 0
	}
	if r.endsTransmission(x) {
		r.printShortText()
		r.finish(core.End)
		r.squelch.close()
		return
	}
	if r.condition == calling && !r.call.take(x) {
		// The traffic opens with CR and LF (§ 4.6.1). Unless they follow a β at once, its first word may have been taken for more of the call.
		r.opening.Joined = r.opening.Joined || !x.endsLine() || len(r.call.sequence) > 0
		r.answerCall(x.at)
	}
	if r.condition == collective || r.condition == selected {
		r.print(x)
	}
}

// endsTransmission counts α in the DX position (§ 4.6.7.2). The RX copy of the
// second is in by then, so the 210 ms have passed. In a fade, phasing can pass for α, so it takes more.
func (r *Receiver) endsTransmission(x reading) bool {
	const (
		sure  = 0.9
		faint = 3 // that count as one clear α
	)
	switch {
	case x.Signal != code.Alpha:
		r.alphas = 0
	case x.Confidence > sure && (x.evidence > bothCopies || r.options.Strict):
		r.alphas += faint
	case x.Confidence > sure:
		r.alphas++
	}
	return r.alphas >= 2*faint
}

func (r *Receiver) takePhasing(x reading) {
	const longGap = 8 // mutilated signals
	r.alphas = 0
	// A fade can spell phasing, which must not undo what has been learnt of the transmission.
	isUnderWay := r.page.begun || r.condition == calling || r.condition == selected || r.condition == unselected
	if r.options.Strict && x.evidence < bothCopies || isUnderWay && x.evidence < evidenceFloor {
		return
	}
	if x.inverted != r.phasingInverted {
		r.phasing, r.phasingInverted = 0, x.inverted
	}
	r.phasing++
	if r.phasing < phasedAt {
		return
	}
	if !r.options.SidebandKnown && r.phasing >= pausePhasing {
		r.sidebandKnown, r.lowerSideband = true, x.inverted
	}
	r.page.phased(x.evidence > bothCopies)
	opensTransmission := r.phasing == openingPhasing
	if r.condition != collective || x.inverted != r.opening.Reversed || opensTransmission && len(r.page.doubtful) >= longGap {
		r.finish(core.Lost)
		r.begin(collective, core.Event{Reversed: x.inverted, Joined: true})
	}
	if opensTransmission {
		r.opening.Joined = false
		// Some senders pad a message's end with combination 32.
		if r.page.printer.Case() == code.Russian {
			r.page.printer.Print(code.LetterShift)
		}
	}
}

func (r *Receiver) answerCall(at float64) {
	to, ours := r.call.addressee(r.options.IDs)
	r.opening.Selective, r.opening.To = true, to
	if ours || r.options.Monitor {
		r.condition = selected
		return
	}
	r.condition = unselected
	withheld := r.opening
	withheld.Kind, withheld.At = core.Withheld, at
	r.events = append(r.events, withheld)
}
