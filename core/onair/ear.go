package onair

import (
	"cmp"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/modem/audio"
)

// holdTime is how long a text waits, unstored, for audio that has stalled. A shorter pause of a pipe cuts no message.
const holdTime = 2 * stallTime

// An ear runs the mode B receiver beside the audio's goroutine: going back over
// a newly found signal takes longer than a sound card's buffer lasts.
type ear struct {
	pieces chan []float32
	// filling is the next piece. Waking the goroutine costs more than a few milliseconds' decoding does.
	filling []float32
	// mayDrop is set for a card, which cannot be held back as a file or pcm can.
	mayDrop   bool
	dropped   atomic.Int64 // samples, since the log was last told
	deafFor   int          // samples
	echoTime  int
	began     float64 // the radio's seconds of audio before this
	diagnosis chan string
}

func newEar(r *Radio, heard func([]core.Event)) *ear {
	if heard == nil {
		return nil
	}
	backlog := 8 // pieces
	e := &ear{mayDrop: r.traits.RealTime, echoTime: r.port.Rate() / 4, began: r.seconds.load(), diagnosis: make(chan string, 1)}
	if e.mayDrop {
		backlog = 120
	}
	e.pieces = make(chan []float32, backlog)
	options, port := r.config.Receiver, r.port
	options.Rate, options.Centre = port.Rate(), r.centre.load()
	found := r.found
	options.IQ, options.Dial = found.IQ, r.dial()
	if err := options.CheckChannels(); err != nil {
		r.log.Warn("the frequencies that are set cannot be heard in this audio", "why", err)
	}
	go e.receive(r, port, found, options, heard)
	return e
}

func (e *ear) receive(r *Radio, port audio.Port, found audio.Findings, options radio.ReceiverOptions, heard func([]core.Event)) {
	receiver, silent, unreported := radio.NewReceiver(options), true, 0
	// A receiver counts from zero, and a source that has come back has a new one.
	began, given := e.began, e.began
	pass := func(events []core.Event) {
		for i := range events {
			events[i].At += began
		}
		if len(events) > 0 {
			silent = silent && !slices.ContainsFunc(events, func(e core.Event) bool { return e.Kind == core.Character })
			heard(events)
		}
	}
	for {
		stalled := false
		piece, more := e.next(func() {
			pass(receiver.Flush())
			stalled = true
		})
		if !more {
			break
		}
		if dropped := e.dropped.Swap(0); dropped > 0 {
			r.log.Warn("the receiver fell behind, and audio was dropped: the computer is too busy",
				"seconds", fmt.Sprintf("%.1f", found.Seconds(int(dropped), options.Rate)))
		}
		centre := r.centre.load()
		if retuned := centre != options.Centre && !options.All && !options.IQ; retuned || stalled {
			pass(receiver.Flush())
			options.Centre = centre
			receiver, began = radio.NewReceiver(options), given
		}
		given += found.Seconds(len(piece), options.Rate)
		pass(receiver.Process(piece))
		if unreported += len(piece); unreported >= options.Rate/2 {
			r.reception.Store(new(receiver.Reception()))
			unreported = 0
		}
	}
	if pass(receiver.Flush()); silent {
		e.diagnosis <- Diagnose(port, receiver)
	}
	r.reception.Store(nil)
	close(e.diagnosis)
}

// next waits for a piece. A receiver holds the last seconds of a text until more audio
// comes, so onStall is called, once, if none does.
func (e *ear) next(onStall func()) (piece []float32, more bool) {
	select {
	case piece, more = <-e.pieces:
	case <-time.After(holdTime):
		onStall()
		piece, more = <-e.pieces
	}
	return piece, more
}

// hear takes silence in place of our own broadcast and its echo.
func (e *ear) hear(samples []float32, broadcasting bool) {
	if e == nil {
		return
	}
	if e.filling == nil {
		e.filling = make([]float32, 0, e.echoTime+len(samples))
	}
	e.filling = append(e.filling, samples...)
	if e.deafFor -= len(samples); broadcasting {
		e.deafFor = e.echoTime
	}
	if e.deafFor = max(e.deafFor, 0); e.deafFor > 0 {
		clear(e.filling[len(e.filling)-len(samples):])
	}
	if len(e.filling) < e.echoTime {
		return
	}
	if !e.mayDrop || len(e.pieces) < cap(e.pieces) {
		e.pieces <- e.filling
	} else {
		e.dropped.Add(int64(len(e.filling)))
	}
	e.filling = nil
}

// close returns, once all is decoded, why nothing was; or "".
func (e *ear) close() string {
	if e == nil {
		return ""
	}
	e.pieces <- e.filling
	close(e.pieces)
	return <-e.diagnosis
}

// Diagnose says why a port's audio has given a receiver no text, and what to try.
func Diagnose(port audio.Port, receiver *radio.Receiver) string {
	advice := ""
	if adviser, ok := port.(audio.Adviser); ok {
		advice = adviser.Advice()
	}
	return cmp.Or(advice, receiver.Diagnosis())
}

// Remarks says what about a recording its user has not said, and should know.
func Remarks(found audio.Findings, asked audio.Options) (remarks []string) {
	if found.IQ && asked.IQ == "" {
		remarks = append(remarks, "the recording is taken for IQ from an SDR, so every signal in it is read")
	}
	if found.Channel == audio.Right {
		remarks = append(remarks, "the right channel is read, since no signal was heard on the left")
	}
	if found.Doubt != "" {
		remarks = append(remarks, found.Doubt)
	}
	return remarks
}
