package kiss

import "github.com/sitorgate/sitorgate/internal/packing"

const (
	// greeting is the first line of a data link or broadcast.
	greeting = "KISS"

	dataFlag     = 0x80 // the other seven bits are a sequence number
	ackKind      = 0x01
	sequenceMask = 0x7F
)

var longestLine = packing.LongestLine(maxFrame)

// A packet is one line: data, or the sequence number of the last data that came whole.
type packet struct {
	header  byte
	payload []byte
}

func (p packet) isData() bool { return p.header&dataFlag != 0 }

func (p packet) line() string { return packing.Line(p.header, p.payload) }

func readPacket(line string) (p packet, whole bool) {
	p.header, p.payload, whole = packing.Read(line, maxFrame)
	return p, whole
}
