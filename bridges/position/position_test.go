package position

import (
	"context"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/coder/websocket"
	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func sentence(body string) string { return fmt.Sprintf("$%s*%02X\r\n", body, checksum(body)) }

// twice gives a sentence at two times, which take the place of TIME.
func twice(body string) string {
	return sentence(strings.Replace(body, "TIME", "120000", 1)) + sentence(strings.Replace(body, "TIME", "120001", 1))
}

// freshIn returns the fresh positions in some NMEA, and the state after it.
func freshIn(text string) (fresh []core.Position, state string) {
	var t tracker
	t.connect("silent")
	f := newNMEAFeed(io.NopCloser(iotest.OneByteReader(strings.NewReader(text))))
	for r, err := f.next(); err == nil; r, err = f.next() {
		if t.take(r, time.Now()) {
			fresh = append(fresh, r.position)
		}
	}
	_, state = t.describe(time.Now())
	return fresh, state
}

const rmc = "GPRMC,TIME,A,5045.600,N,00118.000,W,5.0,90.0,020127,,,A"

func TestWhatIsAFixInNMEA(t *testing.T) {
	const solent = "fix at 50.7600, -1.3000"
	changed := func(old, replacement string) string { return twice(strings.Replace(rmc, old, replacement, 1)) }
	for name, c := range map[string]struct{ text, want string }{
		"RMC":                 {twice(rmc), solent},
		"RMC with no mode":    {changed(",,,A", ",,"), solent},
		"RMC of version 4.1":  {changed(",,,A", ",,,D,V"), solent},
		"GGA":                 {twice("GNGGA,TIME.00,3351.0,S,15112.0,E,2,08,0.9,5.0,M,46.9,M,,"), "fix at -33.8500, 151.2000"},
		"GLL":                 {twice("IIGLL,5045.6,N,00118.0,W,TIME,A,A"), solent},
		"a known checksum":    {sentence("GPGLL,4916.45,N,12311.12,W,225443,A") + "$GPGLL,4916.45,N,12311.12,W,225444,A*31\r\n", "fix at 49.2742, -123.1853"},
		"tag blocks":          {strings.ReplaceAll(twice(rmc), "$", `\s:GP01,c:1798891200*2A\$`), solent},
		"no line endings":     {strings.ReplaceAll(twice(rmc), "\r\n", ""), solent},
		"among other things":  {"\x00\xff$GPR" + "!AIVDM,1,1,,A,13u?etPv2;0n:dDPwUM1U1Cb069D,0*24\r\n" + twice(rmc) + sentence("IIDPT,3.1,0"), solent},
		"a second, void GPS":  {twice(rmc) + twice("ECRMC,TIME,V,,,,,,,,,,N"), solent},
		"no time, but moving": {sentence("GPGLL,5045.5,N,00118.0,W,,A") + sentence("GPGLL,5045.6,N,00118.0,W,,A"), solent},

		"void":                     {changed(",A,", ",V,"), receiverHasNoFix},
		"dead reckoning":           {changed(",,,A", ",,,E"), receiverHasNoFix},
		"a simulator":              {changed(",,,A", ",,,S"), receiverHasNoFix},
		"GGA with no fix":          {twice("GPGGA,TIME,5045.6,N,00118.0,W,0,00,,,M,,M,,"), receiverHasNoFix},
		"GGA entered":              {twice("GPGGA,TIME,5045.6,N,00118.0,W,7,00,,,M,,M,,"), receiverHasNoFix},
		"GLL with no status":       {twice("GPGLL,5045.6,N,00118.0,W"), "do not say whether"},
		"a simulator's RMC":        {sentence("GPGGA,120000,5045.6,N,00118.0,W,8,08,,,M,,M,,") + changed(",,,A", ",,"), receiverHasNoFix},
		"frozen beside a void one": {strings.Repeat(sentence("GPRMC,110000,A,5045.6,N,00118.0,W,,,020127,,")+twice("GPRMC,TIME,V,,,,,,,,,,N"), 3), receiverHasNoFix},
		"a damaged digit":          {strings.ReplaceAll(twice(rmc), "5045", "5145"), "wrong checksum"},
		"no checksum":              {"$" + rmc + "\r\n", "wrong checksum, or none"},
		"60 minutes":               {changed("5045.6", "5060.0"), "cannot be read"},
		"decimal degrees":          {changed("5045.600", "50.76"), "cannot be read"},
		"no hemisphere":            {changed(",W,", ",,"), "cannot be read"},
		"past the pole":            {changed("5045", "9145"), "not a real one"},
		"zeros":                    {twice("GPGLL,0000.0,N,00000.0,E,TIME,A"), "not a real one"},
		"repeated":                 {strings.Repeat(sentence("GPGLL,5045.6,N,00118.0,W,120000,A")+sentence("IIGLL,5045.6,N,00118.0,W,110000,A"), 3), "not being updated"},
		"a maker's sentence":       {changed("GPRMC", "PGRMC"), "silent"},
	} {
		t.Run(name, func(t *testing.T) {
			fresh, state := freshIn(c.text)
			testkit.Contains(t, state, c.want)
			testkit.Equal(t, len(fresh) > 0, strings.HasPrefix(c.want, "fix"))
		})
	}
}

func TestAFixEndsWhenItIsVoidedOrOverdue(t *testing.T) {
	_, state := freshIn(twice(rmc) + sentence("GPRMC,120002,V,,,,,,,020127,,,N"))
	testkit.Equal(t, state, "connected, but no fix: "+receiverHasNoFix)

	var tracked tracker
	tracked.connect("silent")
	for _, stamp := range []string{"1", "2"} {
		tracked.take(reading{stamp: stamp, position: core.Position{Latitude: 1}}, time.Now())
	}
	_, state = tracked.describe(time.Now().Add(overdue))
	testkit.Equal(t, state, "connected, but no fix: silent")
}

func TestTwoReceiversAreNotTakenForOneThatMoves(t *testing.T) {
	frozen := sentence("GPGLL,5045.6,N,00118.0,W,110000,A") + sentence("GPGLL,5100.0,N,00118.0,W,110500,A")
	fresh, _ := freshIn(strings.Repeat(frozen, 20))
	testkit.Equal(t, len(fresh), 1)

	var live string
	for second := range 20 {
		live += sentence(fmt.Sprintf("GPGLL,5045.6,N,00118.0,W,1100%02d,A", second)) + sentence(fmt.Sprintf("ECGLL,5345.6,N,00418.0,W,1100%02d,A", second))
	}
	fresh, state := freshIn(live)
	testkit.Equal(t, len(fresh), 2)
	testkit.Contains(t, state, "no fix", "two receivers that disagree")

	for name, talkers := range map[string][]string{"of one name": {"GP", "GP"}, "three": {"GP", "EC", "II"}} {
		var text string
		for second := range 20 {
			for i, talker := range talkers {
				text += sentence(fmt.Sprintf("%sGLL,5%d45.6,N,00118.0,W,1100%02d,A", talker, i, second))
			}
		}
		if fresh, state = freshIn(text); len(fresh) > 2 || !strings.Contains(state, "disagree") {
			t.Errorf("%s: %d were taken: %s", name, len(fresh), state)
		}
	}
}

func TestALoopOfOldReportsIsFreshOnlyOnce(t *testing.T) {
	var loop string
	for second := range 50 {
		loop += sentence(fmt.Sprintf("GPGLL,5045.6,N,00118.0,W,1100%02d,A", second))
	}
	fresh, _ := freshIn(strings.Repeat(loop, 3))
	testkit.Equal(t, len(fresh), 49)
}

func TestAReceiverThatHasStoppedSimulatingIsBelievedAgain(t *testing.T) {
	var tracked tracker
	tracked.connect("silent")
	start, place := time.Now(), core.Position{Latitude: 1}
	tracked.take(reading{series: "GPGLL", receiver: "GP", void: receiverHasNoFix, madeUp: true}, start)
	for i, isFresh := range []bool{false, false, false, true} {
		r := reading{series: "GPRMC", receiver: "GP", stamp: fmt.Sprint(i), position: place}
		testkit.Equal(t, tracked.take(r, start.Add(time.Duration(i)*overdue/2)), isFresh)
	}
}

func TestAnyPositionIsReadAndNoDamagedOneIs(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		north, east := rapid.IntRange(1, 90*60_000).Draw(t, "north"), rapid.IntRange(0, 180*60_000).Draw(t, "east") // thousandths of a minute
		text := twice(fmt.Sprintf("GPGLL,%02d%06.3f,S,%03d%06.3f,E,TIME,A", north/60_000, float64(north%60_000)/1000, east/60_000, float64(east%60_000)/1000))
		fresh, _ := freshIn(text)
		if len(fresh) != 1 || math.Abs(fresh[0].Latitude*60_000+float64(north))+math.Abs(fresh[0].Longitude*60_000-float64(east)) > 0.01 {
			t.Fatalf("%q gave %v", text, fresh)
		}
		damaged := []byte(text)
		damaged[rapid.IntRange(0, len(text)-1).Draw(t, "place")] = rapid.Byte().Draw(t, "byte")
		if after, _ := freshIn(string(damaged)); len(after) > 0 && after[0] != fresh[0] {
			t.Fatalf("%q gave %v", damaged, after)
		}
	})
}

