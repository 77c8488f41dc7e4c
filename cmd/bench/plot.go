package main

import (
	"bytes"
	"fmt"
	"math"
)

type point struct{ snr, errors float64 }

// A curve is one receiver's. A peer's follows ours of the same name.
type curve struct {
	name   string
	peer   bool
	points []point
}

// plot draws errors against SNR as SVG.
func plot(curves []curve, peerName string) []byte {
	const left, top, width, height, lowest, highest, decades = 72, 16, 520, 320, -14.0, 0.0, 4
	x := func(snr float64) float64 { return left + width*(snr-lowest)/(highest-lowest) }
	y := func(errors float64) float64 { return top + height*min(max(-math.Log10(errors), 0), decades)/decades }
	var svg bytes.Buffer
	label := func(x, y float64, anchor, text string) {
		fmt.Fprintf(&svg, `<text x="%.0f" y="%.0f" text-anchor="%s">%s</text>`+"\n", x, y+4, anchor, text)
	}
	svg.WriteString(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 820 384" font-family="sans-serif" font-size="12">` + "\n")
	svg.WriteString(`<rect width="820" height="384" fill="white"/>` + "\n")
	for snr := lowest; snr <= highest; snr++ {
		fmt.Fprintf(&svg, `<path d="M%.0f %dv%d" stroke="#ddd"/>`+"\n", x(snr), top, height)
		label(x(snr), top+height+12, "middle", fmt.Sprint(snr))
	}
	for decade, name := range [decades + 1]string{"100 %", "10 %", "1 %", "0.1 %", "≤ 0.01 %"} {
		level := y(math.Pow10(-decade))
		fmt.Fprintf(&svg, `<path d="M%d %.0fh%d" stroke="#ddd"/>`+"\n", left, level, width)
		label(left-6, level, "end", name)
	}
	label(left+width/2, top+height+34, "middle", "Wrong characters against SNR, in dB in 2500 Hz")
	colours, colour := []string{"#0b62a4", "#c2571a", "#2e7d32"}, -1
	for i, c := range curves {
		who, dashes := peerName, "5 4"
		if !c.peer {
			who, dashes, colour = "Sitorgate", "none", colour+1
		}
		key := float64(top + 12 + 20*i)
		fmt.Fprintf(&svg, `<path fill="none" stroke="%s" stroke-width="2" stroke-dasharray="%s" d="M%d %.0fh24M`, colours[colour%len(colours)], dashes, left+width+14, key)
		for _, p := range c.points {
			fmt.Fprintf(&svg, " %.0f %.0f", x(p.snr), y(p.errors))
		}
		svg.WriteString(`"/>` + "\n")
		label(left+width+44, key, "start", who+": "+c.name)
	}
	return append(svg.Bytes(), "</svg>\n"...)
}
