package telex

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// A port is a line's connection to its subscriber.
type port interface {
	// Read returns the next text, however little.
	Read() (string, error)
	// Write returns once the far end has the text, as nearly as can be known.
	Write(ctx context.Context, text string) error
	// Fit rewrites a text in the characters that the far end has.
	Fit(text string) string
	// Latin reports whether the far end lacks Russian letters.
	Latin() bool
	// Batch is how many telegrams to write at once.
	Batch() int
	Close() error
}

// A line is one channel of the switch, with its own numbers each way.
type line struct {
	LineConfig
	centre *Switch
	log    *slog.Logger
	queues []core.Address // the direction's, then this channel's own if it has parallels
	work   chan struct{}
	seat   sync.Mutex // held by the session that has the line

	mutex           sync.Mutex
	lastIn, lastOut store.LineNumber
	quietSince      time.Time
	restartNotice   string
	session         *session
	trouble         string
	loops           loopGuard
	forgotten       bool // it had numbers in a store that is lost
}

// A session is the time for which a port is connected.
type session struct {
	port
	idleLimit time.Duration // not zero for a call that we have made, which we must also end
	ctx       context.Context
	hangUp    context.CancelFunc
	printing  chan struct{} // has a token while a telegram or a dialogue has the printer

	// These are guarded by the line's mutex.
	dialogue   *conversation
	typing     bool // a telegram is coming in
	lastActive time.Time
	answered   bool // the far end has taken the call, and its greeting is over
	carried    bool // it has printed more than service telegrams
}

func (s *session) isOurCall() bool { return s.idleLimit > 0 }

func newLine(centre *Switch, config LineConfig) *line {
	l := &line{LineConfig: config, centre: centre, work: make(chan struct{}, 1), queues: []core.Address{queueOf(&config)}}
	if slices.ContainsFunc(centre.Lines, func(other LineConfig) bool { return other.Address == l.Address && other.Out != l.Out }) {
		l.queues = append(l.queues, l.queues[0]+core.Address("/"+l.Out))
	}
	return l
}

func (l *line) open() (err error) {
	l.log, l.quietSince = l.centre.log.With("line", l.Address), l.centre.now()
	if l.lastIn, err = l.centre.lastNumber(l.In); err != nil {
		return err
	}
	if l.lastOut, err = l.centre.lastNumber(l.Out); err != nil {
		return err
	}
	l.prepareRestartNotice()
	switch {
	case l.Dial != "":
		l.keepOpen(l.dial)
	case l.Serial != "":
		l.keepOpen(l.openSerial)
	case l.Spool != "":
		return l.openSpool()
	case l.Number != "":
		l.centre.running.Go(l.callWhenDue)
	}
	if l.Listen != "" {
		return l.listen()
	}
	return nil
}

// keepOpen reopens a port whenever it fails.
func (l *line) keepOpen(open func() (port, error)) {
	backoff := pause.Backoff{First: time.Second, Longest: 30 * time.Second}
	l.centre.running.Go(func() {
		for failures := 1; l.centre.ctx.Err() == nil; failures++ {
			if p, err := open(); err != nil {
				l.noteTrouble(err)
			} else {
				l.serve(p)
				failures = 1
			}
			pause.For(l.centre.ctx, backoff.After(failures))
		}
	})
}

func (l *line) noteTrouble(err error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.trouble != err.Error() && l.centre.ctx.Err() == nil {
		l.trouble = err.Error()
		l.log.Warn("telex line is down", "error", err)
	}
}

func (l *line) health() core.Health {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	health := core.Health{Kind: "line", Name: l.Address + " " + l.Out, OK: l.trouble == "", Detail: l.trouble}
	switch {
	case !health.OK:
	case l.session == nil:
		health.Detail = "not connected"
	case !l.session.answered:
		health.Detail = "calling"
	default:
		health.Detail = "connected"
	}
	return health
}

func (l *line) current() *session {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.session
}

// serve works a port until it fails.
func (l *line) serve(p port) { l.run(&session{port: p}, piece{}) }

// run takes the line from an earlier session, which may be dead without our knowing.
func (l *line) run(s *session, alreadyRead piece) {
	ctx, hangUp := context.WithCancel(l.centre.ctx)
	defer hangUp()
	context.AfterFunc(ctx, func() { _ = s.Close() })
	for !l.seat.TryLock() {
		if earlier := l.current(); earlier != nil {
			earlier.hangUp()
		}
		if !pause.For(ctx, time.Millisecond) {
			return
		}
	}
	defer l.seat.Unlock()
	s.ctx, s.hangUp, s.printing, s.lastActive = ctx, hangUp, make(chan struct{}, 1), time.Now()
	l.locked(func() { l.session = s })
	if !s.isOurCall() {
		l.noteAnswer(s)
	}

	var sending sync.WaitGroup
	sending.Go(func() {
		defer hangUp()
		l.send(s)
	})
	if err := l.receive(s, alreadyRead); errors.Is(err, io.EOF) {
		l.linger(s)
	}
	hangUp()
	sending.Wait()
	l.locked(func() { l.session = nil })
	if s.answered {
		l.log.Info("telex line disconnected")
	}
}

func (l *line) noteAnswer(s *session) {
	l.locked(func() { s.answered, s.lastActive, l.trouble = true, time.Now(), "" })
	l.log.Info("telex line connected")
}

func (l *line) locked(change func()) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	change()
}

// idleFor reports whether nothing has passed either way for so long.
func (l *line) idleFor(s *session, length time.Duration) bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return s.answered && len(s.printing) == 0 && !s.typing && time.Since(s.lastActive) > length
}

// linger answers a TCP client that has closed only its own half, as nc does at the end of a file.
func (l *line) linger(s *session) {
	const forReplies = time.Second
	client, isTCP := s.port.(*textPort)
	if !isTCP {
		return
	}
	// One that never sent anything only prints (§ 5.3), and stays.
	for pause.For(s.ctx, tick) && (!client.spoke || !l.idleFor(s, forReplies)) {
		continue
	}
}
