package main

import (
	"os/exec"
	"regexp"
	"strings"
)

// linkTable reports BenchmarkLink, which has the rig for two stations.
func linkTable() (string, error) {
	printed, _, err := timed(exec.Command("go", "test", "./core/radio", "-run", "^$", "-bench", "Link", "-benchtime", "6x"))
	rows := table{{"Fading", "SNR", "Characters a second", "Wrong", "Links completed"}}
	line := regexp.MustCompile(`fading=(\w+)/snr=(-?\d+).*\s(\S+) %completed\s+(\S+) %wrong\s+(\S+) char/s`)
	for _, m := range line.FindAllStringSubmatch(string(printed), -1) {
		rows = append(rows, []string{m[1], m[2] + " dB", m[5][:len("6.52")], m[4][:min(len(m[4]), len("0.01"))] + " %", strings.Split(m[3], ".")[0] + " %"})
	}
	return rows.String(), err
}
