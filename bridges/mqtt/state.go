package mqtt

import (
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/chart"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/internal/wake"
)

const (
	// lookEvery is how soon it is published that a part has failed, a warning has come, or the position is known.
	lookEvery = 500 * time.Millisecond
	// refreshEvery is for what changes all the time, such as a distance.
	refreshEvery = 30 * time.Second
	goodbyeLimit = 2 * time.Second
)

type healthState struct {
	OK      bool          `json:"ok"`
	Failing []string      `json:"failing"`
	Parts   []core.Health `json:"parts"`
}

func healthStateOf(parts []core.Health) healthState {
	state := healthState{Failing: []string{}, Parts: parts}
	for _, part := range parts {
		if !part.OK {
			state.Failing = append(state.Failing, part.Kind+" "+part.Name)
		}
	}
	state.OK = len(state.Failing) == 0
	return state
}

type warningsState struct {
	Count int `json:"count"`
	Vital int `json:"vital"`
	// Unmeasured counts those that have no distance or an unreadable position, and so may be nearer than Nearest.
	Unmeasured int             `json:"unmeasured"`
	Nearest    *nearestWarning `json:"nearest"`
}

type nearestWarning struct {
	MessageID int64  `json:"message_id"`
	Title     string `json:"title"`
	core.Range
	Text     string    `json:"text"`
	Expires  time.Time `json:"expires,omitzero"`
	Cautions []string  `json:"cautions,omitempty"`
}

// warningsStateOf takes them as Station.Warnings orders them.
func warningsStateOf(inForce []core.Message) warningsState {
	state := warningsState{Count: len(inForce)}
	for _, m := range inForce {
		w := m.Warning
		if w.Vital {
			state.Vital++
		}
		if w.Range == nil || slices.Contains(w.Doubts, core.UnreadablePosition) {
			state.Unmeasured++
		}
		if w.Range != nil && state.Nearest == nil {
			state.Nearest = &nearestWarning{m.ID, chart.Title(m), *w.Range, m.AsReceived().Text, w.Expires, chart.Cautions(w)}
			if slices.Contains(w.Doubts, core.DoubtfulPosition) {
				state.Nearest.Title += " (doubtful)"
			}
		}
	}
	return state
}

// A publisher keeps the retained topics true for the life of one connection.
type publisher struct {
	*Bridge
	connection *connection
	announced  bool
	// These are as they were last published.
	health   healthState
	warnings *warningsState
	hadFix   bool
}

// keep returns why it could not go on.
func (p *publisher) keep(ctx context.Context) error {
	restarted := wake.New() // Home Assistant has
	if prefix := p.config.DiscoveryPrefix; prefix != "" {
		err := p.connection.subscribe(ctx, prefix+"/status", func(status string) {
			if status == online {
				restarted.Raise()
			}
		})
		if err != nil {
			return err
		}
	}
	look, refresh := time.NewTicker(lookEvery), time.NewTicker(refreshEvery)
	defer look.Stop()
	defer refresh.Stop()
	p.awaitStart(ctx)
	err := p.announce(ctx)
	for err == nil {
		select {
		case <-ctx.Done():
			err = ctx.Err()
		case <-p.connection.life.Done():
			err = context.Cause(p.connection.life)
		case <-restarted:
			err = p.announce(ctx)
		case <-look.C:
			err = p.publishNews(ctx)
		case <-refresh.C:
			err = p.publishChanges(ctx)
		}
	}
	return err
}

// awaitStart gives the station's other parts a moment, so that each start does not show as a fault.
func (p *publisher) awaitStart(ctx context.Context) {
	const startingTime, every = 5 * time.Second, 100 * time.Millisecond
	for time.Since(p.started) < startingTime && !healthStateOf(p.station.Health()).OK {
		if !pause.For(ctx, every) {
			return
		}
	}
}

// announce publishes everything. "online" comes last, so that nobody takes the state of an earlier run for today's.
func (p *publisher) announce(ctx context.Context) error {
	if err := p.describe(ctx); err != nil {
		return err
	}
	p.announced = true
	return p.connection.publish(ctx, p.config.topic(statusLevel), []byte(online), retained)
}

// describe publishes all but the status.
func (p *publisher) describe(ctx context.Context) error {
	for topic, entity := range p.config.entities() {
		if err := publishJSON(ctx, p.connection, topic, entity, retained); err != nil {
			return err
		}
	}
	p.health, p.warnings = healthState{}, nil
	return p.publishChanges(ctx)
}

// publishNews is for what should not wait for the next refresh.
func (p *publisher) publishNews(ctx context.Context) error {
	select {
	case <-p.warned:
		return p.publishChanges(ctx)
	default:
	}
	if hasFix := p.station.Position() != nil; hasFix != p.hadFix || !slices.Equal(healthStateOf(p.station.Health()).Failing, p.health.Failing) {
		return p.publishChanges(ctx)
	}
	return nil
}

func (p *publisher) publishChanges(ctx context.Context) error {
	if health := healthStateOf(p.station.Health()); !reflect.DeepEqual(health, p.health) {
		if err := publishJSON(ctx, p.connection, p.config.topic(healthLevel), health, retained); err != nil {
			return err
		}
		p.health = health
	}
	return p.publishWarnings(ctx)
}

func (p *publisher) publishWarnings(ctx context.Context) error {
	p.hadFix = p.station.Position() != nil
	inForce, err := p.station.Warnings()
	if err != nil {
		p.log.Error("cannot read the warnings in force", "error", err)
		return nil
	}
	warnings := new(warningsStateOf(inForce))
	if reflect.DeepEqual(warnings, p.warnings) {
		return nil
	}
	p.warnings = warnings
	return publishJSON(ctx, p.connection, p.config.topic(warningsLevel), warnings, retained)
}

// sayGoodbye leaves it to the will if the broker does not answer.
func (p *publisher) sayGoodbye() {
	ctx, cancel := context.WithTimeout(context.Background(), goodbyeLimit)
	defer cancel()
	p.warnings = nil // the stop may have cut the last one short
	publishLast := p.publishWarnings
	if !p.announced {
		publishLast = p.describe // a run on a recording may be that short
	}
	err := publishLast(ctx)
	if err == nil {
		err = p.connection.publish(ctx, p.config.topic(statusLevel), []byte(offline), retained)
	}
	if err != nil {
		p.connection.end(err)
	}
}
