package radio

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/channel"
)

var sweptLinks = flag.Int("links", 60, "how many links TestNoTwoTroublesGiveWrongText tries")

// levelAt returns an amplitude so many decibels above the far end's, as the path gives that out.
func (r *rig) levelAt(decibels float64) float64 {
	steady := channel.Options{Rate: linkRate, Level: r.path.Level, SNR: r.path.SNR}
	with, without := []float32{float32(r.path.Level)}, []float32{0}
	channel.New(steady).Process(with)
	channel.New(steady).Process(without)
	return float64(with[0]-without[0]) * math.Pow(10, decibels/20)
}

// atBothEnds adds to what a rig does to each station before the link.
func (r *rig) atBothEnds(prepare func(*end)) {
	before := r.prepare
	r.prepare = func(master, slave *end) {
		if before != nil {
			before(master, slave)
		}
		prepare(master)
		prepare(slave)
	}
}

func (r *rig) atEachStep(act func(now float64, master, slave *end)) {
	before := r.each
	r.each = func(now float64, master, slave *end) {
		if before != nil {
			before(now, master, slave)
		}
		act(now, master, slave)
	}
}

func (r *rig) addCrashes(inSecond, decibels, seconds float64, random *rand.Rand) {
	level := r.levelAt(decibels)
	r.atBothEnds(func(e *end) {
		left := 0
		e.afterPath = append(e.afterPath, func(in []float32, _ int) {
			for i := range in {
				if random.Float64() < inSecond/linkRate {
					left = int(seconds * linkRate)
				}
				if left > 0 {
					in[i] += float32(level * random.NormFloat64())
					left--
				}
			}
		})
	})
}

// addOtherLink puts both stations of one on the channel, from a time on.
func (r *rig) addOtherLink(decibels, from float64) {
	r.atBothEnds(func(e *end) {
		other := modem.NewTransmitter(linkRate, r.levelAt(decibels))
		keys, _ := code.ITA2.Keys(strings.Repeat("OTHERLINK", 200))
		for cycle := range len(keys) / 3 {
			at, block := from+float64(cycle)*arq.CycleTime, keys[3*cycle:]
			other.Send(modem.Burst{At: at, Elements: code.Keying(block[0].Signal, block[1].Signal, block[2].Signal), Tones: usualTones})
			other.Send(modem.Burst{At: at + 0.25, Elements: code.Keying([]code.Signal{code.CS1, code.CS2}[cycle%2]), Tones: usualTones})
		}
		e.afterPath = append(e.afterPath, func(in []float32, _ int) {
			added := make([]float32, len(in))
			other.Fill(added)
			for i := range in {
				in[i] += added[i]
			}
		})
	})
}

// clipStarts takes the first milliseconds off each burst, as a slow relay does.
func (r *rig) clipStarts(milliseconds int) {
	const silence = linkRate / 100
	r.atBothEnds(func(e *end) {
		quietFor, soundFor := silence, 0
		e.beforePath = append(e.beforePath, func(in []float32, _ int) {
			for i, sample := range in {
				quietFor++
				if sample != 0 && quietFor > silence {
					soundFor = 0
				}
				if sample != 0 {
					quietFor = 0
				}
				soundFor++
				if float64(soundFor) < (modem.RampTime+float64(milliseconds)/1000)*linkRate {
					in[i] = 0
				}
			}
		})
	})
}

func (r *rig) addCarrier(hz, decibels float64) {
	level := r.levelAt(decibels)
	r.atBothEnds(func(e *end) {
		e.afterPath = append(e.afterPath, func(in []float32, first int) {
			for i := range in {
				in[i] += float32(level * math.Sin(2*math.Pi*hz*float64(first+i)/linkRate))
			}
		})
	})
}

// muteWhileSending silences the receiver, as a real rig does. It must be added after what it silences.
func (r *rig) muteWhileSending(latency float64) {
	r.atBothEnds(func(e *end) {
		e.afterPath = append(e.afterPath, func(in []float32, first int) {
			for i := range in {
				if sent := first + i - int(latency*linkRate); sent >= 0 && e.sent[sent] != 0 {
					in[i] = 0
				}
			}
		})
	})
}

