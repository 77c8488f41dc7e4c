package radio

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/internal/editdistance"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/sounds"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/channel"
)

const (
	linkRate  = 8000
	linkChunk = 40 // samples, which are the least delay of the simulated path
)

type end struct {
	*Transceiver
	path     *channel.Channel // towards it
	echo     *channel.Channel
	arriving []float32
	sent     []float32
	text     strings.Builder
	outcome  arq.Outcome
	story    []arq.EventKind
	repeats  int
	// toLose is the samples that its card is about to lose, both ways.
	toLose int
	// beforePath and afterPath spoil what it hears, which starts at a sample.
	beforePath, afterPath []func(in []float32, first int)
}

// A rig is two stations and the paths between them.
type rig struct {
	master, slave TransceiverOptions
	path          channel.Options
	called        ident.ID
	ppm           float64 // by which the slave's sound card runs fast
	echo          float64 // seconds after which each hears itself, 20 dB up
	prepare       func(master, slave *end)
	each          func(now float64, master, slave *end)
}

func newRig() rig {
	return rig{
		master: TransceiverOptions{Rate: linkRate, ARQ: arq.Options{IDs: []ident.ID{"VVOTVTM"}}},
		slave:  TransceiverOptions{Rate: linkRate, ARQ: arq.Options{IDs: []ident.ID{"NNML", "PEARDBY"}}},
		path:   channel.Options{Rate: linkRate, Level: 0.5, SNR: 6, Seed: 1},
		called: "PEARDBY",
	}
}

func (r rig) newEnd(options TransceiverOptions, seed uint64) *end {
	r.path.Seed += seed
	e := &end{Transceiver: NewTransceiver(options), path: channel.New(r.path), arriving: make([]float32, 2*linkChunk)}
	if r.echo > 0 {
		e.echo = channel.New(channel.Options{Rate: linkRate, Level: 0.5, SNR: math.Inf(1), Delay: r.echo - float64(linkChunk)/linkRate})
	}
	return e
}

// step runs count samples. The other end gets them resampled to its own clock.
func (e *end) step(count int, other *end, ratio float64) {
	in, out := slices.Clone(e.arriving[:count]), make([]float32, count)
	e.arriving = e.arriving[count:]
	for _, spoil := range e.beforePath {
		spoil(in, len(e.sent))
	}
	e.path.Process(in)
	for _, spoil := range e.afterPath {
		spoil(in, len(e.sent))
	}
	if e.echo != nil && len(e.sent) >= linkChunk {
		echo := slices.Clone(e.sent[len(e.sent)-linkChunk:])
		e.echo.Process(echo)
		for i := range echo {
			in[i] += 10 * echo[i]
		}
	}
	lost := min(e.toLose, count)
	e.toLose -= lost
	e.Process(in[lost:], out[lost:])
	before := len(e.sent)
	e.sent = append(e.sent, out...)
	for n := int(float64(before) * ratio); n < int(float64(len(e.sent))*ratio); n++ {
		other.arriving = append(other.arriving, interpolate(e.sent, float64(n)/ratio-8))
	}
	for _, event := range e.Link().Events() {
		if event.Kind == arq.Received {
			e.text.WriteRune(event.Rune)
		} else if event.Kind != arq.Cycle {
			e.story, e.outcome, e.repeats = append(e.story, event.Kind), event.Outcome, event.Counts.Repeats
		}
	}
}

func interpolate(samples []float32, at float64) (value float32) {
	if at == math.Floor(at) && at >= 0 {
		return samples[int(at)]
	}
	for i := max(0, int(at)-5); i <= int(at)+6; i++ {
		x := math.Pi * (float64(i) - at)
		value += samples[i] * float32(math.Sin(x)/x*(0.5+0.5*math.Cos(x/6)))
	}
	return value
}

// exchange sends text both ways and hangs up.
func (r rig) exchange(text string) (master, slave *end) {
	master, slave = r.newEnd(r.master, 0), r.newEnd(r.slave, 1000)
	if r.prepare != nil {
		r.prepare(master, slave)
	}
	called, answered, ratio := false, false, 1+r.ppm*1e-6
	for (master.outcome == "" || !slave.Link().Standby()) && master.Now() < 1200 {
		if !called && master.Call(r.called) == nil {
			called = true
			master.Link().Write(text)
			master.Link().HandOver()
			master.Link().End()
		}
		if !answered && len(slave.story) > 0 {
			answered = true
			slave.Link().Write(text)
			slave.Link().HandBackAfter(1)
		}
		if r.each != nil {
			r.each(master.Now(), master, slave)
		}
		master.step(linkChunk, slave, ratio)
		slave.step(int(float64(len(master.sent))*ratio)-len(slave.sent), master, 1/ratio)
	}
	return master, slave
}

