package modem

import "testing"

// After 200 s, an error of 30 parts in a million would move an element by 6 ms, and leave it under half its amplitude.
func TestTheKeyingKeepsTimeWithTheSampleClock(t *testing.T) { // § 1.2
	const rate, marked = 11025, 20000 // an element is not a whole number of samples
	elements := make([]bool, marked+2)
	elements[marked] = true
	samples := render(rate, Burst{At: 1, Elements: elements, Tones: standard})
	if got := amplitudeAt(samples, rate, 1785, 201, 201.01); got < 0.48 {
		t.Errorf("the one B element has amplitude %.3f in its place, want 0.5", got)
	}
}
