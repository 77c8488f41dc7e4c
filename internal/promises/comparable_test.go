package promises

import (
	"reflect"
	"testing"

	"github.com/sitorgate/sitorgate/core"
)

// A new slice or map in such a struct would stop a released program's == from compiling.
func TestATelegramCanStillBeCompared(t *testing.T) {
	if !reflect.TypeFor[core.Telegram]().Comparable() {
		t.Error("core.Telegram can no longer be compared: put the new field behind a pointer")
	}
}
