package telex

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
)

// A far end that answers whatever it gets would exchange service telegrams with us for ever. Nothing
// tells it for sure from a subscriber who waits for each reply, but a missing reply stops it. So
// a run of exchanges is cut off: the sooner, the more the run looks like a machine's.
const (
	// For text outside a telegram.
	mostLikeStrays, mostStrays = 3, 20
	// For telegrams that quote a service telegram, and for those that are all the same: in their number too, unless they are refused.
	mostQuotes, mostRepeats = 3, 30
	// For any telegrams. A program may well send thousands in step with the replies, but not by teleprinter.
	mostTyped, mostSent = telegram.MaxNumber, 10 * telegram.MaxNumber
	// mostAhead bounds the allowance of a sender that has several telegrams on their way, or one that doubles them would never meet it.
	mostAhead = 100
	// slowestAnswer is the longest after a service telegram that a text may be its answer.
	slowestAnswer = 10 * time.Minute

	// answerGap joins the texts of one answer.
	answerGap = 5 * time.Second
)

// A loopGuard counts a line's exchanges.
type loopGuard struct {
	strays      strayRun
	telegrams   telegramRun
	lastService time.Time
}

// noteService notes that a service telegram is being printed.
func (g *loopGuard) noteService(now time.Time) {
	// So that hourly checks, which nobody answers, do not add up.
	if now.Sub(g.lastService) > slowestAnswer {
		g.telegrams.unanswered = 0
	}
	g.lastService, g.strays.prompted = now, true
	g.telegrams.unanswered++
}

// A strayRun is texts with no number, each of which followed a service telegram.
type strayRun struct {
	prompted bool
	last     time.Time
	rounds   int
	like     map[string][]int // the rounds in which each likeness came
}

func (r *strayRun) allows(kind string, now time.Time) bool {
	gap := now.Sub(r.last)
	if r.like == nil || gap > checkInterval || !r.prompted && gap > answerGap {
		*r = strayRun{prompted: true, like: map[string][]int{}}
	}
	if r.prompted {
		r.rounds++
	}
	r.prompted, r.last = false, now
	if r.rounds > mostStrays {
		return false
	}
	makeRoom(r.like, kind)
	if !slices.Contains(r.like[kind], r.rounds) {
		r.like[kind] = append(r.like[kind], r.rounds)
	}
	return len(r.like[kind]) <= mostLikeStrays
}

// makeRoom keeps a table of likenesses small. An auto-reply has few forms.
func makeRoom[T any](like map[string]T, kind string) {
	const mostKinds = 8
	if _, known := like[kind]; !known && len(like) == mostKinds {
		clear(like)
	}
}

// A telegramRun is telegrams that may each be the answer to a service telegram.
type telegramRun struct {
	unanswered int // service telegrams printed, less telegrams received
	last       time.Time
	ahead      int // telegrams that came unasked. A sender with so many on their way is allowed as many runs
	length     int
	like       map[string]int
	over       bool // the answers to what is already printed get no reply either
}

func (r *telegramRun) allows(kind string, most int, now time.Time) bool {
	unasked, gap := r.unanswered == 0, now.Sub(r.last)
	isNewTurn := unasked && gap > answerGap && r.like[kind] == 0
	if r.like == nil || gap > slowestAnswer || r.over && isNewTurn {
		*r = telegramRun{unanswered: r.unanswered, like: map[string]int{}}
	}
	r.last = now
	if unasked {
		r.ahead = min(r.ahead+1, mostAhead)
		return !r.over
	}
	runs := max(r.ahead, 1)
	mostLike := mostRepeats * runs
	if kind == quotation {
		mostLike = mostQuotes
	}
	makeRoom(r.like, kind)
	r.unanswered--
	r.length++
	r.like[kind]++
	r.over = r.over || r.length > most*runs || r.like[kind] > mostLike
	return !r.over
}

