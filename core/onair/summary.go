package onair

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/internal/hertz"
)

// Summary says in one line what the radio is getting, or why it gets nothing, and what to try. Its wording may change.
func (c Condition) Summary() string {
	if c.Fault == "" {
		return joinParts(c.describeInput(), c.Input.Advice)
	}
	nextTry := ""
	if !c.NextTry.IsZero() {
		nextTry = "the next try is at " + c.NextTry.UTC().Format(time.TimeOnly) + " UTC"
	}
	return joinParts(c.Fault, c.Input.Advice, nextTry)
}

func (c Condition) describeInput() string {
	parts := []string{strings.TrimSuffix("listening: "+c.Input.Source, ": ")}
	if c.Input.Rate != 0 {
		parts = append(parts, fmt.Sprintf("samples are arriving (rate %d Hz)", c.Input.Rate), describeNoise(c.Reception.Noise, c.Input.Channels))
	}
	if c.Input.Gaps > 0 {
		parts = append(parts, fmt.Sprintf("gaps so far: %d", c.Input.Gaps))
	}
	return joinParts(parts...)
}

func joinParts(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}

func describeNoise(levels, channels []float64) string {
	const silent = -120 // dB, which is below the rounding of 16-bit audio
	switch {
	case len(levels) == 0:
		return ""
	case slices.Max(levels) < silent:
		return "the samples are silent, with not even noise"
	}
	var each []string
	for i, level := range levels {
		words := fmt.Sprintf("%.0f dBFS", level)
		if len(levels) == len(channels) {
			words += " on " + hertz.KHz(channels[i])
		}
		each = append(each, words)
	}
	return "the noise is " + strings.Join(each, " and ")
}
