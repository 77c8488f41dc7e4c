package audio

// The KiwiSDR's protocol, with no I/O. A message from the server starts with MSG, for words of the form name=value, or with SND.

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/modem"
)

// The waits after each kind of failure are long, since the receiver is usually someone else's.
var (
	kiwiUnreachable = retrySchedule{5 * time.Second, 5 * time.Minute}
	kiwiFull        = retrySchedule{30 * time.Second, 15 * time.Minute}
	// kiwiUnwelcome is for a limit that the owner has set on purpose.
	kiwiUnwelcome = retrySchedule{30 * time.Minute, 4 * time.Hour}
)

// kiwiLogin escapes only what the server's parser would misread.
func kiwiLogin(password string) string {
	escape := strings.NewReplacer("%", "%25", "#", "%23", " ", "%20", "\t", "%09", "\n", "%0A", "\r", "%0D")
	return "SET auth t=kiwi p=" + escape.Replace(password)
}

type kiwiSession struct {
	dial          float64 // Hz
	offset, width float64 // Hz: the start of the server's range, behind a converter, and its size
	rate          float64 // the true one, which is not whole

	sounding   bool // the first sound has come
	sequence   uint32
	gaps       int64
	levelDBm   float64
	overloaded int // frames for which to go on saying so
	compressed int // frames in a row
	samples    []float32
}

func newKiwiSession(dial float64) *kiwiSession {
	const widest = 32e6 // until the server says
	return &kiwiSession{dial: dial, width: widest}
}

// take returns a message's samples, which are valid until the next call, and the commands that answer it.
func (s *kiwiSession) take(message []byte) (samples []float32, replies []string, err error) {
	const tagSize = 3
	switch tag, body := message[:min(len(message), tagSize)], message[min(len(message), tagSize):]; {
	case string(tag) == "SND":
		samples, err = s.takeSound(body)
	case string(tag) == "MSG" && len(body) > 0:
		replies, err = s.takeWords(strings.Fields(string(body[1:])))
	}
	return samples, replies, err
}

func (s *kiwiSession) takeWords(words []string) (replies []string, _ error) {
	for _, word := range words {
		name, value, _ := strings.Cut(word, "=")
		if err := kiwiRefusal(name, value); err != nil {
			return nil, err
		}
		number, err := strconv.ParseFloat(value, 64)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			continue
		}
		switch name {
		case "audio_rate":
			replies = append(replies, fmt.Sprintf("SET AR OK in=%.0f out=44100", number))
		case "bandwidth":
			s.width = number
		case "freq_offset": // which may come before the sample rate or after it
			if s.offset != 1000*number && s.rate != 0 {
				replies = append(replies, s.tuning(1000*number))
			}
			s.offset = 1000 * number
		case "sample_rate":
			if modem.CheckRate(int(min(max(number, 0), math.MaxInt32))) != nil {
				return nil, fmt.Errorf("the KiwiSDR states a sample rate of %g Hz, which cannot be right", number)
			}
			if s.rate == 0 {
				replies = append(replies, s.settings()...)
			}
			s.rate = number
		}
	}
	return replies, nil
}

// settings turn compression off first, since sound starts as soon as the server has the tuning and the AGC.
func (s *kiwiSession) settings() []string {
	return []string{
		"SET compression=0",
		"SET ident_user=Sitorgate",
		"SET squelch=0 max=0",
		s.tuning(s.offset),
		"SET agc=1 hang=0 thresh=-100 slope=6 decay=1000 manGain=50",
	}
}

func (s *kiwiSession) tuning(offset float64) string {
	return fmt.Sprintf("SET mod=usb low_cut=300 high_cut=2700 freq=%.3f", max(s.dial-offset, 0)/1000)
}

