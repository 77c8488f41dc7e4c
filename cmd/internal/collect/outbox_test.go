package collect

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func readOne(t *testing.T, content string) Letter {
	t.Helper()
	folder := t.TempDir()
	testkit.Write(t, folder, "a.txt", content)
	letters, err := ReadOutbox(folder, "")
	testkit.Must(t, err)
	return letters[0]
}

func TestLettersAsPeopleWriteThem(t *testing.T) {
	for content, want := range map[string]string{
		"\ufeffTo: \"Lovelace, Ada\" <ada@example.org>; office\r\nCc: b+c@example.org\r\n\r\nSubject to weather\r\n": "[ada@example.org office] [b+c@example.org] [] |Subject to weather",

		"To: a@b.example,\n c@b.example,\nd@b.example\nBCC: e@b.example\n\nHi":                                                "[a@b.example c@b.example d@b.example] [] [e@b.example] |Hi",
		"to: office\nSubject: A long\n\tsubject\n\n  Indented\n\n":                                                            "[office] [] [] A long subject|  Indented\n",
		"To: info@bücher.example (The shop)\nHi\nBcc: x@b.example":                                                            "[info@xn--bcher-kva.example] [] [] |Hi\nBcc: x@b.example",
		"From: me\nTo: ada (at) example.org\n\nETA: 1400":                                                                     "[ada(at)example.org] [] [] |ETA: 1400",
		"\xff\xfeT\x00o\x00:\x00a\x00\r\x00\n\x00\x14\x04\x30\x04":                                                            "[a] [] [] |Да",
		"To: a@b.example\n Bob <b@b.example>, c@b.example (HQ), A@B.example\n\nHi":                                            "[a@b.example b@b.example c@b.example] [] [] |Hi",
		"To: office\nDo not pay\nMessage-ID: <x@y>\nThanks":                                                                   "[office] [] [] |Do not pay\nMessage-ID: <x@y>\nThanks",
		"MIME-Version: 1.0\nTo: office, Crew: a@b.example;\nCc: undisclosed-recipients:;\n\nHi":                               "[office a@b.example] [] [] |Hi",
		"To: old@b.example <a@b.example>, \"b@b.example\", Ada (Ops, Brest) <c@b.example>\n\nHi":                              "[a@b.example b@b.example c@b.example] [] [] |Hi",
		"MIME-Version: 1.0\nX-Keys:\n   \nContent-Type: text/html\nTo: Crew:a@b.example,\"L, A\" <c@b.example>;\n\n<b>Hi</b>": "[a@b.example c@b.example] [] [] |Hi",

		"MIME-Version: 1.0\nTo: =?utf-8?q?S=C3=B8ren?= <s@b.example>\nSubject: =?utf-8?q?S=C3=A3o?=\nContent-Transfer-Encoding: base64\n\nSGk=": "[s@b.example] [] [] São|Hi",
	} {
		letter := readOne(t, content)
		if got := fmt.Sprintf("%v %v %v %s|%s", letter.To, letter.Cc, letter.Bcc, letter.Subject, letter.Text); letter.fault != nil || got != want {
			t.Errorf("%q gave %q, %v", content, got, letter.fault)
		}
	}
}

func TestABadLetterSaysWhatIsWrong(t *testing.T) {
	for content, want := range map[string]string{
		"":                                                       "needs a first line",
		"To: office\nSubject: Hi\n":                              "has no text",
		"To: a@@b\n\nHi":                                         "not a mail address",
		"Reply: yes\n\nHi":                                       "takes the number of a mail",
		"To: office\nTpo: a\nSubject: x\n\nHi":                   `its heading has "Tpo: a"`,
		"To: Office a@b.example\n\nHi":                           "may be a name or an addressee",
		"To: Office, Port <a@b.example>\n\nHi":                   "may be part of the next name",
		"To: a\nFrom: Brest\nTo: Vigo\n\nHi":                     `its heading has "From: Brest"`,
		"To: a\nSubject: x\nSubject: y\n\nHi":                    "two subjects",
		"To: a\nBCC b@b.example\n\nHi":                           `its heading has "BCC b@b.example"`,
		"To: a\nAttachment: crew.csv\n\nHi":                      "its heading has",
		"To: a\nAttach: a.txt\n\nHi":                             "attaches itself",
		"MIME-Version: 1.0\nTo: a@b.example, c@@b.example\n\nHi": "not a mail address",
		"To: office\nAttach: absent.pdf\n\nHi":                   "absent.pdf",
		"To: a\n" + strings.Repeat("A", 300000):                  "the limit is 230 KiB",
	} {
		testkit.Contains(t, fmt.Sprint(readOne(t, content).fault), "a.txt stays in the outbox", want)
	}
}

