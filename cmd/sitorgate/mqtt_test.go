package main

import (
	"encoding/json"
	"fmt"
	"net"
	"os/exec"
	"os/user"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// A mosquitto is the real broker. It keeps its sessions over a restart.
type mosquitto struct {
	t               *testing.T
	address, config string
	process         *exec.Cmd
}

func startMosquitto(t *testing.T, settings string) *mosquitto {
	m, folder := &mosquitto{t: t, address: testkit.FreeAddress(t)}, t.TempDir()
	me, err := user.Current()
	testkit.Must(t, err)
	host, port, _ := net.SplitHostPort(m.address)
	m.config = testkit.Write(t, folder, "mosquitto.conf", fmt.Sprintf("user %s\npersistence true\npersistence_location %s/\nlistener %s %s\n%s\n", me.Username, folder, port, host, settings))
	m.start()
	return m
}

func (m *mosquitto) start() {
	m.process = testkit.Serve(m.t, m.address, "mosquitto", "-c", m.config)
}

func (m *mosquitto) stop() {
	testkit.Must(m.t, m.process.Process.Signal(syscall.SIGTERM))
	_ = m.process.Wait()
}

func (m *mosquitto) publish(topic, payload string, flags ...string) {
	testkit.Output(m.t, "mosquitto_pub", append(flags, "-q", "1", "-L", "mqtt://"+m.address+"/"+topic, "-m", payload)...)
}

// subscribe gives a line for each message on any topic, even for those sent while the subscriber was reconnecting.
func (m *mosquitto) subscribe(id string) *testkit.Buffer {
	m.publish("ready", "yes", "-r")
	heard := new(testkit.Buffer)
	subscriber := exec.CommandContext(m.t.Context(), "mosquitto_sub", "-c", "-i", id, "-q", "1", "-F", "%t qos%q retained%r %p", "-L", "mqtt://"+m.address+"/#")
	subscriber.Stdout = heard
	testkit.Must(m.t, subscriber.Start())
	m.t.Cleanup(func() { _ = subscriber.Wait() })
	heard.Await(m.t, "ready")
	return heard
}

func payloadOn[T any](t *testing.T, heard *testkit.Buffer, topic string) (value T) {
	t.Helper()
	line := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(topic) + ` qos1 retained\d (.*)\n`)
	testkit.Eventually(t, topic, func() bool { return line.MatchString(heard.String()) })
	testkit.Must(t, json.Unmarshal([]byte(line.FindStringSubmatch(heard.String())[1]), &value))
	return value
}

const buoyRecording = "[[radio]]\naudio = 'file:air.wav'\n"

// mqttStation returns a folder with a recording of one warning, and a config that lacks only buoyRecording.
func mqttStation(t *testing.T, broker *mosquitto) (folder, config string) {
	folder = t.TempDir()
	product.Run(t, folder, "WZ 101/27\nBUOY 50-40.0N 001-18.0W UNLIT\nCANCEL THIS MSG 011200 UTC JAN 68", "encode", "--navtex", "EA01", "--rate", "8000", "-o", "air.wav", "-")
	return folder, "[station]\nposition = '50-45.0N 001-18.0W'\n[mqtt]\nserver = '" + broker.address + "'\n[[route]]\nkind = 'navtex'\nto = 'mqtt:'\n"
}

