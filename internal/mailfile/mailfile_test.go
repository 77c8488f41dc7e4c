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
	{"Subject: x\nETA: 1400\nBerth: 6", "ETA: 1400\nBerth: 6"},
	{"Subject: x\nDo not sail\nETA: 1400\n\nRegards", "Do not sail\nETA: 1400\n\nRegards"},
	{"Content-Type: multipart/mixed; boundary=b\n\n--b\nWarning: ice\n\nWait\n--b--", "Warning: ice\n\nWait"},
	{"Content-Transfer-Encoding: quoted-printable\n\nspeed=12, course=45", "speed=12, course=45"},
	{"Content-Transfer-Encoding: base64\n\nU2FpbA==\nScanned for viruses", "Sail\nScanned for viruses"},
	{"Content-Transfer-Encoding: base64\n\nSail at noon", "Sail at noon"},
	{"Content-Type: text/plain; charset=utf-7\n\n+BBQEMA- 1 +- 1", "Да 1 + 1"},
	{"Content-Type: multipart/digest; boundary=b\n\n--b\n\nTo: c@d.example\n\nGo\n--b\nContent-Type: text/plain\n\nDo not\n--b--", "\n--- Forwarded message ---\nTo: c@d.example\n\nGo\n--- End of forwarded message ---\nDo not"},
	{"Content-Type: multipart/mixed\n\nNo parts", "No parts"},
	{alternatives + "*Sail*\n--b\nContent-Type: text/html\n\n<b>Sail</b><img src=cid:a>\n--b--", "*Sail*"},
	{alternatives + "Do sail at noon\n--b\nContent-Type: text/html\n\nDo not sail at noon\n--b--", "Do not sail at noon"},
	{alternatives + "Wind ? 25 kn\n--b\nContent-Type: text/html; charset=utf-8\n\nWind ≤ 25 kn\n--b--", "Wind ≤ 25 kn"},
	{alternatives + "Set 18 C\n--b\nContent-Type: text/html; charset=utf-8\n\nSet -18 C\n--b--", "Set -18 C"},
	{alternatives + "Stop if wind 25 kn\n--b\nContent-Type: text/html; charset=utf-8\n\nStop if wind &gt;25 kn\n--b--", "Stop if wind >25 kn"},
	{alternatives + "500 at Vigo, 300 at Cadiz\n--b\nContent-Type: text/html; charset=utf-8\n\n300 at Vigo, 500 at Cadiz\n--b--", "300 at Vigo, 500 at Cadiz"},
	{alternatives + "*5.0* t\n>> 12 t\n--b\nContent-Type: text/html; charset=utf-8\n\n<b>5.0</b> t<blockquote>12 t</blockquote>\n--b--", "*5.0* t\n>> 12 t"},
	{alternatives + "Do *not* enter (c) :)\n--b\nContent-Type: text/html; charset=utf-8\n\nDo <b>not</b> enter © 🙂\n--b--", "Do *not* enter (c) :)"},
	{alternatives + "Set -18 C\n--b\nContent-Type: text/html; charset=utf-8\n\nSet 18 C\n--b--", "Set -18 C"},
	{alternatives + "Set 18 C\n--b\nContent-Type: text/html; charset=utf-8\n\nSet –18 C\n--b--", "Set –18 C"},
	{alternatives + "*Berths* 4-6\n--b\nContent-Type: text/html; charset=utf-8\n\nBerths 4–6\n--b--", "*Berths* 4-6"},
	{alternatives + "Clear 5 m\n--b\nContent-Type: text/html; charset=utf-8\n\nClear .5 m\n--b--", "Clear .5 m"},
	{alternatives + "Tugs\n--b\nContent-Type: text/html; charset=utf-8\n\nTugs ✘\n--b--", "Tugs ✘"},
	{alternatives + "Set -18 C\n--b\nContent-Type: text/html; charset=utf-8\n\nSet +18 C\n--b--", "Set +18 C"},
	{alternatives + "Steer 270?\n--b\nContent-Type: text/html; charset=utf-8\n\nSteer 270°\n--b--", "Steer 270°"},
	{alternatives + "Berth 9\n--b\nContent-Type: text/html\n\nBerth<b>9</b>\n--b--", "Berth 9"},
	{alternatives + "Go\n--b\nContent-Type: text/html\n\n" + strings.Repeat("<blockquote>", 600) + "\n--b--", "(Only the plain text of this mail was read)\nGo"},
	{"Content-Type: text/plain; charset=shift_jis\nContent-Transfer-Encoding: quoted-printable\n\n=83=65=83=58=83=67", "テスト"},
	{"Content-Transfer-Encoding: base64\n\nU2FpbCBhdCBub29uIG9uIEZyaWRh eQ==", "Sail at noon on Friday"},
	{alternatives + "Meet at noon\n--b\nContent-Type: text/calendar\n\nBEGIN:VCALENDAR\n--b--", "Meet at noon"},
	{alternatives + " \n--b\nContent-Type: text/html\n\nSail\n--b--", "Sail"},
	{alternatives + "at 14001600\n--b\nContent-Type: text/html\n\nat <s>1400</s>1600\n--b--", "at (struck out: 1400)1600"},
	{alternatives + "Please view this as HTML\n--b\nContent-Type: text/html\n\nDo not sail\n--b--", "Do not sail\n(Its plain text also has:)\nPlease view this as HTML"},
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
	testkit.Equal(t, err, errTooManyParts)
}

