package station

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/sitorgate/sitorgate/core/internal/hooks"
)

// Run works until ctx ends. If every radio is a recording, it also returns once
// they are read and each delivery has been tried. It may be called once.
func (s *Station) Run(ctx context.Context) (err error) {
	var started []Extension
	defer func() {
		s.journal.LeaveHooks()
		for _, extension := range slices.Backward(started) {
			extension.Stop()
		}
		s.journal.Close()
	}()
	defer func() { err = errors.Join(err, s.radios.Close()) }()
	if started, err = s.start(ctx); err != nil {
		return err
	}

	var upkeep, intake, queue sync.WaitGroup
	keeping, stopKeeping := context.WithCancel(ctx)
	s.upkeep.CheckRoom()
	upkeep.Go(func() { s.upkeep.Run(keeping) })
	var lost error
	intake.Go(func() { lost = s.intake.Run(ctx) })
	queue.Go(func() { s.queue.Run(ctx) })

	// Each stage finishes what the one before it has handed on.
	err = s.radios.Run(ctx)
	s.intake.Finish()
	intake.Wait()
	s.refuseReloads()
	s.runLifeHooks(context.WithoutCancel(ctx), "stop", LifeHook.OnStop)
	s.queue.Finish()
	queue.Wait()
	stopKeeping()
	upkeep.Wait()
	return errors.Join(err, lost)
}

// start returns the extensions that must be stopped, even with an error.
func (s *Station) start(ctx context.Context) (started []Extension, _ error) {
	s.reloading.Lock() // a reload waits for the start
	defer s.reloading.Unlock()
	if err := errors.Join(s.clock.Start(), s.radios.Open(ctx), s.radios.RestoreInhibit()); err != nil {
		return nil, err
	}
	for _, extension := range s.config.Extensions {
		if err := extension.Start(ctx, s); err != nil {
			return started, fmt.Errorf("%s did not start: %w", extension.Name(), err)
		}
		started = append(started, extension)
	}
	if err := errors.Join(s.intake.CheckRoutes(s.config.routes()), s.store.MakeAllDue(), s.intake.RecoverLinks()); err != nil {
		return started, err
	}
	s.journal.UseHooks(s.extensions)
	s.runLifeHooks(ctx, "start", LifeHook.OnStart)
	s.running = true
	return started, nil
}

func (s *Station) runLifeHooks(ctx context.Context, name string, run func(LifeHook, context.Context) error) {
	for extension, hook := range hooks.Each[LifeHook](s.extensions) {
		if err := run(hook, ctx); err != nil {
			hooks.Failed(ctx, s.log, extension, name, err)
		}
	}
}
