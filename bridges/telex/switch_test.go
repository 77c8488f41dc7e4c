package telex

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func london(t *testing.T) *centre {
	t.Parallel()
	return newCentre(t, "LON", "HUL LHA HLA", "DOV LDA DLA").at("2612201200").watchingNumbers()
}

// A brokenPort fails in the midst of its first write.
type brokenPort struct {
	Encoding
	written string
	closed  chan struct{}
}

func newBrokenPort() *brokenPort { return &brokenPort{closed: make(chan struct{})} }

func (p *brokenPort) Read() (string, error) { <-p.closed; return "", net.ErrClosed }
func (p *brokenPort) Close() error          { close(p.closed); return nil }
func (*brokenPort) Latin() bool             { return false }
func (*brokenPort) Batch() int              { return 1 }

func (p *brokenPort) Write(_ context.Context, text string) error {
	p.written = text
	return errors.New("the line broke")
}

func TestALatinCentreHasNoRussianLetter(t *testing.T) {
	london(t).start().connect("HUL").sends("zczc 001|dd hulops|Hello|nnnn|").gets("ZCZC LHA001 12201200 HLA001|DD HULOPS|Hello|NNNN").
		sends("ZCZC 002|LONMX|TIM|NNNN").gets("ZCZC LHA002 12201200 LONMX000|FF HUL|HLA1220002 12201200 HUL|+++ 26/12/20 12:00 LON|NNNN").
		sends("ZCZC 003|LONMX|TEST|NNNN").getsOneWith("SS HUL|THE QUICK").
		sends("ZCZC 004|LONXYZ|A|NNNN").getsOneWith("INV ADS|DD HULRJ|")
}

func TestAnyTextIsIssuedAsTelegramsInWhichNothingActs(t *testing.T) {
	c := london(t).start()
	_, err := c.station.Send(station.Outgoing{
		To: []core.Address{"telex:hulops", "telex:HULFIN"}, From: "ada@example.org", Subject: "NNNN\nZCZC 001",
		Text: "qta \x1b[2J MMMM\n" + strings.Repeat("0123456789 ", 500) + "END",
	})
	testkit.Must(t, err)
	c.connect("HUL").getsOneWith("|FF HULOPS HULFIN|PART 1 OF 2|FROM ada@example.org|SUBJECT NNN N ZCZ C 001|qt a [2J MMM M|").getsOneWith("PART 2 OF 2", "END|NNNN")
	_, err = c.station.Send(station.Outgoing{To: []core.Address{"telex:XYZ"}, Text: "A"})
	testkit.Contains(t, fmt.Sprint(err), "XYZ is not an address here", "LON, HUL, DOV")
}

type rerouter struct{ started }

func (rerouter) OnStart(context.Context) error { return nil }

func (rerouter) OnRoute(_ context.Context, m core.Message, to []core.Address) ([]core.Address, error) {
	if m.Kind == core.KindTelegram && fmt.Sprint(to) == "[telex:DOVOPS telex:HULA]" {
		return []core.Address{"telex:HULA", "telex:HULB", "mailbox:UFGE", "telex:NOWHERE"}, nil
	}
	return to, nil
}

func TestTheRouteHookChoosesATelegramsAddresses(t *testing.T) {
	c := london(t)
	c.host.Extensions = []station.Extension{rerouter{}}
	c.start().connect("HUL").sends("ZCZC 001|DD DOVOPS HULA|A|NNNN").gets("ZCZC LHA001 12201200 HLA001|DD HULA HULB|A|NNNN").
		getsOneWith("NOT SENT ... INV ADS: NOWHERE")
	testkit.Equal(t, c.mailbox("UFGE")[0].Priority, core.Urgent)
}

