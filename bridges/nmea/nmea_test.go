package nmea

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func notice(text string) core.Message {
	return core.Message{Navtex: &core.Navtex{ID: "GA05"}, Text: "ZCZC GA05\n" + text + "\nNNNN", Received: time.Date(2026, 2, 1, 12, 0, 0, 0, time.UTC)}
}

func TestOneSentence(t *testing.T) {
	message := notice("TEST, O*E\nOK")
	message.Errors = 1
	testkit.Equal(t, strings.Join(sentences(message, 100, International), ""), "$CRNRX,001,001,00,GA05,2,120000,01,02,2026,13,1,A,TEST^2C O^2AE^0D^0AOK*03\r\n")
	message = notice("ШТОРМ")
	message.Mark(core.Incomplete)
	testkit.Contains(t, sentences(message, 7, National)[0], ",07,GA05,1,", ",6,0,V,SHTORM*")
}

var (
	sentenceForm = regexp.MustCompile(`^\$(CRNRX,(\d{3}),(\d{3}),03,((?:[^,]*,){9})((?:[^$*,!\\~^\r\n]|\^[0-9A-F]{2})*))\*([0-9A-F]{2})\r\n$`)
	escapeForm   = regexp.MustCompile(`\^..`)
)

func TestAnyTextIsSplitEscapedAndCheckSummed(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		text := "A" + rapid.StringOfN(rapid.SampledFrom([]rune("AB 1\n,*$!\\^~")), 0, 900, -1).Draw(t, "text") + "A"
		all, read := sentences(notice(text), 3, Tropical), ""
		for i, sentence := range all {
			parts := sentenceForm.FindStringSubmatch(sentence)
			if parts == nil || len(sentence) > 82 || parts[2]+parts[3] != fmt.Sprintf("%03d%03d", len(all), i+1) || (parts[4] == ",,,,,,,,,") != (i > 0) {
				t.Fatalf("%q", sentence)
			}
			sum, _ := strconv.ParseUint(parts[6], 16, 8)
			for _, b := range []byte(parts[1]) {
				sum ^= uint64(b)
			}
			if read += parts[5]; sum != 0 {
				t.Fatalf("the check-sum of %q", sentence)
			}
		}
		read = escapeForm.ReplaceAllStringFunc(read, func(escape string) string {
			character, _ := strconv.ParseUint(escape[1:], 16, 8)
			return string(rune(character))
		})
		if read != strings.ReplaceAll(text, "\n", "\r\n") {
			t.Fatalf("read %q", read)
		}
	})
}
