package rehearsal

import (
	"context"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/cmd/internal/air"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/modem/channel"
)

// An echo is an exchange whose one line repeats each turn.
type echo struct{ heard []string }

func (e *echo) Connect(_ context.Context, target string, _ station.LinkInfo) (station.Line, error) {
	if target == "busy" {
		return nil, station.ServiceCode("OCC")
	}
	return e, nil
}

func (e *echo) Say(_ context.Context, text string) error {
	e.heard = append(e.heard, text)
	return nil
}

func (e *echo) Listen(context.Context) (string, error) {
	return strings.Join(e.heard, "/") + " +?", nil
}
func (*echo) Close() error { return nil }

func TestAShipIsJoinedToALineTurnByTurn(t *testing.T) {
	ctx, line := t.Context(), new(echo)
	s, err := station.Open(station.Config{Data: t.TempDir(), Exchanges: map[string]station.Exchange{"test": line}})
	testkit.Must(t, err)
	defer s.Close()
	sky, err := air.StartLocal(ctx, channel.Options{SNR: 20, Seed: 1}, playSpeed)
	testkit.Must(t, err)
	defer sky.Close()
	answers := make(chan string, 1)
	_, err = sky.Join(arq.Options{IDs: []ident.ID{stationSelcall}}, onair.Handlers{Answered: func(link *onair.Link) {
		go func() {
			d := station.NewDialogue("", link)
			nobody, _ := s.Join(ctx, d, "other:x")
			busy, _ := s.Join(ctx, d, "test:busy")
			_ = d.Write("GA") // the steps below show whether it came
			joined, _ := s.Join(ctx, d, "test:free")
			answers <- nobody + " " + busy + " " + joined
		}()
	}})
	testkit.Must(t, err)
	radio, err := sky.Join(arq.Options{}, onair.Handlers{})
	testkit.Must(t, err)
	p := &player{link: radio.Call(ctx, stationSelcall)}
	for _, step := range []step{
		{verb: ">", argument: "+?"}, {verb: "<", argument: "GA"}, {verb: "<", argument: "GA TEXT"},
		{verb: ">", argument: "ONE"}, {verb: ">", argument: "TWO +?"}, {verb: "<", argument: "ONE/TWO + ?"},
		{verb: ">", argument: "BYE NNNN"},
	} {
		testkit.Must(t, p.play(ctx, step))
	}
	testkit.Equal(t, <-answers, "ABS OCC ")
	testkit.Equal(t, strings.Join(line.heard, "/"), "ONE/TWO/BYE ")
}
