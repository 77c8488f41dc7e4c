package audio

import (
	"slices"
	"testing"
	"time"
)

func TestLostDatagramsBecomeSilenceAndLateOnesDoNot(t *testing.T) {
	const each, before, after = 10 * time.Millisecond, 100, 1000
	for _, test := range []struct {
		name string
		// came gives the time at which a datagram after the pause arrives, from that at which it was due.
		came func(due time.Duration) time.Duration
		want []time.Duration
	}{
		{"steady", func(due time.Duration) time.Duration { return due }, nil},
		{"held up", func(due time.Duration) time.Duration { return max(due, 5*time.Second) }, nil},
		{"made up slowly", func(due time.Duration) time.Duration { return max(due, 4*time.Second+due/2) }, nil},
		{"in bursts", func(due time.Duration) time.Duration {
			return (due + time.Second).Truncate(2*time.Second) + time.Second
		}, nil},
		{"lost", func(due time.Duration) time.Duration { return due + 14*time.Second }, []time.Duration{14 * time.Second}},
		{"partly lost", func(due time.Duration) time.Duration { return max(due+3*time.Second, 6*time.Second) }, []time.Duration{3 * time.Second}},
		{"lost for an hour", func(due time.Duration) time.Duration { return due + time.Hour }, []time.Duration{30 * time.Second}},
	} {
		start, datagrams := time.Now(), make(chan datagram, before+after)
		for i := range before + after {
			came := time.Duration(i) * each
			if i >= before {
				came = test.came(came)
			}
			datagrams <- datagram{lasts: each, came: start.Add(came)}
		}
		close(datagrams)
		passed, silences := 0, []time.Duration(nil)
		fillGaps(datagrams, func(datagram) { passed++ }, func(length time.Duration) {
			if silences = append(silences, length); passed != before {
				t.Errorf("%s: silence came after %d datagrams, and not %d", test.name, passed, before)
			}
		})
		if passed != before+after || !slices.Equal(silences, test.want) {
			t.Errorf("%s: %d datagrams were passed on with silences of %v, and not %d with %v", test.name, passed, silences, before+after, test.want)
		}
	}
}