func (r *rig) addBlackout(from, to float64) {
	r.atEachStep(func(now float64, master, slave *end) {
		master.path.Blackout = now > from && now < to
		slave.path.Blackout = master.path.Blackout
	})
}

func (r *rig) dropSamples(milliseconds int, every float64, random *rand.Rand) {
	next := every
	r.atEachStep(func(now float64, master, slave *end) {
		if now > next {
			[]*end{master, slave}[random.IntN(2)].toLose = milliseconds * linkRate / 1000
			next += every + random.Float64()
		}
	})
}

type dice struct{ *rand.Rand }

func (d dice) between(least, most float64) float64 { return least + (most-least)*d.Float64() }

var troubles = []struct {
	name  string
	cause func(*rig, dice)
}{
	{"crashes", func(r *rig, d dice) {
		r.addCrashes(d.between(0.5, 2), d.between(10, 25), d.between(0.003, 0.02), d.Rand)
	}},
	{"another link", func(r *rig, d dice) { r.addOtherLink(d.between(-18, -10), d.between(5, 10)) }},
	{"clipped starts", func(r *rig, d dice) { r.clipStarts(2 + d.IntN(5)) }},
	{"a carrier", func(r *rig, d dice) { r.addCarrier(d.between(1400, 2000), d.between(-18, 12)) }},
	{"a blackout", func(r *rig, d dice) { r.addBlackout(10, d.between(11, 28)) }},
	{"dropped samples", func(r *rig, d dice) { r.dropSamples(5*(1+d.IntN(4)), d.between(5, 12), d.Rand) }},
	{"a wide shift", func(r *rig, _ dice) { r.master.Tones.Shift = 200 }},
	{"lead-in tones", func(r *rig, d dice) { r.master.Lead, r.slave.Lead = d.between(0.01, 0.03), d.between(0.01, 0.03) }},
	{"mistuning", func(r *rig, d dice) { r.path.Offset = d.between(-80, 80) }},
	{"fading", func(r *rig, d dice) {
		r.path.Fading, _ = channel.ParseFading([]string{"good", "moderate", "poor"}[d.IntN(3)])
	}},
}

func TestNoTwoTroublesGiveWrongText(t *testing.T) {
	t.Parallel()
	var finished atomic.Int64
	t.Run("links", func(t *testing.T) {
		for seed := range uint64(*sweptLinks) {
			r, d := newRig(), dice{rand.New(rand.NewPCG(seed, 0))}
			r.called, r.master.IgnoreBusy = []ident.ID{"PEARDBY", "NNML"}[seed%2], true
			r.path.Seed, r.path.Delay, r.path.SNR = seed, 0.01, -4+24*d.Float64()*d.Float64()
			name := fmt.Sprintf("%d at %.0f dB", seed, r.path.SNR)
			for _, i := range d.Perm(len(troubles))[:2] {
				troubles[i].cause(&r, d)
				name += ", " + troubles[i].name
			}
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				if r.carriesNoWrongText(t, testkit.Traffic(seed, 60)) {
					finished.Add(1)
				}
			})
		}
	})
	t.Logf("%d of %d links finished", finished.Load(), *sweptLinks)
	if float64(finished.Load()) < 0.9*float64(*sweptLinks) {
		t.Error("too few links finished")
	}
}

// carriesNoWrongText reports whether the link also finished.
func (r rig) carriesNoWrongText(t *testing.T, text string) bool {
	t.Helper()
	master, slave := r.exchange(text)
	for _, got := range []string{master.text.String(), slave.text.String()} {
		if !strings.HasPrefix(text, got) {
			t.Errorf("sent\n%q, and got\n%q", text, got)
		}
	}
	finished := master.outcome == arq.HungUp && master.text.String() == text && slave.text.String() == text
	if !finished {
		t.Log("it ended as", master.outcome)
	}
	return finished
}

