package radio

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestFaintLinks(t *testing.T) {
	text := strings.Repeat("THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG ", 7)
	for i, c := range []struct {
		snr, leastSpeed float64
		called          ident.ID
	}{{-7, 4, "PEARDBY"}, {-7, 4, "NNML"}, {-10, 1.5, "PEARDBY"}, {-10, 1.5, "NNML"}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			r := newRig()
			r.path.SNR, r.called, r.path.Offset, r.master.Tones.Reversed = c.snr, c.called, float64(40*i-60), i%3 == 0
			r.master.Lead, r.slave.Lead, r.ppm = 0.02*float64(i%2), 0.02*float64(i%2), 100*float64(i/3)
			if master, _ := r.mustCarry(t, text); float64(2*len(text))/master.Now() < c.leastSpeed {
				t.Errorf("it took %.0f s", master.Now())
			}
		})
	}
}

func TestALinkThatSinksIntoTheNoiseGoesOn(t *testing.T) {
	r := newRig()
	r.each = func(now float64, master, slave *end) {
		if sunk := -9.0; now > 15 && r.path.SNR != sunk {
			r.path.SNR = sunk
			master.path, slave.path = r.newEnd(r.master, 1).path, r.newEnd(r.slave, 2).path
		}
	}
	r.path.SNR = -2
	r.mustCarry(t, testkit.Traffic(1, 200))
}

// M and X differ in two elements, the least that two signals can.
func TestAFaintCallForANeighbourIsNotAnswered(t *testing.T) {
	for seed := range uint64(3) {
		r := newRig()
		r.path.SNR, r.path.Seed, r.called = -10, seed, "NNXL"
		master, slave := r.exchange("TEXT")
		testkit.Equal(t, master.outcome, arq.NoAnswer)
		testkit.Equal(t, slave.SoundEnds() < 0, true)
	}
}

func TestStrictJudgesEachBurstAlone(t *testing.T) {
	r := newRig()
	r.path.SNR, r.slave.Strict = -10, true
	master, _ := r.exchange("TEXT")
	testkit.Equal(t, master.outcome, arq.NoAnswer)
}
