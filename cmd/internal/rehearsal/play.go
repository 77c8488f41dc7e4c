package rehearsal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/trial"
	"github.com/sitorgate/sitorgate/internal/wildcard"
)

const (
	playSpeed = 40
	// patienceCycles is two minutes on the air, which outlasts a script's usual time-out.
	patienceCycles = 270
	// patience is how long to wait for a delivery or a log line.
	patience = 10 * time.Second
)

type player struct {
	*Stage
	log     lockedText
	link    *onair.Link
	lines   []string // from the station, not yet expected
	partial string
	ended   bool
	// calls has the links that the script opens, by the station that answers them.
	calls map[ident.ID]chan *onair.Link
	// Each delivery, log line and request meets one expectation.
	usedDeliveries []int64
	usedLines      []int
	usedRequests   []int
}

// Play runs the transcript against a script. Its error names the line that did not come true, and ends with the log.
func (t *Transcript) Play(ctx context.Context, script string) (err error) {
	p, shared := &player{calls: map[ident.ID]chan *onair.Link{}}, new(trial.Trial)
	// The fakes that open a transcript are in place before the script loads.
	steps := t.steps
	for ; len(steps) > 0 && steps[0].isFake(); steps = steps[1:] {
		steps[0].fake(shared, 0)
	}
	if p.Stage, err = Start(trial.With(ctx, shared), script, t.with, playSpeed, &p.log); err != nil {
		return p.withLog(err)
	}
	for _, step := range steps {
		if err = p.play(ctx, step); err != nil {
			err = fmt.Errorf("%s:%d: %w", t.name, step.line, err)
			break
		}
	}
	if err == nil {
		p.hangUp()
		if !p.settle(ctx) {
			err = fmt.Errorf("%s: a handler was still running %v after the last line, so the test cannot say how it ends", t.name, patience)
		}
	}
	err = errors.Join(err, p.Close())
	// A fault comes first, since it is the likely cause of any line that was not met.
	var faults []error
	for _, fault := range p.unexpected() {
		faults = append(faults, fmt.Errorf("%s: %s", t.name, fault))
	}
	return p.withLog(errors.Join(append(faults, err)...))
}

func (p *player) play(ctx context.Context, s step) error {
	if p.link == nil && (s.verb == ">" || s.verb == "<" || s.verb == "closed") {
		if err := p.call(ctx, ""); err != nil {
			return err
		}
	}
	switch s.verb {
	case "call":
		return p.call(ctx, s.argument)
	case "answer":
		return p.answer(ctx, s.argument)
	case ">":
		return p.say(s.argument)
	case "<":
		return p.expectLine(ctx, s.argument)
	case "closed":
		return p.expectEnd(ctx)
	case "hangup":
		p.hangUp()
		return nil
	case "~":
		return p.broadcast(ctx, s.argument)
	case "timers":
		return p.script.FireTimers()
	case "clock", "http":
		return p.fakeFromNow(ctx, s)
	case "requested":
		return p.expectRequest(ctx, s.argument)
	case "sent":
		return p.expectDelivery(ctx, s.argument)
	}
	return p.expectLog(ctx, s.argument)
}

func (p *player) call(ctx context.Context, from string) (err error) {
	p.hangUp()
	id, _ := ident.Parse(from)
	p.lines, p.partial, p.ended = nil, "", false
	p.link, err = p.Call(ctx, cmp.Or(id, DefaultCaller))
	return err
}

// answer puts a station on the air, and waits for the script to call it.
func (p *player) answer(ctx context.Context, as string) error {
	p.hangUp()
	id, _ := ident.Parse(as)
	if p.calls[id] == nil {
		calls := make(chan *onair.Link, 1)
		answered := func(link *onair.Link) {
			select {
			case calls <- link:
			default:
			}
		}
		if _, err := p.air.Join(arq.Options{IDs: []ident.ID{id}, Answerback: id.String()}, onair.Handlers{Answered: answered}); err != nil {
			return err
		}
		p.calls[id] = calls
	}
	if !eventually(ctx, patience, func() bool { return len(p.calls[id]) > 0 }) {
		return fmt.Errorf("expected the script to call %s", as)
	}
	p.link, p.lines, p.partial, p.ended = <-p.calls[id], nil, "", false
	return nil
}

func (p *player) hangUp() {
	if p.link != nil {
		p.link.BreakInAfter(1)
		p.link.End()
		<-p.link.Done()
		p.link = nil
	}
}

func (p *player) say(text string) error {
	text, handOver := strings.CutSuffix(text, "+?")
	if text != "" || !handOver {
		if _, err := p.link.Write(strings.TrimSpace(text) + "\n"); err != nil {
			return err
		}
	}
	if handOver {
		p.link.HandOver()
	}
	return nil
}

