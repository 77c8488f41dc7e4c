package station

import (
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/intake"
)

// Submit takes in a message from a bridge or an extension, for the hooks and routes
// to see. It is on the disk when Submit returns its ID.
func (s *Station) Submit(message core.Message) (int64, error) {
	return s.intake.Submit(message, intake.Cause{})
}

// SubmitFor is Submit for a hook. The cause and the step are as in Outgoing. If they
// have brought in the same message before, it stores nothing and returns that one's ID.
func (s *Station) SubmitFor(cause int64, step string, message core.Message) (int64, error) {
	return s.intake.SubmitFor(cause, step, message)
}

// SubmitOnce takes in a message from another station, unless one with that key has been
// taken before. A NAVTEX message is compared with those already held, as if it had been heard.
func (s *Station) SubmitOnce(key string, message core.Message) error {
	return s.intake.SubmitOnce(key, message)
}
