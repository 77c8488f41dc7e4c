package sdk

import (
	"context"
	"time"

	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// A Timer lasts until it is cancelled or this run of the plugin ends.
type Timer struct {
	station *Station
	id      int64
}

// After runs fire once, after a delay. What it sends has the cause of the hook whose ctx this is.
func (s *Station) After(ctx context.Context, delay time.Duration, fire func(context.Context) error) (Timer, error) {
	return s.setTimer(ctx, &pluginv1.Timer{When: &pluginv1.Timer_AfterSeconds{AfterSeconds: delay.Seconds()}}, true, causeOf(ctx).handOn(fire))
}

// Every runs fire again and again, with a pause between.
func (s *Station) Every(ctx context.Context, pause time.Duration, fire func(context.Context) error) (Timer, error) {
	return s.setTimer(ctx, &pluginv1.Timer{When: &pluginv1.Timer_EverySeconds{EverySeconds: pause.Seconds()}}, false, fire)
}

// At runs fire on a schedule in UTC: "06:30" for every day, or the five fields of cron.
func (s *Station) At(ctx context.Context, schedule string, fire func(context.Context) error) (Timer, error) {
	return s.setTimer(ctx, &pluginv1.Timer{When: &pluginv1.Timer_Schedule{Schedule: schedule}}, false, fire)
}

func (s *Station) setTimer(ctx context.Context, timer *pluginv1.Timer, once bool, fire func(context.Context) error) (Timer, error) {
	timer.Id = s.timers.add(func(id int64) func(context.Context) error {
		return func(ctx context.Context) error {
			if once {
				s.timers.take(id)
			}
			return fire(ctx)
		}
	})
	_, err := s.client.SetTimer(ctx, timer)
	if err != nil {
		s.timers.take(timer.GetId())
	}
	return Timer{s, timer.GetId()}, err
}

// Cancel stops the timer.
func (t Timer) Cancel(ctx context.Context) error {
	t.station.timers.take(t.id)
	_, err := t.station.client.CancelTimer(ctx, &pluginv1.TimerID{Id: t.id})
	return err
}
