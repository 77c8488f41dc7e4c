package exact

import (
	"encoding/binary"
	"strings"

	"github.com/sitorgate/sitorgate/internal/packing"
)

// An Opening is what a ship sends first. It is only spaces, so that any other station sees an empty line.
type Opening int

// The openings, by their number of spaces.
const (
	StationFirst Opening = 4 // the station sends what waits at once
	ShipFirst    Opening = 5 // it first lets the ship send
	OffersOnly   Opening = 6 // it offers each letter, and sends those that the ship asks for
)

func (o Opening) String() string { return strings.Repeat(" ", int(o)) }

type kind byte

const (
	kindHello    kind = iota + 1 // asks for the turn to come back
	kindOffer                    // id, size, number, whether it was begun before
	kindStart                    // id, size, offset, data
	kindHave                     // id, offset
	kindTaken                    // id, reference
	kindRefused                  // id, the reason
	kindDeclined                 // id
	// kindMore is a flag, beside which are the low bits of the piece's place in its letter. It has only data.
	kindMore kind = 0x80
)

// numbersOf is how many follow the ID.
var numbersOf = map[kind]int{kindOffer: 3, kindStart: 2, kindHave: 1, kindTaken: 1, kindRefused: 0, kindDeclined: 0}

const (
	// pieceBytes take about 50 s, which is the most that a broken link loses. Their line adds 3 %.
	pieceBytes   = 192
	idBytes      = 4
	payloadBytes = 2 * pieceBytes
)

// A packet is one line.
type packet struct {
	kind    kind
	id      uint32
	numbers []int64
	data    []byte
}

func moreAt(offset int) kind { return kindMore | kind(offset/pieceBytes) }

func (p packet) line() string {
	var payload []byte
	if _, hasID := numbersOf[p.kind]; hasID {
		payload = binary.BigEndian.AppendUint32(nil, p.id)
	}
	for _, number := range p.numbers {
		payload = binary.AppendUvarint(payload, uint64(number))
	}
	return packing.Line(byte(p.kind), append(payload, p.data...))
}

func readPacket(line string) (p packet, whole bool) {
	header, rest, whole := packing.Read(line, payloadBytes)
	p = packet{kind: kind(header), data: rest}
	count, hasID := numbersOf[p.kind]
	if !whole || !hasID {
		return p, whole
	}
	if len(rest) < idBytes {
		return p, false
	}
	p.id, rest = binary.BigEndian.Uint32(rest), rest[idBytes:]
	for range count {
		number, length := binary.Uvarint(rest)
		if length <= 0 || int64(number) < 0 {
			return p, false
		}
		p.numbers, rest = append(p.numbers, int64(number)), rest[length:]
	}
	p.data = rest
	return p, true
}

// IsPacket reports whether a line shows that the far end speaks exact mail.
func IsPacket(line string) bool {
	_, whole := readPacket(line)
	return whole
}
