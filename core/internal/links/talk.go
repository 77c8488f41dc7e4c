package links

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/onair"
)

// Status returns the link's counts and signal quality.
func (d *Dialogue) Status() onair.Status { return d.link.Status() }

// Write queues text, and returns at once.
func (d *Dialogue) Write(text string) error {
	d.Observer.Sent(text)
	d.mutex.Lock()
	defer d.mutex.Unlock()
	_, err := d.link.Write(text)
	d.unanswered = d.unanswered || text != ""
	return err
}

// Flush waits until all that was written has been acknowledged.
func (d *Dialogue) Flush(ctx context.Context) error {
	queued := d.Status().Queued
	return d.await(ctx, 0, func() bool { return d.counts.Acknowledged >= queued })
}

// ReadLine returns the far end's next line. The end of its turn ends a line too,
// as does any of the marks, which stays in it. A turn with no text is an empty line.
func (d *Dialogue) ReadLine(ctx context.Context, patience time.Duration, marks ...string) (string, error) {
	next, err := d.read(ctx, patience, false, marks...)
	return next.text, err
}

// ReadInTurn is as ReadLine, but keeps the turn once it has come back, and then says that the far end's is over.
func (d *Dialogue) ReadInTurn(ctx context.Context, patience time.Duration, marks ...string) (text string, over bool, err error) {
	next, err := d.read(ctx, patience, true, marks...)
	return next.text, next.turnOver, err
}

// read with oneTurn stops, with turnOver set, where it would otherwise hand over a second time.
func (d *Dialogue) read(ctx context.Context, patience time.Duration, oneTurn bool, marks ...string) (next line, err error) {
	err = d.await(ctx, cmp.Or(patience, defaultPatience), func() (found bool) {
		if d.question < 0 {
			next, found = d.heard.next(marks, d.quiet >= pauseCycles)
		}
		if !found && oneTurn && d.hasTurn && d.handOvers == 0 && !d.unanswered {
			next.turnOver = true
			return true
		}
		if !found && d.handOvers == 0 && (d.hasTurn || d.unanswered) {
			d.handOver()
		}
		return found
	})
	return next, err
}

// Ask sends a line and hands over. It returns the first line after that which is not
// blank; anything unread from before is left for the station to store.
func (d *Dialogue) Ask(ctx context.Context, question string, patience time.Duration) (string, error) {
	question = strings.TrimSuffix(question, "\n") + "\n"
	d.Observer.Sent(question)
	d.mutex.Lock()
	_, err := d.link.Write(question)
	d.question = d.Status().Queued
	d.handOver()
	d.mutex.Unlock()
	defer func() {
		d.mutex.Lock()
		defer d.mutex.Unlock()
		d.question = -1
	}()
	for err == nil {
		var next line
		if next, err = d.read(ctx, patience, false); strings.TrimSpace(next.text) != "" || next.wholeTurn {
			return strings.TrimSpace(next.text), nil
		}
	}
	return "", err
}

// WhoAreYou returns the far end's answer-back.
func (d *Dialogue) WhoAreYou(ctx context.Context, patience time.Duration) (string, error) {
	d.mutex.Lock()
	d.who = answerback{asked: true}
	d.link.WhoAreYou()
	d.mutex.Unlock()
	err := d.await(ctx, cmp.Or(patience, defaultPatience), func() bool { return !d.who.asked })
	d.mutex.Lock()
	defer d.mutex.Unlock()
	text := d.who.text.String()
	if d.who = (answerback{}); err != nil {
		for _, character := range text { // it was not an answer-back after all
			d.heard.add(character)
		}
		return "", err
	}
	return strings.TrimSpace(text), nil
}

// HandOver gives the far end the turn, once what was written has gone.
func (d *Dialogue) HandOver() {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	// A second +? with nothing between would take the far end's next turn away.
	if d.unanswered || d.hasTurn && d.handOvers == 0 {
		d.handOver()
	}
}

func (d *Dialogue) handOver() {
	d.link.HandOver()
	d.handOvers, d.unanswered = d.handOvers+1, false
}

// SetAlphabet changes the alphabet for the rest of the link.
func (d *Dialogue) SetAlphabet(alphabet code.Alphabet) { d.link.SetAlphabet(alphabet) }

// BreakIn takes the turn now, without waiting for a pause.
func (d *Dialogue) BreakIn() { d.link.BreakIn() }

// HangUp ends the link once what was written has gone, breaking in if need be.
func (d *Dialogue) HangUp() {
	d.link.BreakIn()
	d.link.End()
}

// Abandon says that the hook has failed or passed, so the station stores even what it had read.
func (d *Dialogue) Abandon() {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.heard.unreadAll()
}

// Attend is for an operator who takes a link in hand: the turn no longer goes back by itself.
func (d *Dialogue) Attend() { d.link.HandBackAfter(0) }

// Done is closed when the link has ended.
func (d *Dialogue) Done() <-chan struct{} { return d.link.Done() }

// Drop ends the link or the call now, with whatever is still queued.
func (d *Dialogue) Drop() { d.link.HangUp() }

// OpensWith reports whether the far end's first line is the one given. It reads nothing, and
// returns as soon as the line differs, or the far end pauses or hands over.
func (d *Dialogue) OpensWith(ctx context.Context, line string) (opens bool) {
	_ = d.await(ctx, 0, func() bool {
		if len(d.heard.unread) > 0 {
			opens = d.heard.unread[0].text == line
			return true
		}
		// On a poor path the quiet is repeats, and the line may still be coming.
		paused := d.quiet >= pauseCycles+d.counts.Repeats && len(d.heard.partial) == 0
		return !strings.HasPrefix(line, string(d.heard.partial)) || d.hasTurn || paused || d.quiet > 16*pauseCycles
	})
	return opens
}
