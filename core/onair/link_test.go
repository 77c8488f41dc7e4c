package onair

import (
	"errors"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func callingEngine(t interface{ Fatal(...any) }, alphabet code.Alphabet) *arq.Engine {
	transceiver := radio.NewTransceiver(radio.TransceiverOptions{Rate: 8000, IgnoreBusy: true, ARQ: arq.Options{Alphabet: alphabet}})
	if err := transceiver.Call("XQKM"); err != nil {
		t.Fatal(err)
	}
	return transceiver.Link()
}

func TestALongTextReachesTheEngineWholeButALittleAtATime(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		alphabet := rapid.SampledFrom([]code.Alphabet{code.ITA2, code.MTK2, code.US}).Draw(t, "alphabet")
		text := strings.Repeat(rapid.StringOf(rapid.RuneFrom([]rune("AЩЙ$½é+?\r\n ☃"))).Draw(t, "text"), 300)
		link, engine := newLink(alphabet, Status{}), callingEngine(t, alphabet)
		if _, err := link.Write(text); err != nil {
			t.Fatal(err)
		}
		for before := -1; engine.Counts().Queued != before; {
			before = engine.Counts().Queued
			if link.obey(engine); engine.Counts().Queued-before > bytesAtOnce+pieceBytes {
				t.Fatalf("one call took %d characters", engine.Counts().Queued-before)
			}
		}
		if got, want := engine.Counts().Queued, link.Status().Queued; got != want {
			t.Fatalf("the engine has %d characters of %d", got, want)
		}
	})
}

func TestTheAudioGoesOnWhileAWriterFolds(t *testing.T) {
	link := newLink(code.ITA2, Status{})
	link.writing.Lock()
	defer link.writing.Unlock()
	link.obey(callingEngine(t, code.ITA2))
	link.update(arq.Counts{Received: 1}, 0)
	link.take(arq.Event{Kind: arq.Connected})
	testkit.Equal(t, link.Status().Connected, true)
}

func TestALinkThatNobodyReadsHangsUpAndDropsNoText(t *testing.T) {
	link, received := newLink(code.ITA2, Status{}), 0
	for ; !link.cancelled.Load(); received++ {
		link.take(arq.Event{Kind: arq.Cycle})
		link.take(arq.Event{Kind: arq.Received, Rune: 'A'})
	}
	link.take(arq.Event{Kind: arq.Ended, Outcome: arq.HungUp})
	for _, event := range link.Events(t.Context()) {
		if event.Kind == arq.Received {
			received--
		}
	}
	testkit.Equal(t, received, 0)
	testkit.Equal(t, errors.Is(link.Status().Err(), errUnread), true)
}

// BenchmarkObey is the longest that a link's text keeps the audio's goroutine.
func BenchmarkObey(b *testing.B) {
	text := strings.Repeat("RY", bytesAtOnce)
	for b.Loop() {
		b.StopTimer()
		link, engine := newLink(code.ITA2, Status{}), callingEngine(b, code.ITA2)
		_, err := link.Write(text)
		testkit.Must(b, err)
		b.StartTimer()
		link.obey(engine)
	}
}
