package onair

import (
	"math"
	"testing"
	"time"
)

func TestTheMeterTellsAWrongRateFromBurstsAndPauses(t *testing.T) {
	inBursts := func(seconds float64) float64 { return 0.546 * math.Floor(seconds/0.546) } // as rtl_tcp sends
	for name, c := range map[string]struct {
		come  func(seconds float64) float64
		wrong bool
	}{
		"bursts":                   {inBursts, false},
		"a pause that loses audio": {func(s float64) float64 { return s - min(max(s-20, 0), 7) }, false},
		"a pause that is made up":  {func(s float64) float64 { return map[bool]float64{true: 20, false: s}[s > 20 && s < 27] }, false},
		"stereo":                   {func(s float64) float64 { return 2 * s }, true},
		"44.1 kHz for 48":          {func(s float64) float64 { return inBursts(s * 44100 / 48000) }, true},
	} {
		var meter rateMeter
		started, everWrong := time.Now(), false
		for passed := time.Duration(0); passed < 2*time.Minute; passed += flowCheck {
			meter.note(started.Add(passed), c.come(passed.Seconds()))
			_, wrong := meter.speed()
			everWrong = everWrong || wrong
		}
		if _, wrong := meter.speed(); wrong != c.wrong || everWrong != c.wrong {
			t.Errorf("%s: wrong at the end %v, and at some time %v", name, wrong, everWrong)
		}
	}
}
