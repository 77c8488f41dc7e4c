package fec

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/modem"
)

const garbage code.Signal = 0b0000001

func keys(text string) []code.Key {
	typed, _ := code.ITA2.Keys(text)
	return typed
}

func transmission(to ident.ID, text string) []code.Signal {
	sender := NewSender(to, MinPhasing)
	sender.Write(keys(text))
	return sender.Close()
}

// names lists every other signal, from first. "~" marks an inverted one.
func names(air []code.Signal, first int) string {
	var words []string
	for i := first; i < len(air); i += 2 {
		if air[i].Valid() {
			words = append(words, air[i].String())
		} else {
			words = append(words, "~"+air[i].Inverted().String())
		}
	}
	return strings.Join(words, " ") + " "
}

// handMade interleaves DX signals with their RX copies after some phasing, without a Sender.
func handMade(phasing int, dx ...code.Signal) (air []code.Signal) {
	all := slices.Concat(slices.Repeat([]code.Signal{code.RQ}, phasing), dx, slices.Repeat([]code.Signal{code.Alpha}, 15))
	copies := slices.Concat(slices.Repeat([]code.Signal{code.Alpha}, phasing+2), all[phasing:])
	for i := range all {
		air = append(air, all[i], copies[i])
	}
	return air
}

// withPhasingCopies makes each RQ among handMade's DX signals a phasing pair, with α in the RX position.
func withPhasingCopies(air []code.Signal) []code.Signal {
	for i := 1; i < len(air); i += 2 {
		if air[i] == code.RQ {
			air[i] = code.Alpha
		}
	}
	return air
}

func letters(text string) (signals []code.Signal) {
	for _, key := range keys(text) {
		signals = append(signals, key.Signal)
	}
	return signals
}

func clearly(air []code.Signal) []modem.Element {
	var elements []modem.Element
	for _, b := range code.Keying(air...) {
		elements = append(elements, modem.Element{Soft: map[bool]float32{true: 20, false: -20}[b]})
	}
	return elements
}

func receiveElements(options Options, elements []modem.Element) string {
	receiver := NewReceiver(options)
	var page strings.Builder
	for _, event := range append(slices.Clone(receiver.Process(elements)), receiver.Flush()...) {
		page.WriteString(map[core.EventKind]string{
			core.Character: string(event.Rune), core.End: "<end>", core.Lost: "<lost>", core.Withheld: "<for " + string(event.To) + ">",
		}[event.Kind])
	}
	return page.String()
}

func receive(options Options, air []code.Signal) string {
	return receiveElements(options, clearly(air))
}

// bothWays checks the soft receiver and the strict one.
func bothWays(t *testing.T, options Options, air []code.Signal, want string) {
	t.Helper()
	for _, options.Strict = range []bool{false, true} {
		if got := receive(options, air); got != want {
			t.Errorf("strict %v: got %q, want %q", options.Strict, got, want)
		}
	}
}

func TestEachSignalIsRepeatedAfterFourOthers(t *testing.T) { // § 4.1, § 4.2, § 4.6.1, Figure 10
	air := transmission("", "MESSAGE")[2*MinPhasing:]
	testkit.Equal(t, names(air[:16], 0)+"/ "+names(air[:16], 1), "CR LF LTRS M E S S A / α α CR LF LTRS M E S ")
}

func TestSixteenPhasingPairsComeFirst(t *testing.T) { // § 4.4.2
	air := NewSender("", 3).Close()
	testkit.Equal(t, names(air[:34], 0)+names(air[:34], 1), strings.Repeat("RQ ", 16)+"CR "+strings.Repeat("α ", 17))
}

func TestFourPhasingSignalsAreEnough(t *testing.T) { // § 4.4.1, § 4.4.3
	bothWays(t, Options{}, handMade(2, letters("\nTHE QUICK BROWN FOX")...), "THE QUICK BROWN FOX<end>")
	testkit.Equal(t, receive(Options{Strict: true}, handMade(0, letters("\nTHE QUICK BROWN FOX")...)), "")
}

func TestTwoPhasingSignalsAreNotEnough(t *testing.T) { // § 4.4.3
	const text = "\nTHE QUICK BROWN FOX"
	phasing := []code.Signal{code.RQ}
	for name, dx := range map[string][]code.Signal{
		"one pair":        slices.Concat(letters("JOINED LATE"), phasing, letters(text)),
		"two pairs apart": slices.Concat(letters("JOINED"), phasing, letters("LATE"), phasing, letters(text)),
	} {
		if got := receive(Options{Strict: true}, withPhasingCopies(handMade(0, dx...))); got != "" {
			t.Errorf("%s: got %q", name, got)
		}
	}
	twoPairs := handMade(0, slices.Concat(letters("JOINED LATE"), phasing, phasing, letters(text))...)
	testkit.Equal(t, receive(Options{Strict: true}, withPhasingCopies(twoPairs)), "THE QUICK BROWN FOX<end>")
}

