package kiss

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/airtext"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/internal/textfile"
)

// A textPort shows a radio's traffic as UI frames, and sends their text.
type textPort struct {
	Port
	bridge  *Bridge
	pending chan sending

	mutex sync.Mutex
	line  []rune // of the link
	idle  int    // cycles since it grew
}

// A sending is text that is on a link or in the station's queue.
type sending struct {
	outgoing
	text     string
	link     *station.Dialogue
	upTo     int // the link's count of characters once it has gone
	delivery int64
}

func newTextPort(bridge *Bridge, config Port) *textPort {
	return &textPort{Port: config, bridge: bridge, pending: make(chan sending, maxQueued)}
}

func (p *textPort) show(from, to, text string) {
	for _, ship := range p.bridge.station.Ships() {
		if ship.ID.String() == from {
			from = ship.Callsign
		}
	}
	for _, ui := range uiFrames(from, to, text) {
		p.bridge.server.Send(frame{port: p.Number, data: ui}.encode())
	}
}

// see shows a broadcast when it is whole and the hooks have passed it, and a link line by line.
func (p *textPort) see(activity station.Activity) {
	switch m := activity.Message; {
	case m != nil && m.Source == p.Radio && m.Navtex != nil && !m.Marked(core.Dropped):
		p.show("NAVTX"+m.Navtex.Station, "NAVTEX", m.Text+"\n")
	case m != nil && m.Source == p.Radio && m.Kind == core.KindFEC && !m.Marked(core.Dropped):
		p.show(m.From, cmp.Or(m.To, "QST"), m.Text+"\n")
	case activity.Radio == p.Radio && len(activity.LinkEvents) > 0 && !activity.Link.TakenOver():
		p.seeLink(activity.Link, activity.LinkEvents)
	}
}

func (p *textPort) seeLink(link *station.Dialogue, events []arq.Event) {
	const pauseCycles = 8
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, event := range events {
		if p.idle++; event.Kind == arq.Received {
			p.line, p.idle = append(p.line, event.Rune), 0
		}
		ends := event.Rune == '\n' || event.Kind == arq.GotTurn || event.Kind == arq.Ended || p.idle > pauseCycles || len(p.line) >= maxInformation
		if ends && strings.TrimSpace(string(p.line)) != "" && string(p.line) != greeting+"\n" {
			to := link.Called.String()
			if ids := p.bridge.station.IDs(); link.Outgoing && len(ids) > 0 {
				to = ids[0].String()
			}
			p.show(link.Peer.String(), to, string(p.line))
		}
		if ends {
			p.line = nil
		}
	}
}

func (p *textPort) take(out outgoing) error {
	information, err := informationOf(out.data)
	if err != nil {
		return err
	}
	text, err := textfile.Decode(information, "")
	if err != nil || strings.TrimSpace(text.Content) == "" {
		return errors.New("the frame holds no text: other bytes need a KISS data port")
	}
	s := sending{outgoing: out, text: airtext.Prepare(p.Alphabet, strings.TrimRight(text.Content, "\n"))}
	radio, _ := p.bridge.station.Radio(p.Radio)
	if link := radio.Link; link != nil && link.Status().Connected && !link.TakenOver() && link.Write(s.text+"\n") == nil {
		s.link, s.upTo = link, link.Status().Queued
	} else if err := p.queue(&s); err != nil {
		return err
	}
	p.pending <- s
	return nil
}

func (p *textPort) queue(s *sending) error {
	queued, err := p.bridge.station.Send(station.Outgoing{To: []core.Address{core.Address(station.SchemeFEC + ":all@" + p.Radio)}, Subject: "KISS text", Text: s.text})
	if s.link = nil; err == nil {
		s.delivery = queued[0].ID
	}
	return err
}

// run tells of each text's fate, in order.
func (p *textPort) run(ctx context.Context) {
	const look = 100 * time.Millisecond
	for {
		var s sending
		select {
		case s = <-p.pending:
		case <-ctx.Done():
			p.keepUnsent(nil)
			return
		}
		for !p.settled(&s) {
			if !pause.For(ctx, look) {
				p.keepUnsent(&s)
				return
			}
		}
	}
}

func (p *textPort) settled(s *sending) bool {
	if s.link == nil {
		d, err := p.bridge.station.Store().Delivery(s.delivery)
		if err == nil && d.State != core.Delivered {
			err = errors.New("its broadcast was " + string(d.State))
		}
		if d.State != core.Queued {
			s.done(err)
		}
		return d.State != core.Queued
	}
	select {
	case <-s.link.Done():
		if s.link.Status().Acknowledged >= s.upTo {
			break
		}
		// With the link gone, it is sent as it would have been without one.
		err := p.queue(s)
		if err != nil {
			s.done(err)
		}
		return err != nil
	default:
	}
	acknowledged := s.link.Status().Acknowledged >= s.upTo
	if acknowledged {
		s.done(nil)
	}
	return acknowledged
}

// keepUnsent queues for the next start whatever a link has not carried.
func (p *textPort) keepUnsent(first *sending) {
	for s := first; s != nil || len(p.pending) > 0; s = nil {
		if s == nil {
			s = new(<-p.pending)
		}
		if s.link != nil && s.link.Status().Acknowledged < s.upTo {
			if err := p.queue(s); err != nil {
				s.done(err)
			}
		}
	}
}
