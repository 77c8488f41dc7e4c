package testkit

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// A Rig is Hamlib's dummy behind a real rigctld.
type Rig struct {
	Address string
	t       testing.TB
	process *exec.Cmd
}

// lettingGo is a pause after a client has left. rigctld can drop a connection that comes just as another ends.
const lettingGo = 50 * time.Millisecond

// StartRig starts one.
func StartRig(t testing.TB, address string) *Rig {
	t.Helper()
	host, port, _ := net.SplitHostPort(address)
	rig := &Rig{address, t, Serve(t, address, "rigctld", "-m", "1", "-P", "RIG", "-T", host, "-t", port)}
	time.Sleep(lettingGo)
	return rig
}

// Ask returns the first line of the answer to a command.
func (r *Rig) Ask(command string) string {
	r.t.Helper()
	const attempts = 3
	answer := r.askOnce(command)
	for i := 1; answer == "" && i < attempts; i++ {
		time.Sleep(lettingGo)
		answer = r.askOnce(command)
	}
	return answer
}

func (r *Rig) askOnce(command string) string {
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
