package navtex

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// assemble feeds text in which "_" is a mutilated character.
func assemble(text string, ending core.EventKind) (messages []core.Message) {
	var assembler Assembler
	assembler.Take(core.Event{Kind: core.Begin})
	for _, r := range text {
		messages = append(messages, assembler.Take(core.Event{Kind: core.Character, Rune: r, Mutilated: r == '_', Confidence: 1})...)
	}
	return append(messages, assembler.Take(core.Event{Kind: ending})...)
}

func TestFraming(t *testing.T) {
	for text, want := range map[string]string{
		"ZCZC EA01\nONE\nNNNN\n\nZCZC EB02\nTWO\nNNNN": `EA01[]"ZCZC EA01\nONE\nNNNN" EB02[]"ZCZC EB02\nTWO\nNNNN"`,
		"ZCZC EA01\nONE\nZCZC EB02\nTW":                `EA01[incomplete]"ZCZC EA01\nONE" EB02[incomplete]"ZCZC EB02\nTW"`,
		"ZCZC EA01\nONE NNNN__ZCZC EB02 TWO NNNN":      `EA01[]"ZCZC EA01\nONE NNNN" EB02[]"ZCZC EB02 TWO NNNN"`,
		"0ZCZC E_01\nONE\nNN_N\n":                      `E*01[damaged-header]"ZCZC E_01\nONE\nNN_N"`,
		"ZC_C EA01\n5\n,,,,\n":                         `EA01[damaged-header]"ZC_C EA01\n5\n,,,,"`,
		"ZCZC_EA01\nNNNN":                              `EA01[]"ZCZC_EA01\nNNNN"`,
		"ZCZ EA05\nNNNN":                               `EA05[damaged-header]"ZCZ EA05\nNNNN"`,
		"ZCZC EAQW\nNNNN":                              `EA**[damaged-header]"ZCZC EAQW\nNNNN"`,
		"THE END OF IT\nNNNN\n":                        `****[damaged-header]"THE END OF IT\nNNNN"`,
		"CQ DE TEST\nZCZC EA01\nNNNN\nBYE":             `[]"CQ DE TEST" EA01[]"ZCZC EA01\nNNNN" [incomplete]"BYE"`,
		"ЗЦЗЦ КА12\nБУЙ\nНННН":                         `KA12[]"ЗЦЗЦ КА12\nБУЙ\nНННН"`,
		"ZCZC KA12\nБУЙ\nНННН":                         `KA12[]"ZCZC KA12\nБУЙ\nНННН"`,
		"K":                                            `[incomplete]"K"`,
	} {
		var got []string
		for _, m := range assemble(text, core.Lost) {
			got = append(got, fmt.Sprintf("%s%v%q", m.Subject, m.Marks, m.Text))
		}
		testkit.Equal(t, strings.Join(got, " "), want)
	}
}

func TestHeaderAndErrorRate(t *testing.T) {
	m := assemble("ZCZC GD07\nM_YD_\nNNNN", core.End)[0]
	testkit.Equal(t, *m.Navtex, core.Navtex{ID: "GD07", Station: "G", Subject: "D", SubjectName: "search and rescue", Serial: "07"})
	testkit.Equal(t, m.Quality, core.Quality{Errors: 2, ErrorRate: 0.1})
}

func TestMessagesAsRealReceiversStoredThem(t *testing.T) {
	paths, _ := filepath.Glob(testkit.Shared(t, "recordings/received") + "/*.TXT")
	for _, path := range paths {
		messages := assemble(strings.ReplaceAll(testkit.Read(t, path), "\r", ""), core.End)
		if id := filepath.Base(path)[:4]; len(messages) != 1 || messages[0].Subject != id || messages[0].Marked(core.Incomplete) != (id == "FA67") {
			t.Errorf("%s: got %+v", id, messages)
		}
	}
}

func TestFilter(t *testing.T) {
	filter := Filter{Stations: "EG", Subjects: "E"}
	for id, want := range map[string]bool{
		"EE01": true, "GA01": true, "GB01": true, "GD01": true, "GL01": true, "GC01": false, "XA01": false, "XC00": true, "X*01": true,
	} {
		if header, _ := readID(id); filter.Passes(header) != want {
			t.Errorf("%s: want %v", id, want)
		}
	}
}

