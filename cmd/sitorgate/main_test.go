package main

import (
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func TestMain(m *testing.M) { product.Main(m) }

func TestID(t *testing.T) {
	testkit.Equal(t, product.Run(t, "", "", "id", "364775427", "zfst", "G3PLX"), "PEARDBY  364775427  check-sums ZER\nZFST  67890\nGPLX  no number\n")
}

func TestDemo(t *testing.T) {
	testkit.Contains(t, product.Run(t, t.TempDir(), "", "demo"), "The mail server received", "Subject: NAVTEX Z", "When do you reach Falmouth?", "In-Reply-To: <1@owner.example>")
}

func TestMistakesAreExplained(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, "text.txt", "HELLO")
	for line, want := range map[string]string{
		"decode":                        "Usage: sitorgate decode FILE",
		"decode text.txt":               "not WAV, FLAC or MP3",
		"decode --centre 518000 a.wav":  "300 to 3000",
		"decode --rate 44.1k -":         "plain number",
		"encode text.txt":               "-o OUT.wav",
		"encode -o text.txt text.txt":   "another name",
		"encode -o a.wav -":             "no text",
		"encode --to 123 -o a.wav -":    "3 digits",
		"encode --navtex E1 -o a.wav -": "as in EA05",
		"call 364775427 --id NNML":      "MMSI",
		"answer":                        "--id",
		"call NNML --audio file:a.wav":  "both ways",
		"send --ptt com1 text.txt":      "rts:/dev/ttyUSB0",
		"run":                           "station.toml",
		"queue lst":                     "takes one of cancel, list, retry, show",
		"tune --tone --loop":            "cannot be used together",
		"tune --tone q":                 "--tone",
		"encode -o a.wav":               "give - to read standard input",
		"try a.lua":                     "script",
		"decodr":                        "decode",
	} {
		product.Start(t, folder, nil, strings.Fields(line)...).Fails(want)
	}
}
