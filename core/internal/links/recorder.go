package links

import (
	"context"
	"crypto/rand"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/internal/linktext"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// saveEvery is about one block. It leaves a slow disk most of the two seconds within which acknowledged text is to be on it.
const saveEvery = 500 * time.Millisecond

// A recorder puts a link's text on the disk as it comes, whether or not a hook has read it. At the end
// of each turn that no hook is attending, it swaps those pieces for one message in a single transaction.
type recorder struct {
	keeper   *Keeper
	dialogue *Dialogue
	db       *database.DB
	name     string // of its pieces
	refused  atomic.Bool
	stop     context.CancelFunc
	running  sync.WaitGroup

	saving  sync.Mutex // held from taking text out of the dialogue until it is written
	unsaved string     // taken, but refused by the disk
	onDisk  bool       // some pieces are
	givenUp bool
}

func startRecorder(keeper *Keeper, d *Dialogue) *recorder {
	r := &recorder{keeper: keeper, dialogue: d, db: database.Of(keeper.Intake.Store), name: rand.Text()}
	var ctx context.Context
	ctx, r.stop = context.WithCancel(context.Background())
	r.running.Go(func() {
		for pause.For(ctx, saveEvery) {
			r.savePiece()
		}
	})
	return r
}

func (r *recorder) message(text string) core.Message {
	d := r.dialogue
	message := core.Message{Received: time.Now(), Kind: core.KindARQ, Source: d.Radio, From: d.Peer.String(), Text: text}
	if snr := d.Status().SNR; !math.IsNaN(snr) && !math.IsInf(snr, 0) {
		message.SNR = math.Round(snr)
	}
	if !d.Outgoing {
		message.To = d.Called.String()
	}
	if r.refused.Load() {
		message.Mark(core.Dropped)
	}
	return message
}

func (r *recorder) savePiece() {
	// A turn that waits for the disk has the lock for as long as it does.
	if !r.saving.TryLock() {
		r.checkDisk(r.db.Fault())
		return
	}
	defer r.saving.Unlock()
	if r.dialogue.TakenOver() {
		r.discard()
		return
	}
	if r.unsaved += r.dialogue.takeTape(); r.unsaved == "" {
		return
	}
	err := r.db.Write(func(tx *database.Tx) error { return linktext.Append(tx, r.name, r.message(r.unsaved)) })
	if err == nil {
		r.unsaved, r.onDisk = "", true
	}
	r.checkDisk(err)
}

// checkDisk ends a link whose text cannot be stored, so that no more is acknowledged. What has come waits in memory.
func (r *recorder) checkDisk(fault error) {
	if fault == nil || r.givenUp {
		return
	}
	r.givenUp = true
	r.dialogue.Drop()
	r.keeper.Log.Error("a link was ended because its text could not be stored", "radio", r.dialogue.Radio, "peer", r.dialogue.Peer, "error", fault)
}

// discard leaves the pieces if the disk refuses. They then come back at the next start, marked incomplete.
func (r *recorder) discard() {
	r.unsaved = ""
	if r.onDisk {
		r.onDisk = r.db.Write(func(tx *database.Tx) error { return linktext.Discard(tx, r.name) }) != nil
	}
}

// keepTurns stores each turn's text that no hook has read, until the link ends.
func (r *recorder) keepTurns(ctx context.Context) {
	d := r.dialogue
	for turns, ended := 0, false; !ended; {
		_ = d.await(context.WithoutCancel(ctx), 0, func() bool { return d.heard.turnsEnd != turns || d.heard.size >= navtex.MaxLength })
		r.saving.Lock()
		turn := d.takeTurn(turns)
		r.keep(ctx, turn)
		r.saving.Unlock()
		turns, ended = turn.number, turn.last
	}
	r.stop()
	r.running.Wait()
}

func (r *recorder) keep(ctx context.Context, turn turn) {
	if turn.text == "" {
		r.discard()
		return
	}
	message := r.message(turn.text)
	if turn.cutShort {
		message.Mark(core.Incomplete)
	}
	err := r.keeper.Intake.Keep(ctx, message, func(tx *store.Tx) error { return linktext.Discard(database.TxOf(tx), r.name) })
	if err != nil {
		r.name = rand.Text() // its pieces are left for the next start
	}
	r.unsaved, r.onDisk = "", false
}

// A turn is what the far end has sent that no hook has read.
type turn struct {
	text           string
	number         int // of turns that have ended
	cutShort, last bool
}

// takeTurn is given the number of the one before.
func (d *Dialogue) takeTurn(before int) turn {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	brokenOff := d.ended && (len(d.heard.partial) > 0 || !d.hasTurn && !d.Status().Outcome.Orderly())
	taken := turn{number: d.heard.turnsEnd, cutShort: d.heard.turnsEnd == before || brokenOff, last: d.ended}
	taken.text, d.tape = d.heard.take(), nil
	return taken
}

func (d *Dialogue) takeTape() string {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	text := string(d.tape)
	d.tape = nil
	return text
}

// record adds an event to the tape. The end of the far end's turn ends its line.
func (d *Dialogue) record(event arq.Event) {
	switch {
	case !d.recorded:
	case event.Kind == arq.Received:
		d.tape, d.midLine = append(d.tape, event.Rune), event.Rune != '\n'
	case event.Kind == arq.GotTurn && event.Offered && d.midLine:
		d.tape, d.midLine = append(d.tape, '\n'), false
	}
}
