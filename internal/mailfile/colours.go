package mailfile

import (
	"regexp"
	"strconv"
	"strings"
)

// A colour is known by its value, since each mail program has a red of its own.
type colour struct{ red, green, blue int64 }

var (
	namedColours = map[string]string{"red": "#f00", "darkred": "#8b0000", "crimson": "#dc143c", "firebrick": "#b22222", "yellow": "#ff0"}
	hexColour    = regexp.MustCompile(`^#?([0-9a-f]{6}|[0-9a-f]{3})\b`)
	rgbColour    = regexp.MustCompile(`^rgba?\(\s*(\d+)[\s,]+(\d+)[\s,]+(\d+)\s*(?:[,/]\s*1(?:\.0*)?\s*)?\)`) // if opaque
)

// readColour returns black for a colour that it does not know.
func readColour(text string) colour {
	text = strings.ToLower(strings.TrimSpace(text))
	name, _, _ := strings.Cut(text, " ")
	if value, known := namedColours[name]; known {
		text = value
	}
	number := func(digits string, base int) int64 {
		value, _ := strconv.ParseInt(digits, base, 16) // the patterns pass only digits, and too many give the largest value
		return value
	}
	if found := rgbColour.FindStringSubmatch(text); found != nil {
		return colour{number(found[1], 10), number(found[2], 10), number(found[3], 10)}
	}
	found := hexColour.FindStringSubmatch(text)
	if found == nil {
		return colour{}
	}
	hex := found[1]
	if len(hex) == 3 {
		hex = string([]byte{hex[0], hex[0], hex[1], hex[1], hex[2], hex[2]})
	}
	return colour{number(hex[:2], 16), number(hex[2:4], 16), number(hex[4:], 16)}
}

// isRed leaves out brown, orange and pink, which have at least a third as much green or blue.
func (c colour) isRed() bool {
	const darkest = 0x8b // CSS's darkred
	return c.red >= darkest && 3*max(c.green, c.blue) < c.red
}

// isMarker is true of red and yellow, but not of the pale tints that only decorate a page.
func (c colour) isMarker() bool {
	const darkest, palest = 0xe0, 0x99
	return c.isRed() || min(c.red, c.green) >= darkest && c.blue <= palest
}
