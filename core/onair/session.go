package onair

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/internal/permit"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/internal/fifo"
	"github.com/sitorgate/sitorgate/modem/audio"
)

// hangUpTime is how long a stopping radio tries to end its link politely.
const hangUpTime = 6 * time.Second

// A session lasts from opening the audio until it ends. Only the audio's goroutine touches it meanwhile.
type session struct {
	*Radio
	handlers               Handlers
	stopping               context.Context
	stop                   context.CancelFunc
	ear                    *ear
	transceiver            *radio.Transceiver // nil if the radio only receives
	hardware               audio.Hardware     // nil unless it is a card
	glitches               int64
	warned, warnedOfKeying bool
	unreachable            bool    // the PTT was, when last looked at
	tunedTo                float64 // the centre that the transceiver was made for
	silenced               bool

	arriving *fifo.Queue[*job]
	waiting  []*job
	active   *job
	link     *Link
}

func (r *Radio) runSession(ctx context.Context, handlers Handlers) error {
	s := &session{Radio: r, handlers: handlers, stopping: ctx, arriving: r.jobs.Load()}
	s.ear = newEar(r, handlers.Heard)
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	s.stop = stop
	defer stop()
	patience := time.Duration(0)
	if r.transmits {
		s.prepareToSend()
		patience = hangUpTime
	}
	defer context.AfterFunc(ctx, func() { time.AfterFunc(patience, stop) })()

	var watching sync.WaitGroup
	watching.Go(func() { r.watchFlow(running) })
	err := r.port.Run(running, s.process)
	stop()
	watching.Wait()
	s.shutDown(cmp.Or(err, errStopped))
	if why := s.ear.close(); why != "" && ctx.Err() == nil && !r.traits.Reconnects {
		r.log.Warn("nothing was decoded", "why", why)
	}
	return err
}

func (s *session) prepareToSend() {
	options := s.sendingOptions()
	s.tunedTo, s.silenced = s.centre.load(), false
	options.Tones.Centre = cmp.Or(s.tunedTo, options.Tones.Centre)
	options.ARQ.NoAnswer = s.handlers.Answered == nil
	s.hardware, _ = s.port.(audio.Hardware)
	s.transceiver = radio.NewTransceiver(options)
}

func (s *session) shutDown(cause error) {
	s.key(false)
	s.goDown()
	s.dropAll(cause)
}

func (s *session) key(keyed bool) {
	if s.keyed.Store(keyed); s.keyer != nil {
		s.keyer.Set(keyed)
	}
}

func (s *session) dropAll(cause error) {
	if s.link != nil {
		s.link.cause = cause
		s.transceiver.Abort()
		s.followLink()
	}
	if s.active != nil {
		s.active.finish(cause)
	}
	for _, j := range append(s.waiting, s.arriving.Drain()...) {
		j.refuse(cause)
	}
	s.active, s.waiting = nil, nil
}

func (s *session) process(in, out []float32) {
	clear(out)
	s.audioFault.CompareAndSwap(&errAwaited, nil)
	elapsed := s.found.Seconds(len(in), s.port.Rate())
	s.seconds.store(s.seconds.load() + elapsed)
	if s.link != nil {
		const adviceLag = 13 // seconds: two of the receiver's windows, and a report
		s.linkHeardUntil.store(s.seconds.load() + adviceLag)
	}
	s.ear.hear(in, s.active != nil && s.active.link == nil)
	switch {
	case s.transceiver == nil:
	case s.inhibited.Load():
		s.key(false)
		if s.dropAll(ErrInhibited); s.stopping.Err() != nil {
			s.stop()
		}
		s.silenced = true
	default:
		s.transmit(in, out, elapsed)
	}
	if s.handlers.Audio != nil && !s.found.IQ {
		s.handlers.Audio(in, out)
	}
	if s.handlers.IQ != nil && s.found.IQ {
		s.handlers.IQ(in)
	}
}

func (s *session) transmit(in, out []float32, elapsed float64) {
	if s.silenced || s.tunedTo != s.centre.load() && s.active == nil && !s.keyed.Load() && s.transceiver.Idle() {
		s.prepareToSend()
	}
	broadcasting := s.active != nil && s.active.link == nil // which lasts until the PTT has been released
	s.transceiver.Link().Decline(s.declining.Load() || broadcasting)
	s.watchHardware()
	s.obey()
	s.transceiver.Process(in, out)
	s.followLink()
	// The comparison is with the start of these samples, which is what the card plays next.
	keyed := s.transceiver.Now()-elapsed < s.transceiver.SoundEnds()+s.hold()
	if keyed && !s.keyed.Load() {
		s.fault.Store(nil) // the keyer will say if it still fails
	}
	if s.key(keyed); !keyed && s.transceiver.Idle() {
		s.startNext(elapsed)
	}
}

