package intake

import (
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestWhenHeldWarningsAreLookedAtAgain(t *testing.T) {
	start, settings := time.Now(), new(Settings)
	here, there := core.Position{Latitude: 50}, core.Position{Latitude: 51}
	last := approach{position: new(here), settings: settings, time: start}
	isDue := func(position *core.Position, after time.Duration) bool {
		return last.isDue(position, settings, start.Add(after))
	}

	testkit.Equal(t, isDue(&here, time.Hour), false)
	testkit.Equal(t, isDue(&there, time.Second), false)
	testkit.Equal(t, isDue(&there, approachEvery), true)
	testkit.Equal(t, last.isDue(&here, new(Settings), start), true)

	testkit.Equal(t, isDue(nil, time.Hour), false)
	testkit.Equal(t, isDue(&here, time.Hour+time.Minute), false)
	testkit.Equal(t, isDue(nil, 2*time.Hour), false)
	testkit.Equal(t, isDue(nil, 2*time.Hour+awaitFix), true)
	last.position = nil
	testkit.Equal(t, isDue(nil, 3*time.Hour), false)
}