func TestPhasingNeedsBothOfItsSignals(t *testing.T) { // § 4.4.3
	air := withPhasingCopies(handMade(0, slices.Concat(letters("JOINED LATE"), []code.Signal{code.RQ, code.RQ}, letters("\nTHE QUICK BROWN FOX"))...))
	for i := range air {
		if air[i] == code.RQ {
			air[i] = garbage
		}
	}
	testkit.Equal(t, receive(Options{Strict: true}, air), "")
}

func TestPrintingStartsAtALineEnd(t *testing.T) { // § 4.6.4
	air := handMade(16, letters("EARLY\nLATE")...)
	testkit.Equal(t, receive(Options{Strict: true}, air), "LATE<end>")
	testkit.Equal(t, receive(Options{}, air), "EARLY\nLATE<end>")
}

func TestEitherLineEndSignalStartsPrinting(t *testing.T) { // § 4.4.3, § 4.6.4
	for _, lineEnd := range []code.Signal{code.CarriageReturn, code.LineFeed} {
		air := handMade(16, slices.Concat(letters("EARLY"), []code.Signal{lineEnd}, letters("LATE"))...)
		testkit.Equal(t, receive(Options{Strict: true}, air), "LATE<end>")
	}
}

func TestErrorCharactersStartWithThePrinting(t *testing.T) { // § 4.6.4, § 4.6.5
	spoilt := func(text string, i int) []code.Signal {
		air := handMade(16, letters(text)...)
		air[2*(16+i)], air[2*(16+i)+5] = garbage, garbage
		return air
	}
	testkit.Equal(t, receive(Options{Strict: true}, spoilt("EARLY\nLATE", 2)), "LATE<end>")
	bothWays(t, Options{}, spoilt("\nABCDEF", 2), "*BCDEF<end>")
	testkit.Equal(t, receive(Options{}, spoilt("NO LINE END", 4)), "NO L*NE END<end>")
}

func TestTheUnmutilatedCopyIsPrinted(t *testing.T) { // § 4.3, § 4.6.5
	air := handMade(16, letters("\nABCDEFGH")...)
	dx := func(i int) *code.Signal { return &air[2*(18+i)] }
	rx := func(i int) *code.Signal { return &air[2*(18+i)+5] }
	*dx(1), *rx(2) = garbage, garbage
	*dx(4), *rx(4) = garbage, garbage
	*rx(6) = code.Letter('X')
	bothWays(t, Options{}, air, "ABCD*F*H<end>")
	bothWays(t, Options{ErrorCharacter: ' '}, air, "ABCD F H<end>")
}

func TestOnlyTheErrorCharacterIsMarkedMutilated(t *testing.T) { // § 4.6.5
	air := handMade(16, letters("\nABCDEF")...)
	air[2*20], air[2*20+5] = garbage, garbage
	receiver := NewReceiver(Options{ErrorCharacter: 'A'})
	var marks string
	for _, event := range append(slices.Clone(receiver.Process(clearly(air))), receiver.Flush()...) {
		if event.Kind == core.Character {
			marks += map[bool]string{true: "^", false: "."}[event.Mutilated]
		}
	}
	testkit.Equal(t, marks, "..^...")
}

func TestTwoDamagedCopiesMakeOneGoodSignal(t *testing.T) {
	elements := clearly(handMade(16, letters("\nABC")...))
	elements[2*19*7].Soft *= -0.05
	elements[(2*19+5)*7+3].Soft *= -0.05
	testkit.Equal(t, receiveElements(Options{}, elements), "ABC<end>")
	testkit.Equal(t, receiveElements(Options{Strict: true}, elements), "A*C<end>")
}

func TestSelectiveCallSignal(t *testing.T) { // § 4.5.1 to § 4.5.3, Figure 11
	want := strings.Repeat("RQ ", 16) + strings.Repeat("~Z ~F ~S ~T ~β ", 6) + "~CR ~LF ~LTRS ~M ~α "
	air := transmission("ZFST", "M")
	testkit.Equal(t, names(air, 0)[:len(want)], want)
	testkit.Contains(t, names(air, 1), strings.Repeat("α ", 18)+"~Z ~F")
	testkit.Contains(t, names(transmission("PEARDBY", "M"), 0), strings.Repeat("~P ~E ~A ~R ~D ~B ~Y ~β ", 6)+"~CR")
}