func TestAnotherLinkIsNotTakenForOursInAFade(t *testing.T) {
	t.Parallel()
	// The first is in step with ours, so only its level tells it apart.
	for _, offset := range []float64{0.002, 0.03, 0.13, 0.24, 0.35} {
		r := newRig()
		r.path.SNR, r.master.IgnoreBusy = 25, true
		r.addOtherLink(-12, 20*arq.CycleTime+0.015+offset)
		r.addBlackout(8, 14)
		r.mustCarry(t, testkit.Traffic(1, 100))
	}
}

func TestAnotherLinkAsStrongAsOursIsNotFollowed(t *testing.T) {
	t.Parallel()
	for _, offset := range []float64{0.05, 0.1, 0.16, 0.3, 0.38} {
		r := newRig()
		r.path.SNR, r.master.IgnoreBusy = 15, true
		r.addOtherLink(1, 20*arq.CycleTime+offset)
		r.carriesNoWrongText(t, testkit.Traffic(1, 60))
	}
}

func TestABroadcastOverALinkGivesNoWrongText(t *testing.T) {
	t.Parallel()
	for seed := range uint64(*sweptLinks / 4) {
		r, d := newRig(), dice{rand.New(rand.NewPCG(seed, 1))}
		r.path.Seed, r.master.Lead, r.slave.Lead = seed, 0.02*float64(seed%2), 0.02*float64(seed%2)
		broadcast, gain := broadcastAudio(linkRate, usualTones, testkit.Traffic(seed, 100))[6*linkRate:12*linkRate], 2*r.levelAt(d.between(3, 25))
		start := int(d.between(6, 20) * linkRate)
		r.atBothEnds(func(e *end) {
			e.afterPath = append(e.afterPath, func(in []float32, first int) {
				for i := max(start-first, 0); i < len(in) && first+i-start < len(broadcast); i++ {
					in[i] += float32(gain) * broadcast[first+i-start]
				}
			})
		})
		if !r.carriesNoWrongText(t, testkit.Traffic(seed, 60)) {
			t.Errorf("link %d did not finish", seed)
		}
	}
}

func TestACarrierOnAToneCostsNoTextAndLittleSpeed(t *testing.T) {
	t.Parallel()
	const signals = 150
	for seed := range uint64(*sweptLinks / 6) {
		r, d := newRig(), dice{rand.New(rand.NewPCG(seed, 2))}
		r.path.Seed, r.path.SNR, r.master.IgnoreBusy = seed, d.between(0, 20), true
		r.addCarrier(usualTones.Centre+usualTones.Shift*(float64(seed%2)-0.5)+d.between(-5, 5), d.between(-4, 15))
		r.path.Delay = 0.02
		r.muteWhileSending(0.03) // which neither station knows of
		master, _ := r.mustCarry(t, strings.Repeat("RY", signals/2))
		if speed := 2 * signals / master.Now(); speed < 4 {
			t.Errorf("link %d: %.1f signals a second", seed, speed)
		}
	}
}

// Each slip turns a carrier's phase, and what is left of it can stand in for an element.
func TestCarriersAndDroppedSamplesGiveNoWrongText(t *testing.T) {
	t.Parallel()
	for seed := range uint64(*sweptLinks / 3) {
		r, d := newRig(), dice{rand.New(rand.NewPCG(seed, 3))}
		r.path.Seed, r.path.SNR, r.master.IgnoreBusy = seed, d.between(0, 20), true
		r.addCarrier(usualTones.Centre+usualTones.Shift/2+d.between(-20, 20), d.between(-6, 7))
		if seed%2 == 1 {
			r.addCarrier(d.between(1400, 2000), d.between(0, 10))
		}
		r.dropSamples(10, 5, d.Rand)
		r.carriesNoWrongText(t, testkit.Traffic(seed, 100))
	}
}

func TestAHoleNearTheEdgeOfABlockGivesNoWrongText(t *testing.T) {
	t.Parallel()
	const interval = 8 // cycles
	places := []float64{0.01, 0.02, 0.025, 0.18, 0.19}
	for seed := range uint64(3) {
		r := newRig()
		r.path.SNR = 20
		hole, next := 0, 10.0
		// The sender's card runs dry, each time at another point of its block.
		r.atEachStep(func(now float64, master, _ *end) {
			from, _, sending := master.transmitter.Pending()
			if now > next && sending && now >= from+places[hole%len(places)] {
				master.toLose = elementMillis * linkRate / 1000
				hole, next = hole+1, master.SoundEnds()+interval*arq.CycleTime
			}
		})
		r.carriesNoWrongText(t, testkit.Traffic(seed, 600))
	}
}