func (r rig) mustCarry(t *testing.T, text string) (master, slave *end) {
	t.Helper()
	master, slave = r.exchange(text)
	if master.outcome != arq.HungUp || master.text.String() != text || slave.text.String() != text {
		t.Fatalf("%s after %.0f s, with %d and %d characters wrong", master.outcome, master.Now(), editdistance.Between(text, master.text.String()), editdistance.Between(text, slave.text.String()))
	}
	return master, slave
}

// bursts returns when each of a noiseless transmitter's bursts starts and ends, at half amplitude.
func bursts(sent []float32) (starts, ends []float64) {
	const gap = linkRate / 100
	last := -gap
	sine := math.Sin(2 * math.Pi * 1700 / linkRate)
	for i := 1; i < len(sent)-1; i++ {
		if math.Sqrt(float64(sent[i]*sent[i]-sent[i-1]*sent[i+1]))/sine > 0.25 {
			if i-last >= gap {
				starts, ends = append(starts, float64(i)/linkRate), append(ends, 0)
			}
			last, ends[len(ends)-1] = i, float64(i)/linkRate
		}
	}
	return starts, ends
}

func TestCycleTiming(t *testing.T) { // § 1.7, § 3.2, § 3.3.2, § 3.4.1
	for _, ppm := range []float64{0, 300, -300} {
		r := newRig()
		r.ppm, r.path.SNR = ppm, 0
		master, slave := r.mustCarry(t, testkit.Traffic(1, 300))
		const ramp, path = modem.RampTime / 2, (2*linkChunk + 8.0) / linkRate
		starts, masterEnds := bursts(master.sent)
		for i, at := range masterEnds {
			length := at - starts[i] - 2*ramp
			if math.Abs(at-masterEnds[0]-0.45*float64(i)) > 0.001 || min(math.Abs(length-0.21), math.Abs(length-0.07)) > 0.001 {
				t.Fatalf("%g ppm: the master's burst %d lasts %.4f s and ends at %.4f", ppm, i, length, at)
			}
		}
		slaveStarts, _ := bursts(slave.sent)
		for i, at := range slaveStarts {
			if tE := math.Mod(at/(1+ppm*1e-6)-masterEnds[0], 0.45) + 2*ramp - path; math.Abs(tE-defaultTurnaround) > 0.001 {
				t.Fatalf("%g ppm: tE is %.2f ms in cycle %d", ppm, 1000*tE, i)
			}
		}
	}
}

func TestLinksUnderEachImpairment(t *testing.T) {
	for name, impair := range map[string]func(*rig){
		"no noise at all":    func(r *rig) { r.path.SNR = math.Inf(1) },
		"100 Hz high":        func(r *rig) { r.path.Offset = 100 },
		"100 Hz low":         func(r *rig) { r.path.Offset, r.called = -100, "NNML" },
		"the other sideband": func(r *rig) { r.master.Tones.Reversed, r.path.Offset = true, 37 },
		"lead-in tones":      func(r *rig) { r.master.Lead, r.slave.Lead = 0.04, 0.04 },
		"wide shift":         func(r *rig) { r.master.Tones.Shift = 200 },
		"the longest path":   func(r *rig) { r.path.Delay = 0.058 },
		"a late answer":      func(r *rig) { r.master.Lead, r.path.Delay = 0.04, 0.055 },
		"a prompt modem":     func(r *rig) { r.slave.Lead, r.echo, r.path.Delay = 0.04, 0.05, 0.015 },
		"a loud echo":        func(r *rig) { r.echo, r.path.Delay, r.called = 0.09, 0.045, "NNML" },
		"weak":               func(r *rig) { r.path.SNR = -3 },
		"fading":             func(r *rig) { r.path.Fading, _ = channel.ParseFading("moderate") },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig()
			impair(&r)
			master, _ := r.mustCarry(t, testkit.Traffic(2, 150))
			if latency, measured := master.Latency(); measured != (r.echo > 0) || math.Abs(latency-r.echo) > 0.002 {
				t.Errorf("latency %.3f s, measured %v", latency, measured)
			}
		})
	}
}

func TestSignalReports(t *testing.T) {
	for _, snr := range []float64{-3, 3, 9} {
		r := newRig()
		r.path.SNR = snr
		if master, slave := r.mustCarry(t, "THE QUICK BROWN FOX JUMPS"); math.Abs(master.SNR()-snr) > 2 || math.Abs(slave.SNR()-snr) > 2 {
			t.Errorf("%g dB reads as %.1f and %.1f", snr, master.SNR(), slave.SNR())
		}
	}
}

