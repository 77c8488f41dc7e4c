package telegram

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func summary(telegrams []Telegram) string {
	var all []string
	for _, t := range telegrams {
		if t.Fault != nil {
			all = append(all, fmt.Sprintf("%s at %d", t.Fault.Code, t.Fault.Line))
		} else {
			all = append(all, fmt.Sprintf("%s%03d %s %v %s", t.Route, t.Number, Latin.Priority(t.Priority), t.Addresses, t.Text))
		}
	}
	return strings.Join(all, "; ")
}

func TestTheFormat(t *testing.T) {
	for _, c := range []struct{ name, input, want string }{
		{"2.3.1", "ЗЦЗЦ 102\r\r\nДД МСКЦШРМ\r\r\nТекст\r\r\nНННН", "102 DD [МСКЦШРМ] Текст"},
		{"2.3.1 two digits", "ЗЦЗЦ 12\nДД МСКЦШРМ\nA\nНННН", "INV NR at 1"},
		{"2.3.1 four digits", "ЗЦЗЦ 1234\nДД МСКЦШРМ\nA\nНННН", "INV NR at 1"},
		{"2.3.1 zero", "ЗЦЗЦ 000\nДД МСКЦШРМ\nA\nНННН", "INV NR at 1"},
		{"2.5 continued", "ЗЦЗЦ 001\nФФ ВЛДЧШМ МРМЧШМ ХЛМЧШМ -\nЛНГЧШМ\nA\nНННН", "001 FF [ВЛДЧШМ МРМЧШМ ХЛМЧШМ ЛНГЧШМ] A"},
		{"2.5.1 one address", "ZCZC 001\nLONOPS\nA\nNNNN", "001 FF [LONOPS] A"},
		{"2.5.1 several", "ZCZC 001\nLONOPS, HULOPS\nA\nNNNN", "001 LL [LONOPS HULOPS] A"},
		{"2.5.2 nine letters", "ZCZC 001\n\nFF LONDONOPS\nA\nNNNN", "INV ADS at 3"},
		{"2.6.1 cancelled", "ZCZC 001\nLON\nA MMMM\nNNNN ЗЦЗЦ 001\nАРХ\nКККК\nZCZC 001\nLON\nSO QTA.\nNNNN", "CANCELLED at 3; CANCELLED at 6; CANCELLED at 9"},
		{"2.6.1 words", "ZCZC 001\nLON\nAQTAU hmmmm ЩТА AHHHH\nHHHH\nNNNN", "001 FF [LON] AQTAU hmmmm ЩТА AHHHH\nHHHH"},
		{"2.7 either end", "ЗЦЗЦ 001\nАРХ\nA\nNNNNZCZC 002\nLON\nSOONNNNNZCZC 003\nLON\nB НННН", "001 FF [АРХ] A; 002 FF [LON] SOON; 003 FF [LON] B"},
		{"2.8 line", "ЗЦЗЦ 001\nFF ВЛДЧШМ\nA\nНННН", "MIXED ALPHABETS at 2"},
		{"2.8 word", "ЗЦЗЦ 001\nФФ ВЛДЧSМ\nA\nНННН", "MIXED ALPHABETS at 2"},
		{"2.8 ship", "ЗЦЗЦ 001\nФФ НВРUZRX HBPUZRX ВЛДUFGЕ\nA\nНННН", "001 FF [НВРUZRX HBPUZRX ВЛДUFGE] A"},
		{"5.6 a centre's heading", "ЗЦЗЦ ЦУА231 05221125 АМА102\nДД МСКЦШРМ\nA\nНННН", "ЦУА231 DD [МСКЦШРМ] A"},
		{"7.1", "ЗЦЗЦ 002\nЛЛ ЛНГКСУ\nA\nЗЦЗЦ 003\nАРХ\nB\nНННН", "NO EOM at 4; 003 FF [АРХ] B"},
		{"9.3.3.2", "ЗЦЗЦ 029\nЛЛ РЬЦЗ-ВЛД ВЬЦЗ - ВЛД -ЛНГ\nA\nНННН", "029 LL [РЬЦЗ-ВЛД ВЬЦЗ-ВЛД-ЛНГ] A"},
		{"10.13", "ЗЦЗЦ 001\nДД Контроль МСКUFGE АРХ НВРКОНТРОЛЬUZRX\nA\nНННН", "001 DD [КОНТРОЛЬ МСКUFGE АРХ КОНТРОЛЬ НВРUZRX] A"},
		{"look-alikes", "3Ц3Ц 001\nCC APXЧШM\nA\nHHHH\n", "001 SS [АРХЧШМ] A"},
		{"lower case", "\ufeffzczc001\rdd lonops\rCall me\x1b[2J\rnnnn", "001 DD [LONOPS] Call me[2J"},
		{"no start", "FF LON\nA\nNNNN", "NO SOM at 1"},
		{"noise", "E5T\nZCZC 001\nLON\nA\nNNNN\nA word after it", "001 FF [LON] A; NO SOM at 6"},
		{"after a cancel", "ZCZC 001\nLON\nMMMM\nZCZ 001\nLON\nA\nNNNN", "CANCELLED at 3; NO SOM at 4"},
		{"another encoding", "\xc7\xd6\xc7\xd6 001\n\xc0\xd0\xd5\nA\n\xcd\xcd\xcd\xcd\nZCZC 002\nLON\nB\nnnnn", "NO SOM at 1; 002 FF [LON] B"},
		{"no text", "ZCZC 001\nLON\nNNNN", "NO TEXT at 3"},
		{"no address", "ZCZC 001\nFF\nA\nNNNN", "INV ADS at 2"},
	} {
		t.Run(c.name, func(t *testing.T) { testkit.Equal(t, summary(Parse(c.input)), c.want) })
	}
}

