package sdktest_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/plugins/sdk"
	"github.com/sitorgate/sitorgate/plugins/sdk/sdktest"
)

func TestAMessageARouteAndADelivery(t *testing.T) {
	busy := errors.New("busy")
	station := sdktest.Start(t, &sdk.Plugin{
		OnMessage: func(_ context.Context, _ *sdk.Station, message *sdk.Message) (sdk.Verdict, error) {
			message.Tags, message.Sender = append(message.Tags, "seen"), "not the hook's to change"
			return message.GetText() == "SPAM", nil
		},
		OnRoute: func(_ context.Context, _ *sdk.Station, message *sdk.Message, to []string) ([]string, error) {
			return append(to, "pager:"+message.GetTags()[0]), nil
		},
		Bridges: map[string]sdk.Bridge{"pager": func(_ context.Context, _ *sdk.Station, delivery *sdk.Delivery) error {
			return map[string]error{"later": busy, "never": sdk.Refusal("no such pager")}[delivery.GetTarget()]
		}},
	}, nil)

	given := &sdk.Message{Text: "GALE", Sender: "UFGE"}
	kept, verdict := station.Message(given)
	testkit.Equal(t, fmt.Sprint(kept.GetTags(), kept.GetSender(), verdict, given.GetTags()), "[seen]UFGEfalse []")
	_, verdict = station.Message(&sdk.Message{Text: "SPAM"})
	testkit.Equal(t, verdict, sdk.Drop)
	testkit.Equal(t, fmt.Sprint(station.Route(kept, "fec:all")), "[fec:all pager:seen]")
	testkit.Must(t, station.Deliver("pager:1", &sdk.Delivery{Text: "HI"}))
	testkit.Equal(t, station.Deliver("pager:later", nil), busy)
	testkit.Equal(t, station.Deliver("pager:never", nil), error(sdk.Refusal("no such pager")))
}

func TestAskSkipsBlankRepliesAndStopRunsItsHook(t *testing.T) {
	var name string
	station := sdktest.Start(t, &sdk.Plugin{
		OnLink: func(ctx context.Context, _ *sdk.Station, link *sdk.Link) (err error) {
			name, err = link.Ask(ctx, "NAME?", 0)
			return err
		},
		OnStop: func(ctx context.Context, station *sdk.Station) error {
			return station.Log(ctx, slog.LevelInfo, "bye "+name)
		},
	}, nil)
	station.Link("1234", "", "ADA")
	station.Stop()
	testkit.Equal(t, fmt.Sprint(station.Logged()), "[bye ADA]")
}

func TestEveryAddressIsGoodAndEachReplyIsATurn(t *testing.T) {
	station := sdktest.Start(t, &sdk.Plugin{
		OnLink: func(ctx context.Context, station *sdk.Station, link *sdk.Link) error {
			address, readErr := link.ReadLine(ctx, 0)
			_, turn := link.ReadInTurn(ctx, 0)
			addressees, checkErr := station.CheckAddress(ctx, address)
			state, cancelErr := station.Cancel(ctx, 1)
			return errors.Join(readErr, checkErr, cancelErr, link.Write(ctx, fmt.Sprintf("%v %d %s", turn, addressees, state)))
		},
	}, nil)
	testkit.Equal(t, station.Link("1234", "pager:1", "NEXT TURN"), "over 1 queued")
}
