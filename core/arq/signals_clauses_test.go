package arq

import (
	"fmt"
	"testing"

	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestUnassignedFiguresAreNotAskedForAgain(t *testing.T) { // § 2.2, Table 1, note 5
	slave := New(Options{IDs: []ident.ID{"XQKM"}})
	var answers []string
	for _, heard := range []string{"X RQ Q", "K M RQ", "FIGS β β", "F G H"} {
		answers = append(answers, fmt.Sprintf("%v", slave.Step(parseSignals(heard))))
	}
	// CS1 after block 2 acknowledges that block (§ 3.7.5).
	testkit.Equal(t, answers[2], fmt.Sprintf("%v", parseSignals("CS2")))
	testkit.Equal(t, answers[3], fmt.Sprintf("%v", parseSignals("CS1")))
}