func TestATextMayHave5000Characters(t *testing.T) {
	of := func(length int) string { return "ZCZC 001\nLON\n" + strings.Repeat("Я", length) }
	testkit.Equal(t, Parse(of(5000) + "\nNNNN")[0].Fault, nil)
	testkit.Equal(t, summary(Parse(of(5001)+"\nNNNN")), "TOO LONG at 4")
	var parser Parser
	testkit.Equal(t, summary(parser.Feed(of(6000))), "TOO LONG at 3")
	testkit.Equal(t, summary(parser.Feed(strings.Repeat("Я", 1<<20)+"\nNNNN"+of(1)+" NNNN")), "001 FF [LON] Я")
	if cap(parser.held) > 4*MaxText {
		t.Errorf("the parser holds %d characters", cap(parser.held))
	}
}

func TestANameIsFoundOnlyIfNoOtherFits(t *testing.T) {
	names := []string{"НВР", "СОЧ", "РОС", "ПОЦ", "LON"}
	for word, want := range map[string]string{"HBP": "НВР", "NWR": "НВР", "СО4": "СОЧ", "SO4": "СОЧ", "ЛОН": "LON", "POC": "", "ROS": "РОС", "НВП": ""} {
		got, _ := Find(word, names)
		testkit.Equal(t, got, want)
	}
}

var awkwardText = rapid.Custom(func(t *rapid.T) string {
	pieces := []string{"N", "Н", "H", "n", "ZC", "ЗЦ", "3", "M", "М", "K", "QTA", "q", "Ц", " ", "\n", "\r", "-", "\x00", "A", "NNNN", "ZCZC 001\n", "LON\n"}
	return strings.Join(rapid.SliceOf(rapid.SampledFrom(pieces)).Draw(t, "pieces"), "")
})

func checkDefused(t interface{ Fatalf(string, ...any) }, text string) {
	safe := Defuse("A " + text + " A")
	if got := Parse("ЗЦЗЦ 001\nАРХ\n" + safe + "\nНННН"); len(got) != 1 || got[0].Text != safe {
		t.Fatalf("%q came as %s", safe, summary(got))
	}
}

func TestDefusedTextArrivesWhole(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) { checkDefused(t, awkwardText.Draw(t, "text")) })
}

func TestHowTheStreamIsCutDoesNotMatter(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		source := awkwardText.Draw(t, "source")
		var parser Parser
		var got []Telegram
		for _, r := range source {
			got = append(got, parser.Feed(string(r))...)
		}
		if got = append(got, parser.Flush(false)...); !reflect.DeepEqual(got, Parse(source)) {
			t.Fatalf("%s, but whole: %s", summary(got), summary(Parse(source)))
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add("ЗЦЗЦ 102\r\r\nДД Контроль МСКUFGE РЬЦЗ - ВЛД -\nАРХ\nТекст QTA\nНННН")
	f.Fuzz(func(t *testing.T, source string) {
		for _, telegram := range Parse(source) {
			if telegram.Fault == nil && (telegram.Number == 0 || len(telegram.Addresses) == 0 || telegram.Text == "") {
				t.Fatalf("took %+v", telegram)
			}
		}
		if len(source) < MaxText/2 {
			checkDefused(t, source)
		}
	})
}
