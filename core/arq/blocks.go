package arq

import (
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
)

type block [3]code.Signal

// The service blocks of § 3.9.1.
var (
	repeatBlock     = block{code.RQ, code.RQ, code.RQ} // also the end of identification
	changeOverBlock = block{code.Beta, code.Alpha, code.Beta}
	endBlock        = block{code.Alpha, code.Alpha, code.Alpha}
	idleBlock       = block{code.Beta, code.Beta, code.Beta}
)

func (b block) signals() []code.Signal { return b[:] }

func (b block) has(signal code.Signal) bool { return slices.Contains(b[:], signal) }

// information reports whether b holds only traffic signals and β (§ 3.7.2).
func (b block) information() bool {
	return !b.has(code.Mutilated) && !b.has(code.RQ) && !b.has(code.Alpha)
}

// callBlocks is the call signal of § 3.5.3.
func callBlocks(id ident.ID) []block {
	x := id.Signals()
	if id.Long() {
		return []block{{x[0], code.RQ, x[1]}, {code.RQ, x[2], x[3]}, {x[4], x[5], x[6]}}
	}
	return []block{{x[0], code.RQ, x[1]}, {x[2], x[3], code.RQ}}
}

// identityBlocks are those of § 3.6.2, § 3.6.4 and § 3.6.6.
func identityBlocks(id ident.ID) [3]block {
	y := id.Signals()
	return [3]block{{y[0], code.Alpha, y[1]}, {code.Alpha, y[2], y[3]}, {y[4], y[5], y[6]}}
}

// shape writes a block's letters as X, RQ as R and α as A: "XAX" is identification block 1.
func (b block) shape() string {
	shape := []byte("???")
	for i, signal := range b {
		switch _, isLetter := signal.Letter(); {
		case isLetter:
			shape[i] = 'X'
		case signal == code.RQ:
			shape[i] = 'R'
		case signal == code.Alpha:
			shape[i] = 'A'
		}
	}
	return string(shape)
}

var identityShapes = []string{"XAX", "AXX", "XXX"}

// idOf returns the ID that the letters of call or identification blocks spell.
func idOf(blocks ...block) (ident.ID, bool) {
	var letters []code.Signal
	for _, b := range blocks {
		letters = append(letters, slices.DeleteFunc(b.signals(), func(s code.Signal) bool { return !s.Traffic() })...)
	}
	return ident.FromSignals(letters)
}

// identityOf returns what a caller says it is, even in letters that Table 3a lacks. Rephasing must know it again (§ 3.8.5).
func identityOf(blocks [3]block) ident.ID {
	var letters []byte
	for _, b := range blocks {
		for _, signal := range b {
			if letter, ok := signal.Letter(); ok {
				letters = append(letters, letter)
			}
		}
	}
	return ident.ID(letters)
}

func asksForBlock(control code.Signal) bool { return control == code.CS1 || control == code.CS2 }

func otherControl(control code.Signal) code.Signal {
	if control == code.CS1 {
		return code.CS2
	}
	return code.CS1
}
