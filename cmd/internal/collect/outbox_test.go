package collect

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestAnOutboxAsPeopleWriteIt(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, "a.txt", "\ufeffTo: \"Lovelace, Ada\" <ada@example.org>; office\r\nCc: b+c@example.org\r\n\r\nSubject to weather\r\n")
	testkit.Write(t, folder, "b.txt", "")
	testkit.Write(t, folder, "c.txt", "To: office\nSubject: Hi\n")
	letters, err := ReadOutbox(folder)
	testkit.Must(t, err)
	testkit.Must(t, letters[0].fault)
	testkit.Equal(t, fmt.Sprint(strings.Fields(letters[0].to), letters[0].text), "[ada@example.org office b(P)c@example.org]Subject to weather")
	testkit.Contains(t, fmt.Sprint(letters[1].fault, letters[2].fault), "b.txt needs a first line", "c.txt has no text")
}

func FuzzReadLetter(f *testing.F) {
	f.Add([]byte("To: a@example.org; office\r\nSubject: Hi\r\n\r\nText\r\n"))
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, file []byte) {
		letter, err := readLetter(testkit.Write(t, folder, "a.txt", string(file)))
		if err == nil && letter.fault == nil && (strings.TrimSpace(letter.to) == "" || strings.ContainsAny(letter.to, "\r\n")) {
			t.Errorf("it goes to %q", letter.to)
		}
	})
}