func TestOnlyTheAddresseePrints(t *testing.T) { // § 4.5.4, § 4.5.5
	for _, to := range []ident.ID{"ZFST", "PEARDBY"} {
		air := transmission(to, "PRIVATE")
		bothWays(t, Options{IDs: []ident.ID{"XQKM", to}}, air, "PRIVATE<end>")
		bothWays(t, Options{Monitor: true}, air, "PRIVATE<end>")
		bothWays(t, Options{IDs: []ident.ID{"RDBY", "PEAR", "ZFSB"}}, air, "<for "+string(to)+">")
	}
}

func TestOneWholeCallSequenceIsEnough(t *testing.T) { // § 4.5.4
	air := transmission("ZFST", "PRIVATE")
	spoil := func(sequence int) {
		air[2*(16+5*sequence+1)], air[2*(16+5*sequence+1)+5] = garbage, garbage
	}
	for _, sequence := range []int{0, 1, 2, 4, 5} {
		spoil(sequence)
	}
	bothWays(t, Options{IDs: []ident.ID{"ZFST"}}, air, "PRIVATE<end>")
	spoil(3)
	bothWays(t, Options{IDs: []ident.ID{"ZFST"}}, air, "<for >")
}

func TestJoiningASelectiveBroadcast(t *testing.T) {
	air := transmission("ZFST", "THIS IS FOR ONE SHIP ALONE")
	testkit.Equal(t, receive(Options{}, air[2*18:]), "<for ZFST>")
	testkit.Equal(t, receive(Options{Sideband: Upper}, air[2*50:]), "<for >")
	after := slices.Concat(transmission("", "ALL SHIPS"), air[2*50:])
	testkit.Equal(t, receive(Options{}, after), "ALL SHIPS<end><for >")
}

func TestPhasingTellsTheSidebandUnlessItIsSet(t *testing.T) { // § 4.5.2, § 4.5.5
	lower := func(air []code.Signal) (inverted []code.Signal) {
		for _, signal := range air {
			inverted = append(inverted, signal.Inverted())
		}
		return inverted
	}
	collective, joined := transmission("", "ALL SHIPS"), transmission("ZFST", "THIS IS FOR ONE SHIP ALONE")[2*50:]
	testkit.Equal(t, receive(Options{}, lower(slices.Concat(collective, joined))), "ALL SHIPS<end><for >")
	testkit.Equal(t, receive(Options{Sideband: Upper}, slices.Concat(lower(collective), joined)), "ALL SHIPS<end><for >")
}

func TestAFewInvertedSignalsAreNotASelectiveCall(t *testing.T) {
	air := handMade(16, letters("\nBEFORE XYZXYZ AFTER")...)
	for i := 25; i < 31; i++ {
		air[2*i], air[2*i+5] = air[2*i].Inverted(), air[2*i+5].Inverted()
	}
	testkit.Equal(t, receive(Options{}, air), "BEFORE ****** AFTER<end>")
}

func TestPhasingDuringTraffic(t *testing.T) { // § 4.6.2
	text := testkit.Traffic(1, 1000)
	air := transmission("", text)
	dx := strings.Fields(names(air, 0))
	for i := 0; i+103 < len(dx)-closingAlphas; i++ {
		if !strings.Contains(strings.Join(dx[i:i+103], " "), "RQ RQ RQ RQ") {
			t.Fatalf("no phasing starts in the 100 signals from %d", i)
		}
	}
	bothWays(t, Options{}, air, text+"<end>")
}

func TestBreaksInTheTraffic(t *testing.T) { // § 4.6.2, § 4.6.3
	for to, want := range map[ident.ID]string{"": "A RQ RQ RQ RQ RQ LTRS B", "ZFST": "~A ~β ~β ~β ~β ~β ~LTRS ~B"} {
		sender := NewSender(to, 0)
		sender.Write(keys("A"))
		sender.Pause(5)
		sender.Write(keys("B"))
		air := sender.Close()
		testkit.Contains(t, names(air, 0), want)
		bothWays(t, Options{Monitor: true}, air, "AB<end>")
	}
}

func TestMutilationEndsInStandby(t *testing.T) { // § 4.6.6
	interrupted := func(pairs int) []code.Signal {
		air := handMade(16, letters("\nBEFORE"+strings.Repeat("X", pairs)+"AFTER THE GAP IT GOES ON")...)
		for i := range pairs {
			air[2*(24+i)], air[2*(24+i)+5] = garbage, garbage
		}
		return air
	}
	testkit.Equal(t, receive(Options{}, interrupted(30)), "BEFORE"+strings.Repeat("*", 30)+"AFTER THE GAP IT GOES ON<end>")
	testkit.Equal(t, receive(Options{StandbyAfter: 3}, interrupted(30)), "BEFORE<lost>AFTER THE GAP IT GOES ON<end>")
	testkit.Equal(t, receive(Options{Strict: true}, interrupted(80)), "BEFORE<lost>")
}

