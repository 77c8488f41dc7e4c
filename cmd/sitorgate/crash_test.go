package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/smtp"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/cmd/internal/air"
	"github.com/sitorgate/sitorgate/cmd/internal/collect"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
	"github.com/sitorgate/sitorgate/modem/channel"
)

var kills = flag.Int("kills", 32, "how many times the crash test kills a station; each takes over a second")

// A crashRig is one station's store and one ship's folders, kept across kills.
type crashRig struct {
	plain        bool // the dialogue, and otherwise exact mail
	t            *testing.T
	folder, ship string
	smtp         string
	relay        *testkit.MailServer
	acknowledged []string // by SMTP
}

// TestNothingAcknowledgedIsLostToAKill kills stations while mail comes in by SMTP and
// a ship sends and collects.
func TestNothingAcknowledgedIsLostToAKill(t *testing.T) {
	t.Parallel()
	const stations = 2
	for seed := range uint64(stations) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 0))
			r := &crashRig{t: t, plain: seed%2 == 1, folder: t.TempDir(), ship: t.TempDir(), smtp: testkit.FreeAddress(t), relay: testkit.StartMailServer(t, testkit.FreeAddress(t), "none", "")}
			testkit.Must(t, os.Mkdir(filepath.Join(r.ship, "outbox"), 0o750))
			session := r.round("WARM", 0, 0)
			if !r.plain {
				session *= 3 // most of a plain call is its greeting, but an exact one grows with the mail that is left over
			}
			for round := range *kills / stations {
				life := time.Duration(random.Float64() * 1.3 * float64(session))
				r.round(fmt.Sprint(round), time.Duration(random.Float64()*float64(life)), life+1)
			}
			r.round("LAST", 0, 0)
			r.check()
		})
	}
}

// round runs the station for its life; or with none, until all is delivered. It returns how long the ship took.
func (r *crashRig) round(name string, mailAfter, life time.Duration) time.Duration {
	t := r.t
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	sky, err := air.StartLocal(ctx, channel.Options{SNR: 30, Seed: 1}, 400)
	testkit.Must(t, err)
	defer sky.Close()
	run := product.Station(t, r.folder, []string{"", sky.Audio.String()}, register+"daily_mail = 1000\n[queue]\nfirst_retry = '1s'\n"+
		"[email]\nfrom = 'station@radio.example'\nlisten = '"+r.smtp+"'\nrelay = 'smtp://"+r.relay.Address+"'")
	testkit.AwaitListener(t, r.smtp)
	outbox := filepath.Join(r.ship, "outbox")
	if waiting, _ := collect.ReadOutbox(outbox, ""); len(waiting) == 0 {
		testkit.Write(t, outbox, name, "To: a@b.org\nUP"+name+".")
	}
	letters, err := collect.ReadOutbox(outbox, "")
	testkit.Must(t, err)
	radio, err := sky.Join(arq.Options{IDs: []ident.ID{"PEARDBY"}, Answerback: "UFGE"}, onair.Handlers{})
	testkit.Must(t, err)
	call, hangUp := context.WithCancel(ctx)
	defer hangUp()
	var both sync.WaitGroup
	both.Go(func() {
		time.Sleep(mailAfter)
		if smtp.SendMail(r.smtp, nil, owner, []string{"ufge@radio.example"}, []byte("\r\nDOWN"+name+".")) == nil {
			r.acknowledged = append(r.acknowledged, "DOWN"+name+".")
		}
	})
	start, session := time.Now(), collect.Session{Outbox: letters, Inbox: filepath.Join(r.ship, "inbox"), Plain: r.plain, Status: io.Discard}
	if life == 0 {
		both.Wait()
		testkit.Must(t, session.Run(ctx, radio.Call(ctx, "VVOTVTM")))
		life = time.Since(start)
		testkit.Eventually(t, "mail to go", func() bool { return !strings.Contains(product.Run(t, r.folder, "", "queue", "list"), "mail:") })
	} else {
		both.Go(func() { _ = session.Run(ctx, radio.Call(call, "VVOTVTM")) })
		time.Sleep(life)
	}
	testkit.Must(t, run.Process.Kill())
	run.Status()
	_, err = sky.Join(arq.Options{}, onair.Handlers{}) // alone on the air, the ship would hang up in real time
	testkit.Must(t, err)
	hangUp()
	both.Wait()
	return life
}

func (r *crashRig) check() {
	var received, mailed strings.Builder
	whole, _ := filepath.Glob(filepath.Join(r.ship, "inbox", "*.txt"))
	for _, path := range whole {
		received.WriteString(testkit.Read(r.t, path))
	}
	testkit.Contains(r.t, received.String(), r.acknowledged...)
	for _, mail := range r.relay.Mails(r.t) {
		mailed.WriteString(mail.Body)
	}
	sent, _ := os.ReadDir(filepath.Join(r.ship, "outbox", "sent"))
	for _, letter := range sent {
		testkit.Contains(r.t, mailed.String(), "UP"+letter.Name()+".")
	}
	r.t.Logf("%d acknowledged by SMTP and %d by radio", len(r.acknowledged), len(sent))
	if len(r.acknowledged) <= 2 || len(sent) <= 2 {
		r.t.Error("nothing got through in the rounds that ended in a kill")
	}
}
