package tune

import (
	"fmt"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestVerdict(t *testing.T) {
	verdict, err := Verdict(50 * time.Millisecond)
	testkit.Must(t, err)
	testkit.Contains(t, verdict, "leaves 50ms", "3000 km") // 10 ms each way, at 300 km a millisecond
	_, err = Verdict(-5 * time.Millisecond)
	testkit.Contains(t, fmt.Sprint(err), "cannot do ARQ", "leaves 0s")
}
