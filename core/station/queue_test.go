package station

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// A lanedBridge gives each target a lane.
type lanedBridge struct{ testBridge }

func (lanedBridge) Lane(target string) string { return target }

func (f *fixture) send(s *Station, text string, to ...core.Address) []core.Delivery {
	sent, err := s.Send(Outgoing{To: to, Subject: text, Text: text})
	testkit.Must(f.t, err)
	return sent
}

func awaitState(t *testing.T, s *Station, id int64, state core.DeliveryState) (d core.Delivery) {
	t.Helper()
	testkit.Eventually(t, fmt.Sprint("delivery ", id, " to be ", state), func() bool {
		d, _ = s.store.Delivery(id)
		return d.State == state
	})
	return d
}

func TestAStuckLaneHoldsUpOnlyItsOwn(t *testing.T) {
	f := newFixture(t)
	f.Bridges["laned"] = lanedBridge{f.bridge}
	// These have no lane yet, as after an upgrade.
	testkit.Must(t, f.records().Enqueue([]core.Delivery{{Key: "1", To: "laned:hangs"}, {Key: "2", To: "laned:early"}}))
	s := f.start()
	var many []core.Address
	for i := range MaxRecipients {
		many = append(many, core.Address(fmt.Sprint("laned:", i)))
	}
	f.send(s, "A", many...)
	moved := f.send(s, "B", "laned:hangs")[0]
	moved.To = "laned:elsewhere"
	testkit.Must(t, s.Write(func(batch *Batch) error { return batch.Redirect(moved) }))
	testkit.Eventually(t, "all the others", func() bool { return f.bridge.delivered.Len() == MaxRecipients+2 })
}

func TestAnUrgentDeliveryPassesAFullHouseOfStuckLanes(t *testing.T) {
	f := newFixture(t)
	f.Bridges["laned"] = lanedBridge{f.bridge}
	s := f.start()
	for i := range 70 {
		f.send(s, "A", core.Address(fmt.Sprint("laned:hangs", i)))
	}
	_, err := s.Send(Outgoing{To: []core.Address{"laned:live"}, Priority: core.Distress})
	testkit.Must(t, err)
	testkit.Equal(t, f.bridge.delivered.Wait(t.Context())[0].To, "laned:live")
}

func TestWhatAnotherSitePassedOnKeepsItsExpiry(t *testing.T) {
	f := newFixture(t)
	f.Extensions = nil
	s := f.start()
	testkit.Must(t, s.SubmitOnce("k", core.Message{Text: "STALE", Envelope: &core.Envelope{To: []core.Address{"test:ok"}, Expires: time.Now().Add(-time.Hour)}}))
	awaitState(t, s, 1, core.Failed)
	testkit.Equal(t, f.bridge.delivered.Len(), 0)
	testkit.Must(t, s.store.Retry(1, time.Now()))
	awaitState(t, s, 1, core.Delivered)
}

func TestMailThatExpiresAsItsReaderTakesItIsDelivered(t *testing.T) {
	f := newFixture(t)
	f.Queue.Expiry = 2 * time.Second
	s := f.start()
	sent := f.send(s, "A", "mailbox:TAKEN", "mailbox:LEFT")
	testkit.Must(t, s.Offer(sent[0].ID))
	awaitState(t, s, sent[1].ID, core.Failed)
	testkit.Must(t, s.Collect(sent[0].ID))
	awaitState(t, s, sent[0].ID, core.Delivered)
}

func TestEachLaneKeepsItsOrder(t *testing.T) {
	f := newFixture(t)
	f.Bridges["laned"] = lanedBridge{f.bridge}
	var deliveries []core.Delivery
	for i := range 60 {
		deliveries = append(deliveries, core.Delivery{Key: fmt.Sprint(i), To: core.Address(fmt.Sprint("laned:", i%3)), Priority: core.Priority(i%4 - 1)})
	}
	testkit.Must(t, f.records().Enqueue(deliveries))
	f.start()
	testkit.Eventually(t, "them all", func() bool { return f.bridge.delivered.Len() == len(deliveries) })
	last := map[core.Address]core.Delivery{}
	for _, d := range f.bridge.delivered.Drain() {
		if before, known := last[d.To]; known && (d.Priority > before.Priority || d.Priority == before.Priority && d.ID < before.ID) {
			t.Errorf("%+v came after %+v", d, before)
		}
		last[d.To] = d
	}
}

