package exact

import (
	"cmp"
	"slices"

	"github.com/sitorgate/sitorgate/internal/mailfile"
)

// turnBytes take about nine minutes. The far end then has its turn.
const turnBytes = 10 * pieceBytes

// An Outgoing is a packed letter to be sent.
type Outgoing struct {
	// ID is the same at each attempt to send this Content, and never stands for another.
	ID      uint32
	Number  int64
	Content []byte
	// Begun means that the far end may hold some or all of it from an earlier call.
	Begun bool
	// Begin runs before its first bytes are sent. After an error it is left out.
	Begin func() error
	// End is told the far end's answer.
	End func(Receipt) error
}

// A Receipt is the answer to a whole letter.
type Receipt struct {
	Reference int64  `json:"reference,omitempty"` // the station's
	Refusal   string `json:"refusal,omitempty"`
}

// unknown is the offset of a letter about which the far end must be asked.
const unknown = -1

type sending struct {
	Outgoing
	offset, reached int // how much the far end has; the most that it has had
	started, ended  bool
}

type sender struct {
	letters  []*sending
	askFirst bool
}

func (s *sender) find(id uint32) *sending {
	if i := slices.IndexFunc(s.letters, func(l *sending) bool { return l.ID == id }); i >= 0 {
		return s.letters[i]
	}
	return nil
}

func (s *sender) add(letters []Outgoing) {
	for _, letter := range letters {
		next := &sending{Outgoing: letter}
		if letter.Begun || s.askFirst {
			next.offset = unknown
		}
		s.letters = append(s.letters, next)
	}
}

func (s *sender) unfinished() bool {
	return slices.ContainsFunc(s.letters, func(l *sending) bool { return !l.ended })
}

// turn sends letters in their order. It asks about those that it cannot send yet, and about any answer that was lost.
func (s *sender) turn() (packets []packet) {
	room := turnBytes
	for _, l := range s.letters {
		if l.offset == unknown && !l.ended {
			packets, room = append(packets, l.offer()), 0
		}
		if l.ended || room <= 0 {
			continue
		}
		if !l.started && l.Begin() != nil {
			l.ended = true
			continue
		}
		for at := l.offset; at < len(l.Content) && room > 0; at += pieceBytes {
			piece := packet{kind: moreAt(at), data: l.Content[at:min(at+pieceBytes, len(l.Content))]}
			if at == l.offset {
				piece.kind, piece.id, piece.numbers = kindStart, l.ID, []int64{int64(len(l.Content)), int64(at)}
			}
			packets, room = append(packets, piece), room-len(piece.data)
		}
		l.started, l.offset = true, unknown
	}
	return packets
}

func (l *sending) offer() packet {
	var begun int64
	if l.Begun {
		begun = 1
	}
	return packet{kind: kindOffer, id: l.ID, numbers: []int64{int64(len(l.Content)), l.Number, begun}}
}

// take is given an answer, and reports whether it brings anything new.
func (s *sender) take(p packet) (progress bool, _ error) {
	l := s.find(p.id)
	if l == nil || l.ended {
		return false, nil
	}
	l.ended = p.kind != kindHave
	switch p.kind {
	case kindHave:
		if p.numbers[0] < int64(len(l.Content)) {
			l.offset = int(p.numbers[0])
		}
		progress, l.reached = l.offset > l.reached, max(l.reached, l.offset)
		return progress, nil
	case kindTaken:
		return true, l.End(Receipt{Reference: p.numbers[0]})
	case kindRefused:
		return true, l.End(Receipt{Refusal: cmp.Or(mailfile.OneLine(string(p.data)), "refused")})
	default:
		return true, nil
	}
}
