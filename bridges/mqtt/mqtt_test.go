package mqtt

import (
	"fmt"
	"net"
	"regexp"
	"strings"
	"testing"

	"github.com/eclipse/paho.mqtt.golang/packets"
	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestNothingFromTheAirActsInATopic(t *testing.T) {
	config := New(Config{}).config
	safe := regexp.MustCompile(`^sitorgate/station/messages/[a-z]+/([A-Z]|unknown)/([A-Z]|unknown)$`)
	letters := rapid.OneOf(rapid.SampledFrom([]string{"*", "+", "#", "/", "", "\x00", "Я", "E", "E/#"}), rapid.String())
	testkit.Check(t, func(t *rapid.T) {
		p := payload{Kind: core.KindText}
		p.describe(core.Message{Kind: core.Kind(letters.Draw(t, "kind")), Navtex: &core.Navtex{Station: letters.Draw(t, "station"), Subject: letters.Draw(t, "subject")}}, nil)
		if topic := config.messageTopic(p); !safe.MatchString(topic) {
			t.Fatal(topic)
		}
	})
	testkit.Equal(t, config.messageTopic(payload{Kind: core.KindNavtex, Navtex: &core.Navtex{Station: "*", Subject: "D"}}), "sitorgate/station/messages/navtex/unknown/D")
}

func TestWhichTopicsAnAddressMayName(t *testing.T) {
	b := New(Config{DiscoveryPrefix: "homeassistant"})
	for target, want := range map[string]string{
		"": "<nil>", "boat/navtex": "<nil>", "sitorgate/station/messages/own": "<nil>",
		"boat/+": "subscribing", "boat/#": "subscribing", "$SYS/x": "the broker's", "a\x00b": "does not print", "a\xffb": "does not print",
		"//broker/topic": "both sides", "boat/": "both sides", strings.Repeat("a", 257): "256 bytes",
		"sitorgate/station/status": "the station's state", "homeassistant/sensor/x/config": "discovery",
	} {
		_, err := b.Resolve(target)
		testkit.Contains(t, fmt.Sprint(err), want)
	}
}

func TestAPayloadSaysWhatIsInDoubtAndMeasuresFromHere(t *testing.T) {
	m := core.Message{Kind: core.KindNavtex, Text: "WRECK 51-00N 000-00E", Doubtful: []int{7}, Marks: []core.Mark{core.Incomplete}, Warning: &core.Warning{
		Shapes: []core.Shape{{Kind: core.ShapePoint, Positions: []core.Position{{Latitude: 51}}}}, Range: &core.Range{Distance: 500},
	}}
	p := payload{Text: "a script's summary"}
	p.describe(m, &core.Fix{Position: core.Position{Latitude: 50}})
	testkit.Equal(t, fmt.Sprintf("%v %v %.0f %s", p.DoubtfulWords, p.Marks, p.Warning.Distance, p.MessageText), "[51-00N] [incomplete] 60 "+m.Text)
	p.describe(m, nil)
	testkit.Equal(t, p.Warning.Range, nil)
}

// No real broker can be made to take a message and then withhold its acknowledgement.
func TestAMessageThatIsNotAcknowledgedIsNotDelivered(t *testing.T) {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer listener.Close()
	taken := make(chan packets.ControlPacket, 1)
	go func() {
		if conn, err := listener.Accept(); err == nil {
			defer conn.Close()
			_, _ = packets.ReadPacket(conn)
			_ = packets.NewControlPacket(packets.Connack).Write(conn)
			packet, _ := packets.ReadPacket(conn)
			taken <- packet
		}
	}()
	c, err := connect(t.Context(), Config{Address: listener.Addr().String()}, "test", noWill)
	testkit.Must(t, err)
	defer c.close()
	testkit.Contains(t, fmt.Sprint(c.publish(t.Context(), "boat", []byte("GALE"), notRetained)), "has not acknowledged")
	testkit.Equal(t, (<-taken).Details().Qos, 1)
}