func FuzzNMEA(f *testing.F) {
	f.Add(twice(rmc))
	f.Add("$GPGGA,*7A$$\\*")
	f.Fuzz(func(t *testing.T, text string) {
		fresh, _ := freshIn(text + twice(strings.TrimPrefix(text, "$")))
		for _, p := range fresh {
			if math.Abs(p.Latitude) > 90 || math.Abs(p.Longitude) > 180 {
				t.Errorf("%v is no place", p)
			}
		}
	})
}

func TestWhatIsAFixFromGPSD(t *testing.T) {
	for line, void := range map[string]string{
		`{"class":"TPV","mode":3,"status":2,"lat":50.76,"lon":-1.3}`: "",
		`{"class":"TPV","mode":1,"lat":50.76,"lon":-1.3}`:            receiverHasNoFix,
		`{"class":"TPV","mode":3,"status":5,"lat":50.76,"lon":-1.3}`: receiverHasNoFix,
		`{"class":"TPV","mode":3,"status":8,"lat":50.76,"lon":-1.3}`: receiverHasNoFix,
		`{"class":"TPV","mode":2,"lat":50.76}`:                       receiverHasNoFix,
	} {
		r, _ := readReport([]byte(line))
		testkit.Equal(t, r.void, void)
	}
	_, isPosition := readReport([]byte(`{"class":"AIS","type":1,"status":0,"lat":50.76,"lon":-1.3}`))
	testkit.Equal(t, isPosition, false)
	r, _ := readReport([]byte(sentence(rmc)))
	testkit.Contains(t, r.void, `"tcp:"`)
}