func TestCopies(t *testing.T) {
	body := testkit.Traffic(1, 300)
	whole := "ZCZC EA01\n" + body + "NNNN"
	damaged := func(every int) string {
		text := []byte(whole)
		for i := 20; i < len(text)-6; i += every {
			text[i] = '_'
		}
		return string(text)
	}
	for _, c := range []struct {
		name, held, fresh string
		want              Relation
	}{
		{"the same", whole, whole, Duplicate},
		{"the same, cut short", whole[:200], whole[:200], Duplicate},
		{"worse", whole, damaged(8), Duplicate},
		{"shorter", whole, whole[:100], Duplicate},
		{"its start missed", whole, whole[150:], Duplicate},
		{"a lost shift", whole, strings.Replace(whole, "UNTIL", "7,58)", 1), Duplicate},
		{"one error fewer", damaged(200), whole, Polished},
		{"far fewer errors", damaged(8), damaged(200), Better},
		{"its end at last", whole[:200], whole, Better},
		{"its header at last", strings.Replace(whole, "EA01", "E_01", 1), whole, Better},
		{"another text", whole, "ZCZC EA01\n" + testkit.Traffic(2, 300) + "NNNN", Unrelated},
		{"one digit changed", "ZCZC EA01\n" + body + "5\nNNNN", "ZCZC EA01\n" + body + "6\nNNNN", Unrelated},
		{"another serial", whole, strings.Replace(whole, "EA01", "EA02", 1), Unrelated},
		{"one digit, and no ID to go by", "ZCZC EA01\n" + body + "5\nNNNN", body + "6\nNNNN", Unrelated},
		{"serial 00", "ZCZC ED00\nMAYDAY\nNNNN", "ZCZC ED00\nMAYDAY\nNNNN", Unrelated},
	} {
		if got := Compare(assemble(c.held, core.Lost)[0], assemble(c.fresh, core.Lost)[0]); got != c.want {
			t.Errorf("%s: got %d, want %d", c.name, got, c.want)
		}
	}
}

func TestFramedTextCannotEndItsFrame(t *testing.T) {
	header, _ := ParseID("ea01")
	testkit.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`(NNNN|ZCZC|НННН|ЗЦЗЦ|ZCZ|CZC|ZZC|[NZCНЗЦ ,\n]| EA02|\+:){0,20}`).Draw(t, "text")
		messages := assemble(Frame(header, text), core.End)
		if len(messages) != 1 || messages[0].Marks != nil {
			t.Fatalf("got %+v", messages)
		}
	})
}

func FuzzAssembler(f *testing.F) {
	f.Add("0ZCZC E_01\nЯ NNNN_ZCZCZC\n,,,,")
	f.Fuzz(func(t *testing.T, text string) {
		count := 0
		for _, m := range assemble(text, core.End) {
			if count += strings.Count(m.Text, "ZCZC"); m.Navtex != nil {
				Compare(m, m)
			}
		}
		if strings.Contains(text, "ZCZC") && count == 0 && !strings.Contains(text, "CZC ") {
			t.Errorf("a message was lost from %q", text)
		}
	})
}

func FuzzMerge(f *testing.F) {
	var odds []byte
	for _, letter := range []byte("ZCZCEASTERLYGALEEXPECTEDSOONNNNN") {
		signal := bytes.Repeat([]byte{90}, code.ValidCount)
		signal[code.Letter(letter).Index()] = 0
		odds = append(odds, signal...)
	}
	f.Add(odds, odds[2*code.ValidCount:])
	f.Fuzz(func(t *testing.T, a, b []byte) {
		damaged := func(evidence []byte) core.Message {
			return core.Message{Kind: core.KindFEC, Text: "AS HEARD", Evidence: string(evidence), Quality: core.Quality{ErrorRate: 0.1}}
		}
		merged, relation := Merge(damaged(a), damaged(b), Style{})
		if relation == Better && (merged.Navtex == nil || len(merged.Copies) == 0 || !(merged.ErrorRate >= 0 && merged.ErrorRate <= 1)) {
			t.Errorf("merged into %+v", merged)
		}
	})
}
