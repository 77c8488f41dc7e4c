package fifo

import (
	"fmt"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestWhatFindsNoRoomIsCounted(t *testing.T) {
	q := New[int](3)
	testkit.Equal(t, fmt.Sprint(q.Push(1, 2), q.Push(3, 4), q.Push(5), q.Push(6)), "true false true false")
	testkit.Equal(t, fmt.Sprint(q.Drain(), q.TakeDropped(), q.TakeDropped(), q.Push(7)), "[1 2 5] 3 0 true")
	q.Close()
	testkit.Equal(t, fmt.Sprint(q.Push(8), q.TakeDropped(), q.Wait(t.Context())), "false 0 [7]")
}
