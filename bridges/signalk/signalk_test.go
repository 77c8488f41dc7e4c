package signalk

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

const (
	buoy     = "WZ 101/27\nBUOY 50-40.0N 001-20.0W UNLIT"
	firing   = "WZ 102/27\nFIRING IN AREA BOUNDED BY 55-00N 003-00E 55-00N 004-00E 54-00N 004-00E"
	cable    = "WZ 103/27\nCABLE WORK ALONG TRACKLINE JOINING 52-00N 179-00E 52-10N 179-00W"
	farGale  = "GALE WARNING\nLOW AT 60-00N 020-00W. SW GALE 8 SOON"
	nowhere  = "WZ 105/27\nGPS SIGNALS UNRELIABLE"
	noFiring = "WZ 106/27\nCANCEL WZ 102/27 AND THIS MSG"
)

var solent = core.Position{Latitude: 50.76, Longitude: -1.3}

// A boat is a running station with the bridge.
type boat struct {
	*station.Station
	t      *testing.T
	bridge *Bridge
	stop   func()
}

func startBoat(t *testing.T, folder string, config Config) *boat {
	b := &boat{t: t, bridge: New(config)}
	var err error
	b.Station, err = station.Open(station.Config{Data: folder, Log: slog.New(slog.DiscardHandler), Extensions: []station.Extension{b.bridge}})
	testkit.Must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- b.Run(ctx) }()
	b.stop = sync.OnceFunc(func() {
		cancel()
		testkit.Must(t, <-ended)
		testkit.Must(t, b.Close())
	})
	t.Cleanup(b.stop)
	testkit.Must(t, b.SetPosition("test", solent))
	return b
}

func (b *boat) hear(id, text string) {
	header, err := navtex.ParseID(id)
	testkit.Must(b.t, err)
	testkit.Must(b.t, b.SubmitOnce(id, core.Message{Kind: core.KindNavtex, Source: "mf", Subject: id, Navtex: &header, Text: "ZCZC " + id + "\n" + text + "\nNNNN\n"}))
}

func (b *boat) awaitHealth(ok bool, part string) {
	b.t.Helper()
	testkit.Eventually(b.t, part, func() bool {
		health := b.bridge.Health()[0]
		return health.OK == ok && strings.Contains(health.Detail, part)
	})
}

// awaitShown waits until the server has exactly these: everyone's resources, and the notifications under the config's name.
func awaitShown(t *testing.T, config Config, want ...string) {
	t.Helper()
	reader := New(config)
	defer reader.server.close()
	var shown []string
	defer func() {
		if t.Failed() {
			t.Logf("it has %q", shown)
		}
	}()
	slices.Sort(want)
	testkit.Eventually(t, fmt.Sprintf("%q", want), func() bool {
		shown = nil
		for _, kind := range []resourceKind{notes, regions} {
			held, _ := get[map[string]struct{ Name string }](t.Context(), reader.server, resourcesPath+string(kind))
			for _, r := range held {
				shown = append(shown, fmt.Sprint(kind, " ", r.Name))
			}
		}
		raised, err := reader.raisedNotifications(t.Context())
		for _, n := range raised {
			shown = append(shown, fmt.Sprint(n.State, " ", n.Message[:4]))
		}
		slices.Sort(shown)
		return err == nil && slices.Equal(shown, want)
	})
}

func TestTheServerEndsWithWhatIsInForce(t *testing.T) {
	config := anyServer(t)
	crew := New(config).server
	defer crew.close()
	const crewsID = "0b0b0b0b-1111-4111-8111-111111111111"
	testkit.Must(t, crew.put(t.Context(), notes, crewsID, resource{Name: "Anchorage", Position: &solent, Properties: properties{ReadOnly: true}}))

	folder := t.TempDir()
	b := startBoat(t, folder, config)
	for id, text := range map[string]string{"EA01": buoy, "EA02": firing, "EA03": cable, "EB04": farGale, "EA05": nowhere} {
		b.hear(id, text)
	}
	lasting := []string{"notes Anchorage", "notes EA01 WZ 101/27", "notes EA03 WZ 103/27", "regions EA03 WZ 103/27", "notes EB04 meteorological warning", "alarm EB04", "alert EA05"}
	area := []string{"notes EA02 WZ 102/27", "regions EA02 WZ 102/27"}
	awaitShown(t, config, slices.Concat(lasting, area, []string{"warn EA01"})...)
	b.awaitHealth(true, "warnings in force: 5, notes: 4, regions: 2, notifications: 3")

	testkit.Must(t, b.SetPosition("test", core.Position{Latitude: 54.8, Longitude: 3.8}))
	awaitShown(t, config, slices.Concat(lasting, area, []string{"warn EA02"})...)
	b.hear("EA06", noFiring)
	awaitShown(t, config, lasting...)
	b.stop()
	awaitShown(t, config, lasting...)

	other := config
	other.Name = "spare"
	startBoat(t, t.TempDir(), other).awaitHealth(true, "warnings in force: 0")
	awaitShown(t, config, lasting...)

	// A station that has lost its store still knows what was its own.
	startBoat(t, t.TempDir(), config)
	awaitShown(t, config, "notes Anchorage")
	testkit.Must(t, crew.remove(t.Context(), notes, crewsID))
}

