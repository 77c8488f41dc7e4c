package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
)

// withSaved gives use the name of a clip's files.
func (b *bench) withSaved(c clip, use func(name string) error) error {
	folder, err := os.MkdirTemp(b.scratch, "")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	name := filepath.Join(folder, "audio")
	if err := c.save(name); err != nil {
		return err
	}
	return use(name)
}

// timed returns what a command prints, and the processor time that it takes.
func timed(command *exec.Cmd) ([]byte, time.Duration, error) {
	var said bytes.Buffer
	command.Stderr = &said
	printed, err := command.Output()
	if err != nil {
		return nil, 0, fmt.Errorf("%s: %w: %s", command, err, said.Bytes())
	}
	return printed, command.ProcessState.UserTime() + command.ProcessState.SystemTime(), nil
}

var oneCore = append(os.Environ(), "GOMAXPROCS=1")

func (b *bench) decodeCommand(name string, flags ...string) *exec.Cmd {
	command := exec.Command(b.program, append([]string{"decode", name + ".wav"}, flags...)...)
	command.Env = oneCore
	return command
}

func (b *bench) decode(name string, flags ...string) ([]core.Message, error) {
	return messagesFrom(b.decodeCommand(name, append(flags, "--json")...))
}

func messagesFrom(command *exec.Cmd) (messages []core.Message, err error) {
	printed, _, err := timed(command)
	for lines := json.NewDecoder(bytes.NewReader(printed)); err == nil && lines.More(); {
		var message core.Message
		err = lines.Decode(&message)
		messages = append(messages, message)
	}
	return messages, err
}

// joined returns all the text of some messages, and the error rate that they report.
func joined(messages []core.Message) (text string, reported float64) {
	for _, m := range messages {
		text, reported = text+m.Text+"\n", reported+m.ErrorRate*float64(len(m.Text)+1)
	}
	return text, reported / float64(max(len(text), 1))
}

func (b *bench) runPeer(name string, rate int) (string, time.Duration, error) {
	if b.peer == "" {
		return "", 0, nil
	}
	raw, err := os.Open(name + ".raw")
	if err != nil {
		return "", 0, err
	}
	defer raw.Close()
	command := exec.Command("sh", "-c", b.peer)
	command.Stdin, command.Env = raw, append(os.Environ(), "RATE="+strconv.Itoa(rate), "WAV="+name+".wav")
	printed, took, err := timed(command)
	return string(printed), took, err
}

// withPeer adds the peer's cell to a row, if there is a peer.
func (b *bench) withPeer(peer string, row ...string) []string {
	if b.peer == "" {
		return row
	}
	return append(row, peer)
}

// mean averages each of the figures that a trial gives, over fresh seeds and on every core.
func (b *bench) mean(trials int, trial func(seed uint64) ([]float64, error)) (means []float64, err error) {
	var running sync.WaitGroup
	var mutex sync.Mutex
	cores := make(chan struct{}, runtime.NumCPU())
	for i := range trials {
		cores <- struct{}{}
		running.Go(func() {
			figures, failure := trial(b.seed + uint64(i))
			mutex.Lock()
			defer mutex.Unlock()
			means, err = append(means, make([]float64, max(len(figures)-len(means), 0))...), errors.Join(err, failure)
			for n, figure := range figures {
				means[n] += figure / float64(trials)
			}
			<-cores
		})
	}
	running.Wait()
	return means, err
}