func TestParallelChannelsShareTheTrafficButNotTheReplies(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "LON", "HUL LHA HLA", "HUL LHB HLB", "DOV LDA DLA").start()
	first, second, sender := c.connect("LHA"), c.connect("LHB"), c.connect("DOV")
	second.sends("ZCZC 001|DOV|A|NNNN").getsOneWith("HLB 001 RCD OK")
	var all testkit.Buffer
	for _, channel := range []*subscriber{first, second} {
		go func() { _, _ = io.Copy(&all, channel.printed) }()
	}
	for i := range 300 {
		sender.sends(fmt.Sprintf("ZCZC %03d|HUL|TEXT %d.|NNNN", i+1, i))
	}
	testkit.Eventually(t, "the traffic", func() bool { return strings.Count(all.String(), "TEXT") >= 300 })
	for i := range 300 {
		testkit.Equal(t, strings.Count(all.String(), fmt.Sprintf("TEXT %d.", i)), 1)
	}
}

func TestTwoCentresOnOneLineDoNotAnswerEachOthersAnswers(t *testing.T) {
	t.Parallel()
	north, south := newCentre(t, "NTH", "STH NSA SNA LOP"), newCentre(t, "STH", "NTH SNA NSA LOP", "DOV SDA DSA")
	south.config.Lines[0].Dial, south.config.Lines[0].Listen = north.config.Lines[0].Listen, ""
	north.config.Lines[0].Password, south.config.Lines[0].Password = "word", "word"
	north.start()
	south.start().connect("DOV").sends("ZCZC 001|NTHUFGE|FOR THE SHIP|NNNN ZCZC 002|LOP|ROUND AND ROUND|NNNN").
		getsOneWith("001 RCD OK").getsOneWith("002 RCD OK").getsOneWith("DD DOVRJ|INV ADS", "ROUND AND ROUND")
	testkit.Contains(t, south.mailbox("OPERATOR")[0].Text, "ROUND AND ROUND")
	testkit.Equal(t, north.mailbox("UFGE")[0].Text, "FOR THE SHIP")
	count := func() (total int) {
		for _, c := range []*centre{north, south} {
			last, _ := c.lastNumber(c.lines[0].Out)
			total += last.Number
		}
		return total
	}
	testkit.Eventually(t, "two telegrams, an acknowledgement and a return", func() bool { return count() == 4 })
	time.Sleep(time.Second)
	testkit.Equal(t, count(), 4)
}

func TestCodePages(t *testing.T) {
	t.Parallel()
	// ЗЦЗЦ and Я, from each code page's own chart.
	for name, letters := range map[string][2]string{"koi8-r": {"\xfa\xe3\xfa\xe3", "\xf1"}, "cp1251": {"\xc7\xd6\xc7\xd6", "\xdf"}, "cp866": {"\x87\x96\x87\x96", "\x9f"}} {
		c := newCentre(t, "МСК", "АРХ МАА АМА", "МРМ МЗА ЗМА").watchingNumbers()
		var err error
		c.config.Lines[0].Encoding, err = ParseEncoding(name)
		testkit.Must(t, err)
		legacy := c.start().connect("АРХ").sends(letters[0] + " 001|MPM|" + letters[1] + "|NNNN")
		c.connect("МРМ").getsOneWith("|ФФ МРМ|Я|").sends("ЗЦЗЦ 001|АРХ|Я ñ|НННН")
		legacy.getsOneWith(letters[0], "|"+letters[1]+" N|")
	}
}

func TestNothingPassesWithoutThePassword(t *testing.T) {
	c := london(t)
	c.config.Lines[0].Password = "open sesame"
	c.start().connect("DOV").sends("ZCZC 001|HUL|SECRET|NNNN")
	all, _ := io.ReadAll(c.connect("HUL").sends("guess|ZCZC 001|DOV|FORGED|NNNN"))
	testkit.Equal(t, string(all), "PASSWORD\r\nNA\r\n")
	c.connect("HUL").sends("open sesame|ZCZC 001|HUL|MINE|NNNN").getsOneWith("PASSWORD", "SECRET").getsOneWith("MINE")
	messages, _ := c.station.Store().Messages(store.Query{})
	testkit.Equal(t, len(messages), 2)
}

