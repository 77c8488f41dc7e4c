package exact

import (
	"fmt"
	"slices"
	"time"
)

// A Transfer is what a receiver keeps of one letter between calls.
type Transfer struct {
	Content []byte   `json:"content,omitempty"` // so far
	Receipt *Receipt `json:"receipt,omitempty"` // once it has been taken
	// MayBeDuplicate is set if its sender had begun it before in some other way, or it may have been taken already.
	MayBeDuplicate bool      `json:"may_be_duplicate,omitempty"`
	Saved          time.Time `json:"saved"`
}

// An Inbox is where letters go.
type Inbox interface {
	// Wants is asked about a letter that is offered.
	Wants(number int64) bool
	// Take returns once the letter is on the disk, or is refused. Its name is the same if it comes again.
	Take(name string, letter Letter, mayBeDuplicate bool) (Receipt, error)
	// Load returns an empty Transfer if there is none.
	Load(name string) Transfer
	Save(name string, transfer Transfer) error
}

// Limits bound a letter.
type Limits struct{ Packed, Unpacked int }

type receiving struct {
	Transfer
	id       uint32
	size     int64
	declined bool
}

func (r *receiving) name() string { return fmt.Sprintf("%08x-%d", r.id, r.size) }

func (r *receiving) isOver() bool { return r.Receipt != nil || r.declined }

func (r *receiving) answer() packet {
	switch {
	case r.declined:
		return packet{kind: kindDeclined, id: r.id}
	case r.Receipt == nil:
		return packet{kind: kindHave, id: r.id, numbers: []int64{int64(len(r.Content))}}
	case r.Receipt.Refusal != "":
		reason := []byte(r.Receipt.Refusal)
		return packet{kind: kindRefused, id: r.id, data: reason[:min(len(reason), pieceBytes)]}
	}
	return packet{kind: kindTaken, id: r.id, numbers: []int64{r.Receipt.Reference}}
}

type receiver struct {
	inbox   Inbox
	limits  Limits
	letters []*receiving
	owed    []*receiving // an answer, at our next turn
	current *receiving   // whose pieces are coming. It is nil after a damaged line
}

func (r *receiver) mention(id uint32, size int64) *receiving {
	i := slices.IndexFunc(r.letters, func(l *receiving) bool { return l.id == id && l.size == size })
	if i < 0 {
		l := &receiving{id: id, size: size}
		l.Transfer = r.inbox.Load(l.name())
		if size > int64(r.limits.Packed) {
			l.Receipt = &Receipt{Refusal: fmt.Sprintf("the letter is over the limit of %d KiB when compressed", r.limits.Packed>>10)}
		}
		i, r.letters = len(r.letters), append(r.letters, l)
	}
	if !slices.Contains(r.owed, r.letters[i]) {
		r.owed = append(r.owed, r.letters[i])
	}
	return r.letters[i]
}

// take reports whether a packet brings anything new.
func (r *receiver) take(p packet) (progress bool, _ error) {
	l := r.current
	r.current = nil
	switch {
	case p.kind == kindOffer:
		l = r.mention(p.id, p.numbers[0])
		l.declined = l.Receipt == nil && !r.inbox.Wants(p.numbers[1])
		l.MayBeDuplicate = l.MayBeDuplicate || p.numbers[2] != 0 && len(l.Content) == 0
		return false, nil
	case p.kind == kindStart:
		l = r.mention(p.id, p.numbers[0])
		if p.numbers[1] != int64(len(l.Content)) {
			return false, nil
		}
	case l == nil || p.kind != moreAt(len(l.Content)):
		return false, nil
	}
	if l.isOver() || len(p.data) == 0 {
		return false, nil
	}
	l.Content, l.Saved = append(l.Content, p.data...), time.Now()
	if int64(len(l.Content)) < l.size {
		r.current = l
		return true, r.inbox.Save(l.name(), l.Transfer)
	}
	return true, r.finish(l)
}

func (r *receiver) finish(l *receiving) error {
	// If this end dies once it has taken the letter, the next copy must not pass for the first.
	lastPiece := (len(l.Content) - 1) / pieceBytes * pieceBytes
	if err := r.inbox.Save(l.name(), Transfer{Content: l.Content[:lastPiece], MayBeDuplicate: true, Saved: l.Saved}); err != nil {
		return err
	}
	var receipt Receipt
	letter, err := unpack(l.Content, r.limits.Unpacked)
	if err != nil {
		receipt.Refusal = err.Error()
	} else if receipt, err = r.inbox.Take(l.name(), letter, l.MayBeDuplicate); err != nil {
		return err
	}
	l.Content, l.Receipt = nil, &receipt
	if receipt.Refusal != "" {
		return r.inbox.Save(l.name(), Transfer{Saved: l.Saved}) // the reason may pass, as a daily limit does
	}
	return r.inbox.Save(l.name(), l.Transfer)
}

func (r *receiver) turn() (packets []packet) {
	for _, l := range r.owed {
		packets = append(packets, l.answer())
	}
	r.owed, r.current = nil, nil
	return packets
}

func (r *receiver) unfinished() bool {
	return slices.ContainsFunc(r.letters, func(l *receiving) bool { return !l.isOver() })
}
