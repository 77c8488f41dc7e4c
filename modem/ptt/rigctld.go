package ptt

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// rigTimeout bounds each command: rigctld gives no answer at all to one it does not know.
const rigTimeout = 2 * time.Second

// rigErrors are from Hamlib's rig.h.
var rigErrors = map[string]string{
	"-1": "bad argument (if this is PTT, start rigctld with -P and the way that the rig is keyed, as in -P RIG)", "-4": "the rig has no such function",
	"-5": "the rig did not answer", "-6": "I/O error", "-8": "protocol error", "-9": "the rig refused",
	"-11": "not available on this rig", "-20": "the rig is off",
}

type rig struct {
	net.Conn
	answers *bufio.Reader
	vfo     string // what a rigctld that was started with --vfo wants after each command's name

	inDataMode bool
	lastKeyed  time.Time
	readsBack  bool // it has been seen to report that it is keyed
}

// dialRig tries again if the connection is dropped at once, as rigctld may do when another client has just left.
func dialRig(ctx context.Context, address string) (*rig, error) {
	const attempts = 3
	r, err := dialRigOnce(ctx, address)
	for i := 1; i < attempts && (errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET)); i++ {
		r, err = dialRigOnce(ctx, address)
	}
	return r, err
}

func dialRigOnce(ctx context.Context, address string) (*rig, error) {
	conn, err := (&net.Dialer{Timeout: rigTimeout}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w: is rigctld running?", err)
	}
	r := &rig{Conn: conn, answers: bufio.NewReader(conn)}
	// Hamlib 4 answers "1", and Hamlib 3 "CHKVFO 1". Programs that only imitate rigctld may not answer at all.
	answer, err := r.askAsItIs(`\chk_vfo`)
	if err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
		return nil, errors.Join(err, conn.Close())
	}
	if strings.TrimPrefix(answer, "CHKVFO ") == "1" {
		r.vfo = " currVFO"
	}
	return r, nil
}

// ask takes a command whose name is one letter.
func (r *rig) ask(text string) (answer string, _ error) {
	return r.askAsItIs(text[:1] + r.vfo + text[1:])
}

func (r *rig) askAsItIs(text string) (answer string, _ error) {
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

// set keys the data input in a data mode, since some rigs would otherwise send their microphone.
func (r *rig) set(keyed bool) error {
	// The mode is not asked for between the bursts of a link, which have no time to spare.
	const withinLink = 2 * time.Second
	if !keyed {
		return r.command("T 0")
	}
	if time.Since(r.lastKeyed) > withinLink {
		if err := r.readMode(); err != nil {
			return err
		}
	}
	r.lastKeyed = time.Now()
	if r.inDataMode {
		status, err := r.ask("T 3")
		if err != nil || status == "0" {
			return err
		}
		r.inDataMode = false // it has only one way to key
	}
	return r.command("T 1")
}

func (r *rig) readMode() error {
	mode, err := r.ask("m")
	r.inDataMode = strings.HasPrefix(mode, "PKT") || strings.HasSuffix(mode, "-D")
	if isStatus := strings.Trim(mode, "-0123456789") == ""; err != nil || isStatus {
		return err
	}
	_, err = r.answers.ReadSlice('\n') // the passband
	return err
}

// confirm fails if rigctld has gone, or if the rig has been unkeyed by something else, such as its own time-out.
func (r *rig) confirm() error {
	answer, err := r.ask("t")
	if answer == "0" && r.readsBack {
		return errors.New("the rig was unkeyed while it was sending: check the rig's own transmit time-out, and any other program that controls it")
	}
	state, _ := strconv.Atoi(answer)
	r.readsBack = r.readsBack || state > 0
	return err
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
