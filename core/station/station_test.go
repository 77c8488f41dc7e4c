package station

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/queue"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/fifo"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
)

// A testBridge fails as its address says.
type testBridge struct{ delivered *fifo.Queue[core.Delivery] }

func (testBridge) Resolve(target string) (string, error) { return target, nil }

func (b testBridge) Deliver(ctx context.Context, d core.Delivery) error {
	switch target := d.To.Target(); {
	case target == "never":
		return core.Permanent(errors.New("no such user"))
	case strings.HasPrefix(target, "busy"), target == "third" && d.Attempts < 2:
		return errors.New("try later")
	case strings.HasPrefix(target, "hangs"):
		<-ctx.Done()
		return ctx.Err()
	}
	b.delivered.Push(d)
	return nil
}

type testExtension struct {
	station   *Station
	onMessage func(*Station, core.Message) (core.Message, error)
}

func (*testExtension) Name() string { return "test" }
func (*testExtension) Stop()        {}

func (e *testExtension) Start(_ context.Context, s *Station) error {
	e.station = s
	return nil
}

func (e *testExtension) OnMessage(_ context.Context, m core.Message) (core.Message, error) {
	return e.onMessage(e.station, m)
}

func forward(s *Station, m core.Message) (core.Message, error) {
	_, err := s.Send(Outgoing{To: []core.Address{"test:ok"}, Subject: fmt.Sprint(m.Subject, m.Marks), Text: m.Text, Cause: m.ID})
	return m, err
}

type fixture struct {
	t testing.TB
	Config
	bridge testBridge
	log    *testkit.Buffer
}

func newFixture(t testing.TB) *fixture {
	bridge := testBridge{fifo.New[core.Delivery](1000)}
	log := new(testkit.Buffer)
	return &fixture{t, Config{
		Data: t.TempDir(), Log: log.Logger(), Bridges: map[string]core.Bridge{"test": bridge, "other": bridge},
		Extensions: []Extension{&testExtension{onMessage: forward}},
	}, bridge, log}
}

// hear runs the station once on a broadcast, and returns the subjects it delivered.
func (f *fixture) hear(ctx context.Context, text string) string {
	elements, _ := radio.Broadcast{Text: text, Phasing: 3}.Elements()
	burst := modem.Burst{At: 1, Elements: elements, Tones: modem.Tones{Centre: 1000, Shift: 170}}
	transmitter := modem.NewTransmitter(8000, 0.5)
	transmitter.Send(burst)
	path := filepath.Join(f.t.TempDir(), "air.wav")
	testkit.Must(f.t, audio.CreateWAV(path, 8000, burst.End(), transmitter.Fill))
	f.Radios = []RadioConfig{{Name: "mf", Config: onair.Config{Audio: audio.Spec{Kind: audio.File, Target: path}}}}
	s, err := Open(f.Config)
	testkit.Must(f.t, err)
	testkit.Must(f.t, errors.Join(s.Run(ctx), s.Close()))
	var subjects []string
	for _, d := range f.bridge.delivered.Drain() {
		subjects = append(subjects, d.Subject)
	}
	return strings.Join(subjects, " ")
}

// start runs the station until the test ends.
func (f *fixture) start() *Station {
	s, err := Open(f.Config)
	testkit.Must(f.t, err)
	done := make(chan error)
	go func() { done <- s.Run(f.t.Context()) }()
	f.t.Cleanup(func() { testkit.Must(f.t, errors.Join(<-done, s.Close())) })
	return s
}

func (f *fixture) records() *store.Store {
	records, err := store.Open(f.Data)
	testkit.Must(f.t, err)
	f.t.Cleanup(func() { _ = records.Close() })
	return records
}

func (f *fixture) messages(q store.Query) []core.Message {
	messages, err := f.records().Messages(q)
	testkit.Must(f.t, err)
	return messages
}

const warning = "ZCZC EA01\nBUOY 54-44.2N 014-02.9E UNLIT\nNNNN\n"

func TestRepeatsAreSuppressedFor72HoursAcrossRestarts(t *testing.T) {
	f := newFixture(t)
	testkit.Equal(t, f.hear(t.Context(), warning+warning), "EA01[]")
	for age, want := range map[time.Duration]string{71 * time.Hour: "", 73 * time.Hour: "EA01[]"} {
		for _, m := range f.messages(store.Query{}) {
			m.Received = time.Now().Add(-age)
			testkit.Must(t, f.records().SaveMessage(&m, true))
		}
		testkit.Equal(t, f.hear(t.Context(), warning), want)
	}
}

func TestABetterCopyReplacesAWorse(t *testing.T) {
	f := newFixture(t)
	testkit.Equal(t, f.hear(t.Context(), warning[:25]), "EA01[incomplete]")
	testkit.Equal(t, f.hear(t.Context(), warning), "EA01[merged better-copy]")
	testkit.Equal(t, f.hear(t.Context(), warning[:25]), "")
	if stored := f.messages(store.Query{}); len(stored) != 1 || stored[0].Text+"\n" != warning {
		t.Errorf("stored %+v", stored)
	}
}