// obey passes on the orders that have come, and acts on cancellations and PTT faults.
func (s *session) obey() {
	cause := s.stopping.Err()
	if s.active != nil {
		cause = cmp.Or(cause, s.active.ctx.Err())
	}
	fault := s.keyingFault()
	if s.link != nil {
		s.obeyLink(fault, cause)
	} else if s.active != nil {
		s.obeyBroadcast(cmp.Or(fault, cause))
	}
	s.admitJobs()
}

func (s *session) obeyLink(fault, cause error) {
	engine := s.transceiver.Link()
	// Until a call is answered, nothing of its text has gone out.
	if s.active != nil && cause == nil && !s.link.Status().Connected {
		fault = cmp.Or(fault, s.active.permit.Err())
	}
	if fault != nil && engine.Calling() {
		s.link.cause = fault
		s.transceiver.Abort()
		return
	}
	s.link.obey(engine)
	if (cause != nil || s.link.cancelled.Load()) && !s.link.hungUp {
		s.link.hungUp = true
		engine.HangUp()
	}
}

func (s *session) obeyBroadcast(cause error) {
	if s.active.stale() {
		cause = permit.ErrWithdrawn
	}
	if cause != nil {
		s.transceiver.Abort()
		s.active.finish(cause)
		s.active = nil
	}
}

// admitJobs takes in the new ones, and ends those that are no longer wanted.
func (s *session) admitJobs() {
	for _, j := range s.arriving.Drain() {
		if len(s.waiting) < maxJobs {
			s.waiting = append(s.waiting, j)
		} else {
			j.refuse(errTooManyJobs)
		}
	}
	s.waiting = slices.DeleteFunc(s.waiting, func(j *job) bool {
		err := cmp.Or(j.ctx.Err(), s.stopping.Err(), j.permit.Err())
		if j.link != nil && j.link.cancelled.Load() {
			err = context.Canceled
		}
		if err != nil {
			j.refuse(err)
		}
		return err != nil
	})
}

func (s *session) followLink() {
	engine := s.transceiver.Link()
	for _, event := range engine.Events() {
		answered := s.link == nil
		if answered {
			s.link = newLink(s.config.Transceiver.ARQ.Alphabet, Status{})
		}
		if s.link.take(event); answered {
			s.handlers.Answered(s.link)
		}
		if event.Kind == arq.Rephased && !s.link.Status().Called.Long() {
			go s.log.Warn("the link was restored after a break, so check the text here: with a 4-letter ID, three characters may have been lost or doubled")
		}
		if event.Kind == arq.Ended {
			if dropped := s.link.unreadCycles; dropped > 0 {
				go s.log.Warn("a link's events were not read, and some were dropped", "count", dropped)
			}
			s.link, s.active = nil, nil
		}
	}
	if s.link != nil {
		s.link.update(engine.Counts(), s.transceiver.SNR())
	}
}

// startNext runs whenever the radio is free.
func (s *session) startNext(elapsed float64) {
	if s.active != nil {
		// A broadcast counts as sent only once the PTT has been released with no fault.
		if s.keyer != nil && s.keyer.State().Keyed {
			return
		}
		s.active.finish(s.keyingFault())
		s.active = nil
	}
	if s.stopping.Err() != nil {
		s.stop()
		return
	}
	s.waiting = slices.DeleteFunc(s.waiting, func(j *job) bool {
		return s.active == nil && s.tryToStart(j, elapsed)
	})
}

// tryToStart reports false if the job must go on waiting.
func (s *session) tryToStart(j *job, elapsed float64) bool {
	if !j.claimed.CompareAndSwap(false, true) {
		return true
	}
	err := s.start(j)
	busy := errors.Is(err, radio.ErrBusy)
	if busy {
		j.busyFor += elapsed
	}
	switch {
	case errors.Is(err, arq.ErrTooSoon), busy && j.busyFor < s.config.BusyWait.Seconds():
		j.claimed.Store(false)
		return false
	case busy:
		j.finish(fmt.Errorf("%w, and has been for %v: nothing was sent", err, s.config.BusyWait))
	case err != nil:
		j.finish(err)
	}
	return true
}

func (s *session) start(j *job) (err error) {
	if j.link == nil {
		err = s.transceiver.Send(j.elements)
	} else {
		err = s.transceiver.Call(j.link.Status().Peer)
	}
	if err != nil {
		return err
	}
	if s.active, s.link = j, j.link; j.link != nil {
		j.link.setState(Calling)
	}
	return nil
}
