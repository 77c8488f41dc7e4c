package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/smtp"
	"os"
	"path/filepath"
	"time"

	"github.com/sitorgate/sitorgate/cmd/internal/air"
	"github.com/sitorgate/sitorgate/cmd/internal/collect"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/modem/channel"
)

const (
	ship, coast         ident.ID = "PEARDBY", "VVOTVTM"
	linkDB                       = 20
	office, shipAddress          = "office@owner.example", "ufge@radio.example"
	officeWrites                 = "From: " + office + "\r\nMessage-ID: <1@owner.example>\r\nSubject: Arrival\r\n\r\nWhen do you reach Falmouth?\r\n-- \r\nThe office\r\n"
	shipReplies                  = "Reply: 1\nETA 1400 UTC. Request pilot.\n"
)

const coastStation = `[station]
id = "002320204"
answerback = "3220 AUTOTX G"

[[radio]]
audio = %q
rate = 8000

[email]
from = "station@radio.example"
listen = %q
relay = "smtp://%s"

[[ship]]
id = "364775427"
callsign = "UFGE"
senders = ["*@owner.example"]
`

func showCoast(ctx context.Context, out io.Writer, folder string, server *mailServer) error {
	const speed = 40
	fading, _ := channel.ParseFading("moderate")
	sky, err := air.StartLocal(ctx, channel.Options{SNR: linkDB, Fading: fading, Seed: rand.Uint64()}, speed)
	if err != nil {
		return err
	}
	defer sky.Close()
	address, err := freeAddress(ctx)
	if err != nil {
		return err
	}
	toml := fmt.Sprintf(coastStation, sky.Audio, address, server.address)
	fmt.Fprintf(out, "\n== Part 2: mail between an office and a ship\n\n"+
		"A ship calls a coast station in ARQ (automatic repeat request), the two-way mode in which damaged\n"+
		"text is sent again. The simulated radio path fades, and its signal-to-noise ratio is %d dB.\n"+
		"The coast station has this config file:\n\n%s\n", linkDB, indent(toml))
	ctx, stop := context.WithCancel(ctx)
	stopped := make(chan error, 1)
	go func() { stopped <- runStation(ctx, io.Discard, folder, toml) }()
	err = exchangeMail(ctx, out, folder, sky, address)
	if err == nil {
		err = patiently(ctx, func() error { return server.show(out) })
	}
	stop()
	return errors.Join(err, <-stopped)
}

func exchangeMail(ctx context.Context, out io.Writer, folder string, sky *air.Local, address string) error {
	fmt.Fprintf(out, "The office sends an ordinary email to the ship's address, %s:\n\n%s", shipAddress, indent(officeWrites))
	outbox := filepath.Join(folder, "outbox")
	session := collect.Session{Inbox: filepath.Join(folder, "inbox"), Status: io.Discard}
	err := patiently(ctx, func() error { return smtp.SendMail(address, nil, office, []string{shipAddress}, []byte(officeWrites)) })
	radio, joinErr := sky.Join(arq.Options{IDs: []ident.ID{ship}, Answerback: "UFGE"}, onair.Handlers{})
	if err = errors.Join(err, joinErr); err == nil {
		err = session.Run(ctx, radio.Call(ctx, coast))
	}
	if err != nil {
		return err
	}
	received, err := os.ReadFile(filepath.Join(session.Inbox, "1.txt"))
	fmt.Fprintf(out, "\nThe ship calls the coast station by radio, and collects this mail:\n\n%s\nThe ship calls again, with this reply to mail 1 in its outbox:\n\n%s", indent(string(received)), indent(shipReplies))
	if err = errors.Join(err, os.Mkdir(outbox, 0o750), os.WriteFile(filepath.Join(outbox, "reply.txt"), []byte(shipReplies), 0o600)); err == nil {
		session.Outbox, err = collect.ReadOutbox(outbox, "")
	}
	if err != nil {
		return err
	}
	return session.Run(ctx, radio.Call(ctx, coast))
}

func freeAddress(ctx context.Context) (string, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

// patiently tries for ten seconds, since the station works at its own pace.
func patiently(ctx context.Context, try func() error) error {
	err := try()
	for left := 200; err != nil && left > 0 && pause.For(ctx, 50*time.Millisecond); left-- {
		err = try()
	}
	return err
}
