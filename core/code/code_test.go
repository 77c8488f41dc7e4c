package code

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func spelled(s Signal) string {
	var out strings.Builder
	for _, b := range Keying(s) {
		out.WriteString(map[bool]string{true: "B", false: "Y"}[b])
	}
	return out.String()
}

func TestTable1(t *testing.T) {
	want := strings.Fields(`BBBYYYB YBYYBBB BYBBBYY BBYYBYB YBBYBYB BBYBBYY BYBYBBY BYYBYBB BYBBYYB
		BBBYBYY YBBBBYY BYBYYBB BYYBBBY BYYBBYB BYYYBBB BYBBYBY YBBBYBY BYBYBYB BBYBYYB YYBYBBB YBBBYYB
		YYBBBBY BBBYYBY YBYBBBY BBYBYBY BBYYYBB YYYBBBB YYBBYBB YBYBBYB YBBYBBY YYBBBYB YBYBYBB`)
	for i, s := range append(letters[:], CarriageReturn, LineFeed, LetterShift, FigureShift, Space, Blank) {
		if spelled(s) != want[i] || !s.Traffic() {
			t.Errorf("combination %d is %s, want %s", i+1, spelled(s), want[i])
		}
	}
}

func TestTable2(t *testing.T) {
	for s, want := range map[Signal]string{
		CS1: "BYBYYBB", CS2: "YBYBYBB", CS3: "BYYBBYB", CS4: "BYBYBBY", CS5: "BYYBYBB",
		Beta: "BBYYBBY", Alpha: "BBBBYYY", RQ: "YBBYYBB",
	} {
		if spelled(s) != want {
			t.Errorf("%v is %s, want %s", s, spelled(s), want)
		}
	}
}

func signalsOf(a Alphabet, text string) (signals []Signal) {
	var shifter Shifter
	keys, _ := a.Keys(text)
	for _, key := range keys {
		for typed := false; !typed; {
			var s Signal
			s, typed = shifter.Next(key)
			signals = append(signals, s)
		}
	}
	return signals
}

func printed(a Alphabet, signals ...Signal) string {
	printer := Printer{Alphabet: a}
	var out []rune
	for _, s := range signals {
		if r, ok := printer.Print(s); ok {
			out = append(out, r)
		}
	}
	return string(out)
}

func TestShifts(t *testing.T) {
	for _, c := range []struct {
		alphabet   Alphabet
		text, want string
	}{
		{ITA2, "A1 2+b\n", "LTRS A FIGS Q SP W Z LTRS B CR LF"},
		{US, `$!&#';"`, "FIGS D F G H J V Z"},
		{MTK2, "ЩИ Q ЯЖЮЧ", "FIGS H NUL I SP LTRS Q SP NUL Q V FIGS J R"},
		{APLink, "Hi 5u A", "LTRS H NUL I SP FIGS T LTRS U SP NUL A"},
	} {
		var names []string
		for _, s := range signalsOf(c.alphabet, c.text) {
			names = append(names, s.String())
		}
		if got := strings.Join(names, " "); got != c.want {
			t.Errorf("%v %q: got %s, want %s", c.alphabet, c.text, got, c.want)
		}
	}
}