func (p *player) broadcast(ctx context.Context, text string) error {
	p.hangUp()
	sender, err := p.radio(DefaultCaller)
	if err != nil {
		return err
	}
	elements, _ := radio.Broadcast{Text: text, Phasing: 3}.Elements()
	before := p.lastMessage()
	if err := sender.Transmit(ctx, elements); err != nil {
		return err
	}
	// The receiver lags a little. A repeat of a NAVTEX message adds none, so this may wait in vain.
	eventually(ctx, time.Second, func() bool { return p.lastMessage() != before })
	return nil
}

func (p *player) lastMessage() int64 {
	if newest, _ := p.station.Store().Messages(store.Query{Newest: true, Limit: 1}); len(newest) > 0 {
		return newest[0].ID
	}
	return 0
}

// nextLine returns the station's next line that is not blank, or says what came instead.
func (p *player) nextLine(ctx context.Context) (line, instead string) {
	for quiet := 0; len(p.lines) == 0; {
		switch {
		case p.ended:
			return "", "the link ended"
		case ctx.Err() != nil || quiet > patienceCycles:
			return "", fmt.Sprintf("the station said %q and nothing more: is it waiting for the caller?", p.partial)
		}
		for _, event := range p.link.Events(ctx) {
			if quiet++; event.Kind == arq.Received {
				p.partial, quiet = p.partial+string(event.Rune), 0
			}
			p.ended = event.Kind == arq.Ended
			if event.Rune == '\n' || event.Kind == arq.GotTurn || p.ended {
				if line := strings.TrimSpace(p.partial); line != "" {
					p.lines = append(p.lines, line)
				}
				p.partial = ""
			}
		}
	}
	line, p.lines = p.lines[0], p.lines[1:]
	return line, ""
}

func (p *player) expectLine(ctx context.Context, pattern string) error {
	// The pattern is folded as the script's text was, so that both may be written alike.
	parts := strings.Split(pattern, "*")
	for i := range parts {
		parts[i] = code.ITA2.Fold(parts[i]).Text
	}
	line, instead := p.nextLine(ctx)
	if instead == "" && wildcard.Match(strings.Join(parts, "*"), line) {
		return nil
	}
	return fmt.Errorf("expected %q, but %s", pattern, cmp.Or(instead, fmt.Sprintf("the station said %q", line)))
}

func (p *player) expectEnd(ctx context.Context) error {
	if line, instead := p.nextLine(ctx); line != "" || !p.ended {
		return fmt.Errorf("expected the link to end, but %s", cmp.Or(instead, fmt.Sprintf("the station said %q", line)))
	}
	p.link = nil
	return nil
}

func eventually(ctx context.Context, limit time.Duration, condition func() bool) bool {
	const pause = 20 * time.Millisecond
	for deadline := time.Now().Add(limit); !condition(); time.Sleep(pause) {
		if ctx.Err() != nil || time.Now().After(deadline) {
			return false
		}
	}
	return true
}

// Summary puts a delivery on one line, as a transcript's `sent` matches it.
func Summary(d core.Delivery) string {
	return strings.Join(strings.Fields(strings.TrimSuffix(string(d.To), "@test")+" "+d.Subject+" "+d.Text), " ")
}

func (p *player) expectDelivery(ctx context.Context, pattern string) error {
	var others []string
	if eventually(ctx, patience, func() bool {
		all, _ := p.deliveries() // a failure shows as their absence
		others = nil
		for _, d := range slices.DeleteFunc(all, func(d core.Delivery) bool { return slices.Contains(p.usedDeliveries, d.ID) }) {
			if p.awaitsBridge(d) {
				others = append(others, Summary(d)+" (its bridge has not returned)")
				continue
			}
			others = append(others, Summary(d))
			if wildcard.Match(pattern+"*", Summary(d)) {
				p.usedDeliveries = append(p.usedDeliveries, d.ID)
				return true
			}
		}
		return false
	}) {
		return nil
	}
	return fmt.Errorf("expected %q to be sent, but there is only %q", pattern, others)
}

func (p *player) expectLog(ctx context.Context, pattern string) error {
	if eventually(ctx, patience, func() bool {
		for i, line := range p.log.lines() {
			if !slices.Contains(p.usedLines, i) && fitsLog(pattern, line) {
				p.usedLines = append(p.usedLines, i)
				return true
			}
		}
		return false
	}) {
		return nil
	}
	return fmt.Errorf("expected %q in the log", pattern)
}
