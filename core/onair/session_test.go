//go:build unix

package onair

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/modem/audio"
	"github.com/sitorgate/sitorgate/modem/ptt"
)

// A slowCard plays each sample 200 ms after it is handed over, and notes whether
// the transmitter was keyed at that moment.
type slowCard struct {
	t              *testing.T
	hidraw         string
	played, missed int
}

const slowCardLatency = 20 // buffers of 10 ms

func (*slowCard) Rate() int                   { return 8000 }
func (*slowCard) Close() error                { return nil }
func (*slowCard) Glitches() int64             { return 0 }
func (*slowCard) Latency() (float64, float64) { return 0.01, slowCardLatency * 0.01 }

func (c *slowCard) Run(ctx context.Context, process func(in, out []float32)) error {
	for sounding := make([]bool, slowCardLatency); ctx.Err() == nil; time.Sleep(5 * time.Millisecond) {
		out := make([]float32, 80)
		process(make([]float32, 80), out)
		if sounding = append(sounding[1:], slices.Max(out) > 0); sounding[0] {
			if c.played++; !strings.HasSuffix(testkit.Read(c.t, c.hidraw), "\x04\x04\x00") {
				c.missed++
			}
		}
	}
	return nil
}

func slowRadio(t *testing.T, log *testkit.Buffer) (*Radio, *slowCard) {
	card := &slowCard{t: t, hidraw: testkit.Write(t, t.TempDir(), "hidraw", "")}
	config := Config{Audio: audio.Spec{Kind: audio.Card}, PTT: ptt.Spec{Kind: ptt.CM108, Target: card.hidraw, Pin: 3}, BusyWait: time.Minute}
	keyer, err := ptt.Open(config.PTT, ptt.Options{})
	testkit.Must(t, err)
	r := &Radio{config: config, log: log.Logger(), port: card, keyer: keyer, transmits: true}
	r.comeUp()
	return r, card
}

func TestTheTransmitterIsKeyedUntilTheLastSampleIsOut(t *testing.T) {
	var log testkit.Buffer
	r, card := slowRadio(t, &log)
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- r.Run(ctx, Handlers{}) }()
	testkit.Must(t, r.Transmit(ctx, make([]bool, 50)))
	stop()
	testkit.Must(t, errors.Join(<-done, r.Close()))
	if card.played < 50 || card.missed > 0 {
		t.Errorf("%d of %d buffers were played unkeyed", card.missed, card.played)
	}
	log.Await(t, "latency of 210 ms leaves only 0 of ARQ's 170 ms")
}

func TestThePTTIsHeldForTheOutputsShareOfTheLatency(t *testing.T) {
	r, _ := slowRadio(t, new(testkit.Buffer))
	defer r.Close()
	// The driver reports 10 ms in and 200 ms out, so 80 ms is unreported.
	r.config.Transceiver.Latency, r.config.Transceiver.IgnoreBusy = 0.29, true
	s := &session{Radio: r}
	s.prepareToSend()
	held := func() int { return int(1000*s.hold() + 0.5) }
	testkit.Equal(t, held(), 280)
	testkit.Must(t, s.transceiver.Call("XQKM"))
	testkit.Equal(t, held(), 240)
	r.config.OutputLatency = 210 * time.Millisecond
	testkit.Equal(t, held(), 210)
}

func TestABroadcastIsNotSentIfRigctldHangsOrDies(t *testing.T) {
	for _, fault := range []syscall.Signal{syscall.SIGSTOP, syscall.SIGKILL} {
		rig := testkit.StartRig(t, testkit.FreeAddress(t))
		r, _ := slowRadio(t, new(testkit.Buffer))
		testkit.Must(t, r.Close())
		var err error
		r.keyer, err = ptt.Open(ptt.Spec{Kind: ptt.Rigctld, Target: rig.Address}, ptt.Options{})
		testkit.Must(t, err)
		ctx, stop := context.WithCancel(t.Context())
		done := make(chan error)
		go func() { done <- r.Run(ctx, Handlers{}) }()
		if fault == syscall.SIGSTOP {
			rig.Signal(fault)
		} else {
			go func() {
				rig.AwaitKeyed(true)
				rig.Signal(fault)
			}()
		}
		testkit.Contains(t, fmt.Sprint(r.Transmit(ctx, make([]bool, 300))), "PTT rigctld")
		rig.Kill()
		stop()
		testkit.Must(t, <-done)
		testkit.Contains(t, fmt.Sprint(r.Close()), "may still be keyed")
	}
}

func TestWhatCouldNeverBeSentIsRefusedAtOnce(t *testing.T) {
	r, _ := slowRadio(t, new(testkit.Buffer))
	defer r.Close()
	if err := r.Transmit(t.Context(), make([]bool, 12*60*100)); !core.IsPermanent(err) {
		t.Errorf("twelve minutes keyed: %v", err)
	}
	r.config.PTT = ptt.Spec{}
	if err := r.Call(t.Context(), "XQKM").Status().Err(); !core.IsPermanent(err) {
		t.Errorf("a call with no PTT: %v", err)
	}
}
