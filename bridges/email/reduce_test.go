package email

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

var reductions = map[string]string{
	"\nDraft must be\n> 5 m\n____________\nend":                                                                                        "Draft must be\n> 5 m\n---\nend",
	"Subject: Re: berth\n\nSee.\n------- Forwarded message -------\nFrom: A\nDate: B\n\nBerth 7":                                       "See.\n--- Forwarded message ---\nFrom: A\nDate: B\n\nBerth 7",
	"Subject: Re: ETA\n\nYes.\n\nOn Monday, UFGE wrote:\n> ETA?\n> 73\n":                                                               "Yes.",
	"In-Reply-To: <a@b>\n\n> ETA?\nNoon.\n> Cargo?\nFish.\n":                                                                           "Noon.\nFish.",
	"\nYes.\n-- \nAda\nThe Office":                                                                                                     "Yes.",
	"\nYes.\n\nSent from my iPhone\n":                                                                                                  "Yes.",
	"Subject: RE: ETA\n\nYes.\n\nFrom: UFGE\nSent: Monday\n\nETA?":                                                                     "Yes.",
	"Subject: Re: ETA\n\n> only a quotation":                                                                                           "> only a quotation",
	"Subject: Fwd: orders\n\nSee this.\n> Sail at noon":                                                                                "See this.\n> Sail at noon",
	"Content-Type: text/plain; charset=windows-1251\nContent-Transfer-Encoding: base64\n\nxOAu":                                        "Да.",
	"Content-Type: text/plain; charset=latin1\nContent-Transfer-Encoding: quoted-printable\n\ncaf=E9 au=\n lait":                       "café au lait",
	"Content-Type: text/plain; charset=unheard-of\n\nYes.":                                                                             "Yes.",
	"Subject: Re: ETA\nContent-Type: text/html\n\n<title>T</title><script>x</script><p>A &amp; B<br>C</p><blockquote>old</blockquote>": "A & B\nC",
	"Content-Type: multipart/alternative; boundary=b\n\n--b\n\nplain\n--b\nContent-Type: text/html\n\n<b>rich</b>\n--b--":              "plain",
	"Content-Type: multipart/mixed; boundary=b\n\n--b\n\nSee.\n--b\nContent-Disposition: attachment; filename=a.txt\n\nlong\n--b--":    "See.\n(Attachments not sent: a.txt)",
}

func TestAMailIsReducedToItsWords(t *testing.T) {
	for mail, want := range reductions {
		l, err := readLetter([]byte(strings.ReplaceAll("From: a@b.example\n"+mail, "\n", "\r\n")))
		testkit.Must(t, err)
		testkit.Equal(t, l.text, want)
	}
}

func FuzzReadLetter(f *testing.F) {
	for mail := range reductions {
		f.Add("From: a@b.example\n" + mail)
	}
	f.Fuzz(func(t *testing.T, mail string) {
		if l, err := readLetter([]byte(mail)); err == nil && (!utf8.ValidString(l.text+l.subject) || strings.ContainsAny(l.subject, "\r\n")) {
			t.Errorf("subject %q, text %q", l.subject, l.text)
		}
	})
}
