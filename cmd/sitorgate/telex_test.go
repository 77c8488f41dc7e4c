package main

import (
	"fmt"
	"io"
	"net"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// A netcat is the real nc, as a line's subscriber.
type netcat struct {
	testkit.Buffer
	keyboard io.Writer
}

func startNetcat(t *testing.T, address string) *netcat {
	testkit.Need(t, "nc")
	host, port, _ := net.SplitHostPort(address)
	n, command := new(netcat), exec.CommandContext(t.Context(), "nc", host, port)
	command.Stdout = n
	var err error
	n.keyboard, err = command.StdinPipe()
	testkit.Must(t, err)
	testkit.Must(t, command.Start())
	t.Cleanup(func() { _ = command.Wait() })
	return n
}

func (n *netcat) types(lines ...string) *netcat {
	fmt.Fprintln(n.keyboard, strings.Join(lines, "\n"))
	return n
}

func telexLine(address, out, in, listen string) string {
	return fmt.Sprintf("[[telex.line]]\naddress = '%s'\nout = '%s'\nin = '%s'\nlisten = '%s'\n", address, out, in, listen)
}

// runStation runs a station with no radio.
func runStation(t testing.TB, folder, config string) *product.Process {
	t.Helper()
	testkit.Write(t, folder, "station.toml", config)
	run := product.Start(t, folder, nil, "run")
	run.Err.Await(t, "has no radio")
	return run
}

func kill(t testing.TB, p *product.Process) {
	testkit.Must(t, p.Process.Kill())
	p.Status()
}

func TestTwoNetcatsAreLinesOfTheSwitch(t *testing.T) {
	t.Parallel()
	folder, first, second := t.TempDir(), testkit.FreeAddress(t), testkit.FreeAddress(t)
	config := "[telex]\ncentre = 'МСК'\n" + telexLine("АРХ", "МАА", "АМА", first) + telexLine("МРМ", "МЗА", "ЗМА", second)
	run := runStation(t, folder, config)
	arkhangelsk, murmansk := startNetcat(t, first), startNetcat(t, second)
	arkhangelsk.types("ЗЦЗЦ 001", "ДД МРМЧШМ АРХКСУ мрмсуп", "ТЕКСТ", "НННН").Await(t, "+++ MESSAGE АМА 001 RCD OK")
	murmansk.Await(t, " АМА001\r\nДД МРМЧШМ МРМСУП\r\nТЕКСТ\r\nНННН")
	arkhangelsk.Await(t, " АМА001\r\nДД АРХКСУ\r\nТЕКСТ\r\nНННН")
	arkhangelsk.types("ЗЦЗЦ 002", "ДД ПТСШРСМ", "МИМО", "НННН").Await(t, "АМА002 INV ADS\r\nДД АРХRJ\r\nINV ADS\r\n002\r\nДД ПТСШРСМ\r\nМИМО")
	date := regexp.MustCompile(`МЗА001 (\d{4})`).FindStringSubmatch(murmansk.String())[1]

	kill(t, run)
	runStation(t, folder, config)
	murmansk = startNetcat(t, second).types("ЗЦЗЦ 001", "МСКMX", "RRR", date+" МЗА001", "НННН")
	murmansk.Await(t, "ДД МРМЧШМ МРМСУП\r\nPOSSIBLE DUPLICATE MESSAGE\r\nRRR-001 МРМ МЗА001")
	murmansk.Await(t, "RRR-001 1 MSGS RETRIEVED")
	testkit.Contains(t, murmansk.String(), "SYSTEM RESTART ЗМА LR000 МЗА LS001")
}

func TestTelegramsCrossToShipsMailAndBroadcasts(t *testing.T) {
	t.Parallel()
	line, ship := testkit.FreeAddress(t), t.TempDir()
	c := startCoast(t, t.TempDir(), "", "[[email.forward]]\nname = 'hull'\nsenders = '*@owner.example'\nto = 'telex:HULOPS'\n"+
		"[telex]\ncentre = 'LON'\n"+telexLine("HUL", "LHA", "HLA", line)+
		"[[telex.address]]\nindex = 'OWNER'\nto = 'mail:"+owner+"'\n[[telex.address]]\nindex = 'CQCQ'\nto = 'fec:all'\n")
	hull := startNetcat(t, line).types("ZCZC 001", "LONUFGE OWNER", "BERTH 4", "NNNN")
	testkit.Eventually(t, "the mail", func() bool { return len(product.Maildir(t, c.folder)) == 1 })
	testkit.Contains(t, product.Maildir(t, c.folder)[0].Subject+product.Maildir(t, c.folder)[0].Body, "Telegram HLA001BERTH 4")
	testkit.Contains(t, c.swaks(owner, "hull@radio.example", "--body", "By mail"), "250 2.0.0 OK: queued")
	hull.Await(t, "FROM "+owner)
	testkit.Contains(t, c.swaks("eve@example.org", "hull@radio.example"), "550")

	call := product.Start(t, ship, strings.NewReader("+?MSG+?STS HULFIN+?FROM SEA NNNN+?STS XYZ+?LOST NNNN+?CCC HUL+?ANY NEWS+?THANKS NNNN+?BRK+"),
		append(strings.Fields("call "+shipCall), c.air...)...)
	hull.Await(t, "ANY NEWS\r\n+?")
	hull.types("NONE TODAY +?").Await(t, "+++ CNX ENDS")
	testkit.Contains(t, call.Succeeds(), "FROM HUL\nSUBJECT TELEGRAM HLA001\n\nBERTH 4", "NP XYZ", "NONE TODAY")
	testkit.Contains(t, hull.String(), "FF HULFIN\r\nFROM UFGE\r\nFROM SEA", " UFGE\r\nANY NEWS", "THANKS")

	listener := product.OnAir(t, c.air, "answer --id 9999", "")
	hull.types("ZCZC 002", "CQCQ", "TO ALL SHIPS", "NNNN")
	c.Err.Await(t, "to=fec:all@hf")
	kill(t, listener)
}

func TestAShipsAddressLine(t *testing.T) {
	t.Parallel()
	line := testkit.FreeAddress(t)
	c := startCoast(t, t.TempDir(), "alphabet = 'mtk2'", "[coast]\nchannel_name = 'netc'\n[telex]\ncentre = 'МСК'\n"+
		telexLine("ЛНГ", "МЛА", "ЛМА", line)+"[[telex.address]]\nindex = 'ВСЕМ'\nto = ['ЛНГЧШМ', 'ЛНГЕНК']\n")
	petersburg := startNetcat(t, line)
	c.mail("Berth 4")
	said := product.OnAir(t, c.air, "call --alphabet mtk2 "+shipCall, "+?STSЛНГШРМ ЛНГЕНК+?ОДИН НННН+?STS ВСЕМ+?ДВА НННН+?"+
		"STSВСТ ЛНГШРМ+?ТРИ НННН+?STS ДД ЛНГШРМ+?DEL 1\nПЯТЬ\nНННН+?STSPRI ЛНГШРМ+?ШЕСТЬ НННН+?ССС ЛНГ+?АЛЛО НННН+?BRK+").Succeeds()
	testkit.Contains(t, said, "+++ BCT NETC", "+++ PRI NETC", "GA\nДД IS NO PRIORITY")
	testkit.Equal(t, strings.Count(said, "GA\nGA TEXT"), 5)
	petersburg.Await(t, "АЛЛО \r\n")
	testkit.Contains(t, petersburg.String(), "ЛЛ ЛНГШРМ ЛНГЕНК\r\nFROM UFGE\r\nОДИН", "ЛЛ ЛНГЧШМ ЛНГЕНК\r\nFROM UFGE\r\nДВА",
		"ЛЛ ЛНГШРМ\r\nFROM UFGE\r\nТРИ", "ДД ЛНГШРМ\r\nFROM UFGE\r\nШЕСТЬ")
	testkit.Contains(t, c.run("messages --json"), `DEL 1\nПЯТЬ`)
	testkit.Contains(t, c.run("mailbox show 1"), "Berth 4")

	date := regexp.MustCompile(`NETC(\d{4})`).FindStringSubmatch(said)[1]
	said = product.OnAir(t, c.air, "call "+shipCall, fmt.Sprintf("+?RPT %s 1 NETC 1+?RPT %[1]s O NETC 1+?BRK+", date)).Succeeds()
	testkit.Contains(t, said, "NO SUCH MSG\nGA\nIN YOUR MAILBOX")
}

func TestClause10_9_AShipMayRepeatJustTheTelegramsThatItWasSent(t *testing.T) {
	t.Parallel()
	line := testkit.FreeAddress(t)
	c := startCoast(t, t.TempDir(), "", "[telex]\ncentre = 'LON'\n"+telexLine("HUL", "LHA", "HLA", line)+"[[telex.address]]\nindex = 'ALL'\nto = ['UFGE', 'HULOPS']\n")
	hull := startNetcat(t, line)
	hull.types("ZCZC 001", "ALL", "FOR ALL", "NNNN").Await(t, "FOR ALL")
	hull.types("ZCZC 002", "ALL-UFGE", "FOR THE OTHERS", "NNNN").Await(t, "FOR THE OTHERS")
	said := product.OnAir(t, c.air, "call "+shipCall, "+?RPT 1+?RPT 2+?MSG+?BRK+").Succeeds()
	testkit.Contains(t, said, "IN YOUR MAILBOX\nGA\nNO SUCH MSG")
	testkit.Equal(t, fmt.Sprint(strings.Count(said, "FOR ALL"), strings.Count(said, "FOR THE OTHERS")), "2 0")
}

func TestABatchsSerialNumberIsNeverDialled(t *testing.T) {
	t.Parallel()
	line := testkit.FreeAddress(t)
	c := startCoast(t, t.TempDir(), "", "[itelex]\ndirectory = '"+testkit.FreeAddress(t)+"'\n[telex]\ncentre = 'LON'\n"+telexLine("HUL", "LHA", "HLA", line))
	var batch string
	for _, start := range []string{"001", "UFG002", "UFGE 003", "234200", "HUL 005", "PRI 006", "PRI UFGE"} {
		batch += "ZCZC " + start + "\nHUL\n.\nTEXT NNNN\n"
	}
	said := product.OnAir(t, c.air, "call "+shipCall, "+?"+batch+":::::+?BRK+").Succeeds()
	testkit.Contains(t, said, "1 REF", "2 REF", "3 REF", "4 NOT SENT. 234200 MAY BE A SERIAL", "5 NOT SENT. HUL 005 MAY", "6 NOT SENT. PRI 006 MAY", "7 REF")
	testkit.Equal(t, strings.Count(said, "+++ STF"), 3)
	testkit.Equal(t, strings.Contains(c.run("queue list"), "itelex:"), false)
}

func TestTelegramCheckAndSend(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	testkit.Write(t, folder, "bad.txt", "ZCZC 1\nHUL\nA\nNNNN\nZCZC 002\nFF HUL -\nXYZ\nB\nNNNN\nZCZC 003\nHUL\nC\nNNNN\nZCZC 004\nHUL\nSO QTA\nNNNN\nZCZC 005\nHUL\nD")
	line := testkit.FreeAddress(t)
	config := "[telex]\ncentre = 'LON'\n" + telexLine("HUL", "LHA", "HLA", line)
	testkit.Write(t, folder, "station.toml", config)
	product.Start(t, folder, nil, "telegram", "send", "bad.txt").
		Fails("bad.txt:1: INV NR", "bad.txt:7: INV ADS: XYZ", "bad.txt:16: CANCELLED: QTA", "bad.txt:18: NO EOM", "none of it")
	text, _ := charmap.KOI8R.NewEncoder().String("зцзц 007\r\nдд ХУЛ\r\nСообщите время прихода\r\nнннн\r\n")
	testkit.Write(t, folder, "good.txt", text)
	testkit.Equal(t, product.Run(t, folder, "", "telegram", "check", "good.txt"), "good.txt:1: 007 ДД [ХУЛ] is in order\n")
	testkit.Contains(t, product.Run(t, folder, "", "telegram", "send", "good.txt"), "stored as message 1")
	runStation(t, folder, config)
	startNetcat(t, line).Await(t, " LON007\r\nDD HUL\r\nСообщите время прихода\r\nNNNN")
}

func TestTheTelexExamples(t *testing.T) {
	t.Parallel()
	start := func(example string) (folder string, lines []string) {
		folder = t.TempDir()
		runStation(t, folder, regexp.MustCompile(`"127.0.0.1:\d+"`).ReplaceAllStringFunc(testkit.Read(t, testkit.Root(), "examples", example, "station.toml"), func(string) string {
			lines = append(lines, testkit.FreeAddress(t))
			return "'" + lines[len(lines)-1] + "'"
		}))
		return folder, lines
	}
	_, lines := start("telex-network")
	startNetcat(t, lines[0]).types("ЗЦЗЦ 001", "ЛЛ РЬЦЗ-ВЛД", "ЦИРКУЛЯР", "НННН")
	startNetcat(t, lines[4]).Await(t, "ЛЛ НХД ПТР\r\nЦИРКУЛЯР")

	folder, lines := start("telex-office")
	product.Run(t, folder, "", "telegram", "send", filepath.Join(testkit.Root(), "examples", "telex-office", "notice.txt"))
	startNetcat(t, lines[1]).Await(t, "DD DOV\r\nPILOTAGE")
	testkit.Eventually(t, "the mail", func() bool { return len(product.Maildir(t, folder)) == 1 })
}
