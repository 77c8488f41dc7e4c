package fec

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/modem"
)

// throughFade returns what is printed when some elements are only noise, and whether anything shows a doubt.
func throughFade(options Options, elements []modem.Element, from, length int) (text string, inDoubt bool) {
	elements = slices.Clone(elements)
	noise := rand.New(rand.NewPCG(uint64(from), uint64(length)))
	for i := from; i < min(from+length, len(elements)); i++ {
		elements[i].Soft = float32(noise.NormFloat64() / 2)
	}
	receiver := NewReceiver(options)
	for _, event := range append(slices.Clone(receiver.Process(elements)), receiver.Flush()...) {
		switch event.Kind {
		case core.Character:
			text += string(event.Rune)
			inDoubt = inDoubt || event.Mutilated || event.Doubtful()
		case core.Begin, core.End, core.Lost:
			inDoubt = inDoubt || event.Joined || event.Gap || event.Kind == core.Lost
		case core.Withheld, core.Call:
		}
	}
	return text, inDoubt
}

// These are in elements, of 10 ms. The first fade starts once the receiver has phased.
const firstFade, fadeStep, shortestFade, longestFade = 100, 23, 50, 400

func TestAFadeAnywhereNeverCutsATextUnseen(t *testing.T) { // § 4.5.4, § 4.6.5
	const sent = "CANCEL\nSHOAL REPORTED NEAR THE FAIRWAY BUOY, DEPTH 1250"
	for _, to := range []ident.ID{"", "ZFST", "PEARDBY"} {
		elements := clearly(transmission(to, sent))
		for length := shortestFade; length <= longestFade; length *= 2 {
			for from := firstFade; from < len(elements); from += fadeStep {
				text, inDoubt := throughFade(Options{IDs: []ident.ID{to}}, elements, from, length)
				// A fade can hide all six sequences of a call of four signals.
				if text != sent && !inDoubt && (text != "" || to != "ZFST") {
					t.Errorf("to %q, with a fade of %d from %d: %q", to, length, from, text)
				}
			}
		}
	}
}

func TestAFadeShowsASelectiveBroadcastToNobodyElse(t *testing.T) { // § 4.5.5
	elements := clearly(transmission("PEARDBY", "CALL THE OFFICE"))
	for length := shortestFade; length <= longestFade; length *= 2 {
		for from := firstFade; from < len(elements); from += fadeStep {
			if text, _ := throughFade(Options{}, elements, from, length); text != "" {
				t.Errorf("with a fade of %d from %d: %q", length, from, text)
			}
		}
	}
}
