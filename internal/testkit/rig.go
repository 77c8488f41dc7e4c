package testkit

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// A Rig is Hamlib's dummy behind a real rigctld.
type Rig struct {
	Address string
	t       testing.TB
	process *exec.Cmd
}

// StartRig starts one.
func StartRig(t testing.TB, address string) *Rig {
	t.Helper()
	host, port, _ := net.SplitHostPort(address)
	return &Rig{address, t, Serve(t, address, "rigctld", "-m", "1", "-P", "RIG", "-T", host, "-t", port)}
}

// Ask returns the first line of the answer to a command.
func (r *Rig) Ask(command string) string {
	r.t.Helper()
	conn, err := new(net.Dialer).Dial("tcp", r.Address)
	Must(r.t, err)
	defer conn.Close()
	fmt.Fprintln(conn, command)
	answer, _ := bufio.NewReader(conn).ReadString('\n')
	return strings.TrimSpace(answer)
}

// Keyed reports whether it is transmitting.
func (r *Rig) Keyed() bool { return r.Ask("t") == "1" }

// AwaitKeyed waits until it is, or is not, transmitting.
func (r *Rig) AwaitKeyed(keyed bool) {
	r.t.Helper()
	Eventually(r.t, fmt.Sprint("PTT to be ", keyed), func() bool { return r.Ask("t") == map[bool]string{true: "1", false: "0"}[keyed] })
}

// Signal sends rigctld one.
func (r *Rig) Signal(signal os.Signal) { _ = r.process.Process.Signal(signal) }

// Kill ends rigctld.
func (r *Rig) Kill() {
	_ = r.process.Process.Kill()
	_ = r.process.Wait()
}
