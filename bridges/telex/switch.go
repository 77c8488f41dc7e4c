package telex

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/internal/wake"
)

// tick is how often the clock is looked at.
const tick = 250 * time.Millisecond

// A Switch is a switching centre. It implements station.Extension, station.Switch, station.RouteHook and station.Exchange.
type Switch struct {
	*directory
	station  *station.Station
	log      *slog.Logger
	clock    func() time.Time
	lines    []*line
	numbered numberedLines

	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup

	mutex    sync.Mutex
	claimed  map[int64]bool // deliveries that a line is sending
	requests store.LineNumber

	numbering sync.Mutex // is never held while the store is used
	issued    store.LineNumber
	unsaved   wake.Signal
}

// New returns a switch that is not yet started.
func New(config Config) *Switch {
	config.Zone = cmp.Or(config.Zone, time.UTC)
	s := &Switch{clock: time.Now, claimed: map[int64]bool{}, unsaved: wake.New()}
	s.directory = newDirectory(config, func() []string { return s.station.Callsigns() })
	for i := range config.Lines {
		if config.Lines[i].Site == "" {
			s.lines = append(s.lines, newLine(s, config.Lines[i]))
		}
	}
	return s
}

// Name returns the source of its messages.
func (*Switch) Name() string { return "telex" }

func (s *Switch) now() time.Time { return s.clock() }

// Start opens the lines.
func (s *Switch) Start(ctx context.Context, host *station.Station) (err error) {
	s.station, s.log = host, host.Log()
	s.ctx, s.stop = context.WithCancel(ctx)
	s.numbered.read(host.DataFolder(), s.log)
	var issuedErr error
	s.issued, issuedErr = s.lastNumber(issuedRoute)
	s.requests, err = s.lastNumber(requestsRoute)
	if err = cmp.Or(err, issuedErr); err == nil {
		err = host.AddSwitch(Scheme, s)
	}
	for i := 0; i < len(s.lines) && err == nil; i++ {
		if err = s.lines[i].open(); err != nil {
			err = fmt.Errorf("line %s: %w", s.lines[i].Address, err)
		}
	}
	if err != nil {
		s.Stop()
		return err
	}
	saved := s.issued
	s.running.Go(func() { s.saveOrigins(saved) })
	s.running.Go(func() {
		for pause.For(s.ctx, 4*tick) {
			for s.expire() > 0 && s.ctx.Err() == nil {
				continue
			}
		}
	})
	return nil
}

// Stop closes the lines.
func (s *Switch) Stop() {
	s.stop()
	s.running.Wait()
}

// Wake has each line look at its queue.
func (s *Switch) Wake() {
	for _, l := range s.lines {
		select {
		case l.work <- struct{}{}:
		default:
		}
	}
}

// Health says which lines are up.
func (s *Switch) Health() (all []core.Health) {
	for _, l := range s.lines {
		all = append(all, l.health())
	}
	return all
}

// claim returns up to most of some deliveries that no line has in hand.
func (s *Switch) claim(deliveries []core.Delivery, most int) (claimed []core.Delivery) {
	for _, d := range deliveries {
		if !s.claimed[d.ID] && len(claimed) < most {
			s.claimed[d.ID], claimed = true, append(claimed, d)
		}
	}
	return claimed
}

func (s *Switch) release(deliveries []core.Delivery) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, d := range deliveries {
		delete(s.claimed, d.ID)
	}
}

// takeUnexpired is take for a line that is about to print. It ends what has expired on the way.
func (s *Switch) takeUnexpired(queues []core.Address, most int) ([]core.Delivery, error) {
	for {
		claimed, err := s.take(queues, most)
		now := s.now()
		if !slices.ContainsFunc(claimed, func(d core.Delivery) bool { return !now.Before(d.Expires) }) {
			return claimed, err
		}
		s.release(claimed)
		if s.expire() == 0 {
			return nil, nil // the clock has jumped, or another line is ending it
		}
	}
}

// take claims the next deliveries of some queues. Reading and claiming are one step, or
// a parallel line could finish with a delivery between them.
func (s *Switch) take(queues []core.Address, most int) ([]core.Delivery, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	var waiting []core.Delivery
	for _, queue := range queues {
		more, err := s.station.Store().QueuedFor(queue, most+len(s.claimed)*(len(queues)-1)+1)
		if err != nil {
			return nil, err
		}
		waiting = append(waiting, more...)
	}
	slices.SortFunc(waiting, func(a, b core.Delivery) int {
		return cmp.Or(cmp.Compare(b.Priority, a.Priority), cmp.Compare(a.ID, b.ID))
	})
	return s.claim(waiting, most), nil
}

// expire spares a telegram that is being printed. It returns how many it has ended.
func (s *Switch) expire() int {
	const most = 200
	s.mutex.Lock()
	late, err := s.station.Expired(Scheme, s.now(), most)
	late = s.claim(late, most)
	s.mutex.Unlock()
	defer s.release(late)
	if err == nil && len(late) > 0 {
		err = s.settle(late, func(core.Delivery) error { return core.ErrExpired })
	}
	if err != nil && s.ctx.Err() == nil {
		s.log.Error("cannot read the telex queue", "error", err)
	}
	if err != nil {
		return 0
	}
	return len(late)
}

func (s *Switch) settle(deliveries []core.Delivery, result func(core.Delivery) error) error {
	return s.station.Persist(s.ctx, func(batch *station.Batch) (err error) {
		for i := 0; i < len(deliveries) && err == nil; i++ {
			err = batch.Settle(deliveries[i], result(deliveries[i]))
		}
		return err
	})
}