// serviceWords are in the heading or the text of what the switch sends of itself.
var serviceWords = regexp.MustCompile(`(?:MX|МХ)000|\d{3} RCD OK|NO [SE]OM|INV (?:ADS|CMD)|SYSTEM RESTART \S+ LR|NOT SENT \.\.\.`)

// quotation is the likeness of every text with such words. No text can have this character.
const quotation = "\x00"

// likeness is the same for texts that a machine may have made from one form.
func likeness(t telegram.Telegram, refused bool) string {
	text := t.Body
	switch {
	case serviceWords.MatchString(text):
		return quotation
	case !refused:
		return t.Heading + text
	}
	// The figures may be a date or a count.
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) {
			return -1
		}
		return r
	}, text)
}

// withoutLoop leaves out all that would go back to the line, if its run is too long. The text is still stored.
func (l *line) withoutLoop(t telegram.Telegram, e entry) entry {
	// Another centre's service telegram draws no reply, but goes to the supervisor.
	comesBack := t.Service && e.message != nil && t.Fault == nil && l.centre.isForUs(t.Addresses[0].Index) && l.supervises()
	mayFail := e.message != nil && e.message.Envelope != nil && e.message.Envelope.ReportTo != "" && !t.Service
	if len(e.replies) == 0 && !comesBack && !mayFail {
		return e
	}
	refused := e.message != nil && e.message.Marked(core.Dropped)
	if l.allowsReply(t.Number, likeness(t, refused)) {
		return e
	}
	l.log.Warn("the subscriber seems to answer every service telegram, so this text gets no reply", "number", t.Number)
	isOutsideTelegram := t.Fault != nil && t.Fault.Code == telegram.NoStart
	withheld := e.replies
	e.replies = nil
	supervisors := l.supervisorsToTell()
	switch {
	case refused && !isOutsideTelegram && len(withheld) > 0 && len(supervisors) > 0:
		// Somebody must know that it has gone nowhere.
		notice := telegram.Telegram{Addresses: []telegram.Address{{Index: l.centre.supervisorIndex()}}}
		notice.Text = "NOT RETURNED TO " + l.Address + "\n" + withheld[0].Text
		told := messageOf(notice, core.Telegram{Taken: l.centre.now()})
		told.Subject, told.Envelope.To, told.Envelope.System = "Not returned to "+l.Address, supervisors, true
		e.resent = append(e.resent, told)
	case comesBack:
		e.message.Marks = []core.Mark{core.Dropped}
	case mayFail:
		// The report of a failure is a service telegram too.
		e.message.Envelope.ReportTo = cmp.Or(supervisors...)
	}
	return e
}

func (l *line) supervisorOutlets() []outlet {
	outlets, _ := l.centre.outletsOf(l.centre.supervisorIndex())
	return outlets
}

// supervises reports whether the supervisor's telegrams go by this line, among any others.
func (l *line) supervises() bool {
	return slices.ContainsFunc(l.supervisorOutlets(), func(o outlet) bool { return o.line != nil && o.line.Address == l.Address })
}

// supervisorsToTell returns where to report what this line is not told. If it is one of the
// supervisor's lines, none of those is told, since two of them might answer each other's reports.
func (l *line) supervisorsToTell() (to []core.Address) {
	if !l.supervises() {
		return []core.Address{core.Address(Scheme + ":" + l.centre.supervisorIndex())}
	}
	for _, o := range l.supervisorOutlets() {
		if o.to != "" {
			to = append(to, o.to)
		}
	}
	return to
}

func (l *line) allowsReply(number int, kind string) bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	switch now := l.centre.now(); {
	case number == 0:
		return l.loops.strays.allows(kind, now)
	case l.ITelex || l.Number != "" || l.Serial != "":
		return l.loops.telegrams.allows(kind, mostTyped, now)
	default:
		return l.loops.telegrams.allows(kind, mostSent, now)
	}
}
