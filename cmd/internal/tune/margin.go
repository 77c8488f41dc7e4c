package tune

import (
	"fmt"
	"time"
)

// Verdict says whether a rig can do ARQ, given what it leaves of the 170 ms for the far end's turnaround and twice the path.
func Verdict(slack time.Duration) string {
	const (
		usualTurnaround = 30 * time.Millisecond
		kmEachWay       = 150 // in a millisecond of the round trip
	)
	slack = slack.Round(time.Millisecond)
	if slack < usualTurnaround {
		return fmt.Sprintf("This rig cannot do ARQ as it is set up: it leaves %v of the 170 ms that a link allows for delays, and the other station needs about %v. "+
			"Broadcasts will work. For ARQ, use the card directly and not through a sound server, or shorten --buffer or --lead.", max(slack, 0), usualTurnaround)
	}
	return fmt.Sprintf("That leaves %v of the 170 ms that an ARQ link allows for delays. If the other station answers in %v, that is enough for a path of %d km.",
		slack, usualTurnaround, (slack-usualTurnaround).Milliseconds()*kmEachWay)
}
