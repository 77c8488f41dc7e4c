package airtext

import (
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestCommandsStayReadable(t *testing.T) {
	testkit.Equal(t, Prepare(code.US, `nnnn kkkk zczc brk" "? $5`), `NNN N KKK K ZCZ C BRK " " ? (USD)5`)
	testkit.Equal(t, Prepare(code.MTK2, "нннн зцзц BRK+ :::::"), "ННН Н ЗЦЗ Ц BRK + :::: :")
	testkit.Equal(t, Prepare(code.ITA2, "Нннн"), "NNN N")
}

func TestAScriptThatCannotBeSentIsNamed(t *testing.T) {
	testkit.Equal(t, Prepare(code.ITA2, "不要进港 4\nلا تدخل."), "(4 CHARACTERS IN HAN SCRIPT NOT SENT) 4\n(7 CHARACTERS IN ARABIC SCRIPT NOT SENT).")
}

func TestNothingIsLostAndNoCommandIsLeft(t *testing.T) {
	command := regexp.MustCompile(`NNNN|KKKK|ZCZC|BRK\+|\+\?|(?m)^.{70}`)
	testkit.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`(NN|KK|ZC|BRK|[+? \nнA]|\x{200b}){0,120}`).Draw(t, "text")
		got := Prepare(code.ITA2, text)
		if command.MatchString(got) || strings.Join(strings.Fields(got), "") != strings.Join(strings.Fields(code.ITA2.Fold(text).Text), "") {
			t.Fatalf("got %q", got)
		}
	})
}
