package arq

import (
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// A spell is a run of cycles in which each direction loses signals at its own rate.
type spell struct {
	cycles            int
	toSlave, toMaster float64
}

var spells = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) spell {
	loss := rapid.SampledFrom([]float64{0, 0, 0.1, 0.4, 0.8, 1, 1})
	return spell{rapid.IntRange(1, 45).Draw(t, "cycles"), loss.Draw(t, "toSlave"), loss.Draw(t, "toMaster")}
}), 0, 12)

// Text leans on the letters of the called ID, to meet blocks that look like a call.
var turns = rapid.SliceOfN(rapid.StringMatching(`(DBY|[A-Z]|[0-9 ?\n]|\+1){0,25}`), 1, 3)

type party struct {
	player
	wrote string
	acked int
}

func (p *party) say(turns []string) {
	for _, text := range turns {
		p.Write(text)
		p.HandOver()
		p.wrote += text
	}
}

func mutilate(signals []code.Signal, loss float64, random *rand.Rand) []code.Signal {
	heard := make([]code.Signal, len(signals))
	for i, signal := range signals {
		if random.Float64() >= loss {
			heard[i] = signal
		}
	}
	return heard
}

func TestAnyPatternOfLossDeliversAPrefixAndEndsInStandby(t *testing.T) {
	finished, rephased := 0, 0
	testkit.Check(t, func(t *rapid.T) {
		called := rapid.SampledFrom([]ident.ID{"PEARDBY", "PEARDBY", "XQKM", "KNAW", "KLAW"}).Draw(t, "called")
		first, said, replied := rapid.Bool().Draw(t, "first"), turns.Draw(t, "master"), turns.Draw(t, "slave")
		weather, seed := spells.Draw(t, "spells"), rapid.Uint64().Draw(t, "seed")
		for round := range uint64(20) {
			master := &party{player: player{Engine: New(Options{IDs: []ident.ID{"VVOTVTM"}, IdleCycles: 300})}}
			slave := &party{player: player{Engine: New(Options{IDs: []ident.ID{called}, IdleCycles: 300, SendFirst: first})}}
			_ = master.Call(called)
			master.say(said)
			master.End()
			converse(t, master, slave, replied, weather, rand.New(rand.NewPCG(seed, round)))
			for _, pair := range [][2]*party{{master, slave}, {slave, master}} {
				from, to := pair[0], pair[1]
				if got := to.text; !strings.HasPrefix(from.wrote, got) || from.acked > len(got) {
					t.Fatalf("round %d: wrote %q, had %d acknowledged, delivered %q", round, from.wrote, from.acked, got)
				}
			}
			if story := strings.Join(master.events, " "); strings.HasSuffix(story, " hung-up") {
				if finished++; slave.text != master.wrote {
					t.Fatalf("round %d: hung up with %q of %q delivered", round, slave.text, master.wrote)
				}
				rephased += strings.Count(story, "rephased")
			}
		}
	})
	if finished < 500 || rephased < 50 {
		t.Errorf("only %d links finished, with %d rephasings: the test is too harsh to show much", finished, rephased)
	}
}

func converse(t *rapid.T, master, slave *party, replies []string, weather []spell, random *rand.Rand) {
	var now spell
	for cycle, answered := 0, false; !master.Standby() || !slave.Standby(); cycle++ {
		if now.cycles--; now.cycles <= 0 {
			if now = (spell{}); len(weather) > 0 {
				now, weather = weather[0], weather[1:]
			}
		}
		heard := mutilate(master.Step(master.hearing), now.toSlave, random)
		heard = append(make([]code.Signal, 3-len(heard)), heard...)[3-slave.Expects():]
		// A second link is another story: with four signals, nothing tells it from a rephasing.
		if answered && slave.Standby() {
			heard = nil
		}
		master.hearing = mutilate(slave.Step(heard), now.toMaster, random)
		if !answered && slave.link.connected {
			answered = true
			slave.say(replies)
			slave.HandBackAfter(1)
		}
		for _, p := range []*party{master, slave} {
			p.collect()
			p.acked = p.counts.Acknowledged
			if random.IntN(150) == 0 {
				p.BreakIn()
			}
		}
		if cycle > 3000 {
			t.Fatalf("still going: master %v, slave %v", master.events, slave.events)
		}
	}
}

func overhear(cycles string) string {
	monitor := NewMonitor(code.ITA2, '*')
	var page strings.Builder
	for cycle := range strings.SplitSeq(cycles, ",") {
		signals := parseSignals(cycle)
		for _, e := range monitor.Take(Overheard{Control: signals[0], Block: [3]code.Signal(signals[1:])}) {
			page.WriteString(map[core.EventKind]string{core.Character: string(e.Rune), core.End: "<end>", core.Call: "<" + string(e.From+" calls "+e.To) + ">"}[e.Kind])
		}
	}
	return page.String()
}

func TestMonitor(t *testing.T) {
	for cycles, want := range map[string]string{
		"CS1 A B C, CS1 A B C, * RQ RQ RQ, CS2 D E F":                                              "ABCDEF",
		"CS1 A B C, CS2 A B C, CS1 A B C":                                                          "ABCABCABC",
		"* A B C, * A B C, * D E F":                                                                "ABCDEF",
		"CS1 A B C, CS2 D * F, CS2 D E F":                                                          "ABCDEF",
		"CS1 A B C, CS2 D * F, CS1 G H I":                                                          "ABCD*FGHI",
		"CS1 A B C, CS2 * * *, CS1 A B C":                                                          "ABC***ABC",
		"CS1 A β β, CS2 β β β, CS1 * * *, CS2 β β β":                                               "A",
		"CS1 FIGS + ?, CS3 β α β, * RQ RQ RQ, CS1 FIGS + ?":                                        "+?\n+?",
		"* X RQ Q, * K M RQ, CS1 X RQ Q, CS1 A B C, CS2 α α α":                                     "< calls XQKM>ABC<end>",
		"* P RQ E, * RQ A R, * D B Y, CS4 V α V, Z α O T, E V T M, * V T M, R RQ RQ RQ, CS1 A B C": "< calls PEARDBY><VVOTVTM calls PEARDBY>ABC",
	} {
		testkit.Equal(t, overhear(cycles), want)
	}
}
