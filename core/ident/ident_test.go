package ident

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestPublishedExamples(t *testing.T) {
	for text, want := range map[string]ID{
		"364775427": "PEARDBY", "67890": "ZFST", // M.625 § 2.5 and Figure 11
		"32610": "QCXT", "1234": "XQKM", "01234": "BQKM", "91234": "XQEO",
		"002320204": "VVOTVTM", "999999999": "IUSAAAA", "nnml\n": "NNML",
		"W1XY": "WWXY", "W1XYZ": "WXYZ", "AB1X": "AABX", "KA1XYZ": "KXYZ", "DL3FCJ": "DFCJ",
		"EA8/g3plx/P": "GPLX", "2E0ABC": "EABC",
	} {
		if got, err := Parse(text); got != want {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestChecksumExampleOfClause2_5(t *testing.T) {
	if got := fmt.Sprintf("%v", ID("PEARDBY").Checksums()); got != "[Z E R]" {
		t.Errorf("got %s", got)
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"2320204": "leading zeros", "PEARDBW": "no W", "": "not an ID", "12O4": "not an ID", "АБВГ": "not an ID",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestIDsWithoutANumber(t *testing.T) {
	for _, id := range []ID{"AAAAAAA", "TTTV", "GPLX", ""} {
		if number, ok := id.Number(); ok {
			t.Errorf("%q has number %s", id, number)
		}
	}
}

func TestNumbersComeBack(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		number := rapid.StringMatching(`[0-9]{4}|[0-9]{5}|[0-9]{9}`).Draw(t, "number")
		id, _ := Parse(number)
		heard, _ := FromSignals(id.Signals())
		if got, ok := heard.Number(); !ok || got != number {
			t.Fatalf("%s came back as %s", number, got)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add("364775427")
	f.Add("W1AW/4")
	f.Fuzz(func(t *testing.T, text string) {
		if id, err := Parse(text); err == nil {
			if again, _ := Parse(id.String()); again != id {
				t.Errorf("%q gives %q, then %q", text, id, again)
			}
		}
	})
}