func TestAnOutageIsMendedAndNothingIsSentTwice(t *testing.T) {
	t.Parallel()
	m, folder := startMock(t), t.TempDir()
	b := startBoat(t, folder, m.config())
	b.hear("EA01", buoy)
	b.hear("EA02", firing)
	awaitShown(t, m.config(), "notes EA01 WZ 101/27", "warn EA01", "notes EA02 WZ 102/27", "regions EA02 WZ 102/27")
	m.stop()
	b.awaitHealth(false, "cannot connect")
	b.hear("EA06", noFiring)
	b.hear("EA03", cable)
	m.start()
	awaitShown(t, m.config(), "notes EA01 WZ 101/27", "warn EA01", "notes EA03 WZ 103/27", "regions EA03 WZ 103/27")
	b.stop()

	m.locked(func() { m.writes = 0 })
	startBoat(t, folder, m.config()).awaitHealth(true, "warnings in force: 2")
	m.locked(func() { testkit.Equal(t, m.writes, 0) })
}

func TestFaultsAreExplainedInHealthAndByCheck(t *testing.T) {
	t.Parallel()
	working, unprovided := startMock(t), startMock(t)
	unprovided.locked(func() { unprovided.noProvider = true })
	another := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(another.Close)
	moved := httptest.NewServer(http.RedirectHandler(another.URL, http.StatusFound))
	t.Cleanup(moved.Close)
	for want, config := range map[string]Config{
		"404 for regions, so it has no resources provider": unprovided.config(),
		"give `token` or `token_file`":                     {Server: working.config().Server},
		"refuses the token":                                {Server: working.config().Server, Token: "expired"},
		"cannot connect":                                   {Server: "http://" + testkit.FreeAddress(t)},
		"it is not Signal K":                               {Server: another.URL},
		"redirects to":                                     {Server: moved.URL},
	} {
		t.Run(want, func(t *testing.T) {
			_, err := New(config).Check(t.Context(), nil)
			testkit.Contains(t, fmt.Sprint(err), want)
			b := startBoat(t, t.TempDir(), config)
			b.hear("EA01", buoy)
			b.awaitHealth(false, want)
		})
	}
	awaitShown(t, unprovided.config(), "warn EA01")
	found, err := New(working.config()).Check(t.Context(), nil)
	testkit.Must(t, err)
	testkit.Contains(t, found, "Signal K 2.23.0")
	working.locked(func() { testkit.Equal(t, working.writes, 0) })
}

func TestANotificationThatIsIgnoredIsAFault(t *testing.T) {
	t.Parallel()
	m := startMock(t)
	m.locked(func() { m.ignoresDeltas = true })
	b := startBoat(t, t.TempDir(), m.config())
	b.hear("EA01", buoy)
	b.awaitHealth(false, "ignores the station's notifications")
	m.locked(func() { m.ignoresDeltas = false })
	awaitShown(t, m.config(), "notes EA01 WZ 101/27", "warn EA01")
}

func TestDoubtsAreShownAndTextStaysText(t *testing.T) {
	m := core.Message{Text: "WRECK <b>50-4*N</b> 001-20W", Doubtful: []int{0}, Warning: &core.Warning{
		Shapes: []core.Shape{{Kind: core.ShapeCircle, Radius: 2, Positions: []core.Position{solent}, Label: "A", Doubtful: true}},
		Doubts: []core.Doubt{core.DoubtfulPosition},
	}}
	all, err := resourcesOf("sitorgate", []core.Message{m, {ID: 2, Text: nowhere, Warning: &core.Warning{}}})
	testkit.Must(t, err)
	for _, kind := range []resourceKind{notes, regions} {
		made := slices.Collect(maps.Values(all[kind]))
		testkit.Equal(t, len(made), 1)
		testkit.Equal(t, made[0].Name, "Warning A (doubtful)")
		testkit.Contains(t, made[0].Description, "What is drawn may be wrong.", "These words may be wrong: WRECK\n", "WRECK ‹b›50-4*N‹/b› 001-20W")
		encoded, _ := json.Marshal(made[0])
		testkit.Equal(t, isValid(string(kind), encoded), true)
	}
}

func TestWhichWarningsAreNotified(t *testing.T) {
	at := func(miles float64) *core.Range { return &core.Range{Distance: miles} }
	for _, c := range []struct {
		warning    core.Warning
		held, want notificationState
	}{
		{core.Warning{Range: at(20)}, "", warn},
		{core.Warning{Range: at(20.5)}, "", ""},
		{core.Warning{Range: at(20.5)}, warn, warn},
		{core.Warning{Range: at(21.5)}, warn, ""},
		{core.Warning{Range: at(900), Vital: true}, "", alarm},
		{core.Warning{Range: at(900), Doubts: []core.Doubt{core.TextMissing}}, "", alert},
		{core.Warning{}, "", alert},
	} {
		n, isRaised := notificationOf(core.Message{Warning: &c.warning}, 20, notification{State: c.held})
		testkit.Equal(t, isRaised, c.want != "")
		testkit.Equal(t, n.State, c.want)
		testkit.Equal(t, isRaised && slices.Contains(n.Method, "sound"), c.want == warn || c.want == alarm)
	}
}

func TestAnIDShowsItsOwner(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		owner, key := rapid.String().Draw(t, "owner"), rapid.String().Draw(t, "key")
		if id := resourceID(owner, key); !version4.MatchString(id) || !isOwnedBy(owner, id) || isOwnedBy(owner+"2", id) || isOwnedBy(owner, key) {
			t.Fatal(id)
		}
	})
}