func TestEndOfTransmission(t *testing.T) { // § 4.6.7
	air := transmission("", "LAST")
	idle := len(air) - 1 - slices.Index(air, code.Letter('T')) - 5
	if seconds := float64(idle) * 0.07; seconds < 2 || slices.ContainsFunc(air[len(air)-idle:], func(s code.Signal) bool { return s != code.Alpha }) {
		t.Errorf("it ends with %.2f s of %v", seconds, air[len(air)-idle:])
	}
	oneAlpha := handMade(16, slices.Concat(letters("\nONE"), []code.Signal{code.Alpha}, letters("MORE"))...)
	bothWays(t, Options{}, oneAlpha, "ONEMORE<end>")
	bothWays(t, Options{}, slices.Concat(air, air), "LAST<end>LAST<end>")
}

func TestTwoConsecutiveAlphasEndATransmission(t *testing.T) { // § 4.6.7.2
	alpha := []code.Signal{code.Alpha}
	two := handMade(16, slices.Concat(letters("\nTHE END"), alpha, alpha, letters("XY"))...)
	bothWays(t, Options{}, two, "THE END<end>")
	apart := handMade(16, slices.Concat(letters("\nONE"), alpha, letters("TWO"), alpha, letters("MORE"))...)
	bothWays(t, Options{}, apart, "ONETWOMORE<end>")
	aroundPhasing := handMade(16, slices.Concat(letters("\nONE"), alpha, slices.Repeat([]code.Signal{code.RQ}, 4), alpha, letters("MORE"))...)
	bothWays(t, Options{}, withPhasingCopies(aroundPhasing), "ONEMORE<end>")
}

func TestClosingAlphasNeedNoRXCopy(t *testing.T) { // § 4.6.7.2
	air := handMade(16, letters("\nLAST")...)
	first := 2 * (16 + len(letters("\nLAST")))
	for i := range 6 {
		air[first+2*i+5] = garbage
	}
	bothWays(t, Options{}, air, "LAST<end>")
	air = handMade(16, slices.Concat(letters("\nLAST"), []code.Signal{code.Alpha, code.Alpha}, letters("XY"))...)
	air[first+5], air[first+7] = garbage, garbage
	testkit.Equal(t, receive(Options{Strict: true}, air), "LAST<end>")
}

func TestEachTransmissionStartsFromStandby(t *testing.T) { // § 4.4.3, § 4.5.4, § 4.6.4, § 4.6.7.2
	ours := Options{IDs: []ident.ID{"ZFST"}}
	bothWays(t, ours, slices.Concat(transmission("ZFST", "OURS"), transmission("XQKM", "THEIRS")), "OURS<end><for XQKM>")
	first := transmission("", "FIRST")
	unphased := handMade(0, letters("\nTHE QUICK BROWN FOX")...)
	testkit.Equal(t, receive(Options{Strict: true}, slices.Concat(first, unphased)), "FIRST<end>")
	testkit.Equal(t, receive(Options{Strict: true}, slices.Concat(first, handMade(16, letters("EARLY\nLATE")...))), "FIRST<end>LATE<end>")
}

func TestATransmissionBeginsOnceAndSaysWhomItIsFor(t *testing.T) { // § 4.4.3, § 4.5.4
	for _, to := range []ident.ID{"", "ZFST"} {
		receiver := NewReceiver(Options{Monitor: true})
		events := append(slices.Clone(receiver.Process(clearly(transmission(to, "TEXT")))), receiver.Flush()...)
		begins := slices.DeleteFunc(events, func(e core.Event) bool { return e.Kind != core.Begin })
		if len(begins) != 1 || begins[0].Mode != core.FEC || begins[0].To != to || begins[0].Selective != (to != "") || begins[0].Joined {
			t.Errorf("to %q: it began with %+v", to, begins)
		}
	}
}

func TestAnyTextComesThroughAtAnyAlignmentOnEitherSideband(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[A-Z][A-Z0-9 ./+?\n-]{0,200}`).Draw(t, "text")
		to := rapid.SampledFrom([]ident.ID{"", "NNML", "PEARDBY"}).Draw(t, "to")
		elements := clearly(transmission(to, text))[rapid.IntRange(0, 100).Draw(t, "late"):]
		sign := rapid.SampledFrom([]float32{1, -1}).Draw(t, "sideband")
		for i := range elements {
			elements[i].Soft *= sign
		}
		if got := receiveElements(Options{IDs: []ident.ID{"NNML", "PEARDBY"}}, elements); got != text+"<end>" {
			t.Fatalf("got %q", got)
		}
	})
}
