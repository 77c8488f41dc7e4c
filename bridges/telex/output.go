package telex

import (
	"errors"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/pause"
)

var errMaxAttempts = core.Permanent(errors.New("MAX ATTEMPT"))

// send prints the line's queue until the port fails.
func (l *line) send(s *session) {
	// A client that only tests the port is gone by then, and uses no number.
	const settle = 50 * time.Millisecond
	// The poll finds what another process has queued.
	poll := time.NewTicker(4 * tick)
	defer poll.Stop()
	if s.isOurCall() && !l.awaitAnswer(s) {
		return
	}
	for pause.For(s.ctx, settle); s.ctx.Err() == nil; {
		select {
		case s.printing <- struct{}{}:
		case <-s.ctx.Done():
			return
		}
		sent, err := l.sendNext(s)
		if sent {
			l.locked(func() { s.lastActive = time.Now() })
		}
		if <-s.printing; err != nil {
			return
		}
		if !sent {
			select {
			case <-l.work:
			case <-poll.C:
			case <-s.ctx.Done():
			}
		}
	}
}

// notice returns a service telegram that is due. It is worded as it goes, so that its numbers are true.
func (l *line) notice() string {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	now := l.centre.now()
	switch {
	case l.restartNotice != "":
		return l.restartNotice
	// A folder cannot break unnoticed, and would only fill up.
	case now.Sub(l.quietSince) >= checkInterval && l.Spool == "":
		return l.checkText(now)
	}
	return ""
}

// awaitTeleprinter returns once something is due and the machine can print it. Only then
// is a number used, so a call that fails before costs nothing (§ 8.2.8).
func (l *line) awaitTeleprinter(s *session) (due bool, _ error) {
	if l.notice() == "" && len(l.queued(1)) == 0 {
		return false, nil
	}
	err := awaitTurn(s.ctx, s.port)
	l.locked(func() { due = !s.typing || time.Since(s.lastActive) > thinking })
	return due, err
}

// queued returns up to most deliveries from each of the line's queues.
func (l *line) queued(most int) (all []core.Delivery) {
	for _, queue := range l.queues {
		more, _ := l.centre.station.Store().QueuedFor(queue, most)
		all = append(all, more...)
	}
	return all
}

func (l *line) sendNext(s *session) (sent bool, err error) {
	if isTeleprinter(s.port) {
		due, err := l.awaitTeleprinter(s)
		if !due || err != nil {
			return false, err
		}
	}
	if text := l.notice(); text != "" {
		if _, err = l.print(s, []core.Delivery{l.service(text)}); err == nil {
			l.locked(func() { l.restartNotice, l.quietSince = "", l.centre.now() })
		}
		return true, err
	}
	claimed, err := l.centre.takeUnexpired(l.queues, s.Batch())
	if len(claimed) == 0 {
		return false, err
	}
	defer l.centre.release(claimed)
	offered, failure := l.print(s, claimed)
	if failure != nil && l.centre.ctx.Err() != nil {
		return true, failure // cut short by our own stop, so not an attempt
	}
	return true, errors.Join(failure, l.centre.settle(offered, func(d core.Delivery) error {
		if failure != nil && d.Attempts+1 >= maxAttempts {
			return errMaxAttempts
		}
		return failure
	}))
}

// print numbers deliveries on the disk, and then writes them. One that is cut off
// keeps its number in the archive, and comes again under another (§ 6.5.2).
func (l *line) print(s *session, deliveries []core.Delivery) (offered []core.Delivery, _ error) {
	var text strings.Builder
	var before, last store.LineNumber
	l.locked(func() { before = l.lastOut })
	err := l.centre.station.Persist(s.ctx, func(batch *station.Batch) (err error) {
		offered, last = nil, before
		text.Reset()
		for _, d := range deliveries {
			if !l.centre.now().Before(d.Expires) {
				continue // it has waited for the disk
			}
			if d.ID != 0 {
				queued, err := batch.Offer(d.ID)
				if err != nil {
					return err
				} else if !queued {
					continue
				}
			}
			// § 8.2.2: a service telegram is not repeated.
			if last = l.centre.next(last, l.centre.now()); !d.System {
				last.DeliveryID = d.ID
			}
			if err := batch.UseNumber(last); err != nil {
				return err
			}
			offered = append(offered, d)
			text.WriteString(l.render(s.port, d, last))
		}
		return nil
	})
	if err != nil || len(offered) == 0 {
		return nil, err
	}
	l.locked(func() {
		l.lastOut = last
		for _, d := range offered {
			if d.System {
				l.loops.noteService(last.Time)
			} else {
				s.carried = true
			}
		}
	})
	l.centre.numbered.enter(l)
	return offered, s.Write(s.ctx, text.String())
}
