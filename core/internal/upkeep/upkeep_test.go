package upkeep

import (
	"errors"
	"log/slog"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/clock"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// lastRun is when the station last saw the clock.
type lastRun time.Time

func (l lastRun) Load() (clock.Record, error) { return clock.Record{Seen: time.Time(l)}, nil }
func (lastRun) Save(clock.Record) error       { return nil }

func newKeeper(t *testing.T, seen time.Time, retention Retention) *Keeper {
	records, err := store.Open(t.TempDir())
	testkit.Must(t, err)
	t.Cleanup(func() { _ = records.Close() })
	log := slog.New(slog.DiscardHandler)
	keeper := New(records, clock.NewWatch(records, lastRun(seen), log), log, func(bool) {})
	keeper.Configure(retention)
	return keeper
}

func TestRetentionSparesWhatIsStillWanted(t *testing.T) {
	s := newKeeper(t, time.Now(), Retention{Messages: 100 * day, Navtex: 20 * day})
	for _, m := range []struct {
		text     string
		kind     core.Kind
		age      time.Duration
		delivery core.DeliveryState
	}{
		{"a", core.KindNavtex, 19 * day, core.Delivered}, {"OLD", core.KindNavtex, 21 * day, core.Delivered}, {"b", core.KindMail, 99 * day, core.Failed},
		{"OLD", core.KindMail, 101 * day, core.Cancelled}, {"c", core.KindMail, 101 * day, core.Queued}, {"d", core.KindText, 101 * day, ""},
	} {
		message := core.Message{Kind: m.kind, Text: m.text, Received: time.Now().Add(-m.age)}
		testkit.Must(t, s.store.SaveMessage(&message, m.delivery != ""))
		deliveries := []core.Delivery{{Key: message.Received.String() + m.text, MessageID: message.ID, To: "mailbox:A", Created: message.Received}}
		testkit.Must(t, s.store.Enqueue(deliveries))
		deliveries[0].State = max(m.delivery, core.Cancelled)
		testkit.Must(t, s.store.RecordAttempt(deliveries[0], store.Report{}))
	}
	testkit.Must(t, s.tidy(t.Context()))
	left, err := s.store.Messages(store.Query{})
	testkit.Must(t, err)
	var texts string
	for _, m := range left {
		texts += m.Text
	}
	testkit.Equal(t, texts, "abcd")
	_, err = s.store.Delivery(2)
	testkit.Equal(t, err, store.ErrNotFound)
}

func TestNothingIsPrunedAfterASuspectStepOfTheClock(t *testing.T) {
	for gap, kept := range map[time.Duration]bool{25 * day: false, 40 * day: true, 3650 * day: true} {
		then := time.Now().Add(-gap)
		k := newKeeper(t, then, Retention{Messages: 20 * day})
		testkit.Must(t, k.store.SaveMessage(&core.Message{Kind: core.KindNavtex, Received: then}, true))
		testkit.Must(t, errors.Join(k.clock.Start(), k.tidy(t.Context())))
		if _, err := k.store.Message(1); (err == nil) != kept {
			t.Errorf("after %v: %v", gap, err)
		}
	}
}