func TestLatencyIsTakenOutOfTheTurnaround(t *testing.T) {
	r := newRig()
	r.slave.Turnaround, r.slave.Latency = 0.06, 0.03
	master, slave := r.mustCarry(t, "TEXT")
	_, ends := bursts(master.sent)
	starts, _ := bursts(slave.sent)
	if wait := math.Mod(starts[0]-ends[0], 0.45) + modem.RampTime - 0.011; math.Abs(wait-0.03) > 0.001 {
		t.Errorf("the answer was sent after %.1f ms", 1000*wait)
	}
}

func TestBlackouts(t *testing.T) {
	for _, called := range []ident.ID{"PEARDBY", "NNML"} {
		r := newRig()
		r.called, r.ppm = called, 200
		r.each = func(now float64, master, slave *end) {
			master.path.Blackout = now > 12 && now < 30 || now > 75 && now < 93
			slave.path.Blackout = master.path.Blackout
		}
		master, _ := r.mustCarry(t, testkit.Traffic(3, 250))
		testkit.Equal(t, len(slices.DeleteFunc(master.story, func(k arq.EventKind) bool { return k != arq.Rephased })), 2)
	}
}

func TestDroppedSamples(t *testing.T) {
	t.Parallel()
	for i, milliseconds := range []int{4, 6, 8, 10, 10, 12, 20, 25} {
		r := newRig()
		drops := 0
		r.master.Lead, r.slave.Lead, r.path.Delay = 0.02*float64(i%2), 0.02*float64(i%2), 0.01
		r.each = func(now float64, master, slave *end) {
			// They fall at every point of the cycle in turn.
			if now > 6+7.13*float64(drops) {
				[]*end{master, slave}[drops%2].toLose = milliseconds * linkRate / 1000
				drops++
			}
		}
		if master, _ := r.mustCarry(t, testkit.Traffic(4, 200)); slices.Contains(master.story, arq.Rephasing) || drops < 8 {
			t.Errorf("%d drops of %d ms, and the master saw %v", drops, milliseconds, master.story)
		}
	}
}

func TestALeadThatVariesCostsLittle(t *testing.T) {
	r, random := newRig(), rand.New(rand.NewPCG(1, 1))
	r.each = func(_ float64, master, _ *end) { master.options.Lead = 0.02 + 0.02*random.Float64() }
	if master, _ := r.mustCarry(t, strings.Repeat("RY", 150)); master.Now() > 103 {
		t.Errorf("it took %.0f s, where 98 are needed", master.Now())
	}
}

func TestACleanLinkRunsAtFullSpeed(t *testing.T) {
	const signals = 1200
	master, _ := newRig().mustCarry(t, strings.Repeat("RY", signals/2))
	if speed := 2 * signals / master.Now(); speed < 6.5 || master.repeats > 0 {
		t.Errorf("%.2f signals a second, the call included, with %d repeats", speed, master.repeats)
	}
}

func TestNoiseAndOtherModesAreNeitherCallsNorAnswers(t *testing.T) {
	for name, samples := range map[string][]float32{
		"noise":     withNoise(make([]float32, 120*linkRate), linkRate, 0, 1),
		"RTTY":      withNoise(sounds.Teleprinter(linkRate, 120, 50, 1), linkRate, 4, 1),
		"broadcast": withNoise(broadcastAudio(linkRate, usualTones, testkit.Traffic(1, 600)), linkRate, 10, 1),
	} {
		r := newRig()
		r.master.IgnoreBusy = true
		caller, listener := NewTransceiver(r.master), NewTransceiver(r.slave)
		testkit.Must(t, caller.Call("XQKM"))
		out, busy := make([]float32, linkRate), 0
		for piece := range slices.Chunk(samples, linkRate) {
			caller.Process(piece, out)
			if listener.Process(piece, out); listener.Busy() {
				busy++
			}
		}
		if events := caller.Link().Events(); len(events) != 1 || events[0].Outcome != arq.NoAnswer || listener.SoundEnds() > 0 {
			t.Errorf("%s: the caller saw %v, and the listener last sent at %.0f s", name, events, listener.SoundEnds())
		}
		if share := float64(busy*linkRate) / float64(len(samples)); name == "noise" && share > 0.05 || name != "noise" && share < 0.97 {
			t.Errorf("%s: busy for %.0f %% of the time", name, 100*share)
		}
	}
}

