package telex

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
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
}

// A session is the time for which a port is connected.
type session struct {
	port
	ctx      context.Context
	hangUp   context.CancelFunc
	printing chan struct{} // has a token while a telegram or a dialogue has the printer

	// These are guarded by the line's mutex.
	dialogue   *conversation
	typing     bool // a telegram is coming in
	lastActive time.Time
}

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
	if l.lastIn.Number+l.lastOut.Number > 0 {
		l.restartNotice = l.restartText()
	}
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
				l.serve(p, "", 0)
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
	if health.OK {
		health.Detail = map[bool]string{true: "connected", false: "not connected"}[l.session != nil]
	}
	return health
}

func (l *line) current() *session {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.session
}

// serve works a port until it fails, or has been idle for so long if that is not zero.
// It takes the line from an earlier one, which may be dead without our knowing.
func (l *line) serve(p port, alreadyRead string, idleLimit time.Duration) {
	ctx, hangUp := context.WithCancel(l.centre.ctx)
	defer hangUp()
	context.AfterFunc(ctx, func() { _ = p.Close() })
	for !l.seat.TryLock() {
		if earlier := l.current(); earlier != nil {
			earlier.hangUp()
		}
		if !pause.For(ctx, time.Millisecond) {
			return
		}
	}
	defer l.seat.Unlock()
	s := &session{port: p, ctx: ctx, hangUp: hangUp, printing: make(chan struct{}, 1), lastActive: time.Now()}
	l.locked(func() { l.session, l.trouble = s, "" })
	l.log.Info("telex line connected")

	var sending sync.WaitGroup
	sending.Go(func() {
		defer hangUp()
		l.send(s)
	})
	if err := l.receive(s, alreadyRead, idleLimit); errors.Is(err, io.EOF) {
		l.linger(s)
	}
	hangUp()
	sending.Wait()
	l.locked(func() { l.session = nil })
	l.log.Info("telex line disconnected")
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
	return len(s.printing) == 0 && !s.typing && time.Since(s.lastActive) > length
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

// pieces reads a port in the background. The error is set before the channel closes.
func pieces(ctx context.Context, p port) (<-chan string, *error) {
	texts, failure := make(chan string), new(error)
	go func() {
		defer close(texts)
		for *failure == nil {
			var text string
			if text, *failure = p.Read(); text == "" {
				continue
			}
			select {
			case texts <- text:
			case <-ctx.Done():
				return
			}
		}
	}()
	return texts, failure
}

func (l *line) receive(s *session, alreadyRead string, idleLimit time.Duration) error {
	var parser telegram.Parser
	l.accept(parser.Feed(alreadyRead), "")
	texts, failure := pieces(s.ctx, s.port)
	clock := time.NewTicker(tick)
	defer clock.Stop()
	for heard := l.centre.now(); ; {
		select {
		case text, open := <-texts:
			if !open {
				l.accept(parser.Flush(false), "")
				l.locked(func() { s.typing = false })
				return *failure
			}
			var dialogue *conversation
			l.locked(func() { dialogue, s.lastActive = s.dialogue, time.Now() })
			if dialogue != nil {
				text = dialogue.hear(text)
			}
			found := parser.Feed(text)
			heard = l.centre.now()
			l.locked(func() { s.typing = parser.Open() })
			l.accept(found, "")
		case <-clock.C:
			if l.centre.now().Sub(heard) > typingLimit {
				l.accept(parser.Flush(true), "")
				l.locked(func() { s.typing = false })
			}
			if idleLimit > 0 && l.idleFor(s, idleLimit) {
				return nil
			}
		}
	}
}
