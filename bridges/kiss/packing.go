package kiss

import (
	"encoding/binary"
	"hash/crc32"
	"math/big"
	"slices"
	"strings"
)

// digits lack D and Z, whose combinations are WRU and + in the figure case. So not
// even a false shift can make data ask for an answer-back or hand the link over.
const digits = " ABCEFGHIJKLMNOPQRSTUVWXY"

// bigDigits are those of math/big for the same base.
const bigDigits = "0123456789abcdefghijklmno"

const (
	// greeting is the first line of a data link or broadcast.
	greeting = "KISS"

	dataFlag     = 0x80 // the other seven bits are a sequence number
	ackKind      = 0x01
	crcLength    = 4
	longestLine  = 2 * (maxFrame + 1 + crcLength)
	sequenceMask = 0x7F
)

// A packet is one line: data, or the sequence number of the last data that came whole.
type packet struct {
	header  byte // never zero, so the number that it leads keeps its length
	payload []byte
}

func (p packet) isData() bool { return p.header&dataFlag != 0 }

func translate(text, from, to string) string {
	return strings.Map(func(r rune) rune {
		if i := strings.IndexRune(from, r); i >= 0 {
			return rune(to[i])
		}
		return '?'
	}, text)
}

func reversed(text string) string {
	letters := []byte(text)
	slices.Reverse(letters)
	return string(letters)
}

// line writes the lowest digit first, so that it never ends in a space.
func (p packet) line() string {
	content := append([]byte{p.header}, p.payload...)
	content = binary.BigEndian.AppendUint32(content, crc32.ChecksumIEEE(content))
	return reversed(translate(new(big.Int).SetBytes(content).Text(len(digits)), bigDigits, digits))
}

func readPacket(line string) (p packet, whole bool) {
	if len(line) > longestLine {
		return p, false
	}
	number, ok := new(big.Int).SetString(reversed(translate(line, digits, bigDigits)), len(digits))
	if !ok || number.BitLen() <= 8*crcLength {
		return p, false
	}
	all := number.Bytes()
	content, crc := all[:len(all)-crcLength], all[len(all)-crcLength:]
	return packet{content[0], content[1:]}, crc32.ChecksumIEEE(content) == binary.BigEndian.Uint32(crc)
}
