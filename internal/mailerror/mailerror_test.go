package mailerror

import (
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestWhatIsShortenedSaysSo(t *testing.T) {
	code := strings.Repeat("x", 200)
	testkit.Equal(t, Shorten("550 No such\n user. For more information, go to https://a.example/"+code), "550 No such user. (link cut)")
	testkit.Equal(t, Shorten("relay h:25: SMTP error 553: not yours"+ToOperator+"set send_as"), "553: not yours")
	testkit.Contains(t, Shorten(code), "x (40 more characters cut)")
}