func TestAHooksEditDoesNotLetRepeatsThrough(t *testing.T) {
	f := newFixture(t)
	f.Extensions = append(f.Extensions, &testExtension{onMessage: func(_ *Station, m core.Message) (core.Message, error) {
		m.Text = "edited"
		return m, nil
	}})
	testkit.Equal(t, f.hear(t.Context(), warning), "EA01[]")
	testkit.Equal(t, f.hear(t.Context(), warning), "")
	stored := f.messages(store.Query{})[0]
	testkit.Equal(t, stored.Text+"|"+stored.Original+"\n", "edited|"+warning)
}

func TestTheFilterApplies(t *testing.T) {
	f := newFixture(t)
	f.Navtex = navtex.Filter{Stations: "G"}
	testkit.Equal(t, f.hear(t.Context(), warning+"ZCZC GA01\nWANTED\nNNNN\n"), "GA01[]")
}

func TestAMessageCutOffInItsHooksIsHandledAgainAndSentOnce(t *testing.T) {
	f := newFixture(t)
	ctx, crash := context.WithCancel(t.Context())
	seen := 0
	f.Extensions = append(f.Extensions, &testExtension{onMessage: func(_ *Station, m core.Message) (core.Message, error) {
		seen++
		crash()
		return m, nil
	}})
	sent := f.hear(ctx, warning) + f.hear(t.Context(), warning) + f.hear(t.Context(), warning)
	testkit.Equal(t, sent, "EA01[]")
	testkit.Equal(t, seen, 2)
}

func TestRetriesFailuresAndReports(t *testing.T) {
	f := newFixture(t)
	f.Queue = QueueConfig{FirstRetry: time.Millisecond, Expiry: 5 * time.Second}
	s := f.start()
	_, err := s.Send(Outgoing{To: []core.Address{"other:hangs", "test:never", "test:busy", "test:third"}, Subject: "S", Text: "BODY"})
	testkit.Must(t, err)
	testkit.Equal(t, f.bridge.delivered.Wait(t.Context())[0].To, "test:third")
	testkit.Eventually(t, "two reports", func() bool { return len(f.messages(store.Query{Kind: core.KindReport})) == 2 })
	reports := f.messages(store.Query{Kind: core.KindReport})
	testkit.Contains(t, reports[0].Text, "test:never", "no such user", "BODY")
	testkit.Contains(t, reports[1].Text, "test:busy", "expired after", "attempts", "try later")
}

func TestSendRefusesWhatCouldNeverGo(t *testing.T) {
	s := newFixture(t).start()
	for want, out := range map[string]Outgoing{
		"no address":                   {},
		"mailbox, navtex, other, test": {To: []core.Address{"test:ok", "fax:1"}},
		"too long":                     {To: []core.Address{"test:ok"}, Text: strings.Repeat("X", queue.MaxTextBytes+1)},
	} {
		_, err := s.Send(out)
		testkit.Contains(t, fmt.Sprint(err), want)
	}
}

type router struct{ testExtension }

func (*router) OnRoute(_ context.Context, _ core.Message, to []core.Address) ([]core.Address, error) {
	return append(to[1:], "nowhere:1", "test:added"), nil
}

func TestRoutesComeFirstAndHooksHaveTheLastWord(t *testing.T) {
	f := newFixture(t)
	f.Routes = []Route{{To: []core.Address{"test:removed", "test:kept"}}, {To: []core.Address{"test:kept"}, Priority: core.Urgent}}
	f.Extensions = []Extension{&router{testExtension{onMessage: func(_ *Station, m core.Message) (core.Message, error) {
		if m.Subject == "GA01" {
			m.Mark(core.Dropped)
		}
		return m, nil
	}}}}
	f.hear(t.Context(), "ZCZC GA01\nUNWANTED\nNNNN\n"+warning)
	sent, err := f.records().DeliveriesIn(core.Delivered)
	testkit.Must(t, err)
	if len(sent) != 2 || sent[0].To != "test:kept" || sent[0].Priority != core.Urgent || sent[1].To != "test:added" || sent[1].Subject != "EA01" {
		t.Errorf("sent %+v", sent)
	}
}

func TestMailboxesHoldUntilCollectedOrExpired(t *testing.T) {
	f := newFixture(t)
	f.Queue = QueueConfig{FirstRetry: time.Millisecond, Expiry: 2 * time.Second}
	s := f.start()
	sent, err := s.Send(Outgoing{To: []core.Address{"mailbox:w1aw", "mailbox:G3PLX"}, Text: "HI"})
	testkit.Must(t, errors.Join(err, s.Collect(sent[0].ID)))
	testkit.Eventually(t, "a report", func() bool { return len(f.messages(store.Query{Kind: core.KindReport})) == 1 })
	testkit.Contains(t, f.messages(store.Query{})[0].Text, "mailbox:G3PLX", "not collected")
}

func TestCancellingStopsADeliveryThatIsUnderWay(t *testing.T) {
	f := newFixture(t)
	s := f.start()
	hung, err := s.Send(Outgoing{To: []core.Address{"test:hangs", "test:ok"}, Text: "A"})
	testkit.Must(t, err)
	time.Sleep(time.Second / 4)
	testkit.Must(t, s.store.Cancel(hung[0].ID))
	testkit.Eventually(t, "the next delivery", func() bool { return f.bridge.delivered.Len() == 1 })
}
