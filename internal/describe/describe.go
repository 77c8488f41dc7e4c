// Package describe says in one line what a radio is getting, for health, the console and the terminal.
package describe

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/internal/hertz"
)

// Radio says what it is getting, or why it gets nothing, and what to try.
func Radio(c onair.Condition) string {
	if c.Fault == "" {
		return join(Input(c), c.Input.Advice)
	}
	nextTry := ""
	if !c.NextTry.IsZero() {
		nextTry = "the next try is at " + c.NextTry.UTC().Format(time.TimeOnly) + " UTC"
	}
	return join(c.Fault, c.Input.Advice, nextTry)
}

// Input is Radio without the advice.
func Input(c onair.Condition) string {
	if c.Fault != "" {
		return c.Fault
	}
	parts := []string{strings.TrimSuffix("listening: "+c.Input.Source, ": ")}
	if c.Input.Rate != 0 {
		parts = append(parts, fmt.Sprintf("samples are arriving (rate %d Hz)", c.Input.Rate), noise(c.Reception.Noise, c.Input.Channels))
	}
	if c.Input.Gaps > 0 {
		parts = append(parts, fmt.Sprintf("gaps so far: %d", c.Input.Gaps))
	}
	return join(parts...)
}

func join(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}

func noise(levels, channels []float64) string {
	const silent = -120 // dB, which is below the rounding of 16-bit audio
	switch {
	case len(levels) == 0:
		return ""
	case slices.Max(levels) < silent:
		return "they are silent, with not even noise"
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
