package itelex

import (
	"bytes"
	"io"
	"net"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestExtensions(t *testing.T) {
	for digits, want := range map[string]byte{"": 0, "01": 1, "99": 99, "00": 100, "1": 101, "9": 109, "0": 110} {
		got, err := ParseExtension(digits)
		testkit.Must(t, err)
		testkit.Equal(t, got, want)
	}
}

func FuzzPackets(f *testing.F) {
	f.Add([]byte{7, 1, 1, 1, 1, 0, 2, 2, 31, 24, 6, 1, 3, 4, 3, 'o', 'c', 'c'})
	f.Add(append([]byte{5, 100}, bytes.Repeat([]byte{1}, 100)...))
	f.Fuzz(func(t *testing.T, stream []byte) {
		if entry, err := readEntry(bytes.NewReader(stream)); err == nil && entry.Address == "" {
			t.Fatal("an entry with no address")
		}
		near, far := net.Pipe()
		go func() { _, _ = io.Copy(io.Discard, far) }()
		go func() {
			_, _ = far.Write(stream)
			_ = far.Close()
		}()
		conn := Answer(near)
		defer conn.Close()
		for codes, err := conn.ReadCodes(); err == nil; codes, err = conn.ReadCodes() {
			if bytes.ContainsFunc(codes, func(r rune) bool { return r > 31 }) {
				t.Fatalf("%v are not five-unit codes", codes)
			}
		}
	})
}
