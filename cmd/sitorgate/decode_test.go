package main

import (
	"encoding/json"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func TestRealRecordings(t *testing.T) {
	got := product.Run(t, "", "", "decode", testkit.Shared(t, "recordings/navtex-mondolfo.wav"))
	if rate := testkit.ErrorRate(testkit.Read(t, testkit.Shared(t, "recordings/navtex-mondolfo.txt")), got); rate > 0.005 {
		t.Errorf("%.2f %% differs:\n%s", 100*rate, got)
	}
	got = product.Run(t, "", "", "decode", testkit.Shared(t, "recordings/fec-slow-clock.wav"))
	testkit.Equal(t, got, "WELCOME TO WIKIPEDIA, THE FREE ENCYCLOPEDIA THAT ANYONE CAN EDIT.\n")
}

func TestAnIndependentTransmitter(t *testing.T) {
	reference := testkit.Shared(t, "tools/refsignal.py")
	for i, options := range []string{
		"--centre 500", "--centre 2500", "--shift -170", "--ppm 10000", "--ppm -10000", "--drift 0.2",
		"--phase-jumps", "--to 364775427", "--to ZFST --shift -170", "--snr -6",
	} {
		t.Run(options, func(t *testing.T) {
			t.Parallel()
			folder, text := t.TempDir(), testkit.Traffic(uint64(i), 700)
			audio := filepath.Join(folder, "a.wav")
			arguments := []string{reference, "make", testkit.Write(t, folder, "a.txt", text), audio, "--snr", "0", "--seed", strconv.Itoa(i)}
			testkit.Output(t, testkit.Python, append(arguments, strings.Fields(options)...)...)
			if rate := testkit.ErrorRate(text, product.Run(t, "", "", "decode", "--id", "364775427", "--id", "67890", audio)); rate > 0.01 {
				t.Errorf("%.2f %% errors", 100*rate)
			}
			if strings.Contains(options, "--to") {
				testkit.Equal(t, product.Run(t, "", "", "decode", audio), "")
			}
		})
	}
}

func TestEncodeThenDecodeThroughPipes(t *testing.T) {
	encode := product.Start(t, "", strings.NewReader("Шторм 9 баллов\r\nme@sea 船"), "encode", "--alphabet", "mtk2", "--navtex", "xb07", "--rate", "8000", "-o", "-", "-")
	wav := encode.Succeeds()
	testkit.Contains(t, encode.Err.String(), `'@' sent as "(AT)"`, "'船' cannot be sent")
	const want = "ZCZC XB07\nШТОРМ 9 БАЛЛОВ\nME(AT)SEA (?)\nNNNN"
	testkit.Equal(t, product.Run(t, "", wav[44:], "decode", "--alphabet", "mtk2", "--rate", "8000", "-"), want+"\n\n")

	var message core.Message
	testkit.Must(t, json.Unmarshal([]byte(product.Run(t, "", wav, "decode", "--alphabet", "mtk2", "--json", "-")), &message))
	testkit.Equal(t, message.Navtex.ID+" "+message.Text, "XB07 "+want)
}

func TestDoubtsReachTheReader(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	product.Run(t, folder, "BUOY ADRIFT 69-10N 033-24В", "encode", "--alphabet", "mtk2", "--navtex", "ca55", "-o", "buoy.wav", "-")
	decode := product.Start(t, folder, nil, "decode", "buoy.wav")
	decode.Succeeds()
	testkit.Contains(t, decode.Err.String(), "in CA55, these words may be wrong: 033-242", "--alphabet mtk2")

	testkit.Write(t, folder, "heading.lua", `sitor.on("message", function(msg) msg.text = "HEARD AT SEA\n" .. msg.text; return msg end)`)
	testkit.Write(t, folder, "station.toml", "[[radio]]\naudio = 'file:buoy.wav'\n[[route]]\nkind = 'navtex'\nto = 'mail:mate@example.org'\n"+
		"[[script]]\npath = 'heading.lua'\n[[script]]\npath = 'bundled:navtex-mail'\nsettings = { to = 'skipper@example.org' }")
	product.Run(t, folder, "", "run")
	var mails string
	for _, mail := range product.Maildir(t, folder) {
		mails += mail.Subject + "\n" + mail.Body
	}
	testkit.Contains(t, mails, "HEARD AT SEA", "CA55 (may be Cyrillic)", "may stand for Cyrillic letters", "These words may be wrong: 033-242")
}

func TestARealChangeOver(t *testing.T) {
	got := product.Run(t, "", "", "decode", testkit.Shared(t, "recordings/amtor-changeover.wav"))
	testkit.Contains(t, got, "TIM\nDE W4KUM  +", "\nW4K\n")
}
