package tune

import (
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestVerdict(t *testing.T) {
	testkit.Contains(t, Verdict(50*time.Millisecond), "leaves 50ms", "3000 km") // 10 ms each way, at 300 km a millisecond
	testkit.Contains(t, Verdict(-5*time.Millisecond), "cannot do ARQ", "leaves 0s")
}
