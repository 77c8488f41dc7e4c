package main

import (
	"fmt"
	"net"
	"net/smtp"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func TestCheckTriesEverythingAndSendsNothing(t *testing.T) {
	t.Parallel()
	folder, rig := t.TempDir(), testkit.StartRig(t, testkit.FreeAddress(t))
	relay, air := testkit.StartMailServer(t, testkit.FreeAddress(t), "none", ""), product.Air(t)
	testkit.Write(t, folder, "good.lua", `sitor.on("start", function() sitor.mail{ to = "a@example.org", body = "up" } end)`)
	testkit.Write(t, folder, "bad.lua", "\nsitor.on(")
	config := "[[radio]]\nrate = 8000\naudio = '%s'\nptt = '%s'\n[[script]]\npath = '%s'\n[[route]]\nto = '%s'\n" +
		"[email]\nfrom = 'a@example.org'\nrelay = 'smtp://%s'\n[kiss]\nlisten = '%s'\n[telex]\ncentre = 'LON'\n" + telexLine("HUL", "LHA", "HLA", testkit.FreeAddress(t))
	testkit.Write(t, folder, "station.toml", fmt.Sprintf(config, air[1], "rigctld:"+rig.Address, "good.lua", "telex:HULOPS", relay.Address, testkit.FreeAddress(t)))
	testkit.Contains(t, product.Run(t, folder, "", "check"), "keyed by rigctld", "good.lua: it loads", "answers", "ok    routes")
	_, err := os.Stat(filepath.Join(folder, "data"))
	testkit.Equal(t, fmt.Sprint(os.IsNotExist(err), rig.Ask("t"), len(relay.Mails(t))), "true00")

	testkit.Write(t, folder, "station.toml", fmt.Sprintf(config, air[1], "rts:/dev/no-such-port", "bad.lua", "fax:1", testkit.FreeAddress(t), relay.Address))
	check := product.Start(t, folder, nil, "check")
	check.Fails("4 of these failed")
	testkit.Contains(t, check.Out.String(), "no-such-port", "bad.lua", "refused", "already in use")
	testkit.Write(t, folder, "bad.lua", "")
	check = product.Start(t, folder, nil, "check")
	check.Fails()
	testkit.Contains(t, check.Out.String(), `no bridge takes "fax:1"`)
}

func TestSIGHUPReloadsWhatItSafelyCan(t *testing.T) {
	t.Setenv("RELAY_PASSWORD", "tangerine-secret")
	folder := t.TempDir()
	testkit.Write(t, folder, "say.lua", `sitor.on("start", function() sitor.log("saying", sitor.settings.word) end)`)
	c := startCoast(t, folder, "", "relay = 'smtp://"+testkit.FreeAddress(t)+"'\nusername = 'me'\npassword = 'env:RELAY_PASSWORD'\n[[script]]\npath = 'say.lua'\nsettings.word = 'one'\n")
	first := testkit.Read(t, folder, "station.toml")
	reload := func(config, says string) {
		testkit.Write(t, folder, "station.toml", config)
		testkit.Must(t, c.Cmd.Process.Signal(syscall.SIGHUP))
		c.Err.Await(t, says)
	}
	const newShip = "[[ship]]\nid = '364775428'\ncallsign = 'UFGF'\nsenders = ['*']\n[[route]]\nkind = 'mail'\nto = 'mail:copy@example.org'\n"
	reload(first+newShip+"wrong = 1\n", "nothing was changed")
	testkit.Contains(t, c.swaks(owner, "ufgf@radio.example"), "550")
	reload(strings.Replace(first, "'one'", "'two'", 1)+newShip, "config reloaded")
	c.Err.Await(t, "saying two")
	testkit.Contains(t, c.swaks(owner, "ufgf@radio.example"), "250 2.0.0 OK: queued")
	c.Err.Await(t, "delivery put off")

	relay := testkit.StartMailServer(t, testkit.FreeAddress(t), "none", "")
	start, _, _ := strings.Cut(strings.Replace(first, "rate = 8000", "rate = 8000\nlevel = 0.2", 1), "relay =")
	reload(start+"relay = 'smtp://"+relay.Address+"'\n"+newShip, `wait for a restart" to="[[radio]]; the list of scripts`)
	c.Err.Await(t, "msg=delivered")
	testkit.Equal(t, strings.Contains(c.Err.String()+c.run("export"), "tangerine"), false)
}

func TestABackupOfARunningStationRestores(t *testing.T) {
	t.Parallel()
	c, restored := startCoast(t, t.TempDir(), "", ""), t.TempDir()
	c.mail("KEEP THIS")
	testkit.Eventually(t, "the mailbox", func() bool { return strings.Contains(c.run("export"), `{"delivery":`) })
	testkit.Must(t, os.Mkdir(filepath.Join(restored, "data"), 0o700))
	c.run("backup " + filepath.Join(restored, "data", "sitorgate.db"))
	product.Start(t, c.folder, nil, "backup", "station.toml").Fails("already exists")
	testkit.Contains(t, c.run("check"), "not tried, since a station is running")
	ship := t.TempDir()
	startCoast(t, restored, "", "").collect(ship).Succeeds()
	testkit.Contains(t, testkit.Read(t, ship, "inbox", "1.txt"), "KEEP THIS")
}

func TestTheMailServersLimits(t *testing.T) {
	t.Parallel()
	c := startCoast(t, t.TempDir(), "", "")
	huge := []byte("Subject: big\r\n\r\n" + strings.Repeat(strings.Repeat("x", 1022)+"\r\n", 25<<10))
	testkit.Contains(t, fmt.Sprint(smtp.SendMail(c.smtp, nil, owner, []string{"ufge@radio.example"}, huge)), "552")
	testkit.Contains(t, fmt.Sprint(smtp.SendMail(c.smtp, nil, owner, strings.Fields(strings.Repeat("ufge@radio.example ", 21)), []byte("\r\nHi"))), "452")
	var held []net.Conn
	for range 16 {
		connection, err := net.Dial("tcp", c.smtp)
		testkit.Must(t, err)
		defer connection.Close()
		held = append(held, connection)
	}
	testkit.Contains(t, c.swaks(owner, "ufge@radio.example", "--timeout", "1"), "Timeout")
	testkit.Must(t, held[0].Close())
	c.mail("NOW THERE IS ROOM")
}

func TestThePackageHoldsAWorkingStation(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "dpkg-deb", "objdump", "man", "systemd-analyze")
	folder := t.TempDir()
	testkit.Output(t, filepath.Join(testkit.Root(), "packaging", "deb"), product.Binary, "1.0", folder)
	built, _ := filepath.Glob(filepath.Join(folder, "*.deb"))
	testkit.Output(t, "dpkg-deb", "--extract", built[0], folder)
	program := filepath.Join(folder, "usr", "bin", "sitorgate")
	testkit.Contains(t, testkit.Output(t, program, "id", "364775427"), "PEARDBY")
	testkit.Contains(t, testkit.Output(t, "man", "-M", filepath.Join(folder, "usr", "share", "man"), "sitorgate-decode"), "--centre HZ")
	testkit.Contains(t, testkit.Read(t, folder, "etc", "sitorgate", "station.toml"), `data = "/var/lib/sitorgate"`)
	testkit.Contains(t, testkit.Read(t, folder, "usr", "share", "doc", "sitorgate", "THIRD-PARTY-NOTICES.txt"),
		"==== github.com/hashicorp/go-plugin@", "Mozilla Public License", "==== github.com/yuin/gopher-lua@", "The Go Authors")
	testkit.Output(t, "bash", "-n", filepath.Join(folder, "usr", "share", "bash-completion", "completions", "sitorgate"))
	unit := strings.NewReplacer("/usr/bin/sitorgate", program, "/bin/kill", program).Replace(testkit.Read(t, folder, "lib", "systemd", "system", "sitorgate.service"))
	testkit.Output(t, "systemd-analyze", "verify", "--man=no", testkit.Write(t, folder, "sitorgate.service", unit))
}
