package main

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

const iqRate = 48000

// navtexIQ returns 490 and 518 kHz at once, as an SDR at 504 kHz gives them: I and Q in turn, from -1 to 1.
func navtexIQ() []float64 {
	iq := make([]float64, 2*iqRate*16)
	for offset, text := range map[float64]string{-14000: "ZCZC TA01\nAVURNAV 7\nNNNN\n", 14000: "ZCZC EB02\nGALE 8\nNNNN\n"} {
		elements, _ := radio.Broadcast{Text: text}.Elements()
		phase := 0.0
		for n := range min(len(elements)*iqRate/100, len(iq)/2) {
			phase += 2 * math.Pi * (offset + map[bool]float64{true: 85, false: -85}[elements[n*100/iqRate]]) / iqRate
			z := cmplx.Rect(0.3, phase)
			iq[2*n], iq[2*n+1] = iq[2*n]+real(z), iq[2*n+1]+imag(z)
		}
	}
	return iq
}

func TestBothNavtexChannelsFromIQ(t *testing.T) {
	forms, folder := map[string][]byte{}, t.TempDir()
	for _, value := range navtexIQ() {
		forms["u8"] = append(forms["u8"], byte(127.5+127*value))
		forms["s16"] = binary.LittleEndian.AppendUint16(forms["s16"], uint16(int16(32767*value)))
		forms["f32"] = binary.LittleEndian.AppendUint32(forms["f32"], math.Float32bits(float32(value)))
	}
	for form, data := range forms {
		testkit.Must(t, os.WriteFile(filepath.Join(folder, "iq."+form), data, 0o600))
		printed := product.Run(t, folder, "", "decode", "--iq", form, "--rate", "48000", "--frequency", "504000", "iq."+form)
		testkit.Contains(t, printed, "490000 Hz | ZCZC TA01\n", "490000 Hz | AVURNAV 7\n", "518000 Hz | ZCZC EB02\n", "518000 Hz | GALE 8\n")
	}
	testkit.Output(t, "sox", "-t", "s16", "-r", "48000", "-c", "2", filepath.Join(folder, "iq.s16"), filepath.Join(folder, "iq.wav"))
	testkit.Write(t, folder, "station.toml", "[[radio]]\naudio = 'file:iq.wav'\niq = 'wav'\nfrequency = 504000\n")
	product.Run(t, folder, "", "run")
	stored := product.Run(t, folder, "", "messages", "--json")
	testkit.Contains(t, stored, `"text":"ZCZC TA01\nAVURNAV 7\nNNNN"`, `"centre":490000`, `"text":"ZCZC EB02\nGALE 8\nNNNN"`, `"centre":518000`)

	for flags, why := range map[string]string{
		"--iq u8 iq.u8": "give that too", "--iq wav iq.u8": "name its form", "--iq s8 iq.u8": "use wav, u8, s16 or f32",
		"--all --centre 1000 iq.wav": "leave one out", "--frequency 504000 --channel left iq.wav": "add --iq", "--iq wav --frequency 518 iq.wav": "write 518000", "--rate 1024000 iq.u8": "out of range",
	} {
		product.Start(t, folder, nil, strings.Fields("decode "+flags)...).Fails(why)
	}
}

func TestAStationMergesRepeatsAcrossRestarts(t *testing.T) {
	folder, text := t.TempDir(), testkit.Traffic(1, 400)
	testkit.Write(t, folder, "station.toml", "[[radio]]\naudio = 'file:air.wav'\n")
	whole := testkit.Write(t, folder, "a.txt", "ZCZC EA42\n"+text+"NNNN\n")
	for _, seed := range []string{"1", "2", "3"} {
		testkit.Output(t, testkit.Python, testkit.Shared(t, "tools/refsignal.py"), "make", whole, filepath.Join(folder, "air.wav"), "--snr=-10", "--channel=moderate", "--seed", seed)
		product.Run(t, folder, "", "run")
	}
	// A long fade may split a copy, whose second part is then no NAVTEX message.
	stored := slices.DeleteFunc(storedMessages(t, folder), func(m core.Message) bool { return m.Navtex == nil })
	testkit.Equal(t, len(stored), 1)
	testkit.Equal(t, len(stored[0].Copies), 3)
	if before, after := testkit.ErrorRate(testkit.Read(t, whole), stored[0].Copies[0]), testkit.ErrorRate(testkit.Read(t, whole), stored[0].Text); before < 0.08 || after > 0.02 {
		t.Errorf("%.1f %% errors became %.1f %%", 100*before, 100*after)
	}
}

func storedMessages(t *testing.T, folder string) (messages []core.Message) {
	for line := range strings.Lines(product.Run(t, folder, "", "messages", "--json")) {
		var message core.Message
		testkit.Must(t, json.Unmarshal([]byte(line), &message))
		messages = append(messages, message)
	}
	return messages
}
