package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/smtp"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/cmd/internal/air"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/modem/channel"
)

const webStation = `[station]
id = ["002320204", "3220"]
answerback = "3220 AUTOTX G"
position = "49-56N 005-00W"

[navtex]
names = { E = "Exercise Radio" }

[[radio]]
name = "navtex"
audio = %q
rate = 8000

[[radio]]
name = "hf"
audio = %q
rate = 8000

[[ship]]
id = "364775427"
callsign = "UFGE"
name = "Northern Light"
senders = ["*@owner.example"]

[[route]]
navtex_subjects = "BD"
to = "mail:skipper@example.org"

[email]
from = "station@radio.example"
listen = %q

[web]
listen = %q
`

// A web is the simulated world around a station with a console.
type web struct {
	speed float64
	smtp  string
}

// RunWeb keeps simulated traffic flowing through a station with a console, until ctx ends.
func RunWeb(ctx context.Context, out io.Writer, listen string, speed float64) error {
	const navtexDB, linkDB = 6, 12
	folder, err := os.MkdirTemp("", "sitorgate-demo")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	w := web{speed: speed}
	if w.smtp, err = freeAddress(ctx); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	fading, _ := channel.ParseFading("moderate")
	mf, err := air.StartLocal(ctx, channel.Options{SNR: navtexDB, Fading: fading, Offset: -450, Seed: rand.Uint64()}, speed)
	if err != nil {
		return err
	}
	defer mf.Close()
	hf, err := air.StartLocal(ctx, channel.Options{SNR: linkDB, Seed: rand.Uint64()}, speed)
	if err != nil {
		return err
	}
	defer hf.Close()
	transmitter, navtexErr := mf.Join(arq.Options{}, onair.Handlers{})
	vessel, shipErr := hf.Join(arq.Options{IDs: []ident.ID{ship}, Answerback: "UFGE X"}, onair.Handlers{Answered: func(link *onair.Link) { go chatBack(ctx, link) }})
	if err := errors.Join(navtexErr, shipErr); err != nil {
		return err
	}
	var traffic sync.WaitGroup
	traffic.Go(func() { w.broadcast(ctx, transmitter) })
	traffic.Go(func() { w.sail(ctx, vessel) })
	fmt.Fprintf(out, "Open http://%s in a web browser. The traffic is simulated, and nothing is transmitted.\n"+
		"The station has two radios. The radio \"navtex\" receives safety broadcasts, which the Chart shows.\n"+
		"On the radio \"hf\", the ship UFGE calls now and then, and answers if you call it.\nCtrl-C ends the demo.\n", listen)
	err = runStation(ctx, io.Discard, folder, fmt.Sprintf(webStation, mf.Audio, hf.Audio, w.smtp, listen))
	stop()
	traffic.Wait()
	return err
}

func (w web) pause(ctx context.Context, seconds float64) bool {
	return pause.For(ctx, time.Duration(seconds/w.speed*float64(time.Second)))
}

// sail has the office write to the ship, and the ship collect that or ask for the operator.
func (w web) sail(ctx context.Context, vessel *onair.Radio) {
	subjects := []string{"Berth for Thursday", "Stores & <b>spares</b>", "Crew change"}
	for n := 0; w.pause(ctx, 3); n++ {
		mail := fmt.Sprintf("From: %s\r\nSubject: %s\r\n\r\nPlease confirm your arrival time.\r\n", office, subjects[n%len(subjects)])
		if patiently(ctx, func() error { return smtp.SendMail(w.smtp, nil, office, []string{shipAddress}, []byte(mail)) }) != nil || !w.pause(ctx, 40) {
			continue
		}
		script := []string{"MSG", "EMAIL OFFICE(AT)OWNER.EXAMPLE", "ETA 1400 UTC. REQUEST PILOT.\nNNNN", "BRK"}
		if n%2 == 1 {
			script = []string{"OPR", "GOOD EVENING. IS THE PILOT STATION OPEN?", "THANK YOU. 73\nNNNN", "BRK"}
		}
		link := vessel.Call(ctx, coast)
		for _, line := range append([]string{""}, script...) {
			_, _ = link.Write(line)
			link.HandOver()
		}
		link.End()
		for len(link.Events(ctx)) > 0 {
			continue
		}
		w.pause(ctx, 60)
	}
}

// chatBack is the ship's radio officer, who answers each line.
func chatBack(ctx context.Context, link *onair.Link) {
	d := station.NewDialogue("", link)
	for {
		line, err := d.ReadLine(ctx, 0)
		if err != nil && !errors.Is(err, station.ErrTimeout) {
			return
		}
		if line = strings.TrimSpace(line); line != "" {
			_ = d.Write("DE UFGE. I READ: " + line + "\n")
		}
	}
}
