package ptt

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"net"
	"regexp"
	"strings"
	"time"
)

// rigTimeout bounds each command: rigctld gives no answer at all to one it does not know.
const rigTimeout = 2 * time.Second

// rigErrors are from Hamlib's rig.h.
var rigErrors = map[string]string{
	"-1": "bad argument (if this is PTT, start rigctld with -P)", "-4": "the rig has no such function",
	"-5": "the rig did not answer", "-6": "I/O error", "-8": "protocol error", "-9": "the rig refused",
	"-11": "not available on this rig", "-20": "the rig is off",
}

type rig struct {
	net.Conn
	answers *bufio.Reader
}

func dialRig(ctx context.Context, address string) (*rig, error) {
	conn, err := (&net.Dialer{Timeout: rigTimeout}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w: is rigctld running?", err)
	}
	return &rig{conn, bufio.NewReader(conn)}, nil
}

func (r *rig) ask(text string) (answer string, _ error) {
	_ = r.SetDeadline(time.Now().Add(rigTimeout))
	if _, err := fmt.Fprintln(r, text); err != nil {
		return "", err
	}
	line, err := r.answers.ReadSlice('\n')
	if err != nil {
		return "", fmt.Errorf("no answer to %q: %w", text, err)
	}
	return strings.TrimPrefix(strings.TrimSpace(string(line)), "RPRT "), nil
}

func (r *rig) command(text string) error {
	status, err := r.ask(text)
	if err == nil && status != "0" {
		err = refusal(text, status)
	}
	return err
}

func refusal(text, status string) error {
	return fmt.Errorf("%q was answered with %.40q: %s", text, status, cmp.Or(rigErrors[status], "see rigctld's log"))
}

// probe asks for the frequency, which every rig can give.
func (r *rig) probe() error {
	answer, err := r.ask("f")
	if err == nil && (answer == "" || strings.Trim(answer, "0123456789.") != "") {
		err = refusal("f", answer)
	}
	return err
}

func (r *rig) set(keyed bool) error {
	return r.command(map[bool]string{true: "T 1", false: "T 0"}[keyed])
}

// A Tuning is a rig's dial. A zero field is left as it is.
type Tuning struct {
	Frequency int64  // Hz
	Mode      string // as Hamlib names it: USB, LSB, PKTUSB
}

var modeName = regexp.MustCompile(`^[A-Z0-9-]{0,12}$`)

// Check reports a tuning that no rig could take.
func (t Tuning) Check() error {
	const lowest = 10_000
	if t.Frequency != 0 && t.Frequency < lowest {
		return fmt.Errorf("a frequency of %d Hz is too low: give it in Hz, as in 14073300", t.Frequency)
	}
	if !modeName.MatchString(strings.ToUpper(t.Mode)) {
		return fmt.Errorf("%q is not a mode: use one of Hamlib's, such as USB, LSB or PKTUSB", t.Mode)
	}
	return nil
}

// Tune sets the rig behind a rigctld. It has a connection of its own, so it never delays keying.
func Tune(ctx context.Context, address string, tuning Tuning) error {
	if err := tuning.Check(); err != nil {
		return err
	}
	r, err := dialRig(ctx, address)
	if err != nil {
		return err
	}
	defer r.Close()
	// The mode goes first, since some rigs move the dial with it.
	if tuning.Mode != "" {
		err = r.command("M " + strings.ToUpper(tuning.Mode) + " 0")
	}
	if tuning.Frequency != 0 && err == nil {
		err = r.command(fmt.Sprint("F ", tuning.Frequency))
	}
	if err != nil {
		return fmt.Errorf("rigctld %s: %w", address, err)
	}
	return nil
}
