package main

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
)

func TestTextArrivesExactlyThroughABlackout(t *testing.T) {
	for _, at := range []string{"100s", "600s"} { // in the caller's turn, and in the answer
		air := product.Air(t, "--snr", "3", "--blackout", "18s", "--blackout-at", at)
		question, reply := testkit.Traffic(1, 2000), testkit.Traffic(2, 2000)
		answer := product.OnAir(t, air, "answer --id NNML --id 002320204", reply)
		call := product.OnAir(t, air, "call 002320204 --id 364775427", question+"+?\n")
		testkit.Equal(t, call.Succeeds(), reply)
		testkit.Equal(t, answer.Succeeds(), question)
		testkit.Contains(t, answer.Err.String(), "Connected to 364775427", "Link restored")
	}
}

func TestSeveralTurnsInLowerCase(t *testing.T) {
	air := product.Air(t, "--fading", "good", "--offset", "-90", "--snr", "20")
	answer := product.OnAir(t, air, "answer --id W1AW --alphabet aplink", "Two\r\n+?\r\nFour 2+2")
	call := product.OnAir(t, air, "call W1AW --alphabet aplink --sideband lsb", "One\n+?Three\n+?Five")
	testkit.Equal(t, call.Succeeds(), "Two\nFour 2+2")
	testkit.Equal(t, answer.Succeeds(), "One\nThree\nFive")
}

func TestFailuresSayWhatHappenedAndHowMuchWasDelivered(t *testing.T) {
	air := product.Air(t)
	product.OnAir(t, air, "answer --id NNML", "")
	product.OnAir(t, air, "call XQKM", "HELLO").Fails("no answer", "0 of 5 characters")

	air = product.Air(t, "--blackout", "10m", "--blackout-at", "20s")
	answer := product.OnAir(t, air, "answer --id NNML", "")
	call := product.OnAir(t, air, "call NNML", strings.Repeat("RY", 500))
	answer.Fails("the link was lost")
	call.Fails("the link was lost", fmt.Sprintf("%d of 1000 characters", len(answer.Out.String())))

	air = product.Air(t)
	answer = product.OnAir(t, air, "answer --id NNML", "NEVER ASKED FOR")
	product.OnAir(t, air, "call NNML", "BYE").Succeeds()
	answer.Fails("hung up", "0 of 15 characters")
}

// impostor is a far end that answers every transmission with the next of its signals.
func impostor(t *testing.T, replies ...code.Signal) []string {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	go func() {
		defer listener.Close()
		conn, _ := listener.Accept()
		transmitter, samples, sounding := modem.NewTransmitter(8000, 0.5), make([]float32, 80), false
		for err := error(nil); err == nil; {
			transmitter.Fill(samples)
			_, _ = conn.Write(audio.AppendPCM(nil, samples))
			err = audio.ReadPCM(conn, samples)
			if silent := samples[78] == 0 && samples[79] == 0; sounding && silent && len(replies) > 0 {
				transmitter.Send(modem.Burst{At: transmitter.Now() + 0.03, Elements: code.Keying(replies[0]), Tones: modem.Tones{Centre: 1700, Shift: 170}})
				replies, sounding = replies[1:], false
			} else {
				sounding = !silent
			}
		}
	}()
	return []string{"--audio", "pcm:" + listener.Addr().String(), "--rate", "8000"}
}

func TestAWrongChecksum(t *testing.T) {
	// The first may be asked for again, while the far end's place in the cycle is still unsure.
	far := impostor(t, code.CS4, code.Letter('X'), code.Letter('X'), code.Letter('X'), code.CS1)
	product.OnAir(t, far, "call 364775427 --id 002320204", "SECRET").Fails("wrong check-sum", "0 of 6 characters")
}

func TestAStationHearsCallsAndBroadcastsAtOnce(t *testing.T) {
	air := product.Air(t, "--speed", "40")
	folder := t.TempDir()
	run := product.Station(t, folder, air, "")
	product.OnAir(t, air, "call 002320204 --id 364775427", "BY ARQ+?").Succeeds()
	product.OnAir(t, air, "send --to 1234 -", "BY FEC").Succeeds()
	product.OnAir(t, air, "call 1234", "AND AGAIN").Succeeds()
	testkit.Eventually(t, "three messages", func() bool { return strings.Count(run.Err.String(), "message received") == 3 })
	testkit.Must(t, run.Process.Signal(syscall.SIGTERM))
	run.Succeeds()
	testkit.Contains(t, product.Run(t, folder, "", "messages"), "arq  from 364775427  to 002320204\n    BY ARQ", "BY FEC", "AND AGAIN")
}

func TestTheTransmitterIsReleasedHoweverTheProgramEnds(t *testing.T) {
	rig := testkit.StartRig(t, testkit.FreeAddress(t))
	air := product.Air(t, "--speed", "1")
	for _, signal := range []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGABRT, syscall.SIGKILL} {
		send := product.OnAir(t, air, "send --ignore-busy --ptt rigctld:"+rig.Address+" -", testkit.Traffic(1, 2000))
		rig.AwaitKeyed(true)
		testkit.Must(t, send.Process.Signal(signal))
		send.Fails()
		rig.AwaitKeyed(false)
	}
}

func TestKeyboardChat(t *testing.T) {
	air := product.Air(t, "--speed", "10")
	answer := product.OnAir(t, air, "answer --id W1AW --answerback W1AW/CT", "GM OM\n")
	socket := filepath.Join(t.TempDir(), "tmux")
	tmux := func(arguments ...string) string {
		return testkit.Output(t, "tmux", append([]string{"-S", socket}, arguments...)...)
	}
	await := func(text string) {
		t.Helper()
		testkit.Eventually(t, text, func() bool { return strings.Contains(tmux("capture-pane", "-p"), text) })
	}
	tmux("new-session", "-d", "-x", "100", "-y", "30", product.Binary+" call W1AW "+strings.Join(air, " ")+"; echo status $?; read done")
	defer tmux("kill-server")
	await("YOUR TURN")
	tmux("send-keys", "C-w")
	await("W1AW/CT")
	tmux("send-keys", "hellp", "BSpace", "o", "Up", "Enter", "ur 599+?")
	await("GM OM")
	tmux("send-keys", "73", "C-d")
	await("status 0")
	testkit.Equal(t, answer.Succeeds(), "HELLO\nUR 599\n73")
}
