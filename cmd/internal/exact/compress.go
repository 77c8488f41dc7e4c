package exact

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"

	"github.com/sitorgate/sitorgate/cmd/internal/exact/ppm"
)

// The first byte of a packed letter says how the rest is compressed.
const (
	methodBrotli = 1 // takes any bytes
	methodPPM    = 2 // is usually shorter for a short text
)

var (
	errMalformed     = errors.New("the letter is not in the format of exact mail")
	errUnknownMethod = errors.New("the letter is compressed in a way that this release does not know: use --plain")
)

// compress uses whichever method gives fewer bytes.
func compress(plain []byte) []byte {
	const windowBits = 16 // the size that takes the fewest bits to state (RFC 7932 § 9.1)
	packed := bytes.NewBuffer([]byte{methodBrotli})
	writer := brotli.NewWriterOptions(packed, brotli.WriterOptions{Quality: brotli.BestCompression, LGWin: windowBits})
	_, _ = writer.Write(plain) // it goes to memory
	_ = writer.Close()
	if data, ok := ppm.Compress(plain); ok && 1+len(data) < packed.Len() {
		return append([]byte{methodPPM}, data...)
	}
	return packed.Bytes()
}

func expand(packed []byte, mostBytes int) (plain []byte, err error) {
	if len(packed) == 0 {
		return nil, errMalformed
	}
	switch method, data := packed[0], packed[1:]; method {
	case methodBrotli:
		plain, err = io.ReadAll(io.LimitReader(brotli.NewReader(bytes.NewReader(data)), int64(mostBytes)+1))
	case methodPPM:
		plain, err = ppm.Expand(data)
	default:
		return nil, errUnknownMethod
	}
	if len(plain) > mostBytes {
		return nil, fmt.Errorf("the letter is over the limit of %d KiB", mostBytes>>10)
	}
	if err != nil {
		return nil, errMalformed
	}
	return plain, nil
}