func TestHTMLKeepsItsMeaning(t *testing.T) {
	for page, want := range map[string]string{
		"<title>T</title><script>x</script><p>A &amp; B<br>C</p><blockquote>old</blockquote>":                                               "A & B\nC\n> old",
		`berth<del> 4 </del>9, <span style="text-decoration: line-through">dry</span>`:                                                      "berth (struck out: 4) 9, (struck out: dry)",
		`<style>.c1{text-decoration:line-through}</style><p class="c0 c1">Go</p>Wait`:                                                       "(struck out: Go)\nWait",
		"10<sup>3</sup> t on the 1<sup>st</sup>, CO<sub>2</sub>, 10<sub>2</sub>":                                                            "10^3 t on the 1st, CO2, 10(2)",
		`<style><!-- /* a */ .x, span.y{text-decoration:line-through}</style><span class=y>14</span> 16`:                                    "(struck out: 14) 16",
		`<table><tr style="display:none"><td>A<td>1<tbody style="text-decoration:line-through"><tr><td>B<td>2<tbody><tr><td>C<td>3</table>`: "(struck out: B | 2)\nC | 3",
		`<table><tr><td>A<td><table><tr><td>1</table><tr><td><td>2</table>`:                                                                 "A | 1\n(blank) | 2",
		`<ol style="text-decoration:line-through"><li>A<li hidden>B<li>C</ol>`:                                                              "(struck out: 1. A\n2. C)",
		`<title/><ol style="list-style-type: lower-alpha"><li>10<sup>3</sup><b>5</b></ol>`:                                                  "a. 10^3 5",
		`<title>T<p><i style="display:block">1</i><i style="display:inline-block">2</i><i>3</i>`:                                            "T\n1\n2 3",
		`<font face=Symbol>£ 25 <font face=Arial>kn</font></font> <span style="font-family:Wingdings">þo!</span>`:                           "≤ 25 kn ☑☐(symbol)",
		`<select><option>Vigo<option selected>Cadiz</select>`:                                                                               "(chosen: Cadiz)",
		"<div style='white-space:pre-wrap'>1\n2</div>3\n4 <a@b.example>":                                                                    "1\n2\n3 4 <a@b.example>",
		`<font color=red>No</font> <b style="background-color:yellow">tugs</b> <input value=12><input value=5>`:                             "(in red: No) (highlighted: tugs) 12 5",
		`<i style="color:#EE0000">1</i> <i style="color: rgb(200, 38, 19) !important">2</i> <font color=C00>3</font>`:                       "(in red: 1) (in red: 2) (in red: 3)",
		`<i style="color:#f60;background:#ffd">1</i> <i style="border-color:red;background:rgba(255,0,0,0)">2</i>`:                          "1 2",
		`<table><tr bgcolor=yellow><td>A<td>1<tr style=color:red><td>B<td>2<tr><td bgcolor=#FFFF66>C<td style=background:red>3</table>`:     "(highlighted: A | 1)\n(in red: B | 2)\n(highlighted: C) | (highlighted: 3)",
		`<body style="background:#c00">10<sup style="color:#e00">3</sup> <i style="color:#930">t</i>`:                                       "10(in red: ^3) t",
		"<dl><dt>Berth<dd>4<dt>12</dl>": "Berth\n4\n12",
		"<table><tr><th>Port<th>In<th>Out<tr><td>Vigo<td>&nbsp;<td>5<tr><td>Cadiz<td>5<td></table>":   "Port | In | Out\nVigo | (blank) | 5\nCadiz | 5 | (blank)",
		"<table><tr><td rowspan=2>A<td colspan=2>B<tr><td>C<td>D</table>":                             "A | B | (same cell)\n(as above) | C | D",
		"<ol start=3><li>Vigo<ol type=a><li>In<li>Out</ol><li value=7><p>Cadiz</ol><ul><li>Fuel</ul>": "3. Vigo\n  a. In\n  b. Out\n7. Cadiz\n• Fuel",
		`<a href="https://port.example/a">Tariff</a> <a href="http://www.b.example">b.example</a>`:    "Tariff (link to port.example/a) b.example",
		`<img src=a alt="Plan"><img src=b width=1><input type=checkbox checked>Tug`:                   "(image: Plan)☑ Tug",
		"<pre>a   b\n c</pre><div style='display:none'>preview</div>":                                 "a   b\n c",
	} {
		got, err := readHTML(page, new(int))
		testkit.Must(t, err)
		testkit.Equal(t, got.text, want)
	}
}

func TestASmallPageCannotMakeAHugeText(t *testing.T) {
	for _, page := range []string{
		"<table><tr>" + strings.Repeat("<td colspan=32 rowspan=99999>", 100) + strings.Repeat("<tr>", 20000),
		strings.Repeat("<blockquote>", 400) + strings.Repeat("x<br>", 4000),
		`<p><b title="` + strings.Repeat("x", 10000) + `">` + strings.Repeat("<p>a", 1000),
	} {
		_, err := Read([]byte("Content-Type: text/html\n\n" + page))
		testkit.Equal(t, err, errTooLarge)
	}
}

func TestABinaryFileKeepsItsLineEnds(t *testing.T) {
	mail, err := Read([]byte("Content-Type: application/pdf\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\na\r\nb=0Ac=\r\nd"))
	testkit.Must(t, err)
	testkit.Equal(t, string(mail.Files[0].Content), "a\r\nb\ncd")
}

func TestEachLetterOfASymbolFontHasOneSign(t *testing.T) {
	for _, font := range []symbolFont{symbol, wingdings} {
		testkit.Equal(t, utf8.RuneCountInString(font.letters), utf8.RuneCountInString(font.signs))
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
