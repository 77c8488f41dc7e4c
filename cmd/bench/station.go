package main

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/modem/audio"
)

// stationCommand returns one that runs a config in a folder.
func (b *bench) stationCommand(folder, config string) *exec.Cmd {
	command := exec.Command(b.program, "run")
	if command.Dir = folder; command.Err == nil {
		command.Err = os.WriteFile(filepath.Join(folder, "station.toml"), []byte(config), 0o600)
	}
	return command
}

const stationRate = 48000

func (b *bench) stationTable() (string, error) {
	c, err := b.transmit(testkit.Traffic(b.seed, textLength/7), path{rate: stationRate, centre: 1700}, b.seed)
	if err != nil {
		return "", err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	defer listener.Close()
	receiving := b.stationCommand(b.scratch, fmt.Sprintf("[[radio]]\naudio = 'stdin'\nrate = %d\n", stationRate))
	input, err := receiving.StdinPipe()
	if err != nil {
		return "", err
	}
	receiveOnly, err := cost(receiving, c, func() (io.Writer, error) { return input, nil })
	if err != nil {
		return "", err
	}
	answering := b.stationCommand(b.scratch, fmt.Sprintf("[station]\nid = ['002320204', '1234']\n[[radio]]\naudio = 'pcm:%s'\n", listener.Addr()))
	awaitingCalls, err := cost(answering, c, func() (io.Writer, error) {
		connection, err := listener.Accept()
		if err == nil {
			go func() { _, _ = io.Copy(io.Discard, connection) }() // until the station ends
		}
		return connection, err
	})
	return table{
		{"The station's work", "Share of one core", "Peak memory"},
		append([]string{"Receiving a broadcast"}, receiveOnly...), append([]string{"Receiving a broadcast, and waiting for calls to two IDs"}, awaitingCalls...),
	}.String(), err
}

// cost plays a clip to a station in real time, and returns its share of a core and its greatest resident size. It needs Linux.
func cost(station *exec.Cmd, c clip, connect func() (io.Writer, error)) ([]string, error) {
	const piece = 20 * time.Millisecond
	if err := station.Start(); err != nil {
		return nil, err
	}
	input, err := connect()
	started, tick := time.Now(), time.NewTicker(piece)
	defer tick.Stop()
	for samples := range slices.Chunk(c.samples, int(stationRate*piece/time.Second)) {
		if <-tick.C; err == nil {
			_, err = input.Write(audio.AppendPCM(nil, samples))
		}
	}
	status, unread := os.ReadFile(fmt.Sprintf("/proc/%d/status", station.Process.Pid))
	if err = errors.Join(err, unread, station.Process.Kill()); err != nil {
		return nil, err
	}
	_ = station.Wait() // it was killed
	kilobytes, err := strconv.ParseFloat(strings.TrimSpace(regexp.MustCompile(`VmHWM:(.*)kB`).FindStringSubmatch(string(status))[1]), 64)
	used := station.ProcessState.UserTime() + station.ProcessState.SystemTime()
	return []string{percent(used.Seconds() / time.Since(started).Seconds()), fmt.Sprintf("%.0f MB", kilobytes/1000)}, err
}
