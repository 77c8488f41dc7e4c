package telex

import (
	"bytes"
	"io"
	"testing"

	"github.com/sitorgate/sitorgate/bridges/telex/internal/baudot"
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

func TestASerialTeleprinterIsReadInTheShiftThatWeLeftItIn(t *testing.T) {
	t.Parallel()
	const letters, figures, line = " 11111 ", " 11011 ", " 00010 01000 "
	for _, echo := range []bool{false, true} {
		machine, device := testkit.Terminal(t)
		c := newCentre(t, "LON", "HUL LHA HLA", "DOV LDA DLA").watchingNumbers()
		c.config.Lines[0].Listen, c.config.Lines[0].Serial, c.config.Lines[0].Baud, c.config.Lines[0].Echo = "", device, 1200, echo
		other := c.start().connect("DOV")
		testkit.Eventually(t, "the port", func() bool { return c.lines[0].current() != nil })
		back := io.Discard
		if echo {
			back = machine
		}
		go func() { _, _ = io.Copy(back, machine) }()
		types := func(table string) {
			_, err := machine.Write(units(table))
			testkit.Must(t, err)
		}
		types(letters + "10001 01110 10001 01110 00100" + figures + "01101 01101 11101" + line + letters + "10010 00011 01111" + line) // ZCZC 001, DOV
		testkit.Eventually(t, "the start", func() (typing bool) {
			c.lines[0].locked(func() { typing = c.lines[0].session.typing })
			return typing
		})
		// It ends in six figure shifts.
		testkit.Must(t, c.lines[0].current().Write(t.Context(), "NNNN"+separator))
		types("11101 00001 01101 01101" + line + letters + "00110 00110 00110 00110") // 1500, NNNN
		other.getsOneWith("|FF DOV|1500|")
	}
}

func TestAKeyAmongTheEchoesIsACollision(t *testing.T) {
	t.Parallel()
	machine, device := testkit.Terminal(t)
	w, err := (&line{LineConfig: LineConfig{Serial: device, Baud: 50, Echo: true}}).openWire()
	testkit.Must(t, err)
	defer w.Close()
	const first, key, second = " 11111 10001 ", " 11011 ", " 01110 00100 "
	testkit.Must(t, w.Send(units(first+second)))
	_, err = machine.Write(units(first + key + second + key))
	testkit.Must(t, err)
	for _, collided := range []bool{true, false} {
		var typing baudot.Typing
		for len(typing.Codes) == 0 {
			typing, err = w.Receive()
			testkit.Must(t, err)
		}
		testkit.Equal(t, string(typing.Codes), string(units(key)))
		testkit.Equal(t, typing.Collided, collided)
	}
}
