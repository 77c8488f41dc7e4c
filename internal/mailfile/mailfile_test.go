package mailfile

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

const alternatives = "Content-Type: multipart/alternative; boundary=b\n\n--b\n\n"

var texts = [][2]string{
	{"Content-Type: text/plain; charset=windows-1251\nContent-Transfer-Encoding: base64\n\nxOAu", "Да."},
	{"Content-Type: text/plain; charset=latin1\nContent-Transfer-Encoding: quoted-printable\n\ncaf=E9 au=\n lait, a=b =80", "café au lait, a=b €"},
	{"Content-Type: text/plain; charset=unheard-of\nContent-Transfer-Encoding: 8-bit\n\nYes.", "Yes."},
	{"Content-Type: text/plain; charset=koi8-r; charset=windows-1251\n\n\xc4\xe0", "Да"},
	{"Content-Type: text/plain; charset=iso-8859-1\n\nSøren", "Søren"},
	{"Content-Transfer-Encoding: BASE64\n\nQQ==\nQkM", "ABC"},
	{"not a field\nSubject: x\n\nText", "Text"},
	{"Subject: x\nThe blank line is missing\n\nhere", "The blank line is missing\n\nhere"},
	{"Content-Type: text/plain; format=flowed\n\nOne \ntwo\n >25 kn\n> old \n> words\n-- \nAda", "One two\n>25 kn\n> old words\n-- \nAda"},
	{"Content-Type: multipart/mixed; boundary=--=_a\n\n----=_a\n\nOne\n----=_a\nbroken header\n\nTwo", "One\nbroken header\n\nTwo"},
	{"Content-Type: multipart/mixed; boundary=wrong\n\n--b\nContent-Type: text/plain\n\nOne\n--b--", "One"},
	{"Content-Type: multipart/mixed\n\nNo parts", "No parts"},
	{alternatives + "plain\n--b\nContent-Type: text/html\n\n<b>rich</b>\n--b--", "plain"},
	{alternatives + "at 14001600\n--b\nContent-Type: text/html\n\nat <s>1400</s>1600\n--b--", "at (struck out: 1400)1600"},
	{alternatives + "Unsupported\n--b\nContent-Type: text/html\n\nSail at noon today\n--b--", "Sail at noon today"},
	{
		"Content-Type: multipart/mixed; boundary=b\n\n--b\n\nSee\n--b\nContent-Type: message/rfc822\nContent-Disposition: attachment\n\nFrom: a@b.example\n\nBerth 9\n--b--",
		"See\n\n--- Forwarded message ---\nFrom: a@b.example\n\nBerth 9",
	},
}

func TestMailAsMailersWriteIt(t *testing.T) {
	for _, c := range texts {
		mail, err := Read([]byte(strings.ReplaceAll("From: a@b.example\n"+c[0], "\n", "\r\n")))
		testkit.Must(t, err)
		testkit.Equal(t, mail.Text, c[1])
	}
	_, err := Read([]byte("Content-Type: multipart/mixed; boundary=b\n\n" + strings.Repeat("--b\n\nx\n", mostParts)))
	testkit.Equal(t, err, ErrTooManyParts)
}

func TestHTMLKeepsItsMeaning(t *testing.T) {
	for page, want := range map[string]string{
		"<title>T</title><script>x</script><p>A &amp; B<br>C</p><blockquote>old</blockquote>": "A & B\nC\n> old",
		`berth<del> 4 </del>9, <span style="text-decoration: line-through">dry</span>`:        "berth (struck out: 4) 9, (struck out: dry)",
		`<style>.c1{text-decoration:line-through}</style><p class="c0 c1">Go</p>Wait`:         "(struck out: Go)\nWait",
		"10<sup>3</sup> t on the 1<sup>st</sup>, CO<sub>2</sub>, 10<sub>2</sub>":              "10^3 t on the 1st, CO2, 10(2)",
		"<dl><dt>Berth<dd>4<dt>12</dl>": "Berth\n4\n12",
		"<table><tr><th>Port<th>In<th>Out<tr><td>Vigo<td>&nbsp;<td>5<tr><td>Cadiz<td>5<td></table>":   "Port | In | Out\nVigo | (blank) | 5\nCadiz | 5 | (blank)",
		"<table><tr><td rowspan=2>A<td colspan=2>B<tr><td>C<td>D</table>":                             "A | B | (same cell)\n(as above) | C | D",
		"<ol start=3><li>Vigo<ol type=a><li>In<li>Out</ol><li value=7><p>Cadiz</ol><ul><li>Fuel</ul>": "3. Vigo\n  a. In\n  b. Out\n7. Cadiz\n• Fuel",
		`<a href="https://port.example/a">Tariff</a> <a href="http://www.b.example">b.example</a>`:    "Tariff (link to port.example) b.example",
		`<img src=a alt="Plan"><img src=b width=1><input type=checkbox checked>Tug`:                   "(image: Plan)☑ Tug",
		"<pre>a   b\n c</pre><div style='display:none'>preview</div>":                                 "a   b\n c",
	} {
		testkit.Equal(t, readHTML(page).text, want)
	}
}

func TestFields(t *testing.T) {
	mail, err := Read([]byte("From: Byron, S\xf8ren <a@b.example>\nTo: c@d.example; \"x@evil.example, Y\" <e@f.example>,\n Crew: g@h.example (i@j.example);\n" +
		"Subject: =?utf-8?B?0JQ=?= =?utf-8?q?=D0?=\n =?utf-8?q?=B0_1?= and =?koi8-r?b?5ME?=\nContent-Type: application/pdf\n" +
		"Content-Disposition: attachment; filename*0*=utf-8''%D0%AF; filename*1=\" 1.pdf\"\n\nPDF"))
	testkit.Must(t, err)
	testkit.Equal(t, fmt.Sprint(mail.Header.Addresses("from"), mail.Header.Addresses("To")), "[a@b.example] [c@d.example e@f.example g@h.example]")
	testkit.Equal(t, mail.Header.Text("Subject")+"|"+mail.Files[0].Name+"|"+string(mail.Files[0].Content), "Да 1 and Да|Я 1.pdf|PDF")
}

func TestWhatIsShortenedSaysSo(t *testing.T) {
	code := strings.Repeat("x", 200)
	testkit.Equal(t, ShortenLinks("See https://a.example/b?c=1."), "See https://a.example/b?c=1.")
	testkit.Equal(t, ShortenLinks("<https://a.example/b?utm_source="+code+">"), "<https://a.example/b (link cut by 212 characters)>")
	testkit.Equal(t, ShortenLinks("https://filter.example/?url=https%3A%2F%2Fa.example%2Fb&data="+code), "https://a.example/b (link cut by 242 characters)")
	testkit.Equal(t, ShortenError("550 No such\n user. For more information, go to https://a.example/"+code), "550 No such user. (link cut)")
	testkit.Contains(t, ShortenError(code), "x (40 more characters cut)")
}

func FuzzRead(f *testing.F) {
	for _, c := range texts {
		f.Add("Subject: =?utf-8?q?a?=\n" + c[0])
	}
	f.Add("Content-Type: text/html\n\n<table><tr><td rowspan=2><s>A</s><td><ol reversed><li>B<sup>2</sup></table>")
	f.Fuzz(func(t *testing.T, raw string) {
		mail, _ := Read([]byte(raw))
		subject := mail.Header.Text("Subject") + strings.Join(mail.Header.Addresses("To"), "")
		if !utf8.ValidString(ShortenLinks(mail.Text)+subject) || strings.ContainsAny(subject, "\r\n") {
			t.Errorf("subject %q, text %q", subject, mail.Text)
		}
	})
}
