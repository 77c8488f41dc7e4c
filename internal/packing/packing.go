// Package packing writes bytes as a line of letters, with a CRC, for KISS data and exact mail. docs/kiss.md has the format.
package packing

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

const crcLength = 4

// LongestLine bounds the line of a payload of so many bytes.
func LongestLine(payloadBytes int) int { return 2 * (1 + payloadBytes + crcLength) }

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

// Line writes the lowest digit first, so that it never ends in a space. The header
// must not be zero, so that the number which it leads keeps its length.
func Line(header byte, payload []byte) string {
	content := append([]byte{header}, payload...)
	content = binary.BigEndian.AppendUint32(content, crc32.ChecksumIEEE(content))
	return reversed(translate(new(big.Int).SetBytes(content).Text(len(digits)), bigDigits, digits))
}

// Read is the reverse of Line.
func Read(line string, mostPayloadBytes int) (header byte, payload []byte, whole bool) {
	if len(line) > LongestLine(mostPayloadBytes) {
		return 0, nil, false
	}
	number, ok := new(big.Int).SetString(reversed(translate(line, digits, bigDigits)), len(digits))
	if !ok || number.BitLen() <= 8*crcLength {
		return 0, nil, false
	}
	all := number.Bytes()
	content, crc := all[:len(all)-crcLength], all[len(all)-crcLength:]
	return content[0], content[1:], crc32.ChecksumIEEE(content) == binary.BigEndian.Uint32(crc)
}