func TestAGuessedEncodingIsWarnedOf(t *testing.T) {
	letter := readOne(t, "To: office\n\n\xcf\xf0\xe8\xe2\xe5\xf2 \xe8\xe7 \xef\xee\xf0\xf2\xe0")
	testkit.Contains(t, fmt.Sprint(letter.Text, letter.warnings), "Привет из порта", "not UTF-8")
}

func TestAnAttachmentBesideItsLetterIsNoLetter(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, "a.txt", "To: office\nAttach: crew.csv\nAttach: draft.eml\n\nThe list")
	for _, name := range []string{"draft.eml", "a.txt.bak", "#a.txt#"} {
		testkit.Write(t, folder, name, "To: charterer@b.example\n\nA draft")
	}
	testkit.Write(t, folder, "crew.csv", "1,2")
	letters, err := ReadOutbox(folder, "")
	testkit.Must(t, err)
	testkit.Equal(t, len(letters), 1)
	testkit.Must(t, letters[0].markSent())
	testkit.Equal(t, testkit.Read(t, folder, "sent", "crew.csv"), string(letters[0].Files[0].Content))
}

func TestThePlainDialogueTakesOnlyWhatItCanCarry(t *testing.T) {
	for content, want := range map[string]string{
		"To: a+b@c.example\nCc: office\nSubject: Hi\n\nTake 2\" pipe": "EMAIL a(P)b@c.example office|SUBJECT: HI\nTAKE 2'' PIPE|",
		"Reply: 12\n\nSubject to weather":                             "EMAIL RE 12 |SUBJECT: \nSUBJECT TO WEATHER|",
		"To: query@grib.example\n\nsend gfs:40N,60N|2,2|24":           "cannot carry \"N|2\" unchanged",
		"To: query@grib.example\n\nsend gfs:40N,60N | 2,2":            "cannot carry",
		"To: query@grib.example\n\nsend https://a.example/Wx":         "cannot carry",
		"To: query@grib.example\n\nsend gfs:40N,60N":                  "|SEND GFS:40N,60N|",
		"To: office\n\n你好":                                            "cannot carry '你'",
		"To: office\n\n" + strings.Repeat("word ", 2000):              "its limit is 9900",
	} {
		letter := readOne(t, content)
		form, err := letter.plain(code.ITA2)
		testkit.Contains(t, fmt.Sprint(form.command, "|", form.text, "|", err), want)
	}
}

func FuzzParseLetter(f *testing.F) {
	f.Add([]byte("To: a@example.org; office\r\nSubject: Hi\r\n\r\nText\r\n"))
	f.Add([]byte("MIME-Version: 1.0\nTo: A <a@example.org>\n\nText\n"))
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, file []byte) {
		if strings.Contains(strings.ToLower(strings.ReplaceAll(string(file), "\x00", "")), "attach") {
			t.Skip("it would read other files")
		}
		letter := Letter{path: testkit.Write(t, folder, "a.txt", string(file))}
		if letter.read() != nil {
			return
		}
		for _, name := range slices.Concat(letter.To, letter.Cc, letter.Bcc) {
			if name == "" || strings.ContainsAny(name, "\r\n ") {
				t.Errorf("it goes to %q", name)
			}
		}
	})
}

func TestANamedEncodingIsNotSecondGuessed(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, "a.txt", "To: office\n\n\xe4\xe0")
	for encoding, want := range map[string]string{"cp1251": "да", "koi8-r": "ДЮ"} {
		letters, err := ReadOutbox(folder, encoding)
		testkit.Must(t, err)
		testkit.Equal(t, letters[0].Text, want)
	}
}