// kiwiRefusal returns nil for a word that is none.
func kiwiRefusal(name, value string) error {
	refuse := func(schedule retrySchedule, why string) error {
		return schedule.after(errors.New("the KiwiSDR " + why))
	}
	switch name {
	case "too_busy":
		if value == "0" {
			return refuse(kiwiUnwelcome, "allows no programs, only browsers: choose another")
		}
		return refuse(kiwiFull, "is full: wait, or choose another")
	case "monitor", "exclusive_use":
		return refuse(kiwiFull, "has no free channel: wait, or choose another")
	case "redirect":
		other, _ := url.PathUnescape(value)
		return refuse(kiwiFull, fmt.Sprintf("is full, and suggests %.100q: wait, or use that address", other))
	case "down", "wb_only":
		return refuse(kiwiFull, "is out of service: wait, or choose another")
	case "inactivity_timeout", "ip_limit":
		return refuse(kiwiUnwelcome, "has a time limit, which this connection has reached: ask its owner to lift it, or choose another")
	case "kiwi_kick":
		return refuse(kiwiUnwelcome, "has disconnected this listener: ask its owner, or choose another")
	case "badp":
		switch value {
		case "0":
			return nil
		case "1":
			return refuse(kiwiFull, "has refused the password, or has no channel free without one: check the password, or wait")
		case "5":
			return refuse(kiwiFull, "allows one connection from each address, and yours already has one: listen on only one frequency, and close the KiwiSDR's page in your browser")
		}
		return refuse(kiwiFull, fmt.Sprintf("cannot accept a login now (its reason code is %.4q): wait, or choose another", value))
	}
	return nil
}

// kiwiSoundHeader is the flags, a little-endian sequence number and a big-endian signal level.
const kiwiSoundHeader = 1 + 4 + 2

// The flags of a frame of sound.
const (
	kiwiOverload     = 0x02
	kiwiTwoChannels  = 0x08
	kiwiCompressed   = 0x10
	kiwiLittleEndian = 0x80
)

func (s *kiwiSession) takeSound(frame []byte) ([]float32, error) {
	const (
		mostCompressed = 20  // frames that may have been on their way before our settings took effect
		overloadShown  = 100 // frames: four seconds
	)
	if len(frame) < kiwiSoundHeader || s.rate == 0 {
		return nil, nil
	}
	if s.dial < s.offset || s.dial > s.offset+s.width {
		why := fmt.Sprintf("the KiwiSDR covers only %s to %s: choose another", kilohertz(s.offset), kilohertz(s.offset+s.width))
		return nil, kiwiUnwelcome.after(errors.New(why))
	}
	flags, sequence, level := frame[0], binary.LittleEndian.Uint32(frame[1:]), binary.BigEndian.Uint16(frame[5:])
	if flags&(kiwiCompressed|kiwiTwoChannels) != 0 {
		if s.compressed++; s.compressed > mostCompressed {
			return nil, errors.New("the KiwiSDR sends compressed or two-channel sound, though it was asked not to")
		}
		return nil, nil
	}
	s.compressed, s.levelDBm = 0, float64(level)/10-127
	if s.overloaded--; flags&kiwiOverload != 0 {
		s.overloaded = overloadShown
	}
	first, missed := !s.sounding, int32(sequence-s.sequence-1)
	s.sounding, s.sequence = true, sequence
	if first { // it is left over from the channel's last user
		return nil, nil
	}
	format := signed16
	if flags&kiwiLittleEndian == 0 {
		format = format.bigEndian()
	}
	count := (len(frame) - kiwiSoundHeader) / format.size
	silence := s.silenceFor(int(missed), count)
	s.samples = slices.Grow(s.samples[:0], silence+count)[:silence+count]
	clear(s.samples[:silence])
	format.decode(s.samples[silence:], frame[kiwiSoundHeader:])
	return s.samples, nil
}

// silenceFor returns the samples that stand for missed frames. They keep the signal's timing, so that the other copy of each character can mend the text.
func (s *kiwiSession) silenceFor(missed, frameSize int) int {
	if missed <= 0 {
		return 0
	}
	s.gaps++
	return int(min(float64(missed)*float64(frameSize), longestSilence.Seconds()*s.rate))
}

func (s *kiwiSession) report() Report {
	report := Report{Gaps: s.gaps, Source: fmt.Sprintf("KiwiSDR at %s USB, true rate %.3f Hz, S-meter %.0f dBm", kilohertz(s.dial), s.rate, s.levelDBm)}
	if s.overloaded > 0 {
		report.Advice = "the KiwiSDR's input is overloaded, which only its owner can fix"
	}
	return report
}
