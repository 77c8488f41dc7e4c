package pause

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestABackoffDoublesUpToItsLongest(t *testing.T) {
	backoff := Backoff{First: time.Minute, Longest: time.Hour}
	for failures, want := range map[int]time.Duration{1: time.Minute, 2: 2 * time.Minute, 6: 32 * time.Minute, 7: time.Hour, math.MaxInt: time.Hour} {
		testkit.Equal(t, backoff.After(failures), want)
	}
}

func TestAPauseEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	testkit.Equal(t, For(ctx, time.Nanosecond), true)
	cancel()
	testkit.Equal(t, For(ctx, time.Hour), false)
	testkit.Equal(t, For(ctx, 0), false)
}
