package listen

import (
	"context"
	"regexp"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/internal/pause"
)

const (
	lookEvery = 250 * time.Millisecond
	// firstLook is the seconds of audio that it takes to measure the noise.
	firstLook = 1.5
	// patience is how long to wait before saying that nothing has come. A KiwiSDR's second connection starts later.
	patience = 4 * time.Second
	// adviceEvery keeps a fault that comes and goes from filling the screen.
	adviceEvery = time.Minute
	// summaryEvery shows that a silent channel is still being listened to.
	summaryEvery = time.Hour
)

// WatchSource says what a radio is getting: at once, when that changes, and every hour. Its log tells of its failures.
func (t *Terminal) WatchSource(ctx context.Context, radio string, condition func() onair.Condition) {
	watch := sourceWatch{started: time.Now()}
	for pause.For(ctx, lookEvery) {
		if news := watch.look(time.Now(), condition()); news != "" {
			t.Say(radio, news)
		}
	}
}

var figures = regexp.MustCompile(`[0-9]`)

type sourceWatch struct {
	started  time.Time
	toldNone bool
	downAt   float64   // the seconds of audio when it was last down
	toldAt   time.Time // zero if it has not been described since then
	advice   string
}

// look returns "" if there is nothing new.
func (w *sourceWatch) look(now time.Time, c onair.Condition) string {
	if c.Seconds == 0 && !w.toldNone && now.Sub(w.started) > patience {
		w.toldNone = true
		return strings.TrimSuffix("no samples have come yet: "+c.Input.Advice, ": ")
	}
	if !c.Up {
		w.downAt, w.toldAt = c.Seconds, time.Time{}
	}
	if c.Seconds < w.downAt+firstLook || len(c.Reception.Noise) == 0 || c.Input.Rate == 0 {
		return ""
	}
	advice := figures.ReplaceAllString(c.Input.Advice, "") // they vary while the fault stays the same
	since := now.Sub(w.toldAt)
	newAdvice := advice != w.advice && (w.advice == "" || since > adviceEvery)
	if since < summaryEvery && !newAdvice {
		return ""
	}
	w.toldAt, w.advice = now, advice
	return c.Summary()
}