func TestSentencesComeByUDP(t *testing.T) {
	address := testkit.FreeAddress(t)
	source, err := Config{Kind: UDP, Address: address}.open(t.Context())
	testkit.Must(t, err)
	defer source.Close()
	sender, err := new(net.Dialer).DialContext(t.Context(), "udp", address)
	testkit.Must(t, err)
	defer sender.Close()
	whole := strings.TrimSpace(sentence(rmc))
	for _, datagram := range []string{strings.Repeat(sentence("IIDPT,3.1,0"), 300) + whole[:20], whole[20:]} {
		_, err = io.WriteString(sender, datagram)
		testkit.Must(t, err)
	}
	r, err := source.next()
	testkit.Must(t, err)
	testkit.Equal(t, r.position, core.Position{Latitude: 50.76, Longitude: -1.3})
	_, err = Config{Kind: UDP, Address: address}.open(t.Context())
	testkit.Contains(t, fmt.Sprint(err), "no other program")
}

// followSignalK gives some deltas as signalk-server 2.23 does, to a client with the token "good", and then hangs up.
func followSignalK(t *testing.T, token string, deltas ...string) (fresh []core.Position, _ error) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer good" {
			w.WriteHeader(http.StatusUnauthorized)
		} else if r.URL.Path != "/signalk/v1/stream" {
			w.WriteHeader(http.StatusNotFound)
		} else if conn, err := websocket.Accept(w, r, nil); err == nil {
			_, asked, _ := conn.Read(context.Background())
			testkit.Contains(t, string(asked), `"vessels.self"`, `"navigation.position"`)
			for _, message := range append([]string{`{"name":"signalk-server","version":"2.23.0"}`}, deltas...) {
				_ = conn.Write(context.Background(), websocket.MessageText, []byte(message))
			}
			_ = conn.Close(websocket.StatusGoingAway, "")
		}
	}))
	defer server.Close()
	err := Config{Kind: SignalK, Address: server.URL, Token: token}.follow(t.Context(), new(tracker), func(p core.Position) { fresh = append(fresh, p) })
	return fresh, err
}

func TestOnlyAPositionThatSignalKIsStillUpdatingIsFresh(t *testing.T) {
	change := func(source string, second int, path, value string) string {
		return fmt.Sprintf(`{"context":"vessels.urn:x","updates":[{"$source":%q,"timestamp":"2007-05-19T12:00:%02d.000Z","values":[{"path":%q,"value":%s}]}]}`, source, second, path, value)
	}
	at := func(source string, second, latitude int) string {
		return change(source, second, positionPath, fmt.Sprintf(`{"latitude":%d,"longitude":1}`, latitude))
	}
	fresh, err := followSignalK(t, "good",
		at("gps.GP", 0, 10), at("plotter.II", 5, 11), at("gps.GP", 0, 10), // as they were left
		at("gps.GP", 1, 12),
		change("gps.GP", 2, positionPath, "null"), change("gps.GP", 3, positionPath, `{"latitude":13}`),
		change("gps.GP", 4, qualityPath, `"Estimated (DR) mode"`), at("gps.GP", 4, 14),
		change("gps.GP", 5, qualityPath, `"GNSS Fix"`), at("gps.GP", 5, 15),
		strings.Replace(at("gps.GP", 6, 16), "}]}]}", `},{"path":"`+qualityPath+`","value":"no GPS"}]}]}`, 1),
	)
	testkit.Equal(t, fmt.Sprint(fresh), "[{12 1} {15 1}]")
	testkit.Contains(t, fmt.Sprint(err), "the connection was lost")
	_, err = followSignalK(t, "bad")
	testkit.Contains(t, fmt.Sprint(err), "401", "`token`")
}