func TestNothingStartsOnABusyChannel(t *testing.T) {
	master, _ := newRig().mustCarry(t, "SOMEONE ELSE IS TALKING")
	station := NewTransceiver(newRig().slave)
	for piece := range slices.Chunk(withNoise(master.sent[linkRate:8*linkRate], linkRate, 0, 1), 400) {
		if station.Call("XQKM") == nil || station.Send([]bool{true}) == nil {
			t.Fatalf("started at %.2f s", station.Now())
		}
		station.Link().Abort()
		station.Process(piece, make([]float32, len(piece)))
		station.Abort()
	}
}

func TestACarrierKeepsTheChannelBusyUnlessItIsFaint(t *testing.T) {
	carrier := make([]float32, 6*linkRate)
	for i := range carrier {
		carrier[i] = float32(0.3 * math.Sin(2*math.Pi*(usualTones.Centre+usualTones.Shift/2)*float64(i)/linkRate))
	}
	for snr, busy := range map[float64]bool{10: true, -5: true, -13: false} {
		station := NewTransceiver(newRig().slave)
		station.Process(withNoise(slices.Clone(carrier), linkRate, snr, 1), make([]float32, len(carrier)))
		testkit.Equal(t, station.Busy(), busy)
	}
}

func TestMorseIdentification(t *testing.T) {
	r := newRig()
	r.master.Morse = "DE K"
	master, _ := r.mustCarry(t, "TEXT")
	out := make([]float32, 5*linkRate)
	master.Process(make([]float32, len(out)), out)
	starts, ends := bursts(out)
	var spelt string
	for i := range starts {
		spelt += map[bool]string{true: "-", false: "."}[ends[i]-starts[i] > 0.12]
		if i+1 < len(starts) {
			spelt += map[int]string{3: " ", 7: " / "}[int(math.Round((starts[i+1]-ends[i])/0.06))]
		}
	}
	testkit.Equal(t, spelt, "-.. . / -.-")
}

func TestListeningToOthers(t *testing.T) {
	text := "AAAAAAAAAAAA THE QUICK BROWN FOX 12345\n"
	for seed := range uint64(16) {
		r := newRig()
		r.path.Seed = seed
		r.master.Tones, r.slave.Tones.Centre = modem.Tones{Centre: 1200, Reversed: seed%2 == 1}, 1200
		r.master.Lead, r.slave.Lead, r.path.SNR = 0.025, 0.025, -5 // weak enough for repeats
		master, slave := r.mustCarry(t, text)
		for i := 100; i < len(slave.sent); i++ {
			master.sent[i-100] += slave.sent[i-100] / 3
		}
		got := printedBy(NewReceiver(ReceiverOptions{Rate: linkRate, ModeA: true}), withNoise(master.sent, linkRate, 8, 1))
		testkit.Equal(t, got, text+"+?\n"+text+"+?\n")
	}
}

func TestAnOverheardBlockOutOfPlaceIsMarked(t *testing.T) {
	transmitter := modem.NewTransmitter(linkRate, 0.5)
	keys, _ := code.ITA2.Keys("THEQUICKBROWNFOXJUMPSOVERTHEDOGS")
	for cycle := range 10 {
		at, block := 1+float64(cycle)*arq.CycleTime, keys[3*cycle:]
		if cycle == 6 {
			at += 0.01
		}
		transmitter.Send(modem.Burst{At: at, Elements: code.Keying(block[0].Signal, block[1].Signal, block[2].Signal), Tones: usualTones})
	}
	samples := make([]float32, 8*linkRate)
	transmitter.Fill(samples)
	got := decoded(linkRate, withNoise(samples, linkRate, 15, 1))
	testkit.Equal(t, strings.Join(strings.Fields(got), ""), "THEQUICKBROWNFOXJU***OVERTHEDO")
}

func TestBlocksWithNoPauseBetweenThemAreNotALink(t *testing.T) {
	var elements []bool
	for range 20 {
		cycle := code.Keying(code.Letter('V'), code.Letter('K'), code.Letter('V'))
		elements = append(append(elements, cycle...), slices.Repeat([]bool{true, true, false, false}, 6)...)
	}
	samples := burstAudio(linkRate, modem.Burst{At: 1, Elements: elements, Tones: usualTones})
	// A dip after each, as where a teleprinter's tone changes in mid-element.
	for at := int(1.21 * linkRate); at+linkRate/80 < len(samples); at += 0.45 * linkRate {
		clear(samples[at : at+linkRate/80])
	}
	testkit.Equal(t, decoded(linkRate, withNoise(samples, linkRate, 10, 1)), "")
}

