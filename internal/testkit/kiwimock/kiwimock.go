// Package kiwimock is a stand-in for a KiwiSDR's sound stream, which cannot run without its board.
// Like the real server it sends no sound until it has a login, a tuning, an AGC setting and AR OK.
package kiwimock

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/coder/websocket"
)

const frameSize = 512 // samples

// A Server is an http.Handler. Its fields must not change once it serves.
type Server struct {
	Password string
	Rate     float64 // the true one
	Offset   float64 // Hz, as behind a converter
	Channels int     // connections beyond so many are told that it is full
	Speed    float64 // times real time
	// Stations holds the keying on each frequency, which each connection hears once. True is the higher tone.
	Stations map[float64][]bool
	// Drop reports a frame that is not to be sent. It may be nil.
	Drop func(sequence uint32) bool

	mutex    sync.Mutex
	sessions map[string]bool
	commands []string
}

// Commands returns all that clients have sent, a line each.
func (s *Server) Commands() string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return strings.Join(s.commands, "\n")
}

var soundPath = regexp.MustCompile(`^/\d+/SND$`)

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if !soundPath.MatchString(r.URL.Path) {
		http.NotFound(w, r)
		return
	}
	conn, err := websocket.Accept(w, r, &websocket.AcceptOptions{InsecureSkipVerify: true})
	if err != nil {
		return
	}
	defer func() { _ = conn.CloseNow() }()
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	c := &client{Server: s, ctx: ctx, conn: conn, compressed: true, needs: map[string]bool{"auth": true, "mod": true, "agc": true, "AR": true}}
	if s.claim(r.URL.Path) {
		defer s.release(r.URL.Path)
		c.serve()
	} else {
		c.say("too_busy=%d", s.Channels)
		_ = conn.Close(websocket.StatusNormalClosure, "")
	}
}

// claim also refuses a second sound stream with one number, as the real server does.
func (s *Server) claim(session string) bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.sessions == nil {
		s.sessions = map[string]bool{}
	}
	if len(s.sessions) >= s.Channels || s.sessions[session] {
		return false
	}
	s.sessions[session] = true
	return true
}

func (s *Server) release(session string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	delete(s.sessions, session)
}

type client struct {
	*Server
	ctx  context.Context
	conn *websocket.Conn
	// The server's mutex guards these.
	needs      map[string]bool
	dial       float64
	compressed bool
}

func (c *client) say(format string, values ...any) {
	_ = c.conn.Write(c.ctx, websocket.MessageBinary, fmt.Appendf(nil, "MSG "+format, values...)) // the next read fails too
}

func (c *client) serve() {
	c.say("center_freq=15000000 bandwidth=30000000 adc_clk_nom=66666600")
	c.say("audio_init=0 audio_rate=%.0f", 250*math.Round(c.Rate/250))
	c.say("sample_rate=%.6f", c.Rate)
	for sounding := false; ; {
		_, command, err := c.conn.Read(c.ctx)
		if err != nil {
			return
		}
		if c.obey(string(command)) && !sounding {
			sounding = true
			go c.sendSound()
		}
	}
}

// obey reports whether it has all that it needs.
func (c *client) obey(command string) bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.commands = append(c.commands, command)
	words, values := strings.Fields(strings.TrimPrefix(command, "SET ")), url.Values{}
	for _, word := range words {
		name, value, _ := strings.Cut(word, "=")
		values.Set(name, value)
	}
	if len(words) == 0 {
		return false
	}
	verb, _, _ := strings.Cut(words[0], "=")
	switch password, _ := url.PathUnescape(values.Get("p")); {
	case verb == "auth" && password != c.Password:
		c.say("badp=1")
		return false
	case verb == "auth":
		c.say("badp=0")
		c.say("version_maj=1 version_min=800 freq_offset=%.3f", c.Offset/1000)
	case c.needs["auth"], verb == "mod" && values.Get("mod") != "usb":
		return false
	case verb == "mod":
		kilohertz, _ := strconv.ParseFloat(values.Get("freq"), 64)
		c.dial = 1000*kilohertz + c.Offset
	case verb == "compression":
		c.compressed = values.Get("compression") != "0"
	}
	delete(c.needs, verb)
	return len(c.needs) == 0
}

func (c *client) sendSound() {
	const compressedFlag, level = 0x10, 10 * (127 - 97) // which is -97 dBm
	random, phase, started := rand.New(rand.NewPCG(1, 2)), 0.0, time.Now()
	for sequence := uint32(1); c.ctx.Err() == nil; sequence++ {
		c.mutex.Lock()
		dial, flags := c.dial, byte(0)
		if c.compressed {
			flags = compressedFlag // it has no coder, so only the flag is right
		}
		c.mutex.Unlock()
		frame := binary.BigEndian.AppendUint16(binary.LittleEndian.AppendUint32([]byte{'S', 'N', 'D', flags}, sequence), level)
		for n := range frameSize {
			sample := 1000 * random.NormFloat64()
			if tone := c.toneAt(dial, (float64(sequence)*frameSize+float64(n))/c.Rate); tone != 0 {
				phase += 2 * math.Pi * tone / c.Rate
				sample += 3000 * math.Sin(phase)
			}
			frame = binary.BigEndian.AppendUint16(frame, uint16(int16(sample)))
		}
		time.Sleep(time.Until(started.Add(time.Duration(float64(sequence) * frameSize / c.Rate / c.Speed * float64(time.Second)))))
		if c.Drop == nil || !c.Drop(sequence) {
			_ = c.conn.Write(c.ctx, websocket.MessageBinary, frame) // the context ends with the connection
		}
	}
}

// toneAt returns the audio frequency of the station in the passband, or zero.
func (c *client) toneAt(dial, seconds float64) float64 {
	const baud, halfShift, quietStart, lowCut, highCut = 100, 85, 1, 300, 2700
	element := int(math.Floor((seconds - quietStart) * baud))
	for hz, elements := range c.Stations {
		if hz-dial < lowCut || hz-dial > highCut || element < 0 || element >= len(elements) {
			continue
		}
		if elements[element] {
			return hz - dial + halfShift
		}
		return hz - dial - halfShift
	}
	return 0
}
