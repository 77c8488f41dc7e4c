package arq

import (
	"slices"
	"testing"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
)

// Whatever is heard, only valid signals are sent, and silence then ends the link.
func FuzzEngine(f *testing.F) {
	var call []byte
	for _, b := range slices.Concat(callBlocks("PEARDBY"), []block{identityBlocks("VVOTVTM")[0], idleBlock, changeOverBlock}) {
		call = append(call, byte(b[0]), byte(b[1]), byte(b[2]))
	}
	f.Add(false, call)
	f.Add(true, []byte{byte(code.CS1), 0, 0, byte(code.CS1), 0, 0, byte(code.CS3), 0, 0, byte(code.RQ), 0, 0})
	f.Fuzz(func(t *testing.T, calls bool, heard []byte) {
		e := New(Options{IDs: []ident.ID{"PEARDBY", "NNML"}, Answerback: "TEST"})
		if calls && e.Call("XQKM") == nil {
			e.Write("SOME TEXT 123")
		}
		for cycle := range slices.Chunk(append(heard, make([]byte, 3*(callCycles+farewellCycles))...), 3) {
			var signals []code.Signal
			for _, b := range cycle[:min(len(cycle), e.Expects())] {
				signals = append(signals, code.Signal(b&0x7f))
			}
			likely, _ := e.Likely()
			if sent := slices.Concat(append(likely, e.Step(signals))...); slices.ContainsFunc(sent, func(s code.Signal) bool { return !s.Valid() }) {
				t.Fatalf("it sent or expected %v", sent)
			}
		}
		if !e.Standby() {
			t.Errorf("the link outlasts silence, in state %d", e.state)
		}
	})
}
