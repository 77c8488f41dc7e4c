// Command bench measures the built program, beside a peer if one is given, and rewrites
// the tables and the plot of docs/performance.md. `make bench` runs it.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"
)

// A bench is one run's settings.
type bench struct {
	program     string
	earlier     string
	peer        string
	peerName    string
	transmitter string
	recording   string
	docs        string
	seed        uint64
	texts       int
	scratch     string
}

func main() {
	var b bench
	flag.StringVar(&b.program, "program", "bin/sitorgate", "the built program")
	flag.StringVar(&b.earlier, "earlier", "", "an earlier release of the program, to compare the cost of IQ with")
	flag.StringVar(&b.peer, "peer", "", "a shell command that prints the text of a signal at 1000 Hz. It gets raw 16-bit audio on its input, and $RATE and $WAV")
	flag.StringVar(&b.peerName, "peer-name", "Peer", "what the tables call the peer")
	flag.StringVar(&b.transmitter, "transmitter", "", "refsignal.py, an independent transmitter and channel; without it our own are used")
	flag.StringVar(&b.recording, "recording", "", "an off-air WAV file at 1000 Hz, with its text beside it as .txt")
	flag.StringVar(&b.docs, "docs", "docs", "the folder to rewrite")
	flag.Uint64Var(&b.seed, "seed", uint64(time.Now().Unix()%1e6), "of the first text and its noise")
	flag.IntVar(&b.texts, "texts", 8, "for each figure")
	flag.Parse()
	if err := b.run(flag.Args()); err != nil {
		log.Fatal(err)
	}
}

// run rewrites the sections that are named, or all.
func (b *bench) run(only []string) (err error) {
	if b.scratch, err = os.MkdirTemp("", "bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	if b.program, err = filepath.Abs(b.program); err != nil {
		return err
	}
	for _, section := range []struct {
		name    string
		measure func() (string, error)
	}{
		{"machine", machine}, {"errors", b.errorTable}, {"impairments", b.impairmentTable}, {"together", b.togetherTable}, {"silence", b.silenceTable},
		{"links", linkTable}, {"speed", b.speedTable}, {"iq", b.iqTable}, {"station", b.stationTable}, {"scale", scaleTable}, {"bridges", bridgeTable},
		{"mail", mailTable},
	} {
		if len(only) > 0 && !slices.Contains(only, section.name) {
			continue
		}
		text, err := section.measure()
		if err == nil {
			fmt.Println(text)
			err = b.rewrite(section.name, text)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", section.name, err)
		}
	}
	return nil
}

// machine describes the computer. It needs Linux.
func machine() (string, error) {
	processors, err := os.ReadFile("/proc/cpuinfo")
	name := "an unnamed processor"
	if found := regexp.MustCompile(`model name\s*: (.*\S)`).FindSubmatch(processors); found != nil {
		name = string(found[1])
	}
	return fmt.Sprintf("The times are from %d cores of this processor: %s (%s, %s).\n", runtime.NumCPU(), name, runtime.GOARCH, runtime.Version()), err
}

func (b *bench) rewrite(section, text string) error {
	path := filepath.Join(b.docs, "performance.md")
	page, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	opening, closing := "<!-- "+section+" -->\n", "<!-- end -->"
	span := regexp.MustCompile("(?s)" + opening + ".*?" + closing)
	if !span.Match(page) {
		return fmt.Errorf("%s has no %q", path, opening)
	}
	return os.WriteFile(path, span.ReplaceAllLiteral(page, []byte(opening+text+closing)), 0o644)
}

// A table is Markdown, whose first row is its heading.
type table [][]string

func (t table) String() string {
	var text strings.Builder
	for i, row := range t {
		text.WriteString("| " + strings.Join(row, " | ") + " |\n")
		if i == 0 {
			text.WriteString(strings.Repeat("|---", len(row)) + "|\n")
		}
	}
	return text.String()
}

func percent(share float64) string {
	if share < 0.0995 {
		return fmt.Sprintf("%.2f %%", 100*share)
	}
	return fmt.Sprintf("%.0f %%", 100*share)
}

func decibels(snr float64) string { return fmt.Sprintf("%g dB", snr) }