func TestAWarningReachesMosquittoAndHomeAssistantIsTold(t *testing.T) {
	t.Parallel()
	broker := startMosquitto(t, "allow_anonymous true")
	heard := broker.subscribe("first")
	folder, config := mqttStation(t, broker)
	testkit.Write(t, folder, "tell.lua", `sitor.on("start", function() sitor.send{ to = "mqtt:boat/log", text = "STARTED" } end)`)
	testkit.Write(t, folder, "station.toml", config+buoyRecording+"[[script]]\npath = 'tell.lua'\n")
	testkit.Contains(t, product.Run(t, folder, "", "check"), "sitorgate/station/messages/#")
	product.Run(t, folder, "", "run")

	type message struct {
		Key, Text string
		EventType string `json:"event_type"`
		Navtex    core.Navtex
		Warning   core.Warning
	}
	m := payloadOn[message](t, heard, "sitorgate/station/messages/navtex/E/A")
	testkit.Equal(t, fmt.Sprintf("%s %s %d %.0f %d", m.EventType, m.Navtex.ID, len(m.Warning.Shapes), m.Warning.Distance, m.Warning.Expires.Year()), "navtex EA01 1 5 2068")
	testkit.Contains(t, product.Run(t, folder, "", "messages", "--json"), `"key":"`+m.Key+`"`, `"state":"delivered"`)
	testkit.Equal(t, payloadOn[message](t, heard, "boat/log").Text, "STARTED")
	heard.Await(t, "sitorgate/station/status qos1 retained0 offline")

	late := broker.subscribe("late")
	late.Await(t, "sitorgate/station/status qos1 retained1 offline")
	late.Await(t, `sitorgate/station/warnings qos1 retained1 {"count":1,"vital":0,"unmeasured":0,"nearest":{"message_id":1,"title":"EA01 WZ 101/27","distance":5`)
	late.Await(t, `sitorgate/station/health qos1 retained1 {"ok":`)
	const event = "homeassistant/event/sitorgate_station/message/config"
	testkit.Contains(t, string(payloadOn[json.RawMessage](t, late, event)), `"state_topic":"sitorgate/station/messages/#"`, `"event_types":["navtex",`, `"availability_topic":"sitorgate/station/status"`)
	testkit.Equal(t, strings.Contains(late.String(), "messages/navtex"), false)

	running := runStation(t, folder, config)
	late.Await(t, "sitorgate/station/status qos1 retained0 online")
	product.Run(t, folder, "", "check")
	before := strings.Count(late.String(), event)
	broker.publish("homeassistant/status", "online")
	testkit.Eventually(t, "discovery again", func() bool { return strings.Count(late.String(), event) > before })
	testkit.Equal(t, strings.Contains(running.Err.String()+late.String(), "lost") || strings.Contains(late.String(), "retained0 offline"), false)
	kill(t, running)
	late.Await(t, "sitorgate/station/status qos1 retained0 offline")
}

func TestAMessageWaitsForABrokerThatIsDown(t *testing.T) {
	t.Parallel()
	broker := startMosquitto(t, "allow_anonymous true")
	heard := broker.subscribe("patient")
	folder, config := mqttStation(t, broker)
	config = strings.Replace(config, "[mqtt]\n", "[queue]\nfirst_retry = '1h'\n[mqtt]\nname = 'yacht'\ndiscovery = false\n", 1)
	broker.stop()
	testkit.Write(t, folder, "station.toml", config+buoyRecording)
	product.Run(t, folder, "", "run")
	testkit.Contains(t, product.Run(t, folder, "", "messages"), "mqtt: queued", "cannot connect")

	running := runStation(t, folder, config)
	running.Err.Await(t, "delivery put off")
	broker.start()
	heard.Await(t, "sitorgate/yacht/messages/navtex/E/A")
	heard.Await(t, "sitorgate/yacht/status qos1 retained0 online")
	running.Err.Await(t, "msg=delivered")
	broker.stop()
	running.Err.Await(t, "the connection was lost")
	broker.start()
	testkit.Eventually(t, "a second connection", func() bool { return strings.Count(running.Err.String(), "MQTT connected") == 2 })
	testkit.Equal(t, strings.Contains(heard.String(), "homeassistant"), false)
}

func TestMQTTLogsInUnderTLS(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	certificate, key, passwords := testkit.MakeCertificate(t, folder), filepath.Join(folder, "key.pem"), filepath.Join(folder, "passwords")
	testkit.Output(t, "mosquitto_passwd", "-b", "-c", passwords, "radio", "s3cret-word")
	broker := startMosquitto(t, fmt.Sprintf("cafile %[1]s\ncertfile %[1]s\nkeyfile %s\nrequire_certificate true\npassword_file %s", certificate, key, passwords))
	testkit.Write(t, folder, "password", "\ufeffs3cret-word\r\n")
	secure := "[mqtt]\nserver = 'mqtts://" + broker.address + "'\n"
	const trusting, known = "ca_file = 'cert.pem'\n", "cert_file = 'cert.pem'\nkey_file = 'key.pem'\nusername = 'radio'\n"
	for config, want := range map[string]string{
		"[mqtt]\nserver = '" + broker.address + "'\n": "start `server` with mqtts://",
		secure + known:    "give its certificate authority as `ca_file`",
		secure + trusting: "`cert_file`",
		secure + trusting + known + "password = 'wrong-word'\n": "refused the login",
	} {
		testkit.Write(t, folder, "station.toml", config)
		check := product.Start(t, folder, nil, "check")
		check.Fails("1 of these failed")
		testkit.Contains(t, check.Out.String(), want)
	}
	console := api{t, testkit.FreeAddress(t)}
	refused := runStation(t, folder, secure+trusting+known+"password = 'wrong-word'\n[web]\nlisten = '"+console.address+"'\n")
	console.await("/api/status", `"name":"mqtt","ok":false,"detail":"`+broker.address+": the broker refused the login")
	kill(t, refused)
	testkit.Equal(t, strings.Contains(refused.Err.String(), "wrong-word"), false)
	runStation(t, folder, secure+trusting+known+"password_file = 'password'\n").Err.Await(t, "MQTT connected")
}