func TestNothingGoesOutAfterItsExpiry(t *testing.T) {
	f := newFixture(t)
	f.Queue.Expiry = time.Second
	past := time.Now().Add(-time.Minute)
	testkit.Must(t, f.records().Enqueue([]core.Delivery{
		{Key: "1", To: "other:ok", Expires: past, Handling: core.Handling{ReportTo: "other:sender"}},
		{Key: "2", To: "gone:ok", Expires: past}, {Key: "3", To: "mailbox:A", Expires: past},
	}))
	idle, err := Open(f.Config)
	testkit.Must(t, err)
	waiting, err := idle.Mailbox("A")
	testkit.Equal(t, len(waiting), 0)
	testkit.Contains(t, fmt.Sprint(idle.Offer(3)), "has expired")
	testkit.Must(t, errors.Join(err, idle.Close()))

	s := f.start()
	behind := f.send(s, "STALE", "test:hangs", "test:ok")[1]
	for id, reason := range map[int64]string{1: "before it could be sent", 2: "no bridge takes gone:", 3: "not collected", behind.ID: "before it could be sent"} {
		testkit.Contains(t, awaitState(t, s, id, core.Failed).LastError, reason)
	}
	sent := f.bridge.delivered.Wait(t.Context())
	if len(sent) != 1 || sent[0].To != "other:sender" || !strings.Contains(sent[0].Text, "not delivered") {
		t.Errorf("sent %+v", sent)
	}
}

func TestADamagedRecordHoldsUpNothing(t *testing.T) {
	f := newFixture(t)
	s := f.start()
	damage(t, s, `INSERT INTO messages (received, kind, handled, message) VALUES (unixepoch() * 1000, 'navtex', 0, 'junk');
		INSERT INTO deliveries (key, message_id, sender, scheme, target, subject, text, priority, state, created, expires, next_try, attempts, last_error, handling)
		VALUES ('k', 0, '', 'test', 'ok', '', '', 2, 'queued', 0, 0, 0, 0, '', 'junk')`)
	testkit.Must(t, s.SubmitOnce("k", core.Message{Kind: core.KindNavtex, Text: warning, Navtex: &core.Navtex{ID: "EA01"}, Quality: core.Quality{SNR: math.NaN()}}))
	testkit.Equal(t, f.bridge.delivered.Wait(t.Context())[0].Text, warning)
	f.log.Await(t, "its record cannot be read")
	testkit.Contains(t, f.log.String(), "has not been routed", "is taken as new")
}

func TestAnErrorThatCannotPassIsNotRetried(t *testing.T) {
	f := newFixture(t)
	s := f.start()
	damage(t, s, `CREATE TRIGGER refuses BEFORE INSERT ON deliveries WHEN new.text = 'POISON' BEGIN SELECT raise(ABORT, 'no'); END;
		CREATE TRIGGER sticks BEFORE UPDATE OF state ON deliveries WHEN new.text = 'STICKS' BEGIN SELECT raise(ABORT, 'no'); END`)
	testkit.Contains(t, fmt.Sprint(s.Persist(t.Context(), func(*Batch) error { return errors.New("my own") })), "my own")
	testkit.Must(t, s.Write(func(batch *Batch) (err error) {
		for _, text := range []string{"POISON", "GOOD"} {
			err = errors.Join(err, batch.Submit(&core.Message{Text: text, Envelope: &core.Envelope{To: []core.Address{"mailbox:A"}}}))
		}
		return err
	}))
	testkit.Eventually(t, "the good one", func() bool { return len(f.messages(store.Query{Unhandled: true})) == 0 })
	testkit.Equal(t, f.bridge.delivered.Wait(t.Context())[0].Text, "GOOD")

	f.send(s, "STICKS", "other:ok")
	f.log.Await(t, "part of the delivery queue has stopped")
	testkit.Equal(t, f.bridge.delivered.Len(), 1)
	testkit.Contains(t, fmt.Sprint(s.Health()), "{store store true", "{bridge other false")
	testkit.Equal(t, strings.Contains(f.log.String(), "check the disk"), false)
}

func TestAReplayStartsFromTheMessageAsReceived(t *testing.T) {
	f := newFixture(t)
	f.Routes = []Route{{To: []core.Address{"test:ok"}}}
	f.Extensions = []Extension{&testExtension{onMessage: func(s *Station, m core.Message) (_ core.Message, err error) {
		if m.Cause == 0 {
			_, err = s.SubmitFor(m.ID, "", core.Message{Text: fmt.Sprint(m.Subject, m.Tags, m.Text)})
		}
		m.Subject, m.Text, m.Tags = m.Subject+"+", m.Text+"+", append(m.Tags, "seen")
		return m, err
	}}}
	s := f.start()
	id, err := s.Submit(core.Message{Subject: "S", Tags: []string{"own"}})
	testkit.Must(t, err)
	for range 3 {
		testkit.Eventually(t, "the hooks", func() bool { return len(f.messages(store.Query{Unhandled: true})) == 0 })
		// A jump of the clock re-dates the message, which must not make what it causes look new.
		now := time.Now()
		testkit.Must(t, s.store.Write(func(tx *store.Tx) error { return tx.FollowClock(now.Add(-time.Hour), now, now.Add(-time.Minute)) }))
		testkit.Must(t, s.store.Replay(id))
	}
	testkit.Eventually(t, "the hooks", func() bool { return len(f.messages(store.Query{Unhandled: true})) == 0 })
	stored := f.messages(store.Query{})
	testkit.Equal(t, len(stored), 2)
	testkit.Equal(t, fmt.Sprint(stored[0].Subject, stored[0].Tags, stored[0].Text, stored[1].Cause), "S+[own seen]+1")
	deliveries, err := s.store.DeliveriesOf(id)
	testkit.Must(t, err)
	testkit.Equal(t, len(deliveries), 1)
}