// BenchmarkLink reports characters a second, with the call included, and the share that arrive wrong.
func BenchmarkLink(b *testing.B) {
	for _, c := range []struct {
		fading string
		snr    float64
	}{{"none", 10}, {"none", -3}, {"none", -5}, {"none", -7}, {"none", -10}, {"moderate", 3}, {"moderate", -3}, {"poor", 3}, {"poor", -3}} {
		b.Run(fmt.Sprintf("fading=%s/snr=%g", c.fading, c.snr), func(b *testing.B) {
			var characters, wrong, seconds, completed float64
			for r := newRig(); b.Loop(); r.path.Seed++ {
				text := strings.Repeat("THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG ", 25)
				r.path.SNR = c.snr
				r.path.Fading, _ = channel.ParseFading(c.fading)
				master, slave := r.exchange(text)
				for _, got := range []string{master.text.String(), slave.text.String()} {
					characters += float64(len(got))
					wrong += float64(editdistance.Between(text[:min(len(got), len(text))], got))
				}
				seconds += master.Now()
				if master.outcome == arq.HungUp {
					completed++
				}
			}
			b.ReportMetric(100*completed/float64(b.N), "%completed")
			b.ReportMetric(characters/seconds, "char/s")
			b.ReportMetric(100*wrong/characters, "%wrong")
		})
	}
}

func TestCallsConnectOnTuneWhateverTheNoise(t *testing.T) {
	for seed := range uint64(40) {
		r := newRig()
		r.called, r.path.Seed, r.path.Offset, r.path.SNR = []ident.ID{"NNML", "PEARDBY"}[seed%2], seed, float64(seed)*5-100, float64(seed%4)*4-2
		if master, _ := r.mustCarry(t, "OK"); math.Abs(master.circuit.reader.Offset()-r.path.Offset) > 12 {
			t.Errorf("%g Hz off was taken for %.0f", r.path.Offset, master.circuit.reader.Offset())
		}
	}
}

func TestTheChannelFreeSignalLeavesRoomForCalls(t *testing.T) {
	r := newRig()
	r.slave.FreeSignal = 4
	station, out := NewTransceiver(r.slave), make([]float32, 10*linkRate)
	station.Process(make([]float32, len(out)), out)
	if starts, _ := bursts(out); len(starts) != 8 || starts[0] < 4 || math.Abs(starts[7]-starts[0]-7*0.45) > 0.001 {
		t.Errorf("bursts at %v", starts)
	}
	r.mustCarry(t, "HEARD")
}

// BenchmarkCallback reports the slowest 10 ms of audio at 48 kHz, in either station, over a call and a link. Each
// stretch counts with the least time that it took in any run, since other work on the computer only ever adds.
func BenchmarkCallback(b *testing.B) {
	const rate, period, seconds = 48000, 480, 20
	for _, snr := range []float64{-8, 10} {
		b.Run(fmt.Sprint("snr=", snr), func(b *testing.B) {
			least := slices.Repeat([]time.Duration{time.Hour}, 2*seconds*rate/period)
			for b.Loop() {
				r := newRig()
				r.master.Rate, r.slave.Rate, r.master.IgnoreBusy = rate, rate, true
				var stations [2]*Transceiver
				var paths [2]*channel.Channel
				var air [2][]float32
				for i, options := range [2]TransceiverOptions{r.master, r.slave} {
					stations[i], air[i] = NewTransceiver(options), make([]float32, period)
					paths[i] = channel.New(channel.Options{Rate: rate, Level: 0.5, SNR: snr, Seed: uint64(i)})
				}
				testkit.Must(b, stations[0].Call(r.called))
				stations[0].Link().Write(testkit.Traffic(1, 200))
				for step := range least {
					i := step % 2
					paths[i].Process(air[1-i])
					began := time.Now()
					stations[i].Process(air[1-i], air[i])
					least[step] = min(least[step], time.Since(began))
				}
			}
			b.ReportMetric(1000*slices.Max(least).Seconds(), "ms-worst")
		})
	}
}

// BenchmarkStandby reports the share of one core that waiting for calls to two IDs takes, at 48 kHz.
func BenchmarkStandby(b *testing.B) {
	const rate = 48000
	options := newRig().slave
	options.Rate = rate
	station, samples := NewTransceiver(options), withNoise(make([]float32, 20*rate), rate, 0, 1)
	out := make([]float32, len(samples))
	for b.Loop() {
		station.Process(samples, out)
	}
	b.ReportMetric(100*b.Elapsed().Seconds()/station.Now(), "%core")
}