func TestFold(t *testing.T) {
	for _, c := range []struct {
		alphabet   Alphabet
		text, want string
	}{
		{ITA2, "Café Ångström, Straße", "CAFE ANGSTROM, STRASSE"},
		{ITA2, "Cafe\u0301", "CAFE"},
		{ITA2, "“it’s” — ok…", "'IT'S' - OK..."},
		{US, "“it’s” 2+2", `"IT'S" 2(PLUS)2`},
		{ITA2, "a_b@c.org", "A(UNDERSCORE)B(AT)C.ORG"},
		{ITA2, "Щука и чай", "SHCHUKA I CHAY"},
		{MTK2, "Объём чая", "ОБЬЕМ 4АЯ"},
		{APLink, "Жук é", "ZHuk e"},
		{ITA2, "1½ 10² 54°30′", "1(1/2) 10(POWER 2) 54 DEG 30'"},
		{ITA2, `2" hose, "dry", 30″`, "2'' HOSE, 'DRY', 30''"},
		{ITA2, "a ≠ 4, b != 5, c ≮ 6, 7\u0336", "A (NOT =) 4, B (NOT =) 5, C (NOT (LT)) 6, 7(STRUCK)"},
		{ITA2, `to "berth 9", #### t`, "TO ''BERTH 9'', (NR)(NR)(NR)(NR) T"},
		{ITA2, "5 m², 3/4 | 5, Πού; ٤٢ ९", "5 M(2), 3/4 // 5, POY? 42 9"},
		{ITA2, `50 Ω; "Anna", 12" hose`, "50 (OHM), 'ANNA', 12'' HOSE"},
		{MTK2, "ЧП, матч", "CHП, МАТ4"},
		{ITA2, "1;2 3|4 5·6 •7 10⁻¹²", "1, 2 3(BAR)4 5(DOT)6 (BULLET)7 10(POWER -12)"},
		{ITA2, "Μην μπείτε, 5 μm, 5 µm, 50 Ω", "MIN MPEITE, 5 UM, 5 UM, 50 (OHM)"},
		{ITA2, "Name ________ ☐ go ☒ wait", "NAME --- (BOX EMPTY) GO (BOX CROSSED) WAIT"},
		{MTK2, "14ч, 14 ч, 5 км/ч, ч2, час", "14CH, 14 CH, 5 КМ/CH, CH2, 4АС"},
		{ITA2, "\ufeffa\tb\u00a0c\r\nd\re", "A B C\nD\nE"},
		{ITA2, "+船\x05\x1b", "+(?)(?)(?)"},
	} {
		if got := c.alphabet.Fold(c.text).Text; got != c.want {
			t.Errorf("%v %q: got %q, want %q", c.alphabet, c.text, got, c.want)
		}
	}
}

func TestFoldTellsWhatChanged(t *testing.T) {
	want := []Change{{'@', "(AT)", false}, {'船', "(?)", true}}
	if got := ITA2.Fold("a@b@\t船").Changes; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLineEndsAndSilentCombinations(t *testing.T) {
	a, cr, lf := Letter('A'), CarriageReturn, LineFeed
	got := printed(ITA2, a, cr, cr, lf, a, lf, cr, a, cr, a, cr, lf, lf, FigureShift, Letter('D'), Letter('J'), Alpha, Blank, a)
	if want := "A\nA\nA\nA\n\n-"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWhatIsFoldedPrintsUnchanged(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		a := Alphabet(rapid.IntRange(0, 3).Draw(t, "alphabet"))
		text := rapid.OneOf(rapid.String(), rapid.StringMatching(`[ -~а-яА-Я\n]*`)).Draw(t, "text")
		if got, want := printed(a, signalsOf(a, text)...), a.Fold(text).Text; got != want {
			t.Fatalf("printed %q, want %q", got, want)
		}
	})
}

func TestEverySpellingEndsInCodes(t *testing.T) {
	for a := range Alphabet(len(alphabetNames)) {
		for r := range spellings {
			if _, ok := a.foldRune(r); !ok {
				t.Errorf("%v loses %q", a, r)
			}
		}
	}
}

func TestWeigh(t *testing.T) {
	sure := [Elements]float32{1, 1, 1, 1, 0, 0, 0}
	if upright, _ := Weigh(&sure); upright[Alpha.Index()] != 128 || upright[Beta.Index()] != 0 {
		t.Errorf("a certain α weighs %v", upright)
	}
	swapped := [Elements]float32{0, 0, 0, 0, 1, 1, 0.5}
	if _, inverted := Weigh(&swapped); inverted[Alpha.Index()] != 64 {
		t.Errorf("an inverted α with one element unheard weighs %v", inverted)
	}
}
