package station

import (
	"errors"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

const (
	day  = 24 * time.Hour
	year = 365 * day
)

// underWrongClock stores what a station would have whose clock is out by some time: a message, and a mail with two of its five days left.
func underWrongClock(t *testing.T, s *Station, by time.Duration) {
	then := time.Now().Add(by).Round(0)
	testkit.Must(t, s.store.SaveMessage(&core.Message{Kind: core.KindNavtex, Received: then.Add(-time.Minute), Text: "GALE"}, true))
	testkit.Must(t, s.store.Enqueue([]core.Delivery{{Key: "k", To: "mailbox:UFGE", Created: then.Add(-3 * day), Expires: then.Add(2 * day)}}))
	s.queue.clock.since, s.queue.clock.reading, s.queue.clock.ticked = then.Add(-time.Hour), then, time.Now()
}

func keptItsTime(t *testing.T, s *Station) core.Message {
	t.Helper()
	for s.queue.deliverNext(t.Context(), s.queue.lane(SchemeMailbox), time.Now()) {
		continue
	}
	testkit.Must(t, s.tidy(t.Context()))
	mail, err := s.store.Delivery(1)
	if left := time.Until(mail.Expires); err != nil || mail.State != core.Queued || mail.Attempts > 0 || left.Round(time.Hour) != 2*day {
		t.Errorf("the mail is %s with %v left: %v", mail.State, left, err)
	}
	message, err := s.store.Message(1)
	testkit.Must(t, err)
	return message
}

func openIdle(t *testing.T, config Config) *Station {
	s, err := Open(config)
	testkit.Must(t, errors.Join(err, s.queue.clock.start()))
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func TestTheClockJumpsByYearsWhileRunning(t *testing.T) {
	for _, wrongBy := range []time.Duration{-56 * year, -3 * year, 10 * year} {
		s := openIdle(t, Config{Data: t.TempDir(), Retention: Retention{Messages: 20 * day}})
		underWrongClock(t, s, wrongBy)
		if message := keptItsTime(t, s); time.Since(message.Received).Round(time.Minute) != time.Minute {
			t.Errorf("out by %v, the message is now dated %v", wrongBy, message.Received)
		}
	}
}

func TestTheClockHasJumpedByYearsBetweenRuns(t *testing.T) {
	for _, wrongBy := range []time.Duration{-10 * year, 10 * year} {
		config := Config{Data: t.TempDir(), Retention: Retention{Messages: 20 * day}}
		before := openIdle(t, config)
		underWrongClock(t, before, wrongBy)
		_, err := before.queue.clock.remember()
		testkit.Must(t, errors.Join(err, before.Close()))
		testkit.Equal(t, keptItsTime(t, openIdle(t, config)).Text, "GALE")
	}
}

func TestRetentionSparesWhatIsStillWanted(t *testing.T) {
	s := openIdle(t, Config{Data: t.TempDir(), Retention: Retention{Messages: 100 * day, Navtex: 20 * day}})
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

func TestCancellingStopsADeliveryThatIsUnderWay(t *testing.T) {
	f := newFixture(t)
	s := f.start()
	hung, err := s.Send(Outgoing{To: []core.Address{"test:hangs", "test:ok"}, Text: "A"})
	testkit.Must(t, err)
	time.Sleep(queuePoll / 4)
	testkit.Must(t, s.store.Cancel(hung[0].ID))
	testkit.Eventually(t, "the next delivery", func() bool { return f.bridge.delivered.Len() == 1 })
}