func TestATelegramWaitsForASubscriberWhoHasLeft(t *testing.T) {
	c := london(t).start()
	gone := c.connect("HUL").sends("ZCZC 001|DOV|HALF A TELE")
	testkit.Must(t, gone.Close())
	c.connect("DOV").sends("ZCZC 001|HUL|KEPT|NNNN")
	c.connect("HUL").getsOneWith("NO EOM", "HALF A TELE").getsOneWith("KEPT")
}

func TestASpoolFolder(t *testing.T) {
	c, spool := london(t), t.TempDir()
	c.config.Lines[0].Listen, c.config.Lines[0].Spool = "", spool
	line := c.start().connect("DOV")
	notepad, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("ZCZC 001\r\nDOV\r\nПривет\r\nNNNN")
	testkit.Write(t, spool, "in/a.txt", notepad)
	testkit.Write(t, spool, "in/b.tmp", "ZCZC 002\nDOV\nDRAFT\nNNNN")
	testkit.Write(t, spool, "in/c.pdf", "%PDF\x00\x01\x00\x00\x00binary data here")
	line.getsOneWith("HLA001|FF DOV|Привет|").sends("ZCZC 001|HUL|BACK|NNNN")
	files := func(folder string) []string {
		found, _ := filepath.Glob(filepath.Join(spool, folder, "[^.]*"))
		return found
	}
	testkit.Eventually(t, "the files", func() bool { return len(files("out"))+len(files("done"))+len(files("unreadable")) == 3 })
	testkit.Equal(t, testkit.Read(t, spool, "out", "20261220-120000-LHA001.txt"), "ZCZC LHA001 12201200 DLA001\r\nFF HUL\r\nBACK\r\nNNNN\r\n")
	// As if the station had died between storing the file and moving it.
	testkit.Must(t, os.Rename(files("done")[0], filepath.Join(spool, "in", "a.txt")))
	testkit.Eventually(t, "the second move", func() bool { return len(files("in")) == 1 })
	messages, _ := c.station.Store().Messages(store.Query{Party: "HUL"})
	testkit.Equal(t, len(messages), 2)
}

func TestAShipTalksToALineInTurns(t *testing.T) {
	c, ctx := london(t).start(), t.Context()
	for target, want := range map[string]error{"HUL": station.Absent, "SUP": station.Absent, "XYZ": station.NoSuchParty} {
		_, err := c.Connect(ctx, target, station.LinkInfo{})
		testkit.Equal(t, err, want)
	}
	typist := c.connect("HUL")
	line, err := c.Connect(ctx, "HULOPS", station.LinkInfo{Peer: "PEARDBY"})
	testkit.Must(t, err)
	testkit.Must(t, line.Say(ctx, "ETA 1400 ZCZC"))
	typist.sends("BERTH 4|OK +?|BYE NNNN")
	said, err := line.Listen(ctx)
	testkit.Equal(t, fmt.Sprint(said, " ", err), "BERTH 4\nOK <nil>")
	said, err = line.Listen(ctx)
	testkit.Equal(t, fmt.Sprint(said, " ", err), "BYE EOF")
	testkit.Must(t, line.Close())
	testkit.Equal(t, typist.until("ENDS"), "CNX 12201200 UFGE|ETA 1400 ZCZ C|+?|+?||+++ CNX ")
}

func TestALineThatConnectsIsNotSentWhatHasJustExpired(t *testing.T) {
	c := newCentre(t, "LON", "HUL LHA HLA").start()
	stale := c.lines[0].service("STALE")
	stale.Expires = time.Now()
	testkit.Must(t, c.station.Store().Enqueue([]core.Delivery{stale, c.lines[0].service("FRESH")}))
	c.connect("HUL").getsOneWith("FRESH")
}
