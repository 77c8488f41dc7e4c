package onair

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/sitorgate/sitorgate/modem/audio"
	"github.com/sitorgate/sitorgate/modem/ptt"
)

// Check tries a radio's audio, PTT and rig without keying or tuning it, and says what it found.
// Audio that may be in use is not opened.
func Check(ctx context.Context, config Config, inUse bool) (found string, err error) {
	found = logName(config.Audio)
	switch traits := config.Audio.Traits(); {
	case traits.Pipe:
		found += " was not opened, since reading a pipe would use up its samples"
		if _, missing := os.Stat(config.Audio.Target); traits.Path && missing != nil {
			err = fmt.Errorf("%w; a station would wait for the pipe to appear", missing)
		}
	case inUse && !traits.Recording:
		found += " was not tried, since a station is running"
	default:
		config.Options.ReceiveOnly = !config.Transmits()
		var port audio.Port
		if port, err = audio.OpenContext(ctx, config.Audio, config.Options); err == nil {
			found = fmt.Sprintf("%s opens at %d Hz", found, port.Rate())
			if traits.Streams {
				var flow string
				flow, err = tryStream(ctx, port)
				found += ": " + reportOf(port).Source + "; " + flow
			}
			err = cmp.Or(err, port.Close())
		}
	}
	if config.PTT.Kind != "" {
		found, err = fmt.Sprintf("%s; keyed by %s", found, config.PTT), errors.Join(err, config.PTT.Check(ctx))
	} else if !config.Transmits() {
		found += "; it only listens"
	}
	if config.Rig != "" {
		err = errors.Join(err, ptt.Spec{Kind: ptt.Rigctld, Target: config.Rig}.Check(ctx))
	}
	return found, err
}

// tryStream fails only if the stream ends at once. A sender may be started later.
func tryStream(ctx context.Context, port audio.Port) (flow string, _ error) {
	const patience = 2 * time.Second
	ctx, stop := context.WithTimeout(ctx, patience)
	defer stop()
	wanted := port.Rate() / 10
	err := port.Run(ctx, func(in, _ []float32) {
		if wanted -= len(in); wanted <= 0 {
			stop()
		}
	})
	if wanted <= 0 {
		return "samples are arriving", nil
	}
	return fmt.Sprintf("no samples came in %v", patience), err
}
