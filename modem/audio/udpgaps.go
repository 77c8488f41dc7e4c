package audio

// Bare datagrams have no sequence number, so only their times tell a loss from a delay: a sender that was held up catches up
// afterwards. A loss becomes silence of the same length. Without that, the end of one message could pass for the end of another.

import "time"

const (
	// shortestGap is the pause that is looked into. The receiver itself marks a shorter loss.
	shortestGap = time.Second
	// leastLoss is more than a sender's jitter.
	leastLoss = shortestGap / 2
	// The datagrams after a pause are held for as long as each catchUpTime makes up leastCatchUp of it.
	catchUpTime, leastCatchUp = time.Second, 200 * time.Millisecond
)

type datagram struct {
	samples []byte
	lasts   time.Duration // as audio
	came    time.Time
}

// fillGaps passes the datagrams on in order until there are no more, and calls silence at each place where some were lost.
func fillGaps(datagrams <-chan datagram, pass func(datagram), silence func(time.Duration)) {
	var (
		held []datagram
		last time.Time
	)
	for {
		if len(held) == 0 {
			next, more := <-datagrams
			if !more {
				return
			}
			held = append(held, next)
		}
		if !last.IsZero() && held[0].came.Sub(last) > shortestGap {
			var lost time.Duration
			if held, lost = awaitCatchUp(last, held, datagrams); lost > leastLoss {
				silence(min(lost, longestSilence))
			}
		}
		pass(held[0])
		last, held = held[0].came, held[1:]
	}
}

// awaitCatchUp returns the datagrams that it has held, and the time since the last before them that they do not make up.
func awaitCatchUp(last time.Time, held []datagram, datagrams <-chan datagram) (_ []datagram, lost time.Duration) {
	lost = lostSince(last, held[:1])
	for until := held[0].came.Add(catchUpTime); until.Sub(held[0].came) <= longestSilence; until = until.Add(catchUpTime) {
		before := lost
		held = holdUntil(until, held, datagrams)
		if lost = lostSince(last, held); lost <= leastLoss || before-lost < leastCatchUp {
			break
		}
	}
	return held, lost
}

func holdUntil(until time.Time, held []datagram, datagrams <-chan datagram) []datagram {
	timeUp := time.After(catchUpTime)
	for held[len(held)-1].came.Before(until) {
		select {
		case next, more := <-datagrams:
			if !more {
				return held
			}
			held = append(held, next)
		case <-timeUp:
			return held
		}
	}
	return held
}

// lostSince returns how far the audio was still behind the clock when it came nearest to catching up.
func lostSince(last time.Time, held []datagram) time.Duration {
	lost, audio := held[0].came.Sub(last), time.Duration(0)
	for _, next := range held {
		audio += next.lasts
		lost = min(lost, next.came.Sub(last)-audio)
	}
	return lost
}