func TestLoudBlipsOnAToneGiveNoWrongText(t *testing.T) {
	t.Parallel()
	for seed := range uint64(*sweptLinks / 3) {
		r, d := newRig(), dice{rand.New(rand.NewPCG(seed, 4))}
		r.path.Seed, r.path.SNR, r.master.IgnoreBusy = seed, d.between(5, 20), true
		level, hz := r.levelAt(d.between(7, 10)), usualTones.Centre+usualTones.Shift/2+d.between(-15, 15)
		length, period := int(d.between(0.02, 0.05)*linkRate), int(d.between(0.5, 0.8)*linkRate)
		r.atBothEnds(func(e *end) {
			e.afterPath = append(e.afterPath, func(in []float32, first int) {
				for i := range in {
					if (first+i)%period < length {
						in[i] += float32(level * math.Sin(2*math.Pi*hz*float64(first+i)/linkRate))
					}
				}
			})
		})
		r.carriesNoWrongText(t, testkit.Traffic(seed, 150))
	}
}

func TestAnEchoFromRoundTheWorldIsNotTakenForLatency(t *testing.T) {
	t.Parallel()
	const lag = 138 * linkRate / 1000
	r := newRig()
	r.path.SNR = 20
	gain := float32(r.levelAt(-12) / modem.DefaultLevel)
	r.atBothEnds(func(e *end) {
		e.afterPath = append(e.afterPath, func(in []float32, first int) {
			for i := max(lag-first, 0); i < len(in); i++ {
				in[i] += gain * e.sent[first+i-lag]
			}
		})
	})
	master, slave := r.mustCarry(t, testkit.Traffic(1, 60))
	for _, e := range []*end{master, slave} {
		_, measured := e.Latency()
		testkit.Equal(t, measured, false)
	}
}

func TestAWeakCallerIsAnsweredAfterAStrongOne(t *testing.T) {
	t.Parallel()
	r := newRig()
	r.path.SNR = 30
	_, slave := r.mustCarry(t, "LOUD")
	// The channel keeps its output at one level, so the second path is turned down to the first's noise.
	first := r.levelAt(-r.path.SNR)
	r.path.SNR = 5
	gain := float32(first / r.levelAt(-r.path.SNR))
	r.prepare = func(_, next *end) {
		next.Transceiver = slave.Transceiver
		next.afterPath = append(next.afterPath, func(in []float32, _ int) {
			for i := range in {
				in[i] *= gain
			}
		})
	}
	r.mustCarry(t, "QUIET")
}

func TestABurstIsNotBelievedWhenTheCardHasLostSamples(t *testing.T) {
	r := newRig()
	r.each = func(now float64, _, slave *end) {
		if now > 8 && now < 8+arq.CycleTime {
			slave.Disturbed()
		}
	}
	_, slave := r.mustCarry(t, testkit.Traffic(1, 100))
	testkit.Equal(t, slave.repeats > 0, true)
}

func TestOtherMakersHabitsCostLittleSpeed(t *testing.T) {
	t.Parallel()
	const signals = 300
	for name, habit := range map[string]func(*rig){
		"a shift of 200 Hz at -4 dB": func(r *rig) { r.master.Tones.Shift, r.path.SNR = 200, -4 },
		"5 ms clipped":               func(r *rig) { r.clipStarts(5) },
		"an element clipped":         func(r *rig) { r.clipStarts(9) },
	} {
		r := newRig()
		habit(&r)
		master, _ := r.mustCarry(t, strings.Repeat("RY", signals/2))
		if speed := 2 * signals / master.Now(); speed < 5 || slices.Contains(master.story, arq.Rephasing) {
			t.Errorf("%s: %.1f signals a second", name, speed)
		}
	}
}
