package audio

import (
	"errors"
	"net"
	"strconv"
	"strings"
	"time"
)

// An SDR holds the settings of a software-defined radio that we tune ourselves.
type SDR struct {
	// Frequencies are the channels to hear, in Hz midway between their tones.
	Frequencies []float64

	// These are for rtl_tcp.
	Middle         float64  // Hz at the middle of the IQ. If zero it follows from the Frequencies
	Gain           *float64 // of the tuner, in dB. If nil it is automatic
	Correction     int      // of the crystal, in parts per million
	DirectSampling DirectSampling
	BiasTee        bool // puts 4.5 V on the antenna socket

	// These are for a KiwiSDR.
	Password string
	// After is the settings of another port of the same receiver, which must be connected before this one is.
	After *SDR
	turn  kiwiTurn
}

var errUntuned = errors.New("the receiver has not been given a frequency: set --frequencies, or frequencies in the config file")

// A tunedSource is one whose Traits say that it Tunes.
type tunedSource interface {
	checkTuning(options Options) error
}

// CheckTuning reports frequencies or a rate that a port cannot be set to, without opening it.
func (s Spec) CheckTuning(options Options) error {
	if tuned, tunes := s.source().(tunedSource); tunes {
		return tuned.checkTuning(options)
	}
	return nil
}

// withDefaults completes HOST:PORT, either part of which may be left out.
func withDefaults(target, defaultHost, defaultPort string) (string, error) {
	target = strings.TrimSuffix(strings.TrimPrefix(target, "//"), "/")
	host, port, err := net.SplitHostPort(target)
	if _, notNumber := strconv.Atoi(target); notNumber == nil {
		host, port = "", target
	} else if err != nil {
		host, port = strings.Trim(target, "[]"), defaultPort
	}
	if host == "" {
		host = defaultHost
	}
	number, err := strconv.ParseUint(port, 10, 16)
	address, _, _ := strings.Cut(host, "%") // IPv6 may name an interface
	switch {
	case host == "" || strings.ContainsAny(host, " \t/@?#\\") || strings.Contains(host, ":") && net.ParseIP(address) == nil:
		return "", errors.New("its host is not a name or an IP address")
	case err != nil || number == 0:
		return "", errors.New("its port is not a number from 1 to 65535")
	}
	return net.JoinHostPort(host, port), nil
}

// silenceLimit is how long a server may send nothing before its connection is taken for dead.
const silenceLimit = 15 * time.Second

// withoutAddresses keeps the cause alone. Our own port differs at each try, which would make one fault look like many.
func withoutAddresses(err error) error {
	if network, ok := errors.AsType[*net.OpError](err); ok {
		return network.Err
	}
	return err
}

// closeOnce is for a socket that Run may have closed already, in order to stop.
func closeOnce(socket net.Conn) error {
	if err := socket.Close(); !errors.Is(err, net.ErrClosed) {
		return err
	}
	return nil
}

// A wrongSetup is an error that no later try could mend.
type wrongSetup struct{ error }

func (wrongSetup) Is(target error) bool { return target == errors.ErrUnsupported }

// kilohertz writes a frequency for a reader.
func kilohertz(hz float64) string { return strconv.FormatFloat(hz/1000, 'f', -1, 64) + " kHz" }
