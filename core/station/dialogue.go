package station

import (
	"context"
	"time"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/internal/links"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/internal/fifo"
)

// ErrTimeout means that the far end sent nothing for as long as a read would wait.
var ErrTimeout = links.ErrTimeout

// LinkInfo says who is on a link.
type LinkInfo struct {
	Radio    string
	Peer     ident.ID // empty for a caller with four signals
	Called   ident.ID
	Outgoing bool
}

// A Dialogue lets a hook hold a conversation as straight-line code. It passes the
// turn as needed: writing takes it when the far end hands over or pauses, and
// reading gives it back. One goroutine at a time may use it.
//
// A patience is time on the air with no character passing either way. Once the
// link is over, the error is onair.ErrEnded.
type Dialogue struct {
	LinkInfo
	dialogue *links.Dialogue
}

// NewDialogue takes over the reading of a link's events.
func NewDialogue(radio string, link *onair.Link) *Dialogue {
	return frontOf(links.NewDialogue(radio, link, new(watchers).observe))
}

// Status returns the link's counts and signal quality.
func (d *Dialogue) Status() onair.Status { return d.dialogue.Status() }

// Write queues text, and returns at once.
func (d *Dialogue) Write(text string) error { return d.dialogue.Write(text) }

// Flush waits until all that was written has been acknowledged.
func (d *Dialogue) Flush(ctx context.Context) error { return d.dialogue.Flush(ctx) }

// ReadLine returns the far end's next line. The end of its turn ends a line too,
// as does any of the marks, which stays in it. A turn with no text is an empty line.
func (d *Dialogue) ReadLine(ctx context.Context, patience time.Duration, marks ...string) (string, error) {
	return d.dialogue.ReadLine(ctx, patience, marks...)
}

// ReadInTurn is as ReadLine, but hands over only if something has been written since the last time.
// Otherwise it keeps the turn, and says that the far end's is over.
func (d *Dialogue) ReadInTurn(ctx context.Context, patience time.Duration, marks ...string) (text string, over bool, err error) {
	return d.dialogue.ReadInTurn(ctx, patience, marks...)
}

// Ask sends a line and hands over. It returns the first line after that which is not
// blank; anything unread from before is left for the station to store.
func (d *Dialogue) Ask(ctx context.Context, question string, patience time.Duration) (string, error) {
	return d.dialogue.Ask(ctx, question, patience)
}

// WhoAreYou returns the far end's answer-back.
func (d *Dialogue) WhoAreYou(ctx context.Context, patience time.Duration) (string, error) {
	answerback, err := d.dialogue.WhoAreYou(ctx, patience)
	if observer, isWatched := d.dialogue.Observer.(linkObserver); isWatched && answerback != "" {
		observer.watchers.tell(Activity{Radio: d.Radio, Link: d, Answerback: answerback})
	}
	return answerback, err
}

// HandOver gives the far end the turn, once what was written has gone.
func (d *Dialogue) HandOver() { d.dialogue.HandOver() }

// SetAlphabet changes the alphabet for the rest of the link.
func (d *Dialogue) SetAlphabet(alphabet code.Alphabet) { d.dialogue.SetAlphabet(alphabet) }

// BreakIn takes the turn now, without waiting for a pause.
func (d *Dialogue) BreakIn() { d.dialogue.BreakIn() }

// HangUp ends the link once what was written has gone, breaking in if need be.
func (d *Dialogue) HangUp() { d.dialogue.HangUp() }

// Abandon says that the hook has failed or passed, so the station stores even what it had read.
func (d *Dialogue) Abandon() { d.dialogue.Abandon() }

// Attend is for an operator who takes a link in hand: the turn no longer goes back by itself.
func (d *Dialogue) Attend() { d.dialogue.Attend() }

// Done is closed when the link has ended.
func (d *Dialogue) Done() <-chan struct{} { return d.dialogue.Done() }

// Drop ends the link or the call now, with whatever is still queued.
func (d *Dialogue) Drop() { d.dialogue.Drop() }

// OpensWith reports whether the far end's first line is the one given. It reads nothing, and
// returns as soon as the line differs, or the far end pauses or hands over.
func (d *Dialogue) OpensWith(ctx context.Context, line string) bool {
	return d.dialogue.OpensWith(ctx, line)
}

// TakenOver reports whether the link is a Stream.
func (d *Dialogue) TakenOver() bool { return d.dialogue.TakenOver() }

// A Stream is a link that carries something other than conversation. Its owner
// passes the turn, and the station stores nothing that it receives.
type Stream struct {
	*onair.Link
	events *fifo.Queue[arq.Event]
}

// Events is as the link's, and starts with what the dialogue had left unread.
func (s Stream) Events(ctx context.Context) []arq.Event { return s.events.Wait(ctx) }

// TakeOver ends the dialogue's part in a link.
func (d *Dialogue) TakeOver() Stream {
	link, events := d.dialogue.TakeOver()
	return Stream{link, events}
}
