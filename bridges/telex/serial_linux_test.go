package telex

import (
	"bytes"
	"io"
	"testing"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// units reads codes written as M.625 Table 1 does, unit 1 first.
func units(table string) (codes []byte) {
	for _, combination := range bytes.Fields([]byte(table)) {
		var c byte
		for i, unit := range combination {
			c |= (unit - '0') << i
		}
		codes = append(codes, c)
	}
	return codes
}

func TestASerialTeleprinterInMTK2(t *testing.T) {
	t.Parallel()
	const russian, figures, line = " 00000 ", " 11011 ", " 00010 00010 01000 "
	machine, device := testkit.Terminal(t)
	c := newCentre(t, "МСК", "СОЧ МСА СМА", "АРХ МАА АМА").at("9405221125").watchingNumbers()
	c.host.Answerback = "E"
	c.config.Lines[0] = LineConfig{Address: "СОЧ", Out: "МСА", In: "СМА", WatchNumbers: true, Serial: device, Alphabet: code.MTK2, Baud: 1200, Echo: true}
	other := c.start().connect("АРХ")
	testkit.Eventually(t, "the port", func() bool { return c.lines[0].current() != nil })
	var paper testkit.Buffer
	go func() { _, _ = io.Copy(io.MultiWriter(&paper, machine), machine) }() // the loop echoes

	_, err := machine.Write(units(russian + "10001 01110 10001 01110 00100" + figures + "01101 01101 11101" + line + // ЗЦЗЦ 001
		russian + "11000 01010 00101" + line + "11101" + figures + "01011" + line + // АРХ, ЯШ
		russian + "00110 00110 00110 00110" + figures + "10010")) // НННН, who are you
	testkit.Must(t, err)
	other.gets("ЗЦЗЦ МАА001 05221125 СМА001|ФФ АРХ|ЯШ|НННН")
	paper.Await(t, string(units("00010 01000 11111 10000"+line)))

	other.sends("ЗЦЗЦ 001|СОЧ|ёq|НННН")
	paper.Await(t, string(units(russian+"10110 10110 00100 10100 00011"+figures+"01010"+line+ // ФФ СО4
		russian+"10000 11111 11101"+line+russian+"00110 00110 00110 00110"+ // ЕQ, НННН
		" 00010 01000 01000 01000 01000 01000 01000 01000 01000 11011 11011 11011 11011 11011 11011"))) // § 5.6
	last, _ := c.lastNumber("СМА")
	testkit.Equal(t, last.Number, 1)
}
