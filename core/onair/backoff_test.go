package onair

import (
	"fmt"
	"io"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

type fullError struct{ error }

func (fullError) RetryWaits() (first, longest time.Duration) {
	return 30 * time.Second, 15 * time.Minute
}

func TestEachKindOfFailureHasItsOwnWaits(t *testing.T) {
	counted, waits := failures{}, []time.Duration(nil)
	for range 1000 {
		testkit.Equal(t, counted.add(io.EOF), 2*time.Second)
		waits = append(waits, counted.add(fmt.Errorf("wrapped: %w", fullError{io.EOF})))
	}
	testkit.Equal(t, fmt.Sprint(waits[:3], waits[999]), "[30s 1m0s 2m0s] 15m0s")
}