// The fixture's mail was queued by the released version, so this holds the form of a key.
func TestAReplayAfterAnUpgradeSendsNothingAgain(t *testing.T) {
	f := newFixture(t)
	testkit.Write(t, f.Data, store.FileName, testkit.Read(t, "../store/testdata/format2.db"))
	f.Extensions, f.Bridges["mail"] = nil, f.bridge
	f.Routes = []Route{{To: []core.Address{"mail:skipper@example.org", "test:new"}}}
	testkit.Must(t, f.records().Replay(1))
	s := f.start()
	testkit.Equal(t, f.bridge.delivered.Wait(t.Context())[0].To, "test:new")
	deliveries, err := s.store.DeliveriesOf(1)
	testkit.Must(t, err)
	testkit.Equal(t, len(deliveries), 3)
}

func TestAShipsTextIsAcceptedOnceForItsCause(t *testing.T) {
	f := newFixture(t)
	f.Ships, f.Bridges["mail"] = []core.Ship{{Callsign: "UFGE", DailyMail: 1}}, f.bridge
	s := f.start()
	text := ShipText{Ship: "ufge", To: []core.Address{"mail:a"}, Text: "ETA 0600", Step: "a delivery's key"}
	first, err := s.Accept(text)
	again, againErr := s.Accept(text)
	testkit.Must(t, errors.Join(err, againErr))
	testkit.Equal(t, again, first)
	text.Step = ""
	_, err = s.Accept(text)
	testkit.Contains(t, fmt.Sprint(err), "your limit is 1")
}

func TestCheckLeavesTheFormatAlone(t *testing.T) {
	folder, released := t.TempDir(), testkit.Read(t, "../store/testdata/format2.db")
	testkit.Write(t, folder, store.FileName, released)
	check := func(want bool) {
		running, err := Check(t.Context(), Config{Data: folder}, func(part core.Health) { testkit.Equal(t, part.OK, true) })
		testkit.Must(t, err)
		testkit.Equal(t, running, want)
		testkit.Equal(t, testkit.Read(t, folder, store.FileName) == released, true)
	}
	check(false)
	lock, err := store.Lock(folder)
	testkit.Must(t, err)
	defer lock.Close()
	check(true)
}

// A pacedBridge delivers one for each token.
type pacedBridge struct {
	lanedBridge
	tokens chan struct{}
}

func (b pacedBridge) Deliver(ctx context.Context, _ core.Delivery) error {
	select {
	case <-b.tokens:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// BenchmarkLanes times a delivery to a live destination, beside one that hangs and many that wait for a retry.
func BenchmarkLanes(b *testing.B) {
	for _, waiting := range []int{500, 5000} {
		b.Run(fmt.Sprint(waiting, "-waiting"), func(b *testing.B) {
			f := newFixture(b)
			f.Bridges["laned"], f.Queue.FirstRetry = lanedBridge{f.bridge}, time.Hour
			s := f.start()
			deliveries := []core.Delivery{{Key: "stuck", To: "laned:hangs"}}
			for i := range waiting {
				deliveries = append(deliveries, core.Delivery{Key: fmt.Sprint(i), To: core.Address(fmt.Sprint("laned:busy", i))})
			}
			testkit.Must(b, s.store.Enqueue(deliveries))
			testkit.Eventually(b, "an attempt at each", func() bool { return strings.Count(f.log.String(), "put off") == waiting })
			for b.Loop() {
				f.send(s, "A", "laned:live")
				f.bridge.delivered.Wait(b.Context())
			}
		})
	}
}

// BenchmarkDelivery picks, delivers and records one from a queue of a steady length, half of which are retries that are due.
func BenchmarkDelivery(b *testing.B) {
	for _, queued := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(queued, "-queued"), func(b *testing.B) {
			const timed = 2000
			bridge, count := pacedBridge{tokens: make(chan struct{})}, 0
			s, err := Open(Config{Data: b.TempDir(), Bridges: map[string]core.Bridge{"test": bridge}})
			testkit.Must(b, err)
			fill := func(more int) {
				testkit.Must(b, s.Write(func(batch *Batch) (err error) {
					for end := count + more; count < end && err == nil; count++ {
						d := []core.Delivery{{Key: fmt.Sprint(count), To: "test:a", Text: warning, State: core.Queued, Priority: core.Priority(count % 3), Expires: time.Now().Add(time.Hour)}}
						if err = batch.Enqueue(d); count%2 == 0 && err == nil {
							d[0].NextTry = time.Now()
							err = batch.RecordAttempt(d[0], store.Report{})
						}
					}
					return err
				}))
			}
			done := make(chan error)
			ctx, stop := context.WithCancel(b.Context())
			go func() { done <- s.Run(ctx) }()
			fill(queued)
			for b.Loop() {
				for range timed {
					bridge.tokens <- struct{}{}
				}
				b.StopTimer()
				fill(timed)
				b.StartTimer()
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*timed), "µs/delivery")
			stop()
			testkit.Must(b, errors.Join(<-done, s.Close()))
		})
	}
}
