package ptt

import (
	"cmp"
	"errors"
	"fmt"
	"sync/atomic"
	"time"
)

// DefaultMaxKeyDown fits a ten-minute NAVTEX slot.
const DefaultMaxKeyDown = 11 * time.Minute

const (
	keyerPoll = 50 * time.Millisecond
	// stallLimit unkeys a transmitter whose audio has stopped coming.
	stallLimit = 500 * time.Millisecond
	retryEvery = time.Second
	// slowestKeying is under half of the phasing that opens a broadcast (§ 4.4.2).
	slowestKeying = time.Second
	// confirmEvery is how often a transmitter that stays keyed is asked whether it still is. No burst of a link is as long.
	confirmEvery = 500 * time.Millisecond
)

var errStalled = errors.New("the audio stopped while the transmitter was keyed, so the PTT has been released")

// State is what is known of a transmitter.
type State struct {
	// Keyed is also set while it is being keyed, and if it could not be unkeyed.
	Keyed bool
	// Unreachable is set while the way to key it does not work.
	Unreachable bool
	// Delay is how long it last took to key, within a link.
	Delay time.Duration
}

// Options set up a Keyer.
type Options struct {
	MaxKeyDown time.Duration
	// Guard is a command that calls Guard with its last argument. Without one, a
	// crash leaves rigctld or a CM108 keyed.
	Guard []string
}

// A Keyer keys from a goroutine of its own, so that no radio waits for a slow reply.
type Keyer struct {
	spec    Spec
	options Options
	born    time.Time
	guard   *guard

	wanted  atomic.Bool
	lastSet atomic.Int64 // since born
	fault   atomic.Pointer[error]
	state   atomic.Pointer[State]
	wake    chan struct{}
	closing chan struct{}
	closed  chan error

	line      line // nil while the transmitter's state is unknown
	keyed     bool
	keyedAt   time.Time
	confirmed time.Time
	tripped   bool // by the watchdog, until the radio lets go
	nextRetry time.Time
}

// Open makes sure that the transmitter is unkeyed, and returns its keyer.
func Open(spec Spec, options Options) (*Keyer, error) {
	options.MaxKeyDown = cmp.Or(options.MaxKeyDown, DefaultMaxKeyDown)
	k := &Keyer{
		spec: spec, options: options, born: time.Now(),
		wake: make(chan struct{}, 1), closing: make(chan struct{}), closed: make(chan error, 1),
	}
	k.state.Store(new(State))
	var err error
	if k.line, err = spec.open(); err != nil {
		return nil, err
	}
	if k.guard, err = startGuard(spec, options.Guard); err != nil {
		return nil, errors.Join(err, k.line.Close())
	}
	go k.run()
	return k, nil
}

// Set says whether the transmitter should be keyed, and never waits. It must be
// called at least every half second to keep it keyed.
func (k *Keyer) Set(keyed bool) {
	now := time.Since(k.born)
	waited := now - time.Duration(k.lastSet.Swap(int64(now)))
	wasWanted := k.wanted.Swap(keyed)
	// If the whole program was frozen, the guard may have unkeyed, and the watchdog has seen nothing.
	if wasWanted && waited > stallLimit {
		k.fault.Store(&errStalled)
	}
	if wasWanted != keyed {
		select {
		case k.wake <- struct{}{}:
		default:
		}
	}
}

// Fault returns, once, the last reason that the transmitter did not do as it was told.
func (k *Keyer) Fault() error {
	if fault := k.fault.Swap(nil); fault != nil {
		return *fault
	}
	return nil
}

// State returns the transmitter's, and never waits.
func (k *Keyer) State() State { return *k.state.Load() }

// Close unkeys. Its error means that the transmitter may still be keyed.
func (k *Keyer) Close() error {
	close(k.closing)
	return <-k.closed
}

func (k *Keyer) run() {
	poll := time.NewTicker(keyerPoll)
	defer poll.Stop()
	for {
		select {
		case <-k.wake:
		case <-poll.C:
		case <-k.closing:
			err := k.apply(false)
			if err == nil {
				_ = k.line.Close()
			} else {
				err = fmt.Errorf("the transmitter may still be keyed: %w", err)
			}
			k.guard.dismiss(err == nil)
			k.closed <- err
			return
		}
		k.follow()
	}
}

func (k *Keyer) follow() {
	wanted := k.wanted.Load()
	k.tripped = k.tripped && wanted
	switch stalled := time.Since(k.born)-time.Duration(k.lastSet.Load()) > stallLimit; {
	case k.keyed && wanted && time.Since(k.keyedAt) > k.options.MaxKeyDown:
		k.trip(fmt.Errorf("the transmitter was keyed for over %v, which is the key-down limit, so the PTT has been released", k.options.MaxKeyDown))
	case k.keyed && wanted && stalled:
		k.trip(errStalled)
	case k.keyed && wanted && time.Since(k.confirmed) > confirmEvery:
		k.confirm()
	}
	wanted = wanted && !k.tripped
	k.guard.report(wanted || k.keyed)
	if k.line != nil && wanted == k.keyed || k.line == nil && !wanted && time.Now().Before(k.nextRetry) {
		return
	}
	wasKeyed, began := k.keyed, time.Now()
	withinLink := began.Sub(k.keyedAt) < time.Second
	state := k.State()
	k.state.Store(&State{Keyed: state.Keyed || wanted, Unreachable: state.Unreachable, Delay: state.Delay})
	err := k.apply(wanted)
	if err != nil {
		k.nextRetry = time.Now().Add(retryEvery)
	} else {
		state.Keyed = wanted
	}
	if took := time.Since(began); err == nil && wanted && took > slowestKeying {
		k.trip(fmt.Errorf("PTT %s took %v to key, so the start of the transmission was lost", k.spec, took.Round(time.Millisecond)))
	}
	if wanted && withinLink {
		state.Delay = time.Since(began)
	}
	// The fault goes first, so that nobody finds the transmitter unkeyed and all well.
	if err != nil && (wanted || wasKeyed) {
		k.trip(err)
	}
	state.Unreachable = err != nil
	k.state.Store(&state)
}

func (k *Keyer) confirm() {
	k.confirmed = time.Now()
	if watched, ok := k.line.(watchedLine); ok {
		if err := watched.confirm(); err != nil {
			k.trip(fmt.Errorf("PTT %s: %w", k.spec, err))
		}
	}
}

func (k *Keyer) trip(reason error) {
	k.tripped = true
	k.fault.Store(&reason)
}

// apply reopens a line that fails, since rigctld or a USB device may have come back.
func (k *Keyer) apply(keyed bool) (err error) {
	for range 2 {
		if k.line == nil {
			if k.line, err = k.spec.open(); err != nil {
				break
			}
		}
		if err = k.line.set(keyed); err == nil {
			k.keyed, k.keyedAt, k.confirmed = keyed, time.Now(), time.Now()
			return nil
		}
		_ = k.line.Close()
		k.line, err = nil, fmt.Errorf("PTT %s: %w", k.spec, err)
		if k.keyed {
			k.trip(err) // nobody knows since when it has not been
		}
	}
	k.keyed = false
	return err
}
