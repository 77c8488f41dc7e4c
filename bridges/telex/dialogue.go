package telex

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// Connect puts a ship through to a line (§ 10.8), or to the supervisor or shift chief as "SUP", "URD" or "OPR".
func (s *Switch) Connect(ctx context.Context, target string, caller station.LinkInfo) (station.Line, error) {
	lines, err := s.channels(map[bool]string{true: "SUP", false: target}[target == "URD"])
	if err != nil {
		return nil, err
	}
	name := caller.Peer.String()
	for _, ship := range s.station.Ships() {
		if ship.ID == caller.Peer {
			name = ship.Callsign
		}
	}
	refusal := error(station.Absent)
	for _, l := range lines {
		c, err := l.seize(ctx, name)
		if err == nil {
			return c, nil
		} else if !errors.Is(err, station.Absent) {
			refusal = err
		}
	}
	return nil, refusal
}

// channels returns the lines that an address leads to. Its errors are service codes.
func (s *Switch) channels(index string) (lines []*line, _ error) {
	outlets, err := s.outletsOf(strings.ToUpper(index))
	if err != nil {
		return nil, station.NoSuchParty
	}
	for _, l := range s.lines {
		if slices.ContainsFunc(outlets, func(o outlet) bool { return o.line != nil && o.line.Address == l.Address }) && l.Spool == "" {
			lines = append(lines, l)
		}
	}
	if len(lines) == 0 && slices.ContainsFunc(outlets, func(o outlet) bool { return o.line != nil }) {
		return nil, station.Barred // § 8.2.7: only within one centre
	}
	return lines, nil
}

// seize takes a line out of the switch for a dialogue (§ 8.2.7). Its telegrams wait.
func (l *line) seize(ctx context.Context, caller string) (*conversation, error) {
	const forPrinter = 15 * time.Second
	s := l.current()
	if s == nil {
		return nil, station.Absent
	}
	busy := false
	if l.locked(func() { busy = s.dialogue != nil }); busy {
		return nil, station.Busy
	}
	select {
	case s.printing <- struct{}{}:
	case <-time.After(forPrinter):
		return nil, station.Busy
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	release := func() {
		l.locked(func() { s.dialogue, s.lastActive = nil, time.Now() })
		<-s.printing
	}
	c := newConversation(s.ctx, s.port, l.log, func() {
		defer release()
		if s.Write(s.ctx, "\n+++ CNX ENDS "+l.centre.stamp(l.centre.now(), groupLayout)+"\n") != nil {
			s.hangUp()
		}
	})
	l.locked(func() {
		if busy = s.typing; !busy {
			s.dialogue = c
		}
	})
	if busy {
		release()
		return nil, station.Busy
	}
	if err := c.Say(ctx, strings.TrimSpace(fmt.Sprintf("CNX %s %s", l.centre.stamp(l.centre.now(), groupLayout), caller))); err != nil {
		s.hangUp()
		release()
		return nil, station.OutOfOrder
	}
	return c, nil
}

// partner finds the line that a CNX command names. One of the two must be the supervisor's.
func (l *line) partner(index string) (*line, error) {
	lines, err := l.centre.channels(index)
	i := slices.IndexFunc(lines, func(other *line) bool { return other != l && other.current() != nil })
	switch {
	case err != nil:
		return nil, err
	case i < 0:
		return nil, station.Absent
	case l.Spool != "" || !l.isSupervisor() && !lines[i].isSupervisor():
		return nil, station.Barred
	}
	return lines[i], nil
}

func (l *line) noDialogue(with string, code error) core.Delivery {
	return l.service(fmt.Sprintf("+++ CNX %.8s %v", with, code))
}

// joinTo holds a dialogue between two lines, until either sends NNNN or both are silent.
func (l *line) joinTo(other *line) {
	ctx, stop := context.WithCancel(l.centre.ctx)
	defer stop()
	pause.For(ctx, tick) // for the acknowledgement to go first
	called, err := other.seize(ctx, l.Address)
	if err != nil {
		refusal := l.noDialogue(other.Address, err)
		_ = l.centre.station.Persist(ctx, entry{replies: []core.Delivery{refusal}}.store)
		return
	}
	defer called.Close()
	caller, err := l.seize(ctx, other.Address)
	if err != nil {
		return
	}
	defer caller.Close()
	silence := time.AfterFunc(typingLimit, stop)
	defer silence.Stop()
	var relays sync.WaitGroup
	for _, ends := range [][2]*conversation{{caller, called}, {called, caller}} {
		relays.Go(func() {
			defer stop()
			ends[0].relayTo(ctx, ends[1], func() { silence.Reset(typingLimit) })
		})
	}
	relays.Wait()
}
