package main

// The tables that come from Go benchmarks, which have the rigs for two stations and for a full store.

import (
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
)

// A result is one line of `go test -bench`.
type result struct {
	name    string             // without "Benchmark" or the count of cores
	figures map[string]float64 // by unit
}

var resultLine = regexp.MustCompile(`(?m)^Benchmark(\S+?)(?:-\d+)?\s+\d+\s+(.*)$`)

func parseResults(printed string) (results []result, err error) {
	for _, line := range resultLine.FindAllStringSubmatch(printed, -1) {
		r := result{line[1], map[string]float64{}}
		for fields := strings.Fields(line[2]); len(fields) >= 2; fields = fields[2:] {
			if r.figures[fields[1]], err = strconv.ParseFloat(fields[0], 64); err != nil {
				return nil, err
			}
		}
		results = append(results, r)
	}
	return results, nil
}

// runBenchmark returns at least one result, or an error. The length is that of -benchtime.
func runBenchmark(folder, name, length string) ([]result, error) {
	printed, _, err := timed(exec.Command("go", "test", folder, "-run", "^$", "-bench", "^Benchmark"+name+"$", "-benchtime", length))
	if err != nil {
		return nil, err
	}
	results, err := parseResults(string(printed))
	if err == nil && len(results) == 0 {
		err = fmt.Errorf("%s has no Benchmark%s", folder, name)
	}
	return results, err
}

func linkTable() (string, error) {
	results, err := runBenchmark("./core/radio", "Link", "6x")
	rows := table{{"Fading", "SNR", "Characters a second", "Wrong characters", "Links completed"}}
	for _, r := range results {
		fading, snr, _ := strings.Cut(strings.TrimPrefix(r.name, "Link/fading="), "/snr=")
		rows = append(rows, []string{
			fading, snr + " dB", fmt.Sprintf("%.2f", r.figures["char/s"]), percent(r.figures["%wrong"] / 100), fmt.Sprintf("%.0f %%", r.figures["%completed"]),
		})
	}
	return rows.String(), err
}

// scaleTable reports benchmarks that run each of their cases at a size, and then at ten times that.
func scaleTable() (string, error) {
	const nanosecond = 1e-3 // microseconds
	rows := table{{"Operation", "Time at a tenth of the size", "Time at full size", "Ratio"}}
	for _, c := range []struct {
		what, folder, name, length, unit string
		inUnit                           float64 // microseconds
	}{
		{"A delivery, with 100 000 queued", "./core/station", "Delivery", "3x", "µs/delivery", 1},
		{"A delivery, with 5000 other destinations waiting to be tried again", "./core/station", "Lanes", "2s", "ns/op", nanosecond},
		{"A circular to 5000 ships, for each ship", "./bridges/telex", "Circular", "2s", "µs/ship", 1},
		{"Finding the newest ten of 200 000 messages (the slowest of eight queries)", "./core/store", "Query", "0.5s", "ns/op", nanosecond},
	} {
		results, err := runBenchmark(c.folder, c.name, c.length)
		if err != nil {
			return "", err
		}
		var slowest [2]float64
		for i, r := range results {
			size := 2 * i / len(results)
			slowest[size] = max(slowest[size], r.figures[c.unit]*c.inUnit)
		}
		rows = append(rows, []string{c.what, fmt.Sprintf("%.0f µs", slowest[0]), fmt.Sprintf("%.0f µs", slowest[1]), fmt.Sprintf("%.2f", slowest[1]/slowest[0])})
	}
	return rows.String(), nil
}

func bridgeTable() (string, error) {
	rows := table{{"Measurement", "Result"}}
	for _, c := range []struct{ what, folder, name, length, unit, form string }{
		{"Round trip of a message hook to a Lua script's process, median", "./scripts", "Hook", "2s", "median-ms", "%.2f ms"},
		{"Round trip of a message hook to a Lua script's process, 99th percentile", "./scripts", "Hook", "2s", "p99-ms", "%.2f ms"},
		{"Telegrams switched, with 100 000 stored; each is on the disk before it is acknowledged", "./bridges/telex", "Switch", "1x", "full-telegrams/s", "%.0f a second"},
		{"Longest time to process 10 ms of audio during a call and a link, at 48 kHz and -8 dB", "./core/radio", "Callback", "8x", "ms-worst", "%.1f ms"},
		{"KISS data over a clean link, in 256-byte frames, including the time to call", "./cmd/sitorgate", "KISSData", "1x", "bytes/s", "%.1f bytes a second"},
	} {
		results, err := runBenchmark(c.folder, c.name, c.length)
		if err != nil {
			return "", err
		}
		rows = append(rows, []string{c.what, fmt.Sprintf(c.form, results[0].figures[c.unit])})
	}
	return rows.String(), nil
}

func mailTable() (string, error) {
	results, err := runBenchmark("./cmd/sitorgate", "MailCall", "1x")
	rows := table{{"Mail carried", "Exact, to the ship", "Exact, from the ship", "Plain, to the ship", "Plain, from the ship"}}
	for _, r := range results {
		row := []string{strings.TrimPrefix(r.name, "MailCall/")}
		for _, unit := range []string{"s-down-exact", "s-up-exact", "s-down-plain", "s-up-plain"} {
			row = append(row, fmt.Sprintf("%.0f s", r.figures[unit]))
		}
		rows = append(rows, row)
	}
	return rows.String(), err
}
